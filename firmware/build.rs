//! Hands the linker the memory map of the chosen board.

use std::{env, fs, path::Path};

fn main() {
    let is_chosen = |board: &str| env::var_os(format!("CARGO_FEATURE_{}", board.to_uppercase())).is_some();
    let maps = fs::read_dir("memory").expect("the memory maps are there").flatten().map(|entry| entry.path());
    let mut chosen =
        maps.filter(|map| map.file_stem().is_some_and(|board| is_chosen(&board.to_string_lossy())));
    let (Some(map), None) = (chosen.next(), chosen.next()) else {
        panic!("choose one board, with --features mps2, mps3 or microbit");
    };
    // The stack is below everything else, so that an overflow faults rather than overwrites.
    let stack = "_stack_end = ORIGIN(STACK);\n_stack_start = ORIGIN(STACK) + LENGTH(STACK);\n";
    let out = env::var("OUT_DIR").expect("cargo sets it");
    fs::write(Path::new(&out).join("memory.x"), fs::read_to_string(map).expect("it is text") + stack)
        .expect("it is writable");
    if !is_chosen("microbit") {
        // A board with no PAC has no named interrupt handlers.
        fs::write(Path::new(&out).join("device.x"), "").expect("it is writable");
    }
    println!("cargo::rerun-if-changed=memory\ncargo::rustc-link-search={out}");
    println!("cargo::rustc-link-arg=-Tlink.x\ncargo::rustc-link-arg=-Tdefmt.x");
    // Functions with the same code share it.
    println!("cargo::rustc-link-arg=--icf=all");
}
