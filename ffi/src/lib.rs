//! The solver for C, over one block of memory that the caller owns. Nothing is allocated, so nothing is freed.
//!
//! The safety rules are the same for every function, and stand once, at [`Devns`].
#![cfg_attr(target_os = "none", no_std)]
#![allow(clippy::missing_safety_doc)]

mod copies;
mod problem;
mod search;
mod status;

use core::ffi::c_void;

use devns_core::{Builder, Search, Shape};
use status::{DEVNS_ERROR_ARGUMENT, DEVNS_ERROR_SHAPE, DEVNS_ERROR_STORAGE, Outcome, guard};

/// The most stack that a call needs, in bytes, in a release build for a 64-bit host. It holds for any problem.
pub const DEVNS_STACK_BYTES: usize = 16384;
/// The same for a Cortex-M. Add what your own functions and interrupt handlers need.
pub const DEVNS_STACK_BYTES_CORTEX_M: usize = 5120;

/// A problem and its search. It lives in the memory given to `devns_init`, which must stay where it is and be
/// left alone for as long as the handle is used. One thread at a time may use a handle.
///
/// A pointer that is NULL gives DEVNS_ERROR_ARGUMENT, unless it is said to be optional or is a list with a count
/// of 0, which is the empty list. Any other must be valid for its type and count. Fragments, sites and resources
/// count from 0, and resource 0 is size.
///
/// A call that returns an error other than DEVNS_ERROR_INTERNAL changes nothing: the problem is as it was, and a
/// search goes on.
pub struct Devns {
    /// The search borrows the builder and `search_memory`, so it is dropped before either is changed.
    search: Option<Search<'static>>,
    builder: *mut Builder<'static>,
    /// It has the shape's `search_bytes`.
    search_memory: *mut u8,
}

/// What lies at the start of the caller's memory.
struct Head {
    handle: Devns,
    builder: Builder<'static>,
}

const HEAD_BYTES: usize = size_of::<Head>() + align_of::<Head>();
// C programs size their blocks by hand, so this must never grow. It is checked only with the lints, so that a
// compiler with another layout still builds the library.
#[cfg(clippy)]
const _: () = assert!(HEAD_BYTES <= if cfg!(target_pointer_width = "64") { 1240 } else { 768 });

fn shape(fragments: usize, sites: usize, traffic: usize, resources: usize, apart_members: usize) -> Shape {
    Shape::new(fragments, sites).traffic(traffic).resources(resources).apart_members(apart_members)
}

/// The bytes that `devns_init` needs, at any alignment; SIZE_MAX if the problem is past the limits. `traffic` is
/// the number of ordered pairs with traffic, `resources` is at least 1, and `apart_members` is the total length
/// of the apart groups.
#[unsafe(no_mangle)]
pub extern "C" fn devns_bytes(
    fragments: usize,
    sites: usize,
    traffic: usize,
    resources: usize,
    apart_members: usize,
) -> usize {
    devns_bytes_copies(fragments, sites, traffic, resources, apart_members, 0)
}

/// The same for `devns_init_copies`.
#[unsafe(no_mangle)]
pub extern "C" fn devns_bytes_copies(
    fragments: usize,
    sites: usize,
    traffic: usize,
    resources: usize,
    apart_members: usize,
    copies: usize,
) -> usize {
    let shape = shape(fragments, sites, traffic, resources, apart_members).copies(copies);
    HEAD_BYTES.saturating_add(shape.problem_bytes()).saturating_add(shape.search_bytes())
}

/// Makes an empty problem in `memory`: every size and cost is 0, and no site has a limit.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn devns_init(
    handle: *mut *mut Devns,
    memory: *mut c_void,
    bytes: usize,
    fragments: usize,
    sites: usize,
    traffic: usize,
    resources: usize,
    apart_members: usize,
) -> i32 {
    // SAFETY: the caller's rules are the same.
    unsafe {
        devns_init_copies(handle, memory, bytes, fragments, sites, traffic, resources, apart_members, 0)
    }
}

/// As `devns_init`, with room for up to `copies` of each fragment: no more than there are sites, or 0 for none.
///
/// A placement then has `copies` slots for each fragment: the primary's site, the sites of the other copies, and
/// DEVNS_NO_SITE in the rest. Each site reads from the copy that is cheapest for it, and traffic runs between
/// primaries. Sizes, site costs, allowed sites and apart count for every copy. A copy on a site that has none
/// today is one move.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn devns_init_copies(
    handle: *mut *mut Devns,
    memory: *mut c_void,
    bytes: usize,
    fragments: usize,
    sites: usize,
    traffic: usize,
    resources: usize,
    apart_members: usize,
    copies: usize,
) -> i32 {
    guard(|| {
        let (shape, memory) =
            (shape(fragments, sites, traffic, resources, apart_members).copies(copies), memory.cast::<u8>());
        let needed = devns_bytes_copies(fragments, sites, traffic, resources, apart_members, copies);
        match needed {
            _ if handle.is_null() || memory.is_null() => return Err(DEVNS_ERROR_ARGUMENT.into()),
            usize::MAX => return Err(DEVNS_ERROR_SHAPE.into()),
            _ if bytes < needed => return Err(DEVNS_ERROR_STORAGE.into()),
            _ => {}
        }
        // SAFETY: the caller gives `needed` bytes for good. They are cleared, as C's may be uninitialised, and cut
        // into three parts that do not overlap, of which the first has room to align the head.
        unsafe {
            memory.write_bytes(0, needed);
            let head = memory.add(memory.addr().wrapping_neg() % align_of::<Head>()).cast::<Head>();
            let (problem, problem_bytes) = (memory.add(HEAD_BYTES), shape.problem_bytes());
            let search_memory = problem.add(problem_bytes);
            let builder = &raw mut (*head).builder;
            builder.write(Builder::new(shape, core::slice::from_raw_parts_mut(problem, problem_bytes))?);
            (&raw mut (*head).handle).write(Devns { search: None, builder, search_memory });
            handle.write(&raw mut (*head).handle);
        }
        Ok(())
    })
}

/// Runs `call` on a handle that is NULL or from `devns_init`.
unsafe fn with(handle: *mut Devns, call: impl FnOnce(&mut Devns) -> Outcome) -> i32 {
    // SAFETY: the caller's rules give this thread the only use of a live handle.
    guard(|| call(unsafe { handle.as_mut() }.ok_or(DEVNS_ERROR_ARGUMENT)?))
}

/// `items` must be NULL or valid for `count`.
unsafe fn slice<'a, T>(items: *const T, count: usize) -> Outcome<&'a [T]> {
    match count {
        0 => Ok(&[]),
        _ if items.is_null() || count > isize::MAX as usize / size_of::<T>() => {
            Err(DEVNS_ERROR_ARGUMENT.into())
        }
        // SAFETY: by the caller's rules.
        _ => Ok(unsafe { core::slice::from_raw_parts(items, count) }),
    }
}

impl Devns {
    /// The builder, for reading only, so that a search may go on.
    fn builder(&self) -> &Builder<'static> {
        // SAFETY: `devns_init` wrote it. A search holds only a shared reference, and no other outlives its call.
        unsafe { &*self.builder }
    }

    /// Ends the search, which frees the builder for changes.
    fn end_search(&mut self) -> &'static mut Builder<'static> {
        self.search = None;
        // SAFETY: only the search that was just dropped could hold another reference.
        unsafe { &mut *self.builder }
    }
}

/// Every argument is checked, so this is not reached. Bare metal cannot unwind, so it would stop here.
#[cfg(target_os = "none")]
#[panic_handler]
fn panic(_: &core::panic::PanicInfo<'_>) -> ! {
    loop {
        core::hint::spin_loop();
    }
}
