//! Changes to a controller's problem. A whole problem is sent as the changes to an empty one.

use serde::{Deserialize, Serialize};

use crate::error::Error;
use crate::model::rules::{allowed, links};
use crate::model::{Apart, Builder, CopyRules, NOWHERE, Problem, SiteState};
use crate::search::Methods;

/// One change to the problem on a controller. Each is the [`Builder`] method of the same name.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
#[allow(missing_docs)]
pub enum Edit {
    Capacity {
        site: u16,
        resource: u8,
        capacity: u64,
    },
    Size {
        fragment: u32,
        resource: u8,
        size: u64,
    },
    UnitCost {
        from: u16,
        to: u16,
        cost: Option<u32>,
    },
    /// Without copies, access is sent as part of this.
    SiteCost {
        fragment: u32,
        site: u16,
        cost: u64,
    },
    /// It replaces the pair's amount.
    Traffic {
        from: u32,
        to: u32,
        amount: u32,
    },
    Forbid {
        fragment: u32,
        site: u16,
    },
    State {
        site: u16,
        state: SiteState,
    },
    Zone {
        site: u16,
        zone: u16,
    },
    /// Begins an apart group with one fragment.
    Apart {
        fragment: u32,
        level: Apart,
    },
    /// Adds a fragment to the last apart group.
    AlsoApart {
        fragment: u32,
    },
    Together {
        fragment: u32,
        with: u32,
    },
    Current {
        fragment: u32,
        site: Option<u16>,
    },
    MovePrice {
        price: u32,
    },
    MaxMoves {
        limit: Option<u32>,
    },
    /// Changes the placement that a resumed search starts from. With copies, `fragment` counts its slots.
    Place {
        fragment: u32,
        site: u16,
    },
    /// This and all below need a shape with copies.
    Copies {
        fragment: u32,
        least: u16,
        most: u16,
    },
    MaxPerZone {
        fragment: u32,
        limit: Option<u16>,
    },
    PinPrimary {
        fragment: u32,
        site: Option<u16>,
    },
    /// It replaces the amount.
    Access {
        reader: u16,
        fragment: u32,
        amount: u32,
    },
    /// It replaces the amount.
    Writes {
        writer: u16,
        fragment: u32,
        amount: u32,
    },
    /// See [`Builder::add_current`].
    AlsoCurrent {
        fragment: u32,
        site: u16,
    },
}

impl Edit {
    pub(super) fn apply<M: Methods>(self, builder: &mut Builder<'_>, kept: &mut [u16]) -> Result<(), Error> {
        match self {
            Self::Capacity { site, resource, capacity } => {
                builder.set_capacity(site, resource.into(), capacity)?
            }
            Self::Size { fragment, resource, size } => {
                builder.set_size(fragment as usize, resource.into(), size)?
            }
            Self::UnitCost { from, to, cost } => builder.set_unit_cost(from, to, cost)?,
            Self::SiteCost { fragment, site, cost } => {
                builder.set_site_cost(fragment as usize, site, cost)?
            }
            Self::Traffic { from, to, amount } => builder.set_traffic(from as usize, to as usize, amount)?,
            Self::Forbid { fragment, site } => builder.forbid(fragment as usize, site)?,
            Self::State { site, state } => builder.set_state(site, state)?,
            Self::Zone { site, zone } => builder.set_zone(site, zone)?,
            Self::Apart { fragment, level } => builder.apart(&[fragment as usize], level)?,
            Self::AlsoApart { fragment } => builder.extend_apart(fragment as usize)?,
            Self::Together { fragment, with } => builder.together(&[fragment as usize, with as usize])?,
            Self::Current { fragment, site } => builder.set_current(fragment as usize, site)?,
            Self::MovePrice { price } => builder.set_move_price(price),
            Self::MaxMoves { limit } => builder.set_max_moves(limit),
            Self::Place { fragment, site } => {
                let is_padding = site == NOWHERE && builder.shape.has_copies();
                let is_valid = is_padding || usize::from(site) < builder.shape.sites;
                *kept.get_mut(fragment as usize).filter(|_| is_valid).ok_or(Error::Index)? = site;
            }
            _ if !M::COPIES => return Err(Error::Copies),
            Self::Copies { fragment, least, most } => builder.set_copies(fragment as usize, least, most)?,
            Self::MaxPerZone { fragment, limit } => builder.set_max_per_zone(fragment as usize, limit)?,
            Self::PinPrimary { fragment, site } => builder.pin_primary(fragment as usize, site)?,
            Self::Access { reader, fragment, amount } => {
                builder.set_access(reader, fragment as usize, amount)?
            }
            Self::Writes { writer, fragment, amount } => {
                builder.set_writes(writer, fragment as usize, amount)?
            }
            Self::AlsoCurrent { fragment, site } => builder.add_current(fragment as usize, site)?,
        }
        Ok(())
    }

    /// The edits that turn an empty problem of the same shape into this one.
    pub(super) fn of<E>(problem: Problem<'_>, emit: &mut impl FnMut(Self) -> Result<(), E>) -> Result<(), E> {
        let (data, n) = (problem.data, problem.sites());
        let mut emit_if = |matters: bool, edit| if matters { emit(edit) } else { Ok(()) };
        for (site, (record, capacities)) in
            (0..).zip(data.sites.iter().zip(data.capacities.chunks_exact(data.shape.resources)))
        {
            for (resource, &capacity) in (0..).zip(capacities) {
                emit_if(true, Self::Capacity { site, resource, capacity: capacity as u64 })?;
            }
            for to in 0..n {
                let cost = (!links::is_missing(data, site.into(), to))
                    .then_some(data.unit_cost(site.into(), to) as u32);
                emit_if(cost != Some(0), Self::UnitCost { from: site, to: to as u16, cost })?;
            }
            for state in [SiteState::Closed, SiteState::Drain] {
                emit_if(record.state == state as u32, Self::State { site, state })?;
            }
            emit_if(record.zone <= u16::MAX.into(), Self::Zone { site, zone: record.zone as u16 })?;
        }
        for (fragment, record) in (0..).zip(data.fragments.iter()) {
            let j = fragment as usize;
            for (resource, &size) in (0..).zip(problem.sizes(j)) {
                emit_if(size != 0, Self::Size { fragment, resource, size: size as u64 })?;
            }
            for (site, cost) in (0..).zip((j * n..(j + 1) * n).map(|cell| data.site_cost(cell))) {
                emit_if(
                    allowed::amount(cost) != 0,
                    Self::SiteCost { fragment, site, cost: allowed::amount(cost) as u64 },
                )?;
                emit_if(allowed::is_barred(cost), Self::Forbid { fragment, site })?;
            }
            emit_if(record.leader != fragment, Self::Together { fragment, with: record.leader })?;
            emit_if(record.current != NOWHERE, Self::Current { fragment, site: Some(record.current) })?;
            if !data.shape.has_copies() {
                continue;
            }
            let (CopyRules { least, most, most_per_zone, pin }, usual) =
                (data.copy_rules(j), CopyRules::ONE_ANYWHERE);
            emit_if(most != usual.most, Self::Copies { fragment, least, most })?;
            emit_if(
                most_per_zone != usual.most_per_zone,
                Self::MaxPerZone { fragment, limit: Some(most_per_zone) },
            )?;
            emit_if(pin != usual.pin, Self::PinPrimary { fragment, site: Some(pin) })?;
            for (site, demand) in (0..).zip(data.demands(j)) {
                emit_if(demand.reads > 0, Self::Access { reader: site, fragment, amount: demand.reads })?;
                emit_if(
                    demand.writes() > 0,
                    Self::Writes { writer: site, fragment, amount: demand.writes() },
                )?;
                emit_if(demand.is_current() && site != record.current, Self::AlsoCurrent { fragment, site })?;
            }
        }
        for flow in data.flows() {
            emit_if(true, Self::Traffic { from: flow.from, to: flow.to, amount: flow.amount })?;
        }
        for (at, member) in (0..).zip(data.members()) {
            let (fragment, level) = (member.fragment, member.level());
            emit_if(
                true,
                if at == member.start {
                    Self::Apart { fragment, level }
                } else {
                    Self::AlsoApart { fragment }
                },
            )?;
        }
        emit_if(data.move_price != 0, Self::MovePrice { price: data.move_price })?;
        emit_if(data.max_moves != u32::MAX, Self::MaxMoves { limit: Some(data.max_moves) })
    }
}
