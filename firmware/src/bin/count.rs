//! Times the kernel's operations on a dense problem, with no host. In QEMU, a nanosecond is one instruction.
#![no_std]
#![no_main]

use core::hint::black_box;

use cortex_m_semihosting::{debug, hprintln};
use devns_core::{Builder, Error, Kernel, Shape, State, Storage};
use devns_firmware::board;

const SIZE: usize = if board::MEMORY > 32 * 1024 { 20 } else { 8 };
const SHAPE: Shape = Shape::new(SIZE, SIZE).traffic(SIZE * SIZE);

fn time(name: &str, mut operation: impl FnMut(usize, usize)) {
    const ROUNDS: usize = 20;
    let began = board::ticks();
    for round in 0..ROUNDS {
        (0..SIZE).for_each(|j| {
            (0..SIZE).for_each(|k| {
                operation(black_box(j), black_box(if round % 2 == 0 { k } else { SIZE - 1 - k }))
            })
        });
    }
    let nanoseconds =
        u64::from(board::ticks().wrapping_sub(began)) * 1_000_000_000 / u64::from(board::TICKS_PER_SECOND);
    hprintln!("{} at size {}: {} ns", name, SIZE, nanoseconds / (ROUNDS * SIZE * SIZE) as u64);
}

fn count(memory: &mut [u8]) -> Result<(), Error> {
    let (problem_memory, memory) = memory.split_at_mut(SHAPE.problem_bytes());
    let mut builder = Builder::new(SHAPE, problem_memory)?;
    for (j, k) in (0..SIZE).flat_map(|j| (0..SIZE).map(move |k| (j, k))) {
        builder.set_unit_cost(j as u16, k as u16, Some(j.abs_diff(k) as u32))?;
        builder.add_traffic(j, k, (1 + j + 2 * k) as u32)?;
    }
    let mut state = State::new(
        builder.build()?,
        Kernel::Auto,
        &core::array::from_fn::<_, SIZE, _>(|j| j as u16),
        memory,
    )?;
    time("move delta", |j, site| _ = black_box(state.move_delta(j, site as u16)));
    time("swap delta", |j, k| _ = black_box(state.swap_delta(j, k)));
    time("swap applied", |j, k| state.apply_swap(j, k));
    Ok(())
}

#[cortex_m_rt::entry]
fn main() -> ! {
    static mut MEMORY: Storage<{ board::MEMORY }> = Storage::new();
    board::start();
    defmt::info!("counting");
    loop {
        debug::exit(count(MEMORY.as_mut()).map_err(drop));
    }
}
