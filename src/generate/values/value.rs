//! What a literal stands for, so that `1` and `1.0` are equal and dates can be ordered.

use std::cmp::Ordering;
use std::sync::LazyLock;

use oxrdf::{Literal, LiteralRef};
use oxsdatatypes::{DayTimeDuration, Duration, YearMonthDuration};
use regex::Regex;

use super::calendar::Moment;
use super::datatype::{Datatype, Families, Family};
use super::decimal::Decimal;
use super::pattern::{NAME_REST, NAME_START};

/// The value of a literal. Two are equal when OWL takes them for the same: `"1"^^xsd:int` equals
/// `"1.0"^^xsd:decimal` but not `"1"^^xsd:float`. An ill-formed literal equals only itself.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Value {
    pub(super) family: Family,
    pub(super) point: Point,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Point {
    Real(Decimal),
    /// The bits of an `f64`.
    Float(u64),
    Boolean(bool),
    Moment(Moment),
    Duration(Duration),
    Text(String),
    /// Text, with its language or datatype.
    Marked(String, String),
}

/// The order of two literals under SPARQL's `<`, extended to all dates, times and durations.
pub(crate) fn compare(left: &Literal, right: &Literal) -> Option<Ordering> {
    Value::of(left).compare(&Value::of(right))
}

/// Whether the text is legal for the datatype. Any text is legal for a datatype that we do not know.
pub(crate) fn is_well_formed(literal: &Literal) -> bool {
    Value::of(literal).is_well_formed()
}

impl Value {
    pub fn of<'a>(literal: impl Into<LiteralRef<'a>>) -> Self {
        let literal = literal.into();
        let (text, iri) = (literal.value(), literal.datatype().as_str());
        match literal.language() {
            Some(language) => Self::marked(Family::Tagged, text, &language.to_ascii_lowercase()),
            None => Self::typed(text, iri),
        }
    }

    pub(super) fn typed(text: &str, iri: &str) -> Self {
        let datatype = Datatype::of(iri);
        Self::parse(text, iri, datatype)
            .filter(|value| datatype.families.has(value.family))
            .unwrap_or_else(|| Self::marked(Family::IllFormed, text, iri))
    }

    /// The value of a text, if it is a number, a truth value, a time or a duration, which have many spellings.
    pub fn if_respelt(text: &str, iri: &str) -> Option<Self> {
        Families::RESPELT.has(Datatype::of(iri).syntax).then(|| Self::typed(text, iri))
    }

    pub fn is_well_formed(&self) -> bool {
        self.family != Family::IllFormed
    }

    fn marked(family: Family, text: &str, mark: &str) -> Self {
        Self { family, point: Point::Marked(text.to_owned(), mark.to_owned()) }
    }

    pub(super) fn real(number: Decimal) -> Self {
        let family = if number.fraction_digits() == 0 { Family::Integer } else { Family::Decimal };
        Self { family, point: Point::Real(number) }
    }

    fn string(text: &str) -> Self {
        Self { family: string_family(text), point: Point::Text(text.to_owned()) }
    }

    fn parse(text: &str, iri: &str, datatype: Datatype) -> Option<Self> {
        let family = datatype.syntax;
        let point = match family {
            Family::Integer => {
                let number = Decimal::parse(text).filter(|_| !text.contains('.'))?;
                let far = if text.starts_with('-') { i128::MIN } else { i128::MAX };
                let size = number.floor().unwrap_or(far);
                let fits =
                    datatype.min.is_none_or(|min| min <= size) && datatype.max.is_none_or(|max| size <= max);
                Point::Real(fits.then_some(number)?)
            }
            Family::Decimal => return Decimal::parse(text).map(Self::real),
            Family::Rational => {
                let (numerator, denominator) = text.split_once('/').filter(|(_, d)| !d.starts_with('+'))?;
                match Decimal::quotient(numerator.parse().ok()?, denominator.parse().ok()?)? {
                    (number, true) => return Some(Self::real(number)),
                    (number, false) => Point::Real(number),
                }
            }
            Family::Irrational => return None,
            Family::Float | Family::Double => Point::Float(float(text, family == Family::Float)?.to_bits()),
            Family::Boolean => match text {
                "true" | "1" => Point::Boolean(true),
                "false" | "0" => Point::Boolean(false),
                _ => return None,
            },
            Family::Tagged => {
                let (text, language) =
                    text.rsplit_once('@').filter(|_| datatype.families.has(Family::String))?;
                let tagged = || Self::marked(family, text, &language.to_ascii_lowercase());
                return Some(if language.is_empty() { Self::string(text) } else { tagged() });
            }
            Family::Hex => {
                let legal = text.len().is_multiple_of(2) && text.bytes().all(|byte| byte.is_ascii_hexdigit());
                Point::Text(legal.then(|| text.to_ascii_uppercase())?)
            }
            Family::Base64 => Point::Text(Some(text.replace(' ', "")).filter(|text| BASE64.is_match(text))?),
            Family::Uri | Family::Html => Point::Text(text.to_owned()),
            Family::Xml => Point::Text(super::xml::canonical(text)?),
            _ if Families::STRINGS.has(family) => return Some(Self::string(text)),
            _ if Families::DURATIONS.has(family) => return duration(text, family),
            _ if Families::MOMENTS.has(family) => {
                let moment = Moment::parse(family, text)?;
                let family = match family {
                    Family::Stamp | Family::DateTime if moment.zoned => Family::Stamp,
                    Family::Stamp => Family::DateTime,
                    _ => family,
                };
                return Some(Self { family, point: Point::Moment(moment) });
            }
            _ => return Some(Self::marked(Family::Other, text, iri)),
        };
        Some(Self { family, point })
    }

    /// Whether the two are of a kind that [`compare`](Self::compare) puts in a total order.
    pub(super) fn sorts_with(&self, other: &Self) -> bool {
        self.compare(other).is_some()
            && match (&self.point, &other.point) {
                (Point::Moment(a), Point::Moment(b)) => a.zoned == b.zoned,
                (Point::Duration(_), _) => self.family == other.family && self.family != Family::Duration,
                (a, b) => std::mem::discriminant(a) == std::mem::discriminant(b),
            }
    }

    pub fn compare(&self, other: &Self) -> Option<Ordering> {
        if !self.family.comparable().has(other.family) {
            return None;
        }
        match (&self.point, &other.point) {
            (Point::Real(a), Point::Real(b)) => Some(a.cmp(b)),
            (Point::Float(a), Point::Float(b)) => f64::from_bits(*a).partial_cmp(&f64::from_bits(*b)),
            (Point::Float(a), Point::Real(b)) => {
                f64::from_bits(*a).partial_cmp(&b.round(self.family == Family::Float))
            }
            (Point::Real(_), Point::Float(_)) => other.compare(self).map(Ordering::reverse),
            (Point::Boolean(a), Point::Boolean(b)) => Some(a.cmp(b)),
            (Point::Moment(a), Point::Moment(b)) => a.compare(*b),
            (Point::Duration(a), Point::Duration(b)) => a.partial_cmp(b),
            (Point::Text(a), Point::Text(b)) => Some(a.cmp(b)),
            _ => None,
        }
    }
}

pub(super) const BASE64_SYNTAX: &str =
    "(?:[A-Za-z0-9+/]{4})*(?:[A-Za-z0-9+/]{2}[AEIMQUYcgkosw048]=|[A-Za-z0-9+/][AQgw]==)?";

static BASE64: LazyLock<Regex> = LazyLock::new(|| whole(BASE64_SYNTAX));

fn whole(pattern: &str) -> Regex {
    Regex::new(&format!("^(?:{pattern})$")).expect("our own patterns are valid")
}

fn float(text: &str, single: bool) -> Option<f64> {
    let special = matches!(text, "INF" | "+INF" | "-INF" | "NaN");
    if !special && !text.bytes().all(|byte| byte.is_ascii_digit() || b"+-.eE".contains(&byte)) {
        return None;
    }
    if single { text.parse::<f32>().map(f64::from) } else { text.parse() }.ok()
}

/// oxsdatatypes also reads `P1DT`, `PT1.S` and `PT.5S`, which XML Schema's pattern excludes.
static DURATION: LazyLock<Regex> = LazyLock::new(|| whole(r"[^.]*([YMDHS]|[0-9]\.[0-9]+S)"));

fn duration(text: &str, syntax: Family) -> Option<Value> {
    if !DURATION.is_match(text) {
        return None;
    }
    let duration: Duration = match syntax {
        Family::Months => text.parse::<YearMonthDuration>().ok()?.into(),
        Family::Seconds => text.parse::<DayTimeDuration>().ok()?.into(),
        _ => text.parse().ok()?,
    };
    let has_months = duration.years() != 0 || duration.months() != 0;
    let has_seconds =
        (duration.days(), duration.hours(), duration.minutes(), duration.seconds()) != (0, 0, 0, 0.into());
    let family = match (has_months, has_seconds) {
        (true, true) => Family::Duration,
        (true, false) => Family::Months,
        (false, true) => Family::Seconds,
        (false, false) => Family::NoDuration,
    };
    Some(Value { family, point: Point::Duration(duration) })
}

/// The narrowest of the string datatypes, each of which holds the one before.
fn string_family(text: &str) -> Family {
    static NAME_TOKEN: LazyLock<Regex> = LazyLock::new(|| whole(&format!("[{NAME_START}{NAME_REST}]+")));
    static NAME: LazyLock<Regex> = LazyLock::new(|| whole(&format!("[{NAME_START}].*")));
    static LANGUAGE: LazyLock<Regex> = LazyLock::new(|| whole("[a-zA-Z]{1,8}(-[a-zA-Z0-9]{1,8})*"));
    if text.contains(['\t', '\n', '\r']) {
        Family::String
    } else if text.starts_with(' ') || text.ends_with(' ') || text.contains("  ") {
        Family::Normalized
    } else if !NAME_TOKEN.is_match(text) {
        Family::Token
    } else if !NAME.is_match(text) {
        Family::NmToken
    } else if text.contains(':') {
        Family::Name
    } else if LANGUAGE.is_match(text) {
        Family::Language
    } else {
        Family::NcName
    }
}
