//! Elasticsearch and OpenSearch. A fragment is a shard, named `INDEX/N`, and a site is a node's name.

mod cat;
mod columns;
mod headerless;
mod nodes;
pub(crate) mod reroute;
mod shards;

use super::cluster::Cluster;
use crate::error::{Error, Result};
use crate::formats::Source;
use columns::Kind;

pub(crate) fn read(sources: &[Source], zone_attribute: Option<&str>) -> Result<Cluster> {
    let (mut shards, mut nodes) = (shards::Shards::default(), nodes::Nodes::default());
    for source in sources {
        cat::read(source, |kind, row| match kind {
            Kind::Shards => shards.add(&row),
            Kind::Allocation => nodes.add_disk(&row),
            Kind::Attributes => nodes.add_attribute(&row),
        })?;
    }
    if shards.nodes.is_empty() {
        return Err(Error::new("the files list no started shard", "give the output of _cat/shards?v"));
    }
    let mut cluster = Cluster { balance: &["size", "copies"], ..Cluster::default() };
    nodes.add_sites(&mut cluster, &shards.nodes)?;
    shards.add_to(&mut cluster)?;
    nodes.set_zones(&mut cluster, zone_attribute)?;
    nodes.keep_indices_in_their_tiers(&mut cluster);
    Ok(cluster)
}
