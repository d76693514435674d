//! The formula of a shape, for conforming to it and for failing it.

use super::{Formula, FormulaId, Logic, Polarity, Preference};
use crate::generate::shacl::model::{
    Comparison, Constraint, PathId, Qualifier, Role, ShapeId, Target, TermId, Test,
};

/// How many shapes of a cycle a proof beneath a negation may pass: a node shape and its properties.
const FUEL: u8 = 2;
/// Validators stop at a depth of about 15 shapes. In a cycle larger than this, data could lead them there.
const DEEP_CYCLE: usize = 8;
/// The most ways of failing one constraint that are spelt out.
const WAYS: usize = 32;

impl Logic<'_> {
    pub(super) fn shape(&mut self, id: ShapeId, polarity: Polarity) -> FormulaId {
        let mut constraints: Vec<_> = self.model.shape(id).constraints.iter().collect();
        if !polarity.conforms {
            constraints.sort_by_key(|constraint| self.cost_of_failing(id, constraint, 3));
        }
        let mut parts: Vec<_> = constraints.into_iter().map(|c| self.constraint(id, c, polarity)).collect();
        if polarity.conforms {
            parts.push(self.optionals(id, polarity));
            self.and(parts)
        } else {
            self.first(parts)
        }
    }

    /// 0 if a node can fail a constraint by what it is, 1 by what it lacks, and 2 only by a value added for that.
    fn cost_of_failing(&self, id: ShapeId, constraint: &Constraint, depth: u32) -> u8 {
        let is_here = self.model.shape(id).path == PathId::HERE;
        match constraint {
            Constraint::Test(_) | Constraint::HasValue(_) if is_here => 0,
            Constraint::Class(_) if is_here => 1,
            Constraint::MinCount(1..) | Constraint::QualifiedMin(1.., _) | Constraint::HasValue(_) => 1,
            Constraint::Node(_) | Constraint::Property(_) | Constraint::And(_) if is_here && depth > 0 => {
                let costs = constraint.shapes().into_iter().flat_map(|inner| {
                    self.model
                        .shape(inner)
                        .constraints
                        .iter()
                        .map(move |it| self.cost_of_failing(inner, it, depth - 1))
                });
                costs.min().unwrap_or(2)
            }
            _ => 2,
        }
    }

    /// Conforming to `top` in all but one constraint, which is of `top` itself or of its property `source`.
    pub fn violation(&mut self, top: ShapeId, source: ShapeId, broken: usize) -> FormulaId {
        let mut parts = Vec::new();
        for id in crate::common::sorted([top, source]) {
            for (index, constraint) in self.model.shape(id).constraints.iter().enumerate() {
                if !matches!(constraint, Constraint::Property(property) if *property == source) {
                    let conforms = (id, index) != (source, broken);
                    parts.push(self.constraint(id, constraint, Polarity { conforms, fuel: None }));
                }
            }
        }
        self.and(parts)
    }

    /// The properties that a property shape makes worth having.
    fn optionals(&mut self, id: ShapeId, polarity: Polarity) -> FormulaId {
        let shape = self.model.shape(id);
        let deep = shape.cycle.is_some_and(|cycle| cycle.shapes > DEEP_CYCLE);
        let (mut wanted, mut compared) = (Vec::new(), Vec::new());
        for constraint in &shape.constraints {
            match constraint {
                Constraint::MaxCount(0) => return FormulaId::TRUE,
                Constraint::QualifiedMax(1.., qualifier) => {
                    wanted.push((shape.path, self.qualifier(id, qualifier, polarity)));
                }
                Constraint::Pair(Comparison::Equals, _) => {}
                Constraint::Pair(_, other) => compared.push((*other, FormulaId::TRUE)),
                _ => {}
            }
        }
        if wanted.is_empty() {
            wanted.push((shape.path, FormulaId::TRUE));
        }
        let mut parts = Vec::new();
        for (path, value) in wanted.into_iter().chain(compared) {
            for &(role, rest) in self.paths.steps(path).iter() {
                let value = self.at_least(1, rest, value);
                parts.push(self.formula(Formula::Optional { role, value, deep }));
                if !self.paths.may_stay(rest) {
                    let onward = self.formula(Formula::Onward(value));
                    parts.push(self.formula(Formula::Every(role, onward)));
                }
            }
        }
        if deep && shape.path != PathId::HERE {
            let shallow = self.formula(Formula::Shallow);
            parts.push(self.every(shape.path, shallow));
        }
        self.and(parts)
    }

    fn constraint(&mut self, id: ShapeId, constraint: &Constraint, polarity: Polarity) -> FormulaId {
        let path = self.model.shape(id).path;
        let (yes, no) = (Polarity { conforms: true, ..polarity }, Polarity { conforms: false, ..polarity });
        match (constraint, polarity.conforms) {
            (&Constraint::MinCount(count), true) => self.at_least(count, path, FormulaId::TRUE),
            (&Constraint::MinCount(0) | &Constraint::QualifiedMin(0, _), false) => FormulaId::FALSE,
            (&Constraint::MinCount(count), false) => self.at_most(count - 1, path, FormulaId::FALSE),
            (&Constraint::MaxCount(count), true) => self.at_most(count, path, FormulaId::FALSE),
            (&Constraint::MaxCount(count), false) => self.more_than(count, path, FormulaId::TRUE),
            (Constraint::QualifiedMin(count, qualifier), true) => {
                let value = self.qualifier(id, qualifier, yes);
                self.at_least(*count, path, value)
            }
            (Constraint::QualifiedMax(count, qualifier), false) => {
                let value = self.qualifier(id, qualifier, yes);
                self.more_than(*count, path, value)
            }
            (Constraint::QualifiedMin(count, qualifier), false)
            | (Constraint::QualifiedMax(count, qualifier), true) => {
                let exempt = self.qualifier(id, qualifier, no);
                self.at_most(count - u32::from(!polarity.conforms), path, exempt)
            }
            (&Constraint::HasValue(term), true) => {
                let value = self.is(term);
                self.at_least(1, path, value)
            }
            (&Constraint::HasValue(term), false) => {
                let other = self.test(Test::In(vec![term]), false);
                self.every(path, other)
            }
            (Constraint::UniqueLang, true) => {
                let parts = [self.formula(Formula::UniqueLang(path)), self.inside(path)];
                self.and(parts)
            }
            (Constraint::UniqueLang, false) => self.repeated_language(path),
            (&Constraint::Pair(comparison, other), true) => self.pair(comparison, path, other),
            (&Constraint::Pair(comparison, other), false) => self.failed_pair(comparison, path, other),
            (_, true) => {
                let value = self.value(id, constraint, polarity);
                self.every(path, value)
            }
            (_, false) => {
                let value = self.value(id, constraint, polarity);
                self.at_least(1, path, value)
            }
        }
    }

    fn more_than(&mut self, count: u32, path: PathId, value: FormulaId) -> FormulaId {
        if count < crate::generate::shacl::model::MAX_MIN_COUNT {
            self.at_least(count + 1, path, value)
        } else {
            FormulaId::FALSE
        }
    }

    /// What a constraint that judges values one by one asks of a value.
    fn value(&mut self, id: ShapeId, constraint: &Constraint, polarity: Polarity) -> FormulaId {
        let opposite = Polarity { conforms: !polarity.conforms, ..polarity };
        match constraint {
            Constraint::Test(test) => self.test(test.clone(), polarity.conforms),
            Constraint::Class(class) if polarity.conforms => self.formula(Formula::Class(*class)),
            Constraint::Class(class) => {
                let other = self.test(Test::In(self.with_subclasses(*class)), false);
                self.formula(Formula::Every(Role::TYPE, other))
            }
            Constraint::Closed(allowed) if polarity.conforms => {
                self.formula(Formula::Closed(allowed.clone()))
            }
            Constraint::Closed(allowed) => {
                let known = self.roles.iter().map(|role| role.predicate);
                let others = [TermId::COMMENT].into_iter().chain(known).filter(|p| !allowed.contains(p));
                let others: Vec<_> = others.take(WAYS).collect();
                let ways: Vec<_> =
                    others.into_iter().map(|predicate| self.has(Role::forward(predicate))).collect();
                self.first(ways)
            }
            Constraint::Not(shape) => self.reference(id, *shape, opposite),
            Constraint::Xone(shapes) => self.exactly_one(id, shapes, polarity),
            _ => {
                let parts: Vec<_> =
                    constraint.shapes().iter().map(|&s| self.reference(id, s, polarity)).collect();
                match (matches!(constraint, Constraint::Or(_)), polarity.conforms) {
                    (true, true) => self.or(parts),
                    (false, false) => self.first(parts),
                    _ => self.and(parts),
                }
            }
        }
    }

    /// Having some value of a role.
    pub fn has(&mut self, role: Role) -> FormulaId {
        let path = self.paths.step(role);
        self.at_least(1, path, FormulaId::TRUE)
    }

    fn exactly_one(&mut self, id: ShapeId, shapes: &[ShapeId], polarity: Polarity) -> FormulaId {
        let [yes, no] = [true, false].map(|conforms| {
            shapes
                .iter()
                .map(|&shape| self.reference(id, shape, Polarity { conforms, ..polarity }))
                .collect::<Vec<_>>()
        });
        let mut ways = Vec::new();
        if polarity.conforms {
            for (one, &chosen) in yes.iter().enumerate() {
                ways.push(self.and([&[chosen], &no[..one], &no[one + 1..]].concat()));
            }
        } else {
            ways.push(self.and(no));
            let pairs = (0..yes.len()).flat_map(|second| (0..second).map(move |first| (first, second)));
            ways.extend(pairs.take(WAYS).map(|(first, second)| self.and([yes[first], yes[second]])));
        }
        self.or(ways)
    }

    fn qualifier(&mut self, id: ShapeId, qualifier: &Qualifier, polarity: Polarity) -> FormulaId {
        let opposite = Polarity { conforms: !polarity.conforms, ..polarity };
        let mut parts = vec![self.reference(id, qualifier.shape, polarity)];
        parts.extend(qualifier.siblings.iter().map(|&sibling| self.reference(id, sibling, opposite)));
        if polarity.conforms { self.and(parts) } else { self.first(parts) }
    }

    fn repeated_language(&mut self, path: PathId) -> FormulaId {
        let mut ways = Vec::new();
        for language in self.languages.clone().into_iter().take(WAYS) {
            let value = self.formula(Formula::Language(language));
            ways.push(self.at_least(2, path, value));
        }
        self.first(ways)
    }

    fn failed_pair(&mut self, comparison: Comparison, left: PathId, right: PathId) -> FormulaId {
        let [some_left, some_right] = [left, right].map(|path| self.at_least(1, path, FormulaId::TRUE));
        let parts = match comparison {
            Comparison::Equals => {
                [self.or([some_left, some_right]), self.pair(Comparison::Disjoint, left, right)]
            }
            Comparison::Disjoint => [some_left, self.pair(Comparison::Equals, left, right)],
            Comparison::LessThan | Comparison::LessThanOrEquals => {
                let mut ways = vec![self.pair(Comparison::LessThan, right, left)];
                if comparison == Comparison::LessThan {
                    ways.push(self.pair(Comparison::LessThanOrEquals, right, left));
                }
                [self.and([some_left, some_right]), self.first(ways)]
            }
        };
        self.and(parts)
    }

    /// The formula by which shape `from` asks for shape `to`.
    fn reference(&mut self, from: ShapeId, to: ShapeId, polarity: Polarity) -> FormulaId {
        let shape = self.model.shape(to);
        let fuel = match polarity.fuel {
            _ if shape.cycle.is_none() => None,
            Some(fuel) if shape.cycle == self.model.shape(from).cycle => Some(fuel - 1),
            _ => (!polarity.conforms).then_some(FUEL),
        };
        let polarity = Polarity { fuel, ..polarity };
        if fuel == Some(0) {
            return FormulaId::FALSE;
        }
        let is_plain = shape.constraints.iter().all(|constraint| constraint.shapes().is_empty());
        if is_plain && shape.iri.is_none() && shape.targets.is_empty() {
            // An impossible shape keeps its name, for the message.
            let formula = self.shape(to, polarity);
            if formula != FormulaId::FALSE || !polarity.conforms {
                return formula;
            }
        }
        let formula = self.formula(Formula::Shape(to, polarity));
        match shape.targets.iter().find(|target| matches!(target, Target::Class(_))) {
            Some(&Target::Class(class)) if polarity.conforms => {
                let class = self.formula(Formula::Class(class));
                let typed = self.formula(Formula::Prefer(Preference::TargetTypes, class));
                self.and([formula, typed])
            }
            _ => formula,
        }
    }
}
