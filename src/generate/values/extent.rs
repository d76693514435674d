//! Counts the values of a space, by probing each piece that its boundaries cut a family into.

use std::cmp::Ordering;

use rustc_hash::FxHashSet;

use super::datatype::{Datatype, Families, Family};
use super::probe::{Boundaries, Probe};
use super::space::{Rule, Space};
use super::value::{Point, Value};

impl Space {
    /// True only if there is surely no member. Patterns are not looked into.
    pub fn is_empty(&self) -> bool {
        self.count() == Some(0)
    }

    /// The number of distinct values, where it is finite and known.
    pub fn count(&self) -> Option<u64> {
        *self.0.count.get_or_init(|| count(self))
    }
}

fn count(space: &Space) -> Option<u64> {
    if space.0.some.is_empty() {
        return Some(0);
    }
    let is_unknown = space.rules().iter().any(|(rule, _)| matches!(rule, Rule::Unknown));
    if is_unknown || !space.0.all.within(Family::Boolean.into()) {
        return None;
    }
    let marks = Boundaries::of(space);
    let is_member =
        |(literal, value): &&(_, Value)| space.holds(&Probe::literal(literal, value)) == Some(true);
    let members = marks.listed.iter().copied().filter(is_member).map(|(_, value)| value).collect();
    let counter = Counter { space, marks: &marks, members };
    let mut total = counter.members.len() as u64;
    if !space.is_listed() {
        for family in space.0.some.iter() {
            total = total.checked_add(counter.others(family)?)?;
        }
    }
    Some(total)
}

struct Counter<'a> {
    space: &'a Space,
    marks: &'a Boundaries<'a>,
    /// The listed values that are in the space.
    members: FxHashSet<&'a Value>,
}

impl Counter<'_> {
    /// Whether a probe holds under some datatype and language.
    fn holds(&self, probe: Probe) -> Option<bool> {
        let named = self.marks.typed.iter().filter(|iri| Datatype::of(iri).families.has(probe.family));
        let tags = self.marks.languages.iter().filter(|_| probe.family == Family::Tagged);
        let languages: Vec<String> = tags.flat_map(|&tag| [tag.to_owned(), format!("{tag}-?")]).collect();
        let mut answer = Some(false);
        for datatype in named.copied().chain([""]) {
            for language in languages.iter().map(String::as_str).chain(["?"]) {
                match self.space.holds(&Probe { datatype, language, ..probe }) {
                    Some(true) => return Some(true),
                    Some(false) => {}
                    None => answer = None,
                }
            }
        }
        answer
    }

    fn holds_at(&self, value: &Value, nudge: Ordering) -> Option<bool> {
        self.holds(Probe { value: Some(value), nudge, ..Probe::family(value.family, "") })
    }

    /// 1 if a value is in the space and not counted yet.
    fn single(&self, value: &Value) -> Option<u64> {
        if self.members.contains(value) {
            Some(0)
        } else {
            self.holds_at(value, Ordering::Equal).map(u64::from)
        }
    }

    /// The number of a family's values that are in the space, apart from `members`.
    fn others(&self, family: Family) -> Option<u64> {
        let none_in = |lengths| self.holds(Probe { lengths, ..Probe::family(family, "") }) == Some(false);
        if family == Family::Boolean {
            [false, true]
                .map(|truth| self.single(&Value { family, point: Point::Boolean(truth) }))
                .into_iter()
                .sum()
        } else if self.marks.bands().all(none_in) {
            Some(0)
        } else if family == Family::Integer {
            self.integers()
        } else if (Families::NUMBERS | Families::MOMENTS).has(family) {
            self.dense(family)
        } else {
            None
        }
    }

    fn integers(&self) -> Option<u64> {
        const FAR: i128 = 10i128.pow(37);
        let bounds = self.marks.bounds.iter().map(|bound| &bound.value);
        let mut cuts = vec![-FAR, FAR];
        for value in bounds.chain(self.marks.listed.iter().map(|(_, value)| value)) {
            let floor = match &value.point {
                Point::Real(number) => number.floor()?,
                // Further out, several integers round to one float.
                Point::Float(bits) => Some(f64::from_bits(*bits)).filter(|x| x.abs() < 1e7)?.floor() as i128,
                _ => continue,
            };
            cuts.extend([floor, floor + 1]);
        }
        cuts.sort_unstable();
        cuts.dedup();
        cuts.windows(2).try_fold(0u64, |total, piece| {
            let count = i128::from(self.single(&Value::real(piece[0].into()))?) * (piece[1] - piece[0]);
            total.checked_add(count.try_into().ok()?)
        })
    }

    /// Takes every range for infinite, so the answer is none unless the family has single values at most.
    fn dense(&self, family: Family) -> Option<u64> {
        let is_float = matches!(family, Family::Float | Family::Double);
        let mut points = FxHashSet::default();
        for bound in self.marks.bounds.iter().filter(|bound| family.comparable().has(bound.value.family)) {
            match &bound.value.point {
                Point::Moment(moment) => points.extend(moment.turning_points().map(Point::Moment)),
                Point::Real(number) if is_float => {
                    points.insert(Point::Float(number.round(family == Family::Float).to_bits()));
                }
                Point::Float(_) if !is_float => return None,
                point => drop(points.insert(point.clone())),
            }
        }
        if points.is_empty() {
            return None;
        }
        points.extend(is_float.then_some(Point::Float(f64::NAN.to_bits())));
        points.retain(|point| match (point, family) {
            (Point::Moment(moment), Family::Stamp | Family::DateTime) => {
                moment.zoned == (family == Family::Stamp)
            }
            _ => true,
        });
        let mut total = 0;
        for point in points {
            let value = Value { family, point };
            if self.holds_at(&value, Ordering::Less)? || self.holds_at(&value, Ordering::Greater)? {
                return None;
            }
            if Families::REALS.has(family) {
                let is_of_family = self.marks.bounds.iter().any(|bound| bound.value == value);
                total += if is_of_family { self.single(&value)? } else { 0 };
            } else if self.single(&value)? > 0 {
                // Zeros have two signs, and instants many zones.
                return None;
            }
        }
        Some(total)
    }
}
