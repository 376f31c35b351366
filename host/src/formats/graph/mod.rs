//! Graphs as problems: a vertex is a fragment, and an edge a row of traffic. They are read in a stream.

pub(crate) mod arrays;
mod lines;
mod market;
mod metis;
pub(crate) mod topology;

use std::io::Read;
use std::path::Path;

use bigdecimal::RoundingMode;

use super::source::Source;
use super::store::stream;
use crate::error::{Error, Result};
use crate::model::column::Column;
use crate::model::decimal::Decimal;
use crate::model::draft::Draft;
use crate::model::flows::Flows;
use crate::model::fragments::Fragments;
use crate::model::names::Names;
use crate::model::problem::Problem;
use crate::model::value::places;
use crate::model::warning::Warning;
use lines::Lines;
use topology::Topology;

/// A file up to this size that is no graph is tried as a problem of another format, for a better error.
const SECOND_TRY_BYTES: u64 = 16 << 20;

struct Graph {
    /// A column for each weight of the vertices.
    sizes: Vec<Column>,
    traffic: Flows,
    warning: Option<Warning>,
}

impl Graph {
    /// Names the vertices from `first` on, and gives each of the draft's sites `headroom` times its share.
    fn add_to(self, draft: &mut Draft, headroom: &Decimal, first: usize) -> Result<()> {
        let (Self { sizes, traffic, warning }, sites) = (self, draft.problem.sites.len());
        (2..=sizes.len()).try_for_each(|weight| draft.resource(&format!("weight {weight}")).map(drop))?;
        let share = |column: &Column| {
            let places = places(column.iter()).unwrap_or(0).max(0);
            (column.sum() / Decimal::from(sites as u64)).with_scale_round(places, RoundingMode::Ceiling)
        };
        let capacities: Vec<_> = sizes.iter().map(|column| Some(share(column) * headroom)).collect();
        draft.problem.sites.iter_mut().for_each(|site| site.capacities.clone_from(&capacities));
        draft.problem.fragment_names = Names::numbered(first, sizes[0].len());
        (draft.problem.fragments, draft.problem.traffic) = (Fragments::of_sizes(sizes), traffic);
        draft.problem.warnings.extend(warning);
        Ok(())
    }
}

impl Problem {
    /// Reads a METIS graph or a Matrix Market file, to be placed on the sites of `topology`. `-` is standard input.
    ///
    /// Each vertex is a fragment, named `1`, `2` and so on, and each edge is one row of traffic.
    ///
    /// ```no_run
    /// use devns::{Problem, Topology};
    ///
    /// let racks = Topology::hierarchy([(4, 1), (4, 10)]).imbalance(0.05);
    /// let problem = Problem::read_graph("mesh.graph", &racks)?;
    /// # Ok::<(), devns::Error>(())
    /// ```
    pub fn read_graph(path: impl AsRef<Path>, topology: &Topology) -> Result<Self, Error> {
        let path = path.as_ref();
        if path.is_dir() {
            return Err(has_its_own_sites().at(path.display()));
        }
        let (name, reader) = stream(path)?;
        let is_small = path.metadata().is_ok_and(|found| found.is_file() && found.len() <= SECOND_TRY_BYTES);
        read(name, reader, topology).map_err(|error| {
            let is_other = is_small && Self::read(path).is_ok();
            if is_other { has_its_own_sites().at(path.display()) } else { error }
        })
    }
}

fn has_its_own_sites() -> Error {
    Error::new(
        "it is no graph, but a problem with sites of its own",
        "leave out --sites, --distances and --imbalance",
    )
}

pub(crate) fn read(name: String, reader: impl Read, topology: &Topology) -> Result<Problem> {
    let mut lines = Lines::new(name, reader)?;
    if super::is_json(&lines.head()) {
        return Err(has_its_own_sites().at(&lines.name));
    }
    let (mut draft, headroom) = (topology.draft()?, topology.headroom()?);
    let sites = draft.problem.sites.len();
    let graph = match market::banner(&lines.head()) {
        Some(banner) => market::read(&mut lines, &banner, sites),
        None => metis::read(&mut lines, sites),
    }?;
    graph.add_to(&mut draft, &headroom, 1)?;
    draft.finish().map_err(|error| error.at(&lines.name))
}

/// The error for a file that is no problem by itself, if it is a graph.
pub(super) fn lacks_sites(source: &Source) -> Option<Error> {
    let has_extension = [".graph", ".metis", ".mtx"].iter().any(|extension| source.name.ends_with(extension));
    let reads =
        || Lines::new(String::new(), source.text.as_bytes()).and_then(|mut lines| metis::read(&mut lines, 1));
    (has_extension || market::banner(&source.text).is_some() || reads().is_ok()).then(|| {
        let help =
            "add --sites with a number, a hierarchy such as 4:4 and its --distances, or a CSV of unit costs";
        Error::new("it is a graph, which has no sites", help).at(&source.name)
    })
}
