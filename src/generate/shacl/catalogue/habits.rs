//! Decides how each slot is usually filled, from the guesses and the user's corrections.

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Catalogue, PoolId, TemplateId};
use crate::generate::names;
use crate::generate::shacl::logic::{Formula, Logic};
use crate::generate::shacl::model::{Guesses, Role, TermId};
use crate::generate::shacl::solve::{Choice, Habit, Slot};

/// What the user says of a property against the guesses.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(in crate::generate::shacl) struct Correction {
    pub weight: Option<f64>,
    pub is_plural: Option<bool>,
    pub is_tree: Option<bool>,
}

/// A property whose correction cannot be followed, and why.
type Refusal = (TermId, &'static str);

impl Catalogue {
    /// Unless `is_bold`, the names of classes play no part.
    pub fn settle_weights(&mut self, logic: &Logic, guesses: &Guesses, is_bold: bool) {
        for family in &mut self.families {
            family.weight = match logic[family.request.formula] {
                Formula::Class(class) => match guesses.weight(class) {
                    weight if is_bold && weight > 0.0 => weight,
                    _ => guesses.sharing(class),
                },
                _ => 1.0,
            };
        }
    }

    /// Unless `is_bold`, no guess takes a value from a slot.
    pub fn settle_habits(
        &mut self,
        logic: &Logic,
        guesses: &Guesses,
        is_bold: bool,
        corrections: &BTreeMap<TermId, Correction>,
    ) -> Result<(), Refusal> {
        let mut reached = FxHashMap::default();
        for id in self.ids() {
            let mut partners = FxHashMap::default();
            for place in 0..self[id].slots.len() {
                let slot = &self[id].slots[place];
                let (node, role) = slot.holders[0];
                if slot.ruled.is_some() || role.inverse {
                    let is_plural = matches!(slot.values.choices[0], Choice::Pool(_));
                    self.templates[id.index()].0.slots[place].habit.is_plural = is_plural;
                    continue;
                }
                let property = role.predicate;
                let Correction { weight, is_plural, is_tree } =
                    corrections.get(&property).copied().unwrap_or_default();
                let may_cycle = is_tree.unwrap_or(is_bold && guesses.is_tree(property)) && {
                    let mut pools = self.pools_of(slot);
                    pools.any(|pool| {
                        reached.entry((pool, role)).or_insert_with(|| self.reach(pool, role)).contains(&id)
                    })
                };
                let is_free =
                    slot.values.least == 1 && slot.values.rivals.is_empty() && self[id].name().is_none();
                if is_tree == Some(true) && may_cycle && !(is_free && self.has_roots(slot)) {
                    return Err((property, "the shapes do not leave it free to be a tree"));
                }
                let key = names::partner_key(logic.name(property))
                    .filter(|_| slot.optional && !may_cycle && weight.is_none());
                self.templates[id.index()].0.slots[place].habit = Habit {
                    is_plural: is_plural.unwrap_or(guesses.is_plural(property)),
                    is_single: is_plural == Some(false),
                    weight,
                    is_tree: may_cycle && is_free,
                    partner: key.map(|key| *partners.entry((node, key)).or_insert(place)),
                };
            }
        }
        corrections.iter().try_for_each(|(&property, correction)| self.check(property, correction))
    }

    /// Whether the links of a slot can end somewhere.
    fn has_roots(&self, slot: &Slot) -> bool {
        let goes_on = |other: &Slot| !other.optional && other.holders[0].1 == slot.holders[0].1;
        let has_root =
            |pool: PoolId| self.pools[pool.index()].iter().any(|&id| !self[id].slots.iter().any(goes_on));
        slot.optional || self.pools_of(slot).all(has_root)
    }

    fn check(&self, property: TermId, correction: &Correction) -> Result<(), Refusal> {
        let templates = || self.ids().filter(|&id| self.fault(id).is_none()).map(|id| &self[id]);
        let slots = templates().flat_map(|template| &template.slots).filter(|slot| slot.ruled.is_none());
        let slots = Vec::from_iter(
            slots.filter(|slot| slot.holders.iter().any(|it| it.1 == Role::forward(property))),
        );
        let has_edges =
            templates().flat_map(|template| &template.edges).any(|edge| edge.predicate == property);
        let any = |test: fn(&Slot) -> bool| slots.iter().any(|slot| test(slot));
        let cause = match *correction {
            Correction { weight: Some(0.0), .. } if has_edges || !slots.is_empty() => "the shapes require it",
            Correction { weight: Some(weight), .. } if weight > 0.0 && !any(|slot| slot.optional) => {
                "a weight sets how many have an optional property, and it is none that is guessed"
            }
            Correction { is_plural: Some(true), .. } if !any(|slot| slot.values.most > 1) => {
                "the shapes leave no room for several values"
            }
            Correction { is_plural: Some(false), .. } if any(|slot| slot.values.least > 1) => {
                "the shapes require several values"
            }
            Correction { is_tree: Some(true), .. }
                if has_edges || !any(|it| matches!(it.values.choices[0], Choice::Pool(_))) =>
            {
                "the shapes do not leave it free to be a tree"
            }
            _ => return Ok(()),
        };
        Err((property, cause))
    }

    pub fn pools_of(&self, slot: &Slot) -> impl Iterator<Item = PoolId> {
        slot.values.choices.iter().filter_map(|choice| match choice {
            &Choice::Pool(formula) => Some(self.pool(formula)),
            _ => None,
        })
    }

    /// The members of a pool, and all templates to which a role leads from them in any number of steps.
    fn reach(&self, start: PoolId, role: Role) -> FxHashSet<TemplateId> {
        let (mut found, mut seen, mut open) = (FxHashSet::default(), FxHashSet::default(), vec![start]);
        while let Some(pool) = open.pop() {
            for &member in self.pools[pool.index()].iter().filter(|&&member| found.insert(member)) {
                let slots =
                    self[member].slots.iter().filter(|slot| slot.holders.iter().any(|it| it.1 == role));
                open.extend(slots.flat_map(|slot| self.pools_of(slot)).filter(|&pool| seen.insert(pool)));
            }
        }
        found
    }
}
