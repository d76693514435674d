//! Describes an attribute's values: as a histogram of forms and lengths, or of numbers or dates, or as they are
//! if the user asks for that.

use std::cmp::Reverse;

use super::forms::{forms, script, unescape};
use crate::common::iri::xsd;
use crate::examine::stats::PredicateId;
use crate::generate::mimic::forms::Script;
use crate::generate::mimic::summary::{Attribute, Bin, Range, Tag, is_code_list};
use crate::generate::values::Value;
use crate::read::{Dataset, TermId};

/// About how many bins an attribute has. More follow the values more closely, and give more of them away.
const BINS: usize = 16;

/// The fewest values in a bin of numbers or dates, unless they are codes. A narrower one would hand on its
/// values as they are, and have no room for more.
const MIN_VALUES: usize = 8;

/// The longest text of a bin over its shortest. Less follows the lengths more closely, with more bins.
const MAX_LENGTH_RATIO: f64 = 1.25;

/// A value is common if it has this many uses, and one in `COMMON_ONE_IN` of the attribute's. It keeps that share.
const COMMON_USES: u64 = 10;
const COMMON_ONE_IN: u64 = 50;

/// How the values of a datatype are put in order.
#[derive(Clone, Copy, PartialEq)]
enum Order {
    Number,
    Truth,
    /// Dates and times sort as they are spelt.
    Spelling,
    Length,
}

impl Order {
    fn of(tag: &Tag) -> Self {
        let Tag::Datatype(iri) = tag else { return Self::Length };
        match iri.strip_prefix(xsd!("")).unwrap_or_default() {
            "decimal" | "double" | "float" | "integer" | "long" | "int" | "short" | "byte" => Self::Number,
            name if name.ends_with("Integer") || name.starts_with("unsigned") => Self::Number,
            "boolean" => Self::Truth,
            "date" | "dateTime" | "dateTimeStamp" | "time" => Self::Spelling,
            "gYear" | "gYearMonth" | "gMonth" | "gMonthDay" | "gDay" => Self::Spelling,
            _ => Self::Length,
        }
    }

    /// None for a value that has no place in the order. An ill-formed one is free text, and must not be kept.
    fn key(self, dataset: &Dataset, term: TermId) -> Option<f64> {
        let literal = dataset.literal(term)?;
        let text = literal.value();
        match self {
            Self::Length => Some(text.chars().count() as f64),
            _ if !Value::of(literal).is_well_formed() => None,
            Self::Number => text.trim().parse().ok().filter(|number: &f64| number.is_finite()),
            Self::Truth => Some(f64::from(matches!(text.trim(), "true" | "1"))),
            Self::Spelling => Some(term.index() as f64),
        }
    }
}

/// One distinct value.
#[derive(Clone, Copy)]
struct Entry {
    key: f64,
    term: TermId,
    uses: u64,
}

fn text(dataset: &Dataset, term: TermId) -> &str {
    dataset.literal(term).map(|literal| literal.value()).or(dataset.iri(term)).unwrap_or_default()
}

/// `terms` has the object of each of the attribute's triples.
pub(super) fn describe(
    dataset: &Dataset,
    predicate: PredicateId,
    tag: Tag,
    mut terms: Vec<TermId>,
    is_kept: bool,
) -> Attribute {
    terms.sort_unstable();
    let entries = |key: &dyn Fn(TermId) -> Option<f64>| -> Vec<Entry> {
        let entry =
            |uses: &[TermId]| Some(Entry { key: key(uses[0])?, term: uses[0], uses: uses.len() as u64 });
        terms.chunk_by(TermId::eq).filter_map(entry).collect()
    };
    let mut attribute = Attribute { predicate, tag, script: Script::Latin, bins: Vec::new() };
    if is_kept {
        let mut values = entries(&|_| Some(0.0));
        values.sort_by_key(|entry| Reverse(entry.uses));
        let texts = values.iter().map(|entry| text(dataset, entry.term).to_owned()).collect();
        attribute.bins.push(bin(Range::Kept(texts), &values, 0));
        return attribute;
    }
    let mut order = Order::of(&attribute.tag);
    let mut values = entries(&|term| order.key(dataset, term));
    if values.is_empty() {
        order = Order::Length;
        values = entries(&|term| order.key(dataset, term));
    }
    let common = COMMON_USES.max(terms.len() as u64 / COMMON_ONE_IN);
    let are_codes = is_code_list(values.len() as u64, terms.len() as u64);
    if attribute.tag.has_forms() {
        let texts: Vec<_> = values.iter().map(|entry| (text(dataset, entry.term), entry.uses)).collect();
        let mut is_prose = vec![true; values.len()];
        for (mut form, places) in forms(&texts) {
            if attribute.datatype() == Some(xsd!("anyURI")) {
                unescape(&mut form);
            }
            places.iter().for_each(|&at| is_prose[at] = false);
            let own: Vec<Entry> = places.iter().map(|&at| values[at]).collect();
            attribute.bins.push(bin(Range::Form(form), &own, common));
        }
        values = values
            .into_iter()
            .zip(is_prose)
            .filter_map(|(entry, is_prose)| is_prose.then_some(entry))
            .collect();
        attribute.script = script(&values.iter().map(|entry| text(dataset, entry.term)).collect::<Vec<_>>());
    }
    values.sort_by(|a, b| a.key.total_cmp(&b.key));
    for own in ranges(&values, order, are_codes, common) {
        let (least, most) = (own[0], own[own.len() - 1]);
        let range = match order {
            Order::Length => Range::Length { least: least.key as u32, most: most.key as u32 },
            _ => Range::Value {
                least: text(dataset, least.term).to_owned(),
                most: text(dataset, most.term).to_owned(),
            },
        };
        attribute.bins.push(bin(range, own, common));
    }
    attribute
}

/// Cuts sorted values into bins.
fn ranges(values: &[Entry], order: Order, are_codes: bool, common: u64) -> Vec<&[Entry]> {
    let fewest = if matches!(order, Order::Length | Order::Truth) { 1 } else { MIN_VALUES };
    let (mut ranges, mut start, mut end, mut was_alone) = (Vec::new(), 0, 0, false);
    for run in values.chunk_by(|a, b| a.key == b.key) {
        let is_full = end + run.len() - start > values.len() / BINS;
        // Lengths are drawn evenly within a bin, so a long tail needs several.
        let is_wide = order == Order::Length && run[0].key > values[start].key * MAX_LENGTH_RATIO;
        // A filter on a code or a common value selects as in the source only if that very value is made.
        let is_alone = order != Order::Length && (are_codes || run.iter().any(|entry| entry.uses >= common));
        let is_ripe = (end - start).min(values.len() - end) >= fewest && (is_full || is_wide);
        if is_ripe || end > start && (is_alone || was_alone) {
            ranges.push(&values[start..end]);
            start = end;
        }
        (end, was_alone) = (end + run.len(), is_alone);
    }
    ranges.extend((end > start).then(|| &values[start..]));
    ranges
}

/// The values with at least `common` uses are counted one by one.
fn bin(range: Range, values: &[Entry], common: u64) -> Bin {
    let uses = || values.iter().map(|entry| entry.uses);
    let mut counts: Vec<u64> = uses().filter(|&uses| uses >= common).collect();
    counts.sort_unstable_by_key(|&uses| Reverse(uses));
    Bin {
        range,
        uses: uses().sum(),
        distinct: values.len() as u64,
        repeated: uses().filter(|&uses| uses > 1).count() as u64,
        most: uses().filter(|&uses| uses < common).max().unwrap_or(0),
        common: counts,
    }
}
