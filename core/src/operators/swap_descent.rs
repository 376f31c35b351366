//! Descent over the swaps within a set of fragments, with one fragment on each site.
//!
//! Each member in turn makes its best swap, if that is downhill. The two that moved are then looked at again.

use crate::parameters::cluster_anneal::SWAP_WORK;
use crate::state::permutation::Permutation;
use crate::storage::{Arena, Need};

const OUTSIDE: u8 = 0;
const SETTLED: u8 = 1;
const WAITING: u8 = 2;

pub(crate) struct SwapDescent<'a> {
    members: &'a mut [u16],
    len: usize,
    /// The members from this one on have had their first turn.
    unseen: usize,
    /// A stack of the members that have moved since their last turn.
    moved: &'a mut [u16],
    waiting: usize,
    /// For each fragment.
    marks: &'a mut [u8],
}

impl<'a> SwapDescent<'a> {
    pub const fn need(n: usize) -> Need {
        Need::NOTHING.of::<u16>(n).of::<u16>(n).of::<u8>(n)
    }

    pub fn new(n: usize, arena: &mut Arena<'a>) -> Self {
        let (members, moved, marks) = (arena.take(n), arena.take(n), arena.filled(n, OUTSIDE));
        Self { members, len: 0, unseen: 0, moved, waiting: 0, marks }
    }

    pub fn members(&self) -> &[u16] {
        &self.members[..self.len]
    }

    pub fn clear(&mut self) {
        self.marks.fill(OUTSIDE);
        (self.len, self.unseen, self.waiting) = (0, 0, 0);
    }

    /// Before the descent begins, adds a fragment that is not a member yet. The last one has the first turn.
    pub fn add(&mut self, fragment: usize) {
        (self.members[self.len], self.marks[fragment]) = (fragment as u16, SETTLED);
        self.len += 1;
        self.unseen = self.len;
    }

    /// As `add`, for up to `count > 0` of the others whose costs have risen most. Ties go to the lowest index.
    pub fn add_dearest(&mut self, rises: &[i64], count: usize) {
        let (dearest, rise_of) = (&mut *self.moved, |fragment: u16| rises[usize::from(fragment)]);
        let (mut len, mut bar) = (0, 0);
        for (fragment, (&rise, &mark)) in rises.iter().zip(&*self.marks).enumerate() {
            if rise > bar && mark == OUTSIDE {
                len = count.min(len + 1);
                let mut place = len - 1;
                while place > 0 && rise_of(dearest[place - 1]) < rise {
                    dearest[place] = dearest[place - 1];
                    place -= 1;
                }
                dearest[place] = fragment as u16;
                bar = if len == count { rise_of(dearest[len - 1]) } else { 0 };
            }
        }
        (0..len).for_each(|place| self.add(self.moved[place].into()));
    }

    /// Gives one member its turn, and returns the work. `None` if the descent is over.
    pub fn advance(&mut self, permutation: &mut Permutation<'_>) -> Option<usize> {
        let (fragment, partners) = if self.unseen > 0 {
            self.unseen -= 1;
            // Those before it in turn have tried it already.
            (self.members[self.unseen], self.unseen)
        } else {
            self.waiting = self.waiting.checked_sub(1)?;
            self.marks[usize::from(self.moved[self.waiting])] = SETTLED;
            (self.moved[self.waiting], self.len)
        };
        let fragment = usize::from(fragment);
        let Some((partner, _)) = permutation.best_swap(fragment, &self.members[..partners], 0) else {
            return Some(partners + 1);
        };
        permutation.swap(fragment, partner);
        for moved in [fragment, partner] {
            if core::mem::replace(&mut self.marks[moved], WAITING) != WAITING {
                self.moved[self.waiting] = moved as u16;
                self.waiting += 1;
            }
        }
        Some(partners + SWAP_WORK)
    }
}
