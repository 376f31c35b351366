//! Arm MPS3 with the AN547 image, a Cortex-M55. It stays in the secure state, so devices are at their secure addresses.
//!
//! The start-up code sets the core's stack limit register, which makes an overflow fault.

use core::ops::Range;

pub use crate::cmsdk::send;
use crate::cmsdk::{Register, start_uart};

/// For a problem and its search.
pub const MEMORY: usize = 504 * 1024;
/// RAM that the linker is not told of, for the tests' heap.
pub const SPARE_RAM: Range<usize> = 0x2100_0000..0x2140_0000;
pub const TICKS_PER_SECOND: u32 = 32_000_000;

pub(crate) const UART_ADDRESS: usize = 0x5930_3000;
pub(crate) const UART_CLOCK: u32 = 25_000_000;
pub(crate) const UART_RECEIVE_INTERRUPT: usize = 33;

/// The system counter.
const COUNTER_CONTROL: Register = Register(0x5810_0000);
const COUNTER_VALUE: Register = Register(0x5810_0008);

pub fn start() {
    COUNTER_CONTROL.write(1);
    start_uart();
}

/// It counts up, and wraps.
pub fn ticks() -> u32 {
    COUNTER_VALUE.read()
}
