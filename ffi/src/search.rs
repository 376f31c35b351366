//! Searching in slices.

use devns_core::{Algorithm, AllMethods, Methods, Search, Settings};

use crate::status::{
    DEVNS_ERROR_ARGUMENT, DEVNS_ERROR_INDEX, DEVNS_ERROR_METHOD, DEVNS_ERROR_NOT_FOUND,
    DEVNS_ERROR_NOT_STARTED,
};
use crate::{Devns, slice, with};

pub const DEVNS_TUNED: u32 = 0;
pub const DEVNS_PAPER: u32 = 1;
pub const DEVNS_TABU: u32 = 2;

struct Tuned;

impl Methods for Tuned {
    const ANNEALING: bool = true;
    const SWAP_TABLE: bool = true;
}

struct Copies;

impl Methods for Copies {
    const COPIES: bool = true;
}

/// Starts a search with DEVNS_TUNED, DEVNS_PAPER or DEVNS_TABU, for `budget` steps or, with 0, as many as suit
/// the problem. `start` is optional: a placement, such as the last result before a change.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn devns_start(
    handle: *mut Devns,
    algorithm: u32,
    seed: u64,
    budget: u64,
    start: *const u16,
) -> i32 {
    // SAFETY: by the rules at `Devns`.
    unsafe { start_with::<AllMethods>(handle, algorithm, seed, budget, start) }
}

/// As `devns_start` with DEVNS_TUNED, for a problem without copies. If a program never calls `devns_start`, a linker
/// that drops unused sections leaves out the other methods.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn devns_start_tuned(
    handle: *mut Devns,
    seed: u64,
    budget: u64,
    start: *const u16,
) -> i32 {
    // SAFETY: by the rules at `Devns`.
    unsafe { start_with::<Tuned>(handle, DEVNS_TUNED, seed, budget, start) }
}

/// The same for a problem with copies.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn devns_start_copies(
    handle: *mut Devns,
    seed: u64,
    budget: u64,
    start: *const u16,
) -> i32 {
    // SAFETY: by the rules at `Devns`.
    unsafe { start_with::<Copies>(handle, DEVNS_TUNED, seed, budget, start) }
}

/// The pointers must keep the rules at [`Devns`].
unsafe fn start_with<M: Methods>(
    handle: *mut Devns,
    algorithm: u32,
    seed: u64,
    budget: u64,
    start: *const u16,
) -> i32 {
    let call = |devns: &mut Devns| {
        let settings = Settings::new().seed(seed).algorithm(match algorithm {
            DEVNS_TUNED => Algorithm::Devns,
            DEVNS_PAPER => Algorithm::DevnsPaper,
            DEVNS_TABU => Algorithm::Tabu,
            _ => return Err(DEVNS_ERROR_ARGUMENT.into()),
        });
        let shape = devns.builder().shape();
        let has_method =
            if shape.has_copies() { M::COPIES && algorithm == DEVNS_TUNED } else { M::ANNEALING };
        if !has_method {
            return Err(DEVNS_ERROR_METHOD.into());
        }
        let settings = if budget > 0 { settings.budget(budget) } else { settings };
        // SAFETY: the caller gives a whole placement.
        let start = (!start.is_null()).then(|| unsafe { slice(start, shape.placement_len()) }).transpose()?;
        start.map(|start| devns.builder().checks().placement(start)).transpose()?;
        // If there is a search, the problem is as it was last built, so nothing is refused from here on.
        let problem = devns.end_search().build()?;
        // SAFETY: `end_search` has dropped the only other user of this memory.
        let memory = unsafe { core::slice::from_raw_parts_mut(devns.search_memory, shape.search_bytes()) };
        // With `?`, the stack would hold a second copy of the search.
        match Search::with_methods::<M>(problem, settings, start, memory) {
            Ok(search) => devns.search = Some(search),
            Err(error) => return Err(error.into()),
        }
        Ok(())
    };
    // SAFETY: by the rules at `Devns`.
    unsafe { with(handle, call) }
}

/// Takes up to `steps` more steps. `running` is optional, and is set to whether the budget has any left.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn devns_step(handle: *mut Devns, steps: u64, running: *mut bool) -> i32 {
    // SAFETY: by the rules at `Devns`.
    unsafe {
        with(handle, |devns| {
            let goes_on = devns.search.as_mut().ok_or(DEVNS_ERROR_NOT_STARTED)?.advance(steps);
            write_optional(running, goes_on);
            Ok(())
        })
    }
}

/// Reads the best feasible placement so far into `placement`, whose `count` is the number of fragments, times
/// that of copies if there are any. Both `placement` and `cost` are optional.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn devns_best(
    handle: *mut Devns,
    placement: *mut u16,
    count: usize,
    cost: *mut u64,
) -> i32 {
    // SAFETY: by the rules at `Devns`; the count is checked before the copy.
    unsafe {
        with(handle, |devns| {
            let (sites, best) =
                devns.search.as_ref().ok_or(DEVNS_ERROR_NOT_STARTED)?.best().ok_or(DEVNS_ERROR_NOT_FOUND)?;
            match placement.is_null() {
                true => {}
                false if count == sites.len() => placement.copy_from(sites.as_ptr(), count),
                false => return Err(DEVNS_ERROR_INDEX.into()),
            }
            write_optional(cost, best);
            Ok(())
        })
    }
}

/// `slot` must be NULL or valid.
unsafe fn write_optional<T>(slot: *mut T, value: T) {
    if !slot.is_null() {
        // SAFETY: by the caller's rules.
        unsafe { slot.write(value) }
    }
}
