//! Deals a plan's triples into named graphs, by their subjects.
//!
//! A subject's graph follows from its number and the generator's [`Census`], so all shards agree on it. The triples
//! and their order stay as they are, and so does all that is promised of them.

mod blanks;
mod census;
mod sizes;

use std::ops::Range;
use std::sync::Arc;

use serde_json::{Value, json};
use shards::{Batch, Node, Plan, Vocabulary};

use crate::common::error::{Error, Result};
use crate::common::note::{Note, NoteKind};
use crate::common::options::Graphs;
pub(crate) use census::{Census, Grouping, Run, Runs, rarest_classes, share_of};
pub(crate) use sizes::Sizes;

/// A plan whose batches have a graph for each subject.
pub(crate) struct InGraphs {
    plan: Arc<dyn Plan>,
    census: Box<dyn Census>,
    rule: Rule,
    /// What the provenance calls the rule.
    pub(crate) parameter: Value,
}

enum Rule {
    Entity,
    Class,
    Group,
    /// The last described entities are *founders*, one for each graph, so that none is empty. The others go by their
    /// places.
    Sized {
        sizes: Sizes,
        first_founder: u64,
        founders: u64,
    },
}

impl InGraphs {
    /// As the user asks, for a plan of so many `entities`. None if all is to be in the default graph.
    pub(crate) fn asked(
        plan: Arc<dyn Plan>,
        census: Box<dyn Census>,
        graphs: Graphs,
        entities: u64,
        notes: &mut Vec<Note>,
    ) -> Result<Option<Self>> {
        let (rule, parameter) = match graphs {
            Graphs::Count(0) => return Ok(None),
            Graphs::Count(count) => {
                let (subject, described) = (format!("the number of {count} graphs"), census.described());
                if count > entities.max(described) {
                    let reason = format!("each needs an entity, and there are {entities}");
                    notes.push(Note::new(NoteKind::SizeNotReached, subject, reason));
                } else if count > described {
                    let reason =
                        format!("some may be empty, as only {described} entities are sure to be subjects");
                    notes.push(Note::new(NoteKind::Warning, subject, reason));
                }
                let sizes = Sizes::skewed(count.min(entities.max(described)).max(1));
                (Rule::sized(sizes, &*census), json!(count))
            }
            Graphs::PerEntity => (Rule::Entity, json!("entity")),
            Graphs::PerClass => (Rule::Class, json!("class")),
            Graphs::PerGroup => {
                let advice = "ask for a graph for each entity or class, or for a number of graphs";
                census.groups().map_err(|lack| {
                    Error::option(format!("there are no groups to make graphs of: {lack}; {advice}"))
                })?;
                (Rule::Group, json!("group"))
            }
        };
        Ok(Some(Self { plan, census, rule, parameter }))
    }

    /// As a mimic's source has them.
    pub(crate) fn learnt(plan: Arc<dyn Plan>, census: Box<dyn Census>, sizes: Sizes) -> Self {
        Self { plan, rule: Rule::sized(sizes, &*census), census, parameter: json!("learnt") }
    }

    /// The number of a subject. After the census come the vocabulary's IRIs, and one number for all others.
    #[inline(always)]
    fn number(&self, subject: Node, batch: &Batch) -> u64 {
        match subject {
            Node::Entity(entity) => entity,
            Node::Blank(blank) => self.census.blank(blank),
            Node::Term(term) => self.census.len() + 1 + u64::from(term.0),
            Node::Iri(text) | Node::Literal(text, _) => {
                batch.entity_of(text).unwrap_or_else(|| self.census.len())
            }
        }
    }

    /// The graph of a subject, and a later number up to which all have that graph.
    fn graph(&self, number: u64) -> (u64, u64) {
        let census = &*self.census;
        match &self.rule {
            Rule::Entity => (number, number + 1),
            Rule::Class | Rule::Group if number >= census.len() => (self.graphs() - 1, u64::MAX),
            Rule::Class => census.class(number),
            Rule::Group => census.group(number),
            Rule::Sized { .. } if number >= census.len() => (0, u64::MAX),
            &Rule::Sized { ref sizes, first_founder, founders } => {
                if number >= first_founder {
                    let founded = |rank| sizes.graphs() - founders + (rank - (census.described() - founders));
                    let placed = || sizes.graph(census.place(number, census.len()).0);
                    return (census.rank(number).map_or_else(placed, founded), number + 1);
                }
                let (place, end) = census.place(number, first_founder);
                let graph = sizes.graph(place);
                // Graphs follow places in order, so one look ahead settles all the entities between.
                let mut ahead = [4096, 64].into_iter().map(|reach| end.min(number + reach));
                let is_same = |end: &u64| sizes.graph(census.place(end - 1, first_founder).0) == graph;
                (graph, ahead.find(is_same).unwrap_or(number + 1))
            }
        }
    }
}

impl Rule {
    fn sized(sizes: Sizes, census: &dyn Census) -> Self {
        let founders = sizes.graphs().min(census.described());
        let (mut low, mut high) = (0, census.len());
        while low < high {
            let middle = low + (high - low) / 2;
            if census.described_before(middle) < census.described() - founders {
                low = middle + 1
            } else {
                high = middle
            }
        }
        Self::Sized { sizes, first_founder: low, founders }
    }
}

impl Plan for InGraphs {
    fn vocabulary(&self) -> &Vocabulary {
        self.plan.vocabulary()
    }

    fn shards(&self) -> u64 {
        self.plan.shards()
    }

    fn triples_before(&self, shard: u64) -> u64 {
        self.plan.triples_before(shard)
    }

    fn graphs(&self) -> u64 {
        match &self.rule {
            Rule::Entity => self.census.len() + 1 + self.vocabulary().term_count() as u64,
            Rule::Class => self.census.classes() + 1,
            Rule::Group => self.census.groups().unwrap_or(0) + 1,
            Rule::Sized { sizes, .. } => sizes.graphs(),
        }
    }

    fn run(&self, shard: u64, batch: &mut Batch) {
        batch.remember_entities();
        self.plan.run(shard, batch);
        let owners = if self.census.has_blanks() { blanks::owners(batch) } else { Default::default() };
        let (mut known, mut graph): (Range<u64>, u64) = (0..0, 0);
        let is_own = matches!(self.rule, Rule::Entity);
        batch.set_graphs(|subject, batch| {
            let subject = if let Node::Blank(blank) = subject {
                owners.get(&blank).copied().unwrap_or(subject)
            } else {
                subject
            };
            let number = self.number(subject, batch);
            if is_own {
                return number;
            }
            if !known.contains(&number) {
                (graph, known.end) = self.graph(number);
                known.start = number;
            }
            graph
        });
    }
}
