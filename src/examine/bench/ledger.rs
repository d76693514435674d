//! What happened to each query during a run, and the figures that follow from that.

use std::collections::HashSet;

use super::judge::{Case, Outcome};
use super::results::{Latency, QueryResult, Summary, TemplateResult, Verdict, Verdicts};
use crate::common::grouped;

pub(super) struct Ledger {
    accounts: Vec<Account>,
    /// The rows of the longest whole reply.
    most_rows: u64,
}

/// One query's outcomes. All but `worst` are of the timed mixes.
#[derive(Clone, Default)]
struct Account {
    worst: Option<Outcome>,
    replies: Verdicts,
    /// The time of each reply that counts towards speed.
    times_ms: Vec<f32>,
    /// The time of all replies.
    busy_seconds: f64,
}

impl Account {
    fn verdict(&self) -> Verdict {
        self.worst.as_ref().map_or(Verdict::NotRun, |worst| worst.verdict)
    }
}

impl Ledger {
    pub(super) fn new(queries: usize) -> Self {
        Self { accounts: vec![Account::default(); queries], most_rows: 0 }
    }

    pub(super) fn enter(&mut self, query: usize, outcome: Outcome, is_timed: bool) {
        self.most_rows = self.most_rows.max(outcome.rows.unwrap_or(0));
        let account = &mut self.accounts[query];
        if is_timed {
            // A cold store may be slow, and that is what a warm-up is for. It may not be wrong.
            if account.replies.total() == 0 {
                account.worst.take_if(|worst| worst.verdict == Verdict::TimedOut);
            }
            *account.replies.of(outcome.verdict) += 1;
            account.busy_seconds += outcome.time.as_secs_f64();
            if !outcome.verdict.is_fault() {
                account.times_ms.push(outcome.time.as_secs_f32() * 1000.0);
            }
        }
        if outcome.verdict > account.verdict() {
            account.worst = Some(outcome);
        }
    }

    /// The time that these replies took, over the mean time that the same queries took in `baseline`.
    pub(super) fn slowdown(&self, baseline: &Self) -> Option<f64> {
        let sum = |times: &[f32]| times.iter().copied().map(f64::from).sum::<f64>();
        let (mut taken, mut usual) = (0.0, 0.0);
        for (own, base) in self.accounts.iter().zip(&baseline.accounts) {
            if !base.times_ms.is_empty() {
                taken += sum(&own.times_ms);
                usual += sum(&base.times_ms) * own.times_ms.len() as f64 / base.times_ms.len() as f64;
            }
        }
        (usual > 0.0).then(|| taken / usual)
    }

    /// A store that caps its replies and does not say so is known by this: short answers stop at one number of
    /// rows, which no reply exceeds, and that number is round or is where answers of different sizes stop.
    fn name_silent_cap(&mut self, cases: &[Case]) {
        let cap = self.most_rows;
        let mut cut: Vec<(&mut Account, u64)> = (self.accounts.iter_mut().zip(cases))
            .filter_map(|(account, case)| Some((account, case.rows.filter(|&right| right > cap)?)))
            .filter(|(account, _)| {
                let is_cut = |it: &Outcome| it.rows == Some(cap) && it.surplus.is_empty();
                account.verdict() == Verdict::Wrong && account.worst.as_ref().is_some_and(is_cut)
            })
            .collect();
        let sizes: HashSet<u64> = cut.iter().map(|(_, right)| *right).collect();
        let is_round = cap >= 100 && cap.is_multiple_of(10u64.pow(cap.ilog10()) / 2)
            || cap >= 256 && cap.is_power_of_two();
        if !(is_round || cap > 1 && sizes.len() > 1) {
            return;
        }
        for (account, right) in &mut cut {
            account.replies.truncated += std::mem::take(&mut account.replies.wrong);
            let Some(worst) = &mut account.worst else { continue };
            let (cap, right) = (grouped(cap), grouped(*right));
            worst.verdict = Verdict::Truncated;
            worst.message = Some(format!(
                "{cap} rows in place of {right}: no reply has more, so the store seems to cap replies at {cap} \
                 rows, as Virtuoso's ResultSetMaxRows does"
            ));
        }
    }

    /// The figures in all, by template and by query, and each percentile of the latency. The timed mixes took
    /// `seconds`.
    pub(super) fn sum_up(
        &mut self,
        cases: &[Case],
        seconds: f64,
    ) -> (Summary, Vec<TemplateResult>, Vec<QueryResult>, Vec<f64>) {
        self.name_silent_cap(cases);
        let entries = || self.accounts.iter().zip(cases);
        // Clients overlap, so a template is charged the share of the run's time that its replies took.
        let scale = seconds / self.accounts.iter().map(|account| account.busy_seconds).sum::<f64>();
        let mut seen = HashSet::new();
        let names = cases.iter().map(|case| &case.template).filter(|name| seen.insert(*name));
        let template = |name: &String| {
            let own = entries().filter(|(_, case)| case.template == *name).map(|(account, _)| account);
            TemplateResult { name: name.clone(), summary: summary(&own.collect::<Vec<_>>(), scale) }
        };
        let all: Vec<&Account> = self.accounts.iter().collect();
        let times = sorted_times(&all);
        let percentiles =
            (0..=100).filter(|_| !times.is_empty()).map(|rank| percentile(&times, rank)).collect();
        let queries = entries().map(|(account, case)| query_result(account, case)).collect();
        (summary(&all, scale), names.map(template).collect(), queries, percentiles)
    }
}

fn query_result(account: &Account, case: &Case) -> QueryResult {
    let worst = account.worst.as_ref();
    QueryResult {
        name: case.name.clone(),
        template: case.template.clone(),
        verdict: account.verdict(),
        rows: worst.and_then(|worst| worst.rows),
        expected_rows: case.rows,
        latency_ms: latency(&sorted_times(&[account])),
        message: worst.and_then(|worst| worst.message.clone()),
        missing: worst.map(|worst| worst.missing.clone()).unwrap_or_default(),
        surplus: worst.map(|worst| worst.surplus.clone()).unwrap_or_default(),
        sparql: account.verdict().is_fault().then(|| case.text.clone()),
    }
}

fn summary(accounts: &[&Account], scale: f64) -> Summary {
    let (mut queries, mut replies) = (Verdicts::default(), Verdicts::default());
    for account in accounts {
        *queries.of(account.verdict()) += 1;
        account.replies.counts().for_each(|(verdict, count)| *replies.of(verdict) += count);
    }
    let times = sorted_times(accounts);
    let seconds = scale * accounts.iter().map(|account| account.busy_seconds).sum::<f64>();
    let queries_per_second = if seconds > 0.0 { times.len() as f64 / seconds } else { 0.0 };
    Summary { queries, replies, queries_per_second, latency_ms: latency(&times) }
}

fn sorted_times(accounts: &[&Account]) -> Vec<f32> {
    let mut times: Vec<f32> = accounts.iter().flat_map(|account| &account.times_ms).copied().collect();
    times.sort_by(f32::total_cmp);
    times
}

/// By nearest rank, so that it is a time that was measured.
fn percentile(sorted: &[f32], rank: usize) -> f64 {
    to_microsecond(sorted[(sorted.len() * rank).div_ceil(100).max(1) - 1].into())
}

pub(super) fn to_microsecond(ms: f64) -> f64 {
    (ms * 1000.0).round() / 1000.0
}

pub(super) fn latency(sorted: &[f32]) -> Option<Latency> {
    sorted.first()?;
    let mean = to_microsecond(sorted.iter().copied().map(f64::from).sum::<f64>() / sorted.len() as f64);
    let [min, p50, p90, p95, p99, max] = [0, 50, 90, 95, 99, 100].map(|rank| percentile(sorted, rank));
    Some(Latency { mean, min, p50, p90, p95, p99, max })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_slowdown_sets_whole_replies_against_those_of_the_same_queries() {
        let of = |replies: &[(usize, Verdict, u64)]| {
            let mut ledger = Ledger::new(3);
            for &(query, verdict, seconds) in replies {
                ledger.enter(
                    query,
                    Outcome::new(verdict, std::time::Duration::from_secs(seconds), None),
                    true,
                );
            }
            ledger
        };
        let (whole, failed) = (Verdict::Unchecked, Verdict::Failed);
        let alone = of(&[(0, whole, 1), (0, whole, 3), (1, whole, 100), (2, failed, 1)]);
        assert_eq!(of(&[(0, whole, 6), (1, failed, 1), (2, whole, 50)]).slowdown(&alone), Some(3.0));
        assert_eq!(of(&[(1, failed, 1)]).slowdown(&alone), None);
    }

    #[test]
    fn percentiles_go_by_nearest_rank() {
        let of = |count: u8| latency(&(1..=count).map(f32::from).collect::<Vec<_>>());
        let ranks = |it: Latency| [it.mean, it.min, it.p50, it.p90, it.p95, it.p99, it.max];
        assert_eq!(of(200).map(ranks), Some([100.5, 1.0, 100.0, 180.0, 190.0, 198.0, 200.0]));
        assert_eq!(of(3).map(ranks), Some([2.0, 1.0, 2.0, 3.0, 3.0, 3.0, 3.0]));
        assert!(of(0).is_none());
    }
}
