//! Finds, for each bin of an attribute, something that writes its values. No two bins share a value.

use std::cmp::Ordering;

use oxrdf::{Literal, NamedNode};
use shards::Vocabulary;

use super::filler::{Lengths, MAX_LENGTH};
use crate::common::iri::{owl, rdf, xsd};
use crate::generate::mimic::summary::{Attribute, Bin, Range, Tag};
use crate::generate::values::{Facet, Hint, Sampler, Space, compare};

/// The namespaces of datatypes whose syntax is known. Any text will do for the others.
const KNOWN: [&str; 4] = [xsd!(""), rdf!(""), owl!(""), "http://www.opengis.net/ont/geosparql#"];

pub(super) enum ValueSource {
    Filler(Lengths, shards::Tag),
    Sampler(Sampler),
}

impl ValueSource {
    pub(super) fn size(&self) -> u64 {
        match self {
            Self::Filler(lengths, _) => lengths.size(),
            Self::Sampler(sampler) => sampler.size(),
        }
    }
}

/// Each source has `scale` times its bin's distinct values, if so many are in its range. A bin that
/// has no source of its own is merged into the one before it.
pub(super) fn sources(
    attribute: &Attribute,
    scale: f64,
    vocabulary: &mut Vocabulary,
) -> Vec<(Bin, ValueSource)> {
    let wanted = |bin: &Bin| (bin.distinct as f64 * scale).ceil() as u64;
    let (datatype, tag) = match &attribute.tag {
        Tag::Language(language) => (xsd!("string"), vocabulary.language(language)),
        Tag::Datatype(iri) => (iri.as_str(), vocabulary.datatype(iri)),
    };
    let is_text =
        datatype == xsd!("string") || !KNOWN.iter().any(|namespace| datatype.starts_with(namespace));
    let mut sources: Vec<(Bin, ValueSource)> = Vec::new();
    let mut ordered = Ordered { datatype, ceiling: None };
    let mut shortest = 0;
    for bin in &attribute.bins {
        let source = match &bin.range {
            &Range::Length { least, most } if is_text && least.min(MAX_LENGTH) >= shortest => {
                let (least, most) = (least.min(MAX_LENGTH), most.min(MAX_LENGTH));
                shortest = most + 1;
                Some(ValueSource::Filler(Lengths::new(least, most, wanted(bin)), tag))
            }
            Range::Value { least, most } if !is_text => {
                ordered.next(least, most, wanted(bin), vocabulary).map(ValueSource::Sampler)
            }
            _ => None,
        };
        match (source, sources.last_mut()) {
            (Some(source), _) => sources.push((bin.clone(), source)),
            (None, Some((last, _))) => last.absorb(bin),
            (None, None) => {}
        }
    }
    if sources.is_empty() {
        let mut all = attribute.bins[0].clone();
        attribute.bins[1..].iter().for_each(|bin| all.absorb(bin));
        let sampler =
            (!is_text).then(|| unordered(datatype, &attribute.bins, wanted(&all), vocabulary)).flatten();
        // A misspelt datatype, such as `xsd:datetime`, has no values of its own.
        let source = sampler.map_or_else(
            || ValueSource::Filler(Lengths::new(1, 16, wanted(&all)), tag),
            ValueSource::Sampler,
        );
        sources.push((all, source));
    }
    sources
}

/// At least `wanted` values of an attribute's datatype, if it has so many: from its least on, where it can.
pub(super) fn reserve(attribute: &Attribute, wanted: u64, vocabulary: &mut Vocabulary) -> Option<Sampler> {
    let Tag::Datatype(datatype) = &attribute.tag else { return None };
    let any = Space::exact_datatype(datatype);
    let near = match &attribute.bins[0].range {
        Range::Value { least, .. } => {
            let least = Literal::new_typed_literal(least, NamedNode::new_unchecked(datatype));
            sampler(&any.facet(Facet::MinInclusive(least)), wanted, vocabulary)
        }
        Range::Length { .. } => None,
    };
    near.filter(|near| near.size() >= wanted).or_else(|| sampler(&any, wanted, vocabulary))
}

impl Bin {
    fn absorb(&mut self, other: &Self) {
        self.uses += other.uses;
        self.distinct += other.distinct;
        self.repeated += other.repeated;
        self.most = self.most.max(other.most);
    }
}

/// The ranges are learnt, so the name of the property must not narrow them.
fn sampler(space: &Space, wanted: u64, vocabulary: &mut Vocabulary) -> Option<Sampler> {
    Sampler::with_size(space, &Hint { property: "", class: None }, wanted, vocabulary)
}

/// Ranges of numbers or dates, each above the last.
struct Ordered<'a> {
    datatype: &'a str,
    ceiling: Option<Literal>,
}

impl Ordered<'_> {
    fn next(&mut self, least: &str, most: &str, wanted: u64, vocabulary: &mut Vocabulary) -> Option<Sampler> {
        let [least, most] = [least, most]
            .map(|text| Literal::new_typed_literal(text, NamedNode::new_unchecked(self.datatype)));
        // Times with and without a zone may have no order between them, and could then be written twice.
        let is_below = |a, b| compare(a, b) == Some(Ordering::Less);
        if self.ceiling.as_ref().is_some_and(|ceiling| !is_below(ceiling, &least)) {
            return None;
        }
        let range = Space::exact_datatype(self.datatype).facet(Facet::MinInclusive(least.clone()));
        let range = is_below(&least, &most).then(|| range.facet(Facet::MaxInclusive(most.clone())));
        let (found, ceiling) = match range.and_then(|range| sampler(&range, wanted, vocabulary)) {
            Some(found) => (found, most),
            None => (sampler(&Space::one_of_terms(std::slice::from_ref(&least)), 1, vocabulary)?, least),
        };
        self.ceiling = Some(ceiling);
        Some(found)
    }
}

/// Values of a datatype with a syntax of its own, such as `xsd:anyURI`, of the lengths seen if there are any.
fn unordered(datatype: &str, bins: &[Bin], wanted: u64, vocabulary: &mut Vocabulary) -> Option<Sampler> {
    let any = Space::exact_datatype(datatype);
    // A shape or a piece of markup that is spelt to a length would be of no use.
    if let (Range::Length { least, .. }, Range::Length { most, .. }) =
        (&bins[0].range, &bins[bins.len() - 1].range)
        && datatype.starts_with(xsd!(""))
    {
        let [least, most] = [least, most].map(|&length| u64::from(length.min(MAX_LENGTH)));
        let sized = any.facet(Facet::MinLength(least)).facet(Facet::MaxLength(most));
        if let Some(found) = sampler(&sized, wanted, vocabulary) {
            return Some(found);
        }
    }
    sampler(&any, wanted, vocabulary)
}
