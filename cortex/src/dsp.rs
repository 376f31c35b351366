//! For the Cortex-M4 and M7. Words are loaded and stored several at a time, and 16-bit operands multiplied in pairs.

use core::arch::{asm, naked_asm};

/// `row` and `terms` must be valid for `count` cells.
#[unsafe(naked)]
pub(crate) unsafe extern "C" fn add_scaled(row: *mut i32, terms: *const i32, factor: i32, count: usize) {
    naked_asm!(
        "push {{r4-r11, lr}}",
        "subs r3, #5",
        "bcc 3f",
        "2: ldm r0, {{r4-r8}}",
        "ldm r1!, {{r9-r12, lr}}",
        "mla r4, r9, r2, r4",
        "mla r5, r10, r2, r5",
        "mla r6, r11, r2, r6",
        "mla r7, r12, r2, r7",
        "mla r8, lr, r2, r8",
        "stm r0!, {{r4-r8}}",
        "subs r3, #5",
        "bcs 2b",
        "3: adds r3, #5",
        "beq 5f",
        "4: ldr r4, [r0]",
        "ldm r1!, {{r5}}",
        "mla r4, r5, r2, r4",
        "stm r0!, {{r4}}",
        "subs r3, #1",
        "bne 4b",
        "5: pop {{r4-r11, pc}}",
    )
}

/// `row` and `terms` must be valid for `count` cells.
#[unsafe(naked)]
pub(crate) unsafe extern "C" fn add_scaled_wide(row: *mut i64, terms: *const i32, factor: i32, count: usize) {
    naked_asm!(
        "push {{r4-r11, lr}}",
        // First 32 cells at a time, then 4, then 1.
        ".irp fours, 8, 1",
        "subs r3, #4 * \\fours",
        "bcc 3f",
        "2:",
        ".rept \\fours",
        "ldm r0, {{r4-r11}}",
        "ldm r1!, {{r12, lr}}",
        "smlal r4, r5, r12, r2",
        "smlal r6, r7, lr, r2",
        "ldm r1!, {{r12, lr}}",
        "smlal r8, r9, r12, r2",
        "smlal r10, r11, lr, r2",
        "stm r0!, {{r4-r11}}",
        ".endr",
        "subs r3, #4 * \\fours",
        "bcs 2b",
        "3: adds r3, #4 * \\fours",
        ".endr",
        "beq 5f",
        "4: ldm r0, {{r4, r5}}",
        "ldm r1!, {{r6}}",
        "smlal r4, r5, r6, r2",
        "stm r0!, {{r4, r5}}",
        "subs r3, #1",
        "bne 4b",
        "5: pop {{r4-r11, pc}}",
    )
}

/// See [`Extension::sites_below`](crate::Extension::sites_below). Each pointer must be valid for `count > 0` items.
#[inline(always)]
pub(crate) unsafe fn sites_below(
    row: *const i64,
    count: usize,
    (size, room, weights): (i32, *const i32, *const i32),
    limit: i64,
    found: *mut u16,
) -> usize {
    let end: *mut u16;
    // SAFETY: it reads `count` items of each array, and writes at most that many.
    unsafe {
        asm!(
            // The penalty is not negative, so a cell that is too high alone needs none.
            "2: ldrd {low}, {high}, [{row}], #8",
            "cmp {low}, {limit_low}",
            "sbcs {x}, {high}, {limit_high}",
            "bge 4f",
            "ldr {x}, [{room}, {site}, lsl #2]",
            "subs {x}, {size}, {x}",
            "ble 3f",
            "ldr lr, [{weights}, {site}, lsl #2]",
            "smlal {low}, {high}, {x}, lr",
            "cmp {low}, {limit_low}",
            "sbcs {x}, {high}, {limit_high}",
            "bge 4f",
            "3: strh {site}, [{found}], #2",
            "4: adds {site}, #1",
            "cmp {site}, {count}",
            "bne 2b",
            row = inout(reg) row => _,
            site = inout(reg) 0 => _,
            room = in(reg) room,
            weights = in(reg) weights,
            count = in(reg) count,
            size = in(reg) size,
            limit_low = in(reg) limit as u32,
            limit_high = in(reg) (limit >> 32) as i32,
            found = inout(reg) found => end,
            low = out(reg) _,
            high = out(reg) _,
            x = out(reg) _,
            out("lr") _,
            options(nostack),
        );
        end.offset_from_unsigned(found)
    }
}

/// Four columns of [`Extension::combine_rows`](crate::Extension::combine_rows). There must be factors, and `columns`
/// must be valid for four words in as many rows, `stride` words apart.
#[inline(always)]
pub(crate) unsafe fn combine_columns(columns: *const i32, stride: usize, factors: &[i32]) -> [i32; 4] {
    let (mut sums, factors) = ([0; 4], factors.as_ptr_range());
    // SAFETY: it reads only the factors, and the words that the caller vouches for.
    unsafe {
        asm!(
            "2: ldr {factor}, [{factors}], #4",
            "ldrd {x}, {y}, [{row}]",
            "smlad {0}, {factor}, {x}, {0}",
            "smlad {1}, {factor}, {y}, {1}",
            "ldrd {x}, {y}, [{row}, #8]",
            "smlad {2}, {factor}, {x}, {2}",
            "smlad {3}, {factor}, {y}, {3}",
            "add {row}, {stride}",
            "cmp {factors}, {end}",
            "bne 2b",
            inout(reg) sums[0],
            inout(reg) sums[1],
            inout(reg) sums[2],
            inout(reg) sums[3],
            row = inout(reg) columns => _,
            factors = inout(reg) factors.start => _,
            end = in(reg) factors.end,
            stride = in(reg) stride * size_of::<i32>(),
            factor = out(reg) _,
            x = out(reg) _,
            y = out(reg) _,
            options(nostack, readonly, pure),
        );
    }
    sums
}
