//! What the two matrices of a problem with one fragment on each site are like, which decides how it is searched.

use crate::operators::cluster_swap::Clusters;
use crate::operators::growth::Growth;
use crate::parameters::cluster_swap::{SIMILAR, TIGHT};
use crate::parameters::fixed::Percent;
use crate::state::matrices::{Matrices, Matrix};
use crate::storage::{Arena, Need};

pub(super) struct Structure<'a> {
    pub clusters: Clusters<'a>,
    /// `None` if neither matrix is sparse.
    pub growth: Option<Growth<'a>>,
    /// Of flows, and of distances.
    looseness: [Percent; 2],
}

impl<'a> Structure<'a> {
    pub const fn need(n: usize) -> Need {
        Clusters::need(n).and(Growth::need(n))
    }

    pub fn new(matrices: &Matrices<'_>, arena: &mut Arena<'a>) -> Self {
        let mut clusters = Clusters::new(matrices.size(), arena);
        let looseness = Matrix::BOTH.map(|matrix| clusters.looseness(matrices, matrix));
        Self { clusters, growth: Growth::new(matrices, arena), looseness }
    }

    /// Whether both matrices have tight clusters.
    pub fn is_clustered(&self) -> bool {
        self.looseness.iter().all(|&looseness| looseness <= TIGHT)
    }

    /// Whether one has similar rows, as distances in a plane do, or is sparse.
    pub fn is_spatial(&self) -> bool {
        self.looseness.iter().any(|&looseness| looseness <= SIMILAR) || self.growth.is_some()
    }

    /// The matrix with the tighter clusters.
    pub fn tighter(&self) -> Matrix {
        if self.looseness[0] < self.looseness[1] { Matrix::Flows } else { Matrix::Distances }
    }
}
