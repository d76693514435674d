//! How large each population is in a graph of some size, and how many triples the rules then give.

use super::model::{Incoming, Place, Size};
use super::outline::{Objects, Outline};
use crate::common::error::Result;
use crate::common::options::MAX_COUNT;
use crate::generate::apportion::apportion;

/// How far shares may add up past 1, since they are written with few digits.
const SLACK: f64 = 1e-6;

#[derive(Clone, Debug)]
pub(crate) struct Sizes {
    /// For each population, its entities. None where only a weight holds, so that the generator shares out
    /// the `free` entities as it would without a recipe.
    pub(crate) fixed: Vec<Option<u64>>,
    pub(crate) free: u64,
    /// The sizes before they were rounded.
    pub(super) ideal: Vec<f64>,
}

impl Sizes {
    pub(crate) fn entities(&self) -> u64 {
        self.fixed.iter().flatten().fold(self.free, |sum, &size| sum.saturating_add(size))
    }

    /// A population's entities, or about as many if it is free.
    pub(crate) fn about(&self, population: usize) -> u64 {
        self.fixed[population].unwrap_or(self.ideal[population].round() as u64)
    }
}

impl Outline {
    /// The sizes that come nearest to `entities`.
    pub(crate) fn sizes(&self, entities: u64) -> Sizes {
        let populations = &self.populations;
        // For each root, what one of its members brings with it, and the weight of all that.
        let (mut families, mut weights) = (vec![0.0; populations.len()], vec![0.0; populations.len()]);
        for (number, population) in populations.iter().enumerate() {
            let means = self.lineage(number).filter_map(|it| Some(populations[it].parent.as_ref()?.1.mean()));
            let root = self.lineage(number).last().unwrap_or(number);
            families[root] += means.product::<f64>();
            weights[root] += population.weight;
        }
        let taken = |sizes: &[Option<f64>]| -> f64 {
            sizes.iter().zip(&families).map(|(size, family)| size.unwrap_or(0.0) * family).sum()
        };
        let mut asked = self.asked(entities as f64);
        let weighted =
            Vec::from_iter((0..asked.len()).filter(|&it| asked[it].is_none() && families[it] > 0.0));
        let counted = taken(&self.asked(0.0));
        let shared = taken(&asked) - counted;
        if weighted.is_empty() && shared > 0.0 {
            // Nothing else can take up the rest, so the shares are of what the counts leave.
            asked = self.asked(entities as f64 * (entities as f64 - counted).max(0.0) / shared);
        }
        let rest = (entities as f64 - taken(&asked)).max(0.0);
        let weight: f64 = weighted.iter().map(|&root| weights[root]).sum();
        let mut ideal = Vec::from_iter(asked.iter().map(|size| size.unwrap_or(0.0)));
        let mut fixed = Vec::from_iter(asked.iter().map(|size| size.map(|size| size.round() as u64)));
        let needed = self.needed();
        for &root in &weighted {
            ideal[root] = rest * weights[root] / weight / families[root];
            if families[root] > 1.0 || needed[root] && ideal[root] < 1.0 {
                let most = if populations[root].is_single { 1 } else { u64::MAX };
                fixed[root] = Some((ideal[root].round() as u64).clamp(1, most));
            }
        }
        let mut nested =
            Vec::from_iter((0..populations.len()).filter(|&it| populations[it].parent.is_some()));
        nested.sort_by_key(|&population| self.lineage(population).count());
        for population in nested {
            let Some((parent, counts)) = &populations[population].parent else { continue };
            let size = counts.total(fixed[*parent].unwrap_or(0), ideal[*parent]);
            (fixed[population], ideal[population]) = (Some(size), size as f64);
        }
        let mut sizes = Sizes { fixed, free: 0, ideal };
        if sizes.fixed.contains(&None) {
            let kept: f64 =
                weighted.iter().filter(|&&it| sizes.fixed[it].is_none()).map(|&it| sizes.ideal[it]).sum();
            // Free classes keep most of their due even if a group, which cannot be cut, takes more than its own.
            sizes.free = entities.saturating_sub(sizes.entities()).max((kept / 2.0) as u64);
        }
        sizes
    }

    /// For each population, whether a link leads to it or stays within it.
    fn needed(&self) -> Vec<bool> {
        let mut needed = Vec::from_iter(self.populations.iter().map(|_| self.recipe.omits_others));
        for binding in &self.bindings {
            if let Objects::Entities { targets, wish, .. } = &binding.objects {
                let groups = wish.within.iter().map(|name| self.members(&name.key));
                for members in groups.chain([targets.clone()]) {
                    let weight = |member: &usize| self.populations[*member].weight.to_bits();
                    members.into_iter().max_by_key(weight).into_iter().for_each(|it| needed[it] = true);
                }
            }
        }
        needed
    }

    /// The sizes that counts and shares of `entities` give the roots. The narrowest class is served first.
    fn asked(&self, entities: f64) -> Vec<Option<f64>> {
        let mut sizes = vec![None::<f64>; self.populations.len()];
        for (roots, amount, is_count, _) in self.demands(entities) {
            let open = Vec::from_iter(roots.iter().copied().filter(|&root| sizes[root].is_none()));
            let rest = (amount - roots.iter().filter_map(|&root| sizes[root]).sum::<f64>()).max(0.0);
            let weights = Vec::from_iter(open.iter().map(|&root| self.populations[root].weight));
            let most = |&root: &usize| if self.populations[root].is_single { 1 } else { MAX_COUNT };
            let whole = if is_count || rest < 0.5 { rest.round() } else { rest.round().max(1.0) };
            let shares = apportion(
                whole as u64,
                &weights,
                &[&vec![1; open.len()], &Vec::from_iter(open.iter().map(most))],
            );
            for (&root, share) in open.iter().zip(shares) {
                sizes[root] =
                    Some(if is_count || whole == 0.0 { share as f64 } else { share as f64 * rest / whole });
            }
        }
        sizes
    }

    /// For each count or share: its roots, its entities, whether it is a count, and its section.
    fn demands(&self, entities: f64) -> Vec<(Vec<usize>, f64, bool, usize)> {
        let demands = self.recipe.sections.iter().enumerate().filter_map(|(number, section)| {
            let (amount, is_count) = match section.size {
                Some((Size::Count(count), _)) => (count as f64, true),
                Some((Size::Share(share), _)) => (share * entities, false),
                _ => return None,
            };
            let mut roots = self.members(&section.name.key);
            roots.retain(|&member| self.populations[member].parent.is_none());
            Some((roots, amount, is_count, number))
        });
        let mut demands = Vec::from_iter(demands);
        demands.sort_by_key(|demand| demand.0.len());
        demands
    }

    /// Refuses counts and shares that contradict each other, the source, or the number of entities asked for.
    pub(crate) fn check_sizes(&self, sizes: &Sizes, asked: Option<u64>) -> Result<()> {
        let entities = sizes.entities() as f64;
        let place =
            |section: usize| self.recipe.sections[section].size.as_ref().map_or(Place::default(), |it| it.1);
        let (mut shared, mut share) = (vec![false; self.populations.len()], 0.0);
        for (roots, amount, is_count, section) in self.demands(1.0).into_iter().rev() {
            let (name, got) =
                (&self.recipe.sections[section].name, roots.iter().map(|&it| sizes.about(it)).sum::<u64>());
            if !is_count && !roots.iter().any(|&root| shared[root]) {
                roots.iter().for_each(|&root| shared[root] = true);
                share += amount * roots.iter().map(|&root| self.family(root)).reduce(f64::min).unwrap_or(1.0);
            }
            let below = self.demands(1.0).into_iter().filter(|other| !other.2 && other.0.len() < roots.len());
            let below = below.filter(|other| other.0.iter().all(|root| roots.contains(root)));
            let cause = match is_count {
                true if got as f64 > amount => {
                    format!("the classes below {name} have {got} members, which is more")
                }
                true if (got as f64) < amount => format!("{name} can have only {got} members"),
                false if share > 1.0 + SLACK => {
                    format!("with this and all that is nested, the shares add up to {share:.3}")
                }
                false if below.clone().any(|other| other.1 > amount + SLACK) => {
                    format!("a class below {name} has a larger share")
                }
                _ => continue,
            };
            return Err(self.recipe.error(place(section), cause));
        }
        let largest = (0..self.populations.len())
            .filter(|&it| sizes.fixed[it].is_some())
            .max_by_key(|&it| sizes.fixed[it]);
        let Some(largest) = largest.map(|largest| &self.populations[largest]) else { return Ok(()) };
        let counted = self.asked(0.0).into_iter().flatten().sum::<f64>() as u64;
        let cause = match asked {
            _ if entities > MAX_COUNT as f64 => {
                format!("the sizes are past the limit of {MAX_COUNT} entities")
            }
            Some(asked) if counted > asked => {
                format!("the counts add up to {counted}, which is more than {asked} entities")
            }
            _ => return Ok(()),
        };
        Err(self.recipe.error(largest.section.map_or(largest.place, place), cause))
    }

    /// The triples of a binding, if every subject finds all the objects that it asks for.
    pub(crate) fn nominal_triples(&self, binding: usize, sizes: &Sizes) -> f64 {
        let binding = &self.bindings[binding];
        match &binding.objects {
            Objects::Entities { targets, wish, .. } if wish.incoming == Incoming::One => {
                targets.iter().map(|&target| sizes.about(target) as f64).sum()
            }
            _ => {
                let subjects = binding.subjects.iter().map(|&subject| sizes.about(subject));
                subjects.map(|size| binding.counts.total(size, size as f64) as f64).sum()
            }
        }
    }
}
