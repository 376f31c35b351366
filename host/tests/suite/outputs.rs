//! Files, pipes and signals: nothing of the user's is lost.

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
    assert_eq!(desk.get("plan.csv"), "step,fragment,from,to,size,note\n1,'=1+1,'@old,\"'-new,1\",1.5,\n");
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

#[cfg(target_os = "linux")]
#[test]
fn ctrl_c_prints_the_best_so_far() {
    let desk = Desk::new();
    let mut command =
        desk.generate("p.json", "paper --size 40").command("solve p.json --json --time-limit 3600");
    let child = command.stdout(std::process::Stdio::piped()).spawn().unwrap();
    // The handler's thread is the process's second.
    while std::fs::read_dir(format!("/proc/{}/task", child.id())).unwrap().count() < 2 {
        std::thread::yield_now();
    }
    assert!(
        std::process::Command::new("sh")
            .args(["-c", &format!("kill -INT {}", child.id())])
            .status()
            .unwrap()
            .success()
    );
    desk.put("r.json", Ran::from(child.wait_with_output().unwrap()).ok().out).run("check p.json r.json").ok();
}
