//! Conditions that narrow a datatype.

use oxrdf::Literal;

use super::pattern::Pattern;
use crate::common::iri::{rdf, xsd};

/// A condition on a literal. One that cannot be compared with a bound does not meet it.
#[derive(Clone, Debug)]
pub(crate) enum Facet {
    MinInclusive(Literal),
    MinExclusive(Literal),
    MaxInclusive(Literal),
    MaxExclusive(Literal),
    /// Lengths count characters, but octets when they narrow a binary [`Space::datatype`](super::Space::datatype).
    Length(u64),
    MinLength(u64),
    MaxLength(u64),
    Pattern(Pattern),
    /// As `langMatches`: `en` covers `en-GB`, and `*` any language.
    LanguageRange(String),
    TotalDigits(u64),
    FractionDigits(u64),
}

impl Facet {
    /// Reads a member of `owl:withRestrictions`. The error says why it is not supported.
    pub fn from_iri(iri: &str, value: &Literal) -> Result<Self, String> {
        let count = || value.value().parse().map_err(|_| format!("<{iri}> needs a count, not {value}"));
        Ok(match iri {
            xsd!("minInclusive") => Self::MinInclusive(value.clone()),
            xsd!("minExclusive") => Self::MinExclusive(value.clone()),
            xsd!("maxInclusive") => Self::MaxInclusive(value.clone()),
            xsd!("maxExclusive") => Self::MaxExclusive(value.clone()),
            xsd!("length") => Self::Length(count()?),
            xsd!("minLength") => Self::MinLength(count()?),
            xsd!("maxLength") => Self::MaxLength(count()?),
            xsd!("totalDigits") => Self::TotalDigits(count()?),
            xsd!("fractionDigits") => Self::FractionDigits(count()?),
            xsd!("pattern") => Self::Pattern(Pattern::whole(value.value())?),
            rdf!("langRange") => Self::LanguageRange(value.value().to_owned()),
            _ => return Err(format!("<{iri}> is not a known facet")),
        })
    }
}
