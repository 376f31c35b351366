//! Times each kernel's operations on a dense problem, with no host. In QEMU, a nanosecond is one instruction.
#![no_std]
#![no_main]

use core::hint::black_box;

use cortex_m_semihosting::{debug, hprintln};
use devns_core::{
    Algorithm, Builder, Error, Kernel, Methods, Problem, Search, Settings, Shape, State, Storage,
};
use devns_firmware::board;

const SIZES: &[usize] = if board::MEMORY > 32 * 1024 { &[20, 100] } else { &[8] };
const LARGEST: usize = SIZES[SIZES.len() - 1];
/// Unit costs times the first fit 32-bit cells, and times the second need 64-bit ones.
const SCALES: [(u32, &str); 2] = [(1, "narrow"), (1 << 20, "wide")];
/// Each fragment is tried with up to this many others.
const PARTNERS: usize = 10;

struct Tabu;

impl Methods for Tabu {
    const TABU: bool = true;
}

/// The nanoseconds for one call with two different numbers below `size`, and for the loop around it.
fn time(size: usize, mut operation: impl FnMut(usize, usize)) -> u64 {
    let began = board::ticks();
    for j in 1..size {
        (0..j).take(PARTNERS).for_each(|k| operation(black_box(j), black_box(k)));
    }
    let ticks = u64::from(board::ticks().wrapping_sub(began));
    let calls: usize = (1..size).map(|j| j.min(PARTNERS)).sum();
    ticks * 1_000_000_000 / u64::from(board::TICKS_PER_SECOND) / calls as u64
}

fn count(problem: Problem<'_>, kernel: Kernel, cells: &str, memory: &mut [u8]) -> Result<(), Error> {
    let size = problem.sites();
    let report =
        |name, time: u64| hprintln!("\n# {} at size {}: {} ns, {:?}, {}", name, size, time, kernel, cells);
    let identity = core::array::from_fn::<_, LARGEST, _>(|j| j as u16);
    let mut state = State::new(problem, kernel, &identity[..size], memory)?;
    report("move delta", time(size, |j, site| _ = black_box(state.move_delta(j, site as u16))));
    report("swap delta", time(size, |j, k| _ = black_box(state.swap_delta(j, k))));
    report("swap applied", time(size, |j, k| state.apply_swap(j, k)));
    let settings = Settings::new().algorithm(Algorithm::Tabu).kernel(kernel);
    let mut search = Search::with_methods::<Tabu>(problem, settings, None, memory)?;
    report("tabu step", time(size, |_, _| _ = search.advance(1)));
    Ok(())
}

/// Sites on a line that hold one fragment each, and traffic between all pairs of fragments.
fn count_all(size: usize, (scale, cells): (u32, &str), memory: &mut [u8]) -> Result<(), Error> {
    let shape = Shape::new(size, size).traffic(size * size / 2);
    let (problem_memory, memory) = memory.split_at_mut(shape.problem_bytes());
    let mut builder = Builder::new(shape, problem_memory)?;
    for j in 0..size {
        builder.set_size(j, 0, 1)?;
        builder.set_capacity(j as u16, 0, 1)?;
        (0..size).try_for_each(|k| {
            builder.set_unit_cost(j as u16, k as u16, Some(j.abs_diff(k) as u32 * scale))
        })?;
        (0..j).try_for_each(|k| builder.add_traffic(j, k, (2 + 3 * j + 3 * k) as u32))?;
    }
    let problem = builder.build()?;
    let mut kernels = [Kernel::Scalar, Kernel::Dsp, Kernel::Helium].into_iter().flat_map(Kernel::resolve);
    kernels.try_for_each(|kernel| count(problem, kernel, cells, memory))
}

#[cortex_m_rt::entry]
fn main() -> ! {
    static mut MEMORY: Storage<{ board::MEMORY }> = Storage::new();
    board::start();
    defmt::info!("counting");
    let mut cases = SIZES.iter().flat_map(|&size| SCALES.map(|scale| (size, scale)));
    let outcome = cases.try_for_each(|(size, scale)| count_all(size, scale, MEMORY.as_mut()));
    loop {
        debug::exit(outcome.map_err(drop));
    }
}
