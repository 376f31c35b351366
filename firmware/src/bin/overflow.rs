//! Overflows the stack on purpose. That must end in the fault handler, so the emulator must exit with status 1.
#![no_std]
#![no_main]

use cortex_m_semihosting::{debug, hprintln};
use devns_firmware::{board, stack};

/// The search's frames are this large, so they would step over a guard of a few words.
const FRAME_BYTES: usize = 2048;

#[cortex_m_rt::entry]
fn main() -> ! {
    board::start();
    defmt::info!("overflowing");
    hprintln!("\n# pushing below the stack");
    // SAFETY: nothing of the program's lies below the stack, and the stack pointer is put back.
    unsafe {
        core::arch::asm!(
            "mov {saved}, sp",
            "mov sp, {beyond}",
            "push {{r0}}",
            "mov sp, {saved}",
            saved = out(reg) _,
            beyond = in(reg) stack::bounds().start - FRAME_BYTES,
        );
    }
    loop {
        debug::exit(debug::EXIT_SUCCESS);
    }
}
