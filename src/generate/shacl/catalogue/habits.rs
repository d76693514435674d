//! Guesses from a property's name how its slot is usually filled.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Catalogue, PoolId, TemplateId};
use crate::generate::names;
use crate::generate::shacl::logic::Logic;
use crate::generate::shacl::model::Role;
use crate::generate::shacl::solve::{Choice, Slot};

impl Catalogue {
    /// Without `trees`, no guess takes a value from a slot.
    pub(super) fn guess_habits(&mut self, logic: &Logic, trees: bool) {
        let mut reached = FxHashMap::default();
        for id in self.ids() {
            let mut partners = FxHashMap::default();
            for place in 0..self[id].slots.len() {
                let slot = &self[id].slots[place];
                let (node, role) = slot.holders[0];
                let name = logic.name(role.predicate);
                let is_link = matches!(slot.values.choices[0], Choice::Pool(_));
                let is_plural = slot.is_bounded
                    || matches!(slot.values.choices[0], Choice::Languages(_))
                    || if role.inverse { is_link } else { names::is_plural(name) };
                let is_hierarchy = !role.inverse && names::is_hierarchy(name);
                let is_tree = trees && is_hierarchy && self.can_be_tree(id, place) && {
                    let mut pools = self.pools_of(slot);
                    pools.any(|pool| {
                        reached.entry((pool, role)).or_insert_with(|| self.reach(pool, role)).contains(&id)
                    })
                };
                let key = names::partner_key(name).filter(|_| slot.optional && !is_hierarchy);
                let partner = key.map(|key| *partners.entry((node, key)).or_insert(place));
                let habit = &mut self.templates[id.index()].0.slots[place].habit;
                (habit.is_plural, habit.is_tree, habit.partner) = (is_plural, is_tree, partner);
            }
        }
    }

    /// Whether a slot has one link, which it may draw as it likes.
    pub fn can_be_tree(&self, id: TemplateId, place: usize) -> bool {
        let values = &self[id].slots[place].values;
        values.least == 1 && values.rivals.is_empty() && self[id].name().is_none()
    }

    pub fn pools_of(&self, slot: &Slot) -> impl Iterator<Item = PoolId> {
        slot.values.choices.iter().filter_map(|choice| match choice {
            &Choice::Pool(formula) => Some(self.pool(formula)),
            _ => None,
        })
    }

    /// The members of a pool, and all templates to which a role leads from them in any number of steps.
    pub fn reach(&self, start: PoolId, role: Role) -> FxHashSet<TemplateId> {
        let (mut found, mut seen, mut open) = (FxHashSet::default(), FxHashSet::default(), vec![start]);
        while let Some(pool) = open.pop() {
            for &member in self.pools[pool.index()].iter().filter(|&&member| found.insert(member)) {
                let slots = self[member].slots.iter().filter(|slot| slot.holders.iter().any(|it| it.1 == role));
                open.extend(slots.flat_map(|slot| self.pools_of(slot)).filter(|&pool| seen.insert(pool)));
            }
        }
        found
    }
}
