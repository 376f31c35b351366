//! What one thread of the search carries: its random numbers, its budget and the threads that it may hand work to.

use super::parameters::PARALLEL_NODES;
use crate::random::Random;

/// How far the search has come. The unit is work, of which a desktop core does about one in a nanosecond.
pub(crate) trait Pace: Sync {
    /// The position of a thread that has counted this much work. It is that count for a search by steps, which
    /// makes the search repeatable, and follows the clock for one by time. It is `u64::MAX` after a stop.
    fn position(&self, work: u64) -> u64;
}

pub(crate) struct Worker<'a> {
    pub random: Random,
    pub threads: usize,
    pace: &'a dyn Pace,
    work: u64,
    /// The position at which the task in hand should be done.
    end: u64,
    /// The position at which it must be: the end of the whole search, less what is reserved for later tasks.
    deadline: u64,
}

impl<'a> Worker<'a> {
    pub fn new(seed: u64, threads: usize, pace: &'a dyn Pace, end: u64) -> Self {
        Self { random: Random::new(seed), threads, pace, work: 0, end, deadline: end }
    }

    #[inline(always)]
    pub fn count(&mut self, work: u64) {
        self.work += work;
    }

    pub fn work(&self) -> u64 {
        self.work
    }

    pub fn now(&self) -> u64 {
        self.pace.position(self.work)
    }

    /// For the task in hand.
    pub fn left(&self) -> u64 {
        self.end.saturating_sub(self.now())
    }

    /// Whether even the work that a cycle can least do without has to be left out.
    pub fn is_past_deadline(&self) -> bool {
        self.now() >= self.deadline
    }

    pub fn left_to_deadline(&self) -> u64 {
        self.deadline.saturating_sub(self.now())
    }

    /// Runs a task with an earlier deadline, so that it leaves this much for what follows it.
    pub fn reserving<T>(&mut self, work: u64, task: impl FnOnce(&mut Self) -> T) -> T {
        let deadline = self.deadline;
        self.deadline = deadline.saturating_sub(work);
        let result = self.until(self.end.min(self.deadline), task);
        self.deadline = deadline;
        result
    }

    /// Runs a task that should be done within `work`, and before the task in hand.
    pub fn within<T>(&mut self, work: u64, task: impl FnOnce(&mut Self) -> T) -> T {
        self.until(self.end.min(self.now().saturating_add(work)), task)
    }

    pub fn end(&self) -> u64 {
        self.end
    }

    /// Runs a task that should be done at `end`.
    pub fn until<T>(&mut self, end: u64, task: impl FnOnce(&mut Self) -> T) -> T {
        let end = std::mem::replace(&mut self.end, end);
        let result = task(self);
        self.end = end;
        result
    }

    /// Runs a task that should be done within this part of what is left.
    pub fn with_share<T>(&mut self, share: f64, task: impl FnOnce(&mut Self) -> T) -> T {
        self.within((self.left() as f64 * share) as u64, task)
    }

    /// Runs a task for each input, and gives the results in order. The threads, and what is left of the budget, are
    /// shared out by the inputs' weights, in a way that does not depend on timing.
    pub fn each<I: Send, T: Send>(
        &mut self,
        mut inputs: Vec<(I, u64)>,
        task: &(impl Fn(I, &mut Worker<'a>) -> T + Sync),
    ) -> Vec<T> {
        let mut total: u64 = inputs.iter().map(|input| input.1).sum();
        if self.threads == 1 || inputs.len() < 2 {
            let run = |(input, weight): (I, u64)| {
                let share = weight as f64 / total.max(1) as f64;
                total -= weight;
                self.with_share(share, |worker| task(input, worker))
            };
            return inputs.into_iter().map(run).collect();
        }
        let ours = self.threads / 2;
        let (mut split, mut weight) = (1, inputs[0].1);
        while split + 1 < inputs.len()
            && (weight + inputs[split].1 / 2) * self.threads as u64 <= total * ours as u64
        {
            weight += inputs[split].1;
            split += 1;
        }
        let rest = inputs.split_off(split);
        let (mut first, mut second) = (self.fork(ours), self.fork(self.threads - ours));
        let (mut results, more) = rayon::join(|| first.each(inputs, task), || second.each(rest, task));
        self.work = first.work.max(second.work);
        results.extend(more);
        results
    }

    /// How many threads are worth sharing a pass over this many nodes.
    pub fn threads_for(&self, nodes: usize) -> usize {
        self.threads.min(nodes / PARALLEL_NODES).max(1)
    }

    /// Runs a task for each of `count` equal parts.
    pub fn each_part<T: Send>(
        &mut self,
        count: usize,
        task: impl Fn(usize, &mut Worker<'a>) -> T + Sync,
    ) -> Vec<T> {
        self.each((0..count).map(|part| (part, 1)).collect(), &task)
    }

    fn fork(&mut self, threads: usize) -> Self {
        Self { random: Random::new(self.random.bits()), threads, ..*self }
    }
}
