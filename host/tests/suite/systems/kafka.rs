use serde_json::{Value, json};

use super::{column, edited, example, import, plan};

const TOPICS: &str = "\
Topic: a-1\tTopicId: x\tPartitionCount: 2\tReplicationFactor: 2\tConfigs: leader.replication.throttled.replicas=0:1
\tTopic: a-1\tPartition: 0\tLeader: 1\tReplicas: 2,1\tIsr: 1,2\tElr: \tLastKnownElr: 
\tTopic: a-1\tPartition: 1\tLeader: 1\tReplicas: 1,3\tIsr: 1,3\tElr: N/A\tLastKnownElr: N/A
";

const BROKERS: &str = "\
h:9092 (id: 1 rack: hall a) -> (\n\tProduce(0): 0 to 9 [usable: 9]\n)
h:9093 (id: 2 rack: b isFenced: false) -> (\n)
h:9094 (id: 3 rack: b) -> ERROR: org.apache.kafka.common.errors.DisconnectException
";

/// Each broker has a directory with these logs, and another that has the error.
fn log_dirs(brokers: &[(u32, &[&str], Option<&str>)]) -> String {
    let broker = |&(id, logs, error): &(u32, &[&str], Option<&str>)| {
        let log = |name| json!({"partition": name, "size": 1000 * id, "offsetLag": 0, "isFuture": false});
        let online =
            json!({"logDir": "/a", "error": null, "partitions": Vec::from_iter(logs.iter().map(log))});
        json!({"broker": id, "logDirs": [online, {"logDir": "/b", "error": error, "partitions": []}]})
    };
    let json = json!({"version": 1, "brokers": Vec::from_iter(brokers.iter().map(broker))});
    format!("[main] WARN Topic {{x}}\nQuerying brokers for log directories information\n{json}\n")
}

fn whole_log_dirs() -> String {
    log_dirs(&[(1, &["a-1-0", "a-1-1"], None), (2, &["a-1-0"], None), (3, &["a-1-1"], None)])
}

#[test]
fn old_and_new_tools_give_one_problem() {
    let logs = whole_log_dirs();
    let problem = import("kafka", &[&logs, TOPICS, BROKERS]).ok().json();
    let fragments = json!([
        {"name": "a-1-0", "size": 0.000002, "current": ["2", "1"]},
        {"name": "a-1-1", "size": 0.000003, "current": ["1", "3"]},
    ]);
    assert_eq!(problem["fragments"], fragments);
    assert_eq!(column(&problem, "sites", "zone"), json!(["hall a", "b", "b"]));
    assert_eq!(problem["balance"], json!({"size": 0.1, "copies": 0.1, "primaries": 0.1}));

    let old = "Topic:a-1\tPartitionCount:2\tReplicationFactor:2\tConfigs:\n\
               \tTopic: a-1\tPartition: 1\tLeader: 1\tReplicas: 1,3\tIsr: 1,3\n\
               \tTopic: a-1\tPartition: 0\tLeader: 1\tReplicas: 2,1\tIsr: 1,2\n\
               Topic:gone\tPartitionCount:1\tReplicationFactor:1\tConfigs:\tMarkedForDeletion:true\n\
               \tTopic: gone\tPartition: 0\tLeader: -1\tReplicas: 9\tIsr: \tMarkedForDeletion: true\n";
    let pretty = format!("{:#}", serde_json::from_str::<Value>(logs.lines().last().unwrap()).unwrap());
    let future = r#""partitions":[{"partition":"a-1-0","size":9000000,"offsetLag":5,"isFuture":true}]"#;
    let forms: [&[&str]; 4] = [
        &[old, BROKERS, &pretty],
        &[&TOPICS.replace('\t', "    "), BROKERS, &logs],
        &[&format!("{TOPICS}{logs}{BROKERS}")],
        &[TOPICS, BROKERS, &edited(&logs, r#""partitions":[]"#, future)],
    ];
    for files in forms {
        assert_eq!(import("kafka", files).ok().json(), problem, "{files:?}");
    }
    let bare =
        import("kafka", &[TOPICS]).exits(0, &["every partition has size 1", "no account of racks"]).json();
    assert_eq!(column(&bare, "fragments", "size"), json!([1, 1]));
}

#[test]
fn what_cannot_be_planned_is_refused() {
    let logs = whole_log_dirs();
    let refuses =
        |old, new, words: &[&str]| import("kafka", &[&edited(TOPICS, old, new), &logs]).exits(2, words);
    refuses(
        "Isr: 1,2",
        "Isr: 1,2\tAdding Replicas: \tRemoving Replicas: 1",
        &["0:2:2: a-1-0 is being reassigned"],
    );
    refuses(
        "Replicas: 2,1",
        "Replicas: 3,1",
        &["kafka-log-dirs has a-1-0 on broker 2, but kafka-topics does not"],
    );
    refuses(
        "Replicas: 2,1",
        "Replicas: 2,1,3",
        &["kafka-topics has a-1-0 on broker 3, but kafka-log-dirs does not"],
    );
    refuses("Replicas: 2,1", "Replicas: 2,2", &["broker 2 is in this list twice"]);
    refuses("Isr: 1,2", "Isr: 1,2,4", &["broker 4 is alive in one file"]);
    refuses("PartitionCount: 2", "PartitionCount: 3", &["PartitionCount of 3, but 2 listed"]);
    refuses("\tIsr: 1,3\tElr: N/A\tLastKnownElr: N/A", "", &["0:3:2", "no Isr"]);
    import("kafka", &[&logs]).exits(2, &["add the output of kafka-topics --describe"]);
    import("kafka", &[TOPICS, &logs[..logs.len() - 9]]).exits(2, &["ends too early"]);
    import("kafka", &[TOPICS, &edited(&logs, "1000", "-1")]).exits(2, &["1:3:", "not as expected"]);
    import("kafka", &[TOPICS, TOPICS]).exits(2, &["a-1-0 is listed twice"]);
    import("kafka --add-site broker-7", &[TOPICS]).exits(2, &["\"broker-7\" is not a broker's id"]);
    import("kafka --capacity 5", &[TOPICS]).exits(2, &["no sizes"]);
}

#[test]
fn dead_replicas_are_made_anew() {
    let topics = edited(TOPICS, "Isr: 1,3", "Isr: 1");
    let without_3 = log_dirs(&[(1, &["a-1-0", "a-1-1"], None), (2, &["a-1-0"], None)]);
    let error = Some("org.apache.kafka.common.errors.KafkaStorageException");
    let offline = log_dirs(&[(1, &["a-1-0", "a-1-1"], None), (2, &["a-1-0"], None), (3, &[], error)]);
    for (logs, state) in [(without_3, json!("down")), (offline, Value::Null)] {
        let (problem, _, waves) = plan("kafka", "", &[&topics, &logs]);
        assert_eq!(problem["sites"][2]["state"], state);
        let first: Value = serde_json::from_str(&waves[0]).unwrap();
        let restored = json!({"topic": "a-1", "partition": 1, "replicas": [1, 2]});
        assert!(
            first["version"] == 1 && first["partitions"].as_array().unwrap().contains(&restored),
            "{first}"
        );
    }
    let leaderless =
        edited(TOPICS, "Leader: 1\tReplicas: 1,3\tIsr: 1,3", "Leader: none\tReplicas: 3\tIsr: 3");
    let problem = import("kafka", &[&leaderless]).exits(0, &["left out: a-1-1", "down"]).json();
    assert_eq!(column(&problem, "fragments", "name"), json!(["a-1-0"]));
}

#[test]
fn four_copies_on_three_racks_are_two_one_and_one() {
    let topics = "Topic: t Partition: 0 Leader: 1 Replicas: 1,2,4,5 Isr: 1,2,4,5\n\
                  Topic: u Partition: 0 Leader: 1 Replicas: 1,4 Isr: 1,4";
    let (problem, result, _) = plan("kafka", "", &[topics, &example("kafka/brokers.txt")]);
    assert_eq!((&problem["max_per_zone"], &problem["fragments"][0]["min_per_zone"]), (&json!(1), &json!(1)));
    for (partition, wanted) in [("t-0", [1, 1, 2]), ("u-0", [0, 1, 1])] {
        let mut racks = [0; 3];
        let brokers = result["placement"][partition].as_array().unwrap().iter();
        brokers.for_each(|broker| racks[broker.as_str().unwrap().parse::<usize>().unwrap() % 3] += 1);
        racks.sort_unstable();
        assert_eq!(racks, wanted);
    }
}

#[test]
fn the_last_assignment_of_each_partition_is_its_placement() {
    let files = ["topics", "log-dirs", "brokers"].map(|name| example(&format!("kafka/{name}.txt")));
    let (problem, result, waves) = plan("kafka", "--drain 6", &files.each_ref().map(String::as_str));
    let fragments = problem["fragments"].as_array().unwrap().iter();
    let mut sites: Value =
        fragments.map(|row| (row["name"].as_str().unwrap(), row["current"].clone())).collect();
    for wave in waves {
        for row in serde_json::from_str::<Value>(&wave).unwrap()["partitions"].as_array().unwrap() {
            let replicas =
                row["replicas"].as_array().unwrap().iter().map(|id| id.as_u64().unwrap().to_string());
            sites[format!("{}-{}", row["topic"].as_str().unwrap(), row["partition"])] = replicas.collect();
        }
    }
    for (name, placed) in result["placement"].as_object().unwrap() {
        let (placed, reached) = (placed.as_array().unwrap(), sites[name].as_array().unwrap());
        assert!(placed[0] == reached[0] && placed.len() == reached.len(), "{name}");
        assert!(reached.iter().all(|site| placed.contains(site) && site != "6"), "{name}");
    }
}
