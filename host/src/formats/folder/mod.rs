//! Problems as a few tables: a folder of CSV files, or the sheets of a workbook.

mod columns;
mod copies;
mod flows;
mod lists;
mod matrix;
mod sheet;
pub(crate) mod tables;

use std::collections::BTreeMap;
use std::path::Path;

use super::document::Document;
use super::store::Store;
use super::table::Table;
use super::unit_costs;
use crate::error::{Error, Result};
use crate::limits;
use crate::model::draft::Draft;
use crate::model::warning::WarningKind;
use crate::text::{listed, quoted};
use columns::{CAPACITY, FRAGMENTS, SITES, SIZE};
use flows::FlowTables;
use sheet::Sheet;
use tables::{Container, Tables};

/// How the names begin of the files that macOS and Excel keep beside a table.
const SIDE_FILES: [&str; 2] = ["._", "~$"];

pub(super) fn read(folder: &Path) -> Result<Draft> {
    let entries = folder.read_dir().map_err(|cause| Error::io("read", folder, &cause))?;
    let mut names: Vec<_> =
        entries.flatten().map(|entry| entry.file_name().to_string_lossy().into_owned()).collect();
    names.retain(|name| !SIDE_FILES.iter().any(|start| name.starts_with(start)));
    names.sort();
    let mut draft = Draft::default();
    let open = |name: &str, _: &mut Draft| Document::new(Store::open(&folder.join(name))?).map(Some);
    let tables = Tables::find(Container::Folder(folder), &names, &mut draft, open)?;
    assemble(draft, tables)
}

/// Each table as its name and the contents of its CSV file.
pub(super) fn parse(mut contents: BTreeMap<String, Vec<u8>>) -> Result<Draft> {
    let (names, mut draft) = (Vec::from_iter(contents.keys().cloned()), Draft::default());
    let open = |name: &str, _: &mut Draft| {
        contents.remove_entry(name).map(|(name, bytes)| Document::new(Store::new(name, bytes))).transpose()
    };
    let tables = Tables::find(Container::Memory, &names, &mut draft, open)?;
    assemble(draft, tables)
}

pub(crate) fn assemble(mut draft: Draft, tables: Tables) -> Result<Draft> {
    let mut sites = Sheet::new(Table::head(tables.sites, limits::SITES, "sites")?, &SITES)?;
    let mut fragments =
        Sheet::new(Table::head(tables.fragments, limits::FRAGMENTS, "fragments")?, &FRAGMENTS)?;
    let costs = tables.unit_cost.map(|costs| Table::new(costs, limits::COST_ROWS, "rows")).transpose()?;

    let resources = find_resources(&mut draft, &sites, &fragments)?;
    sites.survey(&resources, &mut draft)?;
    fragments.survey(&resources, &mut draft)?;
    limits::check_size(fragments.len, sites.len).map_err(|error| error.at(&sites.table.source.name))?;
    if !sites.has(CAPACITY) {
        let text = format!("{} has no column \"capacity\", so no site limits size", sites.table.source.name);
        draft.warn(WarningKind::UnlimitedResource, text);
    }
    let mut flows = FlowTables::survey([tables.access, tables.writes, tables.traffic], &mut draft)?;
    // A file with nothing to go by takes the decimal mark of the others. Unit costs are often somebody else's table,
    // so they tell nothing of the rest.
    let mut own: Vec<_> = flows.tables().chain([&mut sites.table, &mut fragments.table]).collect();
    let notations: Vec<_> = own.iter().map(|table| table.notation).collect();
    own.iter_mut().for_each(|table| table.notation = table.notation.or(&notations));

    let mut in_gigabytes = lists::read(&mut draft, &sites, &fragments, &resources)?;
    if let Some(mut costs) = costs {
        unit_costs::learn_notation(&mut costs, &draft.problem.site_names);
        costs.notation = costs.notation.or(&notations);
        unit_costs::read(&mut draft, &costs, None)?;
    } else {
        draft.set_default_unit_costs();
        draft
            .problem
            .notes
            .push("there is no table of unit costs, so they go by the sites' zones".to_owned());
    }
    in_gigabytes |= flows.read(&mut draft, &notations)?;
    draft.problem.notes.extend(in_gigabytes.then(|| "numbers with a unit are counted in GB".to_owned()));
    Ok(draft)
}

/// The other columns that both tables have, in the order of their numbers as resources.
fn find_resources(draft: &mut Draft, sites: &Sheet, fragments: &Sheet) -> Result<Vec<String>> {
    // Where both tables are in devns's own words, a column that they share is not taken for one of another name.
    let is_plain = sites.has_plain_header() && fragments.has_plain_header();
    let is_optional = |name: &str| {
        let optional =
            SITES.iter().chain(&FRAGMENTS).filter(|column| ![CAPACITY, SIZE].contains(&column.name));
        !is_plain && optional.into_iter().any(|column| column.matches(name).is_some())
    };
    let is_shared = |name: &&String| {
        sites.is_spare(name)
            && fragments.is_spare(name)
            && columns::may_be_resource(name)
            && !is_optional(name)
    };
    let shared: Vec<_> = sites.header.names.iter().filter(is_shared).collect();
    // Both files may well have notes. A column with no number at all cannot be meant as a resource.
    let numeric = [sites.with_numbers(&shared)?, fragments.with_numbers(&shared)?].concat();
    let resources: Vec<String> = shared.into_iter().filter(|name| numeric.contains(name)).cloned().collect();
    for name in &resources {
        draft.resource(name).map_err(|error| error.at(&sites.table.source.name))?;
    }
    if !resources.is_empty() {
        let names = listed(resources.iter().map(|name| quoted(name)));
        draft.problem.notes.push(format!("columns of both sites and fragments are resources: {names}"));
    }
    Ok(resources)
}
