//! Sorting that suits the target. No caller depends on the order of equal keys.

/// The library's sort takes about 5 KiB of flash for each use, so a microcontroller gets a heapsort.
pub(crate) fn sort_by_key<T, K: Ord>(items: &mut [T], key: impl Fn(&T) -> K) {
    if cfg!(target_os = "none") {
        heapsort(items, &|a, b| key(a) < key(b));
    } else {
        items.sort_unstable_by_key(key);
    }
}

fn heapsort<T>(items: &mut [T], is_less: &dyn Fn(&T, &T) -> bool) {
    let len = items.len();
    // The first rounds build the heap, and the others each take its top off.
    for round in (0..len + len / 2).rev() {
        let (mut parent, end) = (round.saturating_sub(len), round.min(len));
        if round < len {
            items.swap(0, round);
        }
        while 2 * parent + 1 < end {
            let left = 2 * parent + 1;
            let child = left + usize::from(left + 1 < end && is_less(&items[left], &items[left + 1]));
            if !is_less(&items[parent], &items[child]) {
                break;
            }
            items.swap(parent, child);
            parent = child;
        }
    }
}

#[test]
fn heapsort_agrees_with_the_library() {
    let mut random = crate::random::Random::new(1);
    for len in 0..40 {
        let mut ours: [usize; 40] = core::array::from_fn(|_| random.below(25));
        let mut theirs = ours;
        heapsort(&mut ours[..len], &|a, b| a < b);
        theirs[..len].sort_unstable();
        assert_eq!(ours, theirs);
    }
}
