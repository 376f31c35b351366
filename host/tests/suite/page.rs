//! The reports, as text and as a browser builds them.

use serde_json::{Value, json};

use crate::run::{Desk, feeds, problem, reads};

const NAMES: [&str; 3] = ["<script>document.title='taken'</script>", "=1+1", "\"><img src=x>"];

fn pages() -> Desk {
    let desk = Desk::with_shop();
    let others = [("eu", NAMES[2]), ("cpu", NAMES[0]), ("dublin", "bell\u{7}")];
    let renames = ["oregon", "stock", "carts"].into_iter().zip(NAMES).chain(others);
    let renamed = renames.fold(desk.get("shop.json"), |text, (old, new)| {
        text.replace(&format!("\"{old}\""), &serde_json::to_string(new).unwrap())
    });
    let renamed = renamed.replacen('{', r#"{"size_unit": "<img src=x>","#, 1);
    desk.put("<b>.json", renamed).run("solve <b>.json --report solve.html").ok();
    desk.run("bench <b>.json shop.json --algorithms devns,ga1 --steps 50 -o .").ok();
    desk
}

#[test]
fn pages_stand_alone_and_names_stay_text() {
    let desk = pages();
    for page in ["solve.html", "report.html"].map(|name| desk.get(name)) {
        assert!(
            ["<script", "<img", "<link", "http://", "https://", "<b>.json", "\u{7}"]
                .iter()
                .all(|markup| !page.contains(markup))
        );
        assert!(page.contains("<svg") && page.contains("&#60;b&#62;"));
    }
}

/// The words of a problem's report, with one space wherever there was markup.
struct Words(String);

impl Words {
    #[track_caller]
    fn of(problem: &Value, flags: &str, code: i32) -> Self {
        let desk = Desk::new();
        desk.put("p.json", problem.to_string())
            .run(&format!("solve p.json --report r.html {flags}"))
            .exits(code, &[]);
        let page = desk.get("r.html");
        let texts =
            page.split_once("</style>").unwrap().1.split('<').map(|part| part.rsplit('>').next().unwrap());
        Self(Vec::from_iter(texts.flat_map(str::split_whitespace)).join(" ").replace("&#39;", "'"))
    }

    /// Each phrase must come after the one before.
    #[track_caller]
    fn has(&self, phrases: &[&str]) -> &Self {
        phrases.iter().fold(&*self.0, |rest, phrase| {
            rest.split_once(phrase).unwrap_or_else(|| panic!("no {phrase:?} in: {}", self.0)).1
        });
        self
    }

    #[track_caller]
    fn lacks(&self, phrase: &str) -> &Self {
        assert!(!self.0.contains(phrase), "{phrase:?} in: {}", self.0);
        self
    }
}

#[test]
fn the_answer_comes_first_and_the_saving_adds_up() {
    let changes = json!({
        "sites/0/zone": "east", "sites/1/zone": "west", "size_unit": "GB", "move_price": 0.5,
        "fragments/0/current": "a", "fragments/1/current": "b", "fragments/1/pin": "b", "fragments/0/site_cost": {"b": 3},
        "access": [reads("b", "p", 1000.0), reads("a", "p", 100.0)], "writes": [reads("b", "p", 60.0)],
        "traffic": [feeds("q", "p", 40.0)],
    });
    Words::of(&problem(&[10.0, 10.0], &[4.0, 1.0], changes), "", 0).has(&[
        "Optimal 2 fragments · 2 sites · 2 zones This plan saves 90.5% of the cost.",
        "It takes 1 step in 1 wave, and copies 4 GB.",
        "Saves 90.5% 1,100 → 105, moves included Data to copy 4 GB 1 copy, 80% of all data Waves 1",
        "Reads 1,000 100 −900 Writes 60 0 −60 Traffic between fragments 40 0 −40 Site costs 0 3 +3 Moves, once 0 2 +2",
        "Total 1,100 105 −995",
        "p a → b 1,080 105 −975 q stays on b 20 0 −20",
        "a east 4 0 10 40% → 0% b west 1 5 10 10% → 50%",
        "Traffic today 1,100 between zones east west east 100 1,000 west 100 0",
        "Traffic after 100 between zones",
        "Copied by the plan 4 GB between zones east west east 0 4 GB west 0 0",
        "Wave 1 1 step 4 GB to copy fullest receiver: b, 50% Fragment Step From To Size p move a b 4 GB",
        "p 4 GB a b q 1 GB b stays",
    ]);
}

#[test]
fn the_saving_pays_for_stopovers() {
    let changes = json!({
        "fragments/0/current": "a", "fragments/1/current": "b", "move_price": 1,
        "access": [reads("b", "p", 50.0), reads("a", "q", 50.0)],
    });
    Words::of(&problem(&[5.0, 5.0, 5.0], &[5.0, 5.0], changes), "", 0).has(&[
        "saves 85% of the cost",
        "3 steps, with 1 stopover",
        "1 site goes over 90% full on the way: c (100% in wave 1)",
        "Stopovers account for 5 of that",
        "Total 100 15 −85",
    ]);
}

#[test]
fn a_site_is_nearly_full_only_past_nine_tenths() {
    let words = |size: f64| Words::of(&problem(&[0.7], &[0.3, size], json!({})), "", 0);
    words(0.33).has(&["Fullest site 90%"]).lacks("over 90%").lacks("nearly full").lacks("Today");
    words(0.34).has(&["1 site ends over 90% full by size: a (91.4%)", "a nearly full"]);
}

#[test]
fn loads_stand_beside_their_bands() {
    let mut cluster = problem(&[100.0; 3], &[10.0; 3], json!({"balance": {"size": 0.1}, "move_price": 1}));
    (0..3).for_each(|j| cluster["fragments"][j]["current"] = json!(["a", "b"]));
    let words = Words::of(&cluster, "", 0);
    words.lacks("Where the").has(&[
        "3 fragments · 6 copies",
        "This plan balances the sites.",
        "Sites within bands 3 of 3 0 of 3 today",
        "±10% of a site's share. Outside it: 0 sites after, and 3 sites today.",
        "a 30 20 18–22 100 30% → 20% b 30 20 18–22 100 30% → 20% c 0 20 18–22 100 0% → 20%",
        "By primaries",
    ]);
    Words::of(&cluster, "--max-moves 0", 0).has(&[
        "No safe move",
        "Not balanced",
        "a above band",
        "c below band",
    ]);
}

#[test]
fn a_bad_day_is_not_hidden() {
    let changes = json!({
        "sites/2/state": "down", "fragments/0/current": ["a", "c"], "fragments/0/copies": 3, "fragments/1/current": "c",
    });
    let cluster = problem(&[9.0; 3], &[1.0, 2.0], changes);
    Words::of(&cluster, "", 3)
        .has(&["Infeasible", "3 copies of p", "--best-effort", "Data is lost"])
        .lacks("Wave");
    Words::of(&cluster, "--best-effort", 4).has(&[
        "Partial",
        "This plan adds 1 missing copy and finds room for 1 lost fragment.",
        "still breaks 1 rule",
        "p has 2 copies, but needs 3",
        "Data is lost: q is lost",
        "1 site is down",
        "p add a copy reads a b 1",
        "q 2 no live copy",
    ]);
    let swap = json!({"fragments/0/current": "a", "fragments/0/pin": "b", "fragments/1/current": "b"});
    let words = Words::of(&problem(&[1.0; 2], &[1.0; 2], swap), "", 0);
    words.has(&["No plan", "No safe order of moves", "In the way:", "p 1 a b"]).lacks("Wave");
}

#[test]
fn long_tables_fold_and_lose_no_row() {
    let fragments =
        Vec::from_iter((0..2500).map(|j| json!({"name": format!("f{j}"), "size": 1, "current": "a"})));
    let cluster = problem(&[9e3; 2], &[], json!({"fragments": fragments, "sites/0/state": "drain"}));
    let words = Words::of(&cluster, "--steps 1 --threads 1 --parallel 10", 0);
    words.has(&[
        "250 waves",
        "Wave 12",
        "238 more waves 13–100 Wave 13",
        "201–250",
        "2,488 more fragments 13–1,000 Fragment",
    ]);
    assert_eq!([" move a b 1", " 1 a b"].map(|row| words.0.matches(row).count()), [2500; 2]);
}

#[cfg(unix)]
#[test]
#[ignore = "needs Chromium"]
fn a_browser_shows_names_as_they_are() {
    use std::os::unix::fs::MetadataExt;
    let desk = pages();
    let dom = |page: &str| {
        let mut browser =
            std::process::Command::new(std::env::var("CHROMIUM").unwrap_or("chromium".to_owned()));
        browser.args([
            "--headless",
            "--disable-gpu",
            "--disable-quic",
            "--no-first-run",
            "--disable-background-networking",
        ]);
        browser.args(["--disable-component-update", "--disable-sync", "--dump-dom"]);
        // Chromium does not start as root otherwise.
        browser.args((desk.path("").metadata().unwrap().uid() == 0).then_some("--no-sandbox"));
        browser.arg(format!("--user-data-dir={}", desk.path("profile").display())).arg(desk.path(page));
        String::from_utf8(browser.output().unwrap().stdout).unwrap()
    };
    let solve = dom("solve.html");
    assert!(solve.contains("<title>Placement of &lt;b&gt;.json</title>") && solve.contains("<polyline"));
    for name in NAMES {
        assert!(
            solve.contains(&format!("<td>{}</td>", name.replace('<', "&lt;").replace('>', "&gt;"))),
            "{name}"
        );
    }
    assert!(
        ["Cost before", "Sites", "Flows between sites", "Cost over time", "stopover"]
            .iter()
            .all(|part| solve.contains(part))
    );
    assert!(dom("report.html").contains("<h3>&lt;b&gt;</h3><svg"));
}
