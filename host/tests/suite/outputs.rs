//! Files and pipes: nothing of the user's is lost.

use serde_json::json;

use crate::run::{Desk, Ran, problem};

#[test]
fn spreadsheets_keep_names_as_text_and_read_back() {
    let desk = Desk::new();
    let changes = json!({"sites/0/name": "@old", "sites/0/state": "drain", "sites/1/name": "-new,1", "fragments/0/name": "=1+1", "fragments/0/current": "@old"});
    desk.put("p.json", problem(&[2., 2.], &[1.5], changes).to_string())
        .run("solve p.json --output at.csv --moves plan.csv")
        .ok();
    assert_eq!(desk.get("at.csv"), "fragment,site\n'=1+1,\"'-new,1\"\n");
    assert_eq!(
        desk.get("plan.csv"),
        "step,fragment,from,to,size,note,wave,source\n1,'=1+1,'@old,\"'-new,1\",1.5,,1,\n"
    );
    desk.run("check p.json at.csv").exits(0, &["keeps every rule"]);
}

#[test]
fn a_bad_path_is_found_before_the_search() {
    let desk = Desk::with_shop();
    let problem = desk.generate("p.json", "paper --size 30").get("p.json");
    for flags in ["--output no/such.json", "--report shop", "--output p.json", "--output a --report a"] {
        desk.run(&format!("solve p.json --time-limit 3600 {flags}")).exits(2, &["help"]);
    }
    desk.run("solve shop --output shop/fragments.csv").exits(2, &["would replace the problem"]);
    assert_eq!(desk.get("p.json"), problem);
}

#[test]
fn no_placement_leaves_the_spreadsheet_alone() {
    let desk = Desk::new();
    desk.put("p.json", problem(&[1.], &[2.], json!({})).to_string())
        .put("at.csv", "mine")
        .run("solve p.json --output at.csv")
        .exits(3, &["as it was"]);
    assert_eq!(desk.get("at.csv"), "mine");
}

#[test]
fn a_closed_pipe_is_no_failure() {
    let (desk, (reader, writer)) = (Desk::with_shop(), std::io::pipe().unwrap());
    drop(reader);
    let ran =
        Ran::from(desk.command("solve shop.json --output r.json").stdout(writer).output().unwrap()).ok();
    assert!(ran.err.is_empty() && desk.get("r.json").contains("optimal"));
}

#[cfg(target_os = "linux")]
#[test]
fn a_full_disk_leaves_the_old_file_whole() {
    let desk = Desk::with_shop();
    desk.run("solve shop.json --output /dev/full").exits(2, &["cannot write", "optimal"]);
    let limited = format!(
        "trap '' XFSZ; ulimit -f 1; exec {} solve shop.json --report r.html",
        env!("CARGO_BIN_EXE_devns")
    );
    let output = std::process::Command::new("sh")
        .args(["-c", &limited])
        .current_dir(desk.put("r.html", "old").path(""))
        .output();
    Ran::from(output.unwrap()).exits(2, &["r.html: cannot write"]);
    assert_eq!((desk.get("r.html"), desk.path("").read_dir().unwrap().count()), ("old".to_owned(), 3));
}

#[test]
fn no_format_is_written_under_the_name_of_another() {
    let desk = Desk::with_shop();
    for (flag, endings, advice) in [
        ("--output", "XLS ods tsv html xml yaml json.gz parquet sln", ".csv"),
        ("--moves", "ods tsv html sql", ".csv"),
        ("--report", "json csv pdf", ".html"),
    ] {
        for ending in endings.split(' ') {
            desk.run(&format!("solve shop.json {flag} r.{ending}")).exits(2, &[flag, advice]);
        }
    }
    assert_eq!(desk.path("").read_dir().unwrap().count(), 2);
    desk.run("solve shop.json --output r.txt --moves m.2024 --report page.HTM").ok();
    assert!(desk.get("r.txt").starts_with('{') && desk.get("m.2024").starts_with("step,"));
}

#[test]
fn no_plan_is_a_failure_and_leaves_no_old_plan() {
    let (desk, header) = (Desk::new(), "step,fragment,from,to,size,note,wave,source\n");
    let deadlock = json!({"fragments/0/current": "a", "fragments/1/current": "b", "fragments/1/pin": "a"});
    for (sizes, changes) in
        [([1., 1.], deadlock), ([1., 1.], json!({})), ([1., 2.], json!({"fragments/0/current": "a"}))]
    {
        desk.put("p.json", problem(&[1., 1.], &sizes, changes).to_string());
        for (name, empty) in [("plan.csv", header), ("plan.json", "null\n")] {
            desk.put(name, "the last plan")
                .run(&format!("solve p.json --moves {name}"))
                .exits(3, &["no plan", name]);
            assert_eq!(desk.get(name), empty);
        }
        desk.run("solve p.json --moves new.csv").exits(3, &["new.csv is not written"]);
        assert!(!desk.path("new.csv").exists());
    }
    desk.put("p.json", problem(&[1.], &[1.], json!({"fragments/0/current": "a"})).to_string());
    desk.run("solve p.json --moves plan.json").ok();
    assert_eq!(desk.get("plan.json"), "[]\n");
}

/// Runs a script in which `devns` is the command.
#[cfg(target_os = "linux")]
fn shell(desk: &Desk, script: &str) -> Ran {
    let script = format!("devns() {{ '{}' \"$@\"; }}; {script}", env!("CARGO_BIN_EXE_devns"));
    Ran::from(
        std::process::Command::new("sh").args(["-ec", &script]).current_dir(desk.path("")).output().unwrap(),
    )
}

#[cfg(target_os = "linux")]
#[test]
fn an_open_descriptor_is_added_to() {
    let desk = Desk::with_shop();
    shell(&desk, "ln -s /dev/fd/3 link").ok();
    for words in [
        "/dev/stdout >>log",
        "/dev/stderr 2>>log",
        "/dev/fd/3 3>>log",
        "/proc/self/fd/7 7>>log",
        "link 3>>log",
        "log >>log",
        "log 2>>log",
    ] {
        shell(desk.put("log", "earlier\n"), &format!("devns solve shop.json --output {words}")).ok();
        assert!(desk.get("log").starts_with("earlier\n{"), "{words}");
    }
    // The summary follows the outputs, and does not overwrite them.
    shell(&desk, "devns solve shop.json --output /dev/stdout --moves /dev/stdout >log").ok();
    let log = desk.get("log");
    assert!(log.starts_with('{') && log.contains("}\nstep,") && log.contains("\nStatus"), "{log}");
    shell(&desk, "devns solve shop.json --output /dev/fd/9").exits(2, &["cannot write"]);
}

#[cfg(target_os = "linux")]
#[test]
fn no_output_is_the_problem_or_another_output_by_any_name() {
    let desk = Desk::with_shop();
    let links = "ln shop.json hard.json; ln -s shop.json soft.json; ln shop/sites.csv hard.csv
        mv shop/access.csv real.csv; ln -s ../real.csv shop/access.csv; rm shop/traffic.csv
        echo old >a; ln a b; ln -s new dangling";
    let state = |script: &str| shell(&desk, &format!("{script}; cat shop.json shop/* a; ls . shop")).ok().out;
    let before = state(links);
    for words in [
        "- --output shop.json <shop.json",
        "/dev/stdin --output hard.json <shop.json",
        "- --output /dev/stdin <shop.json",
        "shop.json --output hard.json",
        "shop.json --output soft.json",
        "soft.json --moves shop.json",
        "shop.json --output /dev/stdout >>shop.json",
        "shop --output hard.csv",
        "shop --output real.csv",
        "shop --moves shop/Traffic.csv",
        "shop --output a --moves b",
        "shop --output new --moves dangling",
        "shop --output /dev/fd/3 --moves a 3>>a",
        "shop --output a --moves /dev/fd/3 3>>a",
    ] {
        shell(&desk, &format!("devns solve {words}")).exits(2, &["would replace"]);
    }
    assert_eq!(state(":"), before);
    shell(&desk, "devns solve shop --output shop/placement.csv --moves sites.csv").ok();
}

#[cfg(target_os = "linux")]
#[test]
fn a_replaced_file_keeps_its_owner_mode_and_links() {
    let desk = Desk::with_shop();
    desk.put("own", "old").put("short", "old").put("long", "old".repeat(9000));
    // Only root can give a file away.
    shell(
        &desk,
        "chmod 640 own; chown 12:34 own || true; ln short short2; ln long long2; ln -s today latest",
    )
    .ok();
    let identities = || shell(&desk, "stat -c '%u %g %a %h %F' own short long latest").ok().out;
    let before = identities();
    for (name, twin) in [("own", "own"), ("short", "short2"), ("long", "long2"), ("latest", "today")] {
        let result = desk.run(&format!("solve shop.json --json --output {name}")).ok().out;
        assert_eq!(desk.get(twin), result);
    }
    assert_eq!(identities(), before);
    shell(desk.put("short", "old"), "trap '' XFSZ; ulimit -f 1; devns solve shop.json --report short")
        .exits(2, &["cannot write"]);
    assert_eq!(desk.get("short2"), "old");
    shell(&desk, "ln -s r.ods sheet; devns solve shop.json --output sheet").exits(2, &[".ods"]);
    shell(&desk, "ln -s loop loop; devns solve shop.json --output loop").exits(2, &["circle"]);
}

#[cfg(target_os = "linux")]
#[test]
fn a_file_in_a_closed_folder_is_written_in_place() {
    use std::os::unix::fs::MetadataExt;
    use std::os::unix::process::CommandExt;
    let desk = Desk::with_shop();
    let copy = format!(
        "cp '{}' .; chmod -R a+rX .; chmod 666 closed/r; chmod 555 closed",
        env!("CARGO_BIN_EXE_devns")
    );
    shell(desk.put("closed/r", "old"), &copy).ok();
    let mut command = std::process::Command::new(desk.path("devns"));
    // No folder is closed to root.
    if desk.path("").metadata().unwrap().uid() == 0 {
        command.uid(65534).gid(65534);
    }
    let ran = command
        .args(["solve", "shop.json", "--json", "--output", "closed/r"])
        .current_dir(desk.path(""))
        .output();
    shell(&desk, "chmod 755 closed").ok();
    assert_eq!(desk.get("closed/r"), Ran::from(ran.unwrap()).ok().out);
}
