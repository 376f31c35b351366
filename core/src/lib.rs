//! Decides which site each fragment of a distributed database should live on, so that the data sent between
//! sites costs least and no site is overfull.
//!
//! The crate has no heap, clock, thread or I/O. You lend it storage and advance the search in slices. Its
//! arithmetic is exact, and the same seed gives the same placement on every CPU.
//!
//! ```
//! use devns_core::{Builder, Kernel, Search, Settings, Shape, State, Storage};
//!
//! // Three fragments of size 1, and two sites that hold two each.
//! const SHAPE: Shape = Shape::new(3, 2).traffic(2);
//! let mut storage = Storage::<{ SHAPE.problem_bytes() }>::new();
//! let mut builder = Builder::new(SHAPE, storage.as_mut())?;
//! for site in 0..2 {
//!     builder.set_capacity(site, 0, 2)?;
//!     builder.set_unit_cost(site, 1 - site, Some(5))?;
//! }
//! for fragment in 0..3 {
//!     builder.set_size(fragment, 0, 1)?;
//! }
//! builder.add_traffic(0, 1, 100)?;
//! builder.add_traffic(1, 2, 7)?;
//! builder.add_access(1, 0, 20)?; // site 1 reads fragment 0
//! let problem = builder.build()?;
//!
//! // Evaluate a move, and make it.
//! let mut storage = Storage::<{ SHAPE.search_bytes() }>::new();
//! let mut state = State::new(problem, Kernel::Auto, &[0, 1, 1], storage.as_mut())?;
//! assert_eq!(state.cost(), 600);
//! assert_eq!(state.move_delta(1, 0), -465);
//! state.apply_move(1, 0);
//! assert_eq!(state.cost(), 135);
//!
//! // Or let the search do it, with time for other work between slices.
//! let mut search = Search::new(problem, Settings::new().seed(7), storage.as_mut())?;
//! while search.advance(10) {}
//! assert_eq!(search.best(), Some((&[1, 1, 0][..], 35)));
//! # Ok::<(), devns_core::Error>(())
//! ```
//!
//! # Features
//!
//! - `std`, on by default, detects the CPU's vector instructions at run time. Nothing else needs it.
//! - `wire` adds the serial protocol between a host and a controller.
//! - `defmt` implements `defmt::Format` for the public types that hold only data, so that firmware can log them.
//! - `small` trades speed for flash on bare metal. The results are the same.
#![no_std]
#![forbid(unsafe_code)]
#![warn(missing_docs)]

mod error;
mod kernel;
mod model;
mod operators;
mod parameters;
mod random;
mod root;
mod search;
mod sort;
mod state;
mod storage;
#[cfg(feature = "wire")]
pub mod wire;

pub use error::Error;
pub use kernel::Kernel;
pub use model::{Apart, Builder, NO_SITE, Problem, Shape, SiteState};
pub use search::{Algorithm, AllMethods, Methods, Search, Settings, State};
pub use storage::Storage;

#[cfg(all(doctest, feature = "wire"))]
#[doc = include_str!("../../docs/embedding.md")]
struct EmbeddingGuide;
