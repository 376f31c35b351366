//! The rows of sites and of fragments.

use std::collections::BTreeMap;

use super::columns::FRAGMENTS;
use super::copies::CopyColumns;
use super::sheet::Sheet;
use crate::error::Result;
use crate::formats::keys;
use crate::formats::table::{Row, parts};
use crate::formats::units::Quantities;
use crate::limits;
use crate::model::decimal::Decimal;
use crate::model::draft::Draft;
use crate::model::fragments::SiteRules;
use crate::model::warning::WarningKind;
use crate::text::{listed, quoted};

/// The last columns of the fragments, which hold the labels of groups.
const GROUP_COLUMNS: usize = 3;

/// Says whether any number had a unit.
pub(super) fn read(
    draft: &mut Draft,
    sites: &Sheet,
    fragments: &Sheet,
    resources: &[String],
) -> Result<bool> {
    let further = resources.iter().map(|name| (name.as_str(), Quantities::default())).collect();
    let mut lists = Lists { sizes: Quantities::default(), further };
    lists.read_sites(draft, sites)?;
    lists.read_fragments(draft, fragments)?;
    draft.problem.size_unit = lists.sizes.has_units().then(|| "GB".to_owned());
    Ok(lists.sizes.has_units() || lists.further.iter().any(|(_, amounts)| amounts.has_units()))
}

/// What the two tables share: a resource's capacities are compared with its needs.
struct Lists<'a> {
    sizes: Quantities,
    further: Vec<(&'a str, Quantities)>,
}

impl Lists<'_> {
    /// Each further resource's number, and its amount in a row.
    fn further(&mut self, sheet: &Sheet, row: Row<'_>) -> Result<Vec<(usize, Option<Decimal>)>> {
        let amount = |(number, (name, alike)): (usize, &mut (&str, Quantities))| {
            let read = |cell| alike.read(cell, sheet.table.notation, None, name);
            Ok((number, row.optional(sheet.header.column(name), read)?))
        };
        (1..).zip(&mut self.further).map(amount).collect()
    }

    fn read_sites(&mut self, draft: &mut Draft, sheet: &Sheet) -> Result<()> {
        let [name, _, zone, state] = sheet.places();
        sheet.read(draft, |draft, row| {
            row.parse(name, |name| draft.name_site(name))?;
            let (capacity, further) = (sheet.quantity(row, &mut self.sizes)?, self.further(sheet, row)?);
            let state = row.optional(state, keys::state)?.unwrap_or_default();
            draft.add_site(capacity, further, row.cell(zone), state);
            Ok(())
        })?;
        limits::check_size(0, draft.problem.sites.len()).map_err(|error| error.at(&sheet.table.source.name))
    }

    fn read_fragments(&mut self, draft: &mut Draft, sheet: &Sheet) -> Result<()> {
        let [name, _, copies, min_per_zone, max_per_zone, current, pin, allow, forbid, labels @ ..] =
            sheet.places::<{ FRAGMENTS.len() }>();
        let copy_columns = CopyColumns { copies, min_per_zone, max_per_zone, current };
        // Elasticsearch and others leave the primary out of their count of replicas.
        let mut omits_primary = sheet.len > 0 && sheet.header.column("replicas") == copies;
        let mut groups = [const { Groups::new() }; GROUP_COLUMNS];
        sheet.read(draft, |draft, row| {
            let j = row.parse(name, |name| draft.name_fragment(name))?;
            let size = sheet.quantity(row, &mut self.sizes)?.unwrap_or_default();
            let further = self.further(sheet, row)?.into_iter();
            let further = further.map(|(resource, need)| (resource, need.unwrap_or_default()));
            let copies = copy_columns.read(draft, row, j)?;
            omits_primary &=
                copies.wanted.is_some_and(|(_, most)| copies.current.len() == usize::from(most) + 1);
            let rules = SiteRules {
                pin: row.optional(pin, |name| draft.site(name))?,
                allow: row.optional(allow, |cell| parts(cell).map(|name| draft.site(name)).collect())?,
                forbid: row.parse(forbid, |cell| parts(cell).map(|name| draft.site(name)).collect())?,
                site_costs: Vec::new(),
            };
            draft.add_fragment(size, further.collect(), copies, rules);
            for (groups, column) in groups.iter_mut().zip(labels) {
                parts(row.cell(column)).for_each(|label| groups.entry(label.to_owned()).or_default().push(j));
            }
            Ok(())
        })?;
        if omits_primary {
            let text = format!(
                "{}: each fragment has one current site more than its \"replicas\", and so will lose a copy; \
                 count the primary too, or rename the column to \"copies\" if that is meant",
                sheet.table.source.name
            );
            draft.warn(WarningKind::Input, text);
        }
        add_groups(draft, groups);
        Ok(())
    }
}

/// The fragments that have each label.
type Groups = BTreeMap<String, Vec<usize>>;

fn add_groups(draft: &mut Draft, groups: [Groups; GROUP_COLUMNS]) {
    for (groups, column) in groups.iter().zip(&FRAGMENTS[FRAGMENTS.len() - GROUP_COLUMNS..]) {
        let lonely: Vec<_> =
            groups.iter().filter(|(_, group)| group.len() == 1).map(|(label, _)| quoted(label)).collect();
        if !lonely.is_empty() {
            let text =
                format!("in the column {}, only one fragment has the label {}", column.name, listed(lonely));
            draft.warn(WarningKind::Input, text);
        }
    }
    let [by_site, by_zone, together] = groups.map(BTreeMap::into_values);
    by_site.for_each(|group| draft.add_apart(group, false));
    by_zone.for_each(|group| draft.add_apart(group, true));
    draft.problem.together.extend(together);
}
