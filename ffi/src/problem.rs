//! Building and changing a problem.

use devns_core::{Apart, SiteState};

use crate::status::DEVNS_ERROR_ARGUMENT;
use crate::{Devns, slice, with};

pub const DEVNS_NO_LINK: u32 = 0xffff_ffff;
pub const DEVNS_NEW: u16 = 0xffff;
pub const DEVNS_ANY_MOVES: u32 = 0xffff_ffff;
pub const DEVNS_OPEN: u32 = 0;
pub const DEVNS_CLOSED: u32 = 1;
pub const DEVNS_DRAIN: u32 = 2;

const STATES: [SiteState; 3] = {
    let mut states = [SiteState::Open; 3];
    states[DEVNS_OPEN as usize] = SiteState::Open;
    states[DEVNS_CLOSED as usize] = SiteState::Closed;
    states[DEVNS_DRAIN as usize] = SiteState::Drain;
    states
};

/// Calls a method of the handle's builder. The change ends a search, so if there is one, a dry run comes first.
///
/// Each function below passes its caller's pointers on, so this and `slice` are sound by the rules at [`Devns`].
macro_rules! change {
    ($handle:expr, $method:ident($($argument:expr),*)) => {
        with($handle, |devns| {
            if devns.search.is_some() {
                devns.builder().checks().$method($($argument),*)?;
            }
            Ok(devns.end_search().$method($($argument),*)?)
        })
    };
}
pub(crate) use change;

/// How much of a resource a site holds. This and every other change to the problem ends the search, unless
/// it is refused.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn devns_set_capacity(
    handle: *mut Devns,
    site: u16,
    resource: usize,
    capacity: u64,
) -> i32 {
    unsafe { change!(handle, set_capacity(site, resource, capacity)) }
}

/// How much of a resource a fragment takes.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn devns_set_size(
    handle: *mut Devns,
    fragment: usize,
    resource: usize,
    size: u64,
) -> i32 {
    unsafe { change!(handle, set_size(fragment, resource, size)) }
}

/// The cost of sending one unit, below 2^30, or DEVNS_NO_LINK. Without copies, set these before any access.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn devns_set_unit_cost(handle: *mut Devns, from: u16, to: u16, cost: u32) -> i32 {
    unsafe { change!(handle, set_unit_cost(from, to, (cost != DEVNS_NO_LINK).then_some(cost))) }
}

/// What a fragment costs on a site. Without copies, it replaces the access added so far, too.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn devns_set_site_cost(
    handle: *mut Devns,
    fragment: usize,
    site: u16,
    cost: u64,
) -> i32 {
    unsafe { change!(handle, set_site_cost(fragment, site, cost)) }
}

/// The site `reader` reads `amount` more from a fragment.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn devns_add_access(
    handle: *mut Devns,
    reader: u16,
    fragment: usize,
    amount: u32,
) -> i32 {
    unsafe { change!(handle, add_access(reader, fragment, amount)) }
}

/// One fragment sends `amount` more to another. One fragment's traffic must add up to less than 2^31.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn devns_add_traffic(handle: *mut Devns, from: usize, to: usize, amount: u32) -> i32 {
    unsafe { change!(handle, add_traffic(from, to, amount)) }
}

/// Replaces what one fragment sends to another.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn devns_set_traffic(handle: *mut Devns, from: usize, to: usize, amount: u32) -> i32 {
    unsafe { change!(handle, set_traffic(from, to, amount)) }
}

/// Bars a fragment from a site.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn devns_forbid(handle: *mut Devns, fragment: usize, site: u16) -> i32 {
    unsafe { change!(handle, forbid(fragment, site)) }
}

/// Bars a fragment from every site but these. One site pins it. With a `count` of 0, for which `sites` may be
/// NULL, it is allowed nowhere, and no placement is feasible. No call lifts a bar.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn devns_allow(
    handle: *mut Devns,
    fragment: usize,
    sites: *const u16,
    count: usize,
) -> i32 {
    unsafe { change!(handle, allow(fragment, slice(sites, count)?)) }
}

/// `state` is DEVNS_OPEN, DEVNS_CLOSED (it takes nothing new) or DEVNS_DRAIN (it must end empty).
#[unsafe(no_mangle)]
pub unsafe extern "C" fn devns_set_state(handle: *mut Devns, site: u16, state: u32) -> i32 {
    unsafe { change!(handle, set_state(site, *STATES.get(state as usize).ok_or(DEVNS_ERROR_ARGUMENT)?)) }
}

/// Puts a site in a zone. A site without one is a zone of its own.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn devns_set_zone(handle: *mut Devns, site: u16, zone: u16) -> i32 {
    unsafe { change!(handle, set_zone(site, zone)) }
}

/// Keeps these fragments on different sites, or in different zones.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn devns_apart(
    handle: *mut Devns,
    fragments: *const usize,
    count: usize,
    by_zone: bool,
) -> i32 {
    unsafe {
        change!(handle, apart(slice(fragments, count)?, if by_zone { Apart::Zone } else { Apart::Site }))
    }
}

/// Keeps these fragments on one site.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn devns_together(handle: *mut Devns, fragments: *const usize, count: usize) -> i32 {
    unsafe { change!(handle, together(slice(fragments, count)?)) }
}

/// Where a fragment is today, or DEVNS_NEW.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn devns_set_current(handle: *mut Devns, fragment: usize, site: u16) -> i32 {
    unsafe { change!(handle, set_current(fragment, (site != DEVNS_NEW).then_some(site))) }
}

/// A fragment that ends away from its current site sends `price` times its size there, and at most `max_moves`
/// may, or DEVNS_ANY_MOVES.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn devns_set_moves(handle: *mut Devns, price: u32, max_moves: u32) -> i32 {
    unsafe {
        with(handle, |devns| {
            let builder = devns.end_search();
            builder.set_move_price(price);
            builder.set_max_moves((max_moves != DEVNS_ANY_MOVES).then_some(max_moves));
            Ok(())
        })
    }
}
