//! The stack, which the linker puts below all else in RAM. Each board makes an access below it fault.

use core::ops::Range;

unsafe extern "C" {
    static _stack_end: u32;
    static _stack_start: u32;
}

/// Its addresses. It grows down from the range's end.
pub fn bounds() -> Range<usize> {
    (&raw const _stack_end).addr()..(&raw const _stack_start).addr()
}

/// The most bytes used since reset. The start-up code paints the stack, so the paint that is left was never reached.
pub fn used() -> usize {
    let Range { start: mut word, end } = bounds();
    // SAFETY: the word is in the stack, and the scan stops at the first one that was used.
    while word < end && unsafe { (word as *const u32).read_volatile() } == cortex_m_rt::STACK_PAINT_VALUE {
        word += size_of::<u32>();
    }
    end - word
}
