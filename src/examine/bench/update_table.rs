//! The cells and lines in which the table and the page show updates.

use super::results::{Latency, QueryResult};
use super::table::figure;
use super::update_results::{BatchResult, Readers, UpdateResult, UpdateResults, UpdateSummary};
use crate::common::grouped;

pub(super) fn settings(updates: &UpdateResults) -> String {
    let endpoint = updates.endpoint.as_deref().unwrap_or_default();
    let company = updates.readers.as_ref().map_or("alone".to_owned(), |readers| {
        format!("beside readers, as a share of {} of all requests", readers.update_share)
    });
    let counted = updates.requests.iter().filter(|request| request.is_counted).count();
    format!("{endpoint}, {company}, with a triple count after {counted} of {}", updates.requests.len())
}

pub(super) fn heading() -> Vec<String> {
    let cells = ["update", "triples, up to", "triples/s", "p50 ms", "p95 ms", "p99 ms", "max ms", "verdicts"];
    cells.map(str::to_owned).into()
}

fn times(latency: Option<Latency>) -> [String; 4] {
    latency.map_or(["-"; 4].map(String::from), |it| [it.p50, it.p95, it.p99, it.max].map(figure))
}

pub(super) fn rows(updates: &UpdateResults) -> Vec<Vec<String>> {
    let row = |kind: &str, size: String, summary: &UpdateSummary| {
        let rate = summary.latency_ms.map_or("-".to_owned(), |_| figure(summary.triples_per_second));
        [&[kind.to_owned(), size, rate][..], &times(summary.latency_ms), &[summary.verdicts.to_string()]]
            .concat()
    };
    let batch = |batch: &BatchResult| row(&batch.kind, grouped(batch.up_to), &batch.summary);
    updates.batches.iter().map(batch).chain([row("all", String::new(), &updates.all)]).collect()
}

pub(super) fn reader_heading() -> Vec<String> {
    ["readers", "p50 ms", "p95 ms", "p99 ms", "max ms", "replies"].map(str::to_owned).into()
}

pub(super) fn reader_rows(readers: &Readers) -> Vec<Vec<String>> {
    let runs = [
        ("without updates", readers.latency_alone_ms, readers.replies_alone),
        ("beside updates", readers.latency_ms, readers.replies),
    ];
    runs.map(|(label, latency, replies)| {
        [&[label.to_owned()][..], &times(latency), &[replies.to_string()]].concat()
    })
    .into()
}

pub(super) fn slowdown(readers: &Readers) -> Option<String> {
    readers
        .slowdown
        .map(|it| format!("Beside updates, the readers' replies took {} times as long.", figure(it)))
}

/// An update's fault is shown as that of its probe.
pub(super) fn faults(updates: &UpdateResults) -> [(&'static str, Vec<QueryResult>); 3] {
    let probe = |request: &UpdateResult| QueryResult {
        name: request.name.clone(),
        template: request.kind.clone(),
        verdict: request.verdict,
        rows: None,
        expected_rows: None,
        latency_ms: None,
        message: request.message.clone(),
        missing: request.missing.clone(),
        surplus: request.surplus.clone(),
        sparql: request.probe.clone(),
    };
    [
        (" in updates", updates.requests.iter().map(probe).collect()),
        (" beside updates", updates.readers.iter().flat_map(|readers| readers.faults.clone()).collect()),
        (" after updates", updates.faults.clone()),
    ]
}
