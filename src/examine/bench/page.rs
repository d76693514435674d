//! Results as one HTML page. All text in them may be a server's, so all of it is escaped.

use super::chart::{self, colour};
use super::results::{QueryResult, Results, Verdict};
use super::table::{caveat, common_ground, fault_lists, faults, figure, heading, settings, template_rows};
use super::update_table;
use crate::examine::html::{document, escape, table};

/// One run, or several side by side, as a page with charts that loads nothing and runs nothing.
pub fn page(runs: &[Results]) -> String {
    let each = |part: &dyn Fn(usize, &Results) -> String| -> String {
        runs.iter().enumerate().map(|(index, run)| part(index, run)).collect()
    };
    let common = common_ground(runs).filter(|_| runs.len() > 1);
    let legend = each(&|index, run| format!("<li>{}</li>", key(index, run)));
    let caveat = caveat(runs).map(|text| format!("<p class='caveat'>{text}</p>")).unwrap_or_default();
    let cards = each(&|index, run| card(index, run, common.as_ref().map(|(_, means)| means[index])));
    let common = common.map_or(String::new(), |(count, _)| {
        format!(
            " The common mean is the geometric mean of the median times of the {count} queries that went wrong in \
             no run."
        )
    });
    let faults = each(&fault_list);
    let faults = if faults.is_empty() { faults } else { format!("<h2>Faults</h2>\n{faults}") };
    let updates = each(&updates);
    let updates = if updates.is_empty() { updates } else { format!("<h2>Updates</h2>\n{updates}") };
    let (percentiles, templates) = (chart::percentiles(runs), chart::templates(runs));
    let tables = each(&|index, run| {
        let (key, table) = (key(index, run), table(heading("template"), template_rows(run)));
        format!("<details><summary>{key}: all figures</summary><div class='wide'>{table}</div></details>\n")
    });
    let body = format!(
        "<h1>SPARQL benchmark</h1>
<ul class='legend'>{legend}</ul>
{caveat}<div class='runs'>{cards}</div>
<p class='aside'>A reply that is wrong, truncated, timed out or failed takes time and earns nothing.{common}</p>
<h2>Latency</h2>
<p>The share of the replies without fault that came within each time. Further left is faster.</p>
{percentiles}
{faults}<h2>By template</h2>
<p>The dot and its number are the median, in milliseconds. The line runs from the least time to the 95th
percentile.</p>
{templates}
{tables}{updates}"
    );
    let names: Vec<&str> = runs.iter().map(|run| run.name.as_str()).collect();
    document(&format!("Benchmark of {}", names.join(", ")), include_str!("page.css"), &body)
}

fn key(index: usize, run: &Results) -> String {
    format!("<i class='{}' style='width:22px'></i>{}", colour(index), escape(&run.name))
}

fn class(verdict: Verdict) -> String {
    verdict.to_string().replace(' ', "-")
}

fn card(index: usize, run: &Results, common_mean: Option<f64>) -> String {
    let (state, word) = match (run.has_passed(), run.is_checked()) {
        (true, true) => ("passed", "all right"),
        (true, false) => ("unchecked", "unchecked"),
        (false, _) if run.stopped.is_some() => ("wanting", "stopped early"),
        (false, _) => ("wanting", "has faults"),
    };
    let share = |(verdict, count)| {
        format!("<span class='{}' style='flex:{count}' title='{count} {verdict}'></span>", class(verdict))
    };
    let shares: String = run.all.queries.counts().map(share).collect();
    let ranks = run.all.latency_ms.iter().flat_map(|it| [("p50", it.p50), ("p95", it.p95), ("p99", it.p99)]);
    let times: String = (ranks.chain(common_mean.map(|mean| ("common mean", mean))))
        .map(|(label, ms)| format!("<tr><td>{label}</td><td>{} ms</td></tr>", figure(ms)))
        .collect();
    let updates = run.updates.iter().flat_map(|updates| {
        let rate = updates
            .all
            .latency_ms
            .map(|_| ("updated triples a second", figure(updates.all.triples_per_second)));
        let slowdown = updates.readers.as_ref().and_then(|readers| readers.slowdown);
        rate.into_iter().chain(slowdown.map(|it| ("readers' slowdown", format!("{}×", figure(it)))))
    });
    let updates: String =
        updates.map(|(label, value)| format!("<tr><td>{label}</td><td>{value}</td></tr>")).collect();
    let (colour, rate) = (colour(index), figure(run.all.queries_per_second));
    let unit = if run.is_checked() { "right answers" } else { "unchecked replies" };
    let [name, conclusion, endpoint, settings] =
        [&run.name, &run.conclusion(), &run.endpoint, &settings(run)].map(|text| escape(text));
    format!(
        "<section class='run {colour}'><h2>{name} <span class='tag {state}'>{word}</span></h2>
<p class='rate'><b>{rate}</b> {unit} a second</p><table>{times}{updates}</table>
<div class='shares'>{shares}</div><p>{conclusion}</p><p class='aside'>{endpoint}<br>{settings}</p></section>\n"
    )
}

fn fault_list(index: usize, run: &Results) -> String {
    let message = |query: &QueryResult| escape(query.message.as_deref().unwrap_or_default());
    let details = |query: &&QueryResult| {
        let missing = query.missing.iter().map(|row| format!("missing: {}\n", escape(row)));
        let rows: String =
            missing.chain(query.surplus.iter().map(|it| format!("surplus: {}\n", escape(it)))).collect();
        let rows = if rows.is_empty() { rows } else { format!("<pre>{rows}</pre>") };
        let sparql = escape(query.sparql.as_deref().unwrap_or_default());
        format!("<p><b>{}</b>: {}</p>{rows}<pre>{sparql}</pre>", escape(&query.name), message(query))
    };
    let group = |queries: &Vec<&QueryResult>| {
        let (first, count) = (queries[0], queries.len());
        let (verdict, template, said) = (first.verdict, escape(&first.template), message(first));
        let (class, details) = (class(verdict), queries.iter().map(details).collect::<String>());
        format!(
            "<details class='fault'><summary><span class='tag {class}'>{count} {verdict}</span> <b>{template}</b> \
             {said}</summary>{details}</details>\n"
        )
    };
    let list = |(when, queries): (&str, Vec<QueryResult>)| {
        let groups: String = faults(&queries).iter().map(group).collect();
        format!("<h3>{}{when}</h3>\n{groups}", key(index, run))
    };
    fault_lists(run).map(list).collect()
}

fn updates(index: usize, run: &Results) -> String {
    let Some(updates) = run.updates.as_ref().filter(|it| it.not_sent.is_none()) else { return String::new() };
    let wide = |heading, rows| format!("<div class='wide'>{}</div>", table(heading, rows));
    let state = match &updates.store {
        state if state.is_as_it_began() => String::new(),
        state => format!("<p class='caveat'>At the end, {}</p>", escape(&state.to_string())),
    };
    let readers = updates.readers.as_ref().map_or(String::new(), |readers| {
        let slowdown = escape(&update_table::slowdown(readers).unwrap_or_default());
        format!(
            "<h3>{slowdown}</h3>{}",
            wide(update_table::reader_heading(), update_table::reader_rows(readers))
        )
    });
    let (key, settings) = (key(index, run), escape(&update_table::settings(updates)));
    let batches = wide(update_table::heading(), update_table::rows(updates));
    format!("<h3>{key}</h3>{state}<p class='aside'>{settings}</p>{batches}{readers}\n")
}
