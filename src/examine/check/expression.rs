//! Class expressions, reduced to a few forms and their negations. Equal expressions are one.

use std::ops::Not;

use rustc_hash::FxHashMap;

use super::data_range::{DataRange, is_data_range};
use super::roles::Role;
use crate::common::iri::{owl, rdfs};
use crate::read::{Document, Id};

/// A deeper expression is left unread.
const MAX_NESTING: usize = 200;

/// An [`Expression`] or its complement.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Class {
    index: usize,
    pub(super) negated: bool,
}

impl Class {
    pub(super) const THING: Self = Self { index: 0, negated: false };
}

impl Not for Class {
    type Output = Self;

    fn not(self) -> Self {
        Self { negated: !self.negated, ..self }
    }
}

/// A union is the complement of an intersection, and `only` and `max` are complements of `AtLeast`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Expression {
    /// As a filler, it takes in literals too.
    Thing,
    Named(Id),
    /// Malformed or past a limit. It acts as a class about which nothing else is said.
    Unread(Id),
    And(Vec<Class>),
    OneOf(Vec<Id>),
    /// The count is above zero.
    AtLeast(u64, Role, Class),
    HasSelf(Role),
    /// A data range, or one literal. Its complement is the other literals.
    Data(Id),
}

pub(super) struct Expressions<'a> {
    document: &'a Document,
    /// Each with its depth.
    all: Vec<(Expression, usize)>,
    indices: FxHashMap<Expression, usize>,
    read: FxHashMap<Id, Class>,
    ranges: FxHashMap<Id, DataRange<'a>>,
}

/// The predicates that make an expression of their subject.
pub(super) const CONSTRUCTORS: [&str; 5] =
    [owl!("intersectionOf"), owl!("unionOf"), owl!("complementOf"), owl!("oneOf"), owl!("onProperty")];

impl<'a> Expressions<'a> {
    pub(super) fn new(document: &'a Document) -> Self {
        let (indices, read, ranges) = Default::default();
        let mut expressions = Self { document, all: Vec::new(), indices, read, ranges };
        expressions.add(Expression::Thing);
        expressions
    }

    pub(super) fn get(&self, class: Class) -> &Expression {
        &self.all[class.index].0
    }

    pub(super) fn find(&self, expression: &Expression) -> Option<Class> {
        self.indices.get(expression).map(|&index| Class { index, negated: false })
    }

    /// The range of an [`Expression::Data`].
    pub(super) fn range(&self, id: Id) -> &DataRange<'a> {
        &self.ranges[&id]
    }

    pub(super) fn is_data(&self, class: Class) -> bool {
        matches!(self.get(class), Expression::Data(_))
    }

    pub(super) fn add(&mut self, expression: Expression) -> Class {
        self.find(&expression).unwrap_or_else(|| {
            let depth = match &expression {
                Expression::And(parts) => {
                    parts.iter().map(|part| self.all[part.index].1 + 1).max().unwrap_or(0)
                }
                Expression::AtLeast(_, _, filler) => self.all[filler.index].1 + 1,
                _ => 0,
            };
            self.indices.insert(expression.clone(), self.all.len());
            self.all.push((expression, depth));
            Class { index: self.all.len() - 1, negated: false }
        })
    }

    pub(super) fn and(&mut self, mut parts: Vec<Class>) -> Class {
        parts.retain(|&part| part != Class::THING);
        parts.sort_unstable();
        parts.dedup();
        match parts[..] {
            [] => Class::THING,
            [only] => only,
            _ => self.add(Expression::And(parts)),
        }
    }

    pub(super) fn or(&mut self, parts: &[Class]) -> Class {
        !self.and(parts.iter().map(|&part| !part).collect())
    }

    pub(super) fn at_least(&mut self, count: u64, role: Role, filler: Class) -> Class {
        match count {
            0 => Class::THING,
            _ if filler == !Class::THING => filler,
            _ => self.add(Expression::AtLeast(count, role, filler)),
        }
    }

    /// The class of one individual, or the range of one literal.
    pub(super) fn only(&mut self, value: Id) -> Class {
        match self.document.literal(value) {
            Some(_) => self.class(value),
            None => self.add(Expression::OneOf(vec![value])),
        }
    }

    /// The class or data range that a term stands for.
    pub(super) fn class(&mut self, id: Id) -> Class {
        self.nested(id, 0)
    }

    /// What a named class is defined as by carrying a constructor itself, as in OWL 1.
    pub(super) fn definition(&mut self, id: Id, constructor: &str, operand: Id) -> Class {
        self.construct(id, constructor, operand, 0).unwrap_or_else(|| self.add(Expression::Unread(id)))
    }

    fn nested(&mut self, id: Id, depth: usize) -> Class {
        if let Some(&class) = self.read.get(&id) {
            return class;
        }
        let document = self.document;
        let class = match document.iri(id) {
            Some(owl!("Thing") | rdfs!("Resource") | rdfs!("Literal")) => Class::THING,
            Some(owl!("Nothing")) => !Class::THING,
            _ if is_data_range(document, id) => {
                self.ranges.insert(id, DataRange::read(document, id));
                self.add(Expression::Data(id))
            }
            Some(_) => self.add(Expression::Named(id)),
            None => {
                // This is what the expression finds if it contains itself.
                let unread = self.add(Expression::Unread(id));
                self.read.insert(id, unread);
                let mut constructors =
                    CONSTRUCTORS.iter().flat_map(|&c| document.objects(id, c).map(move |o| (c, o)));
                match (constructors.next(), constructors.next()) {
                    (Some((constructor, operand)), None) if depth < MAX_NESTING => self
                        .construct(id, constructor, operand, depth + 1)
                        .filter(|class| self.all[class.index].1 <= MAX_NESTING)
                        .unwrap_or(unread),
                    _ => unread,
                }
            }
        };
        self.read.insert(id, class);
        class
    }

    fn construct(&mut self, id: Id, constructor: &str, operand: Id, depth: usize) -> Option<Class> {
        let document = self.document;
        let mut classes = |ids: Vec<Id>| {
            let classes: Vec<Class> = ids.into_iter().map(|id| self.nested(id, depth)).collect();
            classes.iter().all(|&class| !self.is_data(class)).then_some(classes)
        };
        match constructor {
            owl!("intersectionOf") => classes(document.list(operand).ok()?).map(|parts| self.and(parts)),
            owl!("unionOf") => classes(document.list(operand).ok()?).map(|parts| self.or(&parts)),
            owl!("complementOf") => classes(vec![operand]).map(|inner| !inner[0]),
            owl!("oneOf") => Some(self.add(Expression::OneOf(document.list(operand).ok()?))),
            _ => self.restriction(id, Role::of(operand), depth),
        }
    }

    fn restriction(&mut self, id: Id, role: Role, depth: usize) -> Option<Class> {
        let document = self.document;
        let mut conditions = document.about(id).filter_map(|(predicate, operand)| {
            let name = document.iri(predicate)?.strip_prefix(owl!(""))?;
            (!name.starts_with("on") && is_part_of_expression(name)).then_some((name, operand))
        });
        let (Some((name, operand)), None) = (conditions.next(), conditions.next()) else { return None };
        let text = || Some(document.literal(operand)?.value().trim());
        let filler = match name {
            "someValuesFrom" | "allValuesFrom" => self.nested(operand, depth),
            "hasValue" => self.only(operand),
            "hasSelf" => return matches!(text()?, "true" | "1").then(|| self.add(Expression::HasSelf(role))),
            _ => match [owl!("onClass"), owl!("onDataRange")].iter().find_map(|p| document.object(id, p)) {
                Some(filler) => self.nested(filler, depth),
                None if name.contains("ualified") => return None,
                None => Class::THING,
            },
        };
        Some(match name {
            "someValuesFrom" | "hasValue" => self.at_least(1, role, filler),
            "allValuesFrom" => !self.at_least(1, role, !filler),
            _ => {
                let count: u64 = text()?.parse().ok()?;
                let least = if name.starts_with("max") { 0 } else { count };
                let mut bounds = vec![self.at_least(least, role, filler)];
                if !name.starts_with("min") {
                    bounds.push(!self.at_least(count.checked_add(1)?, role, filler));
                }
                self.and(bounds)
            }
        })
    }
}

/// Whether the OWL term of this local name belongs inside a restriction.
pub(super) fn is_part_of_expression(name: &str) -> bool {
    matches!(
        name,
        "onProperty"
            | "onClass"
            | "onDataRange"
            | "someValuesFrom"
            | "allValuesFrom"
            | "hasValue"
            | "hasSelf"
            | "cardinality"
            | "minCardinality"
            | "maxCardinality"
            | "qualifiedCardinality"
            | "minQualifiedCardinality"
            | "maxQualifiedCardinality"
    )
}
