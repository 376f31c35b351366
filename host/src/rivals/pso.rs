//! A particle swarm over real positions, which are rounded to sites and repaired.

use super::{Bench, Member, Method, knob};
use crate::error::Result;

struct Particle {
    position: Vec<f64>,
    velocity: Vec<f64>,
    best: Member,
}

#[derive(Default)]
pub(super) struct Swarm {
    particles: Vec<Particle>,
    turn: usize,
}

impl Method for Swarm {
    fn step(&mut self, bench: &mut Bench<'_>) -> Result<()> {
        let (size, last_site) = (knob(10, 30.0) as usize, (bench.problem.sites() - 1) as f64);
        if self.particles.len() < size {
            let anywhere = bench.any_placement();
            bench.go_to(&anywhere);
            let best = bench.member();
            let position = best.sites.iter().map(|&site| site.into()).collect();
            self.particles.push(Particle { position, velocity: vec![0.0; best.sites.len()], best });
            return Ok(());
        }
        // Each particle follows the best of its neighbours on a ring.
        self.turn = (self.turn + 1) % size;
        let reach = knob(11, 1.0) as usize;
        let ring = (0..=2 * reach).map(|step| &self.particles[(self.turn + size + step - reach) % size].best);
        let leader = ring.min_by_key(|best| best.fitness).map(|best| best.sites.clone()).unwrap_or_default();
        let Particle { position, velocity, best } = &mut self.particles[self.turn];
        for (j, (x, v)) in position.iter_mut().zip(velocity).enumerate() {
            let mut pull = |toward: u16| knob(13, 1.5) * bench.random.fraction() * (f64::from(toward) - *x);
            *v = knob(12, 0.5) * *v + pull(best.sites[j]) + pull(leader[j]);
            *x = (*x + *v).clamp(0.0, last_site);
            // Without some turbulence, a swarm on a grid comes to rest for good.
            if bench.random.chance(knob(14, 1.0) / leader.len() as f64) {
                *x = bench.any_site().into();
            }
        }
        bench.go_to(&position.iter().map(|x| x.round() as u16).collect::<Vec<_>>());
        if bench.random.chance(knob(15, 0.0)) {
            bench.descend();
        }
        let found = bench.member();
        if found.fitness <= best.fitness {
            position.iter_mut().zip(&found.sites).for_each(|(x, &site)| *x = site.into());
            *best = found;
        }
        Ok(())
    }
}
