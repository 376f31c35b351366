//! Arm MPS2 with the AN386 image, a Cortex-M4. The AN500 image, a Cortex-M7, has the same addresses.

use core::ops::Range;

use cortex_m::peripheral::MPU;

pub use crate::cmsdk::send;
use crate::cmsdk::{Register, start_uart};

/// For a problem and its search.
pub const MEMORY: usize = 504 * 1024;
/// RAM that the linker is not told of, for the tests' heap.
pub const SPARE_RAM: Range<usize> = 0x2008_0000..0x2040_0000;
pub const TICKS_PER_SECOND: u32 = 25_000_000;

pub(crate) const UART_ADDRESS: usize = 0x4000_4000;
pub(crate) const UART_CLOCK: u32 = TICKS_PER_SECOND;
pub(crate) const UART_RECEIVE_INTERRUPT: usize = 0;

const TIMER_CONTROL: Register = Register(0x4000_0000);
const TIMER_VALUE: Register = Register(0x4000_0004);
const TIMER_RELOAD: Register = Register(0x4000_0008);

pub fn start() {
    guard_stack();
    TIMER_RELOAD.write(u32::MAX);
    TIMER_CONTROL.write(1);
    start_uart();
}

/// The bus ignores an access below RAM, so the memory protection unit has to forbid it.
fn guard_stack() {
    /// The guard is `2^SIZE_BITS` bytes long, which no frame can step over.
    const SIZE_BITS: u32 = 28;
    /// In the region's attributes, whose permissions stay 0 for no access, and in the control register.
    const ENABLE: u32 = 1;
    /// All other addresses keep their default permissions.
    const DEFAULT_MAP: u32 = 4;
    // SAFETY: nothing else uses the unit, and the region holds no code, data or device.
    unsafe {
        let mpu = &*MPU::PTR;
        mpu.rnr.write(0);
        mpu.rbar.write(crate::stack::bounds().start as u32 - (1 << SIZE_BITS));
        mpu.rasr.write((SIZE_BITS - 1) << 1 | ENABLE);
        mpu.ctrl.write(DEFAULT_MAP | ENABLE);
    }
    cortex_m::asm::dsb();
    cortex_m::asm::isb();
}

/// It counts up, and wraps.
pub fn ticks() -> u32 {
    !TIMER_VALUE.read()
}
