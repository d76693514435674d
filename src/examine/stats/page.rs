//! The figures as one HTML page that loads nothing and runs nothing.

use super::answers::{Answer, Answers};
use super::chart::{bars, degree_plot};
use super::measurements::{Counts, Measurements, side_by_side};
use super::table::{
    FAMILY_HEADING, QUERY_HEADING, count_rows, family_rows, figure_rows, heading, percent, query_row,
};
use crate::examine::html::{document, escape, table};

/// Classes or predicates in a chart. The table under it has them all.
const CHARTED: usize = 20;

pub(super) fn page(
    graph: &Measurements,
    against: Option<&Measurements>,
    answers: Option<&Answers>,
) -> String {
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
    let answers = answers.map(answer_sizes).unwrap_or_default();
    let body = format!(
        "<h1>Graph structure</h1>
<ul class='legend'>{legend}</ul>
<div class='pair'><section><h2>Figures</h2>{figures}</section><section class='errors'>{errors}</section></div>
{answers}<h2>Degrees</h2>
<p>The share of resources that have at least each degree, on log scales.</p>
<div class='pair'><section>{into}</section><section>{out}</section></div>
<div class='pair'>
<section><h2>Classes</h2><p>The share of resources in each of the most used.</p>{classes}</section>
<section><h2>Predicates</h2><p>The share of triples with each of the most used.</p>{predicates}</section>
</div>
"
    );
    document(&format!("Structure of {}", graph.name), "", &body)
}

fn answer_sizes(answers: &Answers) -> String {
    let Some(share) = answers.within_2x().map(percent) else {
        return "<h2>Answer sizes</h2>\n<p>No query has enough rows to compare.</p>\n".to_owned();
    };
    let families = table(FAMILY_HEADING.map(String::from).into(), family_rows(answers));
    let row = |answer: &Answer| {
        let (cells, sparql) = (query_row(answer), escape(&answer.sparql));
        let query =
            format!("<details><summary>{}</summary><code>{sparql}</code></details>", escape(&cells[0]));
        format!("<tr><td>{query}</td><td>{}</td></tr>\n", cells[1..].join("</td><td>"))
    };
    let queries = |title: &str, rows: String| {
        let heading = QUERY_HEADING[1..].join("</th><th>");
        format!("<table class='queries'><tr><th>{title}</th><th>{heading}</th></tr>\n{rows}</table>")
    };
    let worst: String = answers.worst().map(row).collect();
    let worst = if worst.is_empty() { worst } else { queries(QUERY_HEADING[0], worst) };
    let (count, all) = (answers.0.len(), queries("query", answers.0.iter().map(row).collect()));
    format!(
        "<h2>Answer sizes</h2>
<p>The rows of the same queries in both graphs. A q-error is the factor by which rows per resource differ, so 1 is
perfect. A family shows its median, and ~ marks an estimate.</p>
<div class='pair'><section>{families}</section>
<section class='errors'><p class='error'><b>{share}</b> answers within 2x</p></section></div>
{worst}<details><summary>Rows of all {count}</summary>{all}</details>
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
