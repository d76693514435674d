//! Asks whether a space holds a literal, or all of a class of literals of which only some facts are given.

use std::cmp::Ordering;

use oxrdf::Literal;

use super::datatype::Family;
use super::pattern::Pattern;
use super::space::{Bound, Rule, Space};
use super::value::{Point, Value};

/// What is known of some literals. Unless it gives their exact value, they are in no list.
#[derive(Clone, Copy)]
pub(super) struct Probe<'a> {
    pub family: Family,
    pub datatype: &'a str,
    pub language: &'a str,
    pub value: Option<&'a Value>,
    /// Whether they lie at `value`, or just to one side of it.
    pub nudge: Ordering,
    /// The least and the most characters.
    pub lengths: (u64, u64),
    /// The least and the most `=` at the end of Base64.
    pub padding: (u64, u64),
    pub matches: &'a [(&'a Pattern, bool)],
    pub literal: Option<&'a Literal>,
}

impl<'a> Probe<'a> {
    pub fn family(family: Family, datatype: &'a str) -> Self {
        Self {
            family,
            datatype,
            language: "",
            value: None,
            nudge: Ordering::Equal,
            lengths: (0, u64::MAX),
            padding: (0, 2),
            matches: &[],
            literal: None,
        }
    }

    pub fn literal(literal: &'a Literal, value: &'a Value) -> Self {
        let length = literal.value().chars().count() as u64;
        let language = match &value.point {
            Point::Marked(_, language) if value.family == Family::Tagged => language,
            _ => "",
        };
        let known = Self::family(value.family, literal.datatype().as_str());
        Self { language, value: Some(value), lengths: (length, length), literal: Some(literal), ..known }
    }

    fn exact_value(&self) -> Option<&Value> {
        self.value.filter(|_| self.nudge.is_eq())
    }

    fn meets(&self, bound: &Bound) -> Option<bool> {
        let order = self.value?.compare(&bound.value).map(|order| order.then(self.nudge));
        Some(order.is_some_and(|order| order == bound.side || (bound.inclusive && order.is_eq())))
    }

    fn octets(&self) -> (u64, u64) {
        let (min, max) = self.lengths;
        match (self.family, self.value.map(|value| &value.point)) {
            (Family::Base64, Some(Point::Text(text))) => {
                let octets = text.trim_end_matches('=').len() as u64 * 3 / 4;
                (octets, octets)
            }
            (Family::Base64, _) => (
                (min.div_ceil(4) * 3).saturating_sub(self.padding.1),
                (max / 4 * 3).saturating_sub(self.padding.0),
            ),
            _ => (min.div_ceil(2), max / 2),
        }
    }
}

impl Space {
    pub fn contains(&self, literal: &Literal) -> bool {
        self.holds(&Probe::literal(literal, &Value::of(literal))) == Some(true)
    }
    /// Whether all (true) or none (false) of the probe's literals are members, if the facts decide it.
    pub(super) fn holds(&self, probe: &Probe) -> Option<bool> {
        if self.0.all.has(probe.family) || !self.0.some.has(probe.family) {
            return Some(self.0.all.has(probe.family));
        }
        match &self.0.rule {
            Rule::Families(_) => Some(true),
            Rule::Typed(iri) => Some(iri == probe.datatype),
            Rule::Listed(list) => {
                let listed = probe.exact_value().is_some_and(|value| list.values.contains(value));
                match &list.terms {
                    Some(terms) if listed => Some(terms.contains(probe.literal?)),
                    _ => Some(listed),
                }
            }
            Rule::Bound(bound) => probe.meets(bound),
            Rule::Length(min, max) => within(probe.lengths, *min, *max),
            Rule::Octets(min, max) => within(probe.octets(), *min, *max),
            Rule::Pattern(pattern) => match probe.literal {
                Some(literal) => Some(pattern.is_match(literal.value())),
                None => {
                    probe.matches.iter().find(|(known, _)| known.as_str() == pattern.as_str()).map(|m| m.1)
                }
            },
            Rule::Language { tag, subtags } => {
                let rest = probe.language.strip_prefix(tag.as_str());
                Some(rest.is_some_and(|rest| rest.is_empty() || (*subtags && rest.starts_with('-'))))
            }
            Rule::Digits { total, fraction } => match (&probe.value?.point, probe.literal) {
                (Point::Real(number), Some(_)) => {
                    Some(number.total_digits() <= *total && number.fraction_digits() <= *fraction)
                }
                _ => None,
            },
            Rule::Unknown => None,
            Rule::And(parts) => combine(parts, probe, false),
            Rule::Or(parts) => combine(parts, probe, true),
            Rule::Not(inner) => inner.holds(probe).map(|holds| !holds),
        }
    }
}

/// One part that gives the `decisive` answer decides the matter; the other answer needs all parts.
fn combine(parts: &[Space], probe: &Probe, decisive: bool) -> Option<bool> {
    let mut answer = Some(!decisive);
    for part in parts {
        match part.holds(probe) {
            Some(holds) if holds == decisive => return Some(decisive),
            Some(_) => {}
            None => answer = None,
        }
    }
    answer
}

fn within((least, most): (u64, u64), min: u64, max: u64) -> Option<bool> {
    if most < min || max < least { Some(false) } else { (min <= least && most <= max).then_some(true) }
}

/// The rules of a space, by kind. A space cannot tell apart literals that none of them separates.
#[derive(Default)]
pub(super) struct Boundaries<'a> {
    pub bounds: Vec<&'a Bound>,
    pub listed: Vec<&'a (Literal, Value)>,
    /// Each pattern, and whether members meet it.
    pub patterns: Vec<(&'a Pattern, bool)>,
    pub typed: Vec<&'a str>,
    pub languages: Vec<&'a str>,
    /// The lengths at which an answer may change.
    cuts: Vec<u64>,
}

impl<'a> Boundaries<'a> {
    pub fn of(space: &'a Space) -> Self {
        let mut marks = Self { cuts: vec![0], ..Self::default() };
        for (rule, positive) in space.rules() {
            match rule {
                Rule::Bound(bound) => marks.bounds.push(bound),
                Rule::Listed(list) => marks.listed.extend(&list.members),
                Rule::Pattern(pattern) => marks.patterns.push((pattern, positive)),
                Rule::Typed(iri) if !marks.typed.contains(&iri.as_str()) => marks.typed.push(iri),
                Rule::Language { tag, .. } => marks.languages.push(tag),
                Rule::Length(min, max) => {
                    marks.cuts.extend([Some(*min), max.checked_add(1)].into_iter().flatten())
                }
                Rule::Octets(min, max) => {
                    for octets in [*min, max.saturating_add(1)].into_iter().filter(|&octets| octets < 1 << 32)
                    {
                        marks.cuts.extend([octets * 2, octets.div_ceil(3) * 4, octets.div_ceil(3) * 4 + 4]);
                    }
                }
                _ => {}
            }
        }
        marks.cuts.sort_unstable();
        marks.cuts.dedup();
        marks
    }

    /// Ranges of lengths, inclusive, that cover all lengths and within which no answer changes.
    pub fn bands(&self) -> impl Iterator<Item = (u64, u64)> {
        let ends = self.cuts[1..].iter().map(|cut| cut - 1).chain([u64::MAX]);
        self.cuts.iter().copied().zip(ends)
    }
}
