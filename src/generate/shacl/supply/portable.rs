//! Literals on which validators agree.
//!
//! Many parsers respell numbers and times, so that a validator tests `7` where the graph says `007`. A pattern
//! or a length is therefore met by a spelling that they keep, where there is one.

use std::collections::BTreeSet;

use oxrdf::{Literal, NamedNode};

use super::{Purpose, Supply};
use crate::common::iri::xsd;
use crate::generate::shacl::logic::{Formula, FormulaId};
use crate::generate::shacl::model::Test;

/// A pattern for a time, with or without a date, that ends in `$zone`. Parsers refuse or respell the hour 24.
macro_rules! kept_time {
    ($zone:literal) => {
        concat!("^([0-9-]*T)?([01][0-9]|2[0-3]):[0-9:]*", $zone, "$")
    };
}

/// Datatypes, and a pattern for those of their spellings that are kept.
const KEPT: [(&str, &str); 7] = [
    (
        "integer long int short byte nonNegativeInteger positiveInteger nonPositiveInteger negativeInteger \
         unsignedLong unsignedInt unsignedShort unsignedByte",
        "^(0|-?[1-9][0-9]*)$",
    ),
    ("decimal", r"^-?(0|[1-9][0-9]*)(\.[0-9]+)?$"),
    ("double float", r"^-?(0|[1-9][0-9]{0,9})\.(0|[0-9]{0,3}[1-9])$"),
    ("boolean", "^(true|false)$"),
    // The zones `Z` and `-00:00` become `+00:00`.
    ("dateTime time", kept_time!(r"(\+[0-9:]*|-[0:]*[1-9][0-9:]*)?")),
    ("date", "^[0-9-]*$"),
    (
        "duration dayTimeDuration yearMonthDuration",
        // Some parsers refuse a duration of ten digits, so a long spelling has more fields instead.
        // rdflib cannot read a negative one that has both months and days.
        "^(-P([1-9][0-9]{0,5}Y)?(([1-9]|1[01])M)?|(-P|P([1-9][0-9]{0,5}Y)?(([1-9]|1[01])M)?)([1-9][0-9]{0,5}D)?\
         (T((1?[1-9]|[12]0)H)?(([1-9]|[1-5][0-9])M)?(([1-9]|[1-5][0-9])S)?)?)$",
    ),
];

impl Supply<'_> {
    /// Whether a pattern or a length is among some tests.
    pub(super) fn is_about_text(&mut self, tests: FormulaId) -> bool {
        self.kinds(tests).1 != FormulaId::TRUE
    }

    /// Tests that imply `tests`, and whose literals all validators judge alike. None if there are too few.
    pub fn portable(&mut self, tests: FormulaId, purpose: Purpose, size: u64) -> Option<FormulaId> {
        let Some(sampler) = self.sampler(tests, purpose, size) else { return Some(tests) };
        let limits = self.logic.conjuncts(&tests).iter().filter_map(|&id| match self.logic[id] {
            Formula::Test(Test::Bound(_, limit), _) => self.logic.terms.literal(limit),
            _ => None,
        });
        let zones: BTreeSet<&str> = limits.clone().filter_map(same_zoning).collect();
        if zones.len() > 1 || limits.into_iter().any(lacks_order) {
            return None;
        }
        if !self.is_about_text(tests) {
            return Some(tests);
        }
        let respelt = [0, sampler.size() - 1].into_iter().find_map(|index| {
            let datatype = sampler.literal(index).datatype().into_owned();
            let name = datatype.as_str().strip_prefix(xsd!(""))?;
            let (_, kept) = KEPT.iter().find(|(names, _)| names.split(' ').any(|known| known == name))?;
            Some((datatype, *kept))
        });
        let Some((datatype, kept)) = respelt else { return Some(tests) };
        let ways = [
            (datatype, self.logic.matching(zones.first().unwrap_or(&kept))),
            (NamedNode::new_unchecked(xsd!("string")), FormulaId::TRUE),
        ];
        ways.into_iter().find_map(|(datatype, spelling)| {
            let datatype = self.logic.terms.number(datatype.into());
            let typed = self.logic.test(Test::Datatype(datatype), true);
            let narrowed = self.logic.and([tests, typed, spelling]);
            self.sampler(narrowed, purpose, size).filter(|sampler| sampler.size() >= size).map(|_| narrowed)
        })
    }
}

/// SHACL compares as SPARQL does, which need not know parts of dates, or months against days.
fn lacks_order(limit: &Literal) -> bool {
    let name = limit.datatype().as_str().strip_prefix(xsd!("")).unwrap_or_default();
    let has_months = || limit.value().split('T').next().is_some_and(|date| date.contains(['Y', 'M']));
    name.starts_with('g') || (name.ends_with("uration") && has_months())
}

/// Many validators cannot compare a time that has a zone with one that has none. This is a pattern for the kept
/// spellings that they can compare with `limit`, if that is a time.
fn same_zoning(limit: &Literal) -> Option<&'static str> {
    let is_time = matches!(limit.datatype().as_str(), xsd!("dateTime") | xsd!("time"));
    let (_, clock) = limit.value().split_once(':').filter(|_| is_time)?;
    Some(if clock.contains(['Z', '+', '-']) { kept_time!(r"\+00:00") } else { kept_time!("") })
}
