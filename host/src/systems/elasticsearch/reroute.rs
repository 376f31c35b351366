//! A wave as a body for `POST _cluster/reroute`.

use serde::Serialize;

use crate::error::Result;
use crate::formats::write::json;
use crate::systems::dump;
use crate::systems::waves::{Change, Step};

#[derive(Serialize)]
struct Body<'a> {
    commands: Vec<Command<'a>>,
}

#[derive(Serialize)]
#[serde(rename_all = "snake_case")]
enum Command<'a> {
    Move { index: &'a str, shard: u32, from_node: &'a str, to_node: &'a str },
    AllocateReplica { index: &'a str, shard: u32, node: &'a str },
}

pub(crate) fn body(wave: &[Step<'_>]) -> Result<String> {
    Ok(json(&Body { commands: wave.iter().map(command).collect::<Result<_>>()? }))
}

fn command<'a>(step: &Step<'a>) -> Result<Command<'a>> {
    let name = step.fragment.rsplit_once('/').filter(|(index, _)| !index.is_empty());
    let name = name.and_then(|(index, shard)| Some((index, dump::whole(shard, "a shard's number").ok()?)));
    let (index, shard) = name.ok_or_else(|| step.misnamed("elasticsearch", "INDEX/N"))?;
    let help = match step.change {
        Change::Move { from, to } => return Ok(Command::Move { index, shard, from_node: from, to_node: to }),
        Change::Add { to } => return Ok(Command::AllocateReplica { index, shard, node: to }),
        Change::Create { .. } => "restore the index from a snapshot, or take the shard out of the problem",
        Change::Drop { .. } => "lower the index's number_of_replicas instead, and import again",
        Change::Promote { .. } => "take pins, writes and any balance on primaries out of the problem",
    };
    Err(step.refused("Elasticsearch", help))
}
