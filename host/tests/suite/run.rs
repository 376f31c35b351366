use std::path::PathBuf;
use std::process::Command;

use serde_json::{Value, json};

pub const EXAMPLES: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../examples");

/// A folder to run in.
pub struct Desk(tempfile::TempDir);

pub struct Ran {
    pub code: i32,
    pub out: String,
    pub err: String,
}

impl Desk {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    /// With the example as `shop.json` and as the folder `shop`.
    pub fn with_shop() -> Self {
        let desk = Self::new();
        desk.put("shop.json", std::fs::read(format!("{EXAMPLES}/shop.json")).unwrap());
        for file in std::fs::read_dir(format!("{EXAMPLES}/shop-csv")).unwrap().flatten() {
            desk.put(&format!("shop/{}", file.file_name().display()), std::fs::read(file.path()).unwrap());
        }
        desk
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn put(&self, name: &str, contents: impl AsRef<[u8]>) -> &Self {
        std::fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        std::fs::write(self.path(name), contents).unwrap();
        self
    }

    pub fn get(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    /// The arguments are split at spaces.
    pub fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_devns"));
        command.args(arguments.split_whitespace()).current_dir(self.0.path());
        command
    }

    pub fn run(&self, arguments: &str) -> Ran {
        Ran::from(self.command(arguments).output().unwrap())
    }

    pub fn generate(&self, name: &str, arguments: &str) -> &Self {
        self.put(name, self.run(&format!("generate {arguments}")).ok().out)
    }
}

impl From<std::process::Output> for Ran {
    fn from(output: std::process::Output) -> Self {
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Self { code: output.status.code().unwrap(), out: text(output.stdout), err: text(output.stderr) }
    }
}

impl Ran {
    #[track_caller]
    pub fn ok(self) -> Self {
        self.exits(0, &[])
    }

    /// Each of the words must be in what it printed.
    #[track_caller]
    pub fn exits(self, code: i32, words: &[&str]) -> Self {
        let said = format!("{}{}", self.out, self.err);
        assert!(
            self.code == code && words.iter().all(|word| said.contains(word)),
            "exit {}, wanted {words:?}: {said}",
            self.code
        );
        self
    }

    #[track_caller]
    pub fn json(&self) -> Value {
        serde_json::from_str(&self.out).unwrap_or_else(|_| panic!("exit {}: {}", self.code, self.err))
    }
}

/// Sites a, b, … with these capacities, 1 apart, and fragments p, q, … with these sizes. Each change sets the
/// value at a path such as `fragments/0/pin`.
pub fn problem(capacities: &[f64], sizes: &[f64], changes: Value) -> Value {
    let name = |first: u8, at: usize| char::from(first + at as u8).to_string();
    let n = capacities.len();
    let mut problem = json!({
        "sites": (0..n).map(|s| json!({"name": name(b'a', s), "capacity": capacities[s]})).collect::<Vec<_>>(),
        "fragments": sizes.iter().enumerate().map(|(j, size)| json!({"name": name(b'p', j), "size": size})).collect::<Vec<_>>(),
        "unit_cost": (0..n).map(|a| (0..n).map(|b| u8::from(a != b)).collect::<Vec<_>>()).collect::<Vec<_>>(),
    });
    for (path, value) in changes.as_object().unwrap() {
        let slot = path.split('/').fold(&mut problem, |at, key| match key.parse::<usize>() {
            Ok(index) => &mut at[index],
            Err(_) => &mut at[key],
        });
        *slot = value.clone();
    }
    problem
}

pub fn solve(problem: &Value) -> Ran {
    Desk::new().put("p.json", problem.to_string()).run("solve p.json --json")
}

pub fn reads(site: &str, fragment: &str, amount: f64) -> Value {
    json!({"site": site, "fragment": fragment, "amount": amount})
}

pub fn feeds(from: &str, to: &str, amount: f64) -> Value {
    json!({"from": from, "to": to, "amount": amount})
}
