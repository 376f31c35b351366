//! Bad input gets an error that says where, what, and what to do.

use crate::run::Desk;

#[track_caller]
fn refuses(file: &str, old: &str, new: &str, words: &[&str]) {
    let desk = Desk::with_shop();
    assert!(desk.get(file).contains(old));
    let ran = desk
        .put(file, desk.get(file).replacen(old, new, 1))
        .run(&format!("solve {} --json", file.split('/').next().unwrap()));
    let ran = ran.exits(2, words);
    assert!(ran.out.is_empty() && ran.err.contains("help: "));
}

#[test]
fn bad_json() {
    let json = |old, new, words: &[&str]| refuses("shop.json", old, new, words);
    json("0.01, 0.02", "NaN, 0.02", &["shop.json:23:9", "NaN is not a number"]);
    json("\"pin\"", "\"pinn\"", &["shop.json:15:", "\"pinn\"", "did you mean \"pin\"?"]);
    json(
        "\"to\": \"stock\"",
        "\"to\": \"stokc\"",
        &["no fragment is named \"stokc\"", "did you mean \"stock\"?"],
    );
    json("\"oregon\"", "\"dublin\"", &["\"dublin\" is listed twice"]);
    json("0.08, 0]", "0.08]", &["unit_cost has 4 costs, for 5 sites"]);
    json("\"size\": 120,", "", &["\"size\" is missing"]);
    json("\"size\": 120,", "\"size\": 120, \"size\": 1,", &["here twice"]);
    json("120", "-120", &["negative"]);
    json("120", "1e400", &["out of range"]);
    json("120", "\"1,234\"", &["could be 1234 or 1.234"]);
    json("120", "true", &["size should hold"]);
    json("\"drain\"", "\"draining\"", &["did you mean \"drain\"?"]);
    json("\"version\": 1", "\"version\": 2, \"later\": 0", &["version 2"]);
    json("7\n}", "7\n} {}", &["trailing characters"]);
    json("7\n}", "7", &["ends too early"]);
    json("carts", "ca\0rts", &["not valid text"]);
}

#[test]
fn bad_csv() {
    refuses("shop/access.csv", "2600", "\"2,600\"", &["access.csv:2, column 3", "could be 2600 or 2.600"]);
    refuses("shop/access.csv", "2600", "2,600", &["access.csv:2", "4 cells"]);
    refuses("shop/access.csv", "3100", "3100 GB", &["access.csv:3, column 3", "\"3100 GB\" has a unit, but"]);
    refuses("shop/sites.csv", "capacity", "capacty", &["rename the column \"capacty\""]);
    refuses("shop/sites.csv", "500,16", ",16", &["sites.csv:3", "a number is missing"]);
    refuses("shop/fragments.csv", ",search", ",\"search", &["never closed"]);
    refuses("shop/fragments.csv", "frankfurt|dublin", "frankfurt|doblin", &["did you mean \"dublin\"?"]);
    refuses("shop/unit_cost.csv", "\ndublin", "\noregon", &["second cost"]);
    let desk = Desk::with_shop();
    desk.put("shop/fragments.csv", desk.get("shop/fragments.csv").replace(",pin,", ",owner,"));
    std::fs::rename(desk.path("shop/traffic.csv"), desk.path("shop/calls.csv")).unwrap();
    desk.run("solve shop").exits(0, &["\"owner\" is ignored", "calls.csv is not read"]);
    desk.put("shop/access.csv", "site,fragment,amount\n")
        .run("solve shop")
        .exits(0, &["access.csv has a header but no rows"]);
    desk.put("shop/access.csv", "").run("solve shop").exits(2, &["access.csv: it is empty"]);
    desk.run("solve shop/sites.csv").exits(2, &["name the folder"]);
}

#[test]
fn bad_matrices_and_absurd_sizes() {
    let desk = Desk::new();
    desk.put("p", "2\n0 1\n1 0\n0 5").run("solve p").exits(2, &["p:4:3", "has 9 numbers, but this has 7"]);
    desk.put("p", "2\n0 1\n1 x\n0 5 5 0").run("solve p").exits(2, &["p:3:3", "\"x\" is not a number"]);
    desk.put("p", "9000000000\n0 1").run("solve p").exits(2, &["limit"]);
    desk.put("p", "900000 900 1\n0 1").run("solve p").exits(2, &["limit"]);
    desk.put("p", "").run("solve p").exits(2, &["empty"]);
    desk.put("p", format!("{{\"fragments\": [], \"sites\": [{}0]}}", "0,".repeat(3000)))
        .run("solve p")
        .exits(2, &["limit of 2048"]);
    std::fs::File::create(desk.path("p")).unwrap().set_len((8 << 30) + 1).unwrap();
    desk.run("solve p").exits(2, &["8 GiB"]);
    desk.run("solve nowhere").exits(2, &["nowhere: cannot read"]);
}

#[test]
fn bad_flags() {
    let desk = Desk::with_shop();
    let foreign = if cfg!(target_arch = "aarch64") { "--kernel avx2" } else { "--kernel neon" };
    for flags in
        [foreign, "--threads 0", "--time-limit=-1", "--time-limit NaN", "--move-price x", "--algorithm best"]
    {
        desk.run(&format!("solve shop.json {flags}")).exits(2, &["error"]);
    }
}
