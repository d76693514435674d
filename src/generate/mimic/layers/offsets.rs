//! Writes a number or date at a distance from another, as an [`Ordered`] rule has it.

use std::io::Write;

use oxrdf::{LiteralRef, NamedNodeRef};
use shards::{Batch, Text, hash};

use crate::generate::mimic::rules::{DAY, Ordered, Scale};
use crate::generate::mimic::sampling::unit;
use crate::generate::mimic::summary::{Attribute, Range, is_code_list};
use crate::generate::values::{Value, civil};

/// Draws of a gap that may leave the attribute's range before the value is put at its border.
const TRIES: u64 = 3;
/// The most digits after the point.
const MAX_PLACES: usize = 6;

pub(super) struct Offset {
    gaps: Vec<f64>,
    unit: f64,
    from: Scale,
    to: Scale,
    datatype: String,
    places: usize,
    /// The borders of the attribute's bins, in order. For a list of codes, those are all of its values.
    borders: Vec<f64>,
    is_code_list: bool,
    /// The zone of a value whose source has none to hand on.
    zone: String,
    /// A value of the attribute, for when the sum is none.
    fallback: String,
}

impl Offset {
    /// None if values of `to` cannot be made from those of `from`.
    pub(super) fn new(rule: &Ordered, is_reversed: bool, from: &Attribute, to: &Attribute) -> Option<Self> {
        let (from, scale) = (Scale::of(from)?, Scale::of(to)?);
        let datatype = to.datatype().filter(|_| from.is_time() == scale.is_time())?;
        let mut texts = Vec::new();
        for bin in &to.bins {
            let Range::Value { least, most } = &bin.range else { return None };
            texts.extend([least, most]);
        }
        let read: Vec<_> = texts
            .iter()
            .map(|text| scale.read(text).filter(|_| fits(text, datatype)))
            .collect::<Option<_>>()?;
        let mut borders: Vec<f64> = read.iter().map(|read| read.0).collect();
        borders.sort_by(f64::total_cmp);
        let places = |number: &f64| number.to_string().split_once('.').map_or(0, |(_, digits)| digits.len());
        let places =
            borders.iter().chain([&rule.unit]).map(places).max().filter(|_| scale == Scale::Fraction);
        Some(Self {
            gaps: match is_reversed {
                true => rule.gaps.iter().rev().map(|gap| -gap).collect(),
                false => rule.gaps.clone(),
            },
            unit: rule.unit,
            from,
            to: scale,
            datatype: datatype.to_owned(),
            places: places.unwrap_or(0).min(MAX_PLACES),
            borders,
            is_code_list: is_code_list(to.distinct(), to.uses()),
            zone: read[0].1.trim_start_matches(|next: char| next == '.' || next.is_ascii_digit()).to_owned(),
            fallback: texts[0].clone(),
        })
    }

    /// `key` picks the gap.
    pub(super) fn apply(&self, source: Text, key: u64, batch: &mut Batch) -> Text {
        let read = str::from_utf8(batch.bytes(source)).ok().and_then(|text| self.from.read(text));
        let Some((start, rest)) = read else { return self.fallback(batch) };
        // With the source's own fraction and zone, the two are exactly the gap apart.
        let is_zoned = |text: &str| text.contains(['Z', '+', '-']);
        let is_alike = self.from == self.to && (is_zoned(rest) || !is_zoned(&self.zone));
        let rest = if is_alike { rest } else { &self.zone }.to_owned();
        let (number, is_within) = self.sum(start, key);
        let text = batch.text(|out| self.write(number, &rest, out));
        match is_within || str::from_utf8(batch.bytes(text)).is_ok_and(|text| fits(text, &self.datatype)) {
            true => text,
            false => self.fallback(batch),
        }
    }

    fn fallback(&self, batch: &mut Batch) -> Text {
        batch.text(|out| out.extend_from_slice(self.fallback.as_bytes()))
    }

    fn gap(&self, bits: u64) -> f64 {
        let place = unit(bits) * (self.gaps.len() - 1) as f64;
        let (low, high) = (self.gaps[place as usize], self.gaps[place as usize + 1]);
        ((low + (high - low) * place.fract()) / self.unit).round() * self.unit
    }

    /// The value, and whether it is within the attribute's range. It leaves that only to keep its side of `start`.
    fn sum(&self, start: f64, key: u64) -> (f64, bool) {
        let range = self.borders[0]..=self.borders[self.borders.len() - 1];
        let gaps = (0..TRIES).map(|attempt| self.gap(hash(key, attempt)));
        let first = self.gap(hash(key, 0));
        let gap = gaps
            .filter(|gap| (*gap < 0.0) == (first < 0.0))
            .find(|gap| range.contains(&(start + gap)))
            .unwrap_or(first);
        let goes_up = gap > 0.0 || gap == 0.0 && self.gaps[0] >= 0.0;
        // Rounding is away from the start, but for what is only the error of the sum.
        let step = if self.to == Scale::Date { DAY } else { libm::pow(10.0, -(self.places as f64)) };
        let steps = (start + gap) / step;
        let sum = step * if goes_up { (steps - 1e-4).ceil() } else { (steps + 1e-4).floor() };
        let mut within = sum.clamp(*range.start(), *range.end());
        if self.is_code_list {
            let mut codes = self.borders.iter().copied();
            let code = match goes_up {
                true => codes.find(|&code| code >= within - step / 2.0),
                false => codes.rfind(|&code| code <= within + step / 2.0),
            };
            within = code.unwrap_or(within);
        }
        let keeps_side =
            if gap == 0.0 { (within - sum).abs() < step / 2.0 } else { (within - start) * gap > 0.0 };
        if keeps_side { (within, true) } else { (sum, false) }
    }

    fn write(&self, number: f64, rest: &str, out: &mut Vec<u8>) {
        // Writing to a vector cannot fail.
        _ = match self.to {
            Scale::Integer => write!(out, "{}", number.round() as i64),
            Scale::Fraction => write!(out, "{:.*}", self.places, number + 0.0),
            Scale::Year => {
                write!(out, "{}{:04}", if number < 0.0 { "-" } else { "" }, number.abs().round() as i64)
            }
            Scale::Date | Scale::DateTime => {
                let seconds = number.clamp(0.0, 1e12).round() as u64;
                let (year, month, day) = civil((seconds / DAY as u64) as u32);
                _ = write!(out, "{year:04}-{month:02}-{day:02}");
                if self.to == Scale::DateTime {
                    _ = write!(
                        out,
                        "T{:02}:{:02}:{:02}",
                        seconds / 3600 % 24,
                        seconds / 60 % 60,
                        seconds % 60
                    );
                }
                out.write_all(rest.as_bytes())
            }
        };
    }
}

pub(super) fn fits(text: &str, datatype: &str) -> bool {
    Value::of(LiteralRef::new_typed_literal(text, NamedNodeRef::new_unchecked(datatype))).is_well_formed()
}
