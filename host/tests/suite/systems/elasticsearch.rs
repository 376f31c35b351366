use serde_json::{Value, json};

use super::{column, edited, example, import, plan};

/// Node names with spaces, a missing replica and a closed index.
const SHARDS: &str = "\
index shard prirep state      docs store ip        node
a     0     r      STARTED      10   1kb 192.0.2.1 Big Blue One
a     0     p      STARTED      10   2kb 192.0.2.2 two
a     1     p      STARTED     999 1.5gb 192.0.2.1 Big Blue One
a     1     r      UNASSIGNED
shut  0     p      STARTED               192.0.2.1 Big Blue One
";

fn with_examples(flags: &str, change: impl Fn(String) -> String) -> crate::run::Ran {
    let files = ["nodeattrs", "shards", "allocation"]
        .map(|name| change(example(&format!("elasticsearch/{name}.txt"))));
    import(&format!("elasticsearch {flags}"), &files.each_ref().map(String::as_str))
}

#[test]
fn every_form_of_the_table_gives_one_problem() {
    let problem = import("elasticsearch", &[SHARDS]).exits(0, &["count as empty: shut/0"]).json();
    let fragments = json!([
        {"name": "a/0", "size": 0.000002048, "current": ["two", "Big Blue One"]},
        {"name": "a/1", "size": 1.610612736, "copies": 2, "current": ["Big Blue One"]},
        {"name": "shut/0", "size": 0, "current": ["Big Blue One"]},
    ]);
    assert_eq!(problem["fragments"], fragments);
    assert_eq!(
        (&problem["move_price"], &problem["balance"]),
        (&json!(1), &json!({"size": 0.1, "copies": 0.1}))
    );

    let rows = SHARDS.split_once('\n').unwrap().1;
    let mut sorted: Vec<&str> = SHARDS.lines().collect();
    sorted.sort_unstable();
    let forms = [
        rows.to_owned(),
        rows.replace("kb 192", "kb 9gb 192"),
        rows.replace("1kb", "1024").replace("2kb", "2048").replace("1.5gb", "1610612736"),
        sorted.join("\n"),
        format!("$ curl localhost:9200/_cat/shards?v\n{}", SHARDS.replace('\n', " \r\n")),
        "n              sto st         s p i\n\
         Big Blue One   1kb STARTED    0 r a\n\
         two            2kb STARTED    0 p a\n\
         Big Blue One 1.5gb STARTED    1 p a\n                   UNASSIGNED 1 r a\n\
         Big Blue One       STARTED    0 p shut\n"
            .to_owned(),
        "node store state shard prirep index\nBig Blue One 1kb STARTED 0 r a\ntwo 2kb STARTED 0 p a\n\
         Big Blue One 1.5gb STARTED 1 p a\nUNASSIGNED 1 r a\nBig Blue One 0b STARTED 0 p shut"
            .to_owned(),
        format!(
            "# GET _cat/shards?format=json\n{:#}",
            json!([
                {"index": "a", "shard": "1", "prirep": "r", "state": "UNASSIGNED", "store": null, "node": null},
                {"index": "a", "shard": "0", "prirep": "r", "state": "STARTED", "store": "1kb", "node": "Big Blue One"},
                {"index": "a", "shard": 0, "prirep": "p", "state": "STARTED", "store": 2048, "node": "two"},
                {"index": "a", "shard": "1", "prirep": "p", "state": "STARTED", "store": "1.5gb", "node": "Big Blue One"},
                {"index": "shut", "shard": "0", "prirep": "p", "state": "STARTED", "node": "Big Blue One"},
            ])
        ),
    ];
    for form in forms {
        assert_eq!(import("elasticsearch", &[&form]).ok().json(), problem, "{form}");
    }
}

#[test]
fn what_cannot_be_planned_is_refused() {
    let refuses =
        |old, new, words: &[&str]| import("elasticsearch", &[&edited(SHARDS, old, new)]).exits(2, words);
    let moving = "RELOCATING   10   2kb 192.0.2.2 two -> 192.0.2.3 Xy9 three";
    refuses("STARTED      10   2kb 192.0.2.2 two", moving, &["0:3:1: a/0 is relocating", "wait until"]);
    refuses("UNASSIGNED", "INITIALIZING 0 0b 192.0.2.2 two", &["0:5:1: a/1 is initializing"]);
    refuses("2kb", "2xb", &["0:3:1", "\"2xb\" is not a size"]);
    refuses("0     r", "0     p", &["a/0 is listed twice"]);
    refuses("0     p", "0     r", &["a/0 has a replica, but no row for its primary"]);
    refuses("0     r", "0     s", &["search replicas"]);
    refuses("1kb 192.0.2.1", "1kb 192.0.2.7", &["are both named \"Big Blue One\""]);
    refuses("store", "other", &["no \"store\""]);
    refuses(" two", "", &["a/0 is started, but has no node"]);
    import("elasticsearch", &["a 0 p STARTED two 2kb"]).exits(2, &["add ?v"]);
    import("elasticsearch", &["a 0 p STARTED 192.0.2.1 two 2048"]).exits(2, &["add ?v"]);
    import("elasticsearch", &[r#"{"error": {"type": "security_exception"}}"#])
        .exits(2, &["error that the server sent"]);
    import("elasticsearch", &[r#"[{"index": "a", "shard": "0", "#]).exits(2, &["ends too early"]);
    import("elasticsearch", &[r#"[{"index": "a", "shard": "0", "node": "x"}]"#]).exits(2, &["no \"store\""]);
    import("elasticsearch --drain tow", &[SHARDS]).exits(2, &["--drain", "did you mean \"two\"?"]);
    import("elasticsearch --add-site two", &[SHARDS]).exits(2, &["holds data already"]);
}

#[test]
fn shards_that_nothing_can_restore_are_left_out() {
    let shards = "a 0 p STARTED 1 1kb ::1 one\na 0 r UNASSIGNED\nred 0 p UNASSIGNED\nred 0 r UNASSIGNED";
    let problem =
        import("elasticsearch", &[shards]).exits(0, &["left out: red/0", "1 replica of: a/0"]).json();
    assert_eq!(problem["fragments"], json!([{"name": "a/0", "size": 0.000001024, "current": ["one"]}]));
    assert_eq!(import("elasticsearch --add-site two", &[shards]).json()["fragments"][0]["copies"], 2);
}

#[test]
fn disks_and_zones_are_read_with_or_without_headers() {
    let problem = with_examples("--add-site data-5@east", |text| text).ok().json();
    assert_eq!(column(&problem, "sites", "zone"), json!(["east", "west", "east", "west", "east"]));
    assert_eq!(column(&problem, "sites", "capacity"), json!(vec![365.07222016; 5]));
    assert_eq!(problem["max_per_zone"], 1);
    assert_eq!(problem["unit_cost"][2], json!([1, 1, 0, 1, 1]));
    assert_eq!(problem["spread"][0]["max_per_site"], 4);
    assert_eq!(problem["spread"][0]["except"], json!({"data-1": 6}));
    let headless = |text: String| text.split_once('\n').unwrap().1.to_owned();
    assert_eq!(with_examples("--add-site data-5@east", headless).ok().json(), problem);

    let capacities = |flags| column(&with_examples(flags, |text| text).ok().json(), "sites", "capacity");
    assert_eq!(capacities("--capacity 900"), json!(vec![900; 4]));
    assert_eq!(capacities("--capacity 900 --add-site data-5@east")[3], 365.07222016);
    assert_eq!(capacities("--capacity 900 --add-site data-5@east")[4], 900);

    with_examples("", |text| text.replace("    12      150", "    11      150"))
        .exits(2, &["are 11 in _cat/allocation"]);
    with_examples("", |text| text.replace(".11 198.51.100.11 data-1", ".11 198.51.100.11 data-9"))
        .exits(2, &["\"data-1\" holds shards, but is not in _cat/allocation"]);
    with_examples("", |text| text.replace(" zone ", " hall ")).exits(0, &["--zone-attribute"]);
    let by_hall = with_examples("--zone-attribute hall --add-site data-5@east", |text| {
        text.replace(" zone ", " hall ")
    });
    assert_eq!(by_hall.ok().json(), problem);
}

#[test]
fn allocation_is_read_in_old_and_new_layouts() {
    let shards = "a 0 p STARTED 1 1kb 192.0.2.1 one";
    let layouts = [
        "1 10gb 90gb 100gb 10 box 192.0.2.1 one\n0 70gb 30gb 100gb 70 box 192.0.2.2 Mister Two",
        "1 1kb 1gb 99gb 100gb 1 192.0.2.1 192.0.2.1 one\n0 0b 70gb 30gb 100gb 70 192.0.2.2 192.0.2.2 Mister Two",
        "1 0 0.0 1kb 1kb 1gb 99gb 100gb 1 box 192.0.2.1 one dim\n0 0 0.0 0b 0b 70gb 30gb 100gb 70 box 192.0.2.2 Mister Two d",
    ];
    // Other files take 70% of the second disk, which the first layout cannot show.
    for (allocation, second) in layouts.into_iter().zip([91.26805504, 21.47483648, 21.47483648]) {
        let sites =
            json!([{"name": "one", "capacity": 91.26805504}, {"name": "Mister Two", "capacity": second}]);
        assert_eq!(
            import("elasticsearch", &[allocation, shards]).ok().json()["sites"],
            sites,
            "{allocation}"
        );
    }
}

#[test]
fn an_index_stays_in_its_tier() {
    let shards = "new 0 p STARTED 1 1kb 192.0.2.1 h1\nold 0 p STARTED 1 1kb 192.0.2.3 w1";
    let allocation = "shards node node.role\n1 h1 hs\n0 h2 d\n1 w1 w\n0 m1 m";
    let problem = import("elasticsearch", &[shards, allocation]).exits(0, &["several data tiers"]).json();
    assert_eq!(column(&problem, "sites", "name"), json!(["h1", "h2", "w1"]));
    assert_eq!(column(&problem, "fragments", "forbid"), json!([["w1"], ["h1"]]));
}

#[test]
fn the_commands_lead_to_the_placement() {
    let files = ["nodeattrs", "shards"].map(|name| example(&format!("elasticsearch/{name}.txt")));
    let flags = "--add-site data-5@east --drain data-1";
    let (problem, result, waves) = plan("elasticsearch", flags, &[&files[0], &files[1]]);
    let fragments = problem["fragments"].as_array().unwrap().iter();
    let mut sites: Value =
        fragments.map(|row| (row["name"].as_str().unwrap(), row["current"].clone())).collect();
    for wave in waves {
        for command in serde_json::from_str::<Value>(&wave).unwrap()["commands"].as_array().unwrap() {
            let (kind, fields) = command.as_object().unwrap().iter().next().unwrap();
            let shard =
                format!("{}/{}", fields["index"].as_str().unwrap(), fields["shard"].as_u64().unwrap());
            let held = sites[shard].as_array_mut().unwrap();
            match held.iter().position(|site| *site == fields["from_node"]) {
                Some(at) if kind == "move" => held[at] = fields["to_node"].clone(),
                _ if kind == "allocate_replica" => held.push(fields["node"].clone()),
                _ => panic!("{command}"),
            }
        }
    }
    assert_eq!(sites, result["placement"]);
    assert!(!sites.to_string().contains("data-1"));
}
