//! Where a unit's rivals are, looked up once for a pass over many sites.

use super::Walk;
use crate::Problem;

/// The rivals that a fence holds.
const POSTS: usize = 4;
/// The bit that tells a site from a zone.
const SITE: u32 = 1 << 31;

pub(super) struct Fence {
    /// The zone or the site that each rival keeps the unit out of.
    places: [u32; POSTS],
    rivals: [u32; POSTS],
    /// Whether the unit can break no rule about pairs except with these rivals.
    pub is_whole: bool,
}

impl Fence {
    pub fn around(walk: &Walk<'_>, u: usize) -> Self {
        let (problem, mut count) = (walk.graph.problem, 0);
        let (mut places, mut rivals) = ([u32::MAX; POSTS], [u32::MAX; POSTS]);
        for j in walk.graph.fragments(u) {
            problem.each_rival(j, |rival, by_zone| {
                let v = walk.graph.unit_of[rival];
                if v as usize != u && count < POSTS {
                    let site = walk.site(v as usize);
                    places[count] = if by_zone { problem.data.sites[site].zone } else { SITE | site as u32 };
                    rivals[count] = v;
                }
                count += usize::from(v as usize != u);
            });
        }
        Self { places, rivals, is_whole: count <= POSTS && !problem.data.features.missing_links }
    }

    /// Whether a unit is one of the rivals.
    #[inline(always)]
    pub fn holds(&self, v: usize) -> bool {
        self.rivals.contains(&(v as u32))
    }

    /// One of the rivals that the unit would clash with on a site.
    #[inline(always)]
    pub fn rival_at(&self, problem: Problem<'_>, site: usize) -> Option<usize> {
        let zone = problem.data.sites[site].zone;
        let post = self.places.iter().position(|&place| place == zone || place == SITE | site as u32)?;
        Some(self.rivals[post] as usize)
    }
}
