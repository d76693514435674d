//! Fixes the size of the graph before any triple is made.
//!
//! [`costs`] says what one copy of each template adds, [`allocation`] gives each template a number of copies,
//! and [`density`] gives each slot a quota of values. The triples are then a sum. To reach a size in triples,
//! that sum is worked out for a few numbers of entities until one fits.

mod allocation;
mod costs;
mod density;
mod populations;

use std::collections::BTreeMap;

pub(super) use density::{Density, Quota};
pub(super) use populations::Populations;

use super::catalogue::{Catalogue, Reason, TemplateId};
use super::logic::Logic;
use super::model::TermId;
use crate::Options;
use crate::common::error::{Error, Result};
use crate::common::note::{Note, NoteKind};
use crate::common::options::{DEFAULT_TRIPLES, MAX_COUNT};
use allocation::Allocation;
use costs::{Costs, ENTITIES, VIOLATORS};

/// The most allocations that are taken in search of a number of triples.
const ROUNDS: usize = 40;
/// The most triples that a size in entities may lead to.
const MAX_TRIPLES: u64 = 1000 * MAX_COUNT;

pub(super) struct Sizes {
    copies: Vec<u64>,
    pub pools: Vec<u64>,
    pub density: Density,
    pub entities: u64,
    pub triples: u64,
    /// As in the [`Sizer`].
    written: f64,
    /// With a recipe: the entities for which its sizes were taken, the members of each population, and the triples
    /// of each binding for one subject.
    pub scale: u64,
    pub populations: Vec<u64>,
    pub rates: Vec<f64>,
    /// What was achieved in each dimension of [`costs`].
    totals: Vec<u64>,
    /// For each template and slot, whether at least one copy must have it, since no earlier template does.
    firsts: Vec<Vec<bool>>,
}

impl Sizes {
    pub fn copies(&self, id: TemplateId) -> u64 {
        self.copies[id.index()]
    }

    /// The templates that have copies.
    pub fn live(&self) -> impl Iterator<Item = (TemplateId, u64)> {
        let all = self.copies.iter().enumerate().map(|(index, &copies)| (TemplateId::from(index), copies));
        all.filter(|&(_, copies)| copies > 0)
    }
}

/// The share of the graph that each template deserves.
pub(super) fn weights(catalogue: &Catalogue, optional: Option<f64>) -> Vec<f64> {
    costs::of_all(catalogue, &[], Density::usual(optional).optional)
        .iter()
        .map(|costs| costs.weight)
        .collect()
}

pub(super) struct Sizer<'c> {
    pub populations: Option<Populations<'c>>,
    /// The share of the planned triples that are no repeats.
    pub written: f64,
    catalogue: &'c Catalogue,
    costs: Vec<Costs>,
    options: &'c Options,
    optional: Option<f64>,
    counts: &'c BTreeMap<TermId, u64>,
    violations: f64,
}

impl<'c> Sizer<'c> {
    pub fn new(
        catalogue: &'c Catalogue,
        logic: &mut Logic,
        options: &'c Options,
        optional: Option<f64>,
        counts: &'c BTreeMap<TermId, u64>,
        violations: f64,
    ) -> Self {
        let marks = Vec::from_iter(counts.keys().map(|&term| costs::mark(term, logic)));
        let costs = costs::of_all(catalogue, &marks, Density::usual(optional).optional);
        Self { populations: None, written: 1.0, catalogue, costs, options, optional, counts, violations }
    }

    /// Limits the copies of templates that would run out of IRIs or keys.
    pub fn cap(&mut self, caps: &[(TemplateId, u64)]) {
        for &(id, most) in caps {
            let cap = &mut self.costs[id.index()].cap;
            *cap = most.min(*cap);
        }
    }

    pub fn sizes(&self) -> Result<Sizes> {
        let mut sizes = match (self.options.entities, self.options.triples) {
            (Some(entities), _) => self.with_entities(entities)?,
            (None, None) if let Some(entities) = self.populations.and_then(Populations::in_proportion) => {
                self.with_entities(entities)?
            }
            (None, None) if self.populations.is_none() && self.counts.values().any(|&count| count > 0) => {
                self.with_entities(self.allocate(&self.costs, self.budgets(None))?.entities.min(MAX_COUNT))?
            }
            (None, triples) => self.with_triples(triples.unwrap_or(DEFAULT_TRIPLES))?,
        };
        let is_guessed = self
            .populations
            .is_none_or(|it| !it.outline.recipe.omits_others || !it.outline.recipe.habits.is_empty());
        if let Some(triples) =
            self.options.triples.filter(|&wanted| is_guessed && wanted.abs_diff(sizes.triples) > wanted / 500)
        {
            sizes.tune(self.catalogue, self.optional, triples);
        }
        if sizes.triples > MAX_TRIPLES {
            return Err(Error::option(format!(
                "these sizes need more than the limit of {MAX_TRIPLES} triples"
            )));
        }
        Ok(sizes)
    }

    fn violators(&self, entities: u64) -> u64 {
        (self.violations * entities as f64).round() as u64
    }

    fn usual_optional(&self) -> f64 {
        Density::usual(self.optional).optional
    }

    fn budgets(&self, entities: Option<u64>) -> Vec<u64> {
        let fixed = [entities.unwrap_or(u64::MAX), self.violators(entities.unwrap_or(0))];
        fixed.into_iter().chain(self.counts.values().copied()).collect()
    }

    /// Sizes whose triples are not yet [counted](Self::counted).
    fn allocate(&self, costs: &[Costs], budgets: Vec<u64>) -> Result<Sizes> {
        let allocation = Allocation::new(self.catalogue, costs, budgets).map_err(|subject| {
            Error::unsatisfiable(format!("{subject} needs more IRIs or keys than the shapes allow"))
        })?;
        let totals = allocation.totals();
        Ok(Sizes {
            copies: allocation.copies,
            pools: allocation.pools,
            density: Density::usual(self.optional),
            entities: totals[ENTITIES],
            triples: 0,
            written: self.written,
            scale: 0,
            populations: Vec::new(),
            rates: Vec::new(),
            totals,
            firsts: Vec::new(),
        })
    }

    fn counted(&self, mut sizes: Sizes) -> Sizes {
        sizes.mark_firsts(self.catalogue);
        sizes.triples = sizes.count_triples(self.catalogue);
        sizes
    }

    fn with_entities(&self, entities: u64) -> Result<Sizes> {
        match self.populations {
            Some(populations) => self.with_populations(populations, entities),
            None => Ok(self.counted(self.allocate(&self.costs, self.budgets(Some(entities)))?)),
        }
    }

    /// Triples grow almost in proportion to entities, so a few guesses find the right number.
    fn with_triples(&self, wanted: u64) -> Result<Sizes> {
        let (mut low, mut high) = ((0, 0), None::<(u64, u64)>);
        let mut best = self.with_entities(wanted.div_ceil(8))?;
        let mut last = (wanted.div_ceil(8), best.triples);
        for _ in 0..ROUNDS {
            if last.1 < wanted {
                low = last;
            } else {
                high = Some(last);
            }
            let (from, to) = high.map_or(((0, 0), low), |high| (low, high));
            let slope = (to.0 - from.0) as f64 / to.1.saturating_sub(from.1).max(1) as f64;
            let limit = high.map_or(MAX_COUNT, |high| high.0.saturating_sub(1));
            if best.triples.abs_diff(wanted) <= wanted / 2000 || low.0 >= limit {
                break;
            }
            let guess =
                (from.0 + ((wanted - from.1) as f64 * slope).min(1e18) as u64).clamp(low.0 + 1, limit);
            let sizes = self.with_entities(guess)?;
            last = (guess, sizes.triples);
            if sizes.triples.abs_diff(wanted) < best.triples.abs_diff(wanted) {
                best = sizes;
            }
        }
        Ok(best)
    }

    pub fn notes(&self, sizes: &Sizes, logic: &Logic) -> Vec<Note> {
        let mut notes = Vec::new();
        let mut compare = |flag: String, wanted: u64, got: u64, slack: u64| {
            if wanted.abs_diff(got) > slack {
                let reason = format!("the shapes and the other sizes allow {got}");
                notes.push(Note::new(NoteKind::SizeNotReached, flag, reason));
            }
        };
        if let Some(entities) = self.options.entities {
            compare(format!("--entities {entities}"), entities, sizes.entities, 0);
        }
        if let Some(triples) = self.options.triples {
            let slack = (triples / 100).max((triples / 4).clamp(10, 1000));
            compare(format!("--triples {triples}"), triples, sizes.triples, slack);
        }
        let violators = self.violators(sizes.entities);
        compare(
            format!("--violations {} ({violators})", self.violations),
            violators,
            sizes.totals[VIOLATORS],
            1,
        );
        for ((&term, &count), &got) in self.counts.iter().zip(&sizes.totals[VIOLATORS + 1..]) {
            compare(format!("--count {}={count}", logic.terms.show(term)), count, got, 0);
        }
        for family in self.catalogue.families.iter().filter(|f| f.members().all(|id| sizes.copies(id) == 0)) {
            if let Reason::Goal(subject) = &family.reason {
                notes.push(Note::new(NoteKind::LeftOut, subject, "the sizes leave no room for it"));
            }
        }
        notes
    }
}
