//! Bytes from the UART's interrupt, held while a slice of the search runs.

use core::cell::RefCell;

use critical_section::{Mutex, with};
use heapless::Deque;

/// More than one whole frame.
static BYTES: Mutex<RefCell<Deque<u8, 256>>> = Mutex::new(RefCell::new(Deque::new()));

/// When it is full the byte is lost, the frame's CRC fails, and the host sends it again.
pub fn push(byte: u8) {
    with(|section| _ = BYTES.borrow_ref_mut(section).push_back(byte));
}

pub fn pop() -> Option<u8> {
    with(|section| BYTES.borrow_ref_mut(section).pop_front())
}

/// Sleeps unless a byte is waiting. An interrupt wakes the core even while it is masked, so none is missed.
pub fn wait() {
    with(|section| {
        if BYTES.borrow_ref(section).is_empty() {
            cortex_m::asm::wfi();
        }
    });
}
