//! Rules that tie one value to another, on one entity or across one edge, and the scales that order values.

use serde::{Deserialize, Serialize};

use super::summary::{Attribute, AttributeId};
use crate::common::iri::xsd;
use crate::examine::stats::PredicateId;
use crate::generate::values::day_number;

/// The most rules of each kind in a model. The weakest are dropped.
pub(super) const MAX_RULES: usize = 256;
pub(super) const DAY: f64 = 86_400.0;

/// In each list, the first has the first claim on a value.
#[derive(Debug, Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Rules {
    pub(super) equal: Vec<Equal>,
    pub(super) ordered: Vec<Ordered>,
}

/// The two values that a rule is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Between {
    pub(super) own: AttributeId,
    /// From the entity that has `own` to the one that has `other`. None if they are one.
    pub(super) step: Option<Step>,
    pub(super) other: AttributeId,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Step {
    pub(super) predicate: PredicateId,
    pub(super) forwards: bool,
}

/// Two values have one lexical form.
#[derive(Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Equal {
    pub(super) between: Between,
    /// The share of the values that could be equal and are, beyond chance.
    pub(super) confidence: f64,
}

/// One number or date lies at some distance from another.
#[derive(Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Ordered {
    pub(super) between: Between,
    /// Quantiles of the own value less the other, from the least to the greatest. Times are in seconds. The
    /// share that is below 0 is the confidence that the own value comes first.
    pub(super) gaps: Vec<f64>,
    /// Gaps are multiples of this.
    pub(super) unit: f64,
}

impl Between {
    /// The same two values, seen from the other.
    pub(super) fn reversed(self) -> Self {
        let step = self.step.map(|step| Step { forwards: !step.forwards, ..step });
        Self { own: self.other, step, other: self.own }
    }
}

impl Ordered {
    /// Whether one of the two is never above the other.
    pub(super) fn is_certain(&self) -> bool {
        self.gaps.iter().all(|&gap| gap >= 0.0) || self.gaps.iter().all(|&gap| gap <= 0.0)
    }
}

/// How the values of a datatype are read as numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Scale {
    Integer,
    Fraction,
    Year,
    Date,
    DateTime,
}

impl Scale {
    pub(super) fn of(attribute: &Attribute) -> Option<Self> {
        Some(match attribute.datatype()?.strip_prefix(xsd!(""))? {
            "decimal" | "double" | "float" => Self::Fraction,
            "integer" | "long" | "int" | "short" | "byte" => Self::Integer,
            name if name.ends_with("Integer") || name.starts_with("unsigned") => Self::Integer,
            "gYear" => Self::Year,
            "date" => Self::Date,
            "dateTime" | "dateTimeStamp" => Self::DateTime,
            _ => return None,
        })
    }

    /// Times are compared with times, and numbers and years with each other.
    pub(super) fn is_time(self) -> bool {
        matches!(self, Self::Date | Self::DateTime)
    }

    /// The number, or the seconds on the local clock, and what follows them: a fraction and a zone. None for
    /// a number too great to be added to exactly, or a year that has not four digits.
    pub(super) fn read(self, text: &str) -> Option<(f64, &str)> {
        if !self.is_time() {
            return text.parse().ok().filter(|number: &f64| number.abs() < 1e15).map(|number| (number, ""));
        }
        let two = |at: usize| match *text.as_bytes().get(at..at + 2)? {
            [tens @ b'0'..=b'9', ones @ b'0'..=b'9'] => Some((tens - b'0') * 10 + (ones - b'0')),
            _ => None,
        };
        let year = i64::from(two(0)?) * 100 + i64::from(two(2)?);
        let month = two(5).filter(|month| (1..=12).contains(month) && text.as_bytes()[4] == b'-')?;
        let midnight = day_number(year, month, two(8)?) as f64 * DAY;
        if self == Self::Date {
            return Some((midnight, text.get(10..)?));
        }
        let [hour, minute, second] = [two(11)?, two(14)?, two(17)?].map(f64::from);
        Some((midnight + hour * 3600.0 + minute * 60.0 + second, text.get(19..)?))
    }
}
