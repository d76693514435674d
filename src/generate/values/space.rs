//! The set of literals that a source allows for a property, built from datatypes, facets and lists with and,
//! or and not.

use std::cmp::Ordering;
use std::sync::{Arc, OnceLock};

use oxrdf::Literal;
use rustc_hash::FxHashSet;

use super::datatype::{Datatype, Families, Family};
use super::facet::Facet;
use super::pattern::Pattern;
use super::value::Value;

/// A set of literals. Cloning is cheap.
#[derive(Clone, Debug)]
pub(crate) struct Space(pub(super) Arc<Node>);

#[derive(Debug)]
pub(super) struct Node {
    pub rule: Rule,
    /// The families that may have values in the set.
    pub some: Families,
    /// The families that surely have all their values in it.
    pub all: Families,
    pub count: OnceLock<Option<u64>>,
}

#[derive(Debug)]
pub(super) enum Rule {
    /// Whole families, and the datatype that asked for them.
    Families(Option<String>),
    /// Literals that carry this datatype.
    Typed(String),
    Listed(List),
    Bound(Bound),
    /// The least and the most characters.
    Length(u64, u64),
    Octets(u64, u64),
    Pattern(Pattern),
    Language {
        tag: String,
        subtags: bool,
    },
    Digits {
        total: u64,
        fraction: u64,
    },
    /// It is not known of any literal whether it meets this.
    Unknown,
    And(Vec<Space>),
    Or(Vec<Space>),
    Not(Space),
}

#[derive(Debug)]
pub(super) struct List {
    pub members: Vec<(Literal, Value)>,
    pub values: FxHashSet<Value>,
    /// Present when a member must be spelt as listed.
    pub terms: Option<FxHashSet<Literal>>,
}

#[derive(Debug)]
pub(super) struct Bound {
    pub value: Value,
    /// The side of the bound on which members lie.
    pub side: Ordering,
    pub inclusive: bool,
    /// The datatype in which a facet stated it; none if it is the end of a datatype such as `xsd:int`.
    pub stated_as: Option<String>,
}

impl Space {
    fn new(rule: Rule, some: Families, all: Families) -> Self {
        Self(Arc::new(Node { rule, some, all, count: OnceLock::new() }))
    }

    fn part_of(some: impl Into<Families>, rule: Rule) -> Self {
        Self::new(rule, some.into(), Families::NONE)
    }

    /// All literals.
    pub fn any() -> Self {
        Self::new(Rule::Families(None), Families::ALL, Families::ALL)
    }

    /// A set of which nothing is known, so that no value is found either in it or outside it.
    pub fn unknown() -> Self {
        Self::part_of(Families::ALL, Rule::Unknown)
    }

    /// The literals whose values are in a datatype, as OWL reads it: `1` is an `xsd:int` and an
    /// `xsd:decimal`. A datatype that we do not know shares no value with any other.
    pub fn datatype(iri: &str) -> Self {
        let Datatype { families, min, max, .. } = Datatype::of(iri);
        if families == Family::Other.into() {
            return Self::part_of(families, Rule::Typed(iri.to_owned()));
        }
        let name = (families != Families::ALL).then(|| iri.to_owned());
        let ends = [(min, Ordering::Greater), (max, Ordering::Less)].into_iter().filter_map(|(end, side)| {
            let bound = Bound { value: Value::real(end?.into()), side, inclusive: true, stated_as: None };
            Some(Self::part_of(families, Rule::Bound(bound)))
        });
        ends.fold(Self::new(Rule::Families(name), families, families), |space, end| space.and(&end))
    }

    /// The well-formed literals that carry a datatype, as SHACL reads it.
    pub fn exact_datatype(iri: &str) -> Self {
        let well_formed = Datatype::of(iri).families & !Families::from(Family::IllFormed);
        Self::part_of(well_formed, Rule::Typed(iri.to_owned())).and(&Self::datatype(iri))
    }

    /// The literals that have the value of one of these, as `owl:oneOf`.
    pub fn one_of(literals: &[Literal]) -> Self {
        Self::listed(literals, None)
    }

    /// These literals and no other spelling of their values, as `sh:in`.
    pub fn one_of_terms(literals: &[Literal]) -> Self {
        Self::listed(literals, Some(literals.iter().cloned().collect()))
    }

    fn listed(literals: &[Literal], terms: Option<FxHashSet<Literal>>) -> Self {
        let members: Vec<_> = literals.iter().map(|literal| (literal.clone(), Value::of(literal))).collect();
        let some = members.iter().fold(Families::NONE, |some, (_, value)| some | value.family.into());
        let values = members.iter().map(|(_, value)| value.clone()).collect();
        Self::part_of(some, Rule::Listed(List { members, values, terms }))
    }

    /// The strings with exactly this language tag.
    pub fn language(tag: &str) -> Self {
        Self::part_of(Family::Tagged, Rule::Language { tag: tag.to_ascii_lowercase(), subtags: false })
    }

    /// The members that meet a condition.
    pub fn facet(&self, facet: Facet) -> Self {
        let bound = |literal: Literal, side, inclusive| {
            let (value, stated_as) = (Value::of(&literal), Some(literal.datatype().as_str().to_owned()));
            let some =
                if value.compare(&value).is_some() { value.family.comparable() } else { Families::NONE };
            Self::part_of(some, Rule::Bound(Bound { value, side, inclusive, stated_as }))
        };
        let length = |min, max| {
            let by_value = || self.rules().iter().all(|(rule, _)| !matches!(rule, Rule::Typed(_)));
            let octets = self.0.some.within(Families::BINARY) && by_value();
            Self::part_of(Families::ALL, if octets { Rule::Octets(min, max) } else { Rule::Length(min, max) })
        };
        let digits = |total, fraction| {
            Self::part_of(
                Families::from(Family::Integer) | Family::Decimal.into(),
                Rule::Digits { total, fraction },
            )
        };
        self.and(&match facet {
            Facet::MinInclusive(literal) => bound(literal, Ordering::Greater, true),
            Facet::MinExclusive(literal) => bound(literal, Ordering::Greater, false),
            Facet::MaxInclusive(literal) => bound(literal, Ordering::Less, true),
            Facet::MaxExclusive(literal) => bound(literal, Ordering::Less, false),
            Facet::Length(count) => length(count, count),
            Facet::MinLength(count) => length(count, u64::MAX),
            Facet::MaxLength(count) => length(0, count),
            Facet::Pattern(pattern) => Self::part_of(Families::ALL, Rule::Pattern(pattern)),
            Facet::LanguageRange(range) if range == "*" => {
                Self::datatype(crate::common::iri::rdf!("langString"))
            }
            Facet::LanguageRange(range) => Self::part_of(
                Family::Tagged,
                Rule::Language { tag: range.to_ascii_lowercase(), subtags: true },
            ),
            Facet::TotalDigits(count) => digits(count, u64::MAX),
            Facet::FractionDigits(count) => digits(u64::MAX, count),
        })
    }

    pub fn and(&self, other: &Self) -> Self {
        if self.0.all == Families::ALL || Arc::ptr_eq(&self.0, &other.0) {
            return other.clone();
        }
        let parts = [self, other].into_iter().flat_map(|space| match &space.0.rule {
            Rule::And(parts) => parts.as_slice(),
            _ => std::slice::from_ref(space),
        });
        Self::new(Rule::And(parts.cloned().collect()), self.0.some & other.0.some, self.0.all & other.0.all)
    }

    pub fn or(&self, other: &Self) -> Self {
        let parts = [self, other].into_iter().flat_map(|space| match &space.0.rule {
            Rule::Or(parts) => parts.as_slice(),
            _ => std::slice::from_ref(space),
        });
        Self::new(Rule::Or(parts.cloned().collect()), self.0.some | other.0.some, self.0.all | other.0.all)
    }

    /// All other literals.
    pub fn not(&self) -> Self {
        match &self.0.rule {
            Rule::Not(inner) => inner.clone(),
            _ => Self::new(Rule::Not(self.clone()), !self.0.all, !self.0.some),
        }
    }

    /// The members on whose patterns common validators agree with the standard. None if they have no cause to differ.
    pub fn undisputed(&self) -> Option<Self> {
        self.with_patterns(true, Pattern::undisputed)
    }

    /// The members that look like the addresses which its patterns were meant for. None if that says nothing new,
    /// or if the space lists members, all of which were meant.
    pub(super) fn as_meant(&self) -> Option<Self> {
        let lists = self.rules().iter().any(|&(rule, positive)| positive && matches!(rule, Rule::Listed(_)));
        let meant = self.with_patterns(true, |pattern, must_match| pattern.as_meant().filter(|_| must_match));
        // A narrower pattern could be wider in a corner of its syntax, so the space itself still has its say.
        meant.filter(|_| !lists).map(|meant| meant.and(self))
    }

    /// The space with some patterns replaced, each knowing whether members must match it. None if none is.
    fn with_patterns(
        &self,
        is_inside: bool,
        replace: fn(&Pattern, bool) -> Option<&Pattern>,
    ) -> Option<Self> {
        let rule = match &self.0.rule {
            Rule::Pattern(pattern) => Rule::Pattern(replace(pattern, is_inside)?.clone()),
            Rule::Not(inner) => Rule::Not(inner.with_patterns(!is_inside, replace)?),
            rule @ (Rule::And(parts) | Rule::Or(parts)) => {
                let changed: Vec<_> =
                    parts.iter().map(|part| part.with_patterns(is_inside, replace)).collect();
                changed.iter().find(|part| part.is_some())?;
                let parts = changed
                    .into_iter()
                    .zip(parts)
                    .map(|(new, old)| new.unwrap_or_else(|| old.clone()))
                    .collect();
                if matches!(rule, Rule::And(_)) { Rule::And(parts) } else { Rule::Or(parts) }
            }
            _ => return None,
        };
        Some(Self::new(rule, self.0.some, self.0.all))
    }

    /// Whether a member could be another spelling of this literal's value.
    pub fn may_respell(&self, literal: &Literal) -> bool {
        (self.0.some & Families::RESPELT).has(Value::of(literal).family)
    }

    /// The rules that are not made of others, each with whether members meet it (true) or avoid it.
    pub(super) fn rules(&self) -> Vec<(&Rule, bool)> {
        let (mut rules, mut seen, mut stack) = (Vec::new(), FxHashSet::default(), vec![(self, true)]);
        while let Some((space, positive)) = stack.pop() {
            if !seen.insert((Arc::as_ptr(&space.0), positive)) {
                continue;
            }
            match &space.0.rule {
                Rule::And(parts) | Rule::Or(parts) => {
                    stack.extend(parts.iter().rev().map(|part| (part, positive)))
                }
                Rule::Not(inner) => stack.push((inner, !positive)),
                rule => rules.push((rule, positive)),
            }
        }
        rules
    }

    /// Whether every member is in some list.
    pub(super) fn is_listed(&self) -> bool {
        match &self.0.rule {
            Rule::Listed(_) => true,
            Rule::And(parts) => parts.iter().any(Self::is_listed),
            Rule::Or(parts) => parts.iter().all(Self::is_listed),
            _ => self.0.some.is_empty(),
        }
    }
}
