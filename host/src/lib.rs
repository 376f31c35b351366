//! Decides which site each fragment of a distributed database should live on, so that the data sent between
//! sites costs least and no site is overfull.
//!
//! Read a [`Problem`] or make one with a [`Builder`]. [`Problem::solve`] then gives a [`Solution`] with a placement,
//! a bound and a [`Plan`], and [`Problem::check`] prices a placement of your own. To price moves yourself or run
//! without a heap, use `devns-core`.
//!
//! The default features `cli`, `study`, `systems` and `device` make the `devns` command. A library needs none of them,
//! except `device` to search on a controller. `workbook`, which `cli` turns on, reads .xlsx and .ods files.
//!
//! ```
//! use devns::{Options, Problem, Status};
//!
//! let problem = Problem::parse(
//!     r#"{"sites": [{"name": "paris", "capacity": 10}, {"name": "ohio", "capacity": 10}],
//!         "fragments": [{"name": "orders", "size": 6}, {"name": "users", "size": 6}],
//!         "unit_cost": [[0, 0.02], [0.03, 0]],
//!         "traffic": [{"from": "users", "to": "orders", "amount": 5}]}"#,
//! )?;
//! let solution = problem.solve(&Options::default().threads(1))?;
//! assert_eq!(solution.status(), Status::Optimal);
//! assert_eq!(solution.cost().as_deref(), Some("0.1"));
//! assert!(solution.placement().eq([("orders", "ohio"), ("users", "paris")]));
//! # Ok::<(), devns::Error>(())
//! ```
// The command asks the system one question that needs `unsafe`; the library has none.
#![cfg_attr(feature = "cli", deny(unsafe_code))]
#![cfg_attr(not(feature = "cli"), forbid(unsafe_code))]
#![warn(missing_docs)]

#[cfg(feature = "cli")]
mod cli;
mod copies;
mod engine;
mod error;
mod formats;
#[cfg(fuzzing)]
pub mod fuzz;
mod instance;
mod limits;
mod model;
mod multilevel;
mod plan;
mod prefetch;
mod proof;
mod random;
mod report;
mod rows;
mod solve;
#[cfg(feature = "study")]
mod study;
#[cfg(feature = "systems")]
mod systems;
mod text;

#[cfg(feature = "cli")]
#[doc(hidden)]
pub use cli::{main, run};
pub use devns_core::Kernel;
pub use engine::Algorithm;
pub use error::Error;
pub use formats::graph::arrays::GraphArrays;
pub use formats::graph::topology::Topology;
pub use model::builder::{Apart, Builder, Fragment, IntoNumber, Site, Spread};
pub use model::check::Verdict;
pub use model::number::Number;
pub use model::plan::{Plan, Step, StepKind};
pub use model::problem::{Problem, State as SiteState};
pub use model::reason::Reason;
pub use model::solution::{Solution, Status};
pub use model::violation::{Restriction, Violation};
pub use model::warning::{Warning, WarningKind};
pub use solve::{Options, Progress};
