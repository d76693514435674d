//! Describes an attribute's values without keeping them: as a histogram of lengths, or of numbers or dates.

use crate::common::iri::xsd;
use crate::generate::mimic::summary::{Bin, Range, Tag, is_code_list};
use crate::generate::values::Value;
use crate::read::{Dataset, TermId};

/// About how many bins an attribute has. More follow the values more closely, and give more of them away.
const BINS: usize = 16;

/// The fewest values in a bin of numbers or dates, unless they are codes. A narrower one would hand on its
/// values as they are, and have no room for more.
const MIN_VALUES: usize = 8;

/// The longest text of a bin over its shortest. Less follows the lengths more closely, with more bins.
const MAX_LENGTH_RATIO: f64 = 1.25;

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
struct Entry {
    key: f64,
    term: TermId,
    uses: u64,
}

/// `terms` has the object of each of the attribute's triples.
pub(super) fn bins(dataset: &Dataset, tag: &Tag, mut terms: Vec<TermId>) -> Vec<Bin> {
    terms.sort_unstable();
    let entries = |order: Order| -> Vec<Entry> {
        let entry = |uses: &[TermId]| {
            Some(Entry { key: order.key(dataset, uses[0])?, term: uses[0], uses: uses.len() as u64 })
        };
        terms.chunk_by(TermId::eq).filter_map(entry).collect()
    };
    let mut order = Order::of(tag);
    let mut values = entries(order);
    if values.is_empty() {
        order = Order::Length;
        values = entries(order);
    }
    values.sort_by(|a, b| a.key.total_cmp(&b.key));

    let is_exact = matches!(order, Order::Length | Order::Truth)
        || is_code_list(values.len() as u64, terms.len() as u64);
    let fewest = if is_exact { 1 } else { MIN_VALUES };
    let mut bins = Vec::new();
    let (mut start, mut end) = (0, 0);
    for run in values.chunk_by(|a, b| a.key == b.key) {
        let is_full = end + run.len() - start > values.len() / BINS;
        // Lengths are drawn evenly within a bin, so a long tail needs several.
        let is_wide = order == Order::Length && run[0].key > values[start].key * MAX_LENGTH_RATIO;
        if (end - start).min(values.len() - end) >= fewest && (is_full || is_wide) {
            bins.push(bin(dataset, order, &values[start..end]));
            start = end;
        }
        end += run.len();
    }
    bins.push(bin(dataset, order, &values[start..]));
    bins
}

fn bin(dataset: &Dataset, order: Order, values: &[Entry]) -> Bin {
    let (least, most) = (&values[0], &values[values.len() - 1]);
    let text = |entry: &Entry| dataset.literal(entry.term).map_or("", |literal| literal.value()).to_owned();
    let uses = || values.iter().map(|entry| entry.uses);
    Bin {
        range: match order {
            Order::Length => Range::Length { least: least.key as u32, most: most.key as u32 },
            _ => Range::Value { least: text(least), most: text(most) },
        },
        uses: uses().sum(),
        distinct: values.len() as u64,
        repeated: uses().filter(|&uses| uses > 1).count() as u64,
        most: uses().max().unwrap_or(0),
    }
}
