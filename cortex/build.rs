//! Tells the crate which extensions the target has. Stable Rust gives no `cfg(target_feature)` for 32-bit ARM.

use std::env;

const HELIUM_CPUS: [&str; 3] = ["cortex-m52", "cortex-m55", "cortex-m85"];

fn main() {
    let [target, flags] =
        ["TARGET", "CARGO_ENCODED_RUSTFLAGS"].map(|name| env::var(name).unwrap_or_default());
    // Only the last `target-cpu` counts.
    let cpu = flags.rsplit('\x1f').find_map(|flag| Some(flag.split_once("target-cpu=")?.1));
    let has_helium = target == "thumbv8m.main-none-eabihf"
        && cpu.is_some_and(|cpu| HELIUM_CPUS.contains(&cpu))
        && !flags.contains("-mve");
    // The DSP extension is part of ARMv7E-M, and Helium requires it.
    let has_dsp = has_helium || target.starts_with("thumbv7em-");
    for (name, is_there) in [("dsp", has_dsp), ("helium", has_helium)] {
        println!("cargo::rustc-check-cfg=cfg({name})");
        if is_there {
            println!("cargo::rustc-cfg={name}");
        }
    }
    println!("cargo::rerun-if-changed=build.rs");
}
