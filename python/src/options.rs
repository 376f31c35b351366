//! What the flags of `devns solve` set.

use std::time::Duration;

use devns::Number;
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::arguments::{Argument, bad_input, count, number, whole};

/// As on the command line.
const MOST_THREADS: u64 = 1024;
const MOST_SECONDS: f64 = 1e9;

/// How to solve. `None` leaves a default as it is.
#[pyclass(frozen, module = "devns._native")]
pub struct Options(pub devns::Options);

#[pymethods]
impl Options {
    #[new]
    #[pyo3(signature = (
        *, time_limit=None, steps=None, target=None, seed=None, threads=None, algorithm=None, parallel=None,
        best_effort=false, search_only=false
    ))]
    #[expect(clippy::too_many_arguments, reason = "they are Python's keyword arguments")]
    fn new(
        time_limit: Option<Argument<'_, '_>>,
        steps: Option<Argument<'_, '_>>,
        target: Option<Argument<'_, '_>>,
        seed: Option<Argument<'_, '_>>,
        threads: Option<Argument<'_, '_>>,
        algorithm: Option<&str>,
        parallel: Option<Argument<'_, '_>>,
        best_effort: bool,
        search_only: bool,
    ) -> PyResult<Self> {
        let mut options = devns::Options::default();
        if let Some(limit) = time_limit {
            let limit = Duration::try_from_secs_f64(number("time_limit", limit)?.to_f64().min(MOST_SECONDS));
            options = options.time_limit(limit.map_err(|_| bad_input("time_limit must be 0 or more"))?);
        }
        if let Some(steps) = steps {
            options = options.steps(whole("steps", steps, 0..=u64::MAX)?);
        }
        if let Some(target) = target {
            options = options.target(number("target", target)?);
        }
        if let Some(seed) = seed {
            options = options.seed(whole("seed", seed, 0..=u64::MAX)?);
        }
        if let Some(threads) = threads {
            options = options.threads(whole("threads", threads, 1..=MOST_THREADS)? as usize);
        }
        if let Some(algorithm) = algorithm {
            options = options.algorithm(algorithm.parse().map_err(bad_input)?);
        }
        if let Some(parallel) = parallel {
            options = options.parallel(count("parallel", parallel, 1)?);
        }
        if best_effort {
            options = options.best_effort();
        }
        Ok(Self(if search_only { options.search_only() } else { options }))
    }
}

/// What takes the place of a problem's own settings.
#[pyclass(frozen, from_py_object, module = "devns._native")]
#[derive(Clone)]
pub struct Overrides {
    move_price: Option<Number>,
    max_moves: Option<usize>,
    max_data_moved: Option<Number>,
    balance: Option<Vec<(String, Number)>>,
}

#[pymethods]
impl Overrides {
    #[new]
    fn new(
        move_price: Option<Argument<'_, '_>>,
        max_moves: Option<Argument<'_, '_>>,
        max_data_moved: Option<Argument<'_, '_>>,
        balance: Option<&Bound<'_, PyDict>>,
    ) -> PyResult<Self> {
        let band = |(name, width): (Bound<'_, PyAny>, _)| Ok((name.extract()?, number("balance", &width)?));
        Ok(Self {
            move_price: move_price.map(|price| number("move_price", price)).transpose()?,
            max_moves: max_moves.map(|limit| count("max_moves", limit, 0)).transpose()?,
            max_data_moved: max_data_moved.map(|limit| number("max_data_moved", limit)).transpose()?,
            balance: balance.map(|widths| widths.iter().map(band).collect::<PyResult<_>>()).transpose()?,
        })
    }
}

impl Overrides {
    pub fn apply(self, mut problem: devns::Problem) -> Result<devns::Problem, devns::Error> {
        self.move_price.map(|price| problem.set_move_price(price)).transpose()?;
        self.max_data_moved.map(|limit| problem.set_max_data_moved(limit)).transpose()?;
        self.balance.map(|widths| problem.set_balance(widths)).transpose()?;
        if self.max_moves.is_some() {
            problem.set_max_moves(self.max_moves);
        }
        Ok(problem)
    }
}
