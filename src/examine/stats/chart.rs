//! Charts as markup that needs no script. The class `g0` or `g1` says which graph a mark belongs to.

use std::collections::BTreeMap;

use crate::common::grouped;
use crate::common::iri::local_name;
use crate::examine::html::escape;

// A plot's size, and the borders of the area inside its labels.
const WIDTH: f64 = 480.0;
const HEIGHT: f64 = 300.0;
const LEFT: f64 = 62.0;
const RIGHT: f64 = WIDTH - 24.0;
const TOP: f64 = 12.0;
const BOTTOM: f64 = HEIGHT - 44.0;

/// The share of resources that have at least a degree.
struct Point {
    degree: f64,
    share: f64,
}

/// A point for each degree from 1 up.
fn tail(histogram: &BTreeMap<u32, u64>) -> Vec<Point> {
    let total: u64 = histogram.values().sum();
    let mut left = total;
    let points = histogram.iter().map(|(&degree, &count)| {
        left -= count;
        Point { degree: f64::from(degree), share: (left + count) as f64 / total as f64 }
    });
    points.filter(|point| point.degree > 0.0).collect()
}

/// The tail of each histogram, on log scales.
pub(super) fn degree_plot(label: &str, histograms: &[&BTreeMap<u32, u64>]) -> String {
    let tails: Vec<_> = histograms.iter().map(|histogram| tail(histogram)).collect();
    if tails.iter().all(Vec::is_empty) {
        return "<p>There are no edges.</p>".to_owned();
    }
    let decades = |of: fn(&Point) -> f64| tails.iter().flatten().map(of).fold(10.0, f64::max).log10().ceil();
    let (across, down) = (decades(|point| point.degree), decades(|point| 1.0 / point.share));
    let x = |degree: f64| LEFT + degree.log10() / across * (RIGHT - LEFT);
    let y = |share: f64| TOP - share.log10() / down * (BOTTOM - TOP);

    let mut svg =
        format!("<svg viewBox='0 0 {WIDTH} {HEIGHT}' role='img' aria-label='Distribution of {label}'>");
    for degree in (0..=across as u32).map(|power| 10u64.pow(power)) {
        let (at, below) = (x(degree as f64), BOTTOM + 16.0);
        svg += &format!("<path class='grid' d='M{at:.1} {TOP}V{BOTTOM}'/>");
        svg += &format!("<text x='{at:.1}' y='{below}' text-anchor='middle'>{}</text>", grouped(degree));
    }
    for power in 0..=down as usize {
        let share = 0.1f64.powi(power as i32);
        let (at, beside, decimals) = (y(share), LEFT - 6.0, power.saturating_sub(2));
        svg += &format!("<path class='grid' d='M{LEFT} {at:.1}H{RIGHT}'/>");
        svg += &format!(
            "<text x='{beside}' y='{at:.1}' dy='4' text-anchor='end'>{:.decimals$}%</text>",
            share * 100.0
        );
    }
    svg += &format!(
        "<text x='{}' y='{}' text-anchor='middle'>{label}</text>",
        (LEFT + RIGHT) / 2.0,
        HEIGHT - 8.0
    );
    for (graph, tail) in tails.iter().enumerate().rev().filter(|(_, tail)| !tail.is_empty()) {
        let steps: String = tail
            .iter()
            .map(|&Point { degree, share }| format!("V{:.1}H{:.1}", y(share), x(degree)))
            .collect();
        svg += &format!("<path class='line g{graph}' d='M{LEFT} {:.1}{steps}V{BOTTOM}'/>", y(tail[0].share));
    }
    svg + "</svg>"
}

/// A bar for each graph in each row. Its length is the count over that graph's entry in `totals`.
pub(super) fn bars(rows: &[(&str, Vec<u64>)], totals: &[u64]) -> String {
    let share = |graph: usize, count: u64| count as f64 / totals[graph].max(1) as f64;
    let shares = rows
        .iter()
        .flat_map(|(_, counts)| counts.iter().enumerate().map(|(graph, &count)| share(graph, count)));
    let greatest = shares.fold(f64::MIN_POSITIVE, f64::max);
    let mut html = "<div class='bars'>".to_owned();
    for (name, counts) in rows {
        html +=
            &format!("<div class='name' title='{}'>{}</div><div>", escape(name), escape(local_name(name)));
        for (graph, &count) in counts.iter().enumerate() {
            let share = share(graph, count);
            let (length, percent) = (share / greatest * 82.0, share * 100.0);
            html += &format!(
                "<div class='bar'><i class='g{graph}' style='width:{length:.1}%'></i>{percent:.1}%</div>"
            );
        }
        html += "</div>";
    }
    html + "</div>"
}
