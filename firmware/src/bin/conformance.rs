//! Runs the core's conformance suite on every kernel that this CPU has. A failure panics, and so exits with status 1.
#![no_std]
#![no_main]

extern crate alloc;

#[path = "../../../core/tests/suite/conformance.rs"]
mod conformance;
#[path = "../../../core/tests/suite/model.rs"]
#[allow(dead_code, reason = "the rest is for the core's other tests")]
mod model;

use cortex_m_semihosting::{debug, hprintln};
use devns_firmware::board;
use embedded_alloc::LlffHeap;

#[global_allocator]
static HEAP: LlffHeap = LlffHeap::empty();

const TESTS: [(&str, fn()); 3] = [
    ("deltas", conformance::each_delta_is_the_difference_of_two_full_costs),
    ("tabu steps", conformance::a_tabu_step_is_the_best_swap),
    ("placements", conformance::every_kernel_and_slicing_ends_where_the_scalar_one_does),
];

#[cortex_m_rt::entry]
fn main() -> ! {
    board::start();
    defmt::info!("testing");
    // SAFETY: this is the only call, and nothing else uses that memory.
    unsafe { HEAP.init(board::SPARE_RAM.start, board::SPARE_RAM.len()) };
    for (name, test) in TESTS {
        test();
        hprintln!("\n# {} agree on {:?}", name, model::kernels());
    }
    loop {
        debug::exit(debug::EXIT_SUCCESS);
    }
}
