//! Serves the tuned method alone, in the least flash.
#![no_std]
#![no_main]

use devns_core::wire::serve_with;
use devns_core::{Methods, Storage};
use devns_firmware::{Controller, board};

struct Tuned;

impl Methods for Tuned {
    const ANNEALING: bool = true;
    const SWAP_TABLE: bool = cfg!(feature = "swap-table");
}

core::arch::global_asm!(include_str!("memory.s"));

#[cortex_m_rt::entry]
fn main() -> ! {
    // `entry` turns this into a unique reference.
    static mut MEMORY: Storage<{ board::MEMORY }> = Storage::new();
    let mut controller = Controller::start();
    loop {
        serve_with::<Tuned>(&mut controller, MEMORY.as_mut());
    }
}
