use serde_json::json;

use super::{column, edited, example, import, plan};

const CSV: &str = "\
table_name,shardid,shard_name,citus_table_type,colocation_id,nodename,nodeport,shard_size
a,20,a_20,distributed,1,w1,5432,1024
a,21,a_21,distributed,1,w2,5432,2048
b,10,b_10,distributed,1,w1,5432,4096
b,11,b_11,distributed,1,w2,5432,8192
shop.t,30,shop.t_30,schema,2,w2,5432,1024
shop.u,31,shop.u_31,schema,2,w2,5432,1024
codes,40,codes_40,reference,3,head,5432,1000000000
codes,40,codes_40,reference,3,w1,5432,1000000000
notes,50,notes_50,local,0,head,5432,1024
";

#[test]
fn colocated_shards_are_one_fragment_in_every_layout() {
    let ran = import("citus --capacity 10", &[CSV]).exits(0, &["left out", "head:5432"]);
    let problem = ran.json();
    let fragments = json!([
        {"name": "b_10", "size": 0.00000512, "current": ["w1:5432"]},
        {"name": "b_11", "size": 0.00001024, "current": ["w2:5432"]},
        {"name": "shop.t_30", "size": 0.000002048, "current": ["w2:5432"]},
    ]);
    assert_eq!(problem["fragments"], fragments);
    assert_eq!(
        problem["sites"],
        json!([{"name": "w1:5432", "capacity": 9}, {"name": "w2:5432", "capacity": 9}])
    );

    let each_line =
        |change: fn(&str) -> String| CSV.lines().map(|line| change(line) + "\n").collect::<String>();
    let bars = CSV.replace(',', " | ");
    let forms = [
        format!("Timing is on.\n{}(9 rows)\n\nTime: 3.1 ms\n", edited(&bars, "\n", "\n----+----\n")),
        bars.split_once('\n').unwrap().1.to_owned(),
        CSV.split_once('\n').unwrap().1.to_owned(),
        bars.replace("5432", "5,432")
            .replace("4096", "4 kB")
            .replace("2048", "2048 bytes")
            .replace("8192", "8.192"),
        bars.replace("\na ", "\n\"x|y\" "),
        CSV.replace(',', ";"),
        each_line(|line| format!("│ {} │", line.replace(',', " │ "))),
        each_line(|line| Vec::from_iter(line.rsplit(',')).join("|")),
    ];
    for form in forms {
        assert_eq!(import("citus --capacity 10", &[&form]).ok().json(), problem, "{form}");
    }
}

#[test]
fn hashes_pair_shards_whose_ids_do_not() {
    let split = "table_name,shardid,citus_table_type,colocation_id,nodename,nodeport,shard_size,shardminvalue\n\
                 a,1,distributed,1,w2,1,1,0\na,2,distributed,1,w1,1,20,-5\n\
                 b,3,distributed,1,w1,1,300,-5\nb,4,distributed,1,w2,1,4000,0";
    assert_eq!(column(&import("citus", &[split]).ok().json(), "fragments", "size"), json!([320e-9, 4001e-9]));
    import("citus", &[&edited(split, "shardminvalue", "other")])
        .exits(2, &["shards 1 and 3", "add shardminvalue"]);
}

#[test]
fn what_cannot_be_planned_is_refused() {
    let refuses = |old, new, words: &[&str]| import("citus", &[&edited(CSV, old, new)]).exits(2, words);
    refuses(
        "a,21,a_21,distributed,1,w2,5432,2048\n",
        "",
        &["a and b are colocated, but have 1 and 2 shards"],
    );
    refuses("colocation_id", "other", &["lacks colocation_id"]);
    refuses("schema", "scheme", &["0:6", "\"scheme\" is no known type"]);
    refuses("5432", "65536", &["0:2", "\"65536\" is not a port"]);
    import("citus", &[CSV, CSV]).exits(2, &["shard 20 is listed twice"]);
    import("citus", &[&format!("{}(10 rows)", CSV.replace(',', "|"))]).exits(2, &["9 rows stand above"]);
    import("citus --add-site w3", &[CSV]).exits(2, &["HOST:PORT"]);
}

#[test]
fn each_move_names_a_shard_and_where_it_is() {
    let shards = example("citus/shards.txt");
    let (_, result, waves) = plan("citus", "--drain db-3:5432 --add-site db-4:6432", &[&shards]);
    assert_eq!(waves.concat().lines().count(), result["moves"].as_array().unwrap().len());
    for shard in [102042, 102045, 102048, 102051] {
        assert!(
            waves
                .concat()
                .contains(&format!("SELECT citus_move_shard_placement({shard}, 'db-3', 5432, 'db-"))
        );
    }
    assert!(waves.concat().contains(", 'db-4', 6432);\n"));
}
