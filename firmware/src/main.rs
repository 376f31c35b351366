//! Serves every method over the UART.
#![no_std]
#![no_main]

use devns_core::Storage;
use devns_core::wire::serve;
use devns_firmware::{Controller, board};

#[cortex_m_rt::entry]
fn main() -> ! {
    // `entry` turns this into a unique reference.
    static mut MEMORY: Storage<{ board::MEMORY }> = Storage::new();
    let mut controller = Controller::start();
    loop {
        serve(&mut controller, MEMORY.as_mut());
    }
}
