//! What a problem with copies adds. The safety rules are those at [`Devns`].

use crate::problem::change;
use crate::{Devns, with};

/// In a placement with copies, a slot that holds none.
pub const DEVNS_NO_SITE: u16 = 0xffff;
pub const DEVNS_ANY_COPIES: u16 = 0xffff;

/// A fragment has from `least` to `most` copies, and the search chooses how many. At first it has exactly one.
/// This and the next five functions give DEVNS_ERROR_COPIES unless the handle is from `devns_init_copies`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn devns_set_copies(handle: *mut Devns, fragment: usize, least: u16, most: u16) -> i32 {
    unsafe { change!(handle, set_copies(fragment, least, most)) }
}

/// The most copies of a fragment in one zone: at least 1, or DEVNS_ANY_COPIES.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn devns_set_max_per_zone(handle: *mut Devns, fragment: usize, limit: u16) -> i32 {
    unsafe { change!(handle, set_max_per_zone(fragment, (limit != DEVNS_ANY_COPIES).then_some(limit))) }
}

/// Fixes the site of a fragment's primary, and of no other copy. DEVNS_NO_SITE frees it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn devns_pin_primary(handle: *mut Devns, fragment: usize, site: u16) -> i32 {
    unsafe { change!(handle, pin_primary(fragment, (site != DEVNS_NO_SITE).then_some(site))) }
}

/// Replaces what the site `reader` reads from a fragment. It comes from the copy that is cheapest for the reader.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn devns_set_access(
    handle: *mut Devns,
    reader: u16,
    fragment: usize,
    amount: u32,
) -> i32 {
    unsafe { change!(handle, set_access(reader, fragment, amount)) }
}

/// Replaces what the site `writer` writes to a fragment, below 2^31. It goes to the primary, and from there to
/// each other copy.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn devns_set_writes(
    handle: *mut Devns,
    writer: u16,
    fragment: usize,
    amount: u32,
) -> i32 {
    unsafe { change!(handle, set_writes(writer, fragment, amount)) }
}

/// A fragment also has a copy on this site today. The first that is given is today's primary, and
/// `devns_set_current` forgets them all.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn devns_add_current(handle: *mut Devns, fragment: usize, site: u16) -> i32 {
    unsafe { change!(handle, add_current(fragment, site)) }
}
