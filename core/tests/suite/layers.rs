//! Imports go one way: a module uses only those before it in [`LAYERS`].

use std::fs;
use std::path::{Path, PathBuf};

const LAYERS: [&str; 12] = [
    "error",
    "parameters",
    "random",
    "root",
    "sort",
    "storage",
    "model",
    "kernel",
    "state",
    "operators",
    "search",
    "wire",
];

fn files(path: PathBuf) -> Vec<PathBuf> {
    match fs::read_dir(&path) {
        Ok(entries) => entries.flat_map(|entry| files(entry.unwrap().path())).collect(),
        Err(_) => vec![path],
    }
}

/// The lines of a file, given by its path under `src`, that use a later layer or extend the search state from
/// outside it. A path through the crate's root (a re-export, a brace or `super`) hides its layer, so it counts too.
fn offences(file: &Path, text: &str) -> Vec<String> {
    let layer = Path::new(file.iter().next().unwrap()).file_stem().unwrap().to_str().unwrap();
    let rank = LAYERS.iter().position(|&name| name == layer).expect("every module is in a layer");
    let to_root = "super::".repeat(file.iter().count() - usize::from(file.ends_with("mod.rs")));
    let is_earlier = |path: &str| LAYERS[..=rank].contains(&path.split([':', ';', ')']).next().unwrap());
    let offends = |line: &&str| {
        !line.split("crate::").skip(1).all(is_earlier)
            || (line.starts_with("use") && line.contains(&to_root))
            || (layer != "state" && line.starts_with("impl") && line.contains(" SearchState"))
    };
    text.lines()
        .filter(|line| !line.trim_start().starts_with("//"))
        .filter(offends)
        .map(String::from)
        .collect()
}

#[test]
fn no_module_uses_a_later_layer() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    for path in files(root.clone()).iter().filter(|path| !path.ends_with("lib.rs")) {
        let found = offences(path.strip_prefix(&root).unwrap(), &fs::read_to_string(path).unwrap());
        assert!(found.is_empty(), "{}: {found:?}", path.display());
    }
}

#[test]
fn each_kind_of_offence_is_seen() {
    let count = |line| offences(Path::new("operators/scan.rs"), line).len();
    let bad = [
        "use crate::search::Search;",
        "use crate::Search;",
        "use super::super::wire;",
        "impl SearchState<'_> {",
    ];
    assert_eq!(bad.map(count), [1; 4]);
    assert_eq!(["use crate::state::Change;", "use super::descent;", "/// crate::Search"].map(count), [0; 3]);
}
