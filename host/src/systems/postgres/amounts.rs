//! Estimates the bytes that statements read, write and join, first by relation and then by stored table.

use std::collections::{BTreeMap, BTreeSet};

use super::catalog::{Catalog, Part};
use super::snapshot::{Kind, Name, Relation, Statement};
use crate::error::Result;
use crate::limits;
use crate::systems::cluster::Workload;

/// What finding one row through an index touches: four pages. Only what a statement touches beyond that is a scan.
const LOOKUP_BYTES: f64 = 4.0 * 8192.0;

/// A relation that statements name, with the stored tables that it consists of.
struct Whole<'a> {
    parts: Vec<Part<'a>>,
    bytes: f64,
    width: f64,
}

impl Whole<'_> {
    /// Each part's share of a site's work: by the site's own counters if it stores all the parts, or else by size.
    fn shares(&self, site: usize, counter: fn(&Relation) -> u64) -> Vec<f64> {
        let counted = |part: &Part<'_>| {
            let local = part.table.on_sites.get(&site).filter(|relation| relation.kind == Kind::Table)?;
            Some(counter(local) as f64)
        };
        let counts = self.parts.iter().map(counted).collect::<Option<Vec<f64>>>();
        let weights = counts.filter(|counts| counts.iter().any(|&count| count > 0.0));
        let weights =
            weights.unwrap_or_else(|| self.parts.iter().map(|part| part.table.bytes.max(1) as f64).collect());
        let total: f64 = weights.iter().sum();
        weights.iter().map(|weight| weight / total).collect()
    }

    /// Whether a join with the other can go partition by partition.
    fn is_partitioned_like(&self, other: &Self) -> bool {
        self.parts.len() == other.parts.len()
            && self.parts.iter().zip(&other.parts).all(|(a, b)| !a.bounds.is_empty() && a.bounds == b.bounds)
    }
}

pub(super) struct Amounts<'a> {
    catalog: &'a Catalog<'a>,
    wholes: BTreeMap<&'a Name, Whole<'a>>,
    /// By the site that ran the statements, as are the others.
    reads: BTreeMap<(usize, &'a Name), f64>,
    writes: BTreeMap<(usize, &'a Name), f64>,
    joins: BTreeMap<(usize, &'a Name, &'a Name), f64>,
    /// The parts of all wholes.
    parts: usize,
}

impl<'a> Amounts<'a> {
    pub fn new(catalog: &'a Catalog<'a>) -> Self {
        let (reads, writes, joins) = Default::default();
        Self { catalog, wholes: BTreeMap::new(), reads, writes, joins, parts: 0 }
    }

    /// Whether any site stores a part of the relation. Only those that are may be given to `add`.
    pub fn is_stored(&mut self, name: &'a Name) -> Result<bool> {
        let whole = self.wholes.entry(name).or_insert_with(|| {
            let parts = self.catalog.parts(name);
            self.parts += parts.len();
            let bytes = parts.iter().map(|part| part.table.bytes.max(1) as f64).sum();
            let width = parts.iter().max_by_key(|part| part.table.bytes).map_or(0, |part| part.table.width);
            Whole { parts, bytes, width: width as f64 }
        });
        limits::check(self.parts, limits::DERIVED_ROWS, "partitions")?;
        Ok(!whole.parts.is_empty())
    }

    pub fn add(
        &mut self,
        site: usize,
        statement: &Statement,
        read: &BTreeSet<&'a Name>,
        written: &BTreeSet<&'a Name>,
    ) {
        let (calls, rows) = (statement.calls as f64, statement.rows.max(statement.calls) as f64);
        let size = |name: &Name| self.wholes[name].bytes;
        let (sent, targets) =
            if written.is_empty() { (&mut self.reads, read) } else { (&mut self.writes, written) };
        for &name in targets {
            *sent.entry((site, name)).or_default() += rows * self.wholes[name].width;
        }
        // The join runs where the written table is, or else the largest, and the others are sent there.
        let Some(&target) = targets.iter().max_by(|a, b| size(a).total_cmp(&size(b))) else { return };
        let all = read | written;
        let scanned = (statement.bytes_touched - LOOKUP_BYTES * rows * all.len() as f64).max(0.0);
        let total: f64 = all.iter().map(|name| size(name)).sum();
        for &name in all.iter().filter(|&&name| name != target) {
            let own_scan = (scanned * size(name) / total).min(calls * size(name));
            *self.joins.entry((site, name, target)).or_default() +=
                own_scan.max(rows * self.wholes[name].width);
        }
    }

    /// Shares each amount out over the stored tables.
    pub fn workload(&self, sites: &[&str]) -> Result<Workload> {
        let mut rows = 0;
        let mut count = |more: usize| {
            rows = more.saturating_add(rows);
            limits::check(rows, limits::DERIVED_ROWS, "reads, writes and joins of partitions")
        };
        let mut by_site = |amounts: &BTreeMap<(usize, &Name), f64>, counter| -> Result<_> {
            let mut sums = BTreeMap::new();
            for (&(site, name), amount) in amounts {
                let whole = &self.wholes[name];
                count(whole.parts.len())?;
                for (part, share) in whole.parts.iter().zip(whole.shares(site, counter)) {
                    *sums.entry((sites[site], part.table.name)).or_default() += amount * share;
                }
            }
            Ok(in_bytes(sums))
        };
        let access = by_site(&self.reads, |table| table.rows_read)?;
        let writes = by_site(&self.writes, |table| table.rows_written)?;
        let mut traffic = BTreeMap::new();
        for (&(site, from, to), amount) in &self.joins {
            let (from, to) = (&self.wholes[from], &self.wholes[to]);
            let [sent, received] = [from, to].map(|whole| whole.shares(site, |table| table.rows_read));
            let is_paired = from.is_partitioned_like(to);
            count(from.parts.len().saturating_mul(if is_paired { 1 } else { to.parts.len() }))?;
            for (i, source) in from.parts.iter().enumerate() {
                for j in if is_paired { i..i + 1 } else { 0..to.parts.len() } {
                    let share = sent[i] * if is_paired { 1.0 } else { received[j] };
                    *traffic.entry((source.table.name, to.parts[j].table.name)).or_default() +=
                        amount * share;
                }
            }
        }
        traffic.retain(|(from, to), _| from != to);
        Ok(Workload { access, writes, traffic: in_bytes(traffic) })
    }
}

fn in_bytes(sums: BTreeMap<(impl ToString, &Name), f64>) -> Vec<(String, String, u64)> {
    let rows = sums
        .into_iter()
        .map(|((first, second), sum)| (first.to_string(), second.to_string(), sum.round() as u64));
    rows.filter(|&(_, _, bytes)| bytes > 0).collect()
}
