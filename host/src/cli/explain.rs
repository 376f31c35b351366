//! `devns explain`.

use serde::Serialize;

use super::PlacedArgs;
use super::terminal::{print, warn};
use crate::Problem;
use crate::error::{Error, Result};
use crate::formats::write::{RESULT_VERSION, json};
use crate::model::decimal::{Decimal, Exact, Signed, plain};
use crate::model::explain::{Alternative, Group};
use crate::model::names::Lookup;
use crate::text::{columns, listed, printable, quoted};

/// Of a fragment with more copies, only the primary is explained unless another is asked for.
const COPIES_SHOWN: usize = 5;
/// The significant digits of a change of imbalance in the table.
const IMBALANCE_DIGITS: u64 = 3;

#[derive(clap::Args)]
pub(super) struct Args {
    #[command(flatten)]
    placed: PlacedArgs,
    /// The fragment's name
    fragment: String,
    /// Explain only its copy on this site [default: each of up to five copies, or else the primary]
    #[arg(long, value_name = "SITE")]
    copy: Option<String>,
    /// Print the sites as JSON
    #[arg(long)]
    json: bool,
}

#[derive(Serialize)]
struct Explanation<'a> {
    version: usize,
    fragment: &'a str,
    together_with: Vec<&'a str>,
    cost: Exact<'a>,
    /// The first copy that is explained.
    #[serde(flatten)]
    first: CopyEntry<'a>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    other_copies: Vec<CopyEntry<'a>>,
}

#[derive(Serialize)]
struct CopyEntry<'a> {
    site: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    serves: Option<&'a [&'a str]>,
    sites: Vec<Entry<'a>>,
}

#[derive(Serialize)]
struct Entry<'a> {
    site: Option<&'a str>,
    cost: Option<Exact<'a>>,
    change: Option<Exact<'a>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    imbalance_change: Option<Exact<'a>>,
    barred_by: Vec<String>,
}

/// One copy, or with no site, one that is missing.
struct Explained<'a> {
    problem: &'a Problem,
    held: &'a [u16],
    site: Option<u16>,
    /// The sites that read from it, if the fragment states copies.
    serves: Option<Vec<&'a str>>,
    /// Each with the placement's cost.
    alternatives: Vec<(Alternative<'a>, Option<Decimal>)>,
}

impl Args {
    pub fn run(self) -> Result<()> {
        let (problem, layout) = self.placed.read()?;
        let mut lookup = Lookup::default();
        let fragment = lookup.fragment(&problem, &self.fragment)?;
        let (name, held, cost) = (problem.fragment(fragment), &layout[fragment], problem.cost(&layout));
        let (copies, group) = (problem.fragments.copies(fragment), Group::new(&problem, &layout, fragment));
        let names = |sites: &[u16]| listed(sites.iter().map(|&site| problem.site(site)));
        let slots = match self.copy.as_ref().map(|site| lookup.site(&problem, site)).transpose()? {
            Some(site) => {
                let what = || format!("{} has no copy on {}", quoted(name), quoted(problem.site(site)));
                let slot = held.iter().position(|&held| held == site);
                slot.map(|slot| slot..slot + 1)
                    .ok_or_else(|| Error::new(what(), format!("choose from {}", names(held))))?
            }
            None if held.len() > COPIES_SHOWN => 0..1,
            None => 0..held.len() + usize::from(held.len() < copies.most.into()),
        };
        warn(&lookup.warnings(&problem));
        let explain = |slot: usize| {
            let site = held.get(slot).copied();
            let serves = site
                .filter(|_| copies.is_listed)
                .map(|site| group.readers(site).into_iter().map(|s| problem.site(s)).collect());
            let alternatives = group.alternatives(slot).into_iter().map(|other| {
                let total = other.change.as_ref().map(|change| &cost + change);
                (other, total)
            });
            Explained { problem: &problem, held, site, serves, alternatives: alternatives.collect() }
        };
        let explained: Vec<Explained<'_>> = slots.map(explain).collect();
        let others: Vec<&str> =
            group.members.iter().filter(|&&j| j != fragment).map(|&j| problem.fragment(j)).collect();
        if self.json {
            let (first, other_copies) =
                (explained[0].entry(), explained[1..].iter().map(Explained::entry).collect());
            let (version, cost) = (RESULT_VERSION, Exact(&cost));
            return print(&json(&Explanation {
                version,
                fragment: name,
                together_with: others,
                cost,
                first,
                other_copies,
            }));
        }
        let with = if others.is_empty() {
            String::new()
        } else {
            format!(" It moves together with {}.", listed(others))
        };
        let place = if held.is_empty() { "no site".to_owned() } else { names(held) };
        let mut text =
            printable(&format!("{name} is on {place}, and the placement costs {}.{with}", plain(&cost)))
                + "\n";
        for copy in &explained {
            if copies.is_listed {
                text += &format!("\n{}\n", printable(&copy.heading()));
            }
            text += &format!("\n{}", copy.table());
        }
        print(&text)
    }
}

impl Explained<'_> {
    fn entry(&self) -> CopyEntry<'_> {
        let name = |site: Option<u16>| site.map(|site| self.problem.site(site));
        let sites = self.alternatives.iter().map(|(other, total)| Entry {
            site: name(other.site),
            cost: total.as_ref().map(Exact),
            change: other.change.as_ref().map(Exact),
            imbalance_change: other.imbalance.as_ref().map(Exact),
            barred_by: other.objections.iter().map(ToString::to_string).collect(),
        });
        CopyEntry { site: name(self.site), serves: self.serves.as_deref(), sites: sites.collect() }
    }

    fn heading(&self) -> String {
        let Some(site) = self.site else { return "One more copy:".to_owned() };
        let role = if self.held[0] == site { "primary" } else { "copy" };
        let readers = self.serves.as_ref().filter(|readers| !readers.is_empty());
        let read = readers.map_or(String::new(), |readers| format!(", which is read by {}", listed(readers)));
        format!("The {role} on {}{read}:", self.problem.site(site))
    }

    fn table(&self) -> String {
        let signed =
            |change: &Decimal| format!("{}{}", if change.is_positive() { "+" } else { "" }, plain(change));
        let rows =
            self.alternatives.iter().map(|(Alternative { site, change, imbalance, objections }, total)| {
                let note = match site {
                    _ if *site == self.site => Some("it is here"),
                    Some(site) if self.held.contains(site) => Some("the copy there becomes the primary"),
                    _ => None,
                };
                let notes: Vec<String> = note
                    .map(str::to_owned)
                    .into_iter()
                    .chain(objections.iter().map(ToString::to_string))
                    .collect();
                let site = site.map_or("(dropped)", |site| self.problem.site(site)).to_owned();
                let costs =
                    [total.as_ref().map(plain), change.as_ref().map(signed)].map(Option::unwrap_or_default);
                let imbalance = imbalance.as_ref().map(|change| signed(&change.with_prec(IMBALANCE_DIGITS)));
                [site].into_iter().chain(costs).chain(imbalance).chain([notes.join("; ")]).collect()
            });
        let imbalance = (!self.problem.balance.is_empty()).then_some("imbalance");
        let header = ["site", "cost", "change"].into_iter().chain(imbalance).chain(["what bars it"]);
        columns([header.map(str::to_owned).collect()].into_iter().chain(rows))
    }
}
