//! The datatypes that we know, and how they divide all values into families.

use std::ops::{BitAnd, BitOr, Not};

use crate::common::iri::{owl, rdf, rdfs, xsd};

/// Every value is in exactly one family, and every datatype is a union of families or a range of integers.
/// So a family that is named after a datatype lacks the values of narrower ones: 2 is not a `Decimal`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Family {
    Integer,
    Decimal,
    Rational,
    Irrational,
    Float,
    Double,
    Boolean,
    Language,
    NcName,
    Name,
    NmToken,
    Token,
    Normalized,
    String,
    Tagged,
    Uri,
    Hex,
    Base64,
    Stamp,
    DateTime,
    Date,
    Time,
    Year,
    YearMonth,
    Month,
    Day,
    MonthDay,
    Months,
    NoDuration,
    Seconds,
    Duration,
    Xml,
    Html,
    /// Of a datatype that we do not know.
    Other,
    IllFormed,
}

use Family::*;

#[rustfmt::skip]
const FAMILIES: [Family; IllFormed as usize + 1] = [
    Integer, Decimal, Rational, Irrational, Float, Double, Boolean, Language, NcName, Name, NmToken, Token,
    Normalized, String, Tagged, Uri, Hex, Base64, Stamp, DateTime, Date, Time, Year, YearMonth, Month, Day,
    MonthDay, Months, NoDuration, Seconds, Duration, Xml, Html, Other, IllFormed,
];

impl Family {
    /// The families with whose values this one's can be compared.
    pub fn comparable(self) -> Families {
        let groups =
            [Families::NUMBERS, Families::STRINGS, Families::span(Stamp, DateTime), Families::DURATIONS];
        let alone = if self == Boolean || Families::MOMENTS.has(self) { self.into() } else { Families::NONE };
        groups.into_iter().find(|group| group.has(self)).unwrap_or(alone)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Families(u64);

impl Families {
    pub const NONE: Self = Self(0);
    pub const ALL: Self = Self::span(Integer, IllFormed);
    pub const REALS: Self = Self::span(Integer, Irrational);
    pub const NUMBERS: Self = Self::span(Integer, Double);
    pub const STRINGS: Self = Self::span(Language, String);
    pub const BINARY: Self = Self::span(Hex, Base64);
    pub const MOMENTS: Self = Self::span(Stamp, MonthDay);
    pub const DURATIONS: Self = Self::span(Months, Duration);

    /// Those whose values stores write in a spelling of their own.
    pub const RESPELT: Self = Self(Self::span(Integer, Boolean).0 | Self::span(Stamp, Duration).0);

    const fn span(first: Family, last: Family) -> Self {
        Self((2 << last as u32) - (1 << first as u32))
    }

    pub fn has(self, family: Family) -> bool {
        self.0 >> family as u32 & 1 == 1
    }

    pub fn is_empty(self) -> bool {
        self.0 == 0
    }

    pub fn within(self, other: Self) -> bool {
        self & other == self
    }

    pub fn iter(self) -> impl Iterator<Item = Family> {
        FAMILIES.into_iter().filter(move |&family| self.has(family))
    }
}

impl From<Family> for Families {
    fn from(family: Family) -> Self {
        Self::span(family, family)
    }
}

impl BitAnd for Families {
    type Output = Self;
    fn bitand(self, other: Self) -> Self {
        Self(self.0 & other.0)
    }
}

impl BitOr for Families {
    type Output = Self;
    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

impl Not for Families {
    type Output = Self;
    fn not(self) -> Self {
        Self(!self.0 & Self::ALL.0)
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Datatype {
    /// The family whose syntax the datatype has.
    pub syntax: Family,
    pub families: Families,
    pub min: Option<i128>,
    pub max: Option<i128>,
}

impl Datatype {
    pub fn of(iri: &str) -> Self {
        let of = |syntax, families| Self { syntax, families, min: None, max: None };
        let one = |family: Family| of(family, family.into());
        let from = |first, syntax| of(syntax, Families::span(first, syntax));
        let integer = |min, max| Self { min, max, ..one(Integer) };
        let signed = |bits: u32| integer(Some(-1 << (bits - 1)), Some((1 << (bits - 1)) - 1));
        let unsigned = |bits: u32| integer(Some(0), Some((1 << bits) - 1));
        match iri {
            xsd!("string") => from(Language, String),
            xsd!("normalizedString") => from(Language, Normalized),
            xsd!("token") => from(Language, Token),
            xsd!("NMTOKEN") => from(Language, NmToken),
            xsd!("Name") => from(Language, Name),
            xsd!("NCName") | xsd!("ID") | xsd!("IDREF") | xsd!("ENTITY") => from(Language, NcName),
            xsd!("language") => one(Language),
            xsd!("integer") => one(Integer),
            xsd!("nonNegativeInteger") => integer(Some(0), None),
            xsd!("positiveInteger") => integer(Some(1), None),
            xsd!("nonPositiveInteger") => integer(None, Some(0)),
            xsd!("negativeInteger") => integer(None, Some(-1)),
            xsd!("long") => signed(64),
            xsd!("int") => signed(32),
            xsd!("short") => signed(16),
            xsd!("byte") => signed(8),
            xsd!("unsignedLong") => unsigned(64),
            xsd!("unsignedInt") => unsigned(32),
            xsd!("unsignedShort") => unsigned(16),
            xsd!("unsignedByte") => unsigned(8),
            xsd!("decimal") => from(Integer, Decimal),
            owl!("rational") => from(Integer, Rational),
            owl!("real") => from(Integer, Irrational),
            xsd!("float") => one(Float),
            xsd!("double") => one(Double),
            xsd!("boolean") => one(Boolean),
            xsd!("anyURI") => one(Uri),
            xsd!("hexBinary") => one(Hex),
            xsd!("base64Binary") => one(Base64),
            xsd!("dateTime") => from(Stamp, DateTime),
            xsd!("dateTimeStamp") => one(Stamp),
            xsd!("date") => one(Date),
            xsd!("time") => one(Time),
            xsd!("gYear") => one(Year),
            xsd!("gYearMonth") => one(YearMonth),
            xsd!("gMonth") => one(Month),
            xsd!("gDay") => one(Day),
            xsd!("gMonthDay") => one(MonthDay),
            xsd!("duration") => from(Months, Duration),
            xsd!("dayTimeDuration") => from(NoDuration, Seconds),
            xsd!("yearMonthDuration") => of(Months, Families::span(Months, NoDuration)),
            rdf!("langString") => one(Tagged),
            rdf!("PlainLiteral") => from(Language, Tagged),
            rdf!("XMLLiteral") => one(Xml),
            rdf!("HTML") => one(Html),
            rdfs!("Literal") | xsd!("anySimpleType") | xsd!("anyAtomicType") | xsd!("anyType") => {
                of(Other, Families::ALL)
            }
            _ => one(Other),
        }
    }
}
