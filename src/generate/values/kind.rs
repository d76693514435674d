//! The kinds of value that can be asked for by name. Unlike a topic, a kind never gives way to another form.

use super::datatype::{Datatype, Family};
use super::facet::Facet;
use super::form::{Form, LiteralType};
use super::phrase::Phrase;
use super::prose::Prose;
use super::search::Search;
use super::space::Space;
use super::text::is_free_text;
use super::topic::{self, Hint, Topic};
use crate::common::iri::{local_name, xsd};

/// The names of the kinds.
pub(crate) const KINDS: &[&str] = &[
    "name",
    "given-name",
    "family-name",
    "email",
    "phone",
    "city",
    "country",
    "country-code",
    "street",
    "postcode",
    "company",
    "title",
    "word",
    "keyword",
    "url",
    "image",
    "uuid",
    "isbn",
    "code",
    "language",
    "currency",
    "colour",
    "job",
    "gender",
    "latitude",
    "longitude",
    "point",
    "boolean",
    "price",
    "rating",
    "age",
    "birth-date",
    "date",
    "date-time",
    "year",
];

/// A serial number would make these something else.
const CLOSED: [&str; 8] =
    ["country", "country-code", "language", "currency", "colour", "gender", "word", "phone"];

/// None if there is no such kind.
pub(super) fn topic_of(kind: &str) -> Option<Topic> {
    Some(match *KINDS.iter().find(|known| **known == kind)? {
        "word" => topic::text("{thing}"),
        "name" => topic::text(topic::PERSON),
        "point" => topic::text(topic::POINT),
        "boolean" => topic::typed(xsd!("boolean")),
        property => Topic::of(&Hint { property, class: None }),
    })
}

pub(super) fn of_kind(kind: &str, topic: Topic, space: &Space, at_least: u64) -> Option<(Form, LiteralType)> {
    if !topic.is_text() {
        return measure(kind, topic, space, at_least);
    }
    let search = Search::new(space, topic, at_least);
    let phrase = |layout| Phrase::of(layout).widened(if CLOSED.contains(&kind) { 1 } else { at_least });
    let is_enough = |form: &Form| form.size() >= at_least;
    let written = english_first(&search).find_map(|target| {
        let form = match Datatype::of(&target.datatype).syntax {
            Family::Uri if kind == "email" => search.natural(phrase(topic::MAILBOX), &target),
            Family::Uri if topic.datatype == xsd!("anyURI") => search.natural(phrase(topic.text), &target),
            Family::Language if kind == "language" => search.natural(phrase(topic.text), &target),
            Family::NcName | Family::Name | Family::NmToken => {
                search.tested(&Form::Phrase(phrase(topic.text)), &target)
            }
            _ if is_free_text(&target)
                || (kind == "point" && local_name(&target.datatype) == "wktLiteral") =>
            {
                search.natural(phrase(topic.text), &target)
            }
            _ => None,
        };
        Some((form.filter(is_enough)?, target))
    });
    written.or_else(|| {
        let phrase = Phrase::of(topic.text);
        let listed = search.marks.listed.iter().map(|(literal, _)| literal);
        let table =
            search.table(listed.filter(|literal| phrase.may_write(literal.value())).cloned(), usize::MAX);
        Some((table.filter(is_enough)?, LiteralType::typed(xsd!("string"))))
    })
}

/// Numbers, dates or truth values, as such or else as text.
fn measure(kind: &str, topic: Topic, space: &Space, at_least: u64) -> Option<(Form, LiteralType)> {
    let from = |least: i64| Space::any().facet(Facet::MinInclusive(least.into()));
    let between = |least, most: i64| from(least).facet(Facet::MaxInclusive(most.into()));
    let meant = match kind {
        "boolean" => Space::datatype(xsd!("boolean")),
        "latitude" => between(-90, 90),
        "longitude" => between(-180, 180),
        "age" => between(0, 120),
        "price" | "rating" => from(0),
        "year" => Space::datatype(xsd!("gYear")).or(&between(1, 9999)),
        "date-time" => Space::datatype(xsd!("dateTime")),
        _ => Space::datatype(xsd!("date")).or(&Space::datatype(xsd!("dateTime"))),
    };
    let found = Search::new(&space.and(&meant), topic, at_least).run();
    found.into_iter().find(|(form, _)| form.size() >= at_least).or_else(|| {
        // Text has no bounds to keep it from straying, so it gets only the usual values.
        let search = Search::new(space, topic, 1);
        english_first(&search)
            .find_map(|target| Some((search.number_as_text(&target)?, target)))
            .filter(|(form, _)| form.size() >= at_least)
    })
}

pub(super) fn prose(lengths: (u64, u64), space: &Space) -> Option<(Form, LiteralType)> {
    let search = Search::new(space, topic::ANYTHING, 1);
    english_first(&search).filter(is_free_text).find_map(|target| {
        let bands = search.marks.bands().map(|band| (band.0.max(lengths.0), band.1.min(lengths.1)));
        Some((search.best(bands.filter_map(|band| search.prose(Prose::new(band)?, &target)))?, target))
    })
}

/// The targets in order of preference, but with English before other languages.
fn english_first(search: &Search) -> impl Iterator<Item = LiteralType> + use<> {
    let mut targets = search.targets();
    targets.sort_by_key(|target| !matches!(&*target.language, "" | "en"));
    targets.into_iter()
}
