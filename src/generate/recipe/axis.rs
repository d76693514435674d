//! Ranges of numbers, dates and times. A value is a whole number of steps along its axis.

use super::spread::{Notation, Spread};
use crate::generate::values::{civil, day_number, padded};

const MAX_PLACES: u32 = 9;
const DAY: i64 = 86_400;
/// Leaves room to add one range to another.
const MAX_STEPS: i64 = 1 << 60;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Axis {
    /// With its decimal places.
    Number(u32),
    Days,
    Seconds,
}

#[derive(Clone, Debug)]
pub(crate) struct Range {
    pub(crate) axis: Axis,
    pub(crate) spread: Spread,
}

impl Range {
    pub(super) fn parse(text: &str) -> Result<Self, String> {
        let ends = Notation::new(text).ends;
        let places = ends.map(|end| end.split_once('.').map_or(0, |(_, digits)| digits.len() as u32));
        let axis = match ends[0].get(4..5) {
            Some("-") if ends.iter().any(|end| end.contains('T')) => Axis::Seconds,
            Some("-") => Axis::Days,
            _ => Axis::Number(places[0].max(places[1]).min(MAX_PLACES)),
        };
        let end = |end| {
            axis.read(end).ok_or_else(|| {
                format!("{text:?} is no range; write one like \"1..5\", \"0.99..99.99\" or \"2020-01-01..2024-12-31\"")
            })
        };
        let unit = match axis {
            Axis::Number(places) => 10f64.powi(places as i32),
            Axis::Days => 1.0,
            Axis::Seconds => DAY as f64,
        };
        let point = |text: &str| match axis {
            Axis::Number(_) => text.parse::<f64>().ok().map(|number| number * unit),
            _ => axis.read(text).map(|steps| steps as f64),
        };
        Ok(Self { axis, spread: Spread::new(text, [end(ends[0])?, end(ends[1])?], unit, point)? })
    }
}

impl Axis {
    fn read(self, text: &str) -> Option<i64> {
        if let Self::Number(places) = self {
            let text = text.replace('_', "");
            let (whole, digits) = text.split_once('.').unwrap_or((&text, ""));
            let zeros = "0".repeat((places as usize).checked_sub(digits.len())?);
            let steps = format!("{whole}{digits}{zeros}").parse::<i64>().ok().filter(|_| !whole.is_empty());
            return steps.filter(|steps| (-MAX_STEPS..MAX_STEPS).contains(steps));
        }
        let whole = if text.contains('T') { text.to_owned() } else { format!("{text}T00:00:00") };
        let time: oxsdatatypes::DateTime = whole.parse().ok()?;
        let day =
            (1..=9999).contains(&time.year()).then(|| day_number(time.year(), time.month(), time.day()))?;
        let zone = time.timezone().map_or(0, |zone| zone.hours() * 60 + zone.minutes());
        let minutes = i64::from(time.hour()) * 60 + i64::from(time.minute()) - zone;
        let seconds = f64::from(oxsdatatypes::Double::from(time.second())) as i64;
        Some(if self == Self::Days { day } else { day * DAY + minutes * 60 + seconds })
    }

    pub(super) fn is_time(self) -> bool {
        !matches!(self, Self::Number(_))
    }

    /// The length of a step, in a measure that all numbers share, as do all times.
    #[inline]
    pub(super) fn step(self) -> i128 {
        match self {
            Self::Number(places) => 10i128.pow(MAX_PLACES - places),
            Self::Days => DAY.into(),
            Self::Seconds => 1,
        }
    }

    /// How many steps of a finer axis make one of this.
    #[inline]
    pub(super) fn ratio(self, finer: Self) -> i64 {
        if self == finer { 1 } else { self.step() as i64 / finer.step() as i64 }
    }

    /// The last value that can be written.
    pub(super) fn end(self) -> i64 {
        match self {
            Self::Number(_) => MAX_STEPS,
            Self::Days => day_number(9999, 12, 31),
            Self::Seconds => (Self::Days.end() + 1) * DAY - 1,
        }
    }

    #[inline]
    pub(super) fn write(self, steps: i64, out: &mut Vec<u8>) {
        let mut field = |before: &[u8], number: u64, width| {
            out.extend_from_slice(before);
            padded(number, width, out);
        };
        if let Self::Number(places) = self {
            let (size, unit) = (steps.unsigned_abs(), 10u64.pow(places));
            field(if steps < 0 { b"-" } else { b"" }, size / unit, 1);
            if places > 0 {
                field(b".", size % unit, places);
            }
            return;
        }
        let (year, month, day) = civil(if self == Self::Days { steps } else { steps / DAY } as u32);
        field(b"", year.into(), 4);
        field(b"-", month.into(), 2);
        field(b"-", day.into(), 2);
        if self == Self::Seconds {
            let second = (steps % DAY) as u64;
            field(b"T", second / 3600, 2);
            field(b":", second / 60 % 60, 2);
            field(b":", second % 60, 2);
            out.push(b'Z');
        }
    }

    pub(super) fn text(self, steps: i64) -> String {
        let mut text = Vec::new();
        self.write(steps, &mut text);
        String::from_utf8_lossy(&text).into_owned()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ends_are_written_as_they_are_read() {
        for (text, low, high) in [
            ("-0.5..12.25", "-0.50", "12.25"),
            ("1999-12-31..2024-02-29 normal(2020-01-01, 30)", "1999-12-31", "2024-02-29"),
            ("2020-01-01..2020-01-01T12:30:05+01:00", "2020-01-01T00:00:00Z", "2020-01-01T11:30:05Z"),
        ] {
            let Range { axis, spread } = Range::parse(text).unwrap();
            assert_eq!([axis.text(spread.low), axis.text(spread.high)], [low, high]);
        }
        for text in ["2023-02-29..2024-01-01", "1..2020-01-01", "a..b", "1e3..1e4", ".."] {
            assert!(Range::parse(text).is_err(), "{text}");
        }
    }
}
