//! Serves searches over the UART. The protocol and the search are `devns-core`'s; this only joins them to a board.
#![no_std]
#![no_main]

use devns_core::Storage;
use devns_core::wire::{Board, Event, Refusal, serve};
use devns_firmware::{board, inbox};

#[derive(Default)]
struct Controller {
    /// The board's count, with its wraps added.
    ticks: u64,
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

    /// The start-up code paints the stack, so the paint that is left was never reached.
    fn stack_used(&mut self) -> u32 {
        unsafe extern "C" {
            static _stack_end: u32;
            static _stack_start: u32;
        }
        let words = ((&raw const _stack_end).addr()..(&raw const _stack_start).addr()).step_by(4);
        // SAFETY: the linker puts these symbols at the ends of the stack, and the scan stops at the first word used.
        let is_paint =
            |&word: &usize| unsafe { (word as *const u32).read_volatile() } == cortex_m_rt::STACK_PAINT_VALUE;
        4 * words.skip_while(is_paint).count() as u32
    }

    fn log(&mut self, event: Event) {
        match event {
            Event::Begun(bytes) => defmt::info!("new problem in {} bytes", bytes),
            Event::Finished(progress) => {
                defmt::info!("cost {} after {} steps", progress.cost, progress.steps)
            }
            Event::Refused(Refusal::Garbled) => defmt::warn!("damaged frame"),
            Event::Refused(Refusal::TooLarge { needed, .. }) => defmt::warn!("no room for {} bytes", needed),
            _ => defmt::warn!("request refused"),
        }
    }
}

#[cortex_m_rt::entry]
fn main() -> ! {
    // `entry` turns this into a unique reference.
    static mut MEMORY: Storage<{ board::MEMORY }> = Storage::new();
    board::start();
    defmt::info!("devns is ready, with {} bytes", board::MEMORY);
    loop {
        serve(&mut Controller::default(), MEMORY.as_mut());
    }
}
