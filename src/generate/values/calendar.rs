//! Dates and times as points on one line.

use std::cmp::Ordering;

use oxsdatatypes::{Date, DateTime, DayTimeDuration, Decimal, GDay, GMonth, GYear, GYearMonth, Time};

use super::datatype::Family;

const SECOND: i128 = 1_000_000_000_000_000_000;
/// How far a time with no zone may be from UTC.
const WIDEST_ZONE: i128 = 14 * 3600 * SECOND;
/// The year in which XML Schema places values that have none. It is a leap year.
pub(super) const ANY_YEAR: i64 = 1972;

/// The first instant of a date or time.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Moment {
    attoseconds: i128,
    pub zoned: bool,
}

impl Moment {
    pub fn parse(syntax: Family, text: &str) -> Option<Self> {
        let clock = |hour: u8, minute: u8, second: Decimal| {
            (i128::from(hour) * 60 + i128::from(minute)) * 60 * SECOND + attoseconds(second)
        };
        let (year, month, day, time, zone) = match syntax {
            Family::Date => text.parse().map(|v: Date| (v.year(), v.month(), v.day(), 0, v.timezone())),
            Family::Year => text.parse().map(|v: GYear| (v.year(), 1, 1, 0, v.timezone())),
            Family::YearMonth => text.parse().map(|v: GYearMonth| (v.year(), v.month(), 1, 0, v.timezone())),
            Family::Month => text.parse().map(|v: GMonth| (ANY_YEAR, v.month(), 1, 0, v.timezone())),
            Family::Day => text.parse().map(|v: GDay| (ANY_YEAR, 1, v.day(), 0, v.timezone())),
            // oxsdatatypes refuses --02-29 as a gMonthDay.
            Family::MonthDay => {
                return Self::parse(Family::Date, &format!("{ANY_YEAR}-{}", text.strip_prefix("--")?));
            }
            Family::Time => text
                .parse()
                .map(|v: Time| (ANY_YEAR, 1, 1, clock(v.hour(), v.minute(), v.second()), v.timezone())),
            _ => text.parse().map(|v: DateTime| {
                (v.year(), v.month(), v.day(), clock(v.hour(), v.minute(), v.second()), v.timezone())
            }),
        }
        .ok()?;
        let offset = zone.map_or(0, |zone: DayTimeDuration| attoseconds(zone.as_seconds()));
        let midnight = i128::from(day_number(year, month, day)).checked_mul(86_400 * SECOND)?;
        Some(Self { attoseconds: midnight.checked_add(time - offset)?, zoned: zone.is_some() })
    }

    /// A moment with a zone and one without are in no order if some zone could reverse it.
    pub fn compare(self, other: Self) -> Option<Ordering> {
        let apart = self.attoseconds.abs_diff(other.attoseconds) > WIDEST_ZONE as u128;
        (self.zoned == other.zoned || apart).then(|| self.attoseconds.cmp(&other.attoseconds))
    }

    /// The moments at which the result of comparing with this one changes.
    pub fn turning_points(self) -> [Self; 3] {
        let other = |shift| Self { attoseconds: self.attoseconds.saturating_add(shift), zoned: !self.zoned };
        [self, other(-WIDEST_ZONE), other(WIDEST_ZONE)]
    }
}

fn attoseconds(seconds: Decimal) -> i128 {
    i128::from_be_bytes(seconds.to_be_bytes())
}

/// Days since 1 March of the year 0. Years that start in March end with their leap day.
pub(crate) fn day_number(year: i64, month: u8, day: u8) -> i64 {
    let (year, month) = if month > 2 { (year, month - 3) } else { (year - 1, month + 9) };
    let leap_days = year.div_euclid(4) - year.div_euclid(100) + year.div_euclid(400);
    year * 365 + leap_days + (153 * i64::from(month) + 2) / 5 + i64::from(day) - 1
}

/// The year, month and day of a [`day_number`].
#[inline]
pub(crate) fn civil(day_number: u32) -> (u32, u32, u32) {
    let quarters = 4 * day_number + 3;
    let (century, of_century) = (quarters / 146_097, (quarters % 146_097) | 3);
    let (year, of_year) = (100 * century + of_century / 1461, of_century % 1461 / 4);
    let month = (5 * of_year + 2) / 153;
    let day = of_year - (153 * month + 2) / 5 + 1;
    if month < 10 { (year, month + 3, day) } else { (year + 1, month - 9, day) }
}
