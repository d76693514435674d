//! The figures as one HTML page that loads nothing and runs nothing.

use super::chart::{bars, degree_plot, escape};
use super::measurements::{Counts, Measurements, side_by_side};
use super::table::{count_rows, figure_rows, heading};

/// Classes or predicates in a chart. The table under it has them all.
const CHARTED: usize = 20;

pub(super) fn page(graph: &Measurements, against: Option<&Measurements>) -> String {
    let graphs: Vec<&Measurements> = [graph].into_iter().chain(against).collect();
    let key = |(index, (graph, role)): (usize, (&&Measurements, &str))| {
        format!("<li><i class='g{index}'></i><b>{role}</b> {}</li>", escape(&graph.name))
    };
    let legend: String = graphs.iter().zip(["graph", "against"]).enumerate().map(key).collect();
    let errors = against.iter().flat_map(|against| graph.figures.distance(&against.figures).rows());
    let errors: String =
        errors.map(|row| format!("<p class='error'><b>{}</b> {}</p>", row.text(), row.label)).collect();
    let figures = table(heading("figure", &graphs), figure_rows(&graphs));
    let into = degree_plot("in-degree", &graphs.iter().map(|graph| &graph.in_degrees).collect::<Vec<_>>());
    let out = degree_plot("out-degree", &graphs.iter().map(|graph| &graph.out_degrees).collect::<Vec<_>>());
    let classes = counts("class", &graphs, |graph| &graph.classes, |graph| graph.figures.resources);
    let predicates = counts("predicate", &graphs, |graph| &graph.predicates, |graph| graph.figures.triples);
    let (title, style) = (escape(&graph.name), include_str!("page.css"));
    format!(
        "<!doctype html>
<html lang='en'>
<head>
<meta charset='utf-8'>
<meta name='viewport' content='width=device-width, initial-scale=1'>
<title>Structure of {title}</title>
<style>
{style}</style>
</head>
<body>
<h1>Graph structure</h1>
<ul class='legend'>{legend}</ul>
<div class='pair'><section><h2>Figures</h2>{figures}</section><section class='errors'>{errors}</section></div>
<h2>Degrees</h2>
<p>The share of resources that have at least each degree, on log scales.</p>
<div class='pair'><section>{into}</section><section>{out}</section></div>
<div class='pair'>
<section><h2>Classes</h2><p>The share of resources in each of the most used.</p>{classes}</section>
<section><h2>Predicates</h2><p>The share of triples with each of the most used.</p>{predicates}</section>
</div>
</body>
</html>
"
    )
}

fn counts(
    title: &str,
    graphs: &[&Measurements],
    counts: fn(&Measurements) -> &Counts,
    total: fn(&Measurements) -> u64,
) -> String {
    let rows = side_by_side(graphs, counts);
    if rows.is_empty() {
        return "<p>There are none.</p>".to_owned();
    }
    let totals: Vec<u64> = graphs.iter().map(|graph| total(graph)).collect();
    let chart = bars(&rows[..rows.len().min(CHARTED)], &totals);
    let all = table(heading(title, graphs), count_rows(graphs, counts));
    format!("{chart}<details><summary>Counts of all {}</summary>{all}</details>", rows.len())
}

fn table(heading: Vec<String>, rows: Vec<Vec<String>>) -> String {
    let row = |tag: &str, cells: &[String]| {
        let cells: String = cells.iter().map(|cell| format!("<{tag}>{}</{tag}>", escape(cell))).collect();
        format!("<tr>{cells}</tr>\n")
    };
    format!(
        "<table>{}{}</table>",
        row("th", &heading),
        rows.iter().map(|cells| row("td", cells)).collect::<String>()
    )
}
