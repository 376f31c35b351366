//! Carries out a plan wave by wave, and checks all that the manual promises of it.

use serde_json::Value;

use super::model::{Model, Placement, list, number, same};

/// The waves up to this size are run in every order, and larger ones in each rotation, forwards and backwards.
const EVERY_ORDER: usize = 4;

fn orders(count: usize) -> Vec<Vec<usize>> {
    if count > EVERY_ORDER {
        let rotations = (0..count).map(|first| Vec::from_iter((first..count).chain(0..first)));
        return rotations.flat_map(|order| [order.iter().rev().copied().collect(), order]).collect();
    }
    let Some(last) = count.checked_sub(1) else { return vec![Vec::new()] };
    let with_last =
        |order: Vec<usize>| (0..count).map(move |at| [&order[..at], &[last], &order[at..]].concat());
    orders(last).into_iter().flat_map(with_last).collect()
}

fn source(step: &Value) -> Option<usize> {
    number(&step["to"]).and(number(&step["source"]).or(number(&step["from"])))
}

/// Takes one step, which must be safe but for its room.
fn take(model: &Model<'_>, step: &Value, at: &mut Placement) {
    let [Some(j), from, to, primary] = ["fragment", "from", "to", "primary"].map(|key| number(&step[key]))
    else {
        panic!()
    };
    let (held, clashed) = (at[j].clone(), model.clashes(at));
    assert!([from, source(step), primary].iter().flatten().all(|s| held.contains(s)), "{step}");
    let slot = from.or(primary).and_then(|site| held.iter().position(|&s| s == site));
    match (slot, to) {
        (Some(slot), _) if primary.is_some() => at[j].swap(0, slot),
        (Some(slot), Some(to)) => at[j][slot] = to,
        (Some(slot), None) => _ = at[j].remove(slot),
        (None, to) => at[j].push(to.unwrap()),
    }
    assert!(at[j].len() >= held.len().min(model.copies(j)[0]), "{step}");
    if let Some(to) = to {
        assert!(!held.contains(&to) && !model.is_barred(j, to), "{step}");
        assert!(model.crowding(&at[j]) <= model.crowding(&held) && model.clashes(at) <= clashed, "{step}");
        assert!(
            held.is_empty() || source(step).and_then(|from| model.unit_cost(from, to)).is_some(),
            "{step}"
        );
    }
}

pub fn replay(model: &Model<'_>, result: &Value, end: &Placement, parallel: usize) {
    let (mut at, mut copied) = (model.homes.clone(), 0);
    for (wave, count) in list(&result["moves"]).chunk_by(|a, b| a["wave"] == b["wave"]).zip(1..) {
        assert_eq!(wave[0]["wave"], count);
        // At worst, every copy of a wave has arrived before any is dropped.
        let mut fullest = at.clone();
        for step in wave {
            let j = number(&step["fragment"]).unwrap();
            fullest[j].extend(number(&step["to"]));
            copied += source(step).map_or(0, |_| model.need(j, "size"));
            let sharing = |end: fn(&Value) -> Option<usize>| {
                wave.iter().filter(|other| end(step).is_some() && end(other) == end(step)).count()
            };
            assert_eq!(sharing(|step| number(&step["fragment"])), 1, "{step}");
            assert!(sharing(source).max(sharing(|step| number(&step["to"]))) <= parallel, "{step}");
        }
        assert!(
            wave.iter().filter_map(|step| number(&step["to"])).all(|to| !model.is_overfull(&fullest, to)),
            "{wave:?}"
        );
        let start = at.clone();
        for order in orders(wave.len()) {
            at.clone_from(&start);
            order.into_iter().for_each(|step| take(model, &wave[step], &mut at));
        }
    }
    assert!(at.iter().zip(end).all(|(reached, wanted)| same(reached, wanted)), "{at:?}");
    assert_eq!(result["data_copied"], copied);
    assert!(model.document["max_data_moved"].as_u64().is_none_or(|most| copied <= most));
}
