//! Citus. A fragment is a group of colocated shards, named after the one with the lowest id as `TABLE_ID`, and a site
//! is `HOST:PORT`.

pub(crate) mod moves;
mod rows;

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use super::cluster::{Cluster, Fragment, Group};
use super::dump;
use crate::error::{Error, Result};
use crate::formats::{Notation, Source};
use crate::limits;
use crate::model::decimal::plain;
use crate::text::{listed, quoted};
use rows::Row;

/// The `colocation_id` of a table that is colocated with no other.
const NOT_COLOCATED: u32 = 0;

/// The host and the port that a site's name stands for.
pub(crate) fn address(site: &str) -> Result<(&str, u16)> {
    let parts =
        site.rsplit_once(':').filter(|(host, _)| !host.is_empty() && !host.contains(char::is_control));
    parts.and_then(|(host, port)| Some((host, dump::whole(port, "a port").ok()?))).ok_or_else(|| {
        Error::new(
            format!("{} is not a worker's address", quoted(site)),
            "write HOST:PORT, such as worker-4:5432",
        )
    })
}

/// The view has only whole numbers, so `5,432` from psql's `numericlocale` or a spreadsheet is not ambiguous.
fn ungrouped(cell: &str) -> String {
    let groups: Vec<&str> = cell.split([',', '.', ' ', '\u{a0}', '\u{202f}', '\'']).collect();
    let is_grouped =
        groups[1..].iter().all(|group| group.len() == 3 && group.bytes().all(|byte| byte.is_ascii_digit()));
    if is_grouped { groups.concat() } else { cell.to_owned() }
}

fn integer<T: std::str::FromStr>(cell: &str, what: &str) -> Result<T> {
    let digits = ungrouped(cell);
    dump::whole(&Notation::POINT.number(&digits).map_or(digits, |number| plain(&number)), what)
}

#[derive(Default)]
struct Shard {
    /// Of its largest placement.
    size: Option<u64>,
    nodes: BTreeSet<String>,
    least_hash: Option<i64>,
}

/// By id.
type Shards = BTreeMap<u64, Shard>;

#[derive(Default)]
struct Placements {
    /// By colocation id, then by table.
    distributed: BTreeMap<u32, BTreeMap<String, Shards>>,
    reference: Shards,
    /// The nodes that hold reference or local tables.
    other_nodes: BTreeSet<String>,
}

impl Placements {
    fn add(&mut self, row: &Row<'_>) -> Result<()> {
        let id = integer(row.shard, "a shard's id")?;
        let node = format!("{}:{}", row.host, integer::<u16>(row.port, "a port")?);
        let size = (!row.size.is_empty()).then(|| dump::bytes(&ungrouped(row.size))).transpose()?;
        let shard = match row.table_type.to_ascii_lowercase().as_str() {
            "distributed" | "schema" => {
                let tables = self.distributed.entry(integer(row.colocation, "a colocation id")?).or_default();
                tables.entry(row.table.to_owned()).or_default().entry(id).or_default()
            }
            "reference" => {
                self.other_nodes.insert(node.clone());
                self.reference.entry(id).or_default()
            }
            "local" => {
                self.other_nodes.insert(node);
                return Ok(());
            }
            _ => {
                let what = format!("{} is no known type of table", quoted(row.table_type));
                return Err(Error::new(what, "the types are distributed, schema, reference and local"));
            }
        };
        shard.size = shard.size.max(size);
        shard.least_hash = ungrouped(row.least_hash).parse().ok();
        if !shard.nodes.insert(node) {
            return Err(Error::new(
                format!("shard {id} is listed twice on this node"),
                "give the table of shards once",
            ));
        }
        limits::check(shard.nodes.len(), limits::SITES, "placements")
    }
}

pub(crate) fn read(sources: Vec<Source>) -> Result<Cluster> {
    let mut placements = Placements::default();
    for source in sources {
        rows::read(source, |row| placements.add(&row))?;
    }
    if placements.distributed.is_empty() {
        return Err(Error::new(
            "the files list no shard of a distributed table",
            "run the query on the coordinator",
        ));
    }
    let mut cluster = Cluster { balance: &["size", "copies"], ..Cluster::default() };
    let no_sites = Rc::default();
    for (&colocation, tables) in &placements.distributed {
        let tables = Vec::from_iter(tables);
        for tables in tables.chunks(if colocation == NOT_COLOCATED { 1 } else { tables.len() }) {
            cluster.groups.push(Group { fragments: colocated(tables)?, barred: Rc::clone(&no_sites) });
        }
    }
    let shards = || placements.distributed.values().flat_map(BTreeMap::values).flatten();
    shards().flat_map(|(_, shard)| &shard.nodes).try_for_each(|node| cluster.site(node).map(drop))?;
    let without_size = shards().filter(|(_, shard)| shard.size.is_none()).map(|(id, _)| id);
    cluster.warn_of(
        "these shards show no size, as when their worker does not answer, and count as empty",
        without_size,
    );
    cluster.reserved = total_size(placements.reference.values());
    placements.other_nodes.retain(|node| !cluster.sites.contains_key(node));
    let what = "these nodes hold no distributed shard and are left out; if one is a worker, use --add-site";
    cluster.warn_of(what, &placements.other_nodes);
    Ok(cluster)
}

fn total_size<'a>(shards: impl Iterator<Item = &'a Shard>) -> u64 {
    shards.filter_map(|shard| shard.size).fold(0, u64::saturating_add)
}

/// The shards of these tables that cover the same hashes, as one fragment each. Without `shardminvalue`, they are taken
/// to be in the order of their ids, which holds unless a shard was split.
fn colocated(tables: &[(&String, &Shards)]) -> Result<Vec<Fragment>> {
    let in_order = tables.iter().map(|&(table, shards)| {
        let mut shards = Vec::from_iter(shards.iter().map(|(&id, shard)| (id, table, shard)));
        shards.sort_by_key(|(_, _, shard)| shard.least_hash);
        shards
    });
    let tables: Vec<Vec<(u64, &String, &Shard)>> = in_order.collect();
    let first = &tables[0];
    if let Some(other) = tables.iter().find(|other| other.len() != first.len()) {
        let (a, b) = (first[0].1, other[0].1);
        let what = format!("{a} and {b} are colocated, but have {} and {} shards", first.len(), other.len());
        return Err(Error::new(what, "give all the rows of citus_shards"));
    }
    let fragment = |position: usize| {
        let members = || tables.iter().map(|shards| shards[position]);
        let (id, table, shard) = members().min_by_key(|&(id, ..)| id).expect("a group has a table");
        if let Some((other_id, _, other)) = members().find(|(_, _, other)| other.nodes != shard.nodes) {
            let (here, there) = (listed(&shard.nodes), listed(&other.nodes));
            let what = format!("shards {id} and {other_id} seem colocated, but are on {here} and on {there}");
            let help = "let any move or split end, and add shardminvalue to the query: \
                        SELECT s.*, shardminvalue FROM citus_shards s JOIN pg_dist_shard USING (shardid)";
            return Err(Error::new(what, help));
        }
        let (size, current) =
            (total_size(members().map(|(_, _, shard)| shard)), shard.nodes.iter().cloned().collect());
        Ok(Fragment { name: format!("{table}_{id}"), size, current, ..Fragment::default() })
    };
    (0..first.len()).map(fragment).collect()
}
