//! Turns each subclass axiom into a rule that fires when a node gains a class or an edge.
//!
//! Read literally, `A ⊑ B` says of every node "not A, or B", which is a choice to search at every node. As
//! the rule "whoever gains A gains B" it costs nothing at nodes without A. Reasoners call this absorption.

use super::Logic;
use crate::generate::owl::axioms::{Concept, DataRange, Form};

impl Logic {
    /// Makes every `sub` a `class`.
    pub(super) fn absorb(&mut self, sub: Concept, class: Concept) {
        if class == Concept::THING || sub == class {
            return;
        }
        match self.concepts.form(sub).clone() {
            Form::Nothing => {}
            Form::Atom(_) => {
                let classes = self.concepts.conjuncts(class);
                self.rules(sub).implies.extend(classes);
            }
            Form::Or(members) => members.iter().for_each(|&member| self.absorb(member, class)),
            Form::AtLeast(1, role, Concept::THING) => self.domains[role.index()].push(class),
            Form::DataAtLeast(1, property, DataRange::ANY) => {
                self.domains[property.role().index()].push(class)
            }
            Form::AtLeast(1, role, filler) if let Some(trigger) = self.trigger(filler) => {
                let backwards = self.concepts.all(role.inverse(), class);
                self.absorb(trigger, backwards);
            }
            _ => self.absorb_conjunction(sub, class),
        }
    }

    fn absorb_conjunction(&mut self, sub: Concept, class: Concept) {
        let (mut triggers, mut rest) = (Vec::new(), vec![class]);
        for conjunct in self.concepts.conjuncts(sub) {
            let weaker = self.weaker(conjunct);
            triggers.extend(weaker.and_then(|weaker| self.trigger(weaker)));
            rest.extend((weaker != Some(conjunct)).then_some(!conjunct));
        }
        let Some((&first, others)) = triggers.split_first() else {
            let rule = self.concepts.or(rest);
            return self.absorb_global(rule);
        };
        let rule = self.concepts.or(others.iter().map(|&trigger| !trigger).chain(rest));
        self.absorb(first, rule);
    }

    /// A rule for everything may still hide a trigger: "not A, or B" is a rule on A.
    fn absorb_global(&mut self, rule: Concept) {
        for rule in self.concepts.conjuncts(rule) {
            let premises = self.concepts.conjuncts(!rule);
            if premises.into_iter().any(|premise| self.weaker(premise).is_some()) {
                self.absorb_conjunction(!rule, Concept::NOTHING);
            } else if let Form::AtMost(0, role, outside) = *self.concepts.form(rule)
                && self.roles[role].universal
            {
                self.absorb(outside, Concept::NOTHING);
            } else {
                self.global.push(rule);
            }
        }
    }

    /// A concept with a trigger that holds wherever `concept` does: itself, if it has one.
    fn weaker(&mut self, concept: Concept) -> Option<Concept> {
        if self.trigger(concept).is_some() {
            return Some(concept);
        }
        match *self.concepts.form(concept) {
            Form::AtLeast(_, role, filler) => {
                let filler = if self.trigger(filler).is_some() { filler } else { Concept::THING };
                Some(self.concepts.at_least(1, role, filler))
            }
            Form::Loop(role) => Some(self.concepts.at_least(1, role, Concept::THING)),
            Form::DataAtLeast(_, property, _) => {
                Some(self.concepts.data_at_least(1, property, DataRange::ANY))
            }
            _ => None,
        }
    }

    /// An atom that rules give to every member of `concept`, with no rule that holds of everything.
    fn trigger(&mut self, concept: Concept) -> Option<Concept> {
        if let Some(&known) = self.triggers.get(&concept) {
            return known;
        }
        let has_trigger = match self.concepts.form(concept).clone() {
            Form::Atom(_) => return Some(concept),
            Form::And(members) => members.iter().any(|&member| self.weaker(member).is_some()),
            Form::Or(members) => members.iter().all(|&member| self.weaker(member).is_some()),
            Form::AtLeast(1, _, filler) => filler == Concept::THING || self.trigger(filler).is_some(),
            Form::DataAtLeast(1, _, DataRange::ANY) => true,
            _ => false,
        };
        let trigger = has_trigger.then(|| self.helper());
        self.triggers.insert(concept, trigger);
        if let Some(trigger) = trigger {
            self.absorb(concept, trigger);
        }
        trigger
    }

    pub(super) fn absorb_disjoint(&mut self, group: usize, members: &[Concept]) {
        let mut atoms: Vec<Concept> = members.iter().map(|&member| self.stand_in(member)).collect();
        atoms.sort_unstable();
        for twice in atoms.windows(2).filter(|pair| pair[0] == pair[1]) {
            self.absorb(twice[0], Concept::NOTHING);
        }
        if let [a, b] = atoms[..] {
            for (one, other) in [(a, b), (b, a)] {
                let other = self.concepts.as_atom(other);
                self.rules(one).disjoint.extend(other);
            }
        } else {
            atoms.into_iter().for_each(|atom| self.rules(atom).groups.push(group));
        }
    }

    /// An atom that every member of `concept` gets.
    pub(super) fn stand_in(&mut self, concept: Concept) -> Concept {
        self.trigger(concept).unwrap_or_else(|| {
            let helper = self.helper();
            self.absorb(concept, helper);
            helper
        })
    }
}
