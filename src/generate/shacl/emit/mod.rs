//! Writes the copies of templates. The copies of all templates stand in one row, which shards cut by triples.

mod compile;
mod copies;
mod hierarchy;
mod links;
mod population;
mod row;
mod unique;
mod value_set;

use std::ops::Range;

use rustc_hash::FxHashSet;
use shards::{Batch, Node, Plan, Rng, SHARD_TRIPLES, Vocabulary};

pub(super) use unique::UniqueValues;

use super::catalogue::TemplateId;

use crate::generate::recipe::Layout;
use crate::write::graphs::{Run, Runs};
use copies::{CompiledTemplate, Scratch};
use population::Ruling;

pub(super) struct CopyPlan {
    vocabulary: Vocabulary,
    seed: u64,
    ruling: Option<Ruling>,
    /// The descriptions of constants. They are all in shard 0, as two may state the same triple.
    named: Vec<CompiledTemplate>,
    named_triples: u64,
    /// The others in the order of their templates, each with the triples of those before it.
    templates: Vec<(u64, CompiledTemplate)>,
    triples: u64,
    /// Those of entities, and those of blank nodes.
    runs: [Vec<Run>; 2],
}

impl CopyPlan {
    pub fn census(&self) -> Runs {
        Runs::new(&self.runs[0], &self.runs[1], self.layout().and_then(Layout::grouping))
    }

    pub fn layout(&self) -> Option<&Layout> {
        self.ruling.as_ref().map(|ruling| &ruling.layout)
    }

    /// The share of the planned triples that come up twice and are written once, measured on a sample.
    pub fn share_repeated(&self) -> f64 {
        /// The triples of each template that are looked at, and in how many runs.
        const SAMPLE: u64 = 1 << 16;
        const RUNS: u64 = 16;
        let shares = |compiled: &&CompiledTemplate| {
            compiled.slots.iter().flat_map(|it| &it.holders).any(|it| it.is_shared)
        };
        let repeats = self.templates.iter().map(|it| &it.1).filter(shares).map(|compiled| {
            let part = compiled.copies.div_ceil(RUNS);
            let run = (SAMPLE / RUNS / (compiled.triples / compiled.copies).max(1)).clamp(1, part);
            let (mut scratch, mut batch, mut seen) = (self.scratch(0), Batch::default(), 0);
            for start in (0..RUNS).map(|it| it * part).filter(|&start| start < compiled.copies) {
                let end = (start + run).min(compiled.copies);
                compiled.write_copies(start..end, &mut scratch, &mut batch);
                seen += end - start;
            }
            scratch.repeats as f64 * compiled.copies as f64 / seen as f64
        });
        repeats.sum::<f64>() / self.triples.max(1) as f64
    }

    fn scratch(&self, shard: u64) -> Scratch<'_> {
        Scratch::new(Rng::new(self.seed, shard), &self.vocabulary, self.ruling.as_ref())
    }

    /// The IRI of the root of one copy of a template that is in the graph.
    pub fn root_iri(&self, template: TemplateId, copy: u64) -> String {
        let (_, compiled) =
            &self.templates[self.templates.partition_point(|(_, compiled)| compiled.template < template)];
        let mut batch = Batch::default();
        let root = compiled.nodes[0].node(copy, &mut batch);
        self.iri(root, &batch).unwrap_or_else(|| unreachable!("{root:?} is the root of no violation"))
    }

    fn iri(&self, node: Node, batch: &Batch) -> Option<String> {
        match node {
            Node::Entity(entity) => Some(self.vocabulary.entity_iri(entity)),
            Node::Iri(text) => Some(String::from_utf8_lossy(batch.bytes(text)).into_owned()),
            _ => None,
        }
    }

    /// The first copy, and its template, whose root is not yet described after so many triples of a shard.
    pub fn next_root(&self, shard: u64, triples: usize) -> Option<(TemplateId, u64)> {
        let mut batch = Batch::default();
        let mut scratch = self.start(shard, &mut batch);
        for (compiled, copies) in self.copies(shard) {
            for copy in copies {
                let start = batch.len();
                compiled.write_copies(copy..copy + 1, &mut scratch, &mut batch);
                if batch.len() <= triples {
                    continue;
                }
                let root = compiled.nodes[0].node(copy, &mut batch);
                let root = self.iri(root, &batch);
                let mut own = batch.triples().skip(start);
                let first = own.position(|(subject, ..)| self.iri(subject, &batch) == root).unwrap_or(0);
                return Some((compiled.template, copy + u64::from(start + first < triples)));
            }
        }
        let (compiled, copies) = (shard + 1..self.shards()).flat_map(|later| self.copies(later)).next()?;
        Some((compiled.template, copies.start))
    }

    /// The copies in a shard, in order.
    fn copies(&self, shard: u64) -> impl Iterator<Item = (&CompiledTemplate, Range<u64>)> {
        let (start, end) = (shard * SHARD_TRIPLES, (shard + 1).saturating_mul(SHARD_TRIPLES));
        let first = self.templates.partition_point(|(before, compiled)| before + compiled.triples <= start);
        self.templates[first..].iter().take_while(move |(before, _)| *before < end).map(
            move |(before, compiled)| {
                let [from, to] = [start, end].map(|position| {
                    let within = position.saturating_sub(*before).min(compiled.triples);
                    (u128::from(within) * u128::from(compiled.copies))
                        .div_ceil(compiled.triples.max(1).into()) as u64
                });
                (compiled, from..to)
            },
        )
    }

    /// Adds what comes before the copies of a shard.
    fn start(&self, shard: u64, batch: &mut Batch) -> Scratch<'_> {
        if shard == 0 {
            // A scratch remembers texts of its batch, so the batch of the constants has one to itself.
            self.run_named(&mut self.scratch(u64::MAX - 1), batch);
        }
        self.scratch(shard)
    }

    fn run_named(&self, scratch: &mut Scratch, batch: &mut Batch) {
        let mut all = Batch::default();
        all.remember_entities();
        self.named.iter().for_each(|compiled| compiled.write_copies(0..1, scratch, &mut all));
        let mut seen = FxHashSet::default();
        for (subject, predicate, object) in all.triples().filter(|&triple| seen.insert(triple)) {
            let [subject, object] = [subject, object].map(|node| {
                let mut keep = |text| batch.text(|out| out.extend_from_slice(all.bytes(text)));
                match node {
                    Node::Iri(text) => match (keep(text), all.entity_of(text)) {
                        (kept, Some(number)) => batch.name_entity(kept, || number),
                        (kept, None) => Node::Iri(kept),
                    },
                    Node::Literal(text, tag) => Node::Literal(keep(text), tag),
                    other => other,
                }
            });
            batch.push(subject, predicate, object);
        }
    }
}

impl Plan for CopyPlan {
    fn vocabulary(&self) -> &Vocabulary {
        &self.vocabulary
    }

    fn shards(&self) -> u64 {
        self.triples.div_ceil(SHARD_TRIPLES).max(1)
    }

    fn triples_before(&self, shard: u64) -> u64 {
        shard.saturating_mul(SHARD_TRIPLES).min(self.triples) + if shard > 0 { self.named_triples } else { 0 }
    }

    fn run(&self, shard: u64, batch: &mut Batch) {
        let mut scratch = self.start(shard, batch);
        for (compiled, copies) in self.copies(shard) {
            compiled.write_copies(copies, &mut scratch, batch);
        }
    }
}
