//! Evenly numbered values of the ordered datatypes: a greater step is a greater value.

use std::io::Write;
use std::ops::Range;

use super::calendar::{ANY_YEAR, civil, day_number};
use super::datatype::Family;
use super::digits::{four, long, padded, two};
use super::topic::Topic;

const DAY: i128 = 86_400;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Axis {
    /// Steps of one in the last of this many decimal places.
    Fixed(u32),
    /// Half way between the steps of `Fixed`, so never an integer.
    Halves(u32),
    Hundredths,
    /// Every `xsd:float`, by its bits.
    Floats,
    Doubles,
    Booleans,
    Dates,
    DateTimes {
        zoned: bool,
        milliseconds: bool,
    },
    Times {
        zoned: bool,
        milliseconds: bool,
    },
    Years,
    YearMonths,
    MonthsOfYear,
    DaysOfMonth,
    DaysOfYear,
    /// Durations.
    Minutes,
    Milliseconds,
    Months,
}

impl Axis {
    /// The axes of a datatype, the most natural first. There are none if it has no order.
    pub fn all(syntax: Family, topic: &Topic, zoned: bool) -> Vec<Self> {
        let places = topic.places;
        let fixed = [places, places + 2, 0, places + 5].map(Self::Fixed).into_iter();
        let clocks = [(zoned, false), (!zoned, false), (zoned, true), (!zoned, true)].into_iter();
        match syntax {
            Family::Integer => vec![Self::Fixed(0)],
            Family::Decimal => {
                fixed.chain([Self::Halves(1), Self::Fixed(16), Self::Halves(15), Self::Fixed(30)]).collect()
            }
            Family::Rational => vec![Self::Hundredths],
            Family::Float => fixed.chain([Self::Floats]).collect(),
            Family::Double => fixed.chain([Self::Doubles]).collect(),
            Family::Boolean => vec![Self::Booleans],
            Family::Stamp | Family::DateTime => clocks
                .filter(|&(zoned, _)| zoned || syntax == Family::DateTime)
                .map(|(zoned, milliseconds)| Self::DateTimes { zoned, milliseconds })
                .collect(),
            Family::Time => clocks.map(|(zoned, milliseconds)| Self::Times { zoned, milliseconds }).collect(),
            Family::Date => vec![Self::Dates],
            Family::Year => vec![Self::Years],
            Family::YearMonth => vec![Self::YearMonths],
            Family::Month => vec![Self::MonthsOfYear],
            Family::Day => vec![Self::DaysOfMonth],
            Family::MonthDay => vec![Self::DaysOfYear],
            Family::Duration => vec![Self::Minutes, Self::Months, Self::Milliseconds],
            Family::Seconds => vec![Self::Minutes, Self::Milliseconds],
            Family::Months => vec![Self::Months],
            _ => Vec::new(),
        }
    }

    /// All steps. Floats stop where two steps could round to one value, and years have four digits.
    pub fn steps(self, syntax: Family) -> Range<i128> {
        let around = |most: i128| -most..most + 1;
        match self {
            Self::Fixed(_) if syntax == Family::Float => around(1 << 23),
            Self::Fixed(_) if syntax == Family::Double => around(1 << 52),
            Self::Fixed(_) | Self::Halves(_) | Self::Hundredths => around(10i128.pow(35)),
            Self::Floats => around(f32::MAX.to_bits().into()),
            Self::Doubles => around(f64::MAX.to_bits().into()),
            Self::Minutes | Self::Milliseconds => around(1 << 40),
            Self::Months => around(1 << 30),
            _ => self.years(1, 9999),
        }
    }

    /// The steps that suit a topic.
    pub fn window(self, topic: &Topic) -> Range<i128> {
        let scaled = |places: u32| {
            let unit = 10i128.pow(places.min(24));
            i128::from(topic.numbers.0) * unit..i128::from(topic.numbers.1) * unit + 1
        };
        match self {
            Self::Fixed(places) | Self::Halves(places) => scaled(places),
            Self::Hundredths => scaled(2),
            Self::Floats => 1f32.to_bits().into()..1000f32.to_bits().into(),
            Self::Doubles => 1f64.to_bits().into()..1000f64.to_bits().into(),
            Self::Minutes | Self::Months => 1..241,
            Self::Milliseconds => 1..3_600_000,
            _ => self.years(topic.years.0, topic.years.1),
        }
    }

    /// The steps from the start of one year to the end of another; all steps if the values have no year.
    fn years(self, first: i64, last: i64) -> Range<i128> {
        let days = |first, last: i64| day_number(first, 1, 1).into()..day_number(last + 1, 1, 1).into();
        let times = |range: Range<i128>, factor: i128| range.start * factor..range.end * factor;
        let per_day = |milliseconds| if milliseconds { DAY * 1000 } else { DAY };
        match self {
            Self::Dates => days(first, last),
            Self::DateTimes { milliseconds, .. } => times(days(first, last), per_day(milliseconds)),
            Self::Times { milliseconds, .. } => 0..per_day(milliseconds),
            Self::Years => first.into()..(last + 1).into(),
            Self::YearMonths => times(first.into()..(last + 1).into(), 12),
            Self::MonthsOfYear => 1..13,
            Self::DaysOfMonth => 1..32,
            Self::DaysOfYear => days(ANY_YEAR, ANY_YEAR),
            _ => 0..2,
        }
    }

    #[inline]
    pub fn write(self, step: i128, out: &mut Vec<u8>) {
        if step < 0 {
            out.push(b'-');
        }
        let (wide, size) = (step.unsigned_abs(), step.unsigned_abs() as u64);
        match self {
            Self::Fixed(places) => fixed(wide, places, out),
            Self::Halves(places) => fixed((step * 10 + 5).unsigned_abs(), places + 1, out),
            Self::Hundredths => {
                long(wide, 1, out);
                out.extend_from_slice(b"/100");
            }
            Self::Floats => drop(write!(out, "{:E}", f32::from_bits(size as u32))),
            Self::Doubles => drop(write!(out, "{:E}", f64::from_bits(size))),
            Self::Booleans => {
                let end = out.len() + 5 - size as usize;
                out.extend_from_slice([b"false", b"true "][size as usize & 1]);
                out.truncate(end);
            }
            Self::Dates => out.extend_from_slice(&date(size as u32)),
            Self::DateTimes { zoned, milliseconds } => {
                let seconds = if milliseconds { size / 1000 } else { size };
                out.extend_from_slice(&date((seconds / DAY as u64) as u32));
                out.push(b'T');
                time(size, zoned, milliseconds, out);
            }
            Self::Times { zoned, milliseconds } => time(size, zoned, milliseconds, out),
            Self::Years => out.extend_from_slice(&four(size as u32)),
            Self::YearMonths => {
                let ([a, b, c, d], [e, f]) = (four(size as u32 / 12), two(size as u32 % 12 + 1));
                out.extend_from_slice(&[a, b, c, d, b'-', e, f]);
            }
            Self::MonthsOfYear => between(b"--", size, 2, b"", out),
            Self::DaysOfMonth => between(b"---", size, 2, b"", out),
            Self::DaysOfYear => {
                out.push(b'-');
                out.extend_from_slice(&date(size as u32)[4..]);
            }
            Self::Minutes => between(b"PT", size, 1, b"M", out),
            Self::Months => between(b"P", size, 1, b"M", out),
            Self::Milliseconds => {
                between(b"PT", size / 1000, 1, b".", out);
                between(b"", size % 1000, 3, b"S", out);
            }
        }
    }

    pub fn text(self, step: i128) -> String {
        let mut text = Vec::new();
        self.write(step, &mut text);
        text.into_iter().map(char::from).collect()
    }
}

#[inline(always)]
fn between(before: &[u8], number: u64, width: u32, after: &[u8], out: &mut Vec<u8>) {
    out.extend_from_slice(before);
    padded(number, width, out);
    out.extend_from_slice(after);
}

#[inline(always)]
fn fixed(size: u128, places: u32, out: &mut Vec<u8>) {
    match (u64::try_from(size), places) {
        (Ok(size), 0) => padded(size, 1, out),
        (Ok(size), 2) => {
            let [a, b] = two((size % 100) as u32);
            between(b"", size / 100, 1, &[b'.', a, b], out);
        }
        (Ok(size), 5) => {
            between(b"", size / 100_000, 1, b".", out);
            padded(size % 100_000, 5, out);
        }
        _ => {
            long(size, places + 1, out);
            if places > 0 {
                out.insert(out.len() - places as usize, b'.');
            }
        }
    }
}

#[inline(always)]
fn date(day_number: u32) -> [u8; 10] {
    let (year, month, day) = civil(day_number);
    let ([a, b, c, d], [e, f], [g, h]) = (four(year), two(month), two(day));
    [a, b, c, d, b'-', e, f, b'-', g, h]
}

#[inline(always)]
fn time(step: u64, zoned: bool, milliseconds: bool, out: &mut Vec<u8>) {
    let seconds = (if milliseconds { step / 1000 } else { step } % DAY as u64) as u32;
    let ([a, b], [c, d], [e, f]) = (two(seconds / 3600), two(seconds / 60 % 60), two(seconds % 60));
    out.extend_from_slice(&[a, b, b':', c, d, b':', e, f]);
    if milliseconds {
        between(b".", step % 1000, 3, b"", out);
    }
    if zoned {
        out.push(b'Z');
    }
}
