//! Improves a child of the tuned method by annealing: on coarse groups of fragments first where there are many,
//! then on finer ones.

use super::coarsen::Hierarchy;
use super::cooling::Cooling;
use super::crossover;
use super::devns::{Improver, Plan};
use super::run::Run;
use crate::random::Random;
use crate::storage::{Arena, Need};
use crate::walk::{Score, Settle, Walk};
use crate::{Shape, tune};

enum Task {
    Coarsen,
    Load,
    Anneal(Cooling),
    Settle(Settle),
}

pub(super) struct Annealer<'a> {
    walk: Walk<'a>,
    hierarchy: Hierarchy<'a>,
    is_multilevel: bool,
    bulk: u64,
    task: Task,
    level: usize,
    is_fresh: bool,
    /// The progress of the run at which the child should be annealed.
    end: u64,
    /// The child's second parent, if it is multilevel.
    guide: &'a mut [u16],
    chosen: &'a mut [u8],
}

impl<'a> Annealer<'a> {
    pub const fn need(shape: Shape) -> Need {
        Hierarchy::need(shape).of::<u16>(shape.fragments).of::<u8>(shape.sites)
    }

    /// Its first child is the walk's placement, settled.
    pub fn new(walk: Walk<'a>, scratch: &'a mut [u32], arena: &mut Arena<'a>) -> Self {
        let shape = walk.graph.problem.shape();
        let is_sparse = walk.graph.link_count() / walk.units().max(1) <= walk.units() / 4;
        Self {
            hierarchy: Hierarchy::new(shape, scratch, arena),
            is_multilevel: Hierarchy::suits(shape) && is_sparse,
            bulk: walk.bulk(),
            walk,
            task: Task::Settle(Settle::default()),
            level: 0,
            is_fresh: true,
            end: 0,
            guide: arena.take(shape.fragments),
            chosen: arena.take(shape.sites),
        }
    }

    /// Whether today's placement is worth staying near.
    fn is_anchored(&self) -> bool {
        self.walk.graph.problem.data.features.homes
    }

    fn cooling(&mut self, run: &Run<'_>) -> Cooling {
        let now = run.progress();
        let left = self.end.saturating_sub(now);
        let share = if self.level == 0 {
            left
        } else {
            left * tune(20, 200) as u64 / (tune(20, 200) as u64 + 100 * self.level as u64)
        };
        let (hot, cold) = if !self.is_multilevel {
            (if self.is_fresh { tune(21, 17) } else { tune(22, 32) }, tune(23, 60))
        } else if self.level == self.hierarchy.depth {
            (if self.is_fresh { tune(24, 23) } else { tune(25, 42) }, tune(26, 88))
        } else {
            (tune(27, 41), if self.level == 0 { tune(28, 85) } else { tune(26, 88) })
        };
        Cooling::new(&mut self.walk, (now, now + share), (hot as u32 * 256 / 10, cold as u32 * 256 / 10))
    }

    fn enter(&mut self, level: usize, child: &[u16]) {
        if level != self.level {
            self.walk.regroup(self.hierarchy.labels(level));
        }
        self.walk.place(child);
        (self.level, self.task) = (level, Task::Load);
    }
}

impl Improver for Annealer<'_> {
    fn plan(&self, run: &Run<'_>) -> Plan {
        let ratio = (run.budget.saturating_mul(run.quantum) / self.bulk).max(1);
        let children = (ratio.isqrt() * if self.is_multilevel { tune(40, 52) } else { tune(29, 15) } as u64
            / 100)
            .max(1);
        Plan {
            members: (children.isqrt() * if self.is_multilevel { tune(41, 55) } else { tune(30, 120) } as u64
                / 100) as usize,
            effort: run.part(run.budget / children),
        }
    }

    fn randomize(&mut self, _: &mut [u16], _: &mut Random) {}

    fn cross(&mut self, child: &mut [u16], first: &[u16], second: &[u16], random: &mut Random) {
        if self.is_multilevel {
            child.copy_from_slice(first);
        } else {
            crossover::whole_sites(child, first, second, self.chosen, random);
        }
    }

    fn begin(
        &mut self,
        child: &mut [u16],
        parents: Option<(&[u16], &[u16])>,
        effort: u64,
        run: &mut Run<'_>,
    ) {
        (self.is_fresh, self.end) = (parents.is_none(), run.progress() + effort - effort / 32);
        self.hierarchy.depth = 0;
        if self.is_multilevel {
            self.guide.copy_from_slice(parents.map_or(child, |(_, second)| second));
            self.task = Task::Coarsen;
        } else {
            self.enter(0, child);
        }
    }

    fn advance(&mut self, child: &mut [u16], run: &mut Run<'_>) -> Option<Score> {
        while !run.step_is_done(&self.walk) {
            match &mut self.task {
                Task::Coarsen => {
                    let guides: &[&[u16]] =
                        if self.is_fresh && !self.is_anchored() { &[] } else { &[child, self.guide] };
                    self.walk.work += 8 * self.walk.graph.link_count() as u64;
                    if self.hierarchy.deepen(&self.walk.graph, child, guides, &mut run.random) {
                        self.level += 1;
                        self.walk.regroup(self.hierarchy.labels(self.level));
                    } else {
                        self.enter(self.level, child);
                    }
                }
                Task::Load if self.walk.is_loaded() => self.task = Task::Anneal(self.cooling(run)),
                Task::Load => self.walk.load_next(),
                Task::Anneal(cooling) => {
                    if cooling.advance(&mut self.walk, run) {
                    } else if {
                        if tune(63, 0) == 1 {
                            extern crate std;
                            std::eprint!(
                                "[L{} u{} b{} c{} m{}] ",
                                self.level,
                                self.walk.units(),
                                self.walk.score().broken,
                                self.walk.score().cost / 20000,
                                self.walk.score().moved
                            );
                        }
                        self.level > 0
                    } {
                        self.walk.write_placement(child);
                        self.enter(self.level - 1, child);
                    } else {
                        self.task = Task::Settle(Settle::default());
                    }
                }
                Task::Settle(settle) => {
                    if !settle.advance(&mut self.walk) {
                        run.record(&self.walk);
                        if tune(63, 0) == 1 {
                            extern crate std;
                            std::eprintln!("  settled {:?} best {}", self.walk.score(), run.score.cost);
                        }
                        self.walk.write_placement(child);
                        return Some(self.walk.score());
                    }
                    run.glance(&self.walk);
                }
            }
        }
        None
    }
}
