//! Problems from files, text and arrays, and their solving.

use std::ops::ControlFlow;
use std::path::PathBuf;
use std::sync::Arc;

use devns::{GraphArrays, Solution};
use pyo3::buffer::PyBuffer;
use pyo3::prelude::*;

use crate::arguments::{Argument, count, number};
use crate::options::{Options, Overrides};
use crate::solution::{Assignment, Details};
use crate::worker;

#[pyclass(frozen, from_py_object, module = "devns._native")]
#[derive(Clone)]
pub struct Topology(devns::Topology);

#[pymethods]
impl Topology {
    #[staticmethod]
    fn hierarchy(
        levels: Vec<(Bound<'_, PyAny>, Bound<'_, PyAny>)>,
        imbalance: Argument<'_, '_>,
    ) -> PyResult<Self> {
        let level =
            |(parts, distance): &(_, _)| Ok((count("sites", parts, 1)?, number("distances", distance)?));
        let levels = levels.iter().map(level).collect::<PyResult<Vec<_>>>()?;
        Ok(Self(devns::Topology::hierarchy(levels).imbalance(number("imbalance", imbalance)?)))
    }

    #[staticmethod]
    fn matrix(py: Python<'_>, unit_costs: PyBuffer<f64>, imbalance: Argument<'_, '_>) -> PyResult<Self> {
        Ok(Self(devns::Topology::matrix(unit_costs.to_vec(py)?).imbalance(number("imbalance", imbalance)?)))
    }
}

#[pyclass(frozen, module = "devns._native")]
pub struct Problem(Arc<devns::Problem>);

impl Problem {
    fn new(
        py: Python<'_>,
        read: impl FnOnce() -> Result<devns::Problem, devns::Error> + Send + 'static,
    ) -> PyResult<Self> {
        worker::run(py, None, |_| read()).map(|problem| Self(Arc::new(problem)))
    }

    fn solve_for<T: Send + 'static>(
        &self,
        py: Python<'_>,
        options: &Options,
        on_progress: Option<Argument<'_, '_>>,
        extract: impl FnOnce(&Solution<'_>) -> T + Send + 'static,
    ) -> PyResult<T> {
        let (problem, options) = (Arc::clone(&self.0), options.0.clone());
        worker::run(py, on_progress, move |caller| {
            let solution = problem.solve_with(&options.stop_on(Arc::clone(&caller.stop)), |progress| {
                caller.report(progress);
                ControlFlow::Continue(())
            })?;
            Ok(extract(&solution))
        })
    }
}

#[pymethods]
impl Problem {
    #[staticmethod]
    fn read(py: Python<'_>, path: PathBuf, overrides: Overrides) -> PyResult<Self> {
        Self::new(py, || overrides.apply(devns::Problem::read(path)?))
    }

    #[staticmethod]
    fn parse(py: Python<'_>, text: String, overrides: Overrides) -> PyResult<Self> {
        Self::new(py, || overrides.apply(devns::Problem::parse(text)?))
    }

    #[staticmethod]
    fn parse_tables(py: Python<'_>, tables: Vec<(String, String)>, overrides: Overrides) -> PyResult<Self> {
        Self::new(py, || overrides.apply(devns::Problem::parse_tables(tables)?))
    }

    /// The arrays are copied, as another thread could change them once the GIL is released.
    #[staticmethod]
    fn from_graph(
        py: Python<'_>,
        vertices: usize,
        edges: (PyBuffer<u32>, PyBuffer<u32>, PyBuffer<f64>),
        weights: Vec<PyBuffer<f64>>,
        pins: Vec<(usize, usize)>,
        topology: Topology,
    ) -> PyResult<Self> {
        let (from, to, amounts) = (edges.0.to_vec(py)?, edges.1.to_vec(py)?, edges.2.to_vec(py)?);
        let weights = weights.iter().map(|weights| weights.to_vec(py)).collect::<PyResult<Vec<_>>>()?;
        Self::new(py, move || {
            let graph = GraphArrays::new(vertices, &from, &to, &amounts).pins(&pins);
            let graph = weights.iter().fold(graph, |graph, weights| graph.weights(weights));
            devns::Problem::from_graph(&graph, &topology.0)
        })
    }

    #[getter]
    fn warnings(&self) -> &[String] {
        self.0.warnings()
    }

    #[getter]
    fn notes(&self) -> &[String] {
        self.0.notes()
    }

    fn solve(
        &self,
        py: Python<'_>,
        options: &Options,
        on_progress: Option<Argument<'_, '_>>,
        title: String,
    ) -> PyResult<Details> {
        self.solve_for(py, options, on_progress, move |solution| Details::new(solution, &title))
    }

    fn assign(
        &self,
        py: Python<'_>,
        options: &Options,
        on_progress: Option<Argument<'_, '_>>,
    ) -> PyResult<Assignment> {
        self.solve_for(py, options, on_progress, Assignment::new)
    }
}
