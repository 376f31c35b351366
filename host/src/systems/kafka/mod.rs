//! Kafka. A fragment is a partition, named `TOPIC-N`, its primary is the preferred leader, and a site is a broker's id.

mod printed;
pub(crate) mod reassign;

use std::collections::BTreeSet;
use std::rc::Rc;

use super::cluster::{Cluster, Fragment, Group, State};
use super::dump;
use crate::error::{Error, Result};
use crate::formats::Source;
use printed::{Broker, Partition, Printed};

/// The size of every partition where none is known.
const STAND_IN_BYTES: u64 = 1_000_000_000;

/// The controllers' own log, which no tool can reassign.
const METADATA_TOPIC: &str = "__cluster_metadata";

const AGAIN: &str =
    "run the tools again, on the same topics and all brokers, while no reassignment is under way";

fn is_topic(name: &str) -> bool {
    !name.is_empty() && name.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"._-".contains(&byte))
}

fn topic_and_partition(name: &str) -> Option<(&str, u32)> {
    let (topic, number) = name.rsplit_once('-').filter(|(topic, _)| is_topic(topic))?;
    Some((topic, dump::whole(number, "a partition's number").ok()?))
}

/// The id that a site's name stands for.
pub(crate) fn broker(site: &str) -> Result<Broker> {
    let id = site.parse().ok().filter(|id: &Broker| id.to_string() == site && i32::try_from(*id).is_ok());
    id.ok_or_else(|| {
        Error::new(
            format!("{} is not a broker's id", crate::text::quoted(site)),
            "name a broker by its number, such as 7",
        )
    })
}

pub(crate) fn read(sources: &[Source]) -> Result<Cluster> {
    let mut printed = Printed::default();
    sources.iter().try_for_each(|source| printed.read(source))?;
    if printed.topics.is_empty() {
        let help = "add the output of kafka-topics --describe, which alone shows preferred leaders and dead replicas";
        return Err(Error::new("the files describe no topic", help));
    }
    let mut cluster = Cluster { balance: &["size", "copies", "primaries"], ..Cluster::default() };
    let live = live_brokers(&printed)?;
    add_brokers(&mut cluster, &printed, &live)?;
    check_logs_are_replicas(&printed)?;
    add_topics(&mut cluster, &printed, &live)?;
    cluster.lacks_sizes = printed.disks.is_empty();
    if cluster.lacks_sizes {
        cluster
            .warnings
            .push("without the output of kafka-log-dirs --describe, every partition has size 1".to_owned());
    }
    if printed.racks.is_empty() {
        let text = "without the output of kafka-broker-api-versions, the plan takes no account of racks";
        cluster.warnings.push(text.to_owned());
    }
    let what =
        "these partitions are moving between a broker's disks, and their future replicas are not counted";
    cluster.warn_of(what, &printed.changing_disks);
    Ok(cluster)
}

fn partitions(printed: &Printed) -> impl Iterator<Item = &Partition> {
    printed
        .topics
        .values()
        .filter(|topic| !topic.is_being_deleted)
        .flat_map(|topic| topic.partitions.values())
}

/// The brokers that answered a tool or are in sync with a leader, and have a log directory online.
fn live_brokers(printed: &Printed) -> Result<BTreeSet<Broker>> {
    let led = partitions(printed).filter(|partition| partition.has_leader);
    let mut live: BTreeSet<Broker> = led.flat_map(|partition| &partition.in_sync).copied().collect();
    live.extend(printed.disks.keys().chain(printed.racks.keys()));
    for broker in &live {
        let tool = if !printed.disks.is_empty() && !printed.disks.contains_key(broker) {
            "kafka-log-dirs"
        } else if !printed.racks.is_empty() && !printed.racks.contains_key(broker) {
            "kafka-broker-api-versions"
        } else {
            continue;
        };
        return Err(Error::new(
            format!("broker {broker} is alive in one file, but {tool} does not list it"),
            AGAIN,
        ));
    }
    live.retain(|broker| {
        printed.disks.get(broker).is_none_or(|disks| disks.online > 0 || disks.offline == 0)
    });
    Ok(live)
}

fn add_brokers(cluster: &mut Cluster, printed: &Printed, live: &BTreeSet<Broker>) -> Result<()> {
    let mut brokers: BTreeSet<Broker> =
        partitions(printed).flat_map(|partition| &partition.replicas).copied().collect();
    brokers.extend(live);
    for broker in &brokers {
        let site = cluster.site(&broker.to_string())?;
        site.zone = printed.racks.get(broker).cloned().flatten();
        site.state = if live.contains(broker) { State::Open } else { State::Down };
    }
    cluster.warn_of(
        "these brokers are down, so their replicas are made anew on others",
        brokers.difference(live),
    );
    Ok(())
}

fn check_logs_are_replicas(printed: &Printed) -> Result<()> {
    for (name, logs) in printed.logs.iter().filter(|(name, _)| *name != METADATA_TOPIC) {
        let topic = printed.topics.get(name);
        let is_replica = |&(number, broker): &(u32, Broker)| {
            topic.is_some_and(|topic| {
                topic.is_being_deleted
                    || topic.partitions.get(&number).is_some_and(|one| one.replicas.contains(&broker))
            })
        };
        if let Some((number, broker)) = logs.keys().find(|log| !is_replica(log)) {
            let what =
                format!("kafka-log-dirs has {name}-{number} on broker {broker}, but kafka-topics does not");
            return Err(Error::new(
                what,
                format!("{AGAIN}; if it is a stray log, remove it from the broker"),
            ));
        }
    }
    Ok(())
}

fn add_topics(cluster: &mut Cluster, printed: &Printed, live: &BTreeSet<Broker>) -> Result<()> {
    let (mut leaderless, mut offline, mut lagging, mut uneven) =
        (Vec::new(), Vec::new(), Vec::new(), Vec::new());
    let no_sites = Rc::default();
    for (topic_name, topic) in printed.topics.iter().filter(|(_, topic)| !topic.is_being_deleted) {
        if let Some(stated) = topic.stated_count.filter(|&stated| stated != topic.partitions.len()) {
            let what = format!(
                "{topic_name} has a PartitionCount of {stated}, but {} listed",
                topic.partitions.len()
            );
            return Err(Error::new(what, "give the whole output of kafka-topics --describe"));
        }
        if BTreeSet::from_iter(topic.partitions.values().map(|partition| partition.replicas.len())).len() > 1
        {
            uneven.push(topic_name);
        }
        let (logs, mut fragments) = (printed.logs.get(topic_name), Vec::new());
        for (&number, partition) in &topic.partitions {
            let mut fragment = Fragment { name: format!("{topic_name}-{number}"), ..Fragment::default() };
            if !partition.has_leader || !partition.replicas.iter().any(|broker| live.contains(broker)) {
                leaderless.push(fragment.name);
                continue;
            }
            for &broker in &partition.replicas {
                let (size, disks) =
                    (logs.and_then(|logs| logs.get(&(number, broker))), printed.disks.get(&broker));
                let (is_live, is_in_sync) = (live.contains(&broker), partition.in_sync.contains(&broker));
                let place = || format!("{topic_name}-{number} on broker {broker}");
                match (size, disks) {
                    (None, Some(disks)) if is_live && disks.offline > 0 => {
                        // A reassignment that keeps the broker would keep the dead replica too.
                        fragment.forbid.push(broker.to_string());
                        fragment.missing += 1;
                        offline.push(place());
                        continue;
                    }
                    (None, Some(_)) if is_live => {
                        return Err(Error::new(
                            format!("kafka-topics has {}, but kafka-log-dirs does not", place()),
                            AGAIN,
                        ));
                    }
                    _ => lagging.extend((is_live && !is_in_sync).then(place)),
                }
                let size = if printed.disks.is_empty() { STAND_IN_BYTES } else { size.copied().unwrap_or(0) };
                fragment.size = fragment.size.max(size);
                fragment.current.push(broker.to_string());
            }
            if fragment.current.is_empty() {
                leaderless.push(fragment.name)
            } else {
                fragments.push(fragment)
            }
        }
        cluster.groups.push(Group { fragments, barred: Rc::clone(&no_sites) });
    }
    cluster.warn_of("these partitions have no leader to copy from, and are left out", leaderless);
    cluster.warn_of(
        "these replicas are in offline log directories, and are made anew on other brokers",
        offline,
    );
    cluster.warn_of("these replicas are out of sync, and should catch up before the plan is run", lagging);
    let what = "partitions differ in their number of replicas, as during a reassignment before Kafka 2.5, in";
    cluster.warn_of(what, uneven);
    Ok(())
}
