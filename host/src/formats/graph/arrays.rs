//! Graphs that are held in memory.

use super::Graph;
use super::topology::Topology;
use crate::error::{Error, Result};
use crate::formats::floats::Grid;
use crate::limits;
use crate::model::column::Column;
use crate::model::flows::Flows;
use crate::model::fragments::SiteRules;
use crate::model::problem::Problem;
use crate::model::solution::Solution;
use crate::text::counted;

/// A graph as a sparse matrix holds it, for [`Problem::from_graph`]. Vertices and sites are counted from 0.
///
/// The numbers of each array are taken to 15 digits of its largest.
#[derive(Clone, Debug)]
#[must_use]
pub struct GraphArrays<'a> {
    vertices: usize,
    from: &'a [u32],
    to: &'a [u32],
    amounts: &'a [f64],
    weights: Vec<&'a [f64]>,
    pins: &'a [(usize, usize)],
}

impl<'a> GraphArrays<'a> {
    /// Edge `k` sends `amounts[k]` from `from[k]` to `to[k]`. Repeated edges add up, and a loop is traffic within a site.
    pub fn new(vertices: usize, from: &'a [u32], to: &'a [u32], amounts: &'a [f64]) -> Self {
        Self { vertices, from, to, amounts, weights: Vec::new(), pins: &[] }
    }

    /// Adds a weight for each vertex. The first are sizes, which are otherwise 1, and further ones are resources.
    pub fn weights(mut self, weights: &'a [f64]) -> Self {
        self.weights.push(weights);
        self
    }

    /// Vertices, each with the site that it must be on.
    pub fn pins(self, pins: &'a [(usize, usize)]) -> Self {
        Self { pins, ..self }
    }

    fn traffic(&self) -> Result<Flows> {
        let edges = self.amounts.len();
        limits::check(edges, limits::ROWS, "edges")?;
        check_length(self.from.len(), edges, "edge").and(check_length(self.to.len(), edges, "edge"))?;
        let place = |edge: usize| format!("the edge from {} to {}", self.from[edge], self.to[edge]);
        let (grid, mut traffic) = (Grid::of(self.amounts, place)?, Flows::with_capacity(edges));
        for (edge, &amount) in self.amounts.iter().enumerate() {
            let (from, to) = (self.from[edge] as usize, self.to[edge] as usize);
            check_index(from.max(to), self.vertices, "vertex").map_err(|error| error.at(place(edge)))?;
            grid.with(amount, |amount| traffic.push(from, to, amount));
        }
        Ok(traffic)
    }

    fn sizes(&self) -> Result<Vec<Column>> {
        if self.weights.is_empty() {
            return Ok(vec![Column::repeated(1, self.vertices)]);
        }
        let column = |weights: &&[f64]| {
            check_length(weights.len(), self.vertices, "vertex")?;
            let grid = Grid::of(weights, |vertex| format!("the size of vertex {vertex}"))?;
            let mut column = Column::default();
            weights.iter().for_each(|&weight| grid.with(weight, |weight| column.push(weight)));
            Ok(column)
        };
        self.weights.iter().map(column).collect()
    }

    fn sorted_pins(&self, sites: usize) -> Result<Vec<(usize, usize)>> {
        let mut pins = self.pins.to_vec();
        pins.sort_unstable();
        for &(vertex, site) in &pins {
            check_index(vertex, self.vertices, "vertex").and(check_index(site, sites, "site"))?;
        }
        match pins.windows(2).find(|pair| pair[0].0 == pair[1].0) {
            Some(twice) => {
                Err(Error::new(format!("vertex {} is here twice", twice[0].0), "keep one of the two"))
            }
            None => Ok(pins),
        }
    }
}

fn check_length(found: usize, wanted: usize, each: &str) -> Result<()> {
    if found != wanted {
        let what = format!("an array has {}, not {wanted}", counted(found, "number"));
        return Err(Error::new(what, format!("give one for each {each}")));
    }
    Ok(())
}

fn check_index(index: usize, count: usize, what: &str) -> Result<()> {
    if index >= count {
        return Err(Error::new(
            format!("there is no {what} {index}"),
            format!("count from 0 to below {count}"),
        ));
    }
    Ok(())
}

impl Problem {
    /// As [`read_graph`](Self::read_graph), for a graph in memory. Its fragments are named `0`, `1` and so on.
    ///
    /// ```
    /// use devns::{GraphArrays, Options, Problem, Topology};
    ///
    /// let path = GraphArrays::new(4, &[0, 1, 2], &[1, 2, 3], &[5.0, 0.1, 5.0]).pins(&[(0, 1)]);
    /// let problem = Problem::from_graph(&path, &Topology::matrix([0.0, 7.0, 3.0, 0.0]))?;
    /// let solution = problem.solve(&Options::default())?;
    /// assert_eq!(solution.site_numbers(), Some(vec![1, 1, 0, 0]));
    /// assert_eq!(solution.cost().as_deref(), Some("0.3"));
    /// # Ok::<(), devns::Error>(())
    /// ```
    pub fn from_graph(graph: &GraphArrays<'_>, topology: &Topology) -> Result<Self, Error> {
        let (mut draft, headroom) = (topology.draft()?, topology.headroom()?);
        let sites = draft.problem.sites.len();
        limits::check_size(graph.vertices, sites)?;
        Graph { sizes: graph.sizes()?, traffic: graph.traffic()?, warning: None }
            .add_to(&mut draft, &headroom, 0)?;
        for (vertex, site) in graph.sorted_pins(sites).map_err(|error| error.at("the pins"))? {
            draft
                .problem
                .fragments
                .set_rules(vertex, SiteRules { pin: Some(site as u16), ..SiteRules::default() });
        }
        draft.finish()
    }
}

impl Solution<'_> {
    /// Each fragment's primary as a place in the problem's list of sites, if all are placed.
    pub fn site_numbers(&self) -> Option<Vec<usize>> {
        Some(self.best.as_ref()?.layout.primaries()?.into_iter().map(usize::from).collect())
    }
}
