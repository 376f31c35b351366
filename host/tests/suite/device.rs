//! The serial client, against QEMU and against lines that are silent or noisy.
#![cfg(unix)]

use std::io::{BufRead, BufReader, Read, Write};
use std::process::{Child, Command, Stdio};
use std::time::Duration;

use serde_json::Value;
use serialport::{SerialPort, TTYPort};

use crate::run::{Desk, Ran};

const ROOT: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/..");

/// A board in QEMU, and its port.
struct Emulator(Child, String);

impl Emulator {
    fn boot(board: &str) -> Self {
        let mut child = Command::new(format!("{ROOT}/firmware/emulate"))
            .arg(board)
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

/// QAPLIB-style, paper-style and with rules, each with the steps that it gets. All fit the smallest board.
fn small_problems() -> (Desk, [(&'static str, u32); 3]) {
    let desk = Desk::with_shop();
    let cells = (0..2 * 81usize).map(|cell| {
        ((cell / 9 % 9).abs_diff(cell % 9) * (cell / 9 % 9 * (cell % 9) + cell / 81 * 7 + 3) % 23).to_string()
    });
    desk.put("qap.dat", format!("9\n{}", cells.collect::<Vec<_>>().join(" ")))
        .generate("paper-10.json", "paper --size 10");
    (desk, [("qap.dat", 7), ("paper-10.json", 60), ("shop.json", 40)])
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
        [("paper-20.json", 32), ("paper-100.json", 512), ("cluster.json", 512), ("tied.json", 512)]
    {
        let usage = &agrees(&desk, &flags(file, "devns", 1500), |flags| on_board(&desk, flags))["device"];
        let (memory, stack) = (usage["memory"].as_u64().unwrap(), usage["stack"].as_u64().unwrap());
        // The firmware's other statics take under 1 KiB, or it would not link.
        assert!(stack > 0 && memory + stack + 1024 <= kib * 1024, "{file}: {usage}");
    }
    on_board(&desk, "solve paper-20.json --time-limit 0.5").exits(0, &["feasible"]);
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

#[test]
fn a_silent_or_missing_board_is_a_clear_error() {
    let (desk, (_near, end)) = (Desk::with_shop(), TTYPort::pair().unwrap());
    desk.run(&format!("solve shop.json --device {}", end.name().unwrap()))
        .exits(2, &["does not answer", "cable"]);
    desk.run("solve shop.json --device nowhere").exits(2, &["cannot open the serial port"]);
    desk.run("solve shop.json --device nowhere --algorithm pso").exits(2, &["does not run pso"]);
}
