//! Sizes for a graph whose recipe has a say in them.
//!
//! The recipe fixes some populations, each of which is then a budget of its own. The others share what is left by
//! their weights, as targets do.

use super::costs::{self, ENTITIES, VIOLATORS};
use super::{Sizer, Sizes};
use crate::common::error::Result;
use crate::common::options::MAX_COUNT;
use crate::generate::recipe::{self, Outline};

/// How often the scale is corrected for the entities that the populations bring with them.
const CORRECTIONS: usize = 3;

#[derive(Clone, Copy)]
pub(in crate::generate::shacl) struct Populations<'a> {
    pub outline: &'a Outline,
    /// By binding: the share of the triples that it asks for that it gets.
    pub yields: &'a [f64],
}

impl Populations<'_> {
    /// The populations of classes. One more stands for all other entities.
    fn classes(self) -> impl Iterator<Item = usize> {
        (0..self.outline.populations.len())
            .filter(move |&it| !self.outline.populations[it].classes.is_empty())
    }

    /// The entities at which all else keeps pace with the counts, if there are any.
    pub(super) fn in_proportion(self) -> Option<u64> {
        let [none, many] = [0, MAX_COUNT].map(|entities| self.outline.sizes(entities));
        let counted = Vec::from_iter(
            self.classes().filter(|&it| none.about(it) > 0 && none.fixed[it] == many.fixed[it]),
        );
        let weight = |population: usize| self.outline.populations[population].weight;
        let share =
            counted.iter().copied().map(weight).sum::<f64>() / (0..none.fixed.len()).map(weight).sum::<f64>();
        let entities: u64 = counted.iter().map(|&population| none.about(population)).sum();
        (entities > 0).then(|| ((entities as f64 / share) as u64).clamp(entities.min(MAX_COUNT), MAX_COUNT))
    }
}

impl Sizer<'_> {
    pub(super) fn with_populations(&self, populations: Populations, entities: u64) -> Result<Sizes> {
        let wanted = populations.outline.sizes(entities);
        let is_met = |sizes: &Sizes| {
            let wanted = populations.outline.sizes(sizes.scale);
            populations.classes().all(|it| wanted.fixed[it].is_none_or(|size| size == sizes.populations[it]))
        };
        if populations.classes().any(|population| wanted.fixed[population].is_none()) {
            let all = wanted.entities().min(MAX_COUNT);
            let sizes = self.at_scale(populations, entities, Some(all), self.violators(all))?;
            return if is_met(&sizes) { Ok(sizes) } else { self.in_pace(populations, entities) };
        }
        let (mut best, mut scale) = (self.in_pace(populations, entities)?, entities);
        let mut last = best.entities;
        for _ in 0..CORRECTIONS {
            scale = ((scale as f64 * entities as f64 / last.max(1) as f64).round() as u64).min(MAX_COUNT);
            let sizes = self.in_pace(populations, scale)?;
            last = sizes.entities;
            best = if last.abs_diff(entities) < best.entities.abs_diff(entities) { sizes } else { best };
        }
        // Entities that exist only to be linked to can make up a small difference.
        if (1..=entities / 20).contains(&best.entities.abs_diff(entities)) {
            let sizes = self.at_scale(populations, best.scale, Some(entities), self.violators(entities))?;
            best = if is_met(&sizes) { sizes } else { best };
        }
        Ok(best)
    }

    /// With as many other entities as the populations have use for.
    fn in_pace(&self, populations: Populations, scale: u64) -> Result<Sizes> {
        let sound = self.at_scale(populations, scale, None, 0)?;
        let all = (sound.entities as f64 / (1.0 - self.violations).max(0.01)).round() as u64;
        if self.violations > 0.0 {
            self.at_scale(populations, scale, None, self.violators(all.min(MAX_COUNT)))
        } else {
            Ok(sound)
        }
    }

    fn at_scale(
        &self,
        populations: Populations,
        scale: u64,
        entities: Option<u64>,
        violators: u64,
    ) -> Result<Sizes> {
        let (catalogue, outline) = (self.catalogue, populations.outline);
        let wanted = outline.sizes(scale);
        let fixed = Vec::from_iter(
            populations.classes().filter_map(|it| Some((it, wanted.fixed[it]?.min(MAX_COUNT)))),
        );
        let mut costs = self.costs.clone();
        for id in catalogue.ids() {
            let own = catalogue.families[catalogue.family(id)].population;
            costs[id.index()].costs.extend(fixed.iter().map(|it| u64::from(own == Some(it.0))));
        }
        costs::weigh(catalogue, &mut costs, self.usual_optional(), &weights(outline, &wanted));
        let mut budgets = vec![0; VIOLATORS + 1];
        (budgets[ENTITIES], budgets[VIOLATORS]) = (entities.unwrap_or(u64::MAX), violators);
        budgets.extend(self.counts.values().copied().chain(fixed.iter().map(|it| it.1)));

        let mut sizes = self.allocate(&costs, budgets)?;
        let members = |population| catalogue.population(population).map(|id| sizes.copies(id)).sum();
        sizes.populations = (0..outline.populations.len()).map(members).collect();
        let rate = |(number, binding): (usize, &recipe::Binding)| {
            let subjects: u64 = binding.subjects.iter().map(|&subject| wanted.about(subject)).sum();
            let asked = if subjects > 0 {
                outline.nominal_triples(number, &wanted) / subjects as f64
            } else {
                outline.mean(number)
            };
            asked * populations.yields[number]
        };
        (sizes.scale, sizes.rates) = (scale, outline.bindings.iter().enumerate().map(rate).collect());
        Ok(self.counted(sizes))
    }
}

/// For each population, the weight that would give it its size.
fn weights(outline: &Outline, sizes: &recipe::Sizes) -> Vec<f64> {
    let all = 0..outline.populations.len();
    let entities = all.clone().map(|population| sizes.about(population) as f64).sum::<f64>().max(1.0);
    let weight: f64 = outline.populations.iter().map(|population| population.weight).sum();
    all.map(|population| sizes.about(population) as f64 * weight.max(1e-9) / entities).collect()
}
