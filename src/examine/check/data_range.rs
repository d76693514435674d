//! Data ranges: datatypes, facets, enumerations and their Boolean combinations.

use std::cmp::Ordering;

use regex::Regex;

use super::pattern;
use super::value::{self, Meaning, Value};
use crate::common::iri::{owl, rdf, rdfs, xsd};
use crate::read::{Document, Id};

const MAX_NESTING: usize = 64;
/// Bounds the work on definitions that share their parts.
const MAX_PARTS: usize = 10_000;

pub(super) enum DataRange<'a> {
    Datatype(&'a str),
    /// Values, and whether they are all of the members.
    OneOf(rustc_hash::FxHashSet<Value<'a>>, bool),
    /// The orders against a bound that are allowed.
    Bound(Value<'a>, &'static [Ordering]),
    Length(usize, &'static [Ordering]),
    TotalDigits(usize),
    FractionDigits(usize),
    Pattern(Regex),
    Language(String),
    And(Vec<Self>),
    Not(Box<Self>),
    Unknown,
}

/// Whether a term stands for literals rather than for individuals.
pub(super) fn is_data_range(document: &Document, id: Id) -> bool {
    let mut pending = vec![id];
    for _ in 0..MAX_NESTING {
        let Some(id) = pending.pop() else { break };
        let is_declared = (document.objects(id, rdf!("type")))
            .any(|class| matches!(document.iri(class), Some(rdfs!("Datatype") | owl!("DataRange"))));
        if is_declared
            || document.literal(id).is_some()
            || document.iri(id).is_some_and(|iri| iri.starts_with(xsd!("")) || value::is_known(iri))
            || [owl!("onDatatype"), owl!("datatypeComplementOf")]
                .iter()
                .any(|p| document.object(id, p).is_some())
        {
            return true;
        }
        let lists = [owl!("oneOf"), owl!("unionOf"), owl!("intersectionOf")].map(|p| document.object(id, p));
        pending.extend(lists.into_iter().flatten().filter_map(|list| document.object(list, rdf!("first"))));
    }
    false
}

impl<'a> DataRange<'a> {
    /// A literal stands for the range of itself alone.
    pub(super) fn read(document: &'a Document, id: Id) -> Self {
        Reader { document, parts: 0 }.range(id, 0)
    }

    /// `None` if that cannot be told.
    pub(super) fn contains(&self, value: &Value<'_>) -> Option<bool> {
        match (self, value) {
            (Self::Datatype(datatype), _) => value.is_in(datatype),
            (Self::OneOf(values, is_all), _) => {
                Some(values.contains(value)).filter(|&found| found || *is_all)
            }
            (Self::Bound(bound, allowed), _) => Some(allowed.contains(&value.compare(bound)?)),
            (Self::Length(bound, allowed), _) => Some(allowed.contains(&value.length()?.cmp(bound))),
            (Self::TotalDigits(most), Value::Number(n)) => Some(n.whole.len() + n.fraction.len() <= *most),
            (Self::FractionDigits(most), Value::Number(n)) => Some(n.fraction.len() <= *most),
            (Self::Pattern(pattern), Value::Text(text, _) | Value::Uri(text)) => Some(pattern.is_match(text)),
            (Self::Language(_), Value::Text(_, None)) => Some(false),
            (Self::Language(range), Value::Text(_, Some(tag))) => {
                let (mut wanted, mut subtags) = (range.split('-'), tag.split('-'));
                let (language, first) = (wanted.next()?, subtags.next()?);
                Some(
                    (language == "*" || language == first)
                        && wanted.all(|w| w == "*" || subtags.any(|s| s == w)),
                )
            }
            (Self::And(parts), _) => {
                let mut answer = Some(true);
                for part in parts {
                    match part.contains(value) {
                        Some(false) => return Some(false),
                        Some(true) => {}
                        None => answer = None,
                    }
                }
                answer
            }
            (Self::Not(inner), _) => inner.contains(value).map(|inside| !inside),
            _ => None,
        }
    }

    /// Whether every part was understood.
    pub(super) fn is_known(&self) -> bool {
        match self {
            Self::And(parts) => parts.iter().all(Self::is_known),
            Self::Not(inner) => inner.is_known(),
            Self::OneOf(_, is_all) => *is_all,
            Self::Unknown => false,
            _ => true,
        }
    }

    fn negated(self) -> Self {
        Self::Not(Box::new(self))
    }
}

struct Reader<'a> {
    document: &'a Document,
    parts: usize,
}

impl<'a> Reader<'a> {
    fn range(&mut self, id: Id, depth: usize) -> DataRange<'a> {
        self.parts += 1;
        let is_within_limits = depth < MAX_NESTING && self.parts < MAX_PARTS;
        is_within_limits.then(|| self.try_range(id, depth + 1)).flatten().unwrap_or(DataRange::Unknown)
    }

    fn try_range(&mut self, id: Id, depth: usize) -> Option<DataRange<'a>> {
        let document = self.document;
        let list = |predicate| document.list(document.object(id, predicate)?).ok();
        if let Some(datatype) = document.iri(id).filter(|iri| value::is_known(iri)) {
            return Some(DataRange::Datatype(datatype));
        }
        if let Some(members) = document.literal(id).map(|_| vec![id]).or_else(|| list(owl!("oneOf"))) {
            let values: Vec<_> = members.iter().filter_map(|&member| self.value(member)).collect();
            let is_all = values.len() == members.len();
            return Some(DataRange::OneOf(values.into_iter().collect(), is_all));
        }
        if let Some(base) = document.object(id, owl!("onDatatype")) {
            let mut parts = vec![self.range(base, depth)];
            for (facet, bound) in
                list(owl!("withRestrictions"))?.into_iter().flat_map(|node| document.about(node))
            {
                let is_pattern = document.iri(facet) == Some(xsd!("pattern"));
                let takes_pattern = |datatype| {
                    [Value::Text("a", None), Value::Uri("a")]
                        .iter()
                        .any(|text| text.is_in(datatype) == Some(true))
                };
                let applies = !is_pattern
                    || document.iri(base).is_none_or(|iri| takes_pattern(iri) || !value::is_known(iri));
                parts.push(self.facet(facet, bound).filter(|_| applies).unwrap_or(DataRange::Unknown));
            }
            return Some(DataRange::And(parts));
        }
        if let Some(parts) = list(owl!("intersectionOf")) {
            return Some(DataRange::And(parts.into_iter().map(|part| self.range(part, depth)).collect()));
        }
        if let Some(parts) = list(owl!("unionOf")) {
            let outsides = parts.into_iter().map(|part| self.range(part, depth).negated());
            return Some(DataRange::And(outsides.collect()).negated());
        }
        if let Some(inner) = document.object(id, owl!("datatypeComplementOf")) {
            return Some(self.range(inner, depth).negated());
        }
        Some(self.range(document.object(id, owl!("equivalentClass"))?, depth))
    }

    fn facet(&self, facet: Id, bound: Id) -> Option<DataRange<'a>> {
        use Ordering::{Equal, Greater, Less};
        let text = self.document.literal(bound)?.value();
        let count = || text.trim().parse().ok();
        Some(match self.document.iri(facet)? {
            xsd!("minInclusive") => DataRange::Bound(self.value(bound)?, &[Greater, Equal]),
            xsd!("minExclusive") => DataRange::Bound(self.value(bound)?, &[Greater]),
            xsd!("maxInclusive") => DataRange::Bound(self.value(bound)?, &[Less, Equal]),
            xsd!("maxExclusive") => DataRange::Bound(self.value(bound)?, &[Less]),
            xsd!("length") => DataRange::Length(count()?, &[Equal]),
            xsd!("minLength") => DataRange::Length(count()?, &[Greater, Equal]),
            xsd!("maxLength") => DataRange::Length(count()?, &[Less, Equal]),
            xsd!("totalDigits") => DataRange::TotalDigits(count()?),
            xsd!("fractionDigits") => DataRange::FractionDigits(count()?),
            xsd!("pattern") => DataRange::Pattern(pattern::compile(text)?),
            rdf!("langRange") => DataRange::Language(text.to_ascii_lowercase()),
            _ => return None,
        })
    }

    fn value(&self, id: Id) -> Option<Value<'a>> {
        match value::meaning(self.document.literal(id)?.as_ref()) {
            Meaning::Value(value) => Some(value),
            Meaning::IllTyped | Meaning::Unknown => None,
        }
    }
}
