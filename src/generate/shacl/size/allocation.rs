//! Shares budgets out among templates.
//!
//! First each target, optional link and variant gets a copy, with the entities that it needs to link to, as far
//! as the budgets go. What is left is shared by weight.

use super::costs::{Costs, ENTITIES, VIOLATORS};
use crate::generate::shacl::catalogue::{Catalogue, PoolId, Reason, TemplateId};

/// How many templates, and how many copies of each, are tried in exchange for others to meet a budget exactly.
const EXCHANGED: usize = 12;

pub(super) struct Allocation<'c> {
    catalogue: &'c Catalogue,
    costs: &'c [Costs],
    pub copies: Vec<u64>,
    pub pools: Vec<u64>,
    budgets: Vec<u64>,
    spent: Vec<u64>,
    /// Every addition, so that those that lead nowhere can be taken back.
    log: Vec<(TemplateId, u64)>,
    /// Whether budgets give way to what has to be in the graph.
    is_forced: bool,
}

impl<'c> Allocation<'c> {
    /// A budget of `u64::MAX` entities lets the counted shapes set the scale. The error names a target node.
    pub fn new(catalogue: &'c Catalogue, costs: &'c [Costs], budgets: Vec<u64>) -> Result<Self, &'c str> {
        let mut allocation = Self {
            catalogue,
            costs,
            copies: vec![0; costs.len()],
            pools: vec![0; catalogue.pools.len()],
            spent: vec![0; budgets.len()],
            budgets,
            log: Vec::new(),
            is_forced: false,
        };
        allocation.cover()?;
        for dimension in VIOLATORS..allocation.budgets.len() {
            allocation.fill(dimension);
        }
        if allocation.budgets[ENTITIES] == u64::MAX {
            allocation.budgets[ENTITIES] = allocation.entities_in_proportion();
        }
        allocation.fill(ENTITIES);
        Ok(allocation)
    }

    pub fn totals(&self) -> Vec<u64> {
        self.spent.clone()
    }

    fn cost(&self, id: TemplateId) -> &'c Costs {
        &self.costs[id.index()]
    }

    fn left(&self, dimension: usize) -> u64 {
        self.budgets[dimension].saturating_sub(self.spent[dimension])
    }

    /// Whether a template counts towards more than the number of entities.
    fn is_counted(&self, id: TemplateId) -> bool {
        self.cost(id).costs[VIOLATORS..].iter().any(|&cost| cost > 0)
    }

    /// How many more copies a template can have.
    fn room(&self, id: TemplateId) -> u64 {
        let cost = self.cost(id);
        let budgets = cost.costs.iter().enumerate().filter(|_| !self.is_forced);
        let fits = budgets.filter_map(|(dimension, &cost)| self.left(dimension).checked_div(cost));
        fits.fold(cost.cap.saturating_sub(self.copies[id.index()]), u64::min)
    }

    fn add(&mut self, id: TemplateId, copies: u64) -> bool {
        let fits = copies <= self.room(id);
        if fits {
            self.log.push((id, copies));
            self.change(id, copies, u64::wrapping_add);
        }
        fits
    }

    fn change(&mut self, id: TemplateId, copies: u64, apply: fn(u64, u64) -> u64) {
        let cost = self.cost(id);
        self.copies[id.index()] = apply(self.copies[id.index()], copies);
        cost.pools.iter().for_each(|pool| self.pools[pool.index()] = apply(self.pools[pool.index()], copies));
        self.spent
            .iter_mut()
            .zip(&cost.costs)
            .for_each(|(spent, cost)| *spent = apply(*spent, cost * copies));
    }

    fn take_back(&mut self, mark: usize) {
        for (id, copies) in self.log.split_off(mark) {
            self.change(id, copies, u64::wrapping_sub);
        }
    }

    /// Adds copies and all that they need, or else nothing.
    fn raise(&mut self, id: TemplateId, copies: u64) -> bool {
        let mark = self.log.len();
        let (mut works, mut next) = (self.add(id, copies), mark);
        while let Some(&(added, _)) = self.log.get(next).filter(|_| works) {
            next += 1;
            let cost = self.cost(added);
            works = cost.constants.iter().all(|&named| self.copies[named.index()] > 0 || self.add(named, 1))
                && cost.needs.iter().all(|pools| self.provide(pools, Self::add));
        }
        // Sizes that the user has set come before variety.
        let promised = (VIOLATORS + 1..self.budgets.len()).map(|d| self.left(d)).fold(0, u64::saturating_add);
        works &= self.is_forced
            || self.is_counted(id)
            || self.left(ENTITIES) >= promised.max(self.left(VIOLATORS));
        if !works {
            self.take_back(mark);
        }
        works
    }

    /// Brings one of the pools up to its size, by a template that has copies already if there is one.
    fn provide(&mut self, pools: &[(PoolId, u64)], add: fn(&mut Self, TemplateId, u64) -> bool) -> bool {
        let catalogue = self.catalogue;
        pools.iter().any(|&(pool, size)| self.pools[pool.index()] >= size)
            || pools.iter().any(|&(pool, size)| {
                let (members, lack) = (&catalogue.pools[pool.index()], size - self.pools[pool.index()]);
                [true, false].into_iter().any(|is_live| {
                    members.iter().any(|&id| (self.copies[id.index()] > 0) == is_live && add(self, id, lack))
                })
            })
    }

    fn cover(&mut self) -> Result<(), &'c str> {
        let families = &self.catalogue.families;
        let goals = families.iter().filter_map(|family| match &family.reason {
            Reason::Goal(subject) => Some((family, subject.as_str())),
            _ => None,
        });
        self.is_forced = true;
        for (family, subject) in goals.clone().filter(|(family, _)| family.request.name.is_some()) {
            if !self.introduce(family.members()) {
                return Err(subject);
            }
        }
        self.is_forced = false;
        let violations = families.iter().filter(|family| matches!(family.reason, Reason::Violation(..)));
        let mut wanted: Vec<_> = goals.clone().map(|(family, _)| family).chain(violations).collect();
        wanted.sort_by_key(|family| !family.members().any(|id| self.is_counted(id)));
        for family in wanted {
            self.introduce(family.members());
        }
        if self.log.is_empty() && self.budgets[ENTITIES] > 0 && !self.budgets[VIOLATORS + 1..].contains(&0) {
            // A graph that is too large is of more use than none.
            self.is_forced = true;
            goals.into_iter().any(|(family, _)| self.introduce(family.members()));
            self.is_forced = false;
        }
        let mut next = 0;
        while next < self.log.len() {
            let start = next;
            while let Some(&(id, _)) = self.log.get(next) {
                next += 1;
                for like in &self.cost(id).likes {
                    self.provide(&[*like], Self::raise);
                }
            }
            for place in start..next {
                let (id, _) = self.log[place];
                for variant in families[self.catalogue.family(id)].members() {
                    if self.cost(variant).weight > 0.0 && self.copies[variant.index()] == 0 {
                        self.raise(variant, 1);
                    }
                }
            }
        }
        Ok(())
    }

    /// Gives one of the templates a copy, unless one has.
    fn introduce(&mut self, members: impl Iterator<Item = TemplateId> + Clone) -> bool {
        members.clone().any(|id| self.copies[id.index()] > 0)
            || [true, false].into_iter().any(|is_weighty| {
                members.clone().any(|id| (self.cost(id).weight > 0.0) == is_weighty && self.raise(id, 1))
            })
    }

    /// The templates that can add to a dimension.
    fn contributors(&self, dimension: usize) -> Vec<TemplateId> {
        let is_live = |id: &TemplateId| self.copies[id.index()] > 0 && self.cost(*id).costs[dimension] > 0;
        self.catalogue.ids().filter(is_live).collect()
    }

    /// A template with no weight still takes what the others have no room for.
    fn weight(&self, id: TemplateId) -> f64 {
        self.cost(id).weight.max(1e-9)
    }

    fn fill(&mut self, dimension: usize) {
        let mut open = self.contributors(dimension);
        open.sort_by(|&a, &b| self.weight(b).total_cmp(&self.weight(a)));
        let (all, floor) = (open.clone(), self.copies.clone());
        loop {
            open.retain(|&id| self.room(id) > 0);
            if open.is_empty() {
                break;
            }
            let total: f64 =
                open.iter().map(|&id| self.weight(id) * self.cost(id).costs[dimension] as f64).sum();
            let (scale, before) = (self.left(dimension) as f64 / total, self.spent[dimension]);
            for &id in &open {
                self.add(id, ((scale * self.weight(id)) as u64).min(self.room(id)));
            }
            if self.spent[dimension] == before {
                open.iter().for_each(|&id| _ = self.add(id, 1));
            }
        }
        self.exchange(dimension, &all, &floor);
    }

    /// Where what is left is less than any template costs, gives up a few copies of one for some of another.
    fn exchange(&mut self, dimension: usize, templates: &[TemplateId], floor: &[u64]) {
        let mut kinds = templates.to_vec();
        kinds.sort_by_key(|&id| &self.cost(id).costs);
        kinds.dedup_by_key(|id| &self.costs[id.index()].costs);
        kinds.truncate(EXCHANGED);
        let settled = self.spent.clone();
        for (&giver, &taker) in kinds.iter().flat_map(|giver| kinds.iter().map(move |taker| (giver, taker))) {
            for given in 1..=(self.copies[giver.index()] - floor[giver.index()]).min(EXCHANGED as u64) {
                if self.left(dimension) == 0 {
                    return;
                }
                let mark = self.log.len();
                self.change(giver, given, u64::wrapping_sub);
                self.add(taker, self.room(taker));
                let is_kept = self.spent.iter().zip(&settled).skip(VIOLATORS).all(|(now, then)| now >= then);
                if self.left(dimension) == 0 && is_kept {
                    return;
                }
                self.take_back(mark);
                self.change(giver, given, u64::wrapping_add);
            }
        }
    }

    /// The number of entities at which the other templates keep pace with the largest counted shape.
    fn entities_in_proportion(&self) -> u64 {
        let scale = (VIOLATORS + 1..self.budgets.len()).map(|dimension| {
            let weights = self.contributors(dimension).into_iter();
            let total: f64 =
                weights.map(|id| self.cost(id).weight * self.cost(id).costs[dimension] as f64).sum();
            if total > 0.0 { self.spent[dimension] as f64 / total } else { 0.0 }
        });
        let scale = scale.fold(0.0, f64::max);
        let others = self.contributors(ENTITIES).into_iter().filter(|&id| !self.is_counted(id)).map(|id| {
            let lack = (scale * self.cost(id).weight - self.copies[id.index()] as f64).max(0.0);
            lack * self.cost(id).costs[ENTITIES] as f64
        });
        self.spent[ENTITIES].saturating_add(others.sum::<f64>() as u64).min(crate::common::options::MAX_COUNT)
    }
}
