//! The search methods and the instruction sets, by name.

use std::fmt::{self, Display};
use std::str::FromStr;

use devns_core::Kernel;

use crate::error::Error;
use crate::text::{listed, near_miss, quoted};

/// A search method. It displays as, and is parsed from, the name that `--algorithm` takes.
///
/// All but the first are there for comparison. Those after [`Tabu`](Self::Tabu) take only small problems.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Algorithm {
    /// The tuned method.
    #[default]
    Devns,
    /// DEVNS as the paper describes it.
    DevnsPaper,
    /// Robust tabu search.
    Tabu,
    /// Particle swarm.
    Pso,
    /// Simulated annealing.
    Anneal,
    /// Fast ant system.
    Aco,
    /// Genetic algorithm with one-point crossover.
    Ga1,
    /// Genetic algorithm with two-point crossover.
    Ga2,
    /// Genetic algorithm with uniform crossover.
    Ga3,
    /// Genetic algorithm that seeds multi-start tabu search.
    HgMts,
}

/// Each method with its name and a line of help, in the order of their declaration.
pub(crate) const ALGORITHMS: [(Algorithm, &str, &str); 10] = [
    (Algorithm::Devns, "devns", "The tuned method"),
    (Algorithm::DevnsPaper, "devns-paper", "DEVNS as the paper describes it"),
    (Algorithm::Tabu, "tabu", "Robust tabu search"),
    (Algorithm::Pso, "pso", "Particle swarm"),
    (Algorithm::Anneal, "anneal", "Simulated annealing"),
    (Algorithm::Aco, "aco", "Fast ant system"),
    (Algorithm::Ga1, "ga1", "Genetic algorithm with one-point crossover"),
    (Algorithm::Ga2, "ga2", "Genetic algorithm with two-point crossover"),
    (Algorithm::Ga3, "ga3", "Genetic algorithm with uniform crossover"),
    (Algorithm::HgMts, "hg-mts", "Genetic algorithm that seeds multi-start tabu search"),
];

impl Algorithm {
    pub(crate) fn name(self) -> String {
        self.to_string()
    }

    /// `None` for the baselines that only the host has.
    pub(crate) fn in_core(self) -> Option<devns_core::Algorithm> {
        match self {
            Self::Devns => Some(devns_core::Algorithm::Devns),
            Self::DevnsPaper => Some(devns_core::Algorithm::DevnsPaper),
            Self::Tabu => Some(devns_core::Algorithm::Tabu),
            _ => None,
        }
    }
}

impl Display for Algorithm {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(ALGORITHMS[*self as usize].1)
    }
}

impl FromStr for Algorithm {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        ALGORITHMS.iter().find(|known| known.1 == name).map(|known| known.0).ok_or_else(|| {
            let names = ALGORITHMS.map(|known| known.1);
            let help =
                near_miss(name, names).unwrap_or_else(|| format!("the algorithms are {}", listed(names)));
            Error::new(format!("no algorithm is named {}", quoted(name)), help)
        })
    }
}

pub(crate) const KERNELS: [(&str, Kernel); 5] = [
    ("auto", Kernel::Auto),
    ("scalar", Kernel::Scalar),
    ("avx2", Kernel::Avx2),
    ("avx512", Kernel::Avx512),
    ("neon", Kernel::Neon),
];

pub(crate) fn kernel_name(kernel: Kernel) -> &'static str {
    let on_controllers = [("dsp", Kernel::Dsp), ("helium", Kernel::Helium)];
    KERNELS.iter().chain(&on_controllers).find(|known| known.1 == kernel).map_or("unknown", |known| known.0)
}
