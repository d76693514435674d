//! Takes the steps from shapes to a plan, in order, and takes them again where a later one corrects an earlier.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::Violations;
use super::catalogue::{Catalogue, Requirements};
use super::emit::{CopyPlan, UniqueValues};
use super::logic::Logic;
use super::model::{Guesses, Model, TermId};
use super::recipe::{Cast, Wishes};
use super::size::{Populations, Sizer, Sizes};
use super::supply::Supply;
use crate::common::error::Result;
use crate::generate::recipe::{Layout, Place};
use crate::{Implied, Note, NoteKind, Options};

/// The most times that the templates of a recipe are solved. Each chain of demands takes one for each link.
const ROUNDS: usize = 200;

pub(super) struct Planner<'a> {
    pub model: &'a Model,
    pub options: &'a Options,
    pub optional: Option<f64>,
    pub implied: Implied,
    pub counts: &'a BTreeMap<TermId, u64>,
    pub lists: &'a BTreeMap<TermId, Vec<String>>,
    pub wishes: &'a Wishes,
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

/// What is known of the graph once its size is.
struct Settled {
    sizes: Sizes,
    unique: UniqueValues,
    layout: Option<Layout>,
    notes: Vec<Note>,
}

impl Planner<'_> {
    /// Guesses give way to a size, and to a recipe.
    pub fn run(&self) -> Result<Planned> {
        let misses =
            |planned: &Planned| planned.notes.iter().filter(|it| it.kind == NoteKind::SizeNotReached).count();
        let guessed = self.attempt(true);
        let missed = guessed.as_ref().map_or(usize::MAX, misses);
        if missed == 0 {
            return guessed;
        }
        self.options.control.check()?;
        match self.attempt(false) {
            Ok(mut plain) if misses(&plain) < missed => {
                let subject = "the guess at weights, ranges, hierarchies and deprecated terms";
                plain.notes.push(Note::new(
                    NoteKind::LeftOut,
                    subject,
                    "what was asked for cannot be had with it",
                ));
                Ok(plain)
            }
            _ => guessed,
        }
    }

    fn attempt(&self, is_bold: bool) -> Result<Planned> {
        let Self { model, options, counts, lists, wishes, .. } = *self;
        let (guesses, mut notes) = (Guesses::new(model), model.notes.clone());
        let mut supply = Supply::new(Logic::new(model, &mut notes), &options.base, lists);
        supply.guesses = is_bold;
        let deprecated = guesses.deprecated().into_iter().filter(|_| is_bold);
        supply.resting =
            deprecated.filter(|term| !counts.contains_key(term) && !lists.contains_key(term)).collect();
        wishes.correct_resting(&mut supply.resting, &mut supply.logic);

        let mut cast = None;
        if wishes.is_binding {
            let implied = Implied::none().types();
            let plain = Requirements { optional: true, violations: None, implied, ..self.requirements() };
            let mut plain = Catalogue::compile(&mut supply, &plain, &mut Vec::new())?;
            plain.settle_weights(&supply.logic, &guesses, is_bold);
            let cast = cast.insert(Cast::new(wishes, &plain, &mut supply.logic, self.optional, self.rate)?);
            supply.rest(cast.omitted(&supply.logic));
        }
        for _ in 0..ROUNDS {
            options.control.check()?;
            let mut notes = notes.clone();
            let Some(mut catalogue) = self.catalogue(cast.as_mut(), &mut supply, &mut notes)? else {
                continue;
            };
            let corrections = wishes.corrections(&mut supply.logic);
            catalogue.settle_weights(&supply.logic, &guesses, is_bold);
            catalogue
                .settle_habits(&supply.logic, &guesses, is_bold, &corrections)
                .map_err(|(property, cause)| wishes.refusal(supply.logic.terms.text(property), cause))?;
            if let Some(planned) = self.plan(&catalogue, cast.as_mut(), &mut supply, notes)? {
                return Ok(planned);
            }
        }
        Err(wishes
            .recipe
            .error(Place(Some((1, 1))), "its rules lean on each other too much to be shown to be safe"))
    }

    fn requirements(&self) -> Requirements {
        Requirements {
            counted: self.counts.keys().copied().collect(),
            optional: self.optional != Some(0.0),
            implied: self.implied,
            violations: (self.rate > 0.0).then_some(self.options.seed),
            populations: Vec::new(),
            replaced: Vec::new(),
            omits_others: false,
        }
    }

    /// None if the cast has had to be corrected.
    fn catalogue(
        &self,
        cast: Option<&mut Cast>,
        supply: &mut Supply,
        notes: &mut Vec<Note>,
    ) -> Result<Option<Catalogue>> {
        let Some(cast) = cast else {
            supply.refuse_name_clash()?;
            return Catalogue::compile(supply, &self.requirements(), notes).map(Some);
        };
        let requirements = Requirements {
            populations: cast.goals(&mut supply.logic),
            replaced: cast.replaced.clone(),
            omits_others: self.wishes.recipe.omits_others,
            ..self.requirements()
        };
        supply.refuse_name_clash()?;
        let catalogue = Catalogue::compile(supply, &requirements, notes);
        cast.refuse_unsolved(catalogue.as_ref().ok(), supply)?;
        let catalogue = catalogue?;
        Ok((!cast.add_demands(&catalogue, supply)).then_some(catalogue))
    }

    /// None if the cast has had to be corrected.
    fn plan(
        &self,
        catalogue: &Catalogue,
        mut cast: Option<&mut Cast>,
        supply: &mut Supply,
        mut notes: Vec<Note>,
    ) -> Result<Option<Planned>> {
        // The triples that are drawn twice and written once are known only from a plan, as are those that a
        // rule finds no objects for. So the first plan may be made again, with both allowed for.
        let (mut written, mut is_first) = (1.0, self.options.triples.is_some());
        loop {
            let Some(sized) = self.size(catalogue, cast.as_deref_mut(), supply, written)? else {
                return Ok(None);
            };
            let Settled { sizes, unique, layout, notes: size_notes } = sized;
            let measured = cast.as_deref_mut().zip(layout.as_ref()).filter(|_| is_first);
            let falls_short = measured.is_some_and(|(cast, layout)| cast.measure_yields(layout, &sizes));
            let plan = Arc::new(CopyPlan::new(catalogue, &sizes, &unique, layout, supply, self.options.seed));
            if std::mem::take(&mut is_first) {
                written = 1.0 - plan.share_repeated();
                if falls_short || written < 0.999 {
                    continue;
                }
            }
            notes.extend(size_notes);
            notes.extend(
                cast.map(|cast| cast.refuse_strays(catalogue, &supply.logic))
                    .transpose()?
                    .into_iter()
                    .flatten(),
            );
            let violations = Violations::new(catalogue, &sizes, plan.clone());
            return Ok(Some(Planned {
                plan,
                violations,
                entities: sizes.entities,
                optional: sizes.density.optional,
                notes,
            }));
        }
    }

    /// `written` is the share of the planned triples that are no repeats.
    fn size(
        &self,
        catalogue: &Catalogue,
        mut cast: Option<&mut Cast>,
        supply: &mut Supply,
        written: f64,
    ) -> Result<Option<Settled>> {
        let Self { options, optional, counts, rate, .. } = *self;
        let fixed = cast.as_ref().map(|cast| (cast.outline.clone(), cast.yields.clone()));
        let mut sizer = Sizer::new(catalogue, &mut supply.logic, options, optional, counts, rate);
        sizer.populations = fixed.as_ref().map(|(outline, yields)| Populations { outline, yields });
        sizer.written = written;
        if let Some(cast) = &cast {
            cast.refuse_strays(catalogue, &supply.logic)?;
            sizer.cap(&Vec::from_iter(cast.barred(catalogue, &supply.logic).into_iter().map(|id| (id, 0))));
        }
        loop {
            options.control.check()?;
            let sizes = sizer.sizes().map_err(|error| match &cast {
                Some(cast) => cast.blame_barred(error, catalogue, &supply.logic),
                None => error,
            })?;
            let mut layout = None;
            if let Some(cast) = &mut cast {
                let layout = layout.insert(cast.lay_out(catalogue, &sizes, supply, options)?);
                if cast.correct(layout, catalogue, &sizes, supply) {
                    return Ok(None);
                }
                cast.prove(layout, catalogue, &sizes, supply)?;
            }
            match UniqueValues::grant_all(catalogue, &sizes, layout.as_ref(), supply) {
                Ok(unique) => {
                    return Ok(Some(Settled {
                        notes: sizer.notes(&sizes, &supply.logic),
                        sizes,
                        unique,
                        layout,
                    }));
                }
                Err(caps) => sizer.cap(&caps),
            }
        }
    }
}
