//! A wave as a file for `kafka-reassign-partitions --reassignment-json-file`.

use serde::Serialize;

use super::printed::Broker;
use crate::error::Result;
use crate::formats::write::json;
use crate::systems::waves::{Change, Step};

/// Of Kafka's format.
const VERSION: usize = 1;

#[derive(Serialize)]
struct File<'a> {
    version: usize,
    partitions: Vec<Assignment<'a>>,
}

/// Dead brokers are never listed, because the tool refuses an id that it cannot reach.
#[derive(Serialize)]
struct Assignment<'a> {
    topic: &'a str,
    partition: u32,
    replicas: Vec<Broker>,
}

pub(crate) fn file(wave: &[Step<'_>]) -> Result<String> {
    Ok(json(&File { version: VERSION, partitions: wave.iter().map(assignment).collect::<Result<_>>()? }))
}

fn assignment<'a>(step: &Step<'a>) -> Result<Assignment<'a>> {
    let name = super::topic_and_partition(step.fragment);
    let (topic, partition) = name.ok_or_else(|| step.misnamed("kafka", "TOPIC-N"))?;
    if let Change::Create { .. } = step.change {
        return Err(
            step.refused("Kafka", "bring one of its brokers back, or take the partition out of the problem")
        );
    }
    let replicas = step.sites.iter().map(|site| super::broker(site)).collect::<Result<_>>()?;
    Ok(Assignment { topic, partition, replicas })
}
