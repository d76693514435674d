//! Properties whose values belong together: a start and an end, a minimum and a maximum, a birth and an age.
//!
//! Both of a pair get the same topic, and so number the same values in the same order. The entity then decides a
//! point among those values, and the two lie on either side of it.

use shards::Rng;

use super::topic::{ANYTHING, Topic, is_among};
use crate::common::iri::xsd;
use crate::generate::skew::scale;

/// The years of births and deaths. Ages are those at the end of the last.
const LIVES: (i64, i64) = (1930, 2025);
/// The youngest and the oldest.
pub(super) const AGES: (i64, i64) = (20, LIVES.1 - LIVES.0);

/// Where a value lies among the others of its entity.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum End {
    Lower,
    /// As a day of publication, which lies between creation and the last change.
    Middle,
    Upper,
    Birth,
    Death,
    Age,
    /// Any other date, which only has to be after a birth.
    Event,
}

/// The words for the lower, the middle and the upper, and the datatype of a name that has no other word.
const PAIRS: [([&str; 3], &str); 14] = [
    ([LIFE, "", "death died dod"], xsd!("date")),
    (
        [
            "created creation create",
            "issued published publication released posted uploaded",
            "modified modification updated update changed revised deleted",
        ],
        xsd!("dateTime"),
    ),
    (
        ["start started starting begin began beginning", "", "end ended ending finish finished stop stopped"],
        xsd!("dateTime"),
    ),
    (["open opened opening", "", "close closed closing closure"], xsd!("date")),
    (
        [
            "founded founding foundation formation established inception",
            "",
            "dissolved dissolution abolished extinction",
        ],
        xsd!("date"),
    ),
    (["departure departed checkin pickup", "", "arrival arrived checkout dropoff"], xsd!("dateTime")),
    (["issue effective production manufacture", "", "expiry expiration expire expired due"], xsd!("date")),
    (["generated", "", "invalidated"], xsd!("dateTime")),
    (
        [
            "sent submitted submission ordered",
            "received accepted shipped dispatch",
            "read delivered delivery",
        ],
        xsd!("date"),
    ),
    (
        ["hire hired joined enrolled", "", "termination terminated retired retirement graduation"],
        xsd!("date"),
    ),
    (["min minimum minimal", "", "max maximum maximal"], xsd!("integer")),
    (["low lower lowest", "", "high higher highest upper"], xsd!("integer")),
    (["first earliest", "", "last latest"], xsd!("string")),
    (["from since", "", "to until till through thru"], xsd!("dateTime")),
];
const LIFE: &str = "birth born birthday dob";

pub(super) struct Paired {
    pub end: End,
    pub topic: Topic,
}

impl Paired {
    pub fn of(name: &[String]) -> Option<Self> {
        let mut words: Vec<String> = name.iter().flat_map(|word| parts(word)).map(str::to_owned).collect();
        // `lastName` and `isOpen` are no ends.
        let alone = Topic::named(&words, None);
        if alone.datatype == xsd!("boolean") || (alone.is_text() && alone.text != ANYTHING.text) {
            return None;
        }
        let find = |(pair, (sides, _)): (usize, &([&str; 3], &str))| {
            let side = |word: &String| sides.iter().position(|side| is_among(word, side));
            words.iter().enumerate().rev().find_map(|(at, word)| Some((pair, at, side(word)?)))
        };
        let is_span =
            words.last().is_some_and(|word| is_among(word, "from since to until till through thru"))
                && words.iter().any(|word| word == "effective");
        let (pair, at, side) =
            PAIRS.iter().enumerate().skip(if is_span { PAIRS.len() - 1 } else { 0 }).find_map(find)?;
        let (word, ([lower, ..], datatype)) = (words.remove(at), PAIRS[pair]);
        let is_dated = words.iter().any(|word| word == "date");
        words.retain(|word| !is_among(word, "has was of on at in date dt last"));

        let mut topic = Topic { years: ANYTHING.years, ..Topic::named(&words, None) };
        // `maxEnrollment` and `availabilityEnds` are a number and a date, but `highSchool` and `endPoint` are not.
        let is_last = name.last() == Some(&word);
        let is_telling =
            lower.starts_with("min") || (is_last && is_among(&word, "starts ends since until through"));
        if matches!(&*word, "opens" | "closes") && words.is_empty() {
            topic.datatype = xsd!("time");
        } else if words.iter().all(|word| is_among(word, "valid effective available active"))
            || (is_telling && topic.is_text())
            || (is_last
                && words
                    .last()
                    .is_some_and(|word| is_among(word, "valid owned arrival") && pair == PAIRS.len() - 1))
        {
            topic.datatype = datatype;
        } else if topic.is_text() && alone.end == Some(End::Event) {
            topic.datatype = alone.datatype;
        }
        if is_dated && !words.iter().any(|word| word == "time") {
            topic.datatype = xsd!("date");
        }
        // Nor are `reportsTo` and `derivedFrom`.
        if matches!(&*word, "from" | "to") && (topic.is_text() || name.len() == 1) {
            return None;
        }
        let mut end = [End::Lower, End::Middle, End::Upper][side];
        if lower == LIFE && matches!(topic.datatype, xsd!("date") | xsd!("dateTime") | xsd!("gYear")) {
            topic = Topic { years: LIVES, numbers: LIVES, skewed: false, is_vague: false, ..topic };
            end = if side == 0 { End::Birth } else { End::Death };
        }
        Some(Self { end, topic })
    }
}

/// Splits words such as `dtstart` and `birthdate`.
fn parts(word: &str) -> Vec<&str> {
    let is_end = |word: &str| PAIRS.iter().flat_map(|pair| pair.0).any(|side| is_among(word, side));
    let is_noun = |word: &str| is_among(word, "dt date time year value valid");
    let mut splits = (1..word.len()).filter_map(|at| word.split_at_checked(at));
    let split = splits.find(|&(a, b)| (is_end(a) && is_noun(b)) || (is_noun(a) && is_end(b)));
    split.filter(|_| !is_end(word)).map_or_else(|| vec![word], |(a, b)| vec![a, b])
}

/// A share that is spread over eight octaves.
#[inline]
pub(super) fn small(bits: u64) -> u64 {
    bits >> (bits & 7)
}

/// What the values of a pair are.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Line {
    Even,
    Skewed,
    Years,
    /// The seconds of a whole day.
    Clock,
    /// Dates, of which a pair lies close together.
    Days,
}

impl End {
    /// How far along the values this one lies.
    #[inline]
    pub fn share(self, entity_key: u64, line: Line, rng: &mut Rng) -> u64 {
        if line == Line::Clock && matches!(self, Self::Lower | Self::Middle | Self::Upper) {
            // Things open and close on the half hour, from 07:00 to 10:30 and from 16:00 to 21:30.
            let halves = match self {
                Self::Lower => 14 + rng.below(8),
                Self::Upper => 32 + rng.below(12),
                _ => 22 + rng.below(10),
            };
            return halves * (u64::MAX / 48 + 1);
        }
        let around = || match line {
            Line::Even | Line::Clock => (0, shards::hash(entity_key, 2)),
            Line::Skewed => (0, small(shards::hash(entity_key, 2))),
            Line::Years | Line::Days => events(entity_key),
        };
        let mut gap = || match line {
            Line::Years => rng.bits() | 1 << 61,
            Line::Days => small(rng.bits()) >> 3,
            _ => small(rng.bits()),
        };
        match self {
            Self::Lower => {
                let (earliest, middle) = around();
                middle - scale(gap(), middle - earliest)
            }
            Self::Middle => around().1,
            Self::Upper => {
                let middle = around().1;
                middle + scale(gap(), !middle)
            }
            Self::Event => {
                let earliest = around().0;
                earliest + scale(rng.bits(), !earliest)
            }
            Self::Birth => birth(entity_key),
            Self::Death => {
                // It comes after every event of which the entity has a date.
                let middle = events(entity_key).1;
                let after = middle + scale(rng.bits() | 1 << 61, !middle);
                YEAR * BEFORE_EVENTS + scale(after, YEAR * EVENT_YEARS)
            }
            Self::Age => {
                let year = u64::MAX / BIRTH_YEARS;
                !(birth(entity_key) / YEAR * year + year / 2)
            }
        }
    }
}

/// The earliest that anything starts for an entity, and the time around which its dates lie, as shares of the usual
/// years. Any entity may be a person, so nothing starts before it would be an adult. That also makes recent dates
/// the commoner, as they are in real data.
#[inline]
fn events(entity_key: u64) -> (u64, u64) {
    let years = (birth(entity_key) / YEAR + AGES.0 as u64 - 1).saturating_sub(BEFORE_EVENTS);
    let earliest = years * (u64::MAX / EVENT_YEARS);
    (earliest, earliest + scale(shards::hash(entity_key, 3), !earliest))
}

const BEFORE_EVENTS: u64 = (ANYTHING.years.0 - LIVES.0) as u64;
const EVENT_YEARS: u64 = (ANYTHING.years.1 - ANYTHING.years.0 + 1) as u64;
/// A year's share of [`LIVES`].
const YEAR: u64 = u64::MAX / (LIVES.1 - LIVES.0 + 1) as u64;
const BIRTH_YEARS: u64 = (AGES.1 - AGES.0 + 1) as u64;

/// The share of [`LIVES`] that has passed at an entity's birth. The old are fewer than the young.
#[inline]
fn birth(entity_key: u64) -> u64 {
    let bits = shards::hash(entity_key, 4);
    let year = scale(bits.max(bits.rotate_left(21)), BIRTH_YEARS);
    // Leap days move the turn of a year by up to half a day, so births keep clear of it.
    let margin = YEAR / 512;
    year * YEAR + margin + scale(bits.rotate_left(42), YEAR - 2 * margin)
}
