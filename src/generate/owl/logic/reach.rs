//! What a fact could bear on, judged from the rules alone and so without a model.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Logic;
use crate::generate::owl::axioms::{Atom, Concept, Form, OpaqueRule, Part, Role, Variable};

impl Logic {
    /// These individuals, and all that any model of their facts could say something of. None if that is everything.
    pub(crate) fn individuals_reached(&self, individuals: &[Atom]) -> Option<FxHashSet<Atom>> {
        let groups = self.axioms.facts.groups();
        let mut group_of = FxHashMap::default();
        for (place, (members, _)) in groups.iter().enumerate() {
            group_of.extend(members.iter().map(|&member| (member, place)));
        }
        let (mut reached, mut seen, mut seen_groups) =
            (FxHashSet::default(), FxHashSet::default(), FxHashSet::default());
        let mut pending: Vec<Concept> = individuals.iter().map(|&atom| self.concepts.of(atom)).collect();
        pending.extend(&self.global);
        let ends = |role: Role| [self.domain(role), self.domain(role.inverse())].concat();
        while let Some(concept) = pending.pop() {
            if !seen.insert(concept) {
                continue;
            }
            match *self.concepts.form(concept) {
                Form::Atom(atom) => {
                    pending.extend(&self.atom(atom).implies);
                    reached.extend(self.axioms.is_individual(atom).then_some(atom));
                    if let Some(&place) = group_of.get(&atom).filter(|&&place| seen_groups.insert(place)) {
                        let (members, facts) = &groups[place];
                        pending.extend(members.iter().map(|&member| self.concepts.of(member)));
                        pending.extend(facts.memberships.iter().map(|fact| fact.1));
                        pending.extend(facts.edges.iter().flat_map(|fact| ends(fact.1)));
                        pending.extend(facts.values.iter().flat_map(|fact| ends(fact.1.role())));
                    }
                }
                Form::And(ref members) | Form::Or(ref members) => pending.extend(members.iter()),
                Form::AtLeast(_, role, filler) => pending.extend(ends(role).into_iter().chain([filler])),
                _ if self.bounds_everything(concept) => return None,
                Form::AtMost(0, _, filler) => pending.push(!filler),
                Form::AtMost(_, _, filler) => pending.extend([filler, !filler]),
                Form::Loop(role) => pending.extend(ends(role)),
                Form::DataAtLeast(_, property, _) => pending.extend(ends(property.role())),
                _ => {}
            }
        }
        Some(reached)
    }

    /// The rules whose conclusions could lead to a clash, or set off another such rule.
    pub(crate) fn harmful_rules(&self) -> Vec<usize> {
        let rules = &self.axioms.opaque_rules;
        let mut watched = self.atoms_that_can_clash();
        let mut feeds_rule = Vec::new();
        for premise in rules.iter().flat_map(|rule| &rule.body) {
            match *premise {
                Part::Member(_, class) => _ = watched.insert(class),
                Part::Edge(_, role, _) => feeds_rule.push(role),
            }
        }
        let feeds_rule = self.roles.feeders(feeds_rule);
        (0..rules.len()).filter(|&rule| !self.is_harmless(&rules[rule], &watched, &feeds_rule)).collect()
    }

    fn is_harmless(&self, rule: &OpaqueRule, watched: &FxHashSet<Concept>, feeds_rule: &[bool]) -> bool {
        let Some(head) = &rule.head else { return false };
        let is_inert = |role: Role| {
            let facts = &self.roles[role];
            let is_restricted = facts.supers.iter().any(|above| self.restricted[above.property().index()]);
            let has_range = self.data_ranges(role.property()).next().is_some();
            let is_constrained = facts.irreflexive || !facts.excluded.is_empty() || !facts.uses.is_empty();
            !(is_restricted || has_range || is_constrained || feeds_rule[role.index()])
        };
        let is_safe = |variable| {
            let known = self.implied(&rule.body, variable);
            self.implied(head, variable).into_iter().all(|concept| match *self.concepts.form(concept) {
                Form::And(_) | Form::Thing => true,
                // A maximum counts the new edge, though it held before.
                Form::AtMost(1.., ..) | Form::DataAtMost(..) => false,
                _ if known.contains(&concept) => true,
                Form::Atom(atom) => !self.axioms.is_individual(atom) && !watched.contains(&concept),
                _ => false,
            })
        };
        head.iter().all(|part| match *part {
            Part::Member(variable, _) => is_safe(variable),
            Part::Edge(from, role, to) => {
                is_inert(role) && is_inert(role.inverse()) && is_safe(from) && to.is_none_or(is_safe)
            }
        })
    }

    /// The concepts that some parts of a rule give a variable without any choice.
    fn implied(&self, parts: &[Part], variable: Variable) -> FxHashSet<Concept> {
        let mut pending = Vec::new();
        for &part in parts {
            match part {
                Part::Member(member, class) => pending.extend((member == variable).then_some(class)),
                Part::Edge(from, role, to) => {
                    pending.extend(self.domain(role).iter().filter(|_| from == variable));
                    pending.extend(self.domain(role.inverse()).iter().filter(|_| to == Some(variable)));
                }
            }
        }
        let mut implied = FxHashSet::default();
        while let Some(concept) = pending.pop() {
            match self.concepts.form(concept) {
                _ if !implied.insert(concept) => {}
                Form::Atom(atom) => pending.extend(&self.atom(*atom).implies),
                Form::And(members) => pending.extend(members.iter()),
                _ => {}
            }
        }
        implied
    }

    /// The atoms whose presence some rule forbids or counts, and perhaps more.
    fn atoms_that_can_clash(&self) -> FxHashSet<Concept> {
        let asserted = self.axioms.facts.memberships.iter().map(|fact| &fact.1);
        let implied = self.atoms.iter().flat_map(|rules| &rules.implies).chain(self.domains.iter().flatten());
        let mut atoms: FxHashSet<Concept> =
            implied.chain(&self.global).chain(asserted).map(|&it| !it).collect();
        for form in self.concepts.forms() {
            match form {
                Form::And(members) | Form::Or(members) => atoms.extend(members.iter().map(|&member| !member)),
                &Form::AtLeast(_, _, filler) => atoms.extend([filler, !filler]),
                &Form::Atom(atom) => {
                    let rules = self.atom(atom);
                    let is_disjoint = !rules.disjoint.is_empty() || !rules.groups.is_empty();
                    atoms.extend(is_disjoint.then(|| self.concepts.of(atom)));
                }
                _ => {}
            }
        }
        atoms.extend(&self.key_classes);
        atoms
    }
}
