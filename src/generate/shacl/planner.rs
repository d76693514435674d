//! Takes the steps from shapes to a plan, in order.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use super::Violations;
use super::catalogue::{Catalogue, Requirements};
use super::emit::{CopyPlan, UniqueValues};
use super::logic::Logic;
use super::model::{Model, Target, TermId};
use super::size::Sizer;
use super::supply::Supply;
use crate::common::error::Result;
use crate::{Implied, Note, NoteKind, Options};

pub(super) struct Planner<'a> {
    pub model: &'a Model,
    pub options: &'a Options,
    pub optional: Option<f64>,
    pub counts: &'a BTreeMap<TermId, u64>,
    pub lists: &'a BTreeMap<TermId, Vec<String>>,
    /// The share of entities that break a constraint.
    pub rate: f64,
}

pub(super) struct Planned {
    pub plan: Arc<CopyPlan>,
    pub violations: Violations,
    pub entities: u64,
    /// The share of entities that have an optional property.
    pub optional: f64,
    pub notes: Vec<Note>,
}

impl Planner<'_> {
    /// Ranges, trees and the rest of deprecated terms are guesses, and give way to a size.
    pub fn run(&self) -> Result<Planned> {
        let misses =
            |planned: &Planned| planned.notes.iter().filter(|note| note.kind == NoteKind::SizeNotReached).count();
        let mut has_guessed = false;
        let guessed = self.attempt(true, &mut has_guessed);
        let missed = guessed.as_ref().map_or(usize::MAX, misses);
        if missed == 0 || !has_guessed {
            return guessed;
        }
        self.options.control.check()?;
        match self.attempt(false, &mut has_guessed) {
            Ok(mut plain) if misses(&plain) < missed => {
                let reason = "the sizes cannot be reached with it";
                let subject = "the guess at ranges, hierarchies and deprecated terms";
                plain.notes.push(Note::new(NoteKind::LeftOut, subject, reason));
                Ok(plain)
            }
            _ => guessed,
        }
    }

    fn attempt(&self, guesses: bool, has_guessed: &mut bool) -> Result<Planned> {
        let Self { model, options, optional, counts, lists, rate } = *self;
        let mut notes = model.notes.clone();
        let mut supply = Supply::new(Logic::new(model, &mut notes), &options.base, lists);
        supply.refuse_name_clash()?;
        supply.guesses = guesses;
        supply.resting = if guesses { self.resting(&supply.logic) } else { BTreeSet::new() };
        let requirements = Requirements {
            counted: counts.keys().copied().collect(),
            optional: optional != Some(0.0),
            implied: options.implied.unwrap_or(Implied::none().types()),
            violations: (rate > 0.0).then_some(options.seed),
        };
        let catalogue = Catalogue::compile(&mut supply, &requirements, &mut notes);
        *has_guessed = supply.has_followed_range || !supply.resting.is_empty();
        let catalogue = catalogue?;
        *has_guessed |= catalogue.ids().any(|id| catalogue[id].slots.iter().any(|slot| slot.habit.is_tree));

        let mut sizer = Sizer::new(&catalogue, &mut supply.logic, options, optional, counts, rate);
        let (sizes, unique) = loop {
            options.control.check()?;
            let sizes = sizer.sizes()?;
            match UniqueValues::grant_all(&catalogue, &sizes, &mut supply) {
                Ok(unique) => break (sizes, unique),
                Err(caps) => sizer.cap(&caps),
            }
        };
        notes.extend(sizer.notes(&sizes, &supply.logic));
        let plan = Arc::new(CopyPlan::new(&catalogue, &sizes, &unique, &mut supply, options.seed));
        let violations = Violations::new(&catalogue, &sizes, plan.clone());
        Ok(Planned { plan, violations, entities: sizes.entities, optional: sizes.density.optional, notes })
    }

    /// The deprecated classes, properties and listed values that the user has not asked for.
    fn resting(&self, logic: &Logic) -> BTreeSet<TermId> {
        let Model { terms, ontology, shapes, paths, .. } = self.model;
        let classes = logic.targets.keys().filter_map(|target| match *target {
            Target::Class(term) => Some(term),
            Target::Holders(role) => Some(role.predicate),
            Target::Node(_) => None,
        });
        let properties = paths.roles().into_iter().map(|role| role.predicate);
        let values = shapes.iter().flat_map(|shape| &shape.constraints).flat_map(|it| it.constants());
        let all = classes.chain(properties).chain(values.copied());
        all.filter(|&term| ontology.labels.is_deprecated(terms.text(term)))
            .filter(|term| !self.counts.contains_key(term) && !self.lists.contains_key(term))
            .collect()
    }
}
