//! The populations that a recipe and its source make, and which rule holds for which. Nothing here has a size.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Recipe;
use super::model::{LinkWish, Name, Place, Rule, Section, Size, ValueWish, Values, Wish};
use super::pattern::Pattern;
use super::resolve::{Role, Source, Takes};
use super::split::Counts;
use super::spread::Spread;
use crate::common::error::{Error, Result};

/// A bound on memory, since `per` makes a population for each one of its parents.
const MAX_NESTED: usize = 4096;

/// Entities that the generator would make without a recipe.
pub(crate) struct Candidate {
    /// The class that it stands for, if any.
    pub(crate) class: Option<String>,
    /// With the recipe's own weight for the class in it. 0 if it has members only where a recipe calls for them.
    pub(crate) weight: f64,
    /// Whether there can be only one. No rule holds for it.
    pub(crate) is_single: bool,
}

/// Entities that are alike in all that the recipe says.
#[derive(Clone, Debug)]
pub(crate) struct Population {
    /// The candidate of its first class, if that has one.
    pub(crate) candidate: Option<usize>,
    pub(crate) classes: Vec<String>,
    pub(crate) weight: f64,
    pub(crate) is_single: bool,
    /// Where the recipe calls for it.
    pub(crate) place: Place,
    /// The population that it is nested in, and how many each of that has.
    pub(super) parent: Option<(usize, Arc<Counts>)>,
    pub(super) section: Option<usize>,
    /// The classes and sections that it is in, if the recipe has a use for them.
    pub(super) keys: FxHashSet<String>,
    pub(super) iri: Option<Pattern>,
}

impl Population {
    pub(crate) fn is_nested(&self) -> bool {
        self.parent.is_some()
    }
}

/// A rule with the populations that it holds for.
#[derive(Clone, Debug)]
pub(crate) struct Binding {
    pub(crate) rule: Rule,
    pub(crate) section: Name,
    pub(crate) subjects: Vec<usize>,
    pub(crate) objects: Objects,
    pub(super) counts: Arc<Counts>,
}

impl Binding {
    /// The populations that it links to.
    pub(crate) fn targets(&self) -> &[usize] {
        if let Objects::Entities { targets, .. } = &self.objects { targets } else { &[] }
    }
}

#[derive(Clone, Debug)]
pub(crate) enum Objects {
    Entities {
        targets: Vec<usize>,
        wish: LinkWish,
        is_one_way: bool,
    },
    Literals(ValueWish),
    /// IRIs that are no entities.
    Iris(ValueWish),
}

#[derive(Debug)]
pub(crate) struct Outline {
    pub(crate) recipe: Recipe,
    /// In the order of their candidates.
    pub(crate) populations: Vec<Population>,
    pub(crate) bindings: Vec<Binding>,
    /// For each property, the populations for which the recipe settles it, be it with `false`.
    pub(crate) settled: FxHashMap<String, Vec<usize>>,
}

impl Outline {
    /// The recipe must be resolved.
    pub(crate) fn new(recipe: &Recipe, source: &dyn Source, candidates: &[Candidate]) -> Result<Self> {
        let numbers =
            recipe.sections.iter().enumerate().map(|(number, it)| (&*it.name.key, number)).collect();
        let mut builder = Builder { recipe, source, candidates, numbers, populations: Vec::new() };
        builder.add_roots()?;
        builder.add_nested()?;
        builder.sort();
        builder.bind()
    }

    /// The populations in a class or a section.
    pub(crate) fn members(&self, key: &str) -> Vec<usize> {
        members(&self.populations, key)
    }

    pub(crate) fn error(&self, binding: usize, cause: impl std::fmt::Display) -> Error {
        let Binding { rule, section, .. } = &self.bindings[binding];
        self.recipe.error(rule.property.place, format!("{} of {section}: {cause}", rule.property))
    }

    /// A population, and then those that it is nested in.
    pub(super) fn lineage(&self, population: usize) -> impl Iterator<Item = usize> {
        std::iter::successors(Some(population), |&it| {
            self.populations[it].parent.as_ref().map(|parent| parent.0)
        })
    }
}

fn members(populations: &[Population], key: &str) -> Vec<usize> {
    (0..populations.len()).filter(|&population| populations[population].keys.contains(key)).collect()
}

struct Builder<'a> {
    recipe: &'a Recipe,
    source: &'a dyn Source,
    candidates: &'a [Candidate],
    numbers: FxHashMap<&'a str, usize>,
    populations: Vec<Population>,
}

impl<'a> Builder<'a> {
    fn section(&self, key: &str) -> Option<&'a Section> {
        self.numbers.get(key).map(|&number| &self.recipe.sections[number])
    }

    /// The classes and sections that the members of one are in.
    fn keys(&self, key: &str) -> FxHashSet<String> {
        let mut keys = FxHashSet::default();
        // A superclass's section gives its `type` to its own members alone.
        let types = self.section(key).into_iter().flat_map(|section| &section.types);
        let mut pending = Vec::from_iter(types.map(|class| &*class.key).chain([key]));
        while let Some(key) = pending.pop() {
            if keys.insert(key.to_owned()) {
                pending.extend(self.source.ancestors(key));
                pending
                    .extend(self.section(key).into_iter().flat_map(|it| &it.above).map(|above| &*above.key));
            }
        }
        keys
    }

    /// The direct members of a class or a section.
    fn population(&self, name: &Name) -> Population {
        let section = self.section(&name.key);
        let mut classes =
            Vec::from_iter(section.into_iter().flat_map(|it| &it.types).map(|it| it.key.clone()));
        let is_alias = !classes.is_empty();
        classes.extend((!is_alias).then(|| name.key.clone()));
        let candidate = self.candidates.iter().position(|it| it.class.as_ref() == classes.first());
        let guessed = candidate.map(|it| self.candidates[it].weight).filter(|&weight| weight > 0.0);
        let weight = match section.and_then(|section| section.size.as_ref()) {
            Some((Size::Weight(weight), _)) => *weight,
            _ => guessed.unwrap_or(1.0),
        };
        Population {
            candidate,
            classes,
            weight,
            is_single: candidate.is_some_and(|it| self.candidates[it].is_single),
            place: name.place,
            parent: None,
            section: self.numbers.get(&*name.key).copied(),
            keys: self.keys(&name.key),
            iri: None,
        }
    }

    fn add_roots(&mut self) -> Result<()> {
        let (recipe, is_binding) = (self.recipe, self.recipe.is_binding());
        let is_nested = |section: &Section| matches!(section.size, Some((Size::Per(..), _)));
        for (number, candidate) in self.candidates.iter().enumerate().filter(|_| !recipe.omits_others) {
            let section = candidate.class.as_ref().and_then(|class| self.section(class));
            if candidate.weight > 0.0 && !section.is_some_and(|it| is_nested(it) || !it.types.is_empty()) {
                self.populations.push(Population {
                    candidate: Some(number),
                    classes: Vec::from_iter(candidate.class.clone()),
                    weight: candidate.weight,
                    is_single: candidate.is_single,
                    place: section.map_or(Place::default(), |section| section.name.place),
                    parent: None,
                    section: candidate.class.as_ref().and_then(|class| self.numbers.get(&**class).copied()),
                    keys: candidate
                        .class
                        .as_ref()
                        .filter(|_| is_binding)
                        .map(|class| self.keys(class))
                        .unwrap_or_default(),
                    iri: None,
                });
            }
        }
        if !is_binding {
            return Ok(());
        }
        let (mut present, mut wanted) = (FxHashSet::default(), Vec::new());
        for section in &recipe.sections {
            let is_guessed = !recipe.omits_others && section.types.is_empty();
            match section.size {
                Some((Size::Per(..), _)) => present.extend(self.keys(&section.name.key)),
                Some((Size::Weight(0.0), _)) => _ = present.insert(section.name.key.clone()),
                Some((Size::Weight(_), _)) if is_guessed => {}
                // A count takes in the subclasses, so the class needs members of its own only if none is free.
                Some((Size::Count(_) | Size::Share(_), _)) if is_guessed && self.has_free_member(section) => {
                }
                None if is_guessed && section.rules.is_empty() => {}
                None if section.types.is_empty() => wanted.push(section.name.clone()),
                _ => self.populations.push(self.population(&section.name)),
            }
        }
        recipe.clone().visit_names(|name, role| {
            wanted.extend((role == Role::Members).then(|| name.clone()));
            Ok(())
        })?;
        present.extend(self.populations.iter().flat_map(|population| population.keys.iter().cloned()));
        wanted.sort_by_cached_key(|name| std::cmp::Reverse(self.keys(&name.key).len()));
        for name in wanted {
            if !present.contains(&name.key) {
                let population = self.population(&name);
                present.extend(population.keys.iter().cloned());
                self.populations.push(population);
            }
        }
        Ok(())
    }

    /// Whether some population in the section's class has no count or share from a section below it.
    fn has_free_member(&self, section: &Section) -> bool {
        let key = &section.name.key;
        let is_sized = |other: &String| {
            let size = self.section(other).and_then(|section| section.size.as_ref());
            other != key
                && matches!(size, Some((Size::Count(_) | Size::Share(_), _)))
                && self.keys(other).contains(key)
        };
        self.populations.iter().any(|it| it.keys.contains(key) && !it.keys.iter().any(is_sized))
    }

    fn add_nested(&mut self) -> Result<()> {
        let nested = self.recipe.sections.iter().filter_map(|section| match &section.size {
            Some((Size::Per(parent, spread), _)) => Some((self.population(&section.name), parent, spread)),
            _ => None,
        });
        let (mut pending, roots): (Vec<(Population, &Name, &Spread)>, _) =
            (nested.collect(), self.populations.len());
        while let Some(&(_, first, _)) = pending.first() {
            let waits = |own: usize| {
                (0..pending.len())
                    .any(|other| other != own && pending[other].0.keys.contains(&pending[own].1.key))
            };
            let circle = || self.recipe.error(first.place, format!("{first} would be nested in itself"));
            let (population, name, spread) =
                pending.remove((0..pending.len()).find(|&it| !waits(it)).ok_or_else(circle)?);
            let (parents, counts) = (members(&self.populations, &name.key), Counts::new(spread, 1.0));
            if parents.is_empty() && population.keys.contains(&name.key) {
                return Err(self.recipe.error(name.place, format!("{name} would be nested in itself")));
            }
            let weight = population.weight / parents.len() as f64;
            for parent in parents {
                self.populations.push(Population {
                    parent: Some((parent, counts.clone())),
                    weight,
                    ..population.clone()
                });
            }
            if self.populations.len() > roots + MAX_NESTED {
                let cause =
                    format!("nesting makes more than {MAX_NESTED} sorts of entity; name a narrower class");
                return Err(self.recipe.error(name.place, cause));
            }
        }
        Ok(())
    }

    fn sort(&mut self) {
        let mut order = Vec::from_iter(0..self.populations.len());
        order.sort_by_key(|&it| {
            (self.populations[it].candidate.unwrap_or(usize::MAX), self.populations[it].section)
        });
        let mut places = vec![0; order.len()];
        order.iter().enumerate().for_each(|(place, &old)| places[old] = place);
        self.populations = order.iter().map(|&old| self.populations[old].clone()).collect();
        for (parent, _) in self.populations.iter_mut().filter_map(|population| population.parent.as_mut()) {
            *parent = places[*parent];
        }
    }

    /// Gives each population, for each property, the rules of its most specific section that has any.
    fn bind(mut self) -> Result<Outline> {
        let mut speaking =
            Vec::from_iter(self.recipe.sections.iter().filter(|it| !it.rules.is_empty() || it.iri.is_some()));
        speaking.sort_by_cached_key(|section| self.keys(&section.name.key).len());
        let mut subjects: FxHashMap<(&str, &str), Vec<usize>> = FxHashMap::default();
        let mut settled: FxHashMap<String, Vec<usize>> = FxHashMap::default();
        for (number, population) in self.populations.iter_mut().enumerate() {
            let mut winners = FxHashMap::default();
            for section in speaking.iter().filter(|section| population.keys.contains(&section.name.key)) {
                population.iri = section.iri.clone().or(population.iri.take());
                winners.extend(section.rules.iter().map(|rule| (&*rule.property.key, &*section.name.key)));
            }
            for (property, section) in winners.into_iter().filter(|_| !population.is_single) {
                subjects.entry((section, property)).or_default().push(number);
                settled.entry(property.to_owned()).or_default().push(number);
            }
        }
        let mut bindings: Vec<Binding> = Vec::new();
        for (section, rule) in
            self.recipe.sections.iter().flat_map(|it| it.rules.iter().map(move |rule| (it, rule)))
        {
            let Some(subjects) = subjects.remove(&(&*section.name.key, &*rule.property.key)) else {
                continue;
            };
            let (mut taken, mut rules) = (Vec::new(), 0);
            for rule in section.rules.iter().filter(|other| other.property.key == rule.property.key) {
                let error = |cause: &str| {
                    self.recipe
                        .error(rule.property.place, format!("{} of {}: {cause}", rule.property, section.name))
                };
                let Some(objects) = self.objects(rule).map_err(|cause| error(&cause))? else { continue };
                rules += 1;
                match &objects {
                    Objects::Entities { targets, .. } if !targets.iter().any(|it| taken.contains(it)) => {
                        taken.extend(targets);
                    }
                    _ if rules == 1 => {}
                    _ => {
                        return Err(error(
                            "several rules for one property must be links to different classes",
                        ));
                    }
                }
                let counts = Counts::new(rule.count.as_ref().unwrap_or(&Spread::fixed(1)), rule.share);
                let (rule, section, subjects) = (rule.clone(), section.name.clone(), subjects.clone());
                bindings.push(Binding { rule, section, subjects, objects, counts });
            }
        }
        Ok(Outline { recipe: self.recipe.clone(), populations: self.populations, bindings, settled })
    }

    fn objects(&self, rule: &Rule) -> Result<Option<Objects>, String> {
        let property = &*rule.property.key;
        let wish = match (&rule.wish, self.source.takes(property)) {
            (Wish::Nothing, _) => return Ok(None),
            (Wish::Link(_), Takes::Literals) => {
                return Err("its objects are literals, so it is no link".into());
            }
            (Wish::Link(wish), _) => wish.clone(),
            (Wish::Either, Takes::Iris) => LinkWish::default(),
            (Wish::Either, _) => return Ok(Some(Objects::Literals(ValueWish::default()))),
            (Wish::Value(wish), Takes::Literals) if wish.asks_for_iris() => {
                return Err("its objects are literals, and not IRIs".into());
            }
            (Wish::Value(wish), takes) if takes == Takes::Iris || wish.asks_for_iris() => {
                let is_typed = wish.language.is_some() || wish.datatype.is_some() && !wish.asks_for_iris();
                if is_typed || !matches!(wish.values, Values::List(..) | Values::Text(_)) {
                    return Err("its objects are IRIs, which need to, values, file or text".into());
                }
                return Ok(Some(Objects::Iris((**wish).clone())));
            }
            (Wish::Value(wish), _) => return Ok(Some(Objects::Literals((**wish).clone()))),
        };
        let is_target = |population: &Population| match &wish.to[..] {
            _ if population.is_single => false,
            [] => self.source.is_in_range(property, &population.classes),
            names => names.iter().any(|name| population.keys.contains(&name.key)),
        };
        let targets =
            Vec::from_iter((0..self.populations.len()).filter(|&it| is_target(&self.populations[it])));
        let is_taken_by_option = |name: &Name| {
            self.section(&name.key).is_some_and(|section| matches!(section.size, Some((_, Place(None)))))
        };
        let has_groups = wish.within.iter().all(|name| !members(&self.populations, &name.key).is_empty());
        match targets.is_empty() || !has_groups {
            true if wish.to.iter().chain(&wish.within).any(is_taken_by_option) => Ok(None),
            true if has_groups => Err("no class that it could lead to has members; name one with to".into()),
            true => Err("the class that it stays within has no members".into()),
            false => {
                Ok(Some(Objects::Entities { targets, wish, is_one_way: self.source.is_one_way(property) }))
            }
        }
    }
}
