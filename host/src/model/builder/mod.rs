//! Building a problem in code, by name.

mod numeral;
mod parts;

use super::draft::Draft;
use super::problem::Problem;
use super::rules::copies::PerZone;
use crate::error::{Error, Result};
use crate::limits;
use crate::text::quoted;
pub use numeral::IntoNumber;
pub(crate) use numeral::Numeral;
use parts::owned;
pub use parts::{Fragment, Site, Spread};

/// What fragments that are kept apart may not share.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Apart {
    /// No two are on one site.
    Site,
    /// No two are in one zone. A site with no zone is a zone of its own.
    Zone,
}

/// A problem as it is stated, in any order. Nothing is checked until [`build`](Self::build), which has the rules,
/// limits and warnings of a JSON file.
///
/// ```
/// use devns::{Apart, Fragment, Options, Problem, Site};
///
/// let problem = Problem::builder()
///     .add_site(Site::new("paris").capacity(100).zone("eu"))
///     .add_site(Site::new("ohio").capacity(80).zone("us"))
///     .set_unit_cost("ohio", "paris", 0.03)
///     .add_fragment(Fragment::new("orders", 40).current("ohio"))
///     .add_fragment(Fragment::new("backup", 40))
///     .add_access("paris", "orders", 900)
///     .apart(["orders", "backup"], Apart::Zone)
///     .move_price(0.5)
///     .build()?;
/// let solution = problem.solve(&Options::default())?;
/// assert!(solution.placement().eq([("orders", "paris"), ("backup", "ohio")]));
/// assert_eq!(solution.cost().as_deref(), Some("0.6"));
/// # Ok::<(), devns::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Builder {
    sites: Vec<Site>,
    fragments: Vec<Fragment>,
    unit_costs: Vec<Pair<Option<Numeral>>>,
    access: Vec<Pair<Numeral>>,
    writes: Vec<Pair<Numeral>>,
    traffic: Vec<Pair<Numeral>>,
    apart: Vec<(Vec<String>, Apart)>,
    together: Vec<Vec<String>>,
    spread: Vec<Spread>,
    min_per_zone: Option<usize>,
    max_per_zone: Option<usize>,
    balance: Vec<(String, Numeral)>,
    move_price: Option<Numeral>,
    max_moves: Option<usize>,
    max_data_moved: Option<Numeral>,
}

/// A value for an ordered pair of names.
#[derive(Clone, Debug)]
struct Pair<T> {
    from: String,
    to: String,
    value: T,
}

impl<T> Pair<T> {
    fn new(from: impl AsRef<str>, to: impl AsRef<str>, value: T) -> Self {
        Self { from: from.as_ref().to_owned(), to: to.as_ref().to_owned(), value }
    }
}

/// Adds each pair with `add`, and places its error.
fn add_pairs<T>(pairs: &[Pair<T>], what: &str, mut add: impl FnMut(&Pair<T>) -> Result<()>) -> Result<()> {
    limits::check(pairs.len(), limits::ROWS, &format!("rows of {what}"))?;
    pairs.iter().try_for_each(|pair| {
        add(pair)
            .map_err(|error| error.at(format!("{what} from {} to {}", quoted(&pair.from), quoted(&pair.to))))
    })
}

impl Problem {
    /// Starts a problem that is stated in code.
    pub fn builder() -> Builder {
        Builder::default()
    }
}

impl Builder {
    /// Adds a site. There must be at least one.
    pub fn add_site(&mut self, site: Site) -> &mut Self {
        self.sites.push(site);
        self
    }

    /// Adds a fragment.
    pub fn add_fragment(&mut self, fragment: Fragment) -> &mut Self {
        self.fragments.push(fragment);
        self
    }

    /// The cost of sending one unit from one site to another, in that direction only. Where it is not set, it is 0
    /// within a site, 10 between two sites that name different zones, and 1 otherwise.
    pub fn set_unit_cost(
        &mut self,
        from: impl AsRef<str>,
        to: impl AsRef<str>,
        cost: impl IntoNumber,
    ) -> &mut Self {
        self.unit_costs.push(Pair::new(from, to, Some(cost.numeral())));
        self
    }

    /// Nothing may be sent from one site to another, in that direction only, unless its cost is set later.
    pub fn remove_link(&mut self, from: impl AsRef<str>, to: impl AsRef<str>) -> &mut Self {
        self.unit_costs.push(Pair::new(from, to, None));
        self
    }

    /// A site reads this much from a fragment. Amounts for the same pair add up.
    pub fn add_access(
        &mut self,
        site: impl AsRef<str>,
        fragment: impl AsRef<str>,
        amount: impl IntoNumber,
    ) -> &mut Self {
        self.access.push(Pair::new(fragment, site, amount.numeral()));
        self
    }

    /// A site writes this much to a fragment's primary, which passes it on to each other copy.
    pub fn add_writes(
        &mut self,
        site: impl AsRef<str>,
        fragment: impl AsRef<str>,
        amount: impl IntoNumber,
    ) -> &mut Self {
        self.writes.push(Pair::new(site, fragment, amount.numeral()));
        self
    }

    /// One fragment sends this much to another. Amounts for the same pair add up.
    pub fn add_traffic(
        &mut self,
        from: impl AsRef<str>,
        to: impl AsRef<str>,
        amount: impl IntoNumber,
    ) -> &mut Self {
        self.traffic.push(Pair::new(from, to, amount.numeral()));
        self
    }

    /// No two of these fragments may share a site, or a zone.
    pub fn apart(&mut self, fragments: impl IntoIterator<Item: AsRef<str>>, level: Apart) -> &mut Self {
        self.apart.push((owned(fragments).collect(), level));
        self
    }

    /// These fragments must have the same sites, and the same primary.
    pub fn together(&mut self, fragments: impl IntoIterator<Item: AsRef<str>>) -> &mut Self {
        self.together.push(owned(fragments).collect());
        self
    }

    /// Limits how many copies of a group of fragments one site holds.
    pub fn spread(&mut self, group: Spread) -> &mut Self {
        self.spread.push(group);
        self
    }

    /// The least copies of each fragment in each zone that has an open site.
    pub fn min_per_zone(&mut self, limit: usize) -> &mut Self {
        self.min_per_zone = Some(limit);
        self
    }

    /// The most copies of each fragment in one zone.
    pub fn max_per_zone(&mut self, limit: usize) -> &mut Self {
        self.max_per_zone = Some(limit);
        self
    }

    /// Asks that each open site be within `width`, such as 0.1, of its share of `"size"`, `"copies"`, `"primaries"`
    /// or a further resource. It is a goal that comes before cost, and never a reason to refuse.
    pub fn balance(&mut self, resource: impl AsRef<str>, width: impl IntoNumber) -> &mut Self {
        self.balance.push((resource.as_ref().to_owned(), width.numeral()));
        self
    }

    /// The total size that a plan may copy, stopovers included. By default there is no limit.
    pub fn max_data_moved(&mut self, limit: impl IntoNumber) -> &mut Self {
        self.max_data_moved = Some(limit.numeral());
        self
    }

    /// A move sends this times the fragment's size. By default it is 0.
    pub fn move_price(&mut self, price: impl IntoNumber) -> &mut Self {
        self.move_price = Some(price.numeral());
        self
    }

    /// The most copies that may end away from their fragments' current sites. By default there is no limit.
    pub fn max_moves(&mut self, limit: usize) -> &mut Self {
        self.max_moves = Some(limit);
        self
    }

    /// The problem, or the first thing that is wrong with it.
    pub fn build(&self) -> Result<Problem, Error> {
        limits::check_size(self.fragments.len(), self.sites.len())?;
        let mut draft = Draft::default();
        for site in &self.sites {
            site.add_to(&mut draft).map_err(|error| error.at(format!("site {}", quoted(&site.name))))?;
        }
        for fragment in &self.fragments {
            let blame = |error: Error| error.at(format!("fragment {}", quoted(&fragment.name)));
            fragment.add_to(&mut draft).map_err(blame)?;
        }
        self.add_flows(&mut draft)?;
        for (names, level) in &self.apart {
            let fragments = group(&mut draft, names, "apart")?;
            draft.add_apart(fragments, *level == Apart::Zone);
        }
        for names in &self.together {
            let fragments = group(&mut draft, names, "together")?;
            draft.problem.together.push(fragments);
        }
        let move_price = self.move_price.as_ref().map(Numeral::amount).transpose();
        draft.problem.move_price = move_price.map_err(|error| error.at("move_price"))?.unwrap_or_default();
        draft.problem.max_moves = self.max_moves;
        let max_data_moved = self.max_data_moved.as_ref().map(Numeral::amount).transpose();
        draft.problem.max_data_moved = max_data_moved.map_err(|error| error.at("max_data_moved"))?;
        self.add_copy_rules(&mut draft)?;
        draft.finish()
    }

    fn add_copy_rules(&self, draft: &mut Draft) -> Result<()> {
        self.spread.iter().try_for_each(|group| group.add_to(draft)).map_err(|error| error.at("spread"))?;
        draft.problem.per_zone = PerZone::new(self.min_per_zone, self.max_per_zone)?;
        let mut balance = Vec::new();
        let mut add =
            |(name, width): &(String, Numeral)| draft.problem.add_band(&mut balance, name, width.amount()?);
        self.balance.iter().try_for_each(&mut add).map_err(|error| error.at("balance"))?;
        draft.problem.balance = balance;
        Ok(())
    }

    fn add_flows(&self, draft: &mut Draft) -> Result<()> {
        draft.set_default_unit_costs();
        add_pairs(&self.unit_costs, "unit cost", |pair| {
            let (from, to) = (usize::from(draft.site(&pair.from)?), usize::from(draft.site(&pair.to)?));
            let cost = pair.value.as_ref().map(Numeral::amount).transpose()?;
            draft.problem.unit_costs[from * self.sites.len() + to] = cost;
            Ok(())
        })?;
        add_pairs(&self.access, "access", |pair| {
            let (fragment, site) = (draft.fragment(&pair.from)?, draft.site(&pair.to)?);
            draft.problem.add_access(fragment, site.into(), pair.value.amount()?);
            Ok(())
        })?;
        add_pairs(&self.writes, "writes", |pair| {
            let (site, fragment) = (draft.site(&pair.from)?, draft.fragment(&pair.to)?);
            draft.problem.writes.push(fragment, site.into(), &pair.value.amount()?);
            Ok(())
        })?;
        add_pairs(&self.traffic, "traffic", |pair| {
            let (from, to) = (draft.fragment(&pair.from)?, draft.fragment(&pair.to)?);
            draft.problem.add_traffic(from, to, pair.value.amount()?);
            Ok(())
        })
    }
}

fn group(draft: &mut Draft, names: &[String], rule: &str) -> Result<Vec<usize>> {
    names.iter().map(|name| draft.fragment(name).map_err(|error| error.at(rule))).collect()
}
