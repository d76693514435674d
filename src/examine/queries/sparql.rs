//! Fills a template with the terms that were found.

use oxrdf::Literal;

use super::node::Node;
use super::regex::{ending, prefix, word};
use super::sample::Sample;
use super::search::Match;
use super::template::QueryTemplate;
use super::term::rdf_type;

/// The rows of a query for the top few, unless the workload's limit is lower.
const TOP_ROWS: u64 = 10;
/// The entities in a `VALUES`.
const VALUES: usize = 5;

/// The variable of a query that counts its rows.
pub(super) const COUNT: &str = "rows";

/// A query whose IRIs are still ids.
#[derive(Clone)]
pub(super) struct Draft {
    pub(super) template: &'static QueryTemplate,
    pub(super) predicates: Vec<u64>,
    pub(super) found: Match,
}

impl Draft {
    /// The query on several lines, or `None` if a term is missing. `name` gives the token for an IRI.
    pub(super) fn write(
        &self,
        sample: &Sample,
        limit: Option<u64>,
        is_counted: bool,
        mut name: impl FnMut(u64) -> String,
    ) -> Option<String> {
        let Self { template, predicates, found } = self;
        let node = |letter| found.node(letter).map(|node| sample.node(node));
        let mut value = |placeholder: u8| -> Option<String> {
            Some(match placeholder {
                b'0'..=b'9' => match *predicates.get(usize::from(placeholder - b'0'))? {
                    id if id == rdf_type() => "a".to_owned(),
                    id => name(id),
                },
                b'L' => self.range(sample)?[0].to_string(),
                b'H' => self.range(sample)?[1].to_string(),
                b'P' => prefix(node(b't')?.text()?)?.to_owned(),
                b'W' => word(node(b't')?.text()?)?.to_owned(),
                b'E' => ending(node(b't')?.text()?)?.to_owned(),
                b'G' => node(b'l')?.literal()?.language()?.split('-').next()?.to_owned(),
                b'Y' => node(b'm')?.literal()?.value().get(..4)?.trim_start_matches('0').to_owned(),
                b'K' => TOP_ROWS.min(limit.unwrap_or(TOP_ROWS)).to_string(),
                b'V' => self.subjects(sample)?.into_iter().map(&mut name).collect::<Vec<_>>().join(" "),
                letter => {
                    let node = node(letter).filter(|node| node.is_nameable)?;
                    node.literal().map_or_else(|| name(node.id), Literal::to_string)
                }
            })
        };
        let form = template.form(is_counted, sample.has_graphs);
        // Only the template is searched for placeholders, so a `$` in the data stays text.
        let mut pieces = form.split('$');
        let mut text = pieces.next()?.to_owned();
        for piece in pieces {
            text.extend([&value(piece.as_bytes()[0])?, &piece[1..]]);
        }
        Some(text)
    }

    /// Two values of the predicate that enclose the one that was found, and the template's share of the others.
    fn range<'a>(&self, sample: &'a Sample) -> Option<[&'a Literal; 2]> {
        let pattern = self.template.patterns().find(|pattern| matches!(pattern.to, b'n' | b'm'))?;
        let inside = sample.node(self.found.node(pattern.to)?);
        let keyed = |node: &'a Node| node.key.zip(node.literal());
        let (key, literal) = keyed(inside)?;
        let edges = sample.candidates(None, Some(self.found.predicate(pattern.slot)?), None);
        let mut values: Vec<_> = edges.iter().filter_map(|edge| keyed(sample.node(edge.object))).collect();
        values.retain(|(_, other)| other.datatype() == literal.datatype());
        values.sort_by(|a, b| a.0.total_cmp(&b.0));
        let width = (values.len() as f64 * self.template.share) as usize;
        let place = values.partition_point(|&(other, _)| other < key);
        let first = place.saturating_sub(width / 2).min(values.len().checked_sub(width + 1)?);
        Some([values[first].1, values[first + width].1])
    }

    /// The node `a`, and a few more subjects of the first predicate.
    fn subjects(&self, sample: &Sample) -> Option<Vec<u64>> {
        let first = self.found.node(b'a')?;
        let edges = sample.candidates(None, Some(self.found.predicate(0)?), None);
        let all = crate::common::sorted(edges.iter().map(|edge| edge.subject));
        let (before, after) = all.split_at(all.partition_point(|&node| node < first));
        let nodes = after.iter().chain(before).map(|&node| sample.node(node));
        Some(nodes.filter(|node| node.is_nameable).take(VALUES).map(|node| node.id).collect())
    }
}
