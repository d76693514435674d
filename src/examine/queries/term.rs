//! The 64 bits that stand for a term, in the index and in digests.
//!
//! They are a hash of the term's value, so `1`, `"01"^^xsd:int` and `1.0e0` share them, as do two spellings of
//! one instant: stores may return either. The lowest bits say what [`Kind`] of term it is. Saved digests are made
//! of these ids, so a change to any id needs a new version of `workload.json`.

use std::fmt::{Display, Write};
use std::str::FromStr;

use oxrdf::{LiteralRef, TermRef};
use oxsdatatypes::{
    Boolean, Date, DateTime, Duration, GDay, GMonth, GMonthDay, GYear, GYearMonth, Time, TimezoneOffset,
};
use twox_hash::XxHash3_64;

use crate::common::iri::xsd;

/// Longer IRIs and literals are matched by variables and never written into a query.
pub(super) const MAX_TERM_BYTES: usize = 512;

/// What a variable without a value holds. No term has this id.
pub(crate) const UNBOUND: u64 = 0;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    Unbound,
    /// An IRI that no query names, since not every store would read it back the same.
    AwkwardIri,
    Blank,
    String,
    /// A string with a language.
    Tagged,
    Number,
    /// An `xsd:date` or `xsd:dateTime`.
    Date,
    OtherLiteral,
    Iri,
}

impl Kind {
    pub(super) const ALL: [Self; 9] = {
        use Kind::*;
        [Unbound, AwkwardIri, Blank, String, Tagged, Number, Date, OtherLiteral, Iri]
    };
    pub(crate) fn of(id: u64) -> Self {
        if id & 1 == 1 { Self::Iri } else { Self::ALL[(id >> 1 & 7) as usize] }
    }

    /// Ordinary IRIs are what joins meet in, so they keep the most bits of the hash.
    fn mark(self, hash: u64) -> u64 {
        if self == Self::Iri { hash | 1 } else { hash & !15 | (self as u64) << 1 }
    }

    pub(super) fn is_iri(self) -> bool {
        matches!(self, Self::Iri | Self::AwkwardIri)
    }

    pub(super) fn is_resource(self) -> bool {
        self.is_iri() || self == Self::Blank
    }

    /// Whether different terms of this kind can have one value, and so one id.
    pub(super) fn has_spellings(self) -> bool {
        matches!(self, Self::Number | Self::Date | Self::OtherLiteral)
    }
}

fn hash(key: u64, text: &str) -> u64 {
    XxHash3_64::oneshot_with_seed(key, text.as_bytes())
}

/// `buffer` is scratch space, which spares an allocation for each literal.
pub(crate) fn id(term: TermRef<'_>, buffer: &mut String) -> u64 {
    match term {
        TermRef::NamedNode(node) => iri_id(node.as_str()),
        TermRef::BlankNode(node) => Kind::Blank.mark(hash(0, node.as_str())),
        TermRef::Literal(literal) => literal_id(literal, buffer),
        #[allow(unreachable_patterns, reason = "oxrdf has triple terms if any crate turns on its rdf-12")]
        _ => Kind::OtherLiteral.mark(0),
    }
}

pub(super) fn iri_id(iri: &str) -> u64 {
    // Some parsers resolve even absolute IRIs, which removes the segments `.` and `..`.
    let has_dots = || iri.contains("/.") && iri.split(['/', '?', '#']).any(|part| matches!(part, "." | ".."));
    if iri.len() > MAX_TERM_BYTES || has_dots() { Kind::AwkwardIri } else { Kind::Iri }.mark(hash(0, iri))
}

pub(super) fn rdf_type() -> u64 {
    iri_id(oxrdf::vocab::rdf::TYPE.as_str())
}

/// The id of any literal with this value.
pub(super) fn number_id(value: f64) -> u64 {
    Kind::Number.mark(match value.fract() == 0.0 && value.abs() < 1e15 {
        true => hash(0, itoa::Buffer::new().format(value as i64)),
        false => hash(0, &value.to_string()),
    })
}

/// What a query has in place of an IRI until its text is looked up. No absolute IRI starts so.
pub(super) fn stand_in(id: u64) -> String {
    format!("<#{id:x}>")
}

pub(super) fn from_stand_in(token: &str) -> Option<u64> {
    u64::from_str_radix(token.strip_prefix("<#")?.strip_suffix('>')?, 16).ok()
}

fn literal_id(literal: LiteralRef<'_>, buffer: &mut String) -> u64 {
    let (text, datatype) = (literal.value(), literal.datatype().as_str());
    buffer.clear();
    if let Some(language) = literal.language() {
        buffer.extend(language.chars().map(|c| c.to_ascii_lowercase()));
        return Kind::Tagged.mark(hash(hash(0, buffer), text));
    }
    let name = datatype.strip_prefix(xsd!("")).unwrap_or_default();
    if name == "string" {
        return Kind::String.mark(hash(0, text));
    }
    if write_number(name, text, buffer).is_some() {
        return Kind::Number.mark(hash(0, buffer));
    }
    buffer.clear();
    match write_value(name, text, buffer) {
        Some(name @ ("date" | "dateTime")) => Kind::Date.mark(hash(hash(0, name), buffer)),
        Some(name) => Kind::OtherLiteral.mark(hash(hash(0, name), buffer)),
        None => Kind::OtherLiteral.mark(hash(hash(0, datatype), text)),
    }
}

/// Writes a number of the XSD datatype `name` in the fewest decimal digits, if it is one.
pub(super) fn write_number(name: &str, text: &str, out: &mut String) -> Option<()> {
    let (least, most) = match name {
        // Adding zero turns a negative zero into the positive one.
        "double" => return write!(out, "{}", f64::from_str(text).ok()? + 0.0).ok(),
        "float" => return write!(out, "{}", f32::from_str(text).ok()? + 0.0).ok(),
        "decimal" => return write_decimal(text, out),
        "integer" => return write_decimal(text, out).filter(|()| !text.contains('.')),
        "long" => (i64::MIN.into(), i64::MAX.into()),
        "int" => (i32::MIN.into(), i32::MAX.into()),
        "short" => (i16::MIN.into(), i16::MAX.into()),
        "byte" => (i8::MIN.into(), i8::MAX.into()),
        "unsignedLong" => (0, u64::MAX.into()),
        "unsignedInt" => (0, u32::MAX.into()),
        "unsignedShort" => (0, u16::MAX.into()),
        "unsignedByte" => (0, u8::MAX.into()),
        "nonNegativeInteger" => (0, i128::MAX),
        "positiveInteger" => (1, i128::MAX),
        "nonPositiveInteger" => (i128::MIN, 0),
        "negativeInteger" => (i128::MIN, -1),
        _ => return None,
    };
    i128::from_str(text).ok().filter(|number| (least..=most).contains(number))?;
    write_decimal(text, out)
}

fn write_decimal(text: &str, out: &mut String) -> Option<()> {
    let digits = text.strip_prefix(['+', '-']).unwrap_or(text);
    let (whole, fraction) = digits.split_once('.').unwrap_or((digits, ""));
    if whole.len() + fraction.len() == 0 || !whole.bytes().chain(fraction.bytes()).all(|b| b.is_ascii_digit())
    {
        return None;
    }
    let (whole, fraction) = (whole.trim_start_matches('0'), fraction.trim_end_matches('0'));
    let sign = if text.starts_with('-') && whole.len() + fraction.len() > 0 { "-" } else { "" };
    let point = if fraction.is_empty() { "" } else { "." };
    out.extend([sign, if whole.is_empty() { "0" } else { whole }, point, fraction]);
    Some(())
}

/// Writes the one spelling of a date, time, duration or truth value, and returns the name of its primitive type.
fn write_value<'a>(name: &'a str, text: &str, out: &mut String) -> Option<&'a str> {
    fn respell<T: FromStr + Display>(text: &str, out: &mut String) -> Option<()> {
        write!(out, "{}", T::from_str(text).ok()?).ok()
    }
    let primitive = match name {
        "dateTimeStamp" => "dateTime",
        "dayTimeDuration" | "yearMonthDuration" => "duration",
        name => name,
    };
    match (primitive, text.as_bytes()) {
        // Most dates are spelt that way already, and parsing them would take longer than reading their lines.
        ("date", [_, _, _, _, b'-', _, _, b'-', _, _]) => out.push_str(text),
        ("dateTime", [_, _, _, _, b'-', _, _, b'-', _, _, b'T', _, _, b':', _, _, b':', _, _, zone @ ..])
            if matches!(zone, [] | [b'Z']) && !text.contains("T24") =>
        {
            out.push_str(text);
        }
        ("dateTime", _) => {
            let moment = DateTime::from_str(text).ok()?;
            write!(out, "{}", moment.adjust(moment.timezone_offset().and(Some(TimezoneOffset::UTC)))?)
                .ok()?;
        }
        ("time", _) => {
            let time = Time::from_str(text).ok()?;
            write!(out, "{}", time.adjust(time.timezone_offset().and(Some(TimezoneOffset::UTC)))?).ok()?;
        }
        ("date", _) => respell::<Date>(text, out)?,
        ("boolean", _) => respell::<Boolean>(text, out)?,
        ("duration", _) => respell::<Duration>(text, out)?,
        ("gYear", _) => respell::<GYear>(text, out)?,
        ("gYearMonth", _) => respell::<GYearMonth>(text, out)?,
        ("gMonth", _) => respell::<GMonth>(text, out)?,
        ("gMonthDay", _) => respell::<GMonthDay>(text, out)?,
        ("gDay", _) => respell::<GDay>(text, out)?,
        _ => return None,
    }
    Some(primitive)
}

#[cfg(test)]
mod tests {
    use oxrdf::Term;

    use super::*;

    fn id_of(text: &str) -> u64 {
        let text = match text.split_once("^^") {
            Some((value, name)) => format!("\"{value}\"^^<{}{name}>", xsd!("")),
            None => text.to_owned(),
        };
        id(Term::from_str(&text).unwrap().as_ref(), &mut String::new())
    }

    #[test]
    fn terms_share_an_id_exactly_when_they_share_a_value() {
        let values: &[(Kind, &[&str])] = &[
            (Kind::Number, &["1^^integer", "+01^^int", "1.0^^decimal", "1e0^^double", "1^^float"]),
            (Kind::Number, &["0^^integer", "-0.0^^decimal", "-0e0^^double"]),
            (Kind::Number, &["-.10^^decimal", "-0.10000000149^^float", "-1e-1^^double"]),
            (Kind::Number, &["9007199254740992^^long"]),
            (Kind::Number, &["9007199254740993^^long"]),
            (Kind::Date, &["2020-01-02T00:00:00Z^^dateTime", "2020-01-02T01:00:00.0+01:00^^dateTimeStamp"]),
            (Kind::Date, &["2020-01-02T00:00:00^^dateTime", "2020-01-01T24:00:00^^dateTime"]),
            (Kind::Date, &["2020-01-02^^date"]),
            (Kind::OtherLiteral, &["true^^boolean", "1^^boolean"]),
            (Kind::OtherLiteral, &["PT36H^^duration", "P1DT12H^^dayTimeDuration"]),
            (Kind::OtherLiteral, &["300^^byte"]),
            (Kind::OtherLiteral, &["1.0^^integer"]),
            (Kind::String, &["\"1\"", "1^^string"]),
            (Kind::Tagged, &["\"1\"@en-GB", "\"1\"@en-gb"]),
            (Kind::Tagged, &["\"1\"@de"]),
            (Kind::Iri, &["<http://a/.b>"]),
            (Kind::AwkwardIri, &["<http://a/../b>"]),
            (Kind::Blank, &["_:a"]),
        ];
        let mut seen = std::collections::HashSet::new();
        for (kind, spellings) in values {
            let first = id_of(spellings[0]);
            assert!(Kind::of(first) == *kind && seen.insert(first), "{spellings:?}");
            assert!(spellings.iter().all(|spelling| id_of(spelling) == first), "{spellings:?}");
        }
    }
}
