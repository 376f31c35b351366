//! For each site, a few near ones with room. They are where a node goes if the site that it wants is full, or holds a
//! node that it must be apart from.

use crate::multilevel::parameters::*;
use crate::multilevel::partition::Partition;
use crate::random::Random;

#[derive(Clone, Default)]
struct Entry {
    /// The other sites, nearest first. Empty until first needed.
    by_distance: Vec<u16>,
    outlets: Vec<u16>,
    uses_left: u32,
}

pub(super) struct Outlets {
    entries: Vec<Entry>,
    random: Random,
}

impl Outlets {
    pub fn new(sites: usize, seed: u64) -> Self {
        Self { entries: vec![Entry::default(); sites], random: Random::new(seed) }
    }

    /// Those with room are in different zones, so that some are open to a replica. They may have filled up since they
    /// were listed.
    pub fn of(&mut self, partition: &Partition<'_>, site: usize) -> &[u16] {
        let (sites, entry) = (partition.sites, &mut self.entries[site]);
        if entry.by_distance.is_empty() {
            entry.by_distance.extend((0..sites.count as u16).filter(|&other| usize::from(other) != site));
            // Sites at equal distances must not send all their nodes to the same few.
            self.random.shuffle(&mut entry.by_distance);
            entry.by_distance.sort_by_key(|&other| sites.distance(site, other.into()));
        }
        if entry.uses_left == 0 {
            entry.uses_left = OUTLET_USES;
            entry.outlets.clear();
            let has_room = |&other: &u16| {
                let mut rooms = partition.room(other.into()).iter().zip(&partition.per_size);
                rooms.all(|(&room, scale)| room as f64 * scale >= 1.0)
            };
            let (zone, mut skipped) = (|site: u16| sites.domains[1][usize::from(site)], None);
            for &other in &entry.by_distance {
                if skipped == Some(zone(other)) || !has_room(&other) {
                    continue;
                }
                if entry.outlets.iter().any(|&outlet| zone(outlet) == zone(other)) {
                    skipped = Some(zone(other));
                    continue;
                }
                entry.outlets.push(other);
                if entry.outlets.len() == MOST_OUTLETS {
                    break;
                }
            }
            // Where few sites have room, load has to pass through full ones.
            while entry.outlets.len() < FEWEST_OUTLETS {
                entry.outlets.push(self.random.below(sites.count) as u16);
            }
        }
        entry.uses_left -= 1;
        &entry.outlets
    }
}
