//! Together: the fragments of a group have the same sites, and the same primary.

use crate::model::layout::Layout;
use crate::model::problem::Problem;
use crate::model::violation::Violation;
use crate::rows::Rows;

impl Problem {
    /// The sets of fragments that are placed as one: together groups, merged where they overlap, and each other
    /// fragment alone. Each set is in order.
    pub(crate) fn together_groups(&self) -> Rows<usize> {
        // A union-find forest in which a parent is never higher than its child.
        let mut parent: Vec<usize> = (0..self.fragments.len()).collect();
        for pair in self.together.iter().flat_map(|group| group.windows(2)) {
            let [a, b] = [pair[0], pair[1]].map(|mut j| {
                while parent[j] != j {
                    parent[j] = parent[parent[j]];
                    j = parent[j];
                }
                j
            });
            parent[a.max(b)] = a.min(b);
        }
        let (mut group_of, mut groups) = (parent, 0);
        for j in 0..group_of.len() {
            let is_root = group_of[j] == j;
            group_of[j] = if is_root { groups } else { group_of[group_of[j]] };
            groups += usize::from(is_root);
        }
        Rows::gather(groups, group_of.iter().copied().zip(0..))
    }
}

/// Whether two fragments with these sites are together.
pub(crate) fn are_together(a: &[u16], b: &[u16]) -> bool {
    a.len() == b.len() && a.first() == b.first() && a.iter().all(|site| b.contains(site))
}

pub(super) fn violations(problem: &Problem, layout: &Layout) -> Vec<Violation> {
    let is_split = |group: &&Vec<usize>| group.iter().any(|&j| !are_together(&layout[j], &layout[group[0]]));
    let split = problem.together.iter().filter(is_split);
    split.map(|group| Violation::NotTogether { fragments: problem.fragment_list(group) }).collect()
}
