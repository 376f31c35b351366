//! The relations of all sites as one database, and the stored tables behind each name.

use std::collections::{BTreeMap, BTreeSet};

use super::snapshot::{Kind, Name, Relation, Snapshot};

/// The bytes of a row, where no site has analysed the table.
const USUAL_WIDTH: u64 = 100;

pub(super) struct Catalog<'a> {
    snapshots: &'a [Snapshot],
    /// Each name's relation on each site that has it, by the site's number.
    relations: BTreeMap<&'a Name, BTreeMap<usize, &'a Relation>>,
    /// The same names, without their schemas.
    schemas: BTreeMap<&'a str, BTreeSet<&'a Name>>,
}

/// A table or a partition that stores rows. It becomes a fragment.
pub(super) struct Stored<'a> {
    pub name: &'a Name,
    /// On the site where it is largest.
    pub bytes: u64,
    pub width: u64,
    /// The sites that have rows in it, or else all that have the table.
    pub holders: Vec<usize>,
    pub on_sites: &'a BTreeMap<usize, &'a Relation>,
}

/// A stored table as a part of a relation.
pub(super) struct Part<'a> {
    pub table: Stored<'a>,
    /// The bounds of the partitions that lead down to it.
    pub bounds: String,
}

impl<'a> Catalog<'a> {
    pub fn new(snapshots: &'a [Snapshot]) -> Self {
        let mut catalog = Self { snapshots, relations: BTreeMap::new(), schemas: BTreeMap::new() };
        for (site, snapshot) in snapshots.iter().enumerate() {
            for relation in &snapshot.relations {
                catalog.relations.entry(&relation.name).or_default().insert(site, relation);
                catalog.schemas.entry(&relation.name.1).or_default().insert(&relation.name);
            }
        }
        catalog
    }

    fn everywhere(&self, name: &Name) -> impl Iterator<Item = &'a Relation> + use<'_, 'a> {
        self.relations.get(name).into_iter().flat_map(BTreeMap::values).copied()
    }

    fn stored(&'a self, name: &Name) -> Option<Stored<'a>> {
        let (name, on_sites) = self.relations.get_key_value(name)?;
        let tables = || on_sites.iter().filter(|(_, relation)| relation.kind == Kind::Table);
        let (_, largest) = tables().max_by_key(|(_, table)| table.bytes)?;
        let has_rows = tables().any(|(_, table)| table.heap_bytes > 0);
        let holders =
            tables().filter(|(_, table)| table.heap_bytes > 0 || !has_rows).map(|(&site, _)| site).collect();
        let width = tables().filter_map(|(_, table)| table.width).max().unwrap_or(USUAL_WIDTH).max(1);
        Some(Stored { name, bytes: largest.bytes, width, holders, on_sites })
    }

    pub fn all_stored(&'a self) -> impl Iterator<Item = Stored<'a>> {
        self.relations.keys().filter_map(|name| self.stored(name))
    }

    /// The relation that a statement on this site means. A bare name is looked for on the search path of the role that
    /// ran the query. The statement's own may have differed, so then any schema will do if only one has the name.
    pub fn resolve(&self, site: usize, path: &[String]) -> Option<&'a Name> {
        let (table, schema) = path.split_last()?;
        let named = self.schemas.get(table.as_str())?;
        let here = |schema: &String| {
            let (name, on_sites) = self.relations.get_key_value(&Name(schema.clone(), table.clone()))?;
            on_sites.contains_key(&site).then_some(*name)
        };
        if let Some(schema) = schema.last() {
            return here(schema);
        }
        self.snapshots[site].server.search_path.iter().find_map(here).or_else(|| {
            let mut on_site = named.iter().filter(|name| self.relations[*name].contains_key(&site));
            on_site.next().copied().filter(|_| on_site.next().is_none())
        })
    }

    /// The relations that a name stands for on a site: what a view selects from, or a foreign table's original.
    pub fn behind(&self, site: usize, name: &'a Name) -> Vec<&'a Name> {
        let (mut found, mut seen, mut next) = (Vec::new(), BTreeSet::new(), vec![name]);
        while let Some(name) = next.pop() {
            if !seen.insert(name) {
                continue;
            }
            let local = self.relations.get(name).and_then(|on_sites| on_sites.get(&site)).copied();
            let is_foreign = |relation: &&Relation| relation.kind == Kind::Foreign;
            match local.and_then(|local| local.remote.as_ref()).filter(|&remote| remote != name) {
                Some(remote) => next.push(remote),
                None => match local
                    .into_iter()
                    .chain(self.everywhere(name))
                    .find(|relation| !is_foreign(relation))
                {
                    Some(view) if view.kind == Kind::View => next.extend(&view.uses),
                    _ => found.push(name),
                },
            }
        }
        found
    }

    /// The stored tables that make up a relation: itself, and its partitions or heirs on any site.
    pub fn parts(&'a self, name: &'a Name) -> Vec<Part<'a>> {
        let (mut parts, mut seen, mut next) = (Vec::new(), BTreeSet::new(), vec![(name, String::new())]);
        while let Some((name, bounds)) = next.pop() {
            if !seen.insert(name) {
                continue;
            }
            for relation in self.everywhere(name) {
                next.extend(relation.remote.iter().map(|remote| (remote, bounds.clone())));
                for child in &relation.children {
                    let own = self.everywhere(child).find_map(|child| child.bounds.as_deref());
                    next.push((child, format!("{bounds}{}", own.unwrap_or_default())));
                }
            }
            parts.extend(self.stored(name).map(|table| Part { table, bounds }));
        }
        parts.sort_by(|a, b| (&a.bounds, a.table.name).cmp(&(&b.bounds, b.table.name)));
        parts
    }
}
