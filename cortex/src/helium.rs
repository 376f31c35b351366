//! For the Cortex-M55 and its kin, in vectors of four 32-bit lanes.

use core::arch::asm;

/// `row` and `terms` must be valid for `count` cells.
#[inline(always)]
pub(crate) unsafe fn add_scaled(row: *mut i32, terms: *const i32, factor: i32, count: usize) {
    // SAFETY: the loop is tail-predicated, so it touches no lane past `count`.
    unsafe {
        asm!(
            "wlstp.32 lr, {count}, 3f",
            "2: vldrw.u32 q0, [{row}]",
            "vldrw.u32 q1, [{terms}], #16",
            "vmla.s32 q0, q1, {factor}",
            "vstrw.32 q0, [{row}], #16",
            "letp lr, 2b",
            "3:",
            row = inout(reg) row => _,
            terms = inout(reg) terms => _,
            factor = in(reg) factor,
            count = in(reg) count,
            out("lr") _,
            out("d0") _, out("d1") _, out("d2") _, out("d3") _,
            options(nostack),
        );
    }
}

/// See [`Extension::update_strip`](crate::Extension::update_strip).
#[inline(always)]
pub(crate) fn update_strip(
    row: &mut [i32; 16],
    (a, b): (i32, i32),
    columns: (&[i32; 16], &[i32; 16]),
    limit: i32,
) -> u32 {
    let least: i32;
    // SAFETY: it touches the four vectors of each array.
    unsafe {
        asm!(
            ".irp offset, 0, 16, 32, 48",
            "vldrw.u32 q0, [{a_columns}, #\\offset]",
            "vsub.i32 q0, q0, {a}",
            "vldrw.u32 q1, [{b_columns}, #\\offset]",
            "vsub.i32 q1, q1, {b}",
            "vmul.i32 q0, q0, q1",
            "vldrw.u32 q1, [{row}, #\\offset]",
            "vsub.i32 q1, q1, q0",
            "vstrw.32 q1, [{row}, #\\offset]",
            "vminv.s32 {least}, q1",
            ".endr",
            row = in(reg) row.as_mut_ptr(),
            a_columns = in(reg) columns.0.as_ptr(),
            b_columns = in(reg) columns.1.as_ptr(),
            a = in(reg) a,
            b = in(reg) b,
            least = inout(reg) limit => least,
            out("d0") _, out("d1") _, out("d2") _, out("d3") _,
            options(nostack),
        );
    }
    if least < limit { row.iter().rfold(0, |hits, &cell| hits << 1 | u32::from(cell < limit)) } else { 0 }
}
