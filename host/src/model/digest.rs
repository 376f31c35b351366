//! A fingerprint of a problem. Stored benchmark records hold it, so it must never change for the same problem.

use std::iter::once;

use crate::Problem;
use crate::model::balance::Measure;
use crate::model::decimal::plain;
use crate::model::rules::copies::{Copies, PerZone};

fn limits(rule: PerZone) -> impl Iterator<Item = String> {
    [rule.min, rule.max].into_iter().map(|limit| limit.map(|limit| limit.to_string()).unwrap_or_default())
}

impl Problem {
    /// The CRC-64 of its numbers and rules, in their order. Names do not count.
    pub(crate) fn digest(&self) -> String {
        let crc = crc::Crc::<u64>::new(&crc::CRC_64_XZ);
        let mut digest = crc.digest();
        let mut line = |tag: &str, parts: &mut dyn Iterator<Item = String>| {
            digest.update(tag.as_bytes());
            parts.for_each(|part| digest.update(format!(" {part}").as_bytes()));
        };
        for (site, zone) in self.sites.iter().zip(self.zones()) {
            line(
                "site",
                &mut site.capacities.iter().map(|capacity| capacity.as_ref().map(plain).unwrap_or_default()),
            );
            line("zone", &mut [zone, site.state as u16].iter().map(u16::to_string));
        }
        for j in 0..self.fragments.len() {
            let fragment = self.fragments.rules(j);
            line("fragment", &mut self.fragments.listed_sizes(j).map(|size| size.to_string()));
            line("current", &mut self.fragments.homes(j).iter().map(u16::to_string));
            let copies = self.fragments.copies(j);
            if copies != Copies::ONE {
                line(
                    "copies",
                    &mut [copies.least, copies.most]
                        .iter()
                        .map(u16::to_string)
                        .chain(limits(copies.per_zone)),
                );
            }
            line("pin", &mut fragment.pin.iter().map(u16::to_string));
            fragment.allow.iter().for_each(|allow| line("allow", &mut allow.iter().map(u16::to_string)));
            line("forbid", &mut fragment.forbid.iter().map(u16::to_string));
            line(
                "costs",
                &mut fragment.site_costs.iter().map(|(site, cost)| format!("{site} {}", plain(cost))),
            );
        }
        line(
            "unit costs",
            &mut self.unit_costs.iter().map(|cost| cost.as_ref().map(plain).unwrap_or_default()),
        );
        for (tag, flows) in [("access", &self.access), ("traffic", &self.traffic)] {
            line(tag, &mut flows.iter().map(|flow| format!("{} {} {}", flow.from, flow.to, flow.amount)));
        }
        for group in &self.apart {
            line(
                if group.by_zone { "zone apart" } else { "apart" },
                &mut group.fragments.iter().map(usize::to_string),
            );
        }
        self.together.iter().for_each(|group| line("together", &mut group.iter().map(usize::to_string)));
        line(
            "moves",
            &mut [plain(&self.move_price)].into_iter().chain(self.max_moves.map(|limit| limit.to_string())),
        );
        // What is not used has no line, so that a problem without it keeps its digest.
        self.writes
            .iter()
            .for_each(|flow| line("write", &mut once(format!("{} {} {}", flow.from, flow.to, flow.amount))));
        for group in &self.spread {
            line("spread", &mut group.fragments.iter().chain([&group.max_per_site]).map(usize::to_string));
            line("except", &mut group.except.iter().map(|(site, limit)| format!("{site} {limit}")));
        }
        if self.per_zone != PerZone::default() {
            line("per zone", &mut limits(self.per_zone));
        }
        for (measure, width) in &self.balance {
            let number = match measure {
                Measure::Resource(resource) => resource.to_string(),
                _ => self.measure(*measure).to_owned(),
            };
            line("balance", &mut [number, plain(width)].into_iter());
        }
        self.max_data_moved.iter().for_each(|limit| line("data", &mut once(plain(limit))));
        format!("{:016x}", digest.finalize())
    }
}

#[cfg(test)]
mod tests {
    use crate::{Apart, Fragment, Number, Options, Problem, Site, SiteState};

    #[test]
    fn a_built_problem_is_the_same_json() {
        let json = r#"{
            "sites": [{"name": "a", "capacity": 9.5, "zone": "x", "resources": {"cpu": 4}},
                      {"name": "b", "zone": "y", "resources": {"ram": 8}},
                      {"name": "c", "capacity": 7, "state": "closed"}],
            "fragments": [{"name": "p", "size": 0.1, "current": "c", "site_cost": {"b": -2, "a": 1e-3}},
                          {"name": "q", "size": 3, "resources": {"ram": 1}, "allow": ["b", "a"]},
                          {"name": "r", "size": 2, "pin": "a", "current": "b"},
                          {"name": "s", "size": 1, "forbid": ["c"]}],
            "unit_cost": [[0, 10, null], [0.25, 0, 1], [1, 1, 0]],
            "access": [{"site": "b", "fragment": "p", "amount": 7}],
            "traffic": [{"from": "q", "to": "r", "amount": 1.5}, {"from": "p", "to": "q", "amount": 0}],
            "apart": [{"fragments": ["r", "q"], "level": "zone"}],
            "together": [{"fragments": ["s", "r"]}],
            "move_price": 0.3, "max_moves": 2}"#;
        let built = Problem::builder()
            .add_traffic("q", "r", "1.50")
            .add_fragment(Fragment::new("p", 0.1).current("c").site_cost("b", -2).site_cost("a", 0.001))
            .add_fragment(Fragment::new("q", 3u64).resource("ram", 1).allow(["b"]).allow(["a"]))
            .add_fragment(Fragment::new("r", Number::from(2)).pin("a").current("b"))
            .add_fragment(Fragment::new("s", 1).forbid(["c"]))
            .add_site(Site::new("a").capacity(9.5).zone("x").resource("cpu", 4))
            .add_site(Site::new("b").zone("y").resource("ram", 8))
            .add_site(Site::new("c").capacity(7).state(SiteState::Closed))
            .set_unit_cost("b", "a", 0.25)
            .remove_link("a", "c")
            .add_access("b", "p", 7)
            .add_traffic("p", "q", 0)
            .apart(["r", "q"], Apart::Zone)
            .together(["s", "r"])
            .move_price(0.3)
            .max_moves(2)
            .build();
        let outcome = |problem: Problem| {
            (problem.digest(), problem.solve(&Options::default().threads(1)).unwrap().cost().unwrap())
        };
        assert_eq!(outcome(built.unwrap()), outcome(Problem::parse(json).unwrap()));
    }

    #[test]
    fn built_copies_are_the_same_json() {
        let json = r#"{
            "sites": [{"name": "a", "zone": "x"}, {"name": "b", "zone": "y"}, {"name": "c", "state": "down"}],
            "fragments": [{"name": "p", "size": 1, "current": ["c", "b"], "max_per_zone": 2},
                          {"name": "q", "size": 3, "copies": 2, "min_per_zone": 0}],
            "writes": [{"site": "b", "fragment": "p", "amount": 7}],
            "spread": [{"fragments": ["q", "p"], "max_per_site": 2, "except": {"b": 3}}],
            "min_per_zone": 1, "max_per_zone": 1, "balance": {"copies": 0.2, "size": 0.1}, "max_data_moved": 9}"#;
        let built = Problem::builder()
            .add_site(Site::new("a").zone("x"))
            .add_site(Site::new("b").zone("y"))
            .add_site(Site::new("c").state(SiteState::Down))
            .add_fragment(Fragment::new("p", 1).current("c").current("b").max_per_zone(2))
            .add_fragment(Fragment::new("q", 3).copies(2).min_per_zone(0))
            .add_writes("b", "p", 7)
            .spread(crate::Spread::new(["p", "q"], 2).except("b", 3))
            .min_per_zone(1)
            .max_per_zone(1)
            .balance("size", 0.1)
            .balance("copies", 0.2)
            .max_data_moved(9)
            .build();
        let digest = |json: &str| Problem::parse(json).unwrap().digest();
        assert_eq!(built.unwrap().digest(), digest(json));
        for (old, new) in
            [("7", "8"), ("9", "8"), ("0.2", "0.3"), ("3}", "4}"), (": 0}", ": 1}"), ("2}", "1}")]
        {
            assert_ne!(digest(&json.replace(old, new)), digest(json), "{old}");
        }
    }
}
