//! The right answer to a query, in a few bytes, and the tally by which any other is compared with it.

use std::str::FromStr;

use oxrdf::{Term, TermRef};
use serde::{Deserialize, Serialize};

use super::term::{self, Kind, UNBOUND};

/// How far an approximate number may be off, as a share of its size, or absolutely if it is under 1. Stores sum in
/// doubles or decimals and in any order, and some print only 13 digits.
pub(crate) const TOLERANCE: f64 = 1e-9;

/// An `ASK` that is true has one row without variables. A `CONSTRUCT` has a row for each different triple, with
/// the variables `s`, `p` and `o`.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Answer {
    /// The variables that are compared exactly. It lacks those that the standard leaves open: all of them if a
    /// `LIMIT` cuts rows that have no order, and all but the sort key if it cuts between equal keys.
    pub(crate) variables: Vec<String>,
    /// The variables that hold sums, means and other arithmetic.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) approximate: Vec<String>,
    /// [`Tally::digest`] in hexadecimal, since many readers of JSON round large numbers.
    pub(crate) digest: String,
    /// [`Tally::sum`].
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) sum: Option<f64>,
    /// All rows of a small answer: for each of [`Self::columns`] a term of N-Triples or nothing, between tabs.
    pub(crate) kept: Option<Vec<String>>,
}

impl Answer {
    /// The variables of a row, in order.
    pub(crate) fn columns(&self) -> impl Iterator<Item = &str> {
        self.variables.iter().chain(&self.approximate).map(String::as_str)
    }

    /// Whether a tally of as many rows as this answer has is of the same rows.
    pub(crate) fn accepts(&self, tally: &Tally) -> bool {
        // A row's weight is under 2, and a number that is missing makes the sum NaN.
        let slack = 2.0 * TOLERANCE * tally.rows as f64 * self.approximate.len() as f64;
        tally.hex_digest() == self.digest && self.sum.is_none_or(|sum| (sum - tally.sum).abs() <= slack)
    }

    /// The terms of one of the kept rows, or `None` if it is not written as one should be.
    pub(crate) fn terms(&self, kept: &str) -> Option<Vec<Option<Term>>> {
        let cell =
            |cell: &str| if cell.is_empty() { Some(None) } else { Term::from_str(cell).ok().map(Some) };
        let terms: Vec<_> = kept.split('\t').map(cell).collect::<Option<_>>()?;
        (terms.len() == self.columns().count()).then_some(terms)
    }
}

/// Sums up rows, in any order.
#[derive(Clone, Debug, Default)]
pub(crate) struct Tally {
    pub(crate) rows: u64,
    /// The sum of the rows' hashes.
    digest: u64,
    /// The sum of the approximate numbers, each on a logarithmic scale and weighted by its row's hash, so that a
    /// number in the wrong row shows, and a small one is not lost beside a large one.
    pub(crate) sum: f64,
    buffer: String,
}

impl Tally {
    /// Adds a row that has a term or none for each of the answer's columns. Returns the hash of its exact part.
    pub(crate) fn add_terms(&mut self, answer: &Answer, row: &[Option<TermRef<'_>>]) -> u64 {
        let (exact, approximate) = row.split_at(answer.variables.len());
        let hash =
            row_hash(exact.iter().map(|term| term.map_or(UNBOUND, |it| term::id(it, &mut self.buffer))));
        self.add(hash, approximate.iter().map(|&term| number(term)));
        hash
    }

    pub(super) fn add(&mut self, hash: u64, approximate: impl Iterator<Item = f64>) {
        self.rows += 1;
        self.digest = self.digest.wrapping_add(hash);
        let mut key = hash;
        for number in approximate {
            key = mix(key);
            self.sum += (1.0 + key as f64 / u64::MAX as f64) * libm::asinh(number);
        }
    }

    pub(super) fn hex_digest(&self) -> String {
        format!("{:016x}", self.digest)
    }
}

/// The value in an approximate column, or NaN.
pub(crate) fn number(term: Option<TermRef<'_>>) -> f64 {
    match term {
        Some(TermRef::Literal(literal)) => literal.value().parse().unwrap_or(f64::NAN),
        _ => f64::NAN,
    }
}

/// All blank nodes count as one term, since each store has its own labels.
pub(super) fn row_hash(ids: impl Iterator<Item = u64>) -> u64 {
    ids.fold(mix(0), |hash, id| mix(hash ^ if Kind::of(id) == Kind::Blank { 2 } else { id }))
}

/// SplitMix64's step. The engine's hash may change with any version, and this one is part of a saved format.
fn mix(value: u64) -> u64 {
    let value = value.wrapping_add(0x9e37_79b9_7f4a_7c15);
    let value = (value ^ value >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let value = (value ^ value >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
    value ^ value >> 31
}
