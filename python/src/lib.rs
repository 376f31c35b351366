//! `devns._native`: the public Rust API, for the Python package to wrap. `devns/_native.pyi` gives its types.

mod arguments;
mod options;
mod problem;
mod solution;
mod worker;

#[pyo3::pymodule]
mod _native {
    use std::ffi::OsString;

    use pyo3::prelude::*;

    #[pymodule_export]
    use crate::options::{Options, Overrides};
    #[pymodule_export]
    use crate::problem::{Problem, Topology};

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");

    /// Runs the `devns` command, and gives its exit status.
    #[pyfunction]
    fn run(py: Python<'_>, arguments: Vec<OsString>) -> u8 {
        py.detach(|| devns::run(arguments))
    }
}
