//! From axioms to rules.
//!
//! A class has two concepts. The `known` one collects the nodes that are shown to be in it, by rules that
//! go from the parts of its expression to the whole. The `must` one, which belongs to an axiom, takes the
//! nodes that the axiom puts in it, by rules that go from the whole to the parts and end in clashes.

use rustc_hash::{FxHashMap, FxHashSet};

use super::axioms::{AxiomId, Ontology, Statement};
use super::expression::{Class, Expression};
use super::kinds::{ClashKind, Gap};
use super::roles::{Automaton, Role};
use super::rules::{Body, Concept, Condition, Link, Program, Rule, Sort};
use super::terms::{Node, Terms};
use crate::common::iri::owl;
use crate::read::Id;

/// In a union of up to this many, a node that is outside all but one alternative is put in that one.
const MAX_ELIMINATION: usize = 8;

pub(super) fn translate(ontology: &Ontology<'_>, terms: &Terms<'_>, unique_names: bool) -> Program {
    let statements = ontology.axioms.iter().flat_map(|axiom| &axiom.statements);
    let functional =
        statements.filter_map(|s| if let Statement::Functional(role) = s { Some(*role) } else { None });
    let mut translator = Translator {
        ontology,
        terms,
        unique_names,
        functional: functional.collect(),
        program: Program { sorts: vec![Sort::Individual], ..Program::default() },
        known: FxHashMap::default(),
        axiom: AxiomId(0),
        must: FxHashMap::default(),
        gap: None,
    };
    for (index, axiom) in ontology.axioms.iter().enumerate() {
        (translator.axiom, translator.must) = (AxiomId(index), FxHashMap::default());
        axiom.statements.iter().for_each(|statement| translator.statement(statement));
        translator.program.gaps.extend(translator.gap.take().map(|gap| (AxiomId(index), gap)));
    }
    translator.program.clashes.sort_unstable();
    translator.program.prune();
    translator.program
}

struct Translator<'a> {
    ontology: &'a Ontology<'a>,
    terms: &'a Terms<'a>,
    unique_names: bool,
    functional: FxHashSet<Role>,
    program: Program,
    /// Each with the reason why it may miss members.
    known: FxHashMap<Class, (Concept, Option<Gap>)>,
    /// The axiom at hand, its concepts, and the first reason why its rules are incomplete.
    axiom: AxiomId,
    must: FxHashMap<Class, Concept>,
    gap: Option<Gap>,
}

impl Translator<'_> {
    fn concept(&mut self, sort: Sort) -> Concept {
        self.program.sorts.push(sort);
        Concept(self.program.sorts.len() - 1)
    }

    fn concept_for(&mut self, class: Class) -> Concept {
        self.concept(if self.ontology.classes.is_data(class) { Sort::Literal } else { Sort::Individual })
    }

    fn rule(&mut self, body: Body, head: Concept) {
        if let Body::Values(_, condition) = &body {
            self.program.origins.insert(head, self.axiom);
            for role in condition.roles() {
                self.automaton(role);
            }
        }
        self.program.rules.push(Rule { body, head });
    }

    fn imply(&mut self, from: Concept, to: Concept) {
        self.rule(Body::All(vec![from]), to);
    }

    fn forbid(&mut self, body: Body, kind: ClashKind) {
        let own = self.program.clashes.iter().rev().take_while(|clash| clash.0 == self.axiom);
        let head = own.into_iter().find(|clash| clash.1 == kind).map(|clash| clash.2).unwrap_or_else(|| {
            let concept = self.concept(Sort::Any);
            self.program.clashes.push((self.axiom, kind, concept));
            concept
        });
        self.rule(body, head);
    }

    fn lack(&mut self, gap: Gap) {
        self.gap.get_or_insert(gap);
    }

    /// Adds rules that go beyond what is promised, so that their gaps are not the axiom's.
    fn beyond(&mut self, add: impl FnOnce(&mut Self)) {
        let gap = self.gap;
        add(self);
        self.gap = gap;
    }

    fn nodes(&self, ids: &[Id]) -> Vec<Node> {
        ids.iter().map(|&id| self.terms.node(id)).collect()
    }

    fn statement(&mut self, statement: &Statement) {
        let (condition, kind) = match *statement {
            Statement::SubClass(child, parent) => return self.subclass(child, parent),
            Statement::NegativeAssertion(individual, class) => {
                let both = vec![self.known(individual), self.known(!class)];
                return self.forbid(Body::All(both), ClashKind::NegativeAssertion);
            }
            Statement::Values(role, range) => {
                let values = self.must(range);
                return self.follow(None, role, values);
            }
            Statement::Key(class, ref roles) => {
                let members = self.known(class);
                return self
                    .forbid(Body::Values(Some(members), Condition::Key(roles.clone())), ClashKind::Key);
            }
            Statement::Different(_) => return,
            Statement::Unchecked(gap) => return self.lack(gap),
            Statement::Functional(role) => (
                Condition::Count { role, filler: None, count: 2, merges: true },
                if role.backwards { ClashKind::InverseFunctional } else { ClashKind::Functional },
            ),
            Statement::Irreflexive(role) => (Condition::Loop(role), ClashKind::Irreflexive),
            Statement::DisjointRoles(left, right) => (
                Condition::Overlap(left, right),
                if left == right.inverse() { ClashKind::Asymmetric } else { ClashKind::DisjointProperties },
            ),
        };
        self.forbid(Body::Values(None, condition), kind);
    }

    fn subclass(&mut self, child: Class, parent: Class) {
        if parent == Class::THING {
            return;
        }
        let (from, to) = (self.known(child), self.must(parent));
        self.imply(from, to);
        // What is outside the parent is outside the child. That is what rules out a union's alternatives.
        let classes = &self.ontology.classes;
        let children = match classes.get(child) {
            Expression::And(parts) if child.negated => parts.iter().map(|&part| !part).collect(),
            _ => vec![child],
        };
        for child in children.into_iter().filter(|&child| matches!(classes.get(child), Expression::Named(_)))
        {
            self.beyond(|this| {
                let (from, to) = (this.known(!parent), this.known(!child));
                this.imply(from, to);
            });
        }
    }

    /// Notes a gap if the role holds between nodes that its automaton does not join.
    fn automaton(&mut self, role: Role) -> Automaton {
        let automaton = self.ontology.roles.automaton(role);
        let iri = self.ontology.document.iri(role.property);
        if matches!(iri, Some(owl!("topObjectProperty") | owl!("topDataProperty"))) {
            self.lack(Gap::Vocabulary);
        } else if !automaton.is_exact {
            self.lack(Gap::Chains);
        }
        automaton
    }

    /// Puts the values that the members of `from` have for a role in `to`.
    fn follow(&mut self, from: Option<Concept>, role: Role, to: Concept) {
        let automaton = self.automaton(role);
        let mut states = vec![from, Some(to)];
        states.resize_with(automaton.states, || Some(self.concept(Sort::Any)));
        // A state that holds any node passes that on without a move, so it needs no concept.
        let mut pending: Vec<usize> = from.is_none().then_some(Automaton::START).into_iter().collect();
        while let Some(state) = pending.pop() {
            for &(_, _, next) in
                automaton.moves.iter().filter(|&&(at, role, _)| at == state && role.is_none())
            {
                pending.extend(states[next].take().map(|_| next));
            }
        }
        for (at, role, next) in automaton.moves {
            match (states[at], role, states[next]) {
                (from, Some(role), Some(head)) => self.rule(Body::Reached(from, role), head),
                (Some(from), None, Some(head)) => self.imply(from, head),
                _ => {}
            }
        }
    }

    /// The known members of a role's filler, or `None` for any node.
    fn filler(&mut self, role: Role, filler: Class) -> Option<Concept> {
        let known = (filler != Class::THING).then(|| self.known(filler))?;
        if let Expression::Data(range) = *self.ontology.classes.get(filler) {
            let values = self.concept(Sort::Literal);
            self.follow(None, role, values);
            self.rule(Body::InRange(values, range, !filler.negated), known);
        }
        Some(known)
    }

    fn known(&mut self, class: Class) -> Concept {
        let (concept, gap) = self.known.get(&class).copied().unwrap_or_else(|| {
            let outer = self.gap.take();
            let concept = if class == Class::THING { Concept::THING } else { self.concept_for(class) };
            self.recognise(class, concept);
            let entry = (concept, std::mem::replace(&mut self.gap, outer));
            self.known.insert(class, entry);
            entry
        });
        self.gap = self.gap.or(gap);
        concept
    }

    fn recognise(&mut self, class: Class, head: Concept) {
        let classes = &self.ontology.classes;
        match (classes.get(class), class.negated) {
            (Expression::Thing, _) => {}
            (&Expression::Named(id), false) => self.rule(Body::Typed(id), head),
            (Expression::Unread(_), _) => self.lack(Gap::Malformed),
            (&Expression::Data(range), _) if classes.range(range).is_known() => {}
            (Expression::Data(_), _) => self.lack(Gap::Datatype),
            (Expression::And(parts), false) => {
                let parts = parts.iter().map(|&part| self.known(part)).collect();
                self.rule(Body::All(parts), head);
            }
            (Expression::And(parts), true) => {
                for &part in parts {
                    let outside = self.known(!part);
                    self.imply(outside, head);
                }
            }
            (Expression::OneOf(members), false) => self.rule(Body::Among(self.nodes(members)), head),
            (Expression::OneOf(members), true) => {
                self.need_unique_names();
                self.rule(Body::NoneOf(Concept::THING, self.nodes(members)), head);
            }
            (&Expression::AtLeast(1, role, filler), false) => {
                let filler = self.filler(role, filler);
                self.follow(filler, role.inverse(), head);
            }
            (&Expression::AtLeast(count, role, filler), false) => {
                self.need_unique_names();
                let (filler, count) = (self.filler(role, filler), count.try_into().unwrap_or(usize::MAX));
                self.rule(Body::Values(None, Condition::Count { role, filler, count, merges: false }), head);
            }
            (&Expression::HasSelf(role), false) => self.rule(Body::Values(None, Condition::Loop(role)), head),
            (Expression::Named(_) | Expression::AtLeast(..) | Expression::HasSelf(_), true) => {
                self.lack(Gap::Absence)
            }
        }
    }

    fn need_unique_names(&mut self) {
        if !self.unique_names {
            self.lack(Gap::Equality);
        }
    }

    fn must(&mut self, class: Class) -> Concept {
        if matches!(self.ontology.classes.get(class), Expression::Named(_)) && !class.negated {
            return self.known(class);
        }
        self.must.get(&class).copied().unwrap_or_else(|| {
            let members = self.concept_for(class);
            self.must.insert(class, members);
            if class != Class::THING {
                self.beyond(|this| {
                    let known = this.known(class);
                    this.imply(members, known);
                });
            }
            self.impose(class, members);
            members
        })
    }

    fn impose(&mut self, class: Class, members: Concept) {
        let classes = &self.ontology.classes;
        match (classes.get(class), class.negated) {
            (Expression::Thing | Expression::Named(_), false) => {}
            (Expression::Thing, true) => self.forbid(Body::All(vec![members]), ClashKind::EmptyClass),
            (Expression::Unread(_), _) => self.lack(Gap::Malformed),
            (Expression::Named(_) | Expression::OneOf(_), true) => {
                let inside = self.known(!class);
                self.forbid(Body::All(vec![members, inside]), ClashKind::DisjointClasses);
            }
            (&Expression::Data(range), negated) => {
                self.known(class);
                self.forbid(Body::InRange(members, range, negated), ClashKind::Datatype);
            }
            (Expression::And(parts), false) => {
                for &part in parts {
                    let part = self.must(part);
                    self.imply(members, part);
                }
            }
            (Expression::And(parts), true) => self.union(parts, members),
            (Expression::OneOf(individuals), false) => {
                self.need_unique_names();
                self.forbid(Body::NoneOf(members, self.nodes(individuals)), ClashKind::Enumeration);
            }
            (&Expression::AtLeast(count, role, filler), false) => {
                self.existential(count, role, filler, members)
            }
            (&Expression::AtLeast(1, _, Class::THING), true) => {
                let with_value = self.known(!class);
                self.forbid(Body::All(vec![members, with_value]), ClashKind::Cardinality);
            }
            (&Expression::AtLeast(1, role, filler), true) => {
                let values = self.must(!filler);
                self.follow(Some(members), role, values);
            }
            (&Expression::AtLeast(count, role, filler), true) => {
                if count > 2 {
                    self.need_unique_names();
                }
                let (filler, count) = (self.filler(role, filler), count.try_into().unwrap_or(usize::MAX));
                let condition = Condition::Count { role, filler, count, merges: count == 2 };
                self.forbid(Body::Values(Some(members), condition), ClashKind::Cardinality);
            }
            (&Expression::HasSelf(role), false) => {
                self.program.links.push(Link { members, role, target: None })
            }
            (&Expression::HasSelf(role), true) => {
                self.forbid(Body::Values(Some(members), Condition::Loop(role)), ClashKind::Irreflexive);
            }
        }
    }

    /// The members are outside at least one of `parts`.
    fn union(&mut self, parts: &[Class], members: Concept) {
        let is_union = parts.iter().filter(|part| part.negated).count() > 1;
        if is_union {
            self.lack(Gap::Cases);
        }
        let mut all: Vec<Concept> = parts.iter().map(|&part| self.known(part)).collect();
        all.push(members);
        if parts.len() <= MAX_ELIMINATION {
            for (index, &part) in parts.iter().enumerate().filter(|(_, part)| part.negated) {
                let mut others = all.clone();
                others.remove(index);
                self.beyond(|this| {
                    let last = this.must(!part);
                    this.rule(Body::All(others), last);
                });
            }
        }
        self.forbid(Body::All(all), if is_union { ClashKind::Union } else { ClashKind::DisjointClasses });
    }

    /// No value is made up, but what would follow from any value does follow.
    fn existential(&mut self, count: u64, role: Role, filler: Class, members: Concept) {
        let Ontology { classes, roles, document, .. } = self.ontology;
        let target = match classes.get(filler) {
            Expression::OneOf(individuals) if individuals.len() == 1 => Some(individuals[0]),
            Expression::Data(id) => document.literal(*id).map(|_| *id),
            _ => None,
        };
        if let Some(target) = target.filter(|_| count == 1 && !filler.negated) {
            return self.program.links.push(Link { members, role, target: Some(self.terms.node(target)) });
        }
        self.lack(Gap::Existential);
        for wider in roles.above(role) {
            for weaker in
                [filler, Class::THING].map(|filler| classes.find(&Expression::AtLeast(1, wider, filler)))
            {
                if let Some(known) = weaker.map(|class| self.known(class)) {
                    self.imply(members, known);
                }
            }
            if self.functional.contains(&wider) {
                let only = self.must(filler);
                self.follow(Some(members), wider, only);
            }
        }
    }
}
