//! Sorts the together groups into classes, by the sites that each could have if it were alone.

use crate::instance::Instance;
use crate::model::reason::Rule;
use crate::model::rules::capacity::fits;
use crate::model::violation::Restriction;

/// The together groups that can be on just these sites.
pub(super) struct Class {
    pub sites: Vec<usize>,
    pub groups: Vec<usize>,
}

pub(super) struct Census<'a> {
    pub instance: &'a Instance<'a>,
    pub classes: Vec<Class>,
    /// For each group.
    class_of: Vec<usize>,
    /// For each fragment.
    pub group_of: Vec<usize>,
    /// For each group, the fewest copies that it can have.
    pub copies: Vec<usize>,
    /// Resource × group.
    pub sizes: Vec<Vec<i128>>,
}

impl<'a> Census<'a> {
    pub fn new(instance: &'a Instance<'a>) -> Self {
        let sums = |sizes: &Vec<i128>| {
            instance.groups.iter().map(|group| group.iter().map(|&j| sizes[j]).sum()).collect()
        };
        let sizes: Vec<Vec<i128>> = instance.sizes.iter().map(sums).collect();
        let (mut classes, mut numbers) = (Vec::<Class>::new(), foldhash::HashMap::default());
        let (mut class_of, mut open) = (Vec::new(), vec![0u8; instance.n]);
        let smallest = |capacities: &Vec<i128>| capacities.iter().copied().min().unwrap_or(0);
        let smallest: Vec<i128> = instance.capacities.iter().map(smallest).collect();
        // A single fragment that fits on every site has the class that its bars give, which saves a pass over the sites.
        let mut class_of_bars: Vec<Option<usize>> = vec![None; instance.bars.classes.len()];
        for (g, group) in instance.groups.iter().enumerate() {
            let is_small = sizes.iter().zip(&smallest).all(|(sizes, &room)| fits(sizes[g], room));
            let bars = (group.len() == 1 && is_small).then(|| instance.bars.class(group[0]));
            if let Some(class) = bars.and_then(|bars| class_of_bars[bars]) {
                classes[class].groups.push(g);
                class_of.push(class);
                continue;
            }
            open.fill(1);
            for &j in group {
                open.iter_mut()
                    .zip(instance.bars.of(j))
                    .for_each(|(open, &is_barred)| *open &= u8::from(!is_barred));
            }
            for (sizes, capacities) in sizes.iter().zip(&instance.capacities) {
                open.iter_mut()
                    .zip(capacities)
                    .for_each(|(open, &room)| *open &= u8::from(fits(sizes[g], room)));
            }
            let class = numbers.get(&open).copied().unwrap_or_else(|| {
                classes.push(Class {
                    sites: (0..instance.n).filter(|&s| open[s] == 1).collect(),
                    groups: Vec::new(),
                });
                *numbers.entry(open.clone()).or_insert(classes.len() - 1)
            });
            classes[class].groups.push(g);
            class_of.push(class);
            bars.into_iter().for_each(|bars| class_of_bars[bars] = Some(class));
        }
        let least = |&j: &usize| usize::from(instance.problem.fragments.copies(j).least);
        let copies =
            instance.groups.iter().map(|group| group.iter().map(least).fold(1, usize::max)).collect();
        Self { instance, classes, class_of, copies, group_of: instance.group_of(), sizes }
    }

    pub fn sites(&self, group: usize) -> &[usize] {
        &self.classes[self.class_of[group]].sites
    }

    pub fn fragments(&self, groups: &[usize]) -> Vec<usize> {
        groups.iter().flat_map(|&g| &self.instance.groups[g]).copied().collect()
    }

    /// The kinds of rule that narrow where these fragments may go.
    pub fn narrowing_rules(&self, fragments: &[usize]) -> Vec<Rule> {
        let problem = self.instance.problem;
        let is_stated = |kind: &Restriction| {
            fragments.iter().any(|&j| problem.own_restrictions(j).any(|own| own == *kind))
        };
        let own = [Restriction::Pin, Restriction::Allow, Restriction::Forbid].into_iter().filter(is_stated);
        let is_grouped = fragments.iter().any(|&j| self.instance.groups[self.group_of[j]].len() > 1);
        own.map(Rule::Allowed)
            .chain(is_grouped.then_some(Rule::Together))
            .chain(problem.site_restrictions().map(Rule::Allowed))
            .chain(problem.has_missing_links().then_some(Rule::Links))
            .collect()
    }
}
