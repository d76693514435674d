//! The values that literals stand for, by OWL 2's datatype map and by XML Schema beyond it.

use std::cmp::Ordering;
use std::str::FromStr;

use oxrdf::LiteralRef;
use oxsdatatypes as types;

use crate::common::iri::{owl, rdf, rdfs, xsd};

/// Two values are the same thing exactly if they are equal here.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Value<'a> {
    Text(&'a str, Option<&'a str>),
    Number(Number<'a>),
    /// The bits of an `f32` and an `f64`.
    Float(u32),
    Double(u64),
    Boolean(bool),
    Uri(&'a str),
    Hex(String),
    Base64(String),
    /// The local name of a primitive date, time or duration type, and the canonical form.
    Temporal(&'static str, String),
}

/// What a literal stands for.
pub(super) enum Meaning<'a> {
    Value(Value<'a>),
    /// The text is not one of its datatype's.
    IllTyped,
    /// The datatype is not known, or the value is too large to hold.
    Unknown,
}

/// A decimal of any length, without leading or trailing zeros.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Number<'a> {
    negative: bool,
    pub(super) whole: &'a str,
    pub(super) fraction: &'a str,
}

impl<'a> Number<'a> {
    fn parse(text: &'a str) -> Option<Self> {
        let digits = text.strip_prefix(['+', '-']).unwrap_or(text);
        let (whole, fraction) = digits.split_once('.').unwrap_or((digits, ""));
        if whole.len() + fraction.len() == 0
            || !whole.bytes().chain(fraction.bytes()).all(|b| b.is_ascii_digit())
        {
            return None;
        }
        let (whole, fraction) = (whole.trim_start_matches('0'), fraction.trim_end_matches('0'));
        Some(Self { negative: text.starts_with('-') && whole.len() + fraction.len() > 0, whole, fraction })
    }

    fn compare(self, other: Self) -> Ordering {
        let size = |number: Self| (number.whole.len(), number.whole, number.fraction);
        match (self.negative, other.negative) {
            (false, false) => size(self).cmp(&size(other)),
            (true, true) => size(other).cmp(&size(self)),
            _ => other.negative.cmp(&self.negative),
        }
    }

    fn convert<T: FromStr>(self) -> Option<T> {
        format!("{}0{}.{}0", if self.negative { "-" } else { "" }, self.whole, self.fraction).parse().ok()
    }
}

/// Each integer type, with its least and greatest value.
const INTEGERS: [(&str, &str, &str); 13] = [
    ("integer", "", ""),
    ("nonNegativeInteger", "0", ""),
    ("positiveInteger", "1", ""),
    ("nonPositiveInteger", "", "0"),
    ("negativeInteger", "", "-1"),
    ("long", "-9223372036854775808", "9223372036854775807"),
    ("int", "-2147483648", "2147483647"),
    ("short", "-32768", "32767"),
    ("byte", "-128", "127"),
    ("unsignedLong", "0", "18446744073709551615"),
    ("unsignedInt", "0", "4294967295"),
    ("unsignedShort", "0", "65535"),
    ("unsignedByte", "0", "255"),
];

const STRINGS: [&str; 7] = ["string", "normalizedString", "token", "language", "NMTOKEN", "Name", "NCName"];

/// Reads a temporal type's text into its canonical form, and compares two such forms.
struct TemporalType {
    name: &'static str,
    canonical: fn(&str) -> Option<String>,
    compare: fn(&str, &str) -> Option<Ordering>,
}

const fn temporal<T: FromStr + ToString + PartialOrd>(name: &'static str) -> TemporalType {
    TemporalType {
        name,
        canonical: |text| Some(text.parse::<T>().ok()?.to_string()),
        compare: |a, b| a.parse::<T>().ok()?.partial_cmp(&b.parse().ok()?),
    }
}

static TEMPORALS: [TemporalType; 9] = [
    temporal::<types::DateTime>("dateTime"),
    temporal::<types::Date>("date"),
    temporal::<types::Time>("time"),
    temporal::<types::GYear>("gYear"),
    temporal::<types::GYearMonth>("gYearMonth"),
    temporal::<types::GMonth>("gMonth"),
    // As a day of a leap year, since oxsdatatypes refuses --02-29.
    TemporalType {
        name: "gMonthDay",
        canonical: |text| Some(format!("-{}", &in_leap_year(text)?.to_string()[4..])),
        compare: |a, b| in_leap_year(a)?.partial_cmp(&in_leap_year(b)?),
    },
    temporal::<types::GDay>("gDay"),
    temporal::<types::Duration>("duration"),
];

fn in_leap_year(month_day: &str) -> Option<types::Date> {
    format!("1972-{}", month_day.strip_prefix("--")?).parse().ok()
}

/// The temporal type that `name` is, or narrows.
fn temporal_type(name: &str) -> Option<&'static TemporalType> {
    let primitive = match name {
        "dateTimeStamp" => "dateTime",
        "dayTimeDuration" | "yearMonthDuration" => "duration",
        _ => name,
    };
    TEMPORALS.iter().find(|temporal| temporal.name == primitive)
}

pub(super) fn meaning(literal: LiteralRef<'_>) -> Meaning<'_> {
    let datatype = literal.datatype().as_str();
    if matches!(datatype, xsd!("string") | rdf!("langString")) {
        return Meaning::Value(Value::Text(literal.value(), literal.language()));
    }
    let Some(name) = datatype.strip_prefix(xsd!("")) else { return Meaning::Unknown };
    let text = literal.value().trim_ascii();
    let value = match name {
        _ if STRINGS.contains(&name) => Some(Value::Text(literal.value(), None)),
        "decimal" => Number::parse(text).map(Value::Number),
        _ if INTEGERS.iter().any(|&(integer, ..)| integer == name) => {
            Number::parse(text).filter(|_| !text.contains('.')).map(Value::Number)
        }
        "float" => floating(text).map(|number: f32| Value::Float(number.to_bits())),
        "double" => floating(text).map(|number: f64| Value::Double(number.to_bits())),
        "boolean" => text.parse::<types::Boolean>().ok().map(|truth| Value::Boolean(truth.into())),
        "anyURI" => Some(Value::Uri(text)),
        "hexBinary" => (text.len().is_multiple_of(2) && text.bytes().all(|byte| byte.is_ascii_hexdigit()))
            .then(|| Value::Hex(text.to_ascii_uppercase())),
        "base64Binary" => base64(text),
        _ if has_stray_field(name, text) => None,
        _ => {
            let is_huge = text.split(|c: char| !c.is_ascii_digit()).any(|digits| digits.len() > 12);
            let Some(temporal) = temporal_type(name).filter(|_| !is_huge) else { return Meaning::Unknown };
            (temporal.canonical)(text).map(|canonical| Value::Temporal(temporal.name, canonical))
        }
    };
    value.filter(|value| value.is_in(datatype) != Some(false)).map_or(Meaning::IllTyped, Meaning::Value)
}

/// Whether a duration ends in `T`, or spells out a field that its type lacks. Its value shows neither.
fn has_stray_field(name: &str, text: &str) -> bool {
    let (date, time) = text.split_once('T').map_or((text, None), |(date, time)| (date, Some(time)));
    match name {
        "duration" => time == Some(""),
        "dayTimeDuration" => time == Some("") || date.contains(['Y', 'M']),
        "yearMonthDuration" => time.is_some() || date.contains('D'),
        _ => false,
    }
}

/// Rust also reads `inf`, `infinity` and `nan`.
fn floating<T: FromStr>(text: &str) -> Option<T> {
    let is_numeral = text.bytes().all(|byte| matches!(byte, b'0'..=b'9' | b'+' | b'-' | b'.' | b'e' | b'E'));
    text.parse().ok().filter(|_| is_numeral || matches!(text, "INF" | "+INF" | "-INF" | "NaN"))
}

fn base64(text: &str) -> Option<Value<'static>> {
    let text: String = text.split_ascii_whitespace().collect();
    let digits = text.trim_end_matches('=');
    let is_padded = text.len().is_multiple_of(4) && text.len() - digits.len() <= 2;
    (is_padded && digits.bytes().all(|byte| byte.is_ascii_alphanumeric() || matches!(byte, b'+' | b'/')))
        .then(|| Value::Base64(digits.to_owned()))
}

/// Whether the values of this datatype are known here.
pub(super) fn is_known(datatype: &str) -> bool {
    Value::Boolean(true).is_in(datatype).is_some()
}

impl Value<'_> {
    /// `None` if that cannot be told.
    pub(super) fn is_in(&self, datatype: &str) -> Option<bool> {
        let name = match datatype {
            rdfs!("Literal") => return Some(true),
            rdf!("PlainLiteral") => return Some(matches!(self, Self::Text(..))),
            rdf!("langString") => return Some(matches!(self, Self::Text(_, Some(_)))),
            rdf!("XMLLiteral") | rdf!("HTML") => return Some(false),
            owl!("real") | owl!("rational") => "decimal",
            _ => datatype.strip_prefix(xsd!(""))?,
        };
        if let Some(&(_, least, greatest)) = INTEGERS.iter().find(|(integer, ..)| *integer == name) {
            let Self::Number(number) = self else { return Some(false) };
            let passes =
                |bound, side| Number::parse(bound).is_some_and(|bound| number.compare(bound) == side);
            let is_outside = passes(least, Ordering::Less) || passes(greatest, Ordering::Greater);
            return Some(number.fraction.is_empty() && !is_outside);
        }
        Some(match (name, self) {
            (_, Self::Text(text, None)) if STRINGS.contains(&name) => return is_string_of(name, text),
            ("decimal", Self::Number(_))
            | ("float", Self::Float(_))
            | ("double", Self::Double(_))
            | ("boolean", Self::Boolean(_))
            | ("anyURI", Self::Uri(_))
            | ("hexBinary", Self::Hex(_))
            | ("base64Binary", Self::Base64(_)) => true,
            ("dateTimeStamp", Self::Temporal("dateTime", text)) => {
                text.parse::<types::DateTime>().ok()?.timezone_offset().is_some()
            }
            ("dayTimeDuration" | "yearMonthDuration", Self::Temporal("duration", text)) => {
                let duration = text.parse::<types::Duration>().ok()?;
                let zero = types::Duration::default();
                match name {
                    "dayTimeDuration" => duration.years() == 0 && duration.months() == 0,
                    _ => duration == zero || !text.contains(['D', 'T']),
                }
            }
            (_, Self::Temporal(primitive, _)) if name == *primitive => true,
            ("decimal" | "float" | "double" | "boolean" | "anyURI" | "hexBinary" | "base64Binary", _) => {
                false
            }
            _ if STRINGS.contains(&name) || temporal_type(name).is_some() => false,
            _ => return None,
        })
    }

    /// The order against a facet's bound. `None` if they have no order.
    pub(super) fn compare(&self, bound: &Self) -> Option<Ordering> {
        match (self, bound) {
            (Self::Number(a), Self::Number(b)) => Some(a.compare(*b)),
            (Self::Float(a), Self::Float(b)) => f32::from_bits(*a).partial_cmp(&f32::from_bits(*b)),
            (Self::Double(a), Self::Double(b)) => f64::from_bits(*a).partial_cmp(&f64::from_bits(*b)),
            (Self::Float(a), Self::Number(b)) => f32::from_bits(*a).partial_cmp(&b.convert()?),
            (Self::Double(a), Self::Number(b)) => f64::from_bits(*a).partial_cmp(&b.convert()?),
            (Self::Temporal(kind, a), Self::Temporal(other, b)) if kind == other => {
                (temporal_type(kind)?.compare)(a, b)
            }
            _ => None,
        }
    }

    /// In characters or in bytes, as the length facets count.
    pub(super) fn length(&self) -> Option<usize> {
        match self {
            Self::Text(text, _) | Self::Uri(text) => Some(text.chars().count()),
            Self::Hex(digits) => Some(digits.len() / 2),
            Self::Base64(digits) => Some(digits.len() * 3 / 4),
            _ => None,
        }
    }
}

fn is_string_of(name: &str, text: &str) -> Option<bool> {
    let is_normalized = !text.contains(['\t', '\n', '\r']);
    let is_name_token =
        || !text.is_empty() && text.bytes().all(|b| b.is_ascii_alphanumeric() || b"._-:".contains(&b));
    let is_name =
        || is_name_token() && !text.starts_with(|c: char| c.is_ascii_digit() || c == '.' || c == '-');
    Some(match name {
        "string" => true,
        "normalizedString" => is_normalized,
        "token" => is_normalized && text.trim_matches(' ') == text && !text.contains("  "),
        "language" => text.split('-').enumerate().all(|(index, part)| {
            (1..=8).contains(&part.len())
                && part.bytes().all(|byte| byte.is_ascii_alphabetic() || (index > 0 && byte.is_ascii_digit()))
        }),
        _ if !text.is_ascii() => return None,
        "NMTOKEN" => is_name_token(),
        "Name" => is_name(),
        _ => is_name() && !text.contains(':'),
    })
}
