//! What `_cat/allocation` and `_cat/nodeattrs` say of the nodes: their disks, zones and data tiers.

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use super::columns::{Cells, Column};
use super::shards::Holder;
use crate::error::{Error, Result};
use crate::systems::cluster::Cluster;
use crate::systems::dump;
use crate::text::{listed, quoted};

/// By default no shard is sent to a disk that is fuller than the first percentage, and shards are taken off one that
/// is fuller than the second.
const LOW_WATERMARK: u64 = 85;
const HIGH_WATERMARK: u64 = 90;

/// The attributes that commonly name a zone. The first that any node has is taken.
const ZONE_ATTRIBUTES: [&str; 8] = [
    "zone",
    "availability_zone",
    "logical_availability_zone",
    "aws_availability_zone",
    "az",
    "rack_id",
    "rack",
    "zone_id",
];

/// The attributes that commonly name a tier where roles do not.
const TIER_ATTRIBUTES: [&str; 4] = ["box_type", "data", "temp", "tier"];

/// The letters of the roles for cold, frozen, hot, content and warm data. The role `d` stands for them all.
const TIER_ROLES: &str = "cfhsw";

const AGAIN: &str = "save all the tables again, from the whole cluster while no shard moves";

#[derive(Default)]
pub(super) struct Nodes {
    disks: BTreeMap<String, Disk>,
    /// By attribute, then by node.
    attributes: BTreeMap<String, BTreeMap<String, String>>,
}

struct Disk {
    copies: Option<usize>,
    capacity: Option<u64>,
    roles: String,
}

impl Nodes {
    pub fn add_disk(&mut self, row: &Cells<'_>) -> Result<()> {
        let (node, copies) = (row.get(Column::Node), row.get(Column::Shards));
        if node == "UNASSIGNED" {
            return Ok(());
        }
        let size =
            |column| Some(row.get(column)).filter(|text| !text.is_empty()).map(dump::bytes).transpose();
        let other_files = size(Column::DiskUsed)?.zip(size(Column::DiskIndices)?);
        let other_files = other_files.map_or(0, |(used, indices)| used.saturating_sub(indices));
        let capacity = size(Column::DiskTotal)?.map(|total| {
            let part = |percent: u64| (u128::from(total) * u128::from(percent) / 100) as u64;
            part(LOW_WATERMARK).min(part(HIGH_WATERMARK).saturating_sub(other_files))
        });
        let copies = (!copies.is_empty()).then(|| dump::whole(copies, "a number of shards")).transpose()?;
        let disk = Disk { copies, capacity, roles: row.get(Column::Role).to_owned() };
        if self.disks.insert(named(node)?, disk).is_some() {
            let help = "give one table of allocation, and each node a node.name of its own";
            return Err(Error::new(format!("the node {} is listed twice", quoted(node)), help));
        }
        Ok(())
    }

    pub fn add_attribute(&mut self, row: &Cells<'_>) -> Result<()> {
        let [node, attribute, value] =
            [Column::Node, Column::Attribute, Column::Value].map(|column| row.get(column));
        let values = self.attributes.entry(attribute.to_owned()).or_default();
        match values.insert(named(node)?, value.to_owned()) {
            Some(other) if other != value => {
                Err(Error::new(format!("{} has two values for {}", quoted(node), quoted(attribute)), AGAIN))
            }
            _ => Ok(()),
        }
    }

    /// Makes a site of each node that holds shards or could.
    pub fn add_sites(&self, cluster: &mut Cluster, holders: &BTreeMap<String, Holder>) -> Result<()> {
        for name in holders.keys() {
            if !self.disks.is_empty() && !self.disks.contains_key(name) {
                let what = format!("the node {} holds shards, but is not in _cat/allocation", quoted(name));
                return Err(Error::new(what, AGAIN));
            }
            cluster.site(name)?;
        }
        for (name, disk) in &self.disks {
            let held = holders.get(name).map_or(0, |holder| holder.copies);
            if let Some(copies) = disk.copies.filter(|&copies| copies != held) {
                let name = quoted(name);
                let what = format!(
                    "the shards on {name} are {copies} in _cat/allocation, but {held} in _cat/shards"
                );
                return Err(Error::new(what, AGAIN));
            }
            // Old versions list nodes without a data role too.
            if held > 0 || disk.roles.is_empty() || !tier_roles(&disk.roles).is_empty() {
                cluster.site(name)?.capacity = disk.capacity;
            }
        }
        Ok(())
    }

    pub fn set_zones(&self, cluster: &mut Cluster, chosen: Option<&str>) -> Result<()> {
        let usual = ZONE_ATTRIBUTES.into_iter().find(|&name| self.attributes.contains_key(name));
        let Some((attribute, zones)) = chosen.or(usual).and_then(|name| self.attributes.get_key_value(name))
        else {
            let known = listed(self.attributes.keys());
            if let Some(chosen) = chosen {
                let help =
                    format!("give the output of _cat/nodeattrs; the attributes in the files are: {known}");
                return Err(Error::new(format!("no node has the attribute {}", quoted(chosen)), help));
            }
            if !self.attributes.is_empty() {
                let text =
                    format!("there are no zones; if one of {known} names them, give it as --zone-attribute");
                cluster.warnings.push(text);
            }
            return Ok(());
        };
        if cluster.sites.keys().all(|name| !zones.contains_key(name)) {
            let what = format!("no node that holds shards has the attribute {}", quoted(attribute));
            return Err(Error::new(what, AGAIN));
        }
        cluster.notes.push(format!("zones are taken from the attribute {}", quoted(attribute)));
        for (node, zone) in zones.iter().filter(|(_, zone)| !zone.is_empty()) {
            match cluster.sites.get_mut(node) {
                Some(site) => site.zone = Some(zone.clone()),
                None => _ = cluster.spare_zones.insert(node.clone(), zone.clone()),
            }
        }
        Ok(())
    }

    /// The tables do not say which tier an index wants, but it is among those that all its nodes are in. So the index
    /// may go to the nodes that are in all of those.
    pub fn keep_indices_in_their_tiers(&self, cluster: &mut Cluster) {
        let tiers: BTreeMap<&str, BTreeSet<String>> =
            cluster.sites.keys().map(|node| (node.as_str(), self.tiers_of(node))).collect();
        if BTreeSet::from_iter(tiers.values()).len() < 2 {
            return;
        }
        let mut barred_by_tiers: BTreeMap<BTreeSet<&String>, Rc<BTreeSet<String>>> = BTreeMap::new();
        for group in &mut cluster.groups {
            let nodes = group.fragments.iter().flat_map(|shard| &shard.current);
            let shared =
                nodes.map(|node| BTreeSet::from_iter(&tiers[node.as_str()])).reduce(|all, one| &all & &one);
            let barred = barred_by_tiers.entry(shared.unwrap_or_default()).or_insert_with_key(|shared| {
                let outside = tiers.iter().filter(|(_, own)| shared.iter().any(|&tier| !own.contains(tier)));
                Rc::new(outside.map(|(&node, _)| node.to_owned()).collect())
            });
            group.barred = Rc::clone(barred);
        }
        let text = "the nodes are in several data tiers, so each index is kept in its own; but the balance is over all \
                    nodes, and an added site takes shards of any tier";
        cluster.warnings.push(text.to_owned());
    }

    fn tiers_of(&self, node: &str) -> BTreeSet<String> {
        let roles = self.disks.get(node).map(|disk| tier_roles(&disk.roles)).unwrap_or_default();
        let attribute = |name| Some(format!("{name}={}", self.attributes.get(name)?.get(node)?));
        roles.into_iter().map(String::from).chain(TIER_ATTRIBUTES.into_iter().filter_map(attribute)).collect()
    }
}

fn tier_roles(roles: &str) -> Vec<char> {
    TIER_ROLES.chars().filter(|&tier| roles.contains([tier, 'd'])).collect()
}

fn named(node: &str) -> Result<String> {
    match node {
        "" => Err(Error::new("this row has no node", "check that the file is whole and unchanged")),
        _ => Ok(node.to_owned()),
    }
}
