//! What is usual for each class and property of an ontology: guessed from its names and restrictions, and
//! corrected by a recipe. Guesses depend on the ontology alone, so `kgsynth recipe` can write them out.

mod ends;

use rustc_hash::FxHashMap;

use super::axioms::{Atom, Concept, Form, Kind, Property, Sort};
use super::logic::Logic;
use super::plan::name_key;
use crate::generate::apportion::power_law;
use crate::generate::names::{self, Labels};
use crate::generate::recipe::{DefaultRecipe, Recipe};
use crate::read::Document;
use ends::Ends;

/// The exponents of the power laws by which classes and properties differ where their names say nothing. Like the
/// next, they were chosen by hand.
const CLASS_EXPONENT: f64 = 0.4;
const PROPERTY_EXPONENT: f64 = 0.6;
/// Most members of a class with subclasses are in one of those, and likewise for properties.
const GENERAL_WEIGHT: f64 = 0.3;

/// How many of the guesses are kept. They give way, in this order, where a size cannot be reached.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Kept {
    All,
    /// All but single values and pairs.
    Most,
    None,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct ClassHabit {
    pub(crate) weight: Option<f64>,
    /// Why its weight is 0.
    pub(crate) rest: Option<&'static str>,
}

/// The classes at one end of a property.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct End {
    pub(crate) classes: Vec<Atom>,
    /// Whether nothing speaks for them, so that others may do as well.
    pub(crate) is_arbitrary: bool,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct PropertyHabit {
    pub(crate) weight: Option<f64>,
    /// Whether the user set the weight.
    pub(crate) is_pinned: bool,
    pub(crate) is_deprecated: bool,
    pub(crate) is_single: bool,
    /// Whether it would be single if the size allowed.
    pub(crate) leans_single: bool,
    /// Whether each object has one subject, as a department has one head.
    pub(crate) is_office: bool,
    /// It leads up a tree if it is single, and otherwise down.
    pub(crate) is_tree: bool,
    pub(crate) ends: [Option<End>; 2],
    /// What it shares with the properties that it comes together with.
    pub(crate) partner_key: Option<String>,
}

#[derive(Clone, Debug)]
pub(crate) struct Habits {
    pub(crate) labels: Labels,
    /// By atom, and by property.
    classes: Vec<ClassHabit>,
    properties: Vec<PropertyHabit>,
}

pub(crate) const DEPRECATED: &str = "it is deprecated";

/// A weight as a recipe shows it.
fn shown(weight: f64) -> f64 {
    format!("{weight:.2e}").parse().unwrap_or(weight)
}

impl Habits {
    /// No guess at all.
    pub(crate) fn none(logic: &Logic) -> Self {
        let properties = vec![PropertyHabit::default(); logic.axioms.properties.len()];
        Self {
            labels: Labels::default(),
            classes: vec![ClassHabit::default(); logic.axioms.names.len()],
            properties,
        }
    }

    pub(crate) fn guess(document: &Document, logic: &Logic) -> Self {
        let (mut habits, axioms) =
            (Self { labels: Labels::new(document), ..Self::none(logic) }, &logic.axioms);
        let descendants = habits.weigh_classes(logic);
        let ends = Ends::new(document, logic, &habits, &descendants);
        let mut properties = Vec::new();
        for property in axioms.all_properties() {
            let (declaration, role) = (axioms.property(property), property.role());
            let name = habits.labels.name(&declaration.iri);
            let is_object = declaration.kind == Kind::Object;
            let is_tree = is_object && (names::is_hierarchy(name) || names::is_descent(name));
            let is_tree = is_tree && !logic.roles.equivalent(role, role.inverse());
            // Few relations are one to one, so the inverse of one that reads as single is plural.
            let mut inverses = logic.roles[role]
                .supers
                .iter()
                .filter(|it| it.is_inverse() && logic.roles.implies(**it, role));
            let is_reverse = !is_tree
                && names::is_passive(name)
                && inverses.any(|inverse| {
                    let name = habits.labels.name(&axioms.property(inverse.property()).iri);
                    !names::is_passive(name) && !names::is_descent(name) && !names::is_plural(name)
                });
            let is_single = !(names::is_plural(name) || is_reverse || is_tree && names::is_descent(name));
            properties.push(PropertyHabit {
                is_deprecated: habits.labels.is_deprecated(&declaration.iri),
                is_single,
                leans_single: is_single,
                is_office: is_object && names::is_office(name),
                is_tree,
                ends: ends.of(property, is_tree),
                partner_key: names::partner_key(name).filter(|_| !is_object && is_single),
                ..PropertyHabit::default()
            });
        }
        habits.properties = properties;
        for kind in [Kind::Object, Kind::Data] {
            let all = Vec::from_iter(axioms.all_properties().filter(|&it| axioms.property(it).kind == kind));
            let keys = Vec::from_iter(all.iter().map(|&it| name_key(0, &axioms.property(it).iri)));
            for (property, weight) in all.into_iter().zip(power_law(&keys, PROPERTY_EXPONENT)) {
                let habit = &mut habits.properties[property.index()];
                let has_narrower = logic.roles[property.role()]
                    .subs
                    .iter()
                    .any(|&sub| !logic.roles.implies(property.role(), sub));
                let level = if has_narrower && property != axioms.label { GENERAL_WEIGHT } else { 1.0 };
                habit.weight = Some(if habit.is_deprecated { 0.0 } else { weight * level });
            }
        }
        habits
    }

    /// Returns the number of classes below each.
    fn weigh_classes(&mut self, logic: &Logic) -> Vec<usize> {
        let axioms = &logic.axioms;
        let all = Vec::from_iter(axioms.atoms(Sort::Class));
        let ancestors: FxHashMap<Atom, Vec<Atom>> =
            all.iter().map(|&it| (it, logic.stated_ancestors(it))).collect();
        let is_above = |above: Atom, class: Atom| {
            ancestors.get(&class).is_some_and(|it| it.binary_search(&above).is_ok())
        };
        let is_deprecated = |class: Atom| self.labels.is_deprecated(axioms.name(class));
        let mut descendants = vec![0; axioms.names.len()];
        for &class in all.iter().filter(|&&class| !is_deprecated(class)) {
            let above = ancestors[&class].iter().filter(|&&above| !is_above(class, above));
            above.for_each(|above| descendants[above.index()] += 1);
        }
        let keys = Vec::from_iter(all.iter().map(|&class| name_key(0, axioms.name(class))));
        let habits = all.iter().zip(power_law(&keys, CLASS_EXPONENT)).map(|(&class, weight)| {
            let covers = |union: &Concept| {
                let Form::Or(members) = logic.concepts.form(*union) else { return false };
                let atoms = members.iter().map(|&member| logic.concepts.as_atom(member));
                atoms.clone().all(|it| it.is_some_and(|it| is_above(class, it) && !is_above(it, class)))
                    && !atoms.flatten().all(is_deprecated)
            };
            let is_covered = ancestors[&class]
                .iter()
                .any(|&it| is_above(class, it) && logic.atom(it).implies.iter().any(covers));
            let rest = is_deprecated(class)
                .then_some(DEPRECATED)
                .or(is_covered.then_some("its subclasses cover it"));
            let level = if descendants[class.index()] > 0 { GENERAL_WEIGHT } else { 1.0 };
            let weight = weight * level * names::abundance(self.labels.name(axioms.name(class)));
            ClassHabit { weight: Some(if rest.is_some() { 0.0 } else { weight }), rest }
        });
        let habits = Vec::from_iter(habits);
        let mean = habits.iter().flat_map(|habit| habit.weight).sum::<f64>() / all.len() as f64;
        // An ontology that is deprecated as a whole is still worth a graph.
        for (class, habit) in all.into_iter().zip(habits).filter(|_| mean > 0.0) {
            self.classes[class.index()] =
                ClassHabit { weight: habit.weight.map(|weight| weight / mean), ..habit };
        }
        descendants
    }

    /// The guesses that are kept, and all that a recipe says otherwise.
    pub(crate) fn corrected(&self, recipe: &Recipe, logic: &Logic, kept: Kept) -> Self {
        let (axioms, mut habits) = (&logic.axioms, self.clone());
        if kept == Kept::None {
            habits.classes.fill(ClassHabit::default());
            habits.properties.fill(PropertyHabit::default());
        }
        for habit in habits.properties.iter_mut().filter(|_| kept == Kept::Most) {
            (habit.is_single, habit.is_office, habit.partner_key) =
                (habit.is_single && habit.is_tree, false, None);
        }
        let atoms: FxHashMap<&str, Atom> =
            axioms.atoms(Sort::Class).map(|it| (axioms.name(it), it)).collect();
        for (class, weight) in recipe.weights().filter_map(|(name, weight)| Some((*atoms.get(name)?, weight)))
        {
            if self.class(class).weight.map(shown) != Some(weight) {
                let rest = (weight == 0.0).then_some("its weight is 0");
                habits.classes[class.index()] = ClassHabit { weight: Some(weight), rest };
            }
        }
        let properties: FxHashMap<&str, Property> =
            axioms.all_properties().map(|it| (&*axioms.property(it).iri, it)).collect();
        for (said, property) in
            recipe.habits.iter().filter_map(|it| Some((it, *properties.get(&*it.name.key)?)))
        {
            let (guess, habit) = (self.property(property), &mut habits.properties[property.index()]);
            if said.weight.is_some() && said.weight != guess.weight.map(shown) {
                (habit.weight, habit.is_pinned, habit.is_deprecated) = (said.weight, true, false);
            }
            let is_single = said
                .is_plural
                .map_or(guess.is_single || said.is_tree == Some(true) && !guess.is_tree, |it| !it);
            let is_tree = said.is_tree.unwrap_or(guess.is_tree);
            if (is_single, is_tree) != (guess.is_single, guess.is_tree) {
                (habit.is_single, habit.leans_single, habit.is_tree) = (is_single, is_single, is_tree);
            }
            for (end, names) in
                said.ends.iter().enumerate().filter_map(|(end, names)| Some((end, names.as_ref()?)))
            {
                let classes = Vec::from_iter(names.iter().filter_map(|name| atoms.get(&*name.key).copied()));
                if guess.ends[end].as_ref().is_none_or(|guess| guess.classes != classes) {
                    habit.ends[end] = Some(End { classes, is_arbitrary: false });
                }
            }
        }
        habits
    }

    pub(crate) fn class(&self, class: Atom) -> &ClassHabit {
        const NONE: &ClassHabit = &ClassHabit { weight: None, rest: None };
        self.classes.get(class.index()).unwrap_or(NONE)
    }

    pub(crate) fn property(&self, property: Property) -> &PropertyHabit {
        &self.properties[property.index()]
    }

    pub(crate) fn write(&self, logic: &Logic, out: &mut DefaultRecipe) {
        let axioms = &logic.axioms;
        let label = |iri| Some(self.labels.name(iri)).filter(|name| *name != iri).unwrap_or_default();
        for class in axioms.atoms(Sort::Class) {
            if let ClassHabit { weight: Some(weight), rest } = self.class(class) {
                out.class(axioms.name(class), label(axioms.name(class)));
                out.set("weight", shown(*weight), rest.unwrap_or_default());
            }
        }
        for (habit, declaration) in self.properties.iter().zip(&axioms.properties) {
            let Some(weight) = habit.weight else { continue };
            out.property(&declaration.iri, label(&declaration.iri));
            out.set("weight", shown(weight), if habit.is_deprecated { DEPRECATED } else { "" });
            out.set("plural", !habit.is_single, "");
            if habit.is_tree {
                out.set("tree", true, "");
            }
            for (key, end) in ["from", "to"].into_iter().zip(&habit.ends) {
                let Some(End { classes, is_arbitrary }) = end else { continue };
                let classes = out.classes(classes.iter().map(|&class| axioms.name(class)));
                out.set(key, classes, if *is_arbitrary { "the ontology gives no hint" } else { "" });
            }
        }
    }
}
