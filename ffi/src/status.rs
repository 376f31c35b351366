//! Errors as codes.

use core::ffi::c_char;

use devns_core::Error;

/// Every function that returns an `int32_t` returns this or one of the errors below.
pub const DEVNS_OK: i32 = 0;
pub const DEVNS_ERROR_ARGUMENT: i32 = 1;
pub const DEVNS_ERROR_STORAGE: i32 = 2;
pub const DEVNS_ERROR_SHAPE: i32 = 3;
pub const DEVNS_ERROR_INDEX: i32 = 4;
pub const DEVNS_ERROR_FULL: i32 = 5;
pub const DEVNS_ERROR_OVERFLOW: i32 = 6;
pub const DEVNS_ERROR_ORDER: i32 = 7;
pub const DEVNS_ERROR_NOT_STARTED: i32 = 8;
pub const DEVNS_ERROR_NOT_FOUND: i32 = 9;
pub const DEVNS_ERROR_INTERNAL: i32 = 10;
pub const DEVNS_ERROR_COPIES: i32 = 11;
pub const DEVNS_ERROR_METHOD: i32 = 12;

/// What a code means, as text that lasts for ever.
#[unsafe(no_mangle)]
pub extern "C" fn devns_message(code: i32) -> *const c_char {
    match code {
        DEVNS_OK => c"no error",
        DEVNS_ERROR_ARGUMENT => c"a pointer is NULL, or a constant is not one of the header's",
        DEVNS_ERROR_STORAGE => c"the memory is smaller than devns_bytes asks for",
        DEVNS_ERROR_SHAPE => c"the problem has no site or no resource, or is past a limit",
        DEVNS_ERROR_INDEX => c"no such fragment, site or resource, or a placement of the wrong length",
        DEVNS_ERROR_FULL => c"more traffic or apart members than devns_init was told of",
        DEVNS_ERROR_OVERFLOW => c"the numbers are too large to stay exact; use larger units",
        DEVNS_ERROR_ORDER => c"set all unit costs before any access",
        DEVNS_ERROR_NOT_STARTED => c"there is no search; call devns_start, and again after each change",
        DEVNS_ERROR_NOT_FOUND => c"no feasible placement has been found yet",
        DEVNS_ERROR_INTERNAL => c"a fault in devns; call devns_init again",
        DEVNS_ERROR_COPIES => c"a fragment has from 1 copy to as many as devns_init_copies was told of",
        DEVNS_ERROR_METHOD => {
            c"this method does not take this problem; copies need DEVNS_TUNED or devns_start_copies"
        }
        _ => c"unknown code",
    }
    .as_ptr()
}

pub(crate) struct Code(i32);

pub(crate) type Outcome<T = ()> = Result<T, Code>;

impl From<i32> for Code {
    fn from(code: i32) -> Self {
        Self(code)
    }
}

impl From<Error> for Code {
    fn from(error: Error) -> Self {
        Self(match error {
            Error::Storage => DEVNS_ERROR_STORAGE,
            Error::Shape => DEVNS_ERROR_SHAPE,
            Error::Index => DEVNS_ERROR_INDEX,
            Error::Full => DEVNS_ERROR_FULL,
            Error::Overflow => DEVNS_ERROR_OVERFLOW,
            Error::Order => DEVNS_ERROR_ORDER,
            Error::Copies => DEVNS_ERROR_COPIES,
            Error::Method => DEVNS_ERROR_METHOD,
            _ => DEVNS_ERROR_INTERNAL,
        })
    }
}

/// Where there is unwinding, a panic becomes a code too.
pub(crate) fn guard(call: impl FnOnce() -> Outcome) -> i32 {
    #[cfg(not(target_os = "none"))]
    let outcome = std::panic::catch_unwind(std::panic::AssertUnwindSafe(call))
        .unwrap_or(Err(Code(DEVNS_ERROR_INTERNAL)));
    #[cfg(target_os = "none")]
    let outcome = call();
    outcome.map_or_else(|Code(code)| code, |()| DEVNS_OK)
}
