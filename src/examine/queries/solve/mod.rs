//! Works out the answer to a query from an [`Index`], or estimates its size.
//!
//! The text that a store will get is what is solved: [`parse`] makes a [`plan`] of it, whose [`steps`] pass batches
//! of [`rows`] along. It shares no code with any store, so it can catch their faults.

mod expression;
mod grouping;
mod parse;
mod plan;
mod rows;
mod steps;
#[cfg(test)]
mod tests;
mod tokens;

use std::cell::Cell;
use std::io;

use oxrdf::Literal;
use rustc_hash::FxHashMap;

use super::answer::{Tally, row_hash};
use super::index::{Index, Scratch};
use super::term::Kind;
use super::workload::Form;
use crate::common::control::Control;
use crate::common::error::Error;
use plan::{Place, Plan, Step};
use steps::Run;

pub(super) use expression::Value;

/// A query with more rows counts them. Sending them would measure the network and the client.
pub(super) const MAX_ROWS: u64 = 1_000_000;
/// A client must hold the triples of a `CONSTRUCT` to drop their repeats.
const MAX_CONSTRUCTED: u64 = 10_000;
/// Answers of up to so many rows are kept.
const KEPT_ROWS: usize = 100;
/// An estimate follows about so many triples of the first pattern.
const SAMPLE_ROWS: f64 = 2048.0;
/// An estimate ends after so many rows, as when a path from one node reaches much of the graph.
const ESTIMATE_BUDGET: u64 = 100_000;

/// Why a query has no answer that we can vouch for.
pub(super) enum Stop {
    /// Stores may rightly answer it differently.
    Disputed,
    /// It takes too much work to be fit for a benchmark.
    TooLarge,
    Failed(Error),
}

impl From<Error> for Stop {
    fn from(error: Error) -> Self {
        Self::Failed(error)
    }
}

impl From<io::Error> for Stop {
    fn from(error: io::Error) -> Self {
        Self::Failed(error.into())
    }
}

/// An answer whose terms are still ids.
#[derive(Clone, Default)]
pub(super) struct Solved {
    /// False if it is from a sample. Then only `rows` and `size` mean anything.
    pub(super) is_exact: bool,
    pub(super) rows: u64,
    /// What instances of a template should have about the same of: rows, or the solutions that went into them if
    /// their number is fixed.
    pub(super) size: f64,
    pub(super) variables: Vec<String>,
    pub(super) approximate: Vec<String>,
    pub(super) tally: Tally,
    pub(super) kept: Option<Vec<Vec<u64>>>,
    /// The terms of `kept` that are not from the graph.
    pub(super) computed: FxHashMap<u64, Literal>,
    /// The predicates that the others are objects of. `None` stands for any.
    pub(super) origins: Vec<Option<u64>>,
}

pub(super) struct Solver<'a> {
    pub(super) index: &'a Index,
    pub(super) scratch: &'a Scratch,
    pub(super) control: &'a Control,
    /// The `LIMIT` that every query gets.
    pub(super) limit: Option<u64>,
}

impl Solver<'_> {
    /// Solves a query for a sample of the graph. That is exact if the query starts from few triples.
    pub(super) fn estimate(&self, sparql: &str) -> Result<Solved, Stop> {
        let plan = parse::plan(sparql)?;
        let share = SAMPLE_ROWS / self.first_rows(&plan.select.steps)?.max(1) as f64;
        let (share, whole) = (share.min(1.0), self.budget());
        let budget = (whole as f64 * share) as u64;
        match self.run(&plan, Form::of(sparql), share, budget.min(ESTIMATE_BUDGET)) {
            Err(Stop::TooLarge) if budget > ESTIMATE_BUDGET && Form::of(sparql) != Form::Construct => {
                Ok(Solved { size: ESTIMATE_BUDGET as f64 / share, ..Solved::default() })
            }
            result => result,
        }
    }

    /// The answer before the workload's `LIMIT`.
    pub(super) fn solve(&self, sparql: &str) -> Result<Solved, Stop> {
        self.run(&parse::plan(sparql)?, Form::of(sparql), 1.0, self.budget())
    }

    /// The rows that a query's patterns may give: enough if its joins do not multiply them, and for a modest
    /// growth in a small graph.
    fn budget(&self) -> u64 {
        let triples = self.index.size.triples;
        triples + (3 * triples + 10_000).min(MAX_ROWS)
    }

    /// The most triples that a query starts from, of those that can be sampled.
    fn first_rows(&self, steps: &[Step]) -> io::Result<u64> {
        Ok(match steps.first() {
            Some(Step::Subquery(select)) => self.first_rows(&select.steps)?,
            Some(Step::Union(all)) => {
                all.iter().try_fold(0, |most, it| self.first_rows(it).map(|rows| rows.max(most)))?
            }
            Some(Step::Pattern(first)) if first.subject.is_free() => {
                match (self.index.predicate(first.predicate.id(&[])), first.object) {
                    (Some(predicate), Place::Constant(object)) => {
                        let rows = self.index.by_object.rows_of(&predicate.rows, object)?;
                        rows.end - rows.start
                    }
                    (Some(predicate), _) => predicate.rows.end - predicate.rows.start,
                    (None, _) if first.predicate.is_free() && first.object.is_free() => {
                        self.index.size.triples
                    }
                    (None, _) => 0,
                }
            }
            _ => 0,
        })
    }

    /// Whether the answer depends on whether a store takes two spellings of a value for one term.
    fn compares_spellings(&self, plan: &Plan) -> bool {
        plan.cells.iter().filter(|cell| cell.is_compared).any(|cell| {
            let Some(ids) = cell.origins.iter().copied().collect::<Option<Vec<_>>>() else { return true };
            let all = crate::common::sorted(ids).into_iter().filter_map(|id| self.index.predicate(id));
            let spelt: Vec<_> = all.filter(|predicate| predicate.has_objects(Kind::has_spellings)).collect();
            spelt.len() > 1 || spelt.iter().any(|predicate| predicate.has_twins)
        })
    }

    fn run(&self, plan: &Plan, form: Form, share: f64, budget: u64) -> Result<Solved, Stop> {
        if self.compares_spellings(plan) {
            return Err(Stop::Disputed);
        }
        let (budget, last_subject) = (Cell::new(budget), (share * u64::MAX as f64) as u64);
        let run = Run { solver: self, plan, last_subject, budget, computed: Default::default() };
        let (select, cells) = (&plan.select, &plan.cells);
        let (approximate, mut exact): (Vec<_>, Vec<_>) =
            select.columns.iter().partition(|&&slot| cells[slot].is_approximate);
        let add = |tally: &mut Tally, exact: &[usize], row: &[u64]| {
            let numbers = approximate.iter().filter_map(|&slot: &usize| cells[slot].value);
            tally.add(
                row_hash(exact.iter().map(|&slot| row[slot])),
                numbers.map(|slot| f64::from_bits(row[slot])),
            );
        };
        let (mut tally, mut first) = (Tally::default(), Vec::new());
        let selected = run.select(select, &mut |rows| {
            rows.iter().for_each(|row| add(&mut tally, &exact, row));
            first.extend(rows.iter().take(KEPT_ROWS - first.len()).map(<[u64]>::to_vec));
            Ok(())
        })?;
        let (rows, solutions) = (tally.rows, selected.solutions);
        if form == Form::Construct
            && (solutions as f64 / share) > self.limit.unwrap_or(u64::MAX).min(MAX_CONSTRUCTED) as f64
        {
            return Err(Stop::TooLarge);
        }
        if form == Form::Ask || selected.has_ties {
            exact.retain(|&slot| select.top.as_ref().is_some_and(|top| top.key == slot));
            first.truncate(if form == Form::Ask { 1 } else { KEPT_ROWS });
            tally = Tally::default();
            first.iter().for_each(|row| add(&mut tally, &exact, row));
        }

        let is_fixed = form == Form::Ask
            || select.top.is_some()
            || select.grouping.as_ref().is_some_and(|it| it.keys.is_empty());
        // If a sample falls into few groups, the whole has few more.
        let scale = if select.grouping.is_some() && 2 * rows < solutions { 1.0 } else { 1.0 / share };
        let size = if is_fixed { solutions as f64 / share } else { (rows as f64).max(0.5) * scale };
        let columns = || exact.iter().chain(&approximate);
        let kept = (first.len() as u64 == tally.rows && columns().next().is_some()).then(|| {
            first.iter().map(|row| columns().map(|&slot| row[slot]).collect()).collect::<Vec<Vec<_>>>()
        });
        let mut all = run.computed.into_inner();
        let names = |slots: &[usize]| slots.iter().map(|&slot| cells[slot].name.clone()).collect();
        Ok(Solved {
            is_exact: share == 1.0,
            rows: if is_fixed { tally.rows } else { (rows as f64 * scale) as u64 },
            size,
            variables: names(&exact),
            approximate: names(&approximate),
            tally,
            computed: kept.iter().flatten().flatten().filter_map(|id| all.remove_entry(id)).collect(),
            kept,
            origins: crate::common::sorted(cells.iter().flat_map(|cell| cell.origins.iter().copied())),
        })
    }
}
