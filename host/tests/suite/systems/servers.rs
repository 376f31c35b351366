//! PostgreSQL for real: servers on loopback run different workloads, and tables must end where they are used.

use std::net::TcpListener;
use std::os::unix::fs::{MetadataExt, chown};
use std::os::unix::process::CommandExt;
use std::path::PathBuf;
use std::process::Command;

use serde_json::{Value, json};

use crate::run::{Desk, Ran};

/// The user `nobody`, as PostgreSQL refuses to run as root.
const NOBODY: u32 = 65534;

/// Debian keeps the server's programs off the path.
fn program(name: &str) -> PathBuf {
    let versions = std::fs::read_dir("/usr/lib/postgresql").into_iter().flatten().flatten();
    versions
        .map(|version| version.path().join("bin").join(name))
        .filter(|path| path.exists())
        .max()
        .unwrap_or(name.into())
}

#[track_caller]
fn run(command: &mut Command) -> String {
    Ran::from(command.output().expect("PostgreSQL should be installed")).ok().out
}

struct Server {
    name: &'static str,
    port: u16,
    folder: tempfile::TempDir,
    is_root: bool,
}

impl Server {
    fn start(name: &'static str) -> Self {
        let folder = tempfile::tempdir().unwrap();
        let is_root = folder.path().metadata().unwrap().uid() == 0;
        if is_root {
            chown(folder.path(), Some(NOBODY), Some(NOBODY)).unwrap();
        }
        let port = TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap().port();
        let server = Self { name, port, folder, is_root };
        run(server.admin("initdb").args([
            "--no-sync",
            "--auth=trust",
            "--username=app",
            "--locale=C",
            "-EUTF8",
        ]));
        let settings = format!(
            "-p {port} -c listen_addresses=127.0.0.1 -c unix_socket_directories= -c fsync=off \
             -c shared_preload_libraries=pg_stat_statements"
        );
        run(server.admin("pg_ctl").args(["start", "--wait", "--log=log", "-o", &settings]));
        server.sql("CREATE EXTENSION pg_stat_statements; CREATE EXTENSION postgres_fdw; CREATE ROLE link LOGIN SUPERUSER");
        server
    }

    fn admin(&self, name: &str) -> Command {
        let mut command = Command::new(program(name));
        command.current_dir(self.folder.path()).env("PGDATA", "data");
        if self.is_root {
            command.uid(NOBODY).gid(NOBODY);
        }
        command
    }

    fn client(&self, name: &str) -> Command {
        let mut command = Command::new(program(name));
        command.env_clear().envs([("PGHOST", "127.0.0.1"), ("PGUSER", "app"), ("PGDATABASE", "postgres")]);
        command.env("PGPORT", self.port.to_string()).env("PGCLIENTENCODING", "UTF8");
        command
    }

    #[track_caller]
    fn psql(&self, flags: &str, sql: &str) -> String {
        run(self
            .client("psql")
            .args(["-X", "-v", "ON_ERROR_STOP=1", "-c", sql])
            .args(flags.split_whitespace()))
    }

    #[track_caller]
    fn sql(&self, sql: &str) -> String {
        self.psql("-At", sql)
    }

    /// Makes another server's tables foreign tables here.
    fn link(&self, Self { name, port, .. }: &Self, tables: &str) {
        self.sql(&format!(
            "CREATE SERVER {name} FOREIGN DATA WRAPPER postgres_fdw OPTIONS (host '127.0.0.1', port '{port}', dbname 'postgres');
             CREATE USER MAPPING FOR app SERVER {name} OPTIONS (user 'link');
             IMPORT FOREIGN SCHEMA public LIMIT TO ({tables}) FROM SERVER {name} INTO public"
        ));
    }

    /// `:id` is a random number from 1 to 1,000.
    fn pgbench(&self, transactions: usize, sql: &str) {
        let script = self.folder.path().join("script.sql");
        std::fs::write(&script, format!("\\set id random(1, 1000)\n{sql};\n")).unwrap();
        run(self
            .client("pgbench")
            .args(["-n", "--random-seed=1", "-t", &transactions.to_string(), "-f"])
            .arg(script));
    }

    /// Saves the output of the importer's query as `NAME.txt`.
    fn dump(&self, desk: &Desk, flags: &str) {
        let query = desk.run("import postgres --query").ok().out;
        desk.put(&format!("{}.txt", self.name), self.psql(flags, &query));
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        _ = self.admin("pg_ctl").args(["stop", "--mode=immediate"]).output();
    }
}

fn table(name: &str, rows: usize) -> String {
    format!(
        "CREATE TABLE {name} (id int PRIMARY KEY, other int, note text);
         INSERT INTO {name} SELECT n, n % 1000 + 1, md5(n::text) FROM generate_series(1, {rows}) n; ANALYZE {name};"
    )
}

fn placement(desk: &Desk, import: &str) -> Value {
    desk.put("problem.json", desk.run(&format!("import postgres {import}")).ok().out);
    desk.run("solve problem.json --json").ok().json()["placement"].take()
}

#[test]
#[ignore = "needs PostgreSQL"]
fn tables_end_near_their_readers_and_joined_tables_together() {
    let (desk, [oslo, lima, pune]) = (Desk::new(), ["oslo", "lima", "pune"].map(Server::start));
    // Each table begins on a server that does not use it most.
    oslo.sql(&(table("sessions", 2000) + &table("\"Price List\"", 1000)));
    lima.sql(&(table("orders", 5000) + &table("clicks", 1000)));
    pune.sql(&table("customers", 1000));
    oslo.link(&lima, "orders");
    oslo.link(&pune, "customers");
    lima.link(&oslo, "sessions");
    pune.link(&oslo, "\"Price List\"");
    pune.link(&lima, "clicks");
    oslo.sql("CREATE VIEW bills AS SELECT o.id, c.note FROM orders o JOIN customers c ON c.id = o.other");
    for server in [&oslo, &lima, &pune] {
        server.sql("SELECT pg_stat_statements_reset(); ALTER ROLE link PASSWORD 'not-for-dumps'");
    }
    oslo.pgbench(200, "SELECT * FROM bills WHERE id = :id");
    oslo.pgbench(20, "SELECT * FROM sessions WHERE id = :id");
    lima.pgbench(300, "SELECT note FROM sessions WHERE id = :id");
    pune.pgbench(300, "SELECT * FROM public.\"Price List\" WHERE id = :id");
    pune.pgbench(100, "UPDATE clicks SET other = other + 1 WHERE id = :id");
    // More than oslo reads it, but less than that and the join together.
    pune.pgbench(300, "SELECT * FROM customers WHERE id = :id");
    for (server, layout) in [(&oslo, "-At"), (&lima, ""), (&pune, "--csv")] {
        server.dump(&desk, layout);
    }
    assert!(!desk.get("oslo.txt").contains("not-for-dumps"));

    let files = "oslo=oslo.txt lima=lima.txt pune=pune.txt --ignore-role link";
    let wanted = json!({
        "public.orders": "oslo", "public.customers": "oslo", "public.sessions": "lima",
        "public.\"Price List\"": "pune", "public.clicks": "pune",
    });
    assert_eq!(placement(&desk, files), wanted);
    let result = desk.run("solve problem.json --json").ok().json();
    assert_eq!(result["moves"].as_array().unwrap().len(), 5);

    let problem = desk.run(&format!("import postgres {files}")).ok().out;
    for layout in ["-x", "-P border=2", "-P linestyle=unicode -P border=2 -t"] {
        oslo.dump(&desk, layout);
        let again = desk.run(&format!("import postgres {files}")).ok().json();
        assert_eq!(again["access"], serde_json::from_str::<Value>(&problem).unwrap()["access"], "{layout}");
    }
}

#[test]
#[ignore = "needs PostgreSQL"]
fn partitions_follow_the_site_that_uses_them() {
    let (desk, servers) = (Desk::new(), ["oslo", "lima"].map(Server::start));
    for (server, first) in servers.iter().zip([0, 50_000]) {
        run(server.client("pgbench").args(["--initialize", "--quiet", "--partitions=2"]));
        server.sql("SELECT pg_stat_statements_reset(), pg_stat_reset()");
        server.pgbench(200, &format!("SELECT abalance FROM pgbench_accounts WHERE aid = :id + {first}"));
    }
    servers[1].pgbench(50, "INSERT INTO pgbench_history (aid) VALUES (:id)");
    // A backend reports its counters as it ends, which can be after its client has.
    for server in &servers {
        let counted = "SELECT sum(idx_tup_fetch) >= 200 FROM pg_stat_user_tables";
        assert!((0..1000).any(|_| server.sql(counted).trim() == "t"));
        server.dump(&desk, "");
    }
    let placement = placement(&desk, "oslo=oslo.txt lima=lima.txt");
    let sites =
        ["accounts_1", "accounts_2", "history"].map(|table| &placement[format!("public.pgbench_{table}")]);
    assert_eq!(sites, ["oslo", "lima", "lima"]);
}
