//! The serial client, against QEMU and against lines that are slow, silent or noisy.
#![cfg(unix)]

use std::io::{BufRead, BufReader, Read, Write};
use std::ops::ControlFlow;
use std::process::{Child, Command, Stdio};
use std::time::Duration;

use devns_core::wire::{Board, Client, Port, serve};
use devns_core::{Builder, Search, Settings, Shape};
use serde_json::Value;
use serialport::{SerialPort, TTYPort};

use crate::run::{Desk, Ran};

const ROOT: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/..");

/// A board in QEMU, and its port.
struct Emulator(Child, String);

impl Emulator {
    fn boot(arguments: &str) -> Self {
        let mut child = Command::new(format!("{ROOT}/firmware/emulate"))
            .args(arguments.split(' '))
            .stdout(Stdio::piped())
            .spawn()
            .unwrap();
        let port = BufReader::new(child.stdout.take().unwrap()).lines().next();
        Self(child, port.expect("the firmware builds and boots").unwrap())
    }
}

impl Drop for Emulator {
    fn drop(&mut self) {
        _ = (self.0.kill(), self.0.wait());
    }
}

/// QAPLIB-style without and with tight clusters, paper-style and with rules, each with the steps that it gets. All fit
/// the smallest board.
fn small_problems() -> (Desk, [(&'static str, u32); 4]) {
    let desk = Desk::with_shop();
    let cells = (0..2 * 81usize).map(|cell| {
        ((cell / 9 % 9).abs_diff(cell % 9) * (cell / 9 % 9 * (cell % 9) + cell / 81 * 7 + 3) % 23).to_string()
    });
    let clustered = (0..2 * 121usize).map(|cell| {
        let (matrix, row, column) = (cell / 121, cell / 11 % 11, cell % 11);
        let between = (row / (3 + matrix)).abs_diff(column / (3 + matrix));
        (100 * between + row * column % 7 * usize::from(row != column)).to_string()
    });
    desk.put("clustered.dat", format!("11\n{}", clustered.collect::<Vec<_>>().join(" ")));
    desk.put("qap.dat", format!("9\n{}", cells.collect::<Vec<_>>().join(" ")))
        .generate("paper-10.json", "paper --size 10");
    (desk, [("qap.dat", 7), ("clustered.dat", 90), ("paper-10.json", 60), ("shop.json", 40)])
}

/// Only the tuned method gets help from the exact search, so with the others the placement is the search's own.
/// A target of 0 keeps that help from the tuned method too.
fn flags(file: &str, algorithm: &str, steps: u32) -> String {
    format!("solve {file} --json --threads 1 --seed 4 --target 0 --algorithm {algorithm} --steps {steps}")
}

fn agrees(desk: &Desk, flags: &str, other: impl Fn(&str) -> Ran) -> Value {
    let (here, there) = (desk.run(flags).ok().json(), other(flags).ok().json());
    for key in ["placement", "cost", "steps", "moves"] {
        assert_eq!(here[key], there[key], "{flags}");
    }
    there
}

fn agree_on_small_problems(other: impl Fn(&Desk, &str) -> Ran) -> Desk {
    let (desk, problems) = small_problems();
    for (file, steps) in problems {
        for algorithm in ["devns", "devns-paper", "tabu"] {
            agrees(&desk, &flags(file, algorithm, steps), |flags| other(&desk, flags));
        }
    }
    desk.generate("paper-20.json", "paper --size 20").generate("paper-100.json", "paper --size 100");
    desk.generate("cluster.json", "cluster --fragments 300 --sites 6");
    // With a today and a budget of moves, the search takes another path.
    let mut tied: Value = serde_json::from_str(&desk.get("cluster.json")).unwrap();
    let homes = desk.run("solve cluster.json --json --threads 1 --steps 30").ok().json();
    for fragment in tied["fragments"].as_array_mut().unwrap() {
        fragment["current"] = homes["placement"][fragment["name"].as_str().unwrap()].clone();
    }
    tied["max_moves"] = 40.into();
    desk.put("tied.json", tied.to_string());
    desk
}

#[test]
#[ignore = "needs QEMU and the ARM tool chain"]
fn the_cortex_m4_finds_what_the_host_finds_within_its_budgets() {
    let board = Emulator::boot("mps2");
    let on_board = |desk: &Desk, flags: &str| desk.run(&format!("{flags} --device {}", board.1));
    let desk = agree_on_small_problems(on_board);
    for (file, kib) in
        [("paper-20.json", 16), ("paper-100.json", 256), ("cluster.json", 512), ("tied.json", 512)]
    {
        let usage = &agrees(&desk, &flags(file, "devns", 1500), |flags| on_board(&desk, flags))["device"];
        let (memory, stack) = (usage["memory"].as_u64().unwrap(), usage["stack"].as_u64().unwrap());
        assert!(stack > 0 && memory <= kib * 1024, "{file}: {usage}");
        // The firmware's other statics take under 1 KiB, or it would not link.
        assert!(memory + stack + 1024 <= kib.max(32) * 1024, "{file}: {usage}");
    }
    on_board(&desk, "solve paper-20.json --time-limit 0.5").exits(0, &["feasible"]);
    on_board(&desk, "solve shop.json --json --steps 10").exits(0, &["\"kernel\": \"dsp\""]);
}

#[test]
#[ignore = "needs QEMU and the ARM tool chain"]
fn the_small_image_finds_what_the_host_finds_and_refuses_other_methods() {
    let (board, (desk, _)) = (Emulator::boot("mps2 devns-small"), small_problems());
    let on_board = |flags: &str| desk.run(&format!("{flags} --device {}", board.1));
    desk.generate("cluster.json", "cluster --fragments 300 --sites 6");
    for file in ["paper-10.json", "shop.json", "cluster.json"] {
        agrees(&desk, &flags(file, "devns", 300), on_board);
    }
    on_board(&flags("shop.json", "tabu", 9)).exits(2, &["lacks the method", "devns-firmware"]);
}

#[test]
#[ignore = "needs QEMU and the ARM tool chain"]
fn the_microbit_finds_what_the_host_finds_and_refuses_what_is_too_large() {
    let board = Emulator::boot("microbit");
    let on_board = |desk: &Desk, flags: &str| desk.run(&format!("{flags} --device {}", board.1));
    let desk = agree_on_small_problems(on_board);
    on_board(&desk, "solve paper-100.json").exits(2, &["too large", "more memory"]);
    agrees(&desk, &flags("paper-10.json", "devns", 500), |flags| on_board(&desk, flags));
}

/// The command sends no copies, so this is a gateway's own end of the line.
struct Gateway(TTYPort);

impl Port for Gateway {
    type Error = std::io::Error;

    fn send(&mut self, bytes: &[u8]) -> std::io::Result<()> {
        self.0.write_all(bytes)
    }

    fn receive(&mut self) -> std::io::Result<Option<u8>> {
        let mut byte = [0];
        Ok(self.0.read_exact(&mut byte).ok().map(|()| byte[0]))
    }
}

#[test]
#[ignore = "needs QEMU and the ARM tool chain"]
fn the_microbit_places_copies_as_the_host_does() {
    let (shape, settings) = (Shape::new(20, 6).traffic(20).copies(3), Settings::new().budget(300));
    let [mut first, mut second] = [shape.problem_bytes(), shape.search_bytes()].map(|bytes| vec![0; bytes]);
    let mut builder = Builder::new(shape, &mut first).unwrap();
    for site in 0..6 {
        builder.set_capacity(site, 0, 14).unwrap();
        (0..6).for_each(|to| builder.set_unit_cost(site, to, Some(site.abs_diff(to).into())).unwrap());
    }
    for j in 0..20 {
        builder.set_size(j, 0, 1 + j as u64 % 3).unwrap();
        builder.set_copies(j, 1, 3).unwrap();
        builder.set_writes(j as u16 % 6, j, 4).unwrap();
        builder.add_traffic(j, j * 7 % 20, 3).unwrap();
        (0..6).for_each(|site| builder.set_access(site, j, j as u32 * u32::from(site + 5) % 17).unwrap());
    }
    let problem = builder.build().unwrap();
    let mut here = Search::new(problem, settings, &mut second).unwrap();
    here.advance(u64::MAX);

    let board = Emulator::boot("microbit");
    let port = serialport::new(&board.1, 115_200).timeout(Duration::from_secs(1)).open_native().unwrap();
    let (mut client, mut placement) = (Client::new(Gateway(port), 0), vec![0; shape.placement_len()]);
    client.load(problem).unwrap();
    client.start(settings).unwrap();
    while client.progress().unwrap().running {}
    let cost = client.best(&mut placement).unwrap().cost.unwrap();
    assert_eq!(here.best(), Some((&placement[..], cost)));
}

#[test]
#[ignore = "needs QEMU and the ARM tool chain"]
fn neon_finds_what_the_host_finds() {
    let on_arm = |desk: &Desk, flags: &str| {
        let mut cargo = Command::new(format!("{ROOT}/tools/cross-cargo"));
        cargo.args([
            "aarch64-unknown-linux-gnu",
            "run",
            "--quiet",
            "--manifest-path",
            &format!("{ROOT}/host/Cargo.toml"),
            "--",
        ]);
        Ran::from(cargo.args(flags.split(' ')).current_dir(desk.path("")).output().unwrap())
            .exits(0, &["\"kernel\": \"neon\""])
    };
    let desk = agree_on_small_problems(on_arm);
    for file in ["paper-100.json", "cluster.json", "tied.json"] {
        agrees(&desk, &flags(file, "devns", 1500), |flags| on_arm(&desk, flags));
    }
}

/// Copies bytes until a port closes, flipping a bit in one of `period` and dropping another.
fn relay(mut from: TTYPort, mut to: TTYPort, period: usize) {
    std::thread::spawn(move || {
        from.set_timeout(Duration::from_secs(20)).unwrap();
        for (count, byte) in BufReader::new(from).bytes().map_while(Result::ok).enumerate() {
            match count % period {
                7 => {}
                11 => _ = to.write_all(&[byte ^ 1 << (count % 8)]),
                _ => _ = to.write_all(&[byte]),
            }
        }
    });
}

#[test]
#[ignore = "needs QEMU and the ARM tool chain"]
fn a_damaged_line_ends_with_the_right_answer_or_a_clear_error() {
    let (desk, _) = small_problems();
    for period in [401, 13] {
        let board = Emulator::boot("mps2");
        let (far, (near, end)) =
            (serialport::new(&board.1, 115_200).open_native().unwrap(), TTYPort::pair().unwrap());
        relay(far.try_clone_native().unwrap(), near.try_clone_native().unwrap(), period);
        relay(near, far, period);
        let through_noise = |flags: &str| desk.run(&format!("{flags} --device {}", end.name().unwrap()));
        if period > 100 {
            agrees(&desk, &flags("paper-10.json", "devns", 60), through_noise);
        } else {
            through_noise("solve paper-10.json").exits(2, &["noise"]);
        }
    }
}

/// A controller on a thread, whose line takes a millisecond for a byte and which rests between steps.
struct SlowBoard(TTYPort);

const SLOW_BAUD: u32 = 9600;

impl SlowBoard {
    /// Returns the host's end. The board stops when that is dropped.
    fn start() -> TTYPort {
        let (mut near, end) = TTYPort::pair().unwrap();
        near.set_timeout(Duration::from_millis(5)).unwrap();
        std::thread::spawn(move || serve(&mut Self(near), &mut vec![0; 1 << 16]));
        end
    }

    fn pass(bytes: usize) {
        std::thread::sleep(Duration::from_secs(10) * bytes as u32 / SLOW_BAUD);
    }
}

impl Board for SlowBoard {
    fn receive(&mut self) -> Option<u8> {
        let mut byte = [0];
        self.0.read_exact(&mut byte).ok().inspect(|()| Self::pass(1)).map(|()| byte[0])
    }

    fn send(&mut self, bytes: &[u8]) {
        Self::pass(bytes.len());
        _ = self.0.write_all(bytes);
    }

    fn idle(&mut self) -> bool {
        self.0.read(&mut []).err().is_none_or(|error| error.kind() == std::io::ErrorKind::TimedOut)
    }
}

#[test]
fn a_slow_board_agrees_and_gets_fewer_steps_by_default() {
    let ((desk, _), end) = (small_problems(), SlowBoard::start());
    let on_board =
        |flags: &str| desk.run(&format!("{flags} --baud {SLOW_BAUD} --device {}", end.name().unwrap()));
    agrees(&desk, &flags("paper-10.json", "devns", 60), on_board);
    // The target ends the search as soon as its budget is chosen. At 200 steps a second, 10,000 are too many.
    on_board("solve paper-10.json --target 1e12").exits(0, &["steps a second", "rather than 10000"]);
    on_board("solve paper-10.json --time-limit 0.2").exits(0, &["left no time to search"]);
}

#[test]
fn an_upload_shows_its_progress_and_can_be_stopped() {
    let ((desk, _), end, mut sent) = (small_problems(), SlowBoard::start(), Vec::new());
    let problem = devns::Problem::read(desk.path("paper-10.json")).unwrap();
    let options = devns::Options::default().device(end.name().unwrap()).baud(SLOW_BAUD);
    let solution = problem.solve_with(&options, |progress| {
        sent.extend(progress.upload());
        if sent.len() < 3 { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
    });
    assert_eq!(solution.unwrap().steps(), 0);
    assert!(sent.len() == 3 && sent.is_sorted_by(|a, b| a < b) && sent[2] < 1.0, "{sent:?}");
}

#[test]
fn a_silent_or_missing_board_is_a_clear_error() {
    let (desk, (_near, end)) = (Desk::with_shop(), TTYPort::pair().unwrap());
    desk.run(&format!("solve shop.json --device {}", end.name().unwrap()))
        .exits(2, &["does not answer", "cable"]);
    desk.run("solve shop.json --device nowhere").exits(2, &["cannot open the serial port"]);
    desk.run("solve shop.json --device nowhere --baud 0").exits(2, &["least speed"]);
    desk.run("solve shop.json --device nowhere --algorithm pso").exits(2, &["does not run pso"]);
}
