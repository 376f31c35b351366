//! What every image shares: the board, its received bytes, and what happens on a fault.
#![no_std]

#[cfg_attr(feature = "mps2", path = "boards/mps2.rs")]
#[cfg_attr(feature = "microbit", path = "boards/microbit.rs")]
pub mod board;
pub mod inbox;

#[cfg(not(feature = "semihosting"))]
use defmt_rtt as _;
#[cfg(feature = "semihosting")]
use defmt_semihosting as _;

#[panic_handler]
fn panic(_: &core::panic::PanicInfo<'_>) -> ! {
    defmt::error!("panic");
    fail()
}

#[cortex_m_rt::exception]
unsafe fn HardFault(_: &cortex_m_rt::ExceptionFrame) -> ! {
    fail()
}

/// An emulator exits with an error. A board starts again, and the host is told that it holds no problem.
fn fail() -> ! {
    #[cfg(feature = "semihosting")]
    cortex_m_semihosting::debug::exit(cortex_m_semihosting::debug::EXIT_FAILURE);
    cortex_m::peripheral::SCB::sys_reset()
}
