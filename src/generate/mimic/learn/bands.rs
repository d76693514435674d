//! Describes an attribute's values as bands of lengths, or of numbers or dates.

use crate::common::iri::xsd;
use crate::generate::mimic::summary::{Band, Range, Tag, is_code_list};
use crate::generate::values::Value;
use crate::read::{Dataset, TermId};

/// A band holds about this part of the distinct values.
const SHARES: usize = 16;

/// The fewest values in a band of numbers or dates, unless they are codes. A narrower one would hand on its
/// values as they are, and have no room for more.
const MIN_VALUES: usize = 8;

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
pub(super) fn bands(dataset: &Dataset, tag: &Tag, mut terms: Vec<TermId>) -> Vec<Band> {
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
    let mut bands = Vec::new();
    let (mut start, mut end) = (0, 0);
    for run in values.chunk_by(|a, b| a.key == b.key) {
        let is_full = end + run.len() - start > values.len() / SHARES;
        // Lengths are drawn evenly within a band, so a long tail needs several.
        let is_wide = order == Order::Length && run[0].key > values[start].key * 1.25;
        if (end - start).min(values.len() - end) >= fewest && (is_full || is_wide) {
            bands.push(band(dataset, order, &values[start..end]));
            start = end;
        }
        end += run.len();
    }
    bands.push(band(dataset, order, &values[start..]));
    bands
}

fn band(dataset: &Dataset, order: Order, values: &[Entry]) -> Band {
    let (least, most) = (&values[0], &values[values.len() - 1]);
    let text = |entry: &Entry| dataset.literal(entry.term).map_or("", |literal| literal.value()).to_owned();
    let uses = || values.iter().map(|entry| entry.uses);
    Band {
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
