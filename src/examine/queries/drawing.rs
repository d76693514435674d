//! Picks the queries of a workload from a sample: new ones from each template in turn, or an earlier workload's.

use std::collections::HashSet;

use shards::Rng;

use super::sample::Sample;
use super::search::{self, Fixed};
use super::sparql;
use super::templates::{QueryTemplate, TEMPLATES};
use super::workload::Query;
use crate::common::control::Control;
use crate::common::note::{Note, NoteKind};

/// A template has given all that it can when this many draws in a row repeat an earlier query. Chosen by hand:
/// more finds the last few queries of a small graph, at the cost of a search each.
const MAX_REPEATS: usize = 20;

pub(super) struct Drawing<'a> {
    pub(super) sample: &'a Sample,
    pub(super) rng: Rng,
    pub(super) control: &'a Control,
    pub(super) notes: &'a mut Vec<Note>,
}

impl Drawing<'_> {
    /// Stops early if the caller cancels.
    pub(super) fn fresh(&mut self, count: usize) -> Vec<Query> {
        let (mut queries, mut seen) = (Vec::new(), HashSet::new());
        let mut open: Vec<&QueryTemplate> = TEMPLATES.iter().collect();
        let width = count.to_string().len().max(3);
        let mut is_first_round = true;
        while queries.len() < count && !open.is_empty() {
            open.retain(|template| {
                if queries.len() == count || self.control.is_cancelled() {
                    return false;
                }
                let name = format!("{:0width$}-{}", queries.len() + 1, template.name);
                let found = (0..MAX_REPEATS)
                    .map_while(|_| self.query(&name, template))
                    .find(|query| seen.insert(query.sparql.clone()));
                if found.is_none() && is_first_round {
                    let reason = "the sample of the graph has no triples that fit it";
                    self.notes.push(Note::new(NoteKind::LeftOut, template.name, reason));
                }
                found.map(|query| queries.push(query)).is_some()
            });
            is_first_round = false;
        }
        if (1..count).contains(&queries.len()) {
            let reason = format!("the graph gave only {} different queries", queries.len());
            self.notes.push(Note::new(NoteKind::SizeNotReached, format!("--count {count}"), reason));
        }
        queries
    }

    fn query(&mut self, name: &str, template: &QueryTemplate) -> Option<Query> {
        let found = search::find(self.sample, template, &Fixed::default(), &mut self.rng)?;
        let predicates: Vec<String> =
            found.predicates().map(|predicate| self.sample.iri(predicate).to_owned()).collect();
        Some(Query {
            name: name.to_owned(),
            template: template.name.to_owned(),
            reach: template.reach,
            sparql: sparql::write(template, &predicates, &found, self.sample)?,
            predicates,
            class: found.node(b'k').and_then(|class| self.sample.node(class).iri()).map(str::to_owned),
            has_answer: true,
            rows: None,
            answer: None,
        })
    }

    pub(super) fn like(&mut self, earlier: &Query) -> Query {
        let (sample, template) = (self.sample, earlier.template());
        let fixed = Fixed::of(sample, &earlier.predicates, earlier.class.as_deref());
        let write = |found| sparql::write(template, &earlier.predicates, &found, sample);
        if let Some(sparql) = search::find(sample, template, &fixed, &mut self.rng).and_then(write) {
            return Query { sparql, has_answer: true, ..earlier.clone() };
        }
        let reason = "it may have no answer, as the sample of this graph has no triples that fit it";
        self.notes.push(Note::new(NoteKind::Warning, &earlier.name, reason));
        let sparql = write(search::find_separately(sample, template, &fixed, &mut self.rng));
        let sparql = sparql.unwrap_or_else(|| earlier.sparql.clone());
        Query { sparql, has_answer: false, ..earlier.clone() }
    }
}
