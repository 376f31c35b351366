//! What Kafka's tools print. Each line tells its own kind, and lines of no known kind are the tools' logs.

use std::borrow::Cow;
use std::collections::{BTreeMap, BTreeSet};

use serde::Deserialize;

use crate::error::{Error, Result};
use crate::formats::Source;
use crate::limits;
use crate::systems::dump::{self, blame, json_at};
use crate::text::quoted;

pub(crate) type Broker = u32;

const TOOLS: &str =
    "give the output of kafka-topics --describe, kafka-log-dirs --describe or kafka-broker-api-versions";
const UNCHANGED: &str = "give the tool's output once, whole and unchanged";

#[derive(Default)]
pub(super) struct Printed {
    /// From `kafka-topics`.
    pub topics: BTreeMap<String, Topic>,
    /// From `kafka-log-dirs`: the size of each replica, by topic, partition and broker.
    pub logs: BTreeMap<String, BTreeMap<(u32, Broker), u64>>,
    pub disks: BTreeMap<Broker, Disks>,
    /// Partitions that are being copied from one of a broker's disks to another.
    pub changing_disks: BTreeSet<String>,
    /// From `kafka-broker-api-versions`.
    pub racks: BTreeMap<Broker, Option<String>>,
    rows: usize,
}

#[derive(Default)]
pub(super) struct Topic {
    pub partitions: BTreeMap<u32, Partition>,
    pub stated_count: Option<usize>,
    pub is_being_deleted: bool,
}

pub(super) struct Partition {
    pub has_leader: bool,
    /// The preferred leader is first.
    pub replicas: Vec<Broker>,
    pub in_sync: Vec<Broker>,
}

/// A broker's log directories.
#[derive(Default)]
pub(super) struct Disks {
    pub online: usize,
    pub offline: usize,
}

#[derive(Deserialize)]
struct LogDirs<'a> {
    #[serde(borrow)]
    brokers: Vec<BrokerDirs<'a>>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct BrokerDirs<'a> {
    broker: Broker,
    #[serde(borrow)]
    log_dirs: Vec<LogDir<'a>>,
}

#[derive(Deserialize)]
struct LogDir<'a> {
    error: Option<String>,
    #[serde(borrow)]
    partitions: Vec<Log<'a>>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Log<'a> {
    #[serde(borrow)]
    partition: Cow<'a, str>,
    size: u64,
    #[serde(default)]
    is_future: bool,
}

impl Printed {
    pub fn read(&mut self, source: &Source) -> Result<()> {
        let (rows_before, mut json_end) = (self.rows, 0);
        for line in dump::lines(source).map(str::trim).filter(|line| !line.is_empty()) {
            let read = if source.offset_of(line) < json_end {
                continue;
            } else if line.starts_with('{') {
                let (log_dirs, end) = json_at(source, line, TOOLS)?;
                json_end = end;
                self.add_log_dirs(log_dirs)
            } else if line.starts_with("Topic:") {
                self.add_topic_line(line)
            } else if let Some((_, broker)) =
                line.split_once(" (id: ").filter(|(address, _)| !address.contains(' '))
            {
                self.add_broker_line(broker)
            } else if line.starts_with("Error while executing") {
                Err(Error::new("the tool failed, so its output is not whole", "run it again"))
            } else {
                continue;
            };
            read.and_then(|()| self.count_row()).map_err(|error| blame(source, line, error))?;
        }
        if self.rows == rows_before {
            return Err(Error::new("it lists no topic, log directory or broker", TOOLS).at(&source.name));
        }
        Ok(())
    }

    fn count_row(&mut self) -> Result<()> {
        self.rows += 1;
        dump::check_rows(self.rows - 1)
    }

    fn add_log_dirs(&mut self, log_dirs: LogDirs<'_>) -> Result<()> {
        for BrokerDirs { broker, log_dirs } in log_dirs.brokers {
            let offline = log_dirs
                .iter()
                .filter(|dir| dir.error.as_deref().is_some_and(|error| error != "NONE"))
                .count();
            self.disks.insert(broker, Disks { online: log_dirs.len() - offline, offline });
            for log in log_dirs.into_iter().flat_map(|dir| dir.partitions) {
                self.count_row()?;
                if log.is_future {
                    self.changing_disks.insert(log.partition.into_owned());
                    continue;
                }
                let (topic, number) = super::topic_and_partition(&log.partition).ok_or_else(|| {
                    Error::new(
                        format!("{} is not a topic and a partition", quoted(&log.partition)),
                        UNCHANGED,
                    )
                })?;
                if self.logs.entry(topic.to_owned()).or_default().insert((number, broker), log.size).is_some()
                {
                    return Err(Error::new(
                        format!("broker {broker} lists {} twice", log.partition),
                        UNCHANGED,
                    ));
                }
            }
        }
        Ok(())
    }

    /// `Topic: orders  PartitionCount: 2 …`, or `Topic: orders  Partition: 0  Leader: 1  Replicas: 1,2  Isr: 1,2 …`.
    fn add_topic_line(&mut self, line: &str) -> Result<()> {
        let fields = fields(line.split("Configs:").next().unwrap_or(line));
        let field = |key: &str| fields.iter().find(|(known, _)| *known == key).map(|&(_, value)| value);
        let required =
            |key: &str| field(key).ok_or_else(|| Error::new(format!("this line has no {key}"), UNCHANGED));
        let name = required("Topic")?;
        if !super::is_topic(name) {
            return Err(Error::new(format!("{} is not a topic's name", quoted(name)), UNCHANGED));
        }
        let topic = self.topics.entry(name.to_owned()).or_default();
        topic.is_being_deleted |=
            line.split("MarkedForDeletion:").nth(1).is_some_and(|rest| rest.trim() == "true");
        if let Some(count) = field("PartitionCount") {
            topic.stated_count = Some(dump::whole(count, "a number of partitions")?);
            return Ok(());
        }
        let number: u32 = dump::whole(required("Partition")?, "a partition's number")?;
        // `Adding Replicas` and `Removing Replicas` come after the list itself.
        if fields.iter().filter(|(key, _)| *key == "Replicas").skip(1).any(|(_, brokers)| !brokers.is_empty())
        {
            let help = "wait until kafka-reassign-partitions --list shows nothing, and run the tools again";
            return Err(Error::new(format!("{name}-{number} is being reassigned"), help));
        }
        let partition = Partition {
            has_leader: required("Leader")?.parse::<Broker>().is_ok(),
            replicas: brokers(required("Replicas")?)?,
            in_sync: brokers(required("Isr")?)?,
        };
        if topic.partitions.insert(number, partition).is_some() {
            return Err(Error::new(format!("{name}-{number} is listed twice"), UNCHANGED));
        }
        Ok(())
    }

    /// What follows `(id: ` in `host:9092 (id: 1 rack: a isFenced: false) -> (`.
    fn add_broker_line(&mut self, text: &str) -> Result<()> {
        let (node, _) =
            text.split_once(") ->").ok_or_else(|| Error::new("this line is cut short", UNCHANGED))?;
        let node = node.split(" isFenced: ").next().unwrap_or(node);
        let (broker, rack) = node.split_once(" rack: ").unwrap_or((node, ""));
        let broker = dump::whole(broker, "a broker's id")?;
        let rack = Some(rack.trim().to_owned()).filter(|rack| !rack.is_empty() && rack != "null");
        match self.racks.insert(broker, rack.clone()) {
            Some(other) if other != rack => {
                Err(Error::new(format!("broker {broker} is in two racks"), UNCHANGED))
            }
            _ => Ok(()),
        }
    }
}

/// The `Key: value` pairs of a line. Old versions leave the space out, and a value may be blank.
fn fields(line: &str) -> Vec<(&str, &str)> {
    let mut fields: Vec<(&str, &str)> = Vec::new();
    for word in line.split_whitespace() {
        match (word.split_once(':'), fields.last_mut()) {
            (Some(field), _) => fields.push(field),
            (None, Some((key, value @ ""))) if *key == "Topic" || !["Adding", "Removing"].contains(&word) => {
                *value = word
            }
            (None, _) => {}
        }
    }
    fields
}

fn brokers(list: &str) -> Result<Vec<Broker>> {
    if list.is_empty() {
        return Ok(Vec::new());
    }
    let brokers = list.split(',').map(|id| dump::whole(id, "a broker's id")).collect::<Result<Vec<_>>>()?;
    limits::check(brokers.len(), limits::SITES, "replicas")?;
    match (1..brokers.len()).find(|&at| brokers[..at].contains(&brokers[at])) {
        Some(twice) => Err(Error::new(format!("broker {} is in this list twice", brokers[twice]), UNCHANGED)),
        None => Ok(brokers),
    }
}
