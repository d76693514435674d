//! Finds, for each bin of an attribute, something that writes its values. No two bins share a value.

use std::cmp::Ordering;

use oxrdf::{Literal, NamedNode};
use shards::{Batch, Node, Text, Vocabulary, hash};

use super::filler::{Lengths, MAX_LENGTH, Style};
use super::patterns::{Keys, Patterns, Registry};
use crate::common::iri::xsd;
use crate::generate::mimic::forms::Piece;
use crate::generate::mimic::rules::Scale;
use crate::generate::mimic::summary::{Attribute, Bin, Range};
use crate::generate::values::{Facet, Hint, Sampler, Space, compare};

pub(super) enum ValueSource {
    Filler(Lengths),
    Patterns(Patterns),
    Sampler(Sampler),
    Kept(Vec<String>),
}

impl ValueSource {
    pub(super) fn size(&self) -> u64 {
        match self {
            Self::Filler(lengths) => lengths.size(),
            Self::Patterns(patterns) => patterns.size(),
            Self::Sampler(sampler) => sampler.size(),
            Self::Kept(values) => values.len() as u64,
        }
    }
}

/// Each source has `scale` times its bin's distinct values, if so many are in its range. A bin that
/// has no source of its own is merged into the one before it.
pub(super) fn sources(
    attribute: &Attribute,
    scale: f64,
    key: u64,
    vocabulary: &mut Vocabulary,
) -> Vec<(Bin, ValueSource)> {
    let wanted = |bin: &Bin| (bin.distinct as f64 * scale).ceil() as u64;
    let (datatype, is_text) = (attribute.datatype().unwrap_or_default(), attribute.is_text());
    let (style, is_unique) = (style(attribute), attribute.is_unique());
    let mut sources: Vec<(Bin, ValueSource)> = Vec::new();
    let mut ordered = Ordered { datatype, ceiling: None };
    let (mut shortest, mut registry) = (0, Registry::default());
    for bin in &attribute.bins {
        let source = match &bin.range {
            Range::Kept(values) => Some(ValueSource::Kept(values.clone())),
            Range::Form(form) if attribute.tag.has_forms() => {
                let keys = Keys { shared: key, own: hash(key, sources.len() as u64) };
                Some(ValueSource::Patterns(Patterns::new(form, wanted(bin), is_unique, keys, &mut registry)))
            }
            &Range::Length { least, most } if is_text && least.min(MAX_LENGTH) >= shortest => {
                let (least, most) = (least.min(MAX_LENGTH), most.min(MAX_LENGTH));
                shortest = most + 1;
                Some(ValueSource::Filler(Lengths::new(least, most, wanted(bin), style)))
            }
            Range::Value { least, most } if !attribute.tag.has_forms() => {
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
            || ValueSource::Filler(Lengths::new(1, 16, wanted(&all), style)),
            ValueSource::Sampler,
        );
        sources.push((all, source));
    }
    sources
}

fn style(attribute: &Attribute) -> Style {
    let ends = attribute
        .bins
        .iter()
        .filter_map(|bin| if let Range::Form(form) = &bin.range { form.last() } else { None });
    let is_free = |stop: &u8| ends.clone().all(|end| *end != Piece::Mark(char::from(*stop)));
    // No form has a tab.
    let stop = b".!?;:*".iter().copied().find(is_free).unwrap_or(b'\t');
    Style { script: attribute.script, stop: ends.clone().next().map(|_| stop) }
}

/// `lack` more values for an attribute that never repeats one, and whose bins ran out at `found`: longer texts,
/// or greater numbers and dates.
pub(super) fn overflow(
    attribute: &Attribute,
    found: u64,
    lack: u64,
    vocabulary: &mut Vocabulary,
) -> Option<ValueSource> {
    if attribute.is_text() {
        let longest = |bin: &Bin| {
            if let Range::Length { most, .. } = bin.range { Some(most.min(MAX_LENGTH)) } else { None }
        };
        let least = attribute.bins.iter().filter_map(longest).max()? + 1;
        let mut longer = (least..).map(|most| Lengths::new(least, most, lack, style(attribute)));
        return longer.find(|lengths| lengths.size() >= lack).map(ValueSource::Filler);
    }
    // A few dates of birth all differ by chance, and more of them must not run into the future.
    let is_chance = (attribute.uses() as f64).powi(2) < 6.0 * found as f64;
    if Scale::of(attribute)? != Scale::Integer && is_chance {
        return None;
    }
    let datatype = attribute.datatype()?;
    let mut ceiling: Option<Literal> = None;
    for bin in &attribute.bins {
        let Range::Value { least, most } = &bin.range else { return None };
        for text in [least, most] {
            let border = Literal::new_typed_literal(text, NamedNode::new_unchecked(datatype));
            if compare(ceiling.as_ref().unwrap_or(&border), &border)? != Ordering::Greater {
                ceiling = Some(border);
            }
        }
    }
    sampler(&Space::exact_datatype(datatype).facet(Facet::MinExclusive(ceiling?)), lack, vocabulary)
        .map(ValueSource::Sampler)
}

/// At least `wanted` values of an attribute's datatype, if it has so many: from its least on, where it can.
pub(super) fn reserve(attribute: &Attribute, wanted: u64, vocabulary: &mut Vocabulary) -> Option<Sampler> {
    let datatype = attribute.datatype().filter(|_| !attribute.is_kept())?;
    let any = Space::exact_datatype(datatype);
    let near = match &attribute.bins[0].range {
        Range::Value { least, .. } => {
            let least = Literal::new_typed_literal(least, NamedNode::new_unchecked(datatype));
            sampler(&any.facet(Facet::MinInclusive(least)), wanted, vocabulary)
        }
        _ => None,
    };
    near.filter(|near| near.size() >= wanted).or_else(|| sampler(&any, wanted, vocabulary))
}

impl Bin {
    fn absorb(&mut self, other: &Self) {
        self.uses += other.uses;
        self.distinct += other.distinct;
        self.repeated += other.repeated;
        self.most = self.most.max(other.most);
        self.common.extend(&other.common);
    }
}

/// The ranges are learnt, so the name of the property must not narrow them.
fn sampler(space: &Space, wanted: u64, vocabulary: &mut Vocabulary) -> Option<Sampler> {
    Sampler::with_size(space, &Hint { property: "", class: None }, wanted, vocabulary)
}

#[inline]
pub(super) fn sampled(sampler: &Sampler, number: u64, batch: &mut Batch) -> Text {
    let Node::Literal(text, _) = sampler.node(number, batch) else {
        unreachable!("a sampler has only literals")
    };
    text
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
