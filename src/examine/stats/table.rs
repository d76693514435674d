//! The figures as text, in columns.

use super::answers::{Answer, Answers, Rows};
use super::figures::difference;
use super::measurements::{Counts, Measurements, side_by_side};
use crate::common::grouped;

/// A label, the cell of each graph, and their difference if there are two.
pub(super) fn figure_rows(graphs: &[&Measurements]) -> Vec<Vec<String>> {
    let columns: Vec<_> = graphs.iter().map(|graph| graph.figures.rows()).collect();
    let row = |index: usize| {
        let mut cells = vec![columns[0][index].label.to_owned()];
        cells.extend(columns.iter().map(|column| column[index].text()));
        cells.extend(columns.get(1).map(|against| difference(columns[0][index].value, against[index].value)));
        cells
    };
    let mut rows = Vec::from_iter((0..columns[0].len()).map(row));
    if graphs.iter().any(|graph| graph.named_graphs.count > 0) {
        let columns = Vec::from_iter(graphs.iter().map(|graph| graph.named_graphs.rows()));
        let counts = |index: usize| columns.iter().map(|column| column[index].1).collect();
        rows.extend(columns[0].iter().enumerate().map(|(index, row)| count_row((row.0, counts(index)))));
    }
    rows
}

/// The same, for each class or predicate.
pub(super) fn count_rows(graphs: &[&Measurements], counts: fn(&Measurements) -> &Counts) -> Vec<Vec<String>> {
    side_by_side(graphs, counts).into_iter().map(count_row).collect()
}

fn count_row((name, counts): (&str, Vec<u64>)) -> Vec<String> {
    let mut cells = vec![name.to_owned()];
    cells.extend(counts.iter().copied().map(grouped));
    cells.extend(counts.get(1).map(|&against| difference(counts[0] as f64, against as f64)));
    cells
}

pub(super) fn heading(title: &str, graphs: &[&Measurements]) -> Vec<String> {
    let cells = [title, "graph", "against", "difference"];
    cells[..2 * graphs.len()].iter().map(|&cell| cell.to_owned()).collect()
}

pub(super) const FAMILY_HEADING: [&str; 4] = ["family of queries", "queries", "median q", "within 2x"];
pub(super) const QUERY_HEADING: [&str; 4] = ["worst query", "graph", "against", "q-error"];

/// Each family's number of queries, median q-error and share within 2x.
pub(super) fn family_rows(answers: &Answers) -> Vec<Vec<String>> {
    let families = answers.families();
    let rows = families.iter().map(|own| {
        let median = format!("{:.2}", own.median_q_error);
        vec![own.family.name().to_owned(), own.queries.to_string(), median, percent(own.within_2x)]
    });
    rows.collect()
}

/// A query in words, its rows in each graph, and its q-error.
pub(super) fn query_row(answer: &Answer) -> Vec<String> {
    let cell = |rows: Rows| format!("{}{}", if rows.is_estimate { "~" } else { "" }, grouped(rows.count));
    let label = format!("{}: {}", answer.family.name(), answer.description);
    vec![label, cell(answer.rows), cell(answer.against), format!("{:.2}", answer.q_error)]
}

pub(super) fn percent(share: f64) -> String {
    format!("{:.0}%", 100.0 * share)
}

pub(super) fn table(
    graph: &Measurements,
    against: Option<&Measurements>,
    answers: Option<&Answers>,
) -> String {
    let graphs: Vec<&Measurements> = [graph].into_iter().chain(against).collect();
    let mut figures = figure_rows(&graphs);
    let mut text = format!("graph: {}\n", graph.name);
    if let Some(against) = against {
        text += &format!("against: {}\n", against.name);
        figures.extend(
            graph.figures.distance(&against.figures).rows().map(|row| vec![row.label.to_owned(), row.text()]),
        );
    }
    let share = answers.and_then(Answers::within_2x);
    figures.extend(share.map(|share| vec!["answers within 2x".to_owned(), percent(share)]));
    let with_sparql = |answer: &Answer| {
        let mut row = query_row(answer);
        row[0] += &format!("\n    {}", answer.sparql);
        row
    };
    let worst = answers.into_iter().flat_map(Answers::worst).map(with_sparql).collect();
    let sections = [
        (heading("figure", &graphs), figures),
        (FAMILY_HEADING.map(String::from).into(), answers.map(family_rows).unwrap_or_default()),
        (QUERY_HEADING.map(String::from).into(), worst),
        (heading("class", &graphs), count_rows(&graphs, |graph| &graph.classes)),
        (heading("predicate", &graphs), count_rows(&graphs, |graph| &graph.predicates)),
    ];
    let cells = sections.iter().flat_map(|(_, rows)| rows).flat_map(|row| &row[1..]);
    let width = cells.map(String::len).fold("difference".len(), usize::max);
    for (heading, rows) in sections.iter().filter(|(_, rows)| !rows.is_empty()) {
        text.push('\n');
        for row in [heading].into_iter().chain(rows) {
            // Names come last, so that a long IRI moves no number.
            for column in 1..2 * graphs.len() {
                text += &format!("{:>width$}  ", row.get(column).map_or("", String::as_str));
            }
            text += &row[0];
            text.push('\n');
        }
    }
    text
}
