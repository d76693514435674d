//! Sends one query, and says whether the reply is its answer.

use std::hash::{Hash, Hasher};
use std::time::{Duration, Instant};

use rustc_hash::{FxHashSet, FxHasher};

use super::client::{Client, Failure, Request, header_text};
use super::reply::{self, Row};
use super::results::Verdict;
use super::secrets::Secrets;
use crate::common::grouped;
use crate::examine::queries::answer::{Answer, TOLERANCE, Tally, number};
use crate::examine::queries::workload::Form;
use crate::examine::queries::{Query, Update, Workload, term};

/// How many missing rows are shown, and how many surplus ones.
const SHOWN_ROWS: usize = 3;
/// The different triples of a `CONSTRUCT` that are remembered, so that repeats are not counted.
const MAX_TRIPLES: usize = 1 << 21;

/// A query, ready to be sent and checked.
pub(super) struct Case {
    pub(super) name: String,
    pub(super) template: String,
    /// The rows of the right answer, if that is known.
    pub(super) rows: Option<u64>,
    answer: Option<Answer>,
    pub(super) text: String,
    request: Request,
    form: Form,
    columns: Vec<String>,
    /// The rows of a small answer, by their hashes.
    kept: Option<Vec<Kept>>,
}

struct Kept {
    hash: u64,
    numbers: Vec<f64>,
    text: String,
}

/// What came of sending a query once.
#[derive(Clone)]
pub(super) struct Outcome {
    pub(super) verdict: Verdict,
    pub(super) time: Duration,
    /// The rows of a whole reply.
    pub(super) rows: Option<u64>,
    pub(super) message: Option<String>,
    pub(super) missing: Vec<String>,
    pub(super) surplus: Vec<String>,
}

impl Outcome {
    pub(super) fn new(verdict: Verdict, time: Duration, message: Option<String>) -> Self {
        Self { verdict, time, rows: None, message, missing: Vec::new(), surplus: Vec::new() }
    }

    /// The same without a comparison, for a reply that may rightly differ from the answer.
    pub(super) fn unchecked(self) -> Self {
        match self.verdict {
            Verdict::Right | Verdict::Wrong => {
                Self { rows: self.rows, ..Self::new(Verdict::Unchecked, self.time, None) }
            }
            _ => self,
        }
    }

    pub(super) fn of_failure(failure: &Failure, time: Duration, secrets: &Secrets) -> Self {
        let said = failure.describe();
        let (verdict, cap) = match failure {
            Failure::TimedOut => (Verdict::TimedOut, ""),
            Failure::Status(_, text) if text.contains("SR353") || text.contains("MaxSortedTopRows") => {
                (Verdict::Truncated, "the store caps sorted rows (Virtuoso's MaxSortedTopRows): ")
            }
            _ => (Verdict::Failed, ""),
        };
        Self::new(verdict, time, Some(format!("{cap}{}", secrets.clean(&said))))
    }
}

impl Case {
    pub(super) fn new(workload: &Workload, query: &Query) -> Self {
        Self::of(&query.name, &query.template, workload.text(query), query.rows, query.answer.clone())
    }

    /// The query that shows whether an update was carried out.
    pub(super) fn probe(update: &Update) -> Self {
        let probe = update.probe.clone();
        Self::of(&update.name, &update.kind, probe.sparql, Some(probe.rows), Some(probe.answer))
    }

    fn of(name: &str, template: &str, text: String, rows: Option<u64>, answer: Option<Answer>) -> Self {
        let form = Form::of(&text);
        let columns = match form {
            Form::Construct if answer.as_ref().is_none_or(|it| it.variables.is_empty()) => {
                vec!["s", "p", "o"]
            }
            _ => answer.iter().flat_map(Answer::columns).collect(),
        };
        let columns = columns.into_iter().map(str::to_owned).collect();
        let (kept, request) = (answer.as_ref().and_then(kept_rows), Request::query(&text));
        let (name, template) = (name.to_owned(), template.to_owned());
        Self { name, template, rows, answer, request, text, form, columns, kept }
    }

    pub(super) fn run(
        &self,
        client: &Client,
        limit: Duration,
        secrets: &Secrets,
        is_stopped: &dyn Fn() -> bool,
    ) -> Outcome {
        let mut reading = Reading::new(self, secrets);
        let started = Instant::now();
        let is_over = || is_stopped() || started.elapsed() > limit;
        let headers = client.send(&self.request, started + limit).and_then(|reply| {
            let headers =
                ["x-sparql-maxrows", "x-sql-state", "x-sql-message"].map(|it| header_text(&reply, it));
            reply::read(reply.into_body(), self.form, &self.columns, &is_over, &mut |row| reading.add(row))?;
            Ok(headers)
        });
        let time = started.elapsed();
        match headers {
            Ok(headers) => reading.outcome(time, headers),
            Err(failure) => Outcome::of_failure(&failure, time, secrets),
        }
    }
}

fn kept_rows(answer: &Answer) -> Option<Vec<Kept>> {
    let row = |text: &String| {
        let terms = answer.terms(text)?;
        let row: Vec<_> = terms.iter().map(|term| term.as_ref().map(|term| term.as_ref())).collect();
        let numbers = row[answer.variables.len()..].iter().map(|&term| number(term)).collect();
        Some(Kept { hash: Tally::default().add_terms(answer, &row), numbers, text: row_text(answer, &row) })
    };
    let mut rows: Vec<Kept> = answer.kept.as_ref()?.iter().map(row).collect::<Option<_>>()?;
    rows.sort_by_key(|row| row.hash);
    Some(rows).filter(|_| answer.columns().next().is_some())
}

fn row_text(answer: &Answer, row: &Row<'_>) -> String {
    let cell = |(name, term): (&str, &Option<_>)| match term {
        Some(term) => format!("?{name} = {term}"),
        None => format!("?{name} unbound"),
    };
    answer.columns().zip(row).map(cell).collect::<Vec<_>>().join(", ")
}

/// What is remembered of a reply's rows.
struct Reading<'a> {
    case: &'a Case,
    secrets: &'a Secrets,
    tally: Tally,
    triples: FxHashSet<u64>,
    /// For each kept row, whether it has come.
    has_come: Vec<bool>,
    surplus: Vec<String>,
}

impl<'a> Reading<'a> {
    fn new(case: &'a Case, secrets: &'a Secrets) -> Self {
        let has_come = vec![false; case.kept.as_ref().map_or(0, Vec::len)];
        Self {
            case,
            secrets,
            tally: Tally::default(),
            triples: Default::default(),
            has_come,
            surplus: vec![],
        }
    }

    fn add(&mut self, row: &Row<'_>) {
        if self.case.form == Form::Construct && self.is_repeated(row) {
            return;
        }
        let Some(answer) = &self.case.answer else {
            self.tally.rows += 1;
            return;
        };
        let row = &row[..answer.variables.len() + answer.approximate.len()];
        let hash = self.tally.add_terms(answer, row);
        let Some(kept) = &self.case.kept else { return };
        let is_near = |(&right, &term): (&f64, _)| {
            right == number(term) || (right - number(term)).abs() <= TOLERANCE * right.abs().max(1.0)
        };
        let numbers = &row[answer.variables.len()..];
        let found = (kept.partition_point(|kept| kept.hash < hash)..kept.len())
            .take_while(|&index| kept[index].hash == hash)
            .find(|&index| !self.has_come[index] && kept[index].numbers.iter().zip(numbers).all(is_near));
        match found {
            Some(index) => self.has_come[index] = true,
            None if self.surplus.len() < SHOWN_ROWS => {
                self.surplus.push(self.secrets.clean(&row_text(answer, row)));
            }
            None => {}
        }
    }

    fn is_repeated(&mut self, triple: &Row<'_>) -> bool {
        let (mut hasher, mut buffer) = (FxHasher::default(), String::new());
        triple.iter().flatten().for_each(|&part| term::id(part, &mut buffer).hash(&mut hasher));
        let hash = hasher.finish();
        if self.triples.len() < MAX_TRIPLES {
            !self.triples.insert(hash)
        } else {
            self.triples.contains(&hash)
        }
    }

    fn outcome(self, time: Duration, [max_rows, state, said]: [Option<String>; 3]) -> Outcome {
        let (query, rows) = (self.case, self.tally.rows);
        let whole = |verdict, message| Outcome { rows: Some(rows), ..Outcome::new(verdict, time, message) };
        if query.rows == Some(rows) && query.answer.as_ref().is_some_and(|it| it.accepts(&self.tally)) {
            return whole(Verdict::Right, None);
        }
        let max_rows = max_rows.and_then(|text| text.trim().parse::<u64>().ok());
        let cap = if state.is_some_and(|state| state.trim() == "S1TAT") {
            let said = self.secrets.clean(&said.unwrap_or_default());
            Some(format!("the store stopped at its own time limit (Virtuoso's anytime timeout): {said}"))
        } else {
            // Without an answer, a reply that just fills the cap cannot be told from one that was cut.
            let is_cut = |max: &u64| query.rows.map_or(rows >= *max, |right| rows < right && right > *max);
            max_rows.filter(is_cut).map(|max| {
                format!("the store caps replies at {} rows (Virtuoso's ResultSetMaxRows)", grouped(max))
            })
        };
        let difference = query.rows.map(|right| match self.case.form {
            Form::Ask => format!("{} in place of {}", rows > 0, right > 0),
            _ if rows == right => format!("the right number of rows, {}, with other values", grouped(rows)),
            _ => format!("{} rows in place of {}", grouped(rows), grouped(right)),
        });
        let mut outcome = match (difference, cap) {
            (None, None) => return whole(Verdict::Unchecked, None),
            (Some(difference), None) => whole(Verdict::Wrong, Some(difference)),
            (Some(difference), Some(cap)) => whole(Verdict::Truncated, Some(format!("{difference}: {cap}"))),
            (None, cap) => whole(Verdict::Truncated, cap),
        };
        let missing = self.case.kept.iter().flatten().zip(&self.has_come).filter(|(_, has_come)| !**has_come);
        outcome.missing = missing.take(SHOWN_ROWS).map(|(row, _)| self.secrets.clean(&row.text)).collect();
        outcome.surplus = self.surplus;
        outcome
    }
}
