//! Latencies as inline SVG, on log scales. The class `g0`, `g1` and so on says which run a mark belongs to.

use super::results::Results;
use super::table::{figure, template_names};
use crate::common::grouped;
use crate::examine::html::escape;

const WIDTH: f64 = 1040.0;
/// The style has this many colours.
const COLOURS: usize = 8;
const NOTHING: &str = "<p>No reply counts towards speed.</p>";

pub(super) fn colour(run: usize) -> String {
    format!("g{}", run % COLOURS)
}

/// Whole powers of ten of milliseconds, spread from one coordinate to another.
struct Scale {
    powers: (i32, i32),
    ends: (f64, f64),
}

impl Scale {
    fn around(times: impl Iterator<Item = f64> + Clone, ends: (f64, f64)) -> Option<Self> {
        let powers = times.map(power);
        let least = powers.clone().reduce(f64::min)?.floor() as i32;
        Some(Self { powers: (least, (powers.reduce(f64::max)?.ceil() as i32).max(least + 1)), ends })
    }

    fn place(&self, ms: f64) -> f64 {
        let ((least, most), (start, end)) = (self.powers, self.ends);
        start + (power(ms) - f64::from(least)) / f64::from(most - least) * (end - start)
    }

    /// The place and the label of each power.
    fn ticks(&self) -> impl Iterator<Item = (f64, String)> {
        (self.powers.0..=self.powers.1).map(|power| {
            let ms = 10f64.powi(power);
            let label = match power {
                ..0 => format!("{ms:.*} ms", -power as usize),
                0..3 => format!("{ms} ms"),
                _ => format!("{} s", grouped(ms as u64 / 1000)),
            };
            (self.place(ms), label)
        })
    }
}

fn power(ms: f64) -> f64 {
    ms.clamp(1e-3, 1e9).log10()
}

fn svg(height: f64, label: &str, marks: &str) -> String {
    format!(
        "<div class='wide'><svg viewBox='0 0 {WIDTH} {height}' role='img' aria-label='{label}'>{marks}</svg></div>"
    )
}

/// A line for each run: the share of its replies that came within each time.
pub(super) fn percentiles(runs: &[Results]) -> String {
    let (top, bottom, left, right) = (10.0, 230.0, 48.0, WIDTH - 30.0);
    let times = runs.iter().flat_map(|run| &run.percentiles_ms).copied();
    let Some(scale) = Scale::around(times, (left, right)) else { return NOTHING.to_owned() };
    let y = |percent: usize| bottom - percent as f64 / 100.0 * (bottom - top);
    let mut marks = String::new();
    for (x, label) in scale.ticks() {
        marks += &format!("<path class='grid' d='M{x:.1} {top}V{bottom}'/>");
        marks += &format!("<text x='{x:.1}' y='{bottom}' dy='18' text-anchor='middle'>{label}</text>");
    }
    for (percent, y) in [0, 25, 50, 75, 100].map(|percent| (percent, y(percent))) {
        marks += &format!("<path class='grid' d='M{left} {y}H{right}'/>");
        marks += &format!("<text x='{left}' y='{y}' dx='-6' dy='4' text-anchor='end'>{percent}%</text>");
    }
    for (index, run) in runs.iter().enumerate() {
        let point = |(percent, &ms): (usize, &f64)| format!("{:.1},{:.1} ", scale.place(ms), y(percent));
        let points: String = run.percentiles_ms.iter().enumerate().map(point).collect();
        let (colour, name) = (colour(index), escape(&run.name));
        marks +=
            &format!("<polyline class='curve {colour}' points='{points}'><title>{name}</title></polyline>");
    }
    svg(bottom + 26.0, "Distribution of latency", &marks)
}

/// A band for each template, in which each run has a dot at its median and a line from its least time to its p95.
pub(super) fn templates(runs: &[Results]) -> String {
    let (top, left, right) = (22.0, 220.0, WIDTH - 180.0);
    let latencies = runs.iter().flat_map(|run| &run.templates).filter_map(|it| it.summary.latency_ms);
    let Some(scale) = Scale::around(latencies.flat_map(|it| [it.min, it.p95]), (left, right)) else {
        return NOTHING.to_owned();
    };
    let (names, band) = (template_names(runs), 8.0 + 11.0 * runs.len() as f64);
    let bottom = top + band * names.len() as f64;
    let mut marks = String::new();
    for (x, label) in scale.ticks() {
        marks += &format!("<path class='grid' d='M{x:.1} {top}V{bottom}'/>");
        for y in [top - 8.0, bottom + 18.0] {
            marks += &format!("<text x='{x:.1}' y='{y}' text-anchor='middle'>{label}</text>");
        }
    }
    for (row, name) in names.iter().enumerate() {
        let start = top + band * row as f64;
        if row % 2 == 0 {
            marks += &format!("<rect class='band' y='{start}' width='{WIDTH}' height='{band}'/>");
        }
        marks += &format!("<text x='6' y='{}' dy='4'>{}</text>", start + band / 2.0, escape(name));
        for (index, run) in runs.iter().enumerate() {
            let Some(summary) = run.template(name) else { continue };
            let (y, verdicts) = (start + 9.5 + 11.0 * index as f64, summary.queries);
            marks +=
                &format!("<g class='{}'><title>{}: {verdicts}</title>", colour(index), escape(&run.name));
            if let Some(latency) = summary.latency_ms {
                let [from, at, to] = [latency.min, latency.p50, latency.p95].map(|ms| scale.place(ms));
                marks += &format!(
                    "<path class='range' d='M{from:.1} {y}H{to:.1}'/><circle cx='{at:.1}' cy='{y}' r='4'/>\
                     <text class='small' x='{from:.1}' y='{y}' dx='-8' dy='3.5' text-anchor='end'>{}</text>",
                    figure(latency.p50)
                );
            }
            if verdicts.counts().any(|(verdict, _)| verdict.is_fault()) {
                let x = right + 14.0;
                marks += &format!("<text class='small flag' x='{x}' y='{y}' dy='3.5'>✕ {verdicts}</text>");
            }
            marks += "</g>";
        }
    }
    svg(bottom + 26.0, "Latency by template", &marks)
}
