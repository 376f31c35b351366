//! The integer square root. That of `core` takes a kilobyte of flash for its table and its special cases.

/// Rounded down.
pub(crate) fn isqrt(number: u64) -> u64 {
    let mut root = 0u32;
    for bit in (0..u32::BITS).rev() {
        let trial = u64::from(root | 1 << bit);
        root = if trial * trial <= number { trial as u32 } else { root };
    }
    root.into()
}

#[test]
fn it_agrees_with_the_standard_one() {
    let squares = (0..32).flat_map(|bits| [1u64 << bits, (2 << bits) - 1]).map(|root| root * root);
    for number in squares.flat_map(|square| [square - 1, square, square + 1]).chain([u64::MAX]) {
        assert_eq!(isqrt(number), number.isqrt());
    }
}
