//! Guesses the classes at the ends of properties that have no domain or no range.

use rustc_hash::FxHashMap;

use super::{DEPRECATED, End, Habits};
use crate::common::iri::{local_name, owl, rdfs};
use crate::generate::names::Labels;
use crate::generate::owl::axioms::{Atom, Concept, DataRange, Form, Kind, Property, Role, Sort};
use crate::generate::owl::logic::Logic;
use crate::generate::owl::plan::name_key;
use crate::generate::values::words;
use crate::read::Document;

/// The classes that get a property of which nothing is known.
const FEW: usize = 3;
/// Properties that suit anything.
const GENERAL: [&str; 7] = ["label", "name", "title", "description", "comment", "identifier", "id"];

pub(super) struct Ends<'a> {
    logic: &'a Logic,
    labels: &'a Labels,
    /// For each role, the classes that the ontology mentions as having such an edge.
    mentions: Vec<Vec<Atom>>,
    /// For each role, whether the ontology says outright that anything may have such an edge.
    is_open: Vec<bool>,
    /// Classes by the words of their names.
    named: FxHashMap<Vec<String>, Atom>,
    /// The classes that are a small part of all.
    narrow: Vec<Atom>,
}

impl<'a> Ends<'a> {
    pub(super) fn new(
        document: &Document,
        logic: &'a Logic,
        habits: &'a Habits,
        descendants: &[usize],
    ) -> Self {
        let (axioms, labels) = (&logic.axioms, &habits.labels);
        let all =
            Vec::from_iter(axioms.atoms(Sort::Class).filter(|&it| habits.class(it).rest != Some(DEPRECATED)));
        let narrow = all.iter().copied().filter(|class| 3 * descendants[class.index()] < all.len());
        let mut ends = Self {
            mentions: vec![Vec::new(); 2 * axioms.properties.len()],
            is_open: vec![false; 2 * axioms.properties.len()],
            named: all.iter().map(|&class| (words(labels.name(axioms.name(class))), class)).collect(),
            narrow: narrow.filter(|_| all.len() > FEW).collect(),
            logic,
            labels,
        };
        for &class in &all {
            logic.atom(class).implies.iter().for_each(|&concept| ends.note_restriction(class, concept));
        }
        let classes: FxHashMap<&str, Atom> = all.iter().map(|&class| (axioms.name(class), class)).collect();
        let roles: FxHashMap<&str, Role> =
            axioms.all_properties().map(|it| (&*axioms.property(it).iri, it.role())).collect();
        for (end, stated) in [rdfs!("domain"), rdfs!("range")].into_iter().enumerate() {
            let tops = [owl!("Thing"), rdfs!("Resource")].into_iter().filter_map(|top| document.find(top));
            for role in tops
                .flat_map(|top| document.subjects(stated, top))
                .filter_map(|it| roles.get(document.iri(it)?))
            {
                ends.is_open[if end == 0 { *role } else { role.inverse() }.index()] = true;
            }
        }
        for hint in document.ids().map_while(|id| document.iri(id)) {
            let Some(end) = ["domainIncludes", "rangeIncludes"].iter().position(|&it| it == local_name(hint))
            else {
                continue;
            };
            for (property, class) in document.pairs(hint) {
                let (role, class) = (
                    document.iri(property).and_then(|it| roles.get(it)),
                    document.iri(class).and_then(|it| classes.get(it)),
                );
                if let Some((&role, &class)) = role.zip(class) {
                    ends.mentions[if end == 0 { role } else { role.inverse() }.index()].push(class);
                }
            }
        }
        ends
    }

    fn note_restriction(&mut self, class: Atom, concept: Concept) {
        let concepts = &self.logic.concepts;
        let (role, filler) = match *concepts.form(concept) {
            Form::And(ref parts) | Form::Or(ref parts) => {
                let is_flat = |part: &&Concept| !matches!(concepts.form(**part), Form::And(_) | Form::Or(_));
                return parts.iter().filter(is_flat).for_each(|&part| self.note_restriction(class, part));
            }
            Form::AtMost(0, _, Concept::THING) | Form::DataAtMost(0, _, DataRange::ANY) => return,
            // Absorption turns a definition by `some` into an `only` on its filler, whose filler has no name.
            Form::AtMost(0, _, filler)
                if concepts.as_atom(!filler).is_some_and(|it| self.logic.axioms.sort(it).is_none()) =>
            {
                return;
            }
            Form::AtMost(0, role, filler) => (role, !filler),
            Form::AtLeast(_, role, filler) | Form::AtMost(_, role, filler) => (role, filler),
            Form::DataAtLeast(_, property, _) | Form::DataAtMost(_, property, _) => {
                (property.role(), Concept::THING)
            }
            _ => return,
        };
        self.mentions[role.index()].push(class);
        let fillers = if let Form::Or(parts) = concepts.form(filler) {
            parts.to_vec()
        } else {
            concepts.conjuncts(filler)
        };
        let atoms = fillers.into_iter().filter_map(|filler| concepts.as_atom(filler));
        self.mentions[role.inverse().index()]
            .extend(atoms.filter(|&it| self.logic.axioms.sort(it) == Some(Sort::Class)));
    }

    pub(super) fn of(&self, property: Property, is_tree: bool) -> [Option<End>; 2] {
        let (declaration, role) = (self.logic.axioms.property(property), property.role());
        let is_uniform = is_tree || !self.logic.roles[role].sources.is_empty();
        match declaration.kind {
            Kind::Annotation => [None, None],
            Kind::Data
                if GENERAL.contains(
                    &words(self.labels.name(&declaration.iri)).concat().trim_start_matches("has"),
                ) =>
            {
                [None, None]
            }
            Kind::Data => [self.end(role, false), None],
            Kind::Object => [role, role.inverse()].map(|role| self.end(role, is_uniform)),
        }
    }

    /// The classes of those that have a `role` edge. With `is_uniform`, both ends of the role are alike.
    fn end(&self, role: Role, is_uniform: bool) -> Option<End> {
        let Self { logic, .. } = self;
        let is_limit = |concept: &Concept| {
            matches!(logic.concepts.form(*concept), Form::AtMost(..) | Form::DataAtMost(..))
        };
        if !logic.domain(role).iter().all(is_limit) || logic.roles[role].reflexive {
            return None;
        }
        let same = Vec::from_iter(
            logic.roles[role].supers.iter().copied().filter(|&it| logic.roles.implies(it, role)),
        );
        let name = |role: Role| words(self.labels.name(&logic.axioms.property(role.property()).iri));
        let mut classes = Vec::from_iter(same.iter().flat_map(|it| &self.mentions[it.index()]).copied());
        if classes.is_empty() {
            // `hasPublisher` leads to a Publisher, and `bookTitle` belongs to a Book.
            classes.extend(same.iter().filter_map(|&role| {
                let (words, is_object) = (name(role), role.is_inverse());
                let parts = (1..=words.len())
                    .rev()
                    .map(|len| if is_object { &words[words.len() - len..] } else { &words[..len] });
                parts
                    .filter(|part| is_object || part.len() < words.len())
                    .find_map(|part| self.named.get(part).copied())
            }));
        }
        let is_arbitrary = classes.is_empty();
        if is_arbitrary && logic.roles[role].supers.iter().any(|above| self.is_open[above.index()]) {
            return None;
        }
        if is_arbitrary && !self.narrow.is_empty() {
            let first = *same.first()?;
            if is_uniform && !logic.domain(role.inverse()).iter().all(is_limit) {
                classes
                    .extend(logic.domain(role.inverse()).iter().filter_map(|&it| logic.concepts.as_atom(it)));
                classes.retain(|&it| logic.axioms.sort(it) == Some(Sort::Class));
            }
            classes.extend(self.mentions[role.inverse().index()].iter().filter(|_| is_uniform));
            let key = name_key(
                u64::from(first.is_inverse() && !is_uniform),
                &logic.axioms.property(first.property()).iri,
            );
            let picks = if classes.is_empty() { FEW.min(self.narrow.len().div_ceil(FEW)) } else { 0 };
            classes.extend(
                (0..picks as u64)
                    .map(|pick| self.narrow[(shards::hash(key, pick) % self.narrow.len() as u64) as usize]),
            );
        }
        classes.sort_unstable();
        classes.dedup();
        (!classes.is_empty()).then_some(End { classes, is_arbitrary })
    }
}
