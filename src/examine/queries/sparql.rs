//! Fills a template with the terms that were found.

use std::cmp::Ordering;

use oxrdf::Literal;
use oxrdf::vocab::rdf;

use super::node::Node;
use super::regex::{prefix, word};
use super::sample::Sample;
use super::search::Match;
use super::templates::QueryTemplate;
use crate::generate::values::compare;

/// The query on several lines, or `None` if `found` lacks a term that it needs.
pub(super) fn write(
    template: &QueryTemplate,
    predicates: &[String],
    found: &Match,
    sample: &Sample,
) -> Option<String> {
    let node = |letter| found.node(letter).map(|node| sample.node(node));
    let value = |placeholder: u8| -> Option<String> {
        Some(match placeholder {
            b'0'..=b'9' => match predicates.get(usize::from(placeholder - b'0'))? {
                iri if iri == rdf::TYPE.as_str() => "a".to_owned(),
                iri => format!("<{iri}>"),
            },
            b'L' => range(template, found, sample)?[0].to_string(),
            b'H' => range(template, found, sample)?[1].to_string(),
            b'P' => prefix(node(b't')?.text()?)?.to_owned(),
            b'W' => word(node(b't')?.text()?)?.to_owned(),
            letter => node(letter)?.constant()?.to_string(),
        })
    };
    let mut text = format!("SELECT {}\nWHERE {{\n", template.select);
    for line in template.body {
        // Only the template is searched for placeholders, so a `$` in the data stays text.
        let mut pieces = line.split('$');
        text.extend(["  ", pieces.next()?]);
        for piece in pieces {
            text.extend([&value(piece.as_bytes()[0])?, &piece[1..]]);
        }
        text.push('\n');
    }
    Some(format!("{text}}}\n{}", template.modifiers).trim_end().to_owned())
}

/// Two values of the predicate that enclose the one that was found, and the template's share of the others.
fn range<'a>(template: &QueryTemplate, found: &Match, sample: &'a Sample) -> Option<[&'a Literal; 2]> {
    let pattern = template.patterns().find(|pattern| matches!(pattern.to, b'n' | b'm'))?;
    let key = if pattern.to == b'n' { Node::number } else { Node::day };
    let node = sample.node(found.node(pattern.to)?);
    let (inside, inside_key) = (node.literal()?, key(node)?);
    let edges = sample.candidates(None, Some(found.predicate(pattern.slot)?), None);
    let mut values: Vec<(f64, &Literal)> = (edges.iter().map(|edge| sample.node(edge.object)))
        .filter_map(|node| key(node).zip(node.literal()))
        .filter(|(_, literal)| literal.datatype() == inside.datatype())
        .collect();
    values.sort_by(|a, b| a.0.total_cmp(&b.0));
    let width = (values.len() as f64 * template.share) as usize;
    let place = values.partition_point(|&(key, _)| key < inside_key);
    let first = place.saturating_sub(width / 2).min(values.len().checked_sub(width + 1)?);
    // Keys are approximate, and a time without a zone has no order with a near one that has a zone.
    let end = |index: usize, side| Some(values[index].1).filter(|end| compare(end, inside) == Some(side));
    Some([end(first, Ordering::Less), end(first + width, Ordering::Greater)].map(|end| end.unwrap_or(inside)))
}
