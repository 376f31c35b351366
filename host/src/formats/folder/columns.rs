//! The columns of each table, and the words that other tools use for them.

use crate::formats::units::Unit;
use crate::text::nearly_spells;

pub(super) struct Column {
    pub name: &'static str,
    /// What else it may be called, the likeliest first.
    words: &'static [&'static str],
    pub is_required: bool,
    /// It holds the table's sizes or amounts, and its heading may give their unit.
    pub is_quantity: bool,
}

const fn optional(name: &'static str, words: &'static [&'static str]) -> Column {
    Column { name, words, is_required: false, is_quantity: false }
}

const fn required(name: &'static str, words: &'static [&'static str]) -> Column {
    Column { is_required: true, ..optional(name, words) }
}

const fn quantity(column: Column) -> Column {
    Column { is_quantity: true, ..column }
}

pub(super) const CAPACITY: &str = "capacity";
pub(super) const SIZE: &str = "size";
const COPIES: &str = "copies";
const MIN_PER_ZONE: &str = "min_per_zone";
const MAX_PER_ZONE: &str = "max_per_zone";

const SITE_WORDS: &[&str] = &["site", "node", "host", "broker", "server"];
const FRAGMENT_WORDS: &[&str] = &["fragment", "shard", "partition", "table"];
const AMOUNT: Column = quantity(required("amount", &["weight", "volume", "bytes", "count", "value"]));

pub(super) const SITES: [Column; 4] = [
    required("name", SITE_WORDS),
    quantity(optional(
        CAPACITY,
        &["total_capacity", "max_capacity", "disk_total", "disk", "storage", "size"],
    )),
    optional("zone", &["rack", "az", "availability_zone"]),
    optional("state", &[]),
];

pub(super) const FRAGMENTS: [Column; 12] = [
    required("name", FRAGMENT_WORDS),
    quantity(required(SIZE, &["bytes", "store", "disk", "storage", "weight"])),
    optional(COPIES, &["replicas", "replication_factor"]),
    optional(MIN_PER_ZONE, &[]),
    optional(MAX_PER_ZONE, &[]),
    optional("current", SITE_WORDS),
    optional("pin", &[]),
    optional("allow", &[]),
    optional("forbid", &[]),
    optional("apart", &[]),
    optional("apart_zone", &[]),
    optional("together", &[]),
];

pub(super) const SITE_ROWS: [Column; 3] =
    [required("fragment", FRAGMENT_WORDS), required("site", SITE_WORDS), AMOUNT];

pub(super) const TRAFFIC: [Column; 3] =
    [required("from", &["source", "src"]), required("to", &["target", "destination", "dst"]), AMOUNT];

/// Whether a column that both sites and fragments have may be a resource.
pub(super) fn may_be_resource(heading: &str) -> bool {
    /// It numbers rows rather than measuring them.
    const KEY: &str = "id";
    /// Users have folders from before there were copies, in which these may be resources.
    const LATER: [&str; 3] = [COPIES, MIN_PER_ZONE, MAX_PER_ZONE];
    let is_ours = SITES.iter().chain(&FRAGMENTS).any(|column| column.name == heading);
    !["", KEY].contains(&heading) && (!is_ours || LATER.contains(&heading))
}

/// How well a heading names a column.
#[derive(Clone, Copy)]
pub(super) struct Match {
    /// 0 for the column's own name; lower is better.
    pub rank: usize,
    pub unit: Option<Unit>,
}

fn words(heading: &str) -> Vec<&str> {
    heading.split(['_', '.', '(', ')', '[', ']']).filter(|word| !word.is_empty()).collect()
}

impl Column {
    /// Besides its name and its other words, `node_name` and `broker_id` match, and for a quantity `size_(gb)`.
    pub fn matches(&self, heading: &str) -> Option<Match> {
        if heading == self.name {
            return Some(Match { rank: 0, unit: None });
        }
        let all = words(heading);
        let (core, unit) = match &all[..] {
            [_] => (&all[..], None),
            [core @ .., "in", last] | [core @ .., last]
                if self.is_quantity && Unit::named(last).is_some() =>
            {
                (core, Unit::named(last))
            }
            [core @ .., "name" | "id"] if !self.is_quantity => (core, None),
            all => (all, None),
        };
        let name = core.join("_");
        let place = [self.name].iter().chain(self.words).position(|&word| word == name)?;
        Some(Match { rank: 2 * place + 1 + usize::from(core.len() < all.len()), unit })
    }

    /// Whether a heading that names no column must have been meant for this one.
    pub fn is_misspelt_as(&self, heading: &str) -> bool {
        /// Shorter words are too like others for a slip to be told.
        const LONG_WORD: usize = 8;
        let long_words = self.words.iter().filter(|word| word.len() >= LONG_WORD);
        let is_capacity = |word: &&str| nearly_spells(word, CAPACITY) || *word == "capacities";
        [self.name].iter().chain(long_words).any(|word| nearly_spells(heading, word))
            || (self.name == CAPACITY && words(heading).iter().any(is_capacity))
    }
}
