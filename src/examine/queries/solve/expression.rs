//! Filters and assignments. Whatever stores may rightly compute differently is [`Stop::Disputed`].
//!
//! That includes every type error, since SPARQL lets a store give an operator more types than the standard does.
//! `xsd:date` is the one extension that we rely on.

use std::cmp::Ordering;
use std::ops::RangeInclusive;

use oxrdf::vocab::xsd;
use oxrdf::{Literal, Term};

use regex::{Regex, RegexBuilder};

use super::Stop;
use super::plan::Slot;
use crate::examine::queries::index::Stored;
use crate::examine::queries::term;

/// Integers and decimals of so many digits keep their order and identity as doubles.
const MAX_DIGITS: usize = 15;
/// A time without a zone has no order with one that has a zone and lies this near.
const ZONE_SECONDS: f64 = 14.0 * 3600.0;

#[derive(Clone)]
pub(in crate::examine::queries) enum Value {
    Unbound,
    Resource(u64),
    Truth(bool),
    /// A float is held as the double that is written with the same digits.
    Number {
        value: f64,
        is_float: bool,
    },
    Date(Moment),
    Text {
        text: String,
        language: String,
    },
    /// A literal of another datatype, or one whose value we do not hold exactly.
    Opaque,
}

#[derive(Clone, Copy)]
pub(in crate::examine::queries) struct Moment {
    seconds: f64,
    has_time: bool,
    has_zone: bool,
    year: i64,
    month: i64,
}

/// The days from a fixed one to the start of a month, which may be the 13th.
fn day_number(year: i64, month: i64) -> i64 {
    // Years that start in March have their leap day at the end.
    let (years, months) = if month > 2 { (year, month - 3) } else { (year - 1, month + 9) };
    365 * years + years / 4 - years / 100 + years / 400 + (153 * months + 2) / 5
}

impl Moment {
    /// Takes only what all stores read alike: the years 1 to 9999, no hour 24, and nothing below a millisecond.
    /// `oxsdatatypes` takes several times as long as the rest of a filter.
    fn parse(text: &str, has_time: bool) -> Option<Self> {
        /// Takes a separator and a number in a range from the start of `rest`.
        fn field(rest: &mut &str, before: &str, digits: usize, range: RangeInclusive<i64>) -> Option<i64> {
            let number;
            (number, *rest) = rest.strip_prefix(before)?.split_at_checked(digits)?;
            let add = |sum, digit: u8| digit.is_ascii_digit().then(|| 10 * sum + i64::from(digit - b'0'));
            number.bytes().try_fold(0, add).filter(|number| range.contains(number))
        }
        let rest = &mut { text };
        let (year, month) = (field(rest, "", 4, 1..=9999)?, field(rest, "-", 2, 1..=12)?);
        let day = field(rest, "-", 2, 1..=day_number(year, month + 1) - day_number(year, month))?;
        let (mut minutes, mut seconds) = (24 * 60 * (day_number(year, month) + day), 0.0);
        if has_time {
            minutes += 60 * field(rest, "T", 2, 0..=23)? + field(rest, ":", 2, 0..=59)?;
            seconds = field(rest, ":", 2, 0..=59)? as f64;
            if let Some(fraction) = rest.strip_prefix('.') {
                let digits = fraction.bytes().take_while(u8::is_ascii_digit).count().clamp(1, 3);
                seconds += field(rest, ".", digits, 0..=999)? as f64 / 10_f64.powi(digits as i32);
            }
        }
        let has_zone = !rest.is_empty();
        if !matches!(*rest, "" | "Z") {
            let (sign, direction) = if rest.starts_with('-') { ("-", 1) } else { ("+", -1) };
            let shift = 60 * field(rest, sign, 2, 0..=14)? + field(rest, ":", 2, 0..=59)?;
            minutes += direction * Some(shift).filter(|shift| *shift <= 14 * 60 && rest.is_empty())?;
        }
        Some(Self { seconds: 60.0 * minutes as f64 + seconds, has_time, has_zone, year, month })
    }
}

impl Value {
    pub(super) fn number(value: f64) -> Self {
        Self::Number { value, is_float: false }
    }

    fn plain(text: String) -> Self {
        Self::Text { text, language: String::new() }
    }

    /// What orders it among numbers, or among dates.
    pub(in crate::examine::queries) fn key(&self) -> Option<f64> {
        match self {
            Self::Number { value, .. } | Self::Date(Moment { seconds: value, .. }) => Some(*value),
            _ => None,
        }
    }

    pub(in crate::examine::queries) fn of(literal: Stored<'_>, buffer: &mut String) -> Self {
        if let Some(language) = literal.language() {
            return Self::Text { text: literal.text.to_owned(), language: language.to_owned() };
        }
        buffer.clear();
        let value = match literal.xsd_name() {
            Some(name @ ("date" | "dateTime")) => {
                Moment::parse(literal.text, name == "dateTime").map(Self::Date)
            }
            Some("double") => literal.text.parse().ok().filter(|it: &f64| it.is_finite()).map(Self::number),
            Some(name) => term::write_number(name, literal.text, buffer)
                .filter(|()| {
                    name == "float" || buffer.bytes().filter(u8::is_ascii_digit).count() <= MAX_DIGITS
                })
                .and_then(|()| buffer.parse().ok().filter(|it: &f64| it.is_finite()))
                .map(|value| Self::Number { value, is_float: name == "float" }),
            None => None,
        };
        value.unwrap_or(Self::Opaque)
    }

    pub(super) fn of_term(term: &Term) -> Self {
        let (mut bytes, mut buffer) = (Vec::new(), String::new());
        let Term::Literal(literal) = term else {
            return Self::Resource(term::id(term.as_ref(), &mut buffer));
        };
        Stored::encode(literal.as_ref(), &mut bytes);
        Stored::decode(&bytes).map_or(Self::Opaque, |stored| Self::of(stored, &mut buffer))
    }

    /// A result as a term. Its datatype is of no account, since numbers are compared by value.
    pub(super) fn into_literal(self) -> Result<Literal, Stop> {
        Ok(match self {
            Self::Truth(truth) => truth.into(),
            Self::Number { value, .. } if value.fract() == 0.0 && value.abs() < 1e15 => (value as i64).into(),
            Self::Number { value, .. } => Literal::new_typed_literal(value.to_string(), xsd::DECIMAL),
            Self::Text { text, language } if language.is_empty() => text.into(),
            Self::Text { text, language } => Literal::new_language_tagged_literal_unchecked(text, language),
            _ => return Err(Stop::Disputed),
        })
    }

    /// Values with the same class all have an order with one another.
    pub(super) fn class(&self) -> Result<u8, Stop> {
        match self {
            Self::Number { is_float, .. } => Ok(u8::from(*is_float)),
            Self::Date(moment) => Ok(2 + u8::from(moment.has_time) + 2 * u8::from(moment.has_zone)),
            Self::Text { language, .. } if language.is_empty() => Ok(6),
            _ => Err(Stop::Disputed),
        }
    }

    pub(super) fn compare(&self, other: &Self) -> Result<Ordering, Stop> {
        let apart = |a: f64, b: f64, least: f64| {
            a.partial_cmp(&b).filter(|_| (a - b).abs() >= least).ok_or(Stop::Disputed)
        };
        let is_alike = self.class()? == other.class()?;
        match (self, other) {
            (Self::Number { value: a, .. }, Self::Number { value: b, .. }) => {
                apart(*a, *b, if is_alike { 0.0 } else { 1e-6 * a.abs().max(b.abs()) })
            }
            (Self::Date(a), Self::Date(b)) if a.has_time == b.has_time => {
                apart(a.seconds, b.seconds, if is_alike { 0.0 } else { ZONE_SECONDS + 1.0 })
            }
            (Self::Text { text: a, .. }, Self::Text { text: b, .. }) => Ok(a.cmp(b)),
            _ => Err(Stop::Disputed),
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Function {
    Or,
    And,
    Not,
    Equal,
    Unequal,
    Less,
    AtMost,
    Greater,
    AtLeast,
    Add,
    Multiply,
    Bound,
    Str,
    Lang,
    LangMatches,
    Contains,
    StrStarts,
    StrEnds,
    StrLen,
    UCase,
    LCase,
    SubStr,
    Concat,
    Abs,
    Floor,
    Ceil,
    Round,
    Year,
    Month,
}

use Function::*;

impl Function {
    /// From those that bind least tightly.
    pub(super) const OPERATORS: [&[(&str, Self)]; 5] = [
        &[("||", Or)],
        &[("&&", And)],
        &[("=", Equal), ("!=", Unequal), ("<", Less), ("<=", AtMost), (">", Greater), (">=", AtLeast)],
        &[("+", Add)],
        &[("*", Multiply)],
    ];

    #[rustfmt::skip]
    const NAMED: [(&str, Self); 18] = [
        ("BOUND", Bound), ("STR", Str), ("LANG", Lang), ("LANGMATCHES", LangMatches), ("CONTAINS", Contains),
        ("STRSTARTS", StrStarts), ("STRENDS", StrEnds), ("STRLEN", StrLen), ("UCASE", UCase), ("LCASE", LCase),
        ("SUBSTR", SubStr), ("CONCAT", Concat), ("ABS", Abs), ("FLOOR", Floor), ("CEIL", Ceil), ("ROUND", Round),
        ("YEAR", Year), ("MONTH", Month),
    ];

    fn apply(self, arguments: &[&Value]) -> Result<Value, Stop> {
        use Value::{Date, Number, Resource, Text, Truth};
        let like = |text: String, language: &String| Text { text, language: language.clone() };
        Ok(match (self, arguments) {
            (Or, [Truth(a), Truth(b)]) => Truth(*a || *b),
            (And, [Truth(a), Truth(b)]) => Truth(*a && *b),
            (Not, [Truth(a)]) => Truth(!a),
            (Equal | Unequal, [Resource(a), Resource(b)]) => Truth((a == b) == (self == Equal)),
            (Equal | Unequal, [a, b]) => Truth(a.compare(b)?.is_eq() == (self == Equal)),
            (Less | AtLeast, [a, b]) => Truth(a.compare(b)?.is_lt() == (self == Less)),
            (Greater | AtMost, [a, b]) => Truth(a.compare(b)?.is_gt() == (self == Greater)),
            // Floats are added with too few digits to be checked.
            (Add, [Number { value: a, is_float: false }, Number { value: b, is_float: false }]) => {
                Value::number(a + b)
            }
            (Multiply, [Number { value: a, is_float: false }, Number { value: b, is_float: false }]) => {
                Value::number(a * b)
            }
            (Bound, [a]) => Truth(!matches!(a, Value::Unbound)),
            (Str, [Text { text, .. }]) => Value::plain(text.clone()),
            (Lang, [Text { language, .. }]) => Value::plain(language.clone()),
            (LangMatches, [Text { text: tag, .. }, Text { text: range, .. }]) => {
                Truth(tag.strip_prefix(range).is_some_and(|rest| rest.is_empty() || rest.starts_with('-')))
            }
            (Contains, [Text { text, .. }, Text { text: part, .. }]) => Truth(text.contains(part)),
            (StrStarts, [Text { text, .. }, Text { text: part, .. }]) => Truth(text.starts_with(part)),
            (StrEnds, [Text { text, .. }, Text { text: part, .. }]) => Truth(text.ends_with(part)),
            (StrLen, [Text { text, .. }]) => Value::number(text.chars().count() as f64),
            (UCase, [Text { text, language }]) => like(text.to_uppercase(), language),
            (LCase, [Text { text, language }]) => like(text.to_lowercase(), language),
            (SubStr, [Text { text, language }, Number { value: start, .. }, Number { value: len, .. }]) => {
                like(text.chars().skip(*start as usize - 1).take(*len as usize).collect(), language)
            }
            (Concat, [Text { text: a, language }, Text { text: b, .. }]) if language.is_empty() => {
                Value::plain([a.as_str(), b].concat())
            }
            (Abs, [Number { value, .. }]) => Value::number(value.abs()),
            (Floor, [Number { value, .. }]) => Value::number(value.floor()),
            (Ceil, [Number { value, .. }]) => Value::number(value.ceil()),
            // A half goes up, also below zero.
            (Round, [Number { value, .. }]) => {
                Value::number(value.floor() + f64::from(value - value.floor() >= 0.5))
            }
            (Year, [Date(moment)]) => Value::number(moment.year as f64),
            (Month, [Date(moment)]) => Value::number(moment.month as f64),
            _ => return Err(Stop::Disputed),
        })
    }
}

pub(super) enum Expression {
    Constant(Value),
    Variable(Slot),
    Call(Function, Vec<Expression>),
    Regex(Box<Expression>, Regex),
}

impl Expression {
    pub(super) fn call(name: &str, mut arguments: Vec<Self>) -> Option<Self> {
        if let Some((_, function)) = Function::NAMED.iter().find(|(known, _)| *known == name) {
            return Some(Self::Call(*function, arguments));
        }
        let ("REGEX", [_, Self::Constant(Value::Text { text, .. }), flags @ ..]) = (name, &arguments[..])
        else {
            return None;
        };
        let regex = RegexBuilder::new(text).case_insensitive(!flags.is_empty()).build().ok()?;
        Some(Self::Regex(Box::new(arguments.swap_remove(0)), regex))
    }

    pub(super) fn reads(&self, slot: Slot) -> bool {
        match self {
            Self::Constant(_) => false,
            Self::Variable(own) => *own == slot,
            Self::Call(_, arguments) => arguments.iter().any(|argument| argument.reads(slot)),
            Self::Regex(text, _) => text.reads(slot),
        }
    }

    pub(super) fn is_approximate(&self) -> bool {
        matches!(self, Self::Call(Add | Multiply, _))
    }

    /// `values` has a row's values by their slots. `made` is where a new one is put, so that others need no copy.
    pub(super) fn evaluate<'a>(
        &'a self,
        values: &'a [Value],
        made: &'a mut Value,
    ) -> Result<&'a Value, Stop> {
        const SPARE: Value = Value::Unbound;
        *made = match self {
            Self::Constant(value) => return Ok(value),
            Self::Variable(slot) => return Ok(&values[*slot]),
            Self::Regex(text, regex) => match text.evaluate(values, &mut { SPARE })? {
                Value::Text { text, .. } => Value::Truth(regex.is_match(text)),
                _ => return Err(Stop::Disputed),
            },
            Self::Call(function, arguments) => {
                let (mut spares, mut results) = ([SPARE; 3], [&SPARE; 3]);
                for ((argument, spare), result) in arguments.iter().zip(&mut spares).zip(&mut results) {
                    *result = argument.evaluate(values, spare)?;
                }
                function.apply(&results[..arguments.len()])?
            }
        };
        Ok(made)
    }
}

#[cfg(test)]
mod tests {
    use oxsdatatypes::DateTime;

    use super::*;

    #[test]
    fn moments_are_as_far_apart_as_another_parser_finds() {
        let (mut rng, first) = (shards::Rng::new(5, 0), "0001-01-01T00:00:00Z");
        for _ in 0..5000 {
            let [year, month, day, hour, minute] = [9999, 13, 32, 24, 61].map(|bound| rng.below(bound));
            let end = ["Z", ".5Z", ".125+14:00", "-05:30", "+14:30", "+01:00x", ".Z"][rng.index(7)];
            let text = format!("{:04}-{month:02}-{day:02}T{hour:02}:{minute:02}:07{end}", year + 1);
            let theirs =
                text.parse::<DateTime>().ok().map(|it| it.checked_sub(first.parse::<DateTime>().unwrap()));
            let theirs = theirs.map(|it| it.unwrap().as_seconds().to_string().parse::<f64>().unwrap());
            let ours =
                Moment::parse(&text, true).map(|it| it.seconds - Moment::parse(first, true).unwrap().seconds);
            assert_eq!(ours, theirs, "{text}");
        }
    }
}
