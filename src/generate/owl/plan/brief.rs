//! All that is asked of a plan, and the size at which a recipe meets it.

use super::profile::Profile;
use crate::common::options::{DEFAULT_TRIPLES, MAX_COUNT};
use crate::generate::owl::habits::Habits;
use crate::generate::owl::terms::Terms;
use crate::generate::recipe::{Outline, Recipe, Sizes};
use crate::{Options, OwlOptions};

/// Where no size is given, guessed triples get at least as many as the recipe's smallest graph has.
const ROOM_FOR_GUESSES: f64 = 2.0;
/// Where only the entities are given, they add at least this share to the rules' triples.
const GUESSED_SHARE: f64 = 0.25;

pub(crate) struct Brief<'a> {
    pub(crate) size: &'a Options,
    pub(crate) options: &'a OwlOptions,
    /// Resolved, and overruled by the options. It is empty if there is none.
    pub(crate) recipe: Recipe,
    pub(crate) guesses: &'a Habits,
    pub(crate) terms: Terms<'a>,
}

/// The sizes that an attempt works with.
pub(super) struct Fit {
    /// The entities that were aimed at.
    pub(super) scale: u64,
    pub(super) sizes: Sizes,
    pub(super) triples: u64,
}

impl Brief<'_> {
    /// Whether any property is left to fill the graph up to its size.
    pub(super) fn has_guessed_properties(&self) -> bool {
        !self.recipe.omits_others || !self.recipe.habits.is_empty()
    }

    /// The triples that a property's edge comes to.
    pub(super) fn cost(&self, iri: &str) -> u64 {
        self.terms.property(iri).map_or(1, |property| self.terms.written(property).len() as u64)
    }

    /// Lowers `entities`, if they are ours to choose, until types and rules take at most `share` of the triples.
    pub(super) fn fit(
        &self,
        outline: &Outline,
        profiles: &[Profile],
        (entities, triples): (u64, u64),
        share: f64,
    ) -> Fit {
        if !self.recipe.is_binding() && !self.terms.implied.types {
            return Fit { scale: entities, sizes: outline.sizes(entities), triples };
        }
        let costs = Vec::from_iter(
            outline.bindings.iter().map(|binding| self.cost(&binding.rule.property.key) as f64),
        );
        let fixed = |scale: u64| {
            let sizes = outline.sizes(scale);
            let types = profiles
                .iter()
                .enumerate()
                .map(|(it, profile)| sizes.about(it) as f64 * profile.written.len() as f64);
            let rules = costs
                .iter()
                .enumerate()
                .map(|(binding, cost)| cost * outline.nominal_triples(binding, &sizes));
            types.sum::<f64>() * (1.0 - self.options.untyped) + rules.sum::<f64>()
        };
        let at_least = |wanted: f64| triples.max(wanted as u64).min(MAX_COUNT);
        let triples = match (self.size.triples, self.size.entities) {
            (None, Some(_)) => at_least(fixed(entities) * (1.0 + GUESSED_SHARE)),
            (None, None) if self.has_guessed_properties() => {
                at_least(fixed(0) * ROOM_FOR_GUESSES).max(DEFAULT_TRIPLES)
            }
            _ => triples,
        };
        let (most, share) =
            if self.has_guessed_properties() { (entities, share) } else { (MAX_COUNT / 2, 1.0) };
        let limit = triples as f64 * share;
        let (mut under, mut over) = (0, most + 1);
        while over - under > 1 && self.size.entities.is_none() {
            let middle = under + (over - under) / 2;
            *if fixed(middle) <= limit { &mut under } else { &mut over } = middle;
        }
        let is_next_nearer = !self.has_guessed_properties() && fixed(over) - limit < limit - fixed(under);
        let scale = if self.size.entities.is_some() {
            entities
        } else if is_next_nearer {
            over
        } else {
            under
        };
        Fit { scale, sizes: outline.sizes(scale), triples }
    }
}
