//! Fits a recipe to the ontology: makes its populations profiles, and its rules lanes.

use std::sync::Arc;

use shards::Vocabulary;

use super::brief::Brief;
use super::cut::Cut;
use super::draft::Scope;
use super::profile::Profile;
use super::proof::Proof;
use super::relation::Setting;
use super::taxonomy::Taxonomy;
use crate::common::error::Result;
use crate::common::options::MAX_COUNT;
use crate::generate::owl::axioms::Sort;
use crate::generate::owl::lanes::{Lane, Pool, Target};
use crate::generate::owl::tableau::{Origin, Refusal, Tableau};
use crate::generate::owl::terms::Classified;
use crate::generate::recipe::{Candidate, Layout, Objects, Outline, Placement, Sizes};

/// The recipe's populations, and a profile for each. `guessed` includes the classes that have the weight 0.
pub(super) fn outline(
    brief: &Brief,
    tableau: &mut Tableau,
    taxonomy: &Taxonomy,
    guessed: &[Profile],
) -> Result<(Arc<Outline>, Vec<Profile>)> {
    let axioms = tableau.logic.axioms.clone();
    let candidates = Vec::from_iter(guessed.iter().map(|profile| Candidate {
        class: profile.types.first().map(|&class| axioms.name(class).to_owned()),
        weight: profile.weight,
        is_single: profile.is_single,
    }));
    let ancestors = |class| taxonomy.class(class).map_or(&[][..], |class| &class.ancestors[..]);
    let outline =
        Outline::new(&brief.recipe, &Classified { terms: &brief.terms, ancestors: &ancestors }, &candidates)?;
    let mut profiles = Vec::new();
    for population in &outline.populations {
        let refused = |tableau: &Tableau, refusal: &Refusal| {
            let cause = format!("this class can have no new members: {}", refusal.explain(&tableau.logic));
            brief.recipe.error(population.place, cause)
        };
        let classes = Vec::from_iter(population.classes.iter().filter_map(|class| brief.terms.class(class)));
        if let Some((_, refusal)) = taxonomy.refused.iter().find(|(class, _)| classes.contains(class)) {
            return Err(refused(tableau, refusal));
        }
        let candidate = population.candidate.map(|candidate| &guessed[candidate]);
        let candidate = candidate.ok_or_else(|| brief.recipe.error(population.place, "this is no class"))?;
        let mut profile = Profile { weight: population.weight, ..candidate.clone() };
        for &class in classes.iter().skip(1) {
            if !profile.types.contains(&class) {
                profile.types.push(class);
                profile.seeds.push(tableau.logic.concepts.of(class));
                profile.depths += taxonomy.class(class).map_or(0, |class| class.depth);
                let origin = if profile.is_single { Origin::One } else { Origin::Many };
                profile.prototype =
                    tableau.add_entity(origin, &profile.seeds).map_err(|it| refused(tableau, &it))?;
            }
        }
        profiles.push(profile);
    }
    // Two profiles of a class that can have only one entity would have two.
    let singles = Vec::from_iter(outline.populations.iter().filter(|population| population.is_single));
    for (number, population) in singles.iter().enumerate() {
        if population.is_nested()
            || singles[..number].iter().any(|other| other.candidate == population.candidate)
        {
            return Err(brief
                .recipe
                .error(population.place, "the ontology allows this class only one member"));
        }
    }
    Ok((Arc::new(outline), profiles))
}

/// A recipe's rules, proven safe.
pub(super) struct Ruled {
    pub(super) layout: Layout,
    /// One for each rule and each of its profiles.
    pub(super) lanes: Vec<(Scope, Lane)>,
    /// Their edges and their literals, with what `--implied` adds.
    pub(super) triples: [u64; 2],
}

impl Ruled {
    /// Also gives the cut its nodes for the cells that rules bear on.
    pub(super) fn new(
        setting: &Setting,
        tableau: &mut Tableau,
        (sizes, cut): (&Sizes, &mut Cut),
        vocabulary: &mut Vocabulary,
    ) -> Result<Self> {
        let (Setting { brief, outline, profiles, .. }, axioms) = (*setting, tableau.logic.axioms.clone());
        let placement = |(it, &cells): (&Profile, &u64)| Placement {
            first: it.start,
            size: it.size,
            stride: cells.max(1),
        };
        let placements = profiles.iter().zip(&cut.cells).map(placement).collect();
        let described = axioms.atoms(Sort::Individual).chain(axioms.atoms(Sort::Class));
        let taken = Vec::from_iter(described.map(|atom| axioms.name(atom)));
        let mut layout =
            Layout::new(outline, (sizes, placements), (&brief.size.base, brief.size.seed), &taken)?;
        cut.nodes = Proof { brief, tableau, layout: &mut layout, profiles }.run(&cut.cells, vocabulary)?;

        let (mut lanes, mut triples) = (Vec::new(), [0; 2]);
        for (number, binding) in outline.bindings.iter().enumerate() {
            let (iri, is_literal) =
                (&binding.rule.property.key, matches!(binding.objects, Objects::Literals(_)));
            let predicate = vocabulary.predicate(iri);
            for (&population, budget) in binding.subjects.iter().zip(layout.triples(number)) {
                let Profile { start, size, .. } = profiles[population];
                let split = layout.exact_split(number, population).cloned();
                let target = Target::Rule { binding: number, population, start, split };
                let lane =
                    Lane { budget, ..Lane::new(predicate, Arc::new(Pool::span(start, size)), 0, target) };
                lanes.extend((size > 0).then_some((Scope::Profile(population), lane)));
                let all = &mut triples[usize::from(is_literal)];
                *all = budget.saturating_mul(brief.cost(iri)).saturating_add(*all);
                if *all > MAX_COUNT {
                    return Err(
                        outline.error(number, format!("the rules are past the limit of {MAX_COUNT} triples"))
                    );
                }
            }
        }
        Ok(Self { layout, lanes, triples })
    }
}
