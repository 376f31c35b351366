//! Joins `devns-core`'s server to a board.

use devns_core::wire::{Board, Event};

use crate::{HAS_LOG, board, inbox, stack};

/// The board, as the server sees it.
pub struct Controller {
    /// The board's count, with its wraps added.
    ticks: u64,
}

impl Controller {
    /// Starts the board.
    pub fn start() -> Self {
        board::start();
        if HAS_LOG {
            defmt::info!("devns is ready, with {=usize} bytes", board::MEMORY);
        }
        Self { ticks: 0 }
    }
}

impl Board for Controller {
    fn receive(&mut self) -> Option<u8> {
        inbox::pop()
    }

    fn send(&mut self, bytes: &[u8]) {
        bytes.iter().copied().for_each(board::send);
    }

    fn idle(&mut self) -> bool {
        inbox::wait();
        true
    }

    fn ticks(&mut self) -> (u64, u32) {
        self.ticks += u64::from(board::ticks().wrapping_sub(self.ticks as u32));
        (self.ticks, board::TICKS_PER_SECOND)
    }

    fn stack_used(&mut self) -> u32 {
        stack::used() as u32
    }

    fn log(&mut self, event: Event) {
        if HAS_LOG {
            defmt::info!("{}", event);
        }
    }
}
