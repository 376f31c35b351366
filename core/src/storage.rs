//! Cuts the caller's bytes into typed, aligned slices.

use bytemuck::Pod;

use crate::error::Error;

/// The lanes in one of the kernel's vectors. Narrower registers are used in pairs or fours.
pub(crate) const LANES: usize = 16;
/// Rows are padded to a multiple of this. A target without vectors wastes no memory on it.
pub(crate) const PAD: usize =
    if cfg!(any(target_arch = "x86_64", target_arch = "aarch64")) { LANES } else { 1 };

/// A cache line where there are vectors, the widest scalar where memory is scarce.
const ALIGN: usize = if PAD > 1 { 64 } else { 8 };

/// `BYTES` of storage that can be a `static`. It is all zeros, so it takes no flash.
///
/// ```
/// use devns_core::{Builder, Shape, Storage};
/// use std::sync::Mutex; // or a cell of your RTOS
///
/// const SHAPE: Shape = Shape::new(20, 4).traffic(60);
/// static PROBLEM: Mutex<Storage<{ SHAPE.problem_bytes() }>> = Mutex::new(Storage::new());
///
/// let mut storage = PROBLEM.lock().unwrap();
/// assert!(Builder::new(SHAPE, storage.as_mut()).is_ok());
/// ```
#[derive(Debug)]
pub struct Storage<const BYTES: usize>([u8; BYTES]);

impl<const BYTES: usize> Storage<BYTES> {
    /// Zeroed storage.
    pub const fn new() -> Self {
        Self([0; BYTES])
    }
}

impl<const BYTES: usize> Default for Storage<BYTES> {
    fn default() -> Self {
        Self::new()
    }
}

impl<const BYTES: usize> AsMut<[u8]> for Storage<BYTES> {
    fn as_mut(&mut self) -> &mut [u8] {
        &mut self.0
    }
}

/// Counts what an [`Arena`] will hand out. It is 64 bits wide so that no shape within the limits wraps it.
#[derive(Clone, Copy)]
pub(crate) struct Need(u64);

impl Need {
    pub(crate) const NOTHING: Self = Self(0);

    pub(crate) const fn of<T>(self, count: usize) -> Self {
        self.with(count, size_of::<T>())
    }

    #[inline(never)]
    const fn with(self, count: usize, size: usize) -> Self {
        Self(self.0 + (count as u64 * size as u64).next_multiple_of(ALIGN as u64))
    }

    pub(crate) const fn and(self, other: Self) -> Self {
        Self(self.0 + other.0)
    }

    pub(crate) const fn or(self, other: Self) -> Self {
        if self.0 > other.0 { self } else { other }
    }

    /// With room to align the first slice; `usize::MAX` if that cannot be addressed.
    pub(crate) const fn bytes(self) -> usize {
        let bytes = self.0 + ALIGN as u64;
        if bytes > usize::MAX as u64 { usize::MAX } else { bytes as usize }
    }
}

pub(crate) struct Arena<'a>(&'a mut [u8]);

impl<'a> Arena<'a> {
    /// Checks the length once, so that no later `take` within `bytes` can fail.
    pub(crate) fn new(storage: &'a mut [u8], bytes: usize) -> Result<Self, Error> {
        if storage.len() < bytes {
            return Err(Error::Storage);
        }
        let skip = storage.as_ptr().addr().wrapping_neg() % ALIGN;
        Ok(Self(&mut storage[skip..bytes]))
    }

    /// The contents are whatever the caller left there: pages that are never used are never touched.
    pub(crate) fn take<T: Pod>(&mut self, count: usize) -> &'a mut [T] {
        bytemuck::cast_slice_mut(self.cut(count * size_of::<T>()))
    }

    /// The most that can still be taken.
    pub(crate) fn room_for<T>(&self) -> usize {
        self.0.len() / ALIGN * ALIGN / size_of::<T>()
    }

    pub(crate) fn filled<T: Pod>(&mut self, count: usize, value: T) -> &'a mut [T] {
        let slice = self.take(count);
        slice.fill(value);
        slice
    }

    #[inline(never)]
    fn cut(&mut self, bytes: usize) -> &'a mut [u8] {
        let (head, rest) = core::mem::take(&mut self.0).split_at_mut(bytes.next_multiple_of(ALIGN));
        self.0 = rest;
        &mut head[..bytes]
    }
}
