//! Results as text, in columns. The page shows the same cells.

use std::collections::HashSet;

use super::results::{QueryResult, Results, Summary, Verdict};
use super::secrets::printable;
use super::update_table;
use crate::common::grouped;

/// Three digits, or all those before the point.
pub(super) fn figure(value: f64) -> String {
    match value {
        99.95.. => grouped(value.round() as u64),
        9.995.. => format!("{value:.1}"),
        _ if value > 0.0 && value < 0.1 => format!("{value:.3}"),
        _ => format!("{value:.2}"),
    }
}

const FIGURES: [&str; 6] = ["queries/s", "p50 ms", "p95 ms", "p99 ms", "max ms", "verdicts"];

pub(super) fn heading(title: &str) -> Vec<String> {
    [title].into_iter().chain(FIGURES).map(str::to_owned).collect()
}

pub(super) fn row(label: &str, summary: &Summary) -> Vec<String> {
    let figures = summary.latency_ms.map(|it| [summary.queries_per_second, it.p50, it.p95, it.p99, it.max]);
    let figures = figures.map_or(["-"; 5].map(String::from), |figures| figures.map(figure));
    [label.to_owned()].into_iter().chain(figures).chain([summary.queries.to_string()]).collect()
}

pub(super) fn template_rows(run: &Results) -> Vec<Vec<String>> {
    run.templates.iter().map(|it| row(&it.name, &it.summary)).chain([row("all", &run.all)]).collect()
}

/// The templates of all runs, each once.
pub(super) fn template_names(runs: &[Results]) -> Vec<&str> {
    let mut seen = HashSet::new();
    let names = runs.iter().flat_map(|run| &run.templates).map(|template| template.name.as_str());
    names.filter(|name| seen.insert(*name)).collect()
}

pub(super) fn settings(run: &Results) -> String {
    let some = |count: u64, one: &str, many: &str| format!("{count} {}", if count == 1 { one } else { many });
    let triples = run.triples.counted.map_or("uncounted".to_owned(), grouped);
    let (clients, mixes) =
        (some(run.clients as u64, "client", "clients"), some(run.mixes.into(), "mix", "mixes"));
    let (warm_up, seconds) = (run.warm_up, figure(run.seconds));
    format!("{triples} triples, {clients}, {mixes} in {seconds} s after {warm_up} to warm up")
}

/// What makes the runs unlike, beyond their stores.
pub(super) fn caveat(runs: &[Results]) -> Option<&'static str> {
    let is_mixed = runs.iter().any(|run| run.workload != runs[0].workload);
    is_mixed.then_some("These runs are of different workloads, so their figures do not compare.")
}

/// The number of queries that every run got right, and each run's geometric mean of their median latencies. A
/// store cannot gain in this by failing at what is hard.
pub(super) fn common_ground(runs: &[Results]) -> Option<(usize, Vec<f64>)> {
    let median = |run: &Results, index: usize| {
        Some(run.queries.get(index).filter(|query| !query.verdict.is_fault())?.latency_ms?.p50.max(0.001))
    };
    let medians = |index| runs.iter().map(|run| median(run, index)).collect::<Option<Vec<f64>>>();
    let common: Vec<_> = (0..runs.first()?.queries.len()).filter_map(medians).collect();
    let mean = |run: usize| (common.iter().map(|it| it[run].ln()).sum::<f64>() / common.len() as f64).exp();
    (caveat(runs).is_none() && !common.is_empty())
        .then(|| (common.len(), (0..runs.len()).map(mean).collect()))
}

/// The queries that went wrong, in groups of one template and verdict, the gravest first.
pub(super) fn faults(queries: &[QueryResult]) -> Vec<Vec<&QueryResult>> {
    let mut faulty: Vec<_> = queries.iter().filter(|query| query.verdict.is_fault()).collect();
    fn key(query: &QueryResult) -> (std::cmp::Reverse<Verdict>, &str) {
        (std::cmp::Reverse(query.verdict), &query.template)
    }
    faulty.sort_by(|a, b| key(a).cmp(&key(b)));
    faulty.chunk_by(|a, b| key(a) == key(b)).map(<[_]>::to_vec).collect()
}

/// What went wrong in each part of a run in which anything did, and the words that name the part.
pub(super) fn fault_lists(run: &Results) -> impl Iterator<Item = (&'static str, Vec<QueryResult>)> {
    let lists =
        [("", run.queries.clone())].into_iter().chain(run.updates.iter().flat_map(update_table::faults));
    lists.filter(|(_, queries)| queries.iter().any(|query| query.verdict.is_fault()))
}

/// One run by template, or several side by side, as text for a terminal.
pub fn table(runs: &[Results]) -> String {
    let mut lines = Vec::new();
    for run in runs {
        lines.push(format!("{}: {}, {}", run.name, run.endpoint, settings(run)));
    }
    lines.extend(caveat(runs).map(str::to_owned));
    match runs {
        [run] => lines.extend(columns(heading("template"), template_rows(run), true)),
        _ => side_by_side(runs, &mut lines),
    }
    for run in runs {
        let Some(updates) = run.updates.as_ref().filter(|updates| updates.not_sent.is_none()) else {
            continue;
        };
        lines
            .extend([String::new(), format!("Updates of {}: {}", run.name, update_table::settings(updates))]);
        lines.extend(columns(update_table::heading(), update_table::rows(updates), true));
        if let Some(readers) = &updates.readers {
            lines.extend(columns(update_table::reader_heading(), update_table::reader_rows(readers), true));
            lines.extend(update_table::slowdown(readers));
        }
    }
    for (run, (when, queries)) in runs.iter().flat_map(|run| fault_lists(run).map(move |list| (run, list))) {
        lines.extend([String::new(), format!("Faults of {}{when}:", run.name)]);
        for group in faults(&queries) {
            let (query, more) = (group[0], group.len() - 1);
            let more = if more > 0 { format!(" (and {more} more of this template)") } else { String::new() };
            let message = query.message.as_deref().unwrap_or_default();
            lines.push(format!("  {}{more}: {}: {message}", query.name, query.verdict));
            lines.extend(query.missing.iter().map(|row| format!("      missing: {row}")));
            lines.extend(query.surplus.iter().map(|row| format!("      surplus: {row}")));
        }
    }
    lines.iter().map(|line| printable(line.trim_end()) + "\n").collect()
}

fn side_by_side(runs: &[Results], lines: &mut Vec<String>) {
    let cell = |summary: Option<&Summary>| {
        let worst = summary.and_then(|it| it.queries.counts().map(|(verdict, _)| verdict).max());
        match (worst, summary.and_then(|it| it.latency_ms)) {
            (Some(verdict), _) if verdict.is_fault() => verdict.to_string(),
            (_, latency) => latency.map_or("-".to_owned(), |latency| figure(latency.p50)),
        }
    };
    let labelled = |label: &str, cells: Vec<String>| [vec![label.to_owned()], cells].concat();
    let template = |name| labelled(name, runs.iter().map(|run| cell(run.template(name))).collect());
    let mut rows: Vec<_> = template_names(runs).into_iter().map(template).collect();
    if let Some((count, means)) = common_ground(runs) {
        let label = format!("geometric mean of {count} without fault");
        rows.push(labelled(&label, means.into_iter().map(figure).collect()));
    }
    let names = runs.iter().map(|run| run.name.clone()).collect();
    lines.extend(columns(labelled("p50 ms", names), rows, false));
    lines.extend(columns(heading("run"), runs.iter().map(|run| row(&run.name, &run.all)).collect(), true));
    lines.extend(
        runs.iter().filter(|run| !run.has_passed()).map(|it| format!("{}: {}", it.name, it.conclusion())),
    );
}

/// An empty line, then the table. Its first column is text, and so may be its last.
fn columns(heading: Vec<String>, mut rows: Vec<Vec<String>>, ends_in_text: bool) -> Vec<String> {
    rows.insert(0, heading);
    let width =
        |column: usize| rows.iter().map(|row| row[column].chars().count()).max().unwrap_or(0).min(200);
    let widths: Vec<usize> = (0..rows[0].len()).map(width).collect();
    let cell = |(column, (cell, &width)): (usize, (&String, &usize))| {
        let is_text = column == 0 || ends_in_text && column + 1 == widths.len();
        if is_text { format!("{cell:<width$}  ") } else { format!("{cell:>width$}  ") }
    };
    let lines = rows.iter().map(|row| row.iter().zip(&widths).enumerate().map(cell).collect());
    [String::new()].into_iter().chain(lines).collect()
}
