//! Each reader's nearest and second-nearest copy, with which one pass over the readers prices adding a copy on a site
//! and moving any copy there (Whitaker's fast interchange, in the form of Resende and Werneck).

use super::units::{Demand, Units};

/// Stands for the site of a copy that does not exist.
const NONE: u16 = u16::MAX;
const MASK_BITS: usize = u64::BITS as usize;

#[derive(Clone, Copy)]
struct Nearest {
    distances: [f64; 2],
    sites: [u16; 2],
}

impl Nearest {
    #[inline(always)]
    fn among(units: &Units<'_>, sites: &[u16], reader: u16) -> Self {
        let mut nearest = Self { distances: [units.farthest; 2], sites: [NONE; 2] };
        sites.iter().for_each(|&site| nearest.offer(site, units.distance(site, reader)));
        nearest
    }

    #[inline(always)]
    fn offer(&mut self, site: u16, distance: f64) {
        if distance <= self.distances[0] {
            *self = Self { distances: [distance, self.distances[0]], sites: [site, self.sites[0]] };
        } else if distance <= self.distances[1] {
            (self.distances[1], self.sites[1]) = (distance, site);
        }
    }
}

/// For the readers of one unit.
pub(super) struct Readers<'a> {
    demands: &'a [Demand],
    nearest: Vec<Nearest>,
    /// By the site of a copy: what its readers would pay more without it.
    losses: Vec<f64>,
    /// By the site of a copy: how much of that loss the last site that was weighed makes good.
    offsets: Vec<f64>,
}

impl<'a> Readers<'a> {
    pub fn new(sites: usize) -> Self {
        Self { demands: &[], nearest: Vec::new(), losses: vec![0.0; sites], offsets: vec![0.0; sites] }
    }

    #[inline]
    pub fn load(&mut self, units: &'a Units<'a>, unit: usize, sites: &[u16]) {
        self.demands = units.readers.row(unit);
        self.nearest.clear();
        self.nearest.extend(self.demands.iter().map(|reader| Nearest::among(units, sites, reader.site)));
        self.add_up_losses(sites);
    }

    /// Follows a change. Only the readers that lose one of their two copies look at all copies again.
    pub fn follow(&mut self, units: &Units<'_>, sites: &[u16], from: Option<u16>, to: Option<u16>) {
        for (nearest, reader) in self.nearest.iter_mut().zip(self.demands) {
            if from.is_some_and(|from| nearest.sites.contains(&from)) {
                *nearest = Nearest::among(units, sites, reader.site);
            } else if let Some(to) = to {
                nearest.offer(to, units.distance(to, reader.site));
            }
        }
        self.add_up_losses(sites);
    }

    #[inline]
    fn add_up_losses(&mut self, sites: &[u16]) {
        sites.iter().for_each(|&site| self.losses[usize::from(site)] = 0.0);
        for (&Nearest { distances: [first, second], sites: [site, _] }, reader) in
            self.nearest.iter().zip(self.demands)
        {
            if let Some(loss) = self.losses.get_mut(usize::from(site)) {
                *loss += reader.amount * (second - first);
            }
        }
    }

    /// What dropping the copy on a site adds to the cost of reading.
    #[inline(always)]
    pub fn loss(&self, site: u16) -> f64 {
        self.losses[usize::from(site)]
    }

    /// What a further copy on `site` adds to the cost of reading. Moving the copy on `from` there adds that, plus
    /// `loss(from)`, less `offset(from)`.
    #[inline(always)]
    pub fn weigh(&mut self, units: &Units<'_>, sites: &[u16], site: u16) -> f64 {
        sites.iter().for_each(|&held| self.offsets[usize::from(held)] = 0.0);
        let (distances, mut added) = (units.distances_from(site), 0.0);
        if sites.is_empty() {
            return self
                .demands
                .iter()
                .map(|reader| reader.amount * distances[usize::from(reader.site)])
                .sum();
        }
        for (nearest, readers) in self.nearest.chunks(MASK_BITS).zip(self.demands.chunks(MASK_BITS)) {
            // Which readers the site draws is hard to predict, so they are marked first, without a branch.
            let mut drawn = nearest.iter().zip(readers).rev().fold(0, |mask: u64, (nearest, reader)| {
                2 * mask + u64::from(distances[usize::from(reader.site)] < nearest.distances[1])
            });
            while drawn != 0 {
                let at = drawn.trailing_zeros() as usize;
                let ([first, second], Demand { site, amount }) = (nearest[at].distances, readers[at]);
                let distance = distances[usize::from(site)];
                let kept = if distance > first { distance } else { first };
                added += amount * (distance - kept);
                self.offsets[usize::from(nearest[at].sites[0])] += amount * (second - kept);
                drawn &= drawn - 1;
            }
        }
        added
    }

    #[inline(always)]
    pub fn offset(&self, site: u16) -> f64 {
        self.offsets[usize::from(site)]
    }

    /// For each reader, the distances of its two nearest copies.
    pub fn distances(&self) -> impl Iterator<Item = [f64; 2]> {
        self.nearest.iter().map(|nearest| nearest.distances)
    }
}
