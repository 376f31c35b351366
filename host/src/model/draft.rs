//! A problem while it is put together. The readers and the builder share its checks, defaults and warnings.

use std::collections::BTreeMap;

use super::balance::Measure;
use super::decimal::{Decimal, Signed};
use super::fragments::SiteRules;
use super::names::Lookup;
use super::problem::{ApartGroup, Problem, Site, State};
use super::rules::copies::{Copies, PerZone};
use super::rules::spread::Spread;
use super::warning::{SHOWN, Warning, WarningKind};
use crate::error::{Error, Result};
use crate::limits;
use crate::text::{counted, hint, listed, near_miss, quoted};

/// The unit costs where none are given.
const COST_WITHIN_SITE: u32 = 0;
const COST_BETWEEN_SITES: u32 = 1;
const COST_BETWEEN_ZONES: u32 = 10;

/// A site or fragment is first named, and then added with the rest of what is known of it.
#[derive(Default)]
pub(crate) struct Draft {
    pub problem: Problem,
    pub lookup: Lookup,
    /// The current sites that are not among the sites, with the number of fragments on each.
    unknown_sites: BTreeMap<String, usize>,
    /// The fragments whose current sites are all down.
    lost: Vec<usize>,
}

/// What is stated of one fragment's copies. The default is a new fragment with one.
#[derive(Default)]
pub(crate) struct StatedCopies {
    /// The least and the most, from [`range`](super::rules::copies::range).
    pub wanted: Option<(u16, u16)>,
    pub per_zone: PerZone,
    /// `current` is written as a list, however short.
    pub has_list: bool,
    /// Each name in `current`, as its site if it has one. See [`Draft::add_current`].
    pub current: Vec<Option<u16>>,
}

/// `text` is the number as it was written.
pub(crate) fn non_negative(number: Decimal, text: &str) -> Result<Decimal> {
    if number.is_negative() {
        return Err(Error::new(format!("{} is negative", quoted(text)), "this number must be 0 or more"));
    }
    Ok(number)
}

/// Sorts numbers by the site, fragment or resource that each is for. `blame` places the error for a repeat.
pub(crate) fn in_order<K: Ord + Copy, P>(
    mut entries: Vec<(K, Decimal, P)>,
    blame: impl FnOnce(&P, Error) -> Error,
) -> Result<Vec<(K, Decimal)>> {
    entries.sort_by_key(|entry| entry.0);
    if let Some(twice) = entries.windows(2).find(|pair| pair[0].0 == pair[1].0) {
        return Err(blame(&twice[1].2, Error::new("this name is here twice", "keep one of the two")));
    }
    Ok(entries.into_iter().map(|(key, number, _)| (key, number)).collect())
}

impl Draft {
    pub fn warn(&mut self, kind: WarningKind, text: String) {
        self.problem.warnings.push(Warning::new(kind, text));
    }

    pub fn site(&mut self, name: &str) -> Result<u16> {
        self.lookup.site(&self.problem, name)
    }

    pub fn fragment(&mut self, name: &str) -> Result<usize> {
        self.lookup.fragment(&self.problem, name)
    }

    /// Adds a current site of the fragment that was named last.
    ///
    /// A blank name is no site. Neither is an unknown one, which may have been retired, but that gets a warning.
    pub fn add_current(&mut self, copies: &mut StatedCopies, name: &str) -> Result<()> {
        if name.trim().is_empty() {
            return Ok(());
        }
        self.problem.has_today = true;
        let site = self.lookup.site_if_known(&self.problem, name);
        if site.is_none() {
            *self.unknown_sites.entry(name.to_owned()).or_default() += 1;
        } else if copies.current.contains(&site) {
            let fragment = quoted(self.problem.fragment(self.problem.fragments.len()));
            let what = format!("{fragment} has the current site {} twice", quoted(name));
            return Err(Error::new(what, "a fragment's copies are on different sites, so name each once"));
        }
        copies.current.push(site);
        limits::check(copies.current.len(), limits::SITES, "current sites")
    }

    /// The number of a resource, which is added if it is new. Size is number 0.
    pub fn resource(&mut self, name: &str) -> Result<usize> {
        if name.trim() == "size" {
            let help = "give it as \"size\" or \"capacity\" instead";
            return Err(Error::new("size is not a further resource", help));
        }
        let names = &mut self.problem.resource_names;
        let number = names.get(name).map_or_else(|| names.add(name, "resource"), Ok)? + 1;
        limits::check(number + 1, limits::RESOURCES, "resources")?;
        Ok(number)
    }

    pub fn name_site(&mut self, name: &str) -> Result<usize> {
        self.problem.site_names.add(name, "site")
    }

    pub fn name_fragment(&mut self, name: &str) -> Result<usize> {
        self.problem.fragment_names.add(name, "fragment")
    }

    /// `further` is in order of the resources' numbers.
    pub fn add_site(
        &mut self,
        capacity: Option<Decimal>,
        further: impl IntoIterator<Item = (usize, Option<Decimal>)>,
        zone: &str,
        state: State,
    ) {
        let mut capacities = vec![capacity];
        for (resource, capacity) in further {
            capacities.resize(resource, None);
            capacities.push(capacity);
        }
        let zone = Some(zone.trim().to_owned()).filter(|zone| !zone.is_empty());
        self.problem.sites.push(Site { capacities, zone, state });
    }

    /// `further` is in order of the resources' numbers.
    pub fn add_fragment(
        &mut self,
        size: Decimal,
        further: Vec<(usize, Decimal)>,
        stated: StatedCopies,
        mut rules: SiteRules,
    ) {
        rules.allow.iter_mut().chain([&mut rules.forbid]).for_each(|sites| sites.sort_unstable());
        let is_live = |&site: &u16| self.problem.sites[usize::from(site)].state != State::Down;
        let known = || stated.current.iter().flatten().copied();
        let homes: Vec<u16> = known().filter(is_live).collect();
        if homes.is_empty() && known().next().is_some() {
            self.lost.push(self.problem.fragments.len());
        }
        let named = stated.current.len().max(1) as u16;
        let (least, most) = stated.wanted.unwrap_or((named, named));
        let is_listed = stated.wanted.is_some() || stated.has_list || named > 1;
        let copies = Copies { least, most, per_zone: stated.per_zone, is_listed };
        self.problem.fragments.push(&size, &further, &homes, copies, rules);
    }

    pub fn set_default_unit_costs(&mut self) {
        let sites = &self.problem.sites;
        let cost = |from: usize, to: usize| match (&sites[from].zone, &sites[to].zone) {
            _ if from == to => COST_WITHIN_SITE,
            (Some(one), Some(other)) if one != other => COST_BETWEEN_ZONES,
            _ => COST_BETWEEN_SITES,
        };
        let n = sites.len();
        self.problem.unit_costs = (0..n * n).map(|cell| Some(cost(cell / n, cell % n).into())).collect();
    }

    pub fn add_apart(&mut self, mut fragments: Vec<usize>, by_zone: bool) {
        fragments.sort_unstable();
        fragments.dedup();
        if fragments.len() > 1 {
            self.problem.apart.push(ApartGroup { fragments, by_zone });
        }
    }

    /// `except` is in any order.
    pub fn add_spread(
        &mut self,
        mut fragments: Vec<usize>,
        max_per_site: usize,
        mut except: Vec<(u16, usize)>,
    ) -> Result<()> {
        fragments.sort_unstable();
        fragments.dedup();
        except.sort_unstable();
        if let Some(twice) = except.windows(2).find(|pair| pair[0].0 == pair[1].0) {
            let what = format!("the site {} is here twice", quoted(self.problem.site(twice[0].0)));
            return Err(Error::new(what, "keep one of the two"));
        }
        self.problem.spread.push(Spread { fragments, max_per_site, except });
        Ok(())
    }

    /// Checks what only the whole problem shows.
    pub fn finish(mut self) -> Result<Problem> {
        limits::check_size(self.problem.fragments.len(), self.problem.sites.len())?;
        let pairs = self.problem.apart.iter().map(|group| group.fragments.len().saturating_pow(2) / 2);
        let pairs = pairs.fold(0, usize::saturating_add);
        limits::check(pairs, limits::APART_PAIRS, "pairs of fragments to keep apart")?;
        let warnings = [
            self.lookup.warnings(&self.problem),
            self.unknown_sites(),
            self.lost_fragments(),
            self.unlimited_resources(),
        ];
        self.problem.warnings.extend(warnings.into_iter().flatten());
        Ok(self.problem)
    }

    fn unknown_sites(&self) -> Vec<Warning> {
        let warning = |(name, &count): (&String, &usize)| {
            let (fragments, hint) =
                (counted(count, "fragment"), hint(self.problem.site_names.near_miss(name)));
            let outcome = match self.problem.fragments.has_several_copies() {
                true => format!("the copies of {fragments} there will be made again"),
                false => format!("{fragments} will be placed as new"),
            };
            let text = format!("the current site {} is not a site, so {outcome}{hint}", quoted(name));
            Warning::new(WarningKind::UnknownCurrentSite, text).with_sites([name])
        };
        let hidden = self.unknown_sites.len().saturating_sub(SHOWN);
        let more = (hidden > 0).then(|| {
            let text = format!("{hidden} more current sites are not sites either");
            Warning::new(WarningKind::UnknownCurrentSite, text)
                .with_sites(self.unknown_sites.keys().skip(SHOWN))
        });
        self.unknown_sites.iter().take(SHOWN).map(warning).chain(more).collect()
    }

    fn lost_fragments(&self) -> Vec<Warning> {
        let names = || self.lost.iter().map(|&j| self.problem.fragment(j));
        let (is, its) = if self.lost.len() == 1 { ("is", "its") } else { ("are", "their") };
        let text = format!(
            "{} {is} lost, as all {its} current sites are down, and {is} placed as new; restore {its} data from a backup",
            listed(names())
        );
        Vec::from_iter(
            (!self.lost.is_empty()).then(|| Warning::new(WarningKind::Lost, text).with_fragments(names())),
        )
    }

    fn unlimited_resources(&self) -> Vec<Warning> {
        let problem = &self.problem;
        let is_balanced = |r: usize| problem.balance.iter().any(|band| band.0 == Measure::Resource(r));
        let is_unlimited = |&r: &usize| {
            !is_balanced(r) && (0..problem.sites.len()).all(|s| problem.capacity(s, r).is_none())
        };
        let warning = |name: &str| {
            let hint = hint(near_miss(name, problem.resource_names.iter().filter(|&other| other != name)));
            let text = format!("no site limits the resource {}{hint}", quoted(name));
            Warning::new(WarningKind::UnlimitedResource, text)
        };
        (1..problem.resources()).filter(is_unlimited).map(|r| warning(problem.resource(r))).collect()
    }
}
