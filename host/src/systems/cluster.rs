//! A live system as its dumps describe it, and the changes that its operator asks for.

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use serde::Serialize;

use crate::error::{Error, Result};
use crate::limits;
use crate::text::{counted, hint, listed, near_miss, quoted};

/// All sizes are in bytes.
#[derive(Default)]
pub(crate) struct Cluster {
    pub(super) sites: BTreeMap<String, Site>,
    /// The zones of nodes that are known but are no sites, unless they are added.
    pub(super) spare_zones: BTreeMap<String, String>,
    /// What every site must hold besides its fragments.
    pub(super) reserved: u64,
    pub(super) groups: Vec<Group>,
    /// Whether sizes are only a stand-in, so that a capacity would mean nothing.
    pub(super) lacks_sizes: bool,
    /// The resources to balance. With none, the cluster is placed by its workload alone.
    pub(super) balance: &'static [&'static str],
    pub(super) workload: Workload,
    pub notes: Vec<String>,
    pub warnings: Vec<String>,
}

#[derive(Default)]
pub(super) struct Site {
    pub zone: Option<String>,
    pub capacity: Option<u64>,
    pub state: State,
}

#[derive(Clone, Copy, Default, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub(super) enum State {
    #[default]
    Open,
    Drain,
    Down,
}

/// An index, a topic or a colocation group: fragments that are to stay spread over the sites.
#[derive(Default)]
pub(super) struct Group {
    pub fragments: Vec<Fragment>,
    /// Sites that none of them may be on.
    pub barred: Rc<BTreeSet<String>>,
}

#[derive(Default)]
pub(super) struct Fragment {
    pub name: String,
    pub size: u64,
    /// The primary is first.
    pub current: Vec<String>,
    /// Copies that it should have besides the current ones.
    pub missing: usize,
    pub forbid: Vec<String>,
}

impl Fragment {
    pub fn copies(&self) -> usize {
        self.current.len() + self.missing
    }
}

/// Bytes sent, by pairs of names.
#[derive(Default)]
pub(super) struct Workload {
    /// By site and fragment, as are `writes`.
    pub access: Vec<(String, String, u64)>,
    pub writes: Vec<(String, String, u64)>,
    /// From one fragment to another.
    pub traffic: Vec<(String, String, u64)>,
}

/// `NAME` or `NAME@ZONE`.
#[derive(Clone)]
pub(crate) struct NewSite {
    pub name: String,
    pub zone: Option<String>,
}

impl std::str::FromStr for NewSite {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let (name, zone) =
            text.rsplit_once('@').map_or((text, None), |(name, zone)| (name, Some(zone.trim())));
        if name.trim().is_empty() || zone == Some("") {
            return Err(Error::new(
                format!("{} lacks a name or a zone", quoted(text)),
                "write NAME or NAME@ZONE",
            ));
        }
        Ok(Self { name: name.trim().to_owned(), zone: zone.map(str::to_owned) })
    }
}

/// What is to be different after the plan.
#[derive(Default)]
pub(crate) struct Changes {
    pub add: Vec<NewSite>,
    pub drain: Vec<String>,
    pub capacity: Option<u64>,
}

impl Cluster {
    /// The site of this name, which is made if it is new.
    pub(super) fn site(&mut self, name: &str) -> Result<&mut Site> {
        if !self.sites.contains_key(name) {
            limits::check(self.sites.len() + 1, limits::SITES, "sites")?;
            self.sites.insert(name.to_owned(), Site::default());
        }
        Ok(self.sites.get_mut(name).expect("it was just made"))
    }

    pub(super) fn fragments(&self) -> impl Iterator<Item = &Fragment> + Clone {
        self.groups.iter().flat_map(|group| &group.fragments)
    }

    /// Warns once about all of `names`, if there are any.
    pub(super) fn warn_of(&mut self, what: &str, names: impl IntoIterator<Item: std::fmt::Display>) {
        let mut names = names.into_iter().peekable();
        if names.peek().is_some() {
            self.warnings.push(format!("{what}: {}", listed(names)));
        }
    }

    pub fn apply(&mut self, changes: &Changes) -> Result<()> {
        changes.add.iter().try_for_each(|site| self.add(site).map_err(|error| error.at("--add-site")))?;
        changes
            .drain
            .iter()
            .try_for_each(|name| self.drain(name.trim()).map_err(|error| error.at("--drain")))?;
        if self.sites.values().all(|site| site.state != State::Open) {
            return Err(Error::new(
                "no site is left to hold anything",
                "drain fewer sites, or use --add-site",
            ));
        }
        self.set_capacities(changes.capacity)?;
        self.leave_out_copies_without_a_site();
        if self.sites.values().any(|site| site.zone.is_some()) {
            let without =
                self.sites.iter().filter(|(_, site)| site.zone.is_none() && site.state == State::Open);
            let names: Vec<String> = without.map(|(name, _)| quoted(name)).collect();
            self.warn_of("these sites have no zone, so each counts as a zone of its own", names);
        }
        Ok(())
    }

    fn add(&mut self, new: &NewSite) -> Result<()> {
        let name = quoted(&new.name);
        if self.sites.contains_key(&new.name) && self.fragments().any(|held| held.current.contains(&new.name))
        {
            return Err(Error::new(format!("{name} holds data already"), "name a new site, or leave it out"));
        }
        let spare = self.spare_zones.remove(&new.name);
        let site = self.site(&new.name)?;
        match (site.zone.take().or(spare), &new.zone) {
            (Some(known), Some(given)) if known != *given => {
                let what = format!("{name} is in the zone {}, not {}", quoted(&known), quoted(given));
                return Err(Error::new(what, "leave the zone out"));
            }
            (known, given) => site.zone = known.or_else(|| given.clone()),
        }
        Ok(())
    }

    fn drain(&mut self, name: &str) -> Result<()> {
        let Some(site) = self.sites.get_mut(name) else {
            let names = || self.sites.keys().map(String::as_str);
            let help = format!("the sites are {}{}", listed(names()), hint(near_miss(name, names())));
            return Err(Error::new(format!("no site is named {}", quoted(name)), help));
        };
        if site.state == State::Open {
            site.state = State::Drain;
        }
        Ok(())
    }

    /// `given` is for the sites that have no capacity, or for all if each has one.
    fn set_capacities(&mut self, given: Option<u64>) -> Result<()> {
        if given.is_some() && self.lacks_sizes {
            let help = "add the file that has the sizes, or leave --capacity out";
            return Err(
                Error::new("the files give no sizes to set against a capacity", help).at("--capacity")
            );
        }
        let least = self.sites.values().filter_map(|site| site.capacity).min();
        let lacking = self.sites.iter().filter(|(_, site)| site.capacity.is_none());
        let lacking: Vec<String> = lacking.map(|(name, _)| quoted(name)).collect();
        if least.is_some() && !lacking.is_empty() {
            let whose = if given.is_some() { "--capacity" } else { "the smallest capacity of the others" };
            self.notes.push(format!("{whose} is taken for {}", listed(&lacking)));
        }
        let Some(capacity) = given.map(|given| given.saturating_sub(self.reserved)).or(least) else {
            return Ok(());
        };
        for site in self.sites.values_mut() {
            if site.capacity.is_none() || (given.is_some() && lacking.is_empty()) {
                site.capacity = Some(capacity);
            }
        }
        Ok(())
    }

    /// A replica that is missing because there are too few nodes would make every plan infeasible.
    fn leave_out_copies_without_a_site(&mut self) {
        let (mut short, mut count) = (Vec::new(), 0);
        for group in &mut self.groups {
            let is_usable =
                |name: &String, site: &Site| site.state == State::Open && !group.barred.contains(name);
            let mut usable = None;
            for fragment in group.fragments.iter_mut().filter(|fragment| fragment.missing > 0) {
                let usable = *usable.get_or_insert_with(|| {
                    self.sites.iter().filter(|(name, site)| is_usable(name, site)).count()
                });
                let room = usable.saturating_sub(fragment.current.len() + fragment.forbid.len());
                if fragment.missing > room {
                    count += fragment.missing - room;
                    fragment.missing = room;
                    short.push(fragment.name.clone());
                }
            }
        }
        self.warn_of(&format!("there are too few sites to restore {} of", counted(count, "replica")), short);
    }
}
