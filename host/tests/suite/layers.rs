//! Imports go one way. This reads the sources, because the compiler lets the modules of a crate import each other.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

/// From the bottom up. Each may use only those before it.
const LAYERS: [&str; 20] = [
    "text",
    "error",
    "limits",
    "random",
    "prefetch",
    "rows",
    "model",
    "instance",
    "multilevel",
    "engine",
    "proof",
    "plan",
    "copies",
    "solve",
    "formats",
    "report",
    "study",
    "systems",
    "cli",
    "fuzz",
];

/// Crates that only the command line may use.
const TERMINAL_CRATES: [&str; 4] = ["clap", "clap_complete", "indicatif", "signal_hook"];

fn sources(folder: &Path) -> Vec<PathBuf> {
    let paths = folder.read_dir().unwrap().map(|entry| entry.unwrap().path());
    let files = paths.flat_map(|path| if path.is_dir() { sources(&path) } else { vec![path] });
    files.filter(|path| path.extension().is_some_and(|ending| ending == "rs")).collect()
}

fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|c: char| !c.is_alphanumeric() && c != '_').filter(|word| !word.is_empty())
}

/// The first name of each path that follows `root`, also within braces.
fn names_after<'a>(code: &'a str, root: &str) -> Vec<&'a str> {
    let mut names = Vec::new();
    for rest in code.split(root).skip(1) {
        names.extend(words(rest).next());
        let mut depth = 0;
        for (at, c) in rest.char_indices() {
            depth += i32::from(c == '{') - i32::from(c == '}');
            if depth <= 0 {
                break;
            }
            if c == ',' && depth == 1 && !rest[at + 1..].trim_start().starts_with('}') {
                names.extend(words(&rest[at..]).next());
            }
        }
    }
    names
}

/// What a file uses against the order. `exports` gives the layer of each name that the crate's root exports.
fn faults(file: &Path, text: &str, exports: &BTreeMap<&str, &str>) -> Vec<String> {
    let rank = |name: &str| LAYERS.iter().position(|layer| layer == exports.get(name).unwrap_or(&name));
    let module = file.with_extension("");
    let layer = module.iter().next().unwrap().to_str().unwrap();
    let own = rank(layer).unwrap_or_else(|| panic!("give {layer} its place among the layers"));
    // Unit tests come last in a file, and may use any layer to set their case up.
    let lines = text.split("\nmod tests {").next().unwrap().lines();
    let code = Vec::from_iter(lines.filter(|line| !line.trim_start().starts_with("//"))).join("\n");
    let to_root = "super::".repeat(module.iter().filter(|&part| part != "mod").count());
    let used = [names_after(&code, "crate::"), names_after(&code, &to_root)].concat();
    let mut faults: Vec<&str> = used.into_iter().filter(|name| rank(name) > Some(own)).collect();
    if layer != "cli" {
        faults
            .extend(words(&code).filter(|word| TERMINAL_CRATES.contains(word) || word.ends_with("println")));
    }
    faults.into_iter().map(|name| format!("{} uses {name}", file.display())).collect()
}

#[test]
fn imports_go_one_way() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    let lib = std::fs::read_to_string(root.join("lib.rs")).unwrap();
    let mut exports = BTreeMap::new();
    for export in lib.split("\npub use ").skip(1).map(|rest| rest.split(';').next().unwrap()) {
        let layer = words(export).next().unwrap();
        exports.extend(
            words(export).filter(|name| name.starts_with(char::is_uppercase)).map(|name| (name, layer)),
        );
    }
    let mut found = Vec::new();
    for path in sources(&root) {
        let file = path.strip_prefix(&root).unwrap();
        if !["lib.rs", "main.rs", "tests.rs"].iter().any(|name| file.ends_with(name)) {
            found.extend(faults(file, &std::fs::read_to_string(&path).unwrap(), &exports));
        }
    }
    assert!(found.is_empty(), "{found:#?}");
}

#[test]
fn each_way_to_import_upwards_is_seen() {
    let count = |file: &str, text: &str| faults(Path::new(file), text, &[("Options", "solve")].into()).len();
    assert_eq!(count("plan/mod.rs", "use crate::{model::{solve, x}, proof};\n// crate::cli"), 0);
    for text in [
        "use crate::solve::Options;",
        "use crate::{Error, Options};",
        "use crate::{\n    model::{a, b},\n    cli,\n};",
        "fn f() { crate::report::page() }",
        "use super::formats;",
        "#[derive(clap::Args)]",
    ] {
        assert_eq!(count("plan/mod.rs", text), 1, "{text}");
    }
    assert_eq!(count("plan/reach.rs", "use super::super::solve;"), 1);
}
