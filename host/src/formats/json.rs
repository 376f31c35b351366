//! Problems as JSON.

use foldhash::HashMap;

use super::keys::{self, VERSION};
use super::node::{Field, Node};
use super::source::Source;
use crate::error::{Error, Result};
use crate::limits;
use crate::model::decimal::Decimal;
use crate::model::draft::{Draft, StatedCopies, in_order};
use crate::model::flows::Flows;
use crate::model::fragments::SiteRules;
use crate::model::problem::Problem;
use crate::model::rules::copies::{PerZone, range};
use crate::text::{counted, quoted};

pub(super) fn read(source: &Source) -> Result<Draft> {
    let root = Node::root(source)?;
    // A later version may have keys that this one lacks, and then the version is the thing to say.
    let fields = root.fields(&keys::PROBLEM).or_else(|error| check_version(root, VERSION).and(Err(error)))?;
    let [_, version, sites, fragments, unit_cost, transactions, access, writes, traffic, rules @ ..] = fields;
    let [apart, together, spread, min_per_zone, max_per_zone, balance, moves @ .., size_unit] = rules;
    let [move_price, max_moves, max_data_moved] = moves;
    version.map(|version| is_known(version, VERSION))?;
    let (sites, fragments) = (sites.given(), fragments.given());
    limits::check_size(fragments.count(limits::FRAGMENTS)?, sites.count(limits::SITES)?)
        .map_err(|error| error.at(&source.name))?;

    let mut draft = Draft::default();
    let d = &mut draft;
    sites.each(|site| read_site(d, site))?;
    fragments.each(|fragment| read_fragment(d, fragment))?;
    if unit_cost.map(|matrix| read_unit_costs(d, matrix))?.is_none() {
        d.set_default_unit_costs();
    }
    read_transactions(d, &transactions)?;
    access.each(|row| read_site_row(d, row, |problem| &mut problem.access))?;
    writes.each(|row| read_site_row(d, row, |problem| &mut problem.writes))?;
    traffic.each(|row| read_transfer(d, row, None))?;
    apart.each(|group| {
        let [fragments, level] = group.fields(&keys::APART)?;
        let by_zone = level.map(|level| level.parse(keys::is_by_zone))?.unwrap_or(false);
        let fragments = list_of(fragments.given(), |name| fragment_of(d, name))?;
        d.add_apart(fragments, by_zone);
        Ok(())
    })?;
    together.each(|group| {
        let [fragments] = group.fields(&keys::TOGETHER)?;
        let fragments = list_of(fragments.given(), |name| fragment_of(d, name))?;
        d.problem.together.push(fragments);
        Ok(())
    })?;
    d.problem.move_price = move_price.map(Node::amount)?.unwrap_or_default();
    d.problem.max_moves = max_moves.map(count)?;
    d.problem.max_data_moved = max_data_moved.map(Node::amount)?;
    d.problem.size_unit = size_unit.map(|unit| unit.parse(unit_name))?;
    spread.each(|group| read_spread(d, group))?;
    d.problem.per_zone = per_zone(&min_per_zone, &max_per_zone)?;
    let mut bands = Vec::new();
    balance.map(|widths| {
        widths.entries(|name, width| {
            let width = width.amount()?;
            name.parse(|name| d.problem.add_band(&mut bands, name, width))
        })
    })?;
    d.problem.balance = bands;
    Ok(draft)
}

fn count(value: Node<'_>) -> Result<usize> {
    value.parse(|text| value.notation().count(text))
}

fn unit_name(text: &str) -> Result<String> {
    match text.trim() {
        "" => Err(Error::new("size_unit is blank", "name a unit such as \"GB\", or leave the key out")),
        unit => Ok(unit.to_owned()),
    }
}

fn per_zone(min: &Field<'_>, max: &Field<'_>) -> Result<PerZone> {
    let (least, most) = (min.map(count)?, max.map(count)?);
    PerZone::new(least, most).map_err(|error| max.given().blame(error))
}

/// A number of copies, or a range.
fn read_copies(value: Node<'_>, fragment: &str) -> Result<(u16, u16)> {
    let (least, most) = if value.is_object() {
        let [min, max] = value.fields(&keys::RANGE)?;
        (count(min.given())?, count(max.given())?)
    } else {
        count(value).map(|count| (count, count))?
    };
    range(least, most).map_err(|error| value.blame(error.about(quoted(fragment))))
}

fn read_spread(draft: &mut Draft, group: Node<'_>) -> Result<()> {
    let [fragments, max_per_site, except] = group.fields(&keys::SPREAD)?;
    let (fragments, mut limits) = (list_of(fragments.given(), |name| fragment_of(draft, name))?, Vec::new());
    except.map(|sites| {
        sites.entries(|site, limit| {
            limits.push((site_of(draft, site)?, count(limit)?));
            Ok(())
        })
    })?;
    draft.add_spread(fragments, count(max_per_site.given())?, limits).map_err(|error| group.blame(error))
}

/// A row of access or of writes, which `table` chooses.
fn read_site_row(draft: &mut Draft, row: Node<'_>, table: fn(&mut Problem) -> &mut Flows) -> Result<()> {
    let [site, fragment, amount] = row.fields(&keys::ACCESS)?;
    check_rows(table(&mut draft.problem), row)?;
    let (fragment, site) = (fragment_of(draft, fragment.given())?, site_of(draft, site.given())?);
    table(&mut draft.problem).push(fragment, site.into(), &amount.given().amount()?);
    Ok(())
}

pub(crate) fn check_version(root: Node<'_>, newest: usize) -> Result<()> {
    root.entries(|key, value| {
        if key.string()?.eq_ignore_ascii_case("version") && !value.is_null() {
            is_known(value, newest)
        } else {
            Ok(())
        }
    })
}

fn is_known(value: Node<'_>, newest: usize) -> Result<()> {
    let version = count(value)?;
    if !(1..=newest).contains(&version) {
        let help = format!("this release reads versions up to {newest}; a later file needs a later devns");
        return Err(value.error(format!("format version {version} is unknown"), help));
    }
    Ok(())
}

fn check_rows(so_far: &Flows, row: Node<'_>) -> Result<()> {
    limits::check(so_far.len() + 1, limits::ROWS, "rows").map_err(|error| row.blame(error))
}

fn site_of(draft: &mut Draft, name: Node<'_>) -> Result<u16> {
    name.parse(|name| draft.site(name))
}

fn fragment_of(draft: &mut Draft, name: Node<'_>) -> Result<usize> {
    name.parse(|name| draft.fragment(name))
}

fn list_of<T>(list: Node<'_>, mut read: impl FnMut(Node<'_>) -> Result<T>) -> Result<Vec<T>> {
    let mut items = Vec::new();
    list.each(|item| read(item).map(|item| items.push(item)))?;
    Ok(items)
}

/// An object of numbers by name, in order of `number_of` the name.
fn by_name<'a, K: Ord + Copy>(
    field: &Field<'a>,
    mut number_of: impl FnMut(&str) -> Result<K>,
    read: fn(Node<'a>) -> Result<Decimal>,
) -> Result<Vec<(K, Decimal)>> {
    let mut entries = Vec::new();
    field.map(|object| {
        object.entries(|key, value| {
            entries.push((key.parse(&mut number_of)?, read(value)?, key));
            Ok(())
        })
    })?;
    in_order(entries, |key, error| key.blame(error))
}

fn read_site(draft: &mut Draft, node: Node<'_>) -> Result<()> {
    let [name, capacity, zone, further, state] = node.fields(&keys::SITE)?;
    name.given().parse(|name| draft.name_site(name))?;
    let capacity = capacity.map(Node::amount)?;
    let further = by_name(&further, |name| draft.resource(name), Node::amount)?;
    let further = further.into_iter().map(|(resource, capacity)| (resource, Some(capacity)));
    let zone = zone.map(Node::string)?.unwrap_or_default();
    let state = state.map(|state| state.parse(keys::state))?.unwrap_or_default();
    draft.add_site(capacity, further, &zone, state);
    Ok(())
}

fn read_fragment(draft: &mut Draft, node: Node<'_>) -> Result<()> {
    let [name, size, further, current, wanted, min_per_zone, max_per_zone, site_cost, pin, allow, forbid] =
        node.fields(&keys::FRAGMENT)?;
    let fragment = name.given().parse(|name| draft.name_fragment(name))?;
    let size = size.given().amount()?;
    let further = by_name(&further, |name| draft.resource(name), Node::amount)?;
    let mut copies = StatedCopies {
        wanted: wanted.map(|value| read_copies(value, draft.problem.fragment(fragment)))?,
        per_zone: per_zone(&min_per_zone, &max_per_zone)?,
        ..StatedCopies::default()
    };
    current.map(|sites| {
        copies.has_list = sites.is_list();
        let mut add = |site: Node<'_>| site.parse(|name| draft.add_current(&mut copies, name));
        if sites.is_list() { sites.each(add) } else { add(sites) }
    })?;
    let rules = SiteRules {
        site_costs: by_name(&site_cost, |name| draft.site(name), Node::number)?,
        pin: pin.map(|name| site_of(draft, name))?,
        allow: allow.map(|list| list_of(list, |name| site_of(draft, name)))?,
        forbid: forbid.map(|list| list_of(list, |name| site_of(draft, name)))?.unwrap_or_default(),
    };
    draft.add_fragment(size, further, copies, rules);
    Ok(())
}

fn read_unit_costs(draft: &mut Draft, matrix: Node<'_>) -> Result<()> {
    let n = draft.problem.sites.len();
    let check = |node: Node<'_>, whole: &str, part: &str| match node.count(limits::SITES)? {
        count if count == n => Ok(()),
        count => Err(node.error(
            format!("{whole} has {}, for {}", counted(count, part), counted(n, "site")),
            "give one row for each site and one cost in it for each site, in the order of the sites",
        )),
    };
    check(matrix, "unit_cost", "row")?;
    matrix.each(|row| {
        check(row, "this row of unit_cost", "cost")?;
        row.each(|cell| {
            draft.problem.unit_costs.push(if cell.is_null() { None } else { Some(cell.amount()?) });
            Ok(())
        })
    })
}

fn read_transfer(draft: &mut Draft, row: Node<'_>, runs: Option<&Decimal>) -> Result<()> {
    let [from, to, amount] = row.fields(&keys::TRANSFER)?;
    check_rows(&draft.problem.traffic, row)?;
    let (from, to) = (fragment_of(draft, from.given())?, fragment_of(draft, to.given())?);
    let amount = amount.given().amount()?;
    draft.problem.add_traffic(from, to, runs.map(|runs| runs * &amount).unwrap_or(amount));
    Ok(())
}

fn read_transactions(draft: &mut Draft, transactions: &Field<'_>) -> Result<()> {
    // All are sized up first, because a short file can stand for a great many rows.
    let (mut runs, mut rows) = (Vec::new(), 0);
    transactions.each(|transaction| {
        let [_, frequency, reads, writes, transfers] = transaction.fields(&keys::TRANSACTION)?;
        let frequencies = by_name(&frequency, |name| draft.site(name), Node::amount)?;
        let mut amounts = |field| by_name(field, |name| draft.fragment(name), Node::amount);
        let amounts = [amounts(&reads)?, amounts(&writes)?];
        rows += frequencies.len() * (amounts[0].len() + amounts[1].len());
        limits::check(rows, limits::DERIVED_ROWS, "reads and writes by a site")
            .map_err(|error| transaction.blame(error))?;
        let count = frequencies.iter().map(|(_, frequency)| frequency).sum();
        runs.push((frequencies, amounts));
        transfers.each(|row| read_transfer(draft, row, Some(&count)))
    })?;
    for (kind, table) in [&mut draft.problem.access, &mut draft.problem.writes].into_iter().enumerate() {
        let mut sums: HashMap<(usize, u16), Decimal> = HashMap::default();
        for (frequencies, amounts) in &runs {
            for (fragment, amount) in &amounts[kind] {
                for (site, frequency) in frequencies {
                    *sums.entry((*fragment, *site)).or_default() += frequency * amount;
                }
            }
        }
        let mut sums: Vec<_> = sums.into_iter().collect();
        sums.sort_unstable_by_key(|row| row.0);
        sums.iter().for_each(|((fragment, site), amount)| table.push(*fragment, (*site).into(), amount));
    }
    Ok(())
}
