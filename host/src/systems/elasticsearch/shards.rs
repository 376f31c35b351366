//! The rows of `_cat/shards`, gathered into shards.

use std::collections::BTreeMap;
use std::rc::Rc;

use super::columns::{Cells, Column};
use crate::error::{Error, Result};
use crate::systems::cluster::{Cluster, Fragment, Group};
use crate::systems::dump;
use crate::text::quoted;

/// An empty shard takes more bytes than this, so a smaller bare number is in another unit.
const LEAST_BYTES: u64 = 50;

#[derive(Default)]
pub(super) struct Shards {
    indices: BTreeMap<String, BTreeMap<u32, Shard>>,
    pub nodes: BTreeMap<String, Holder>,
    seems_not_in_bytes: bool,
}

/// A node that holds shards.
#[derive(Default)]
pub(super) struct Holder {
    ip: String,
    pub copies: usize,
}

#[derive(Default)]
struct Shard {
    /// Of its largest copy.
    size: Option<u64>,
    /// The primary is first.
    nodes: Vec<String>,
    unassigned: usize,
    has_primary: bool,
    has_replica: bool,
}

/// The entry under a key, which is copied only if it is new.
fn entry<'a, T: Default>(map: &'a mut BTreeMap<String, T>, key: &str) -> &'a mut T {
    if !map.contains_key(key) {
        map.insert(key.to_owned(), T::default());
    }
    map.get_mut(key).expect("it was just made")
}

impl Shards {
    pub fn add(&mut self, row: &Cells<'_>) -> Result<()> {
        let [index, state, store, node] =
            [Column::Index, Column::State, Column::Store, Column::Node].map(|column| row.get(column));
        let number: u32 = dump::whole(row.get(Column::Shard), "a shard's number")?;
        let refuse = |what: &str, help: &str| Err(Error::new(format!("{index}/{number} {what}"), help));
        let cut_short = "check that the file is whole and unchanged";
        let wait =
            "wait until _cluster/health shows no relocating or initializing shard, and save the tables again";
        let is_assigned = match state.to_ascii_uppercase().as_str() {
            _ if index.is_empty() => return refuse("has no index", cut_short),
            "INITIALIZING" => return refuse("is initializing", wait),
            "RELOCATING" => return refuse("is relocating", wait),
            _ if node.contains(" -> ") => return refuse("is relocating", wait),
            "STARTED" if node.is_empty() => return refuse("is started, but has no node", cut_short),
            "STARTED" => true,
            "UNASSIGNED" => false,
            "" => !node.is_empty(),
            _ => return refuse(&format!("has the unknown state {}", quoted(state)), cut_short),
        };
        let shard = entry(&mut self.indices, index).entry(number).or_default();
        let prirep = row.get(Column::Prirep);
        let is_primary = prirep.eq_ignore_ascii_case("p");
        if (is_primary && shard.has_primary) || shard.nodes.iter().any(|known| known == node) {
            return refuse("is listed twice", "give one table of shards, from one cluster");
        }
        if !is_primary && !prirep.is_empty() && !prirep.eq_ignore_ascii_case("r") {
            let help =
                "only primaries (p) and replicas (r) can be planned; leave indices with search replicas out";
            return refuse(&format!("has a copy of the kind {}", quoted(prirep)), help);
        }
        shard.has_primary |= is_primary;
        shard.has_replica |= !is_primary && !prirep.is_empty();
        if !is_assigned {
            shard.unassigned += 1;
            return Ok(());
        }
        shard.nodes.insert(if is_primary { 0 } else { shard.nodes.len() }, node.to_owned());
        if !store.is_empty() {
            let size = dump::bytes(store)?;
            self.seems_not_in_bytes |= (1..LEAST_BYTES).contains(&size) && !store.ends_with(['b', 'B']);
            shard.size = shard.size.max(Some(size));
        }
        self.note_node(node, row.get(Column::Ip))
    }

    fn note_node(&mut self, name: &str, ip: &str) -> Result<()> {
        let node = entry(&mut self.nodes, name);
        node.copies += 1;
        if node.ip.is_empty() {
            ip.clone_into(&mut node.ip);
        } else if !ip.is_empty() && node.ip != ip {
            let what = format!("the nodes at {} and {ip} are both named {}", node.ip, quoted(name));
            return Err(Error::new(what, "give each a node.name of its own, as commands find a node by it"));
        }
        crate::limits::check(self.nodes.len(), crate::limits::SITES, "sites")
    }

    /// Makes each index a group.
    pub fn add_to(self, cluster: &mut Cluster) -> Result<()> {
        let (mut lost, mut unsized_shards, mut partial, no_sites) =
            (Vec::new(), Vec::new(), Vec::new(), Rc::default());
        for (index, shards) in self.indices {
            if shards.last_key_value().is_some_and(|(&last, _)| last as usize >= shards.len()) {
                partial.push(index.clone());
            }
            let mut fragments = Vec::new();
            for (number, shard) in shards {
                let name = format!("{index}/{number}");
                if shard.has_replica && !shard.has_primary {
                    let what = format!("{name} has a replica, but no row for its primary");
                    return Err(Error::new(what, "give all the rows of _cat/shards"));
                }
                if shard.nodes.is_empty() {
                    lost.push(name);
                    continue;
                }
                unsized_shards.extend(shard.size.is_none().then(|| name.clone()));
                let (size, missing) = (shard.size.unwrap_or(0), shard.unassigned);
                fragments.push(Fragment { name, size, current: shard.nodes, missing, forbid: Vec::new() });
            }
            cluster.groups.push(Group { fragments, barred: Rc::clone(&no_sites) });
        }
        cluster.warn_of("these shards have no started copy to recover from, and are left out", lost);
        cluster.warn_of(
            "these shards show no size, as those of a closed index do, and count as empty",
            unsized_shards,
        );
        cluster.warn_of("the table lacks some shards of these indices", partial);
        if self.seems_not_in_bytes {
            let text =
                "sizes without a unit are read as bytes, but some are too small for that; ask for bytes=b";
            cluster.warnings.push(text.to_owned());
        }
        Ok(())
    }
}
