//! What is known of each fragment, as columns. What few fragments have takes no room for the others.

use super::column::Column;
use super::decimal::Decimal;
use super::rules::copies::Copies;
use super::value::Value;
use crate::rows::Rows;

/// Where one fragment may be, and what that costs.
#[derive(Debug, Default, PartialEq)]
pub(crate) struct SiteRules {
    pub pin: Option<u16>,
    /// In order, as are `forbid` and `site_costs`.
    pub allow: Option<Vec<u16>>,
    pub forbid: Vec<u16>,
    pub site_costs: Vec<(u16, Decimal)>,
}

static NO_RULES: SiteRules = SiteRules { pin: None, allow: None, forbid: Vec::new(), site_costs: Vec::new() };

#[derive(Debug)]
pub(crate) struct Fragments {
    /// A column for each resource that some fragment lists, size first.
    sizes: Vec<Column>,
    /// How many resources each fragment lists, up to its last. The digest depends on it.
    listed: Vec<u8>,
    /// The sites of the live copies today, the primary first. It ends at the last fragment that has any.
    homes: Rows<u16>,
    /// It ends at the last fragment that does not have just [`Copies::ONE`].
    copies: Vec<Copies>,
    /// Each fragment's place in `rules`, counted from 1, or 0. It ends at the last fragment that has any.
    rules_of: Vec<u32>,
    rules: Vec<SiteRules>,
}

impl Default for Fragments {
    fn default() -> Self {
        Self::of_sizes(vec![Column::default()])
    }
}

impl Fragments {
    /// New fragments with no rules. There is a column for each resource, and all have one length.
    pub fn of_sizes(sizes: Vec<Column>) -> Self {
        let listed = vec![sizes.len() as u8; sizes[0].len()];
        Self {
            sizes,
            listed,
            homes: Rows::default(),
            copies: Vec::new(),
            rules_of: Vec::new(),
            rules: Vec::new(),
        }
    }

    /// `further` is in order of the resources' numbers.
    pub fn push(
        &mut self,
        size: &Decimal,
        further: &[(usize, Decimal)],
        homes: &[u16],
        copies: Copies,
        rules: SiteRules,
    ) {
        let (fragment, listed) = (self.len(), further.last().map_or(1, |last| last.0 + 1));
        self.sizes.resize_with(self.sizes.len().max(listed), || Column::repeated(0, fragment));
        self.sizes[0].push(size);
        further.iter().for_each(|(resource, need)| self.sizes[*resource].push(need));
        self.sizes.iter_mut().filter(|column| column.len() == fragment).for_each(|column| column.push(0));
        self.listed.push(listed as u8);
        if !homes.is_empty() {
            (self.homes.len()..fragment).for_each(|_| self.homes.end_row());
            self.homes.push(homes.iter().copied());
        }
        if copies != Copies::ONE {
            self.copies.resize(fragment, Copies::ONE);
            self.copies.push(copies);
        }
        self.set_rules(fragment, rules);
    }

    /// For a fragment that comes after all that have any.
    pub fn set_rules(&mut self, fragment: usize, rules: SiteRules) {
        if rules != NO_RULES {
            self.rules.push(rules);
            self.rules_of.resize(fragment, 0);
            self.rules_of.push(self.rules.len() as u32);
        }
    }

    pub fn len(&self) -> usize {
        self.listed.len()
    }

    /// What a fragment takes of a resource; size is resource 0.
    pub fn size(&self, fragment: usize, resource: usize) -> Value<'_> {
        self.sizes.get(resource).map_or(0.into(), |column| column.get(fragment))
    }

    /// A column for each resource. No fragment needs a resource past the last.
    pub fn sizes(&self) -> &[Column] {
        &self.sizes
    }

    /// A fragment's sizes, up to the last that it lists.
    #[cfg(feature = "study")]
    pub fn listed_sizes(&self, fragment: usize) -> impl Iterator<Item = Value<'_>> {
        self.sizes.iter().take(self.listed[fragment].into()).map(move |column| column.get(fragment))
    }

    /// The sites of a fragment's live copies today, the primary first.
    #[inline]
    pub fn homes(&self, fragment: usize) -> &[u16] {
        if fragment < self.homes.len() { &self.homes[fragment] } else { &[] }
    }

    /// How many copies there are today.
    pub fn live_copies(&self) -> usize {
        self.homes.items.len()
    }

    /// The site of its primary today.
    #[inline]
    pub fn current(&self, fragment: usize) -> Option<u16> {
        self.homes(fragment).first().copied()
    }

    /// The fragments that have a live copy, with the primary's site.
    pub fn with_current(&self) -> impl Iterator<Item = (usize, u16)> + Clone {
        (0..self.homes.len()).filter_map(|fragment| Some((fragment, self.current(fragment)?)))
    }

    #[inline]
    pub fn copies(&self, fragment: usize) -> Copies {
        self.copies.get(fragment).copied().unwrap_or(Copies::ONE)
    }

    /// Whether any fragment has more than one copy today, or may have.
    pub fn has_several_copies(&self) -> bool {
        self.copies.iter().any(|copies| copies.most > 1) || self.homes.iter().any(|homes| homes.len() > 1)
    }

    pub fn rules(&self, fragment: usize) -> &SiteRules {
        let place = self.rules_of.get(fragment).and_then(|place| place.checked_sub(1));
        place.map_or(&NO_RULES, |place| &self.rules[place as usize])
    }

    /// The fragments that have any rule or site cost, with those.
    pub fn with_rules(&self) -> impl Iterator<Item = (usize, &SiteRules)> + Clone {
        (0..self.rules_of.len()).filter(|&fragment| self.rules_of[fragment] > 0).zip(&self.rules)
    }
}
