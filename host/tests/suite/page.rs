//! The reports, as text and as a browser builds them.

use crate::run::Desk;

const NAMES: [&str; 3] = ["<script>document.title='taken'</script>", "=1+1", "\"><img src=x>"];

fn pages() -> Desk {
    let desk = Desk::with_shop();
    let renamed =
        ["oregon", "stock", "carts"].iter().zip(NAMES).fold(desk.get("shop.json"), |text, (old, new)| {
            text.replace(&format!("\"{old}\""), &serde_json::to_string(new).unwrap())
        });
    desk.put("<b>.json", renamed).run("solve <b>.json --report solve.html").ok();
    desk.run("bench <b>.json shop.json --algorithms devns,ga1 --steps 50 -o .").ok();
    desk
}

#[test]
fn pages_stand_alone_and_names_stay_text() {
    let desk = pages();
    for page in ["solve.html", "report.html"].map(|name| desk.get(name)) {
        assert!(
            ["<script", "<img", "<link", "http://", "https://", "<b>.json"]
                .iter()
                .all(|markup| !page.contains(markup))
        );
        assert!(page.contains("<svg") && page.contains("&#60;b&#62;"));
    }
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
        ["Cost before", "Sites", "Traffic between sites", "Cost over time", "stopover"]
            .iter()
            .all(|part| solve.contains(part))
    );
    assert!(dom("report.html").contains("<h3>&lt;b&gt;</h3><svg"));
}
