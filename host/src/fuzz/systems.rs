//! The readers of live systems. Each input is up to four files, with `~` between them.

use super::source;
use crate::Problem;
use crate::error::Result;
use crate::formats::Source;
use crate::systems::waves::Waves;
use crate::systems::{self, Changes, Cluster};

fn sources(bytes: &[u8]) -> Vec<Source> {
    bytes.split(|&byte| byte == b'~').take(4).filter_map(|file| source(file).ok()).collect()
}

/// What is imported must read as a problem.
fn check(cluster: Result<Cluster>) {
    let Ok(mut cluster) = cluster else { return };
    if cluster.apply(&Changes { add: vec!["7@a".parse().unwrap()], ..Changes::default() }).is_ok() {
        Problem::parse(cluster.to_json()).unwrap();
    }
}

/// The `_cat` tables.
pub fn elasticsearch(bytes: &[u8]) {
    check(systems::elasticsearch::read(&sources(bytes), None));
}

/// Topics, log directories and brokers.
pub fn kafka(bytes: &[u8]) {
    check(systems::kafka::read(&sources(bytes)));
}

/// `citus_shards`.
pub fn citus(bytes: &[u8]) {
    check(systems::citus::read(sources(bytes)));
}

/// Each site's answer to the query.
pub fn postgres(bytes: &[u8]) {
    let sites = ["a", "b", "c", "d"].map(|name| name.parse().unwrap());
    check(systems::postgres::read(&Vec::from_iter(sites.into_iter().zip(sources(bytes))), &[]));
}

/// A problem and its result.
pub fn export(bytes: &[u8]) {
    let Ok([problem, result]) = <[Source; 2]>::try_from(sources(bytes)) else { return };
    let Ok(problem) = Problem::parse(problem.text) else { return };
    for wave in Waves::read(&problem, result).iter().flat_map(|plan| &plan.waves) {
        _ = systems::elasticsearch::reroute::body(wave);
        _ = systems::kafka::reassign::file(wave);
        _ = systems::citus::moves::script(wave, None);
    }
}
