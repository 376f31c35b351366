//! What every image shares: the board, its received bytes, its stack, and what happens on a fault.
#![no_std]

#[cfg_attr(feature = "mps2", path = "boards/mps2.rs")]
#[cfg_attr(feature = "mps3", path = "boards/mps3.rs")]
#[cfg_attr(feature = "microbit", path = "boards/microbit.rs")]
pub mod board;
#[cfg(any(feature = "mps2", feature = "mps3"))]
mod cmsdk;
mod controller;
mod fault;
mod inbox;
pub mod stack;

pub use controller::Controller;
#[cfg(not(any(feature = "semihosting", feature = "small")))]
use defmt_rtt as _;
#[cfg(all(feature = "semihosting", not(feature = "small")))]
use defmt_semihosting as _;

/// The small image keeps no log, which saves a kilobyte.
const HAS_LOG: bool = !cfg!(feature = "small");

/// The speed of every board's serial line.
pub const BAUD: u32 = 115_200;
