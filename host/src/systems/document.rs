//! A cluster as a JSON problem, with a line for each site, fragment and rule so that it is easy to edit.

use std::collections::BTreeMap;
use std::rc::Rc;

use foldhash::HashMap;
use serde::{Serialize, Serializer};

use super::cluster::{Cluster, State};
use super::spread::{PerZone, Zones};
use crate::model::decimal::{Exact, from_fixed};

/// Of the problem format.
const VERSION: usize = 1;
/// How far a site may be from its share.
const BALANCE: f64 = 0.1;
/// Moves cost their size, so the least data is moved.
const MOVE_PRICE: usize = 1;
/// A gigabyte is 10 to this power.
pub(crate) const GIGABYTE_DIGITS: i64 = 9;

/// Bytes, written as an exact number of gigabytes.
struct Gigabytes(u64);

impl Serialize for Gigabytes {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        Exact(&from_fixed(self.0, GIGABYTE_DIGITS)).serialize(serializer)
    }
}

#[derive(Serialize)]
struct SiteRow<'a> {
    name: &'a str,
    #[serde(skip_serializing_if = "Option::is_none")]
    zone: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    capacity: Option<Gigabytes>,
    #[serde(skip_serializing_if = "Option::is_none")]
    state: Option<State>,
}

#[derive(Serialize)]
struct FragmentRow<'a> {
    name: &'a str,
    size: Gigabytes,
    #[serde(skip_serializing_if = "Option::is_none")]
    copies: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    current: Option<Current<'a>>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    forbid: Vec<&'a String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    max_per_zone: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    min_per_zone: Option<usize>,
}

#[derive(Serialize)]
#[serde(untagged)]
enum Current<'a> {
    One(&'a str),
    Copies(&'a [String]),
}

#[derive(Serialize)]
struct SpreadRow<'a> {
    max_per_site: usize,
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    except: BTreeMap<&'a str, usize>,
    fragments: Vec<&'a str>,
}

#[derive(Serialize)]
struct SiteAmount<'a> {
    site: &'a str,
    fragment: &'a str,
    amount: Gigabytes,
}

#[derive(Serialize)]
struct Transfer<'a> {
    from: &'a str,
    to: &'a str,
    amount: Gigabytes,
}

/// A JSON object that is not closed yet.
struct Document(String);

impl Document {
    fn json(&mut self, value: impl Serialize) {
        self.0 += &serde_json::to_string(&value).expect("these types have only text keys");
    }

    fn value(&mut self, key: &str, value: impl Serialize) {
        self.0 += &format!(",\n  \"{key}\": ");
        self.json(value);
    }

    /// A list without rows is left out.
    fn list(&mut self, key: &str, rows: impl IntoIterator<Item: Serialize>) {
        let (opening, mut is_empty) = (format!(",\n  \"{key}\": [\n    "), true);
        for row in rows {
            self.0 += if is_empty { &opening } else { ",\n    " };
            self.json(row);
            is_empty = false;
        }
        self.0 += if is_empty { "" } else { "\n  ]" };
    }
}

impl Cluster {
    pub fn to_json(&self) -> String {
        let mut zones = HashMap::default();
        let mut per_zone: HashMap<_, PerZone> = HashMap::default();
        // Groups that are barred from the same sites share one set of them.
        for group in &self.groups {
            let key = Rc::as_ptr(&group.barred);
            let zones = zones.entry(key).or_insert_with(|| Zones::new(self, &group.barred));
            for copies in group.fragments.iter().map(|fragment| fragment.copies()) {
                per_zone.entry((key, copies)).or_insert_with(|| zones.per_zone(copies));
            }
        }
        let usual_most = per_zone.values().filter(|limits| limits.most_binds).map(|limits| limits.most).min();
        let is_balanced = !self.balance.is_empty();

        let mut document = Document(format!("{{\n  \"version\": {VERSION}"));
        document.value("size_unit", "GB");
        if is_balanced {
            document.value("move_price", MOVE_PRICE);
            document.value("balance", BTreeMap::from_iter(self.balance.iter().map(|name| (name, BALANCE))));
        }
        usual_most.inspect(|most| document.value("max_per_zone", most));
        document.list("sites", self.site_rows());
        // Elasticsearch and Kafka fill a new replica from the primary, whichever replica it replaces. So a move within
        // a zone saves nothing, and the default cost between zones would only make the plan copy more.
        if is_balanced && self.sites.values().any(|site| site.zone.is_some()) {
            let sites = 0..self.sites.len();
            let row = |from: usize| Vec::from_iter(sites.clone().map(|to| u8::from(from != to)));
            document.list("unit_cost", sites.clone().map(row));
        }
        let fragments =
            self.groups.iter().flat_map(|group| group.fragments.iter().map(move |one| (group, one)));
        document.list(
            "fragments",
            fragments.map(|(group, fragment)| {
                let limits = per_zone[&(Rc::as_ptr(&group.barred), fragment.copies())];
                FragmentRow {
                    name: &fragment.name,
                    size: Gigabytes(fragment.size),
                    copies: (fragment.missing > 0).then(|| fragment.copies()),
                    current: match &fragment.current[..] {
                        [] => None,
                        [only] if !is_balanced => Some(Current::One(only)),
                        sites => Some(Current::Copies(sites)),
                    },
                    forbid: group.barred.iter().chain(&fragment.forbid).collect(),
                    max_per_zone: usual_most.filter(|&usual| limits.most > usual).and(Some(limits.most)),
                    min_per_zone: limits.least,
                }
            }),
        );
        document.list(
            "spread",
            self.groups.iter().filter(|_| is_balanced).filter_map(|group| {
                let limits = zones[&Rc::as_ptr(&group.barred)].per_site(group)?;
                let fragments = group.fragments.iter().map(|fragment| fragment.name.as_str()).collect();
                Some(SpreadRow { max_per_site: limits.most, except: limits.except, fragments })
            }),
        );
        for (key, rows) in [("access", &self.workload.access), ("writes", &self.workload.writes)] {
            let rows = rows.iter();
            document.list(
                key,
                rows.map(|(site, fragment, sent)| SiteAmount { site, fragment, amount: Gigabytes(*sent) }),
            );
        }
        let traffic = self.workload.traffic.iter();
        document
            .list("traffic", traffic.map(|(from, to, sent)| Transfer { from, to, amount: Gigabytes(*sent) }));
        document.0 + "\n}\n"
    }

    /// Shorter names come first, which puts 9 before 10.
    fn site_rows(&self) -> Vec<SiteRow<'_>> {
        let mut rows = Vec::from_iter(self.sites.iter().map(|(name, site)| SiteRow {
            name,
            zone: site.zone.as_deref(),
            capacity: site.capacity.map(Gigabytes),
            state: (site.state != State::Open).then_some(site.state),
        }));
        rows.sort_by_key(|row| row.name.len());
        rows
    }
}
