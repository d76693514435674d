//! Lays a [`Recipe`] over shapes.
//!
//! Each population of the recipe gets a family of templates, in which each rule is a slot. The [`cast`] tells the
//! search about them. The recipe's own layout draws their values, and [`proof`] shows that the shapes allow those.

mod blame;
mod cast;
mod default;
mod proof;
mod source;
mod survey;

use std::collections::{BTreeMap, BTreeSet};

pub(super) use cast::Cast;
pub(super) use default::default_recipe;

use super::catalogue::Correction;
use super::logic::Logic;
use super::model::{Guesses, Model, TermId};
use crate::Recipe;
use crate::common::error::Result;
use crate::generate::recipe::Size;
use source::Names;

/// A recipe, less all that repeats a guess or that an option overrules.
pub(super) struct Wishes {
    pub recipe: Recipe,
    /// Whether it needs populations.
    pub is_binding: bool,
    /// What its `[property.p]` tables change, by IRI.
    corrections: BTreeMap<String, Correction>,
}

impl Wishes {
    /// The `counts` that a binding recipe can take over are moved into it.
    pub fn new(
        recipe: &Recipe,
        model: &Model,
        counts: &mut BTreeMap<TermId, u64>,
        listed: &[TermId],
        has_optional: bool,
    ) -> Result<Self> {
        let (names, guesses) = (Names::new(model), Guesses::new(model));
        let mut recipe = recipe.resolve(&names)?;
        if !recipe.omits_others {
            let guess = |class: &str| names.weight(model.terms.find_iri(class)?, &guesses);
            recipe.drop_weights(|class, weight| guess(class) == Some(weight));
        }
        // Values and patterns may use the prefixes of the shapes, as names do, but not one that hides a scheme.
        let is_scheme =
            |prefix: &str| matches!(prefix, "http" | "https" | "urn" | "mailto" | "tag" | "tel" | "geo");
        recipe.prefixes.extend(model.terms.prefixes().iter().filter(|it| !is_scheme(&it.0)).cloned());
        recipe.drop_rules(|property| listed.iter().any(|&term| model.terms.text(term) == property));

        let mut corrections = BTreeMap::new();
        for habit in &recipe.habits {
            if habit.ends.iter().any(Option::is_some) {
                let cause = format!(
                    "the shapes say which classes have {}; write a rule in a class's table",
                    habit.name
                );
                return Err(recipe.error(habit.name.place, cause));
            }
            let term = model.terms.find_iri(&habit.name.key);
            let guess = |guess: fn(&Guesses, TermId) -> bool| term.is_some_and(|term| guess(&guesses, term));
            let usual = if guess(|it, term| it.is_deprecated(term)) { 0.0 } else { 1.0 };
            let correction = Correction {
                weight: habit.weight.filter(|&weight| weight != usual && !has_optional),
                is_plural: habit.is_plural.filter(|&it| it != guess(|it, term| it.is_plural(term))),
                is_tree: habit.is_tree.filter(|&it| it != guess(|it, term| it.is_tree(term))),
            };
            corrections
                .extend((correction != Correction::default()).then(|| (habit.name.key.clone(), correction)));
        }

        let is_binding = recipe.is_binding() || recipe.weights().next().is_some();
        counts.retain(|&term, &mut count| {
            let class = names.class_for(term).filter(|_| is_binding);
            class.map(|class| recipe.set_size(model.terms.text(class), Size::Count(count))).is_none()
        });
        Ok(Self { recipe, is_binding, corrections })
    }

    pub fn corrections(&self, logic: &mut Logic) -> BTreeMap<TermId, Correction> {
        self.corrections.iter().map(|(iri, &correction)| (logic.terms.iri(iri), correction)).collect()
    }

    /// Wakes the deprecated terms that the recipe asks for, and lets the properties rest that it does not want.
    pub fn correct_resting(&self, resting: &mut BTreeSet<TermId>, logic: &mut Logic) {
        let classes = self.recipe.governed().map(|it| it.0).chain(self.recipe.weights().map(|it| it.0));
        let classes = BTreeSet::from_iter(classes);
        resting.retain(|&term| !classes.contains(logic.terms.text(term)));
        for (property, correction) in self.corrections(logic) {
            match correction.weight {
                Some(0.0) => resting.insert(property),
                Some(_) => resting.remove(&property),
                None => false,
            };
        }
    }

    /// The error for a `[property.p]` table that cannot be followed.
    pub fn refusal(&self, property: &str, cause: &str) -> crate::Error {
        let name = self.recipe.habits.iter().map(|habit| &habit.name).find(|name| name.key == property);
        let written = name.map_or(property, |name| &name.written);
        self.recipe.error(name.map(|name| name.place).unwrap_or_default(), format!("{written}: {cause}"))
    }
}
