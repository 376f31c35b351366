//! Tables as other tools export them must come to the problem that plain ones state.

use serde_json::{Value, json};

use crate::run::Desk;

/// Sites a and b, and fragments x and y that a reads, with these files added or replaced. Only one fits on a.
fn folder(files: &[(&str, &str)]) -> Desk {
    let desk = Desk::new();
    desk.put("sites.csv", "name,capacity\na,1\nb,9\n").put("fragments.csv", "name,size\nx,1\ny,1\n");
    desk.put("access.csv", "site,fragment,amount\na,x,5\na,y,3\n");
    files.iter().for_each(|(name, text)| _ = desk.put(name, text));
    desk
}

/// The command must say each of the words.
#[track_caller]
fn cost(files: &[(&str, &str)], words: &[&str]) -> Value {
    folder(files).run("solve . --json").exits(0, words).json()["cost"].clone()
}

#[track_caller]
fn refuses(files: &[(&str, &str)], words: &[&str]) {
    folder(files).run("solve .").exits(2, words);
}

#[test]
fn units_and_currency_signs() {
    let costs = ("unit_cost.csv", "from,to,price\na,b,$0.02\nb,a,\"0,09 $\"\n");
    let rest = [
        ("fragments.csv", "name,size\nx,550 MB\ny,512MB\n"),
        ("access.csv", "site,fragment,amount\na,x,300 GB\na,y,1.2 TB\n"),
    ];
    // 1,062 MB fit in a GiB but not in a GB, and then 300 GB are sent at 0.09.
    for (sites, expected) in [
        ("name,capacity\na,1 GiB\nb,2TB\n", 0),
        ("name,capacity\na,1 GB\nb,2TB\n", 27),
        ("name,Capacity (GiB)\na,1\nb,1\n", 0),
        ("name,capacity_mb\na,1061\nb,1 TB\n", 27),
    ] {
        assert_eq!(cost(&[costs, rest[0], rest[1], ("sites.csv", sites)], &["counted in GB"]), expected);
    }
    refuses(
        &[rest[0]],
        &["fragments.csv:2, column 2", "\"550 MB\" has a unit, but the capacity \"1\" has none"],
    );
    refuses(&[rest[1], ("traffic.csv", "from,to,amount\nx,y,4\n")], &["traffic.csv:2", "has none"]);
    refuses(&[("unit_cost.csv", ",a,b\na,0,2 ct\nb,1,0\n")], &["\"2 ct\" is not a price"]);
    assert_eq!(cost(&[("unit_cost.csv", ",a,b\na,0,€1\nb,$2,0\n")], &["prices in $ and €"]), 6);
}

#[test]
fn the_words_of_other_tools() {
    let files = [
        ("sites.csv", "Node,Disk,AZ\na,1,north\nb,9,south\n"),
        ("fragments.csv", "shard,disk,node\nx,1,b\ny,1,b\n"),
        ("access.csv", "host,table,count\na,x,5\na,y,3\n"),
        ("traffic.csv", "source,target,weight\nx,y,1\n"),
    ];
    let took = ["\"Node\" for name, \"Disk\" for capacity and \"AZ\" for zone", "\"node\" for current"];
    let result = folder(&files).run("solve . --json").exits(0, &took).json();
    assert_eq!((&result["cost"], &result["cost_before"]), (&json!(40), &json!(80)));
}

#[test]
fn a_shared_column_stays_a_resource_whatever_its_name() {
    for name in ["rack", "disk", "host", "replicas", "copies", "max_per_zone"] {
        let (sites, fragments) =
            (format!("name,capacity,{name}\na,9,2\nb,9,9\n"), format!("name,size,{name}\nx,1,2\ny,1,2\n"));
        let ran = folder(&[("sites.csv", &sites), ("fragments.csv", &fragments)]).run("solve . --json").ok();
        assert_eq!(ran.json()["placement"], json!({"x": "a", "y": "b"}), "{name}");
        assert!(!ran.err.contains("warning"), "{}", ran.err);
    }
}

#[test]
fn a_slip_never_lifts_a_limit() {
    assert_eq!(cost(&[("sites.csv", "name\na\nb\n")], &["warning", "no column \"capacity\""]), 0);
    for slip in ["capacty", "Capacities", "cpacity_gb", "disk capacity", "capacity (Gbit)"] {
        refuses(&[("sites.csv", &format!("name,{slip}\na,1\nb,9\n"))], &[slip, "\"capacity\""]);
    }
    for slip in ["pinned", "allowed", "forbidden", "togther"] {
        refuses(&[("fragments.csv", &format!("name,size,{slip}\nx,1,b\ny,1,b\n"))], &[slip, "nearly"]);
    }
    for slip in ["unit_costs.csv", "unit cost.csv", "trafic.csv", "traffic.csv.txt", "traffic.xlsx"] {
        refuses(&[(slip, ",a,b\na,0,1\nb,1,0\n")], &[slip, "nearly"]);
    }
}

#[test]
fn traffic_as_a_matrix() {
    let costs = ("unit_cost.csv", ",a,b\na,0,10\nb,100,0\n");
    let fragments = ("fragments.csv", "name,size,pin\nx,1,a\ny,1,b\n");
    for matrix in [
        ",x,y\nx,0.0,2.0\ny,7.0,0.0\n",
        "Calls\n\nfrom/to;y;x\ny;-;7,0\nx;2;\n",
        ",x,y,Grand Total\nx,,2,2\ny,7,,7\nGrand Total,7,2,9\n",
        ",x,y,note\nx,0,2,checked\ny,7,0,\n",
        "x,y,\n0,2,x\n7,0,y\n",
        "x,y,caller\n0,2,x\n7,0,y\n",
    ] {
        assert_eq!(
            cost(&[costs, fragments, ("traffic.csv", matrix)], &[]),
            300 + 2 * 10 + 7 * 100,
            "{matrix}"
        );
    }
    refuses(&[("traffic.csv", ",x,y,z\nx,0,1,1\ny,1,0,1\n")], &["traffic.csv:1, column 4", "\"z\""]);
    refuses(&[("traffic.csv", ",x,y\nx,0,1\ny,1,0\nx,0,1\n")], &["traffic.csv:4", "twice"]);
    refuses(&[("traffic.csv", "x,y,1\ny,x,2\n")], &["no column \"from\""]);
    refuses(&[("traffic.csv", "caller,callee,calls\nx,y,1\ny,x,2\n")], &["no column \"from\""]);
}

/// A fragment on each site, so that the cost spells out the unit costs from the first to the others and back.
#[test]
fn unit_costs_between_sites_that_numbers_name() {
    let desk = folder(&[
        ("sites.csv", "name\n1\n2\n3\n"),
        ("fragments.csv", "name,size,pin\nx,1,1\ny,1,2\nz,1,3\n"),
        ("access.csv", "site,fragment,amount\n2,x,1\n3,x,10\n1,y,100\n1,z,1000\n"),
    ]);
    let pairs = [(1, 2), (1, 3), (2, 1), (2, 3), (3, 1), (3, 2)];
    // Each unit cost is a site's name too, or is not.
    for code in (0..4usize.pow(6)).step_by(61) {
        let costs: [usize; 6] = std::array::from_fn(|at| 1 + (code >> (2 * at)) % 4);
        let rows = || pairs.iter().zip(costs);
        let plain: String = rows().map(|((from, to), cost)| format!("{from},{to},{cost}\n")).collect();
        let turned: String = rows().map(|((from, to), cost)| format!("{cost},{to},{from}\n")).collect();
        let [c12, c13, c21, c23, c31, c32] = costs;
        for table in [
            format!("from,to,cost\n{plain}"),
            format!("a,b,usd\n{plain}"),
            format!("cost,dst,src\n{turned}"),
            format!(",1,2,3\n1,0,{c12},{c13}\n2,{c21},0,{c23}\n3,{c31},{c32},0\n"),
            plain,
        ] {
            let problem = devns::Problem::read(desk.put("unit_cost.csv", &table).path("")).unwrap();
            let verdict = problem.check([("x", "1"), ("y", "2"), ("z", "3")]).unwrap();
            assert_eq!(verdict.cost().to_string(), format!("{c31}{c21}{c13}{c12}"), "{table}");
        }
    }
}

#[test]
fn a_graphs_sites_may_be_labelled_in_the_last_column() {
    let desk = Desk::new();
    desk.put("g", "3 2 001\n2 1\n1 1 3 10\n2 10\n").put("g.part", "0\n1\n2\n");
    for [a, b, c] in [["a", "b", "c"], ["7", "8", "9"]] {
        for corner in ["", "site"] {
            desk.put("s.csv", format!("{a},{b},{c},{corner}\n0,2,3,{a}\n4,0,5,{b}\n6,1,0,{c}\n"));
            assert_eq!(desk.run("check g g.part --sites s.csv --json").ok().json()["cost"], 52);
        }
    }
}
