//! The steps that must see all rows before they give any: groups, which may spill to disk, and the top few.

use std::cmp::Ordering;

use rustc_hash::FxHashMap;

use super::Stop;
use super::expression::Value;
use super::plan::{Aggregate, Grouping, Top};
use super::rows::{Batcher, Flow, Sink};
use super::steps::Run;
use crate::examine::queries::index::sorter::{Buffer, Key, Runs};

/// The variables that rows can be grouped by, with the one whose different values are counted.
pub(super) const MAX_KEYS: usize = 3;
/// The groups that are summed up in a table, which is small enough for a core's cache, before they are sorted.
const TABLE_GROUPS: usize = if cfg!(test) { 2 } else { 1 << 14 };
const BUFFER_BYTES: usize = if cfg!(test) { 8 << 10 } else { 96 << 20 };

/// Whatever gives rows to a sink.
type Source<'a> = dyn FnMut(&mut Sink<'_>) -> Flow + 'a;

/// What is known of some rows of a group.
#[derive(Clone, Copy)]
struct Summary {
    rows: u64,
    least: f64,
    most: f64,
    sum: f64,
    /// The sum without signs, which bounds the error of the other.
    magnitude: f64,
}

impl Summary {
    const EMPTY: Self =
        Self { rows: 0, least: f64::INFINITY, most: f64::NEG_INFINITY, sum: 0.0, magnitude: 0.0 };

    fn add(&mut self, other: Self) {
        self.rows += other.rows;
        (self.least, self.most) = (self.least.min(other.least), self.most.max(other.most));
        self.sum += other.sum;
        self.magnitude += other.magnitude;
    }

    fn encode(self, has_numbers: bool, bytes: &mut Vec<u8>) {
        bytes.extend(self.rows.to_le_bytes());
        if has_numbers {
            bytes.extend(
                [self.least, self.most, self.sum, self.magnitude].map(f64::to_le_bytes).as_flattened(),
            );
        }
    }

    fn decode(bytes: &[u8]) -> Self {
        match *bytes.as_chunks().0 {
            [rows, least, most, sum, magnitude] => {
                let [least, most, sum, magnitude] = [least, most, sum, magnitude].map(f64::from_le_bytes);
                Self { rows: u64::from_le_bytes(rows), least, most, sum, magnitude }
            }
            [rows, ..] => Self { rows: u64::from_le_bytes(rows), ..Self::EMPTY },
            [] => Self::EMPTY,
        }
    }

    fn result(self, aggregate: Aggregate, distinct: u64) -> Result<f64, Stop> {
        // Where large numbers cancel out, the order of adding shows in the digits that are compared.
        let is_stable = self.magnitude <= 1e4 * self.sum.abs().max(1.0) && self.magnitude < 1e15;
        Ok(match aggregate {
            Aggregate::Count => self.rows as f64,
            Aggregate::CountDistinct => distinct as f64,
            Aggregate::Min => self.least,
            Aggregate::Max => self.most,
            Aggregate::Sum if is_stable => self.sum,
            Aggregate::Avg if is_stable => self.sum / self.rows as f64,
            Aggregate::Sum | Aggregate::Avg => return Err(Stop::Disputed),
        })
    }
}

impl Run<'_> {
    /// Gives no row for no rows, even without `GROUP BY`: a count of nothing is no answer worth having.
    pub(super) fn group(&self, grouping: &Grouping, source: &mut Source<'_>, sink: &mut Sink<'_>) -> Flow {
        let slots: Vec<_> = grouping.keys.iter().copied().chain(grouping.distinct).collect();
        // The sorter is quickest when the first word seldom changes.
        let first = 1;
        let (mut buffer, runs) =
            (Buffer::new(BUFFER_BYTES), Runs::new(self.solver.scratch, self.solver.control));
        let mut empty = |table: &mut FxHashMap<Key, Summary>| -> Flow {
            for (key, summary) in table.drain() {
                buffer.push(key, |bytes| summary.encode(grouping.number.is_some(), bytes));
            }
            if buffer.is_full() {
                runs.add(&mut buffer)?;
                buffer.clear();
            }
            Ok(())
        };
        let adds = grouping.aggregates.iter().any(|(_, it)| matches!(it, Aggregate::Sum | Aggregate::Avg));
        let (mut table, mut values) =
            (FxHashMap::default(), self.values(|slot| grouping.number == Some(slot)));
        source(&mut |rows| {
            for row in rows.iter() {
                let mut key = Key::default();
                key[first..].iter_mut().zip(&slots).for_each(|(word, &slot)| *word = row[slot]);
                let value = match grouping.number.map(|slot| values.of(row).map(|values| &values[slot])) {
                    None => 0.0,
                    Some(Ok(&Value::Number { value, is_float })) if !(is_float && adds) => value,
                    Some(other) => return other.and(Err(Stop::Disputed)),
                };
                let summary =
                    Summary { rows: 1, least: value, most: value, sum: value, magnitude: value.abs() };
                table.entry(key).or_insert(Summary::EMPTY).add(summary);
                if table.len() == TABLE_GROUPS {
                    empty(&mut table)?;
                }
            }
            Ok(())
        })?;
        empty(&mut table)?;

        let (mut out, blank) = (Batcher::new(self.width(), sink), vec![0; self.width()]);
        let mut write = |(key, summary, distinct): (Key, Summary, u64)| {
            let row = out.push(&blank)?;
            grouping.keys.iter().zip(&key[first..]).for_each(|(&slot, &id)| row[slot] = id);
            (grouping.aggregates.iter()).try_for_each(|&(slot, it)| {
                self.assign(row, slot, Value::number(summary.result(it, distinct)?))
            })
        };
        let (own, mut group) = (first..first + grouping.keys.len(), None::<(Key, Summary, u64)>);
        let mut take = |key: Key, bytes: &[u8]| {
            group
                .take_if(|(last, ..)| own.clone().any(|word| last[word] != key[word]))
                .map_or(Ok(()), &mut write)?;
            let (last, summary, distinct) = group.get_or_insert((key, Summary::EMPTY, 1));
            *distinct += u64::from(std::mem::replace(last, key) != key);
            summary.add(Summary::decode(bytes));
            Ok(())
        };
        if runs.is_empty() {
            buffer.sorted().try_for_each(|(key, bytes)| take(key, bytes))?;
        } else {
            runs.add(&mut buffer)?;
            drop(buffer);
            runs.merge::<Stop>(take)?;
        }
        group.map_or(Ok(()), write)?;
        out.flush()
    }

    /// Returns whether it cuts between rows with equal keys. It gives no rows unless it can give all.
    pub(super) fn top(&self, top: &Top, source: &mut Source<'_>, sink: &mut Sink<'_>) -> Result<bool, Stop> {
        let order = |a: &Value, b: &Value| {
            let order = a.compare(b).unwrap_or(Ordering::Equal);
            if top.is_descending { order.reverse() } else { order }
        };
        let end = top.offset + top.limit;
        let trim = |best: &mut Vec<(Value, Vec<u64>)>| {
            best.sort_by(|a, b| order(&a.0, &b.0));
            best.truncate(end + 1);
            best.get(end).map(|(key, _)| key.clone())
        };
        let (mut best, mut worst, mut class) = (Vec::new(), None, None);
        let mut values = self.values(|slot| slot == top.key);
        source(&mut |rows| {
            for row in rows.iter() {
                let key = &values.of(row)?[top.key];
                if *class.get_or_insert(key.class()?) != key.class()? {
                    return Err(Stop::Disputed);
                }
                if worst.as_ref().is_none_or(|worst| order(key, worst).is_lt()) {
                    best.push((key.clone(), row.to_vec()));
                }
                if best.len() > 2 * end {
                    worst = trim(&mut best);
                }
            }
            Ok(())
        })?;
        trim(&mut best);
        let mut out = Batcher::new(self.width(), sink);
        best.get(top.offset..end).into_iter().flatten().try_for_each(|(_, row)| out.push(row).map(drop))?;
        out.flush()?;
        let is_tie =
            |cut: usize| (1..best.len()).contains(&cut) && order(&best[cut - 1].0, &best[cut].0).is_eq();
        Ok(is_tie(top.offset) || is_tie(end))
    }
}
