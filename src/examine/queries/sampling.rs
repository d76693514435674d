//! Takes a bounded part of the index into memory, where shapes can be searched for.
//!
//! It picks triples, then the neighbourhoods of their ends and of some of those neighbours, and last the links
//! among all of these, which close triangles and squares.

use std::io;

use rustc_hash::FxHashMap;
use shards::{Rng, hash};

use super::index::table::{Pair, Row};
use super::index::{Index, Predicate};
use super::node::Node;
use super::sample::Sample;
use super::term::{Kind, rdf_type};
use crate::common::control::Control;
use crate::common::error::Result;

// These sizes were chosen by hand. Larger ones find rarer shapes, and take more time and memory. Changing any of
// them changes the queries.

/// Triples picked from the whole graph, and for each predicate or class that is asked for.
const START_TRIPLES: usize = 1536;
const START_TRIPLES_PER_WANTED: usize = 16;
/// So many predicates get a triple however rare they are, since the only dates of a graph may be rare.
const RARE_PREDICATES: usize = 256;
const SECOND_CENTRES: usize = 2048;
/// What is kept of one neighbourhood.
const PREDICATES_OUT: u8 = 32;
const PREDICATES_IN: u8 = 8;
const ENDS_PER_PREDICATE: usize = 4;
/// The links of one node and predicate that are tried as closing ones, and those that are kept in all.
const TRIED_ENDS: usize = 64;
const CLOSING_TRIPLES: usize = 200_000;

/// `wanted` are the predicates and classes that must be in the sample, however rare.
pub(super) fn sample(index: &Index, seed: u64, wanted: &[u64], control: &Control) -> Result<Sample> {
    let mut predicates: Vec<_> = index.predicates.iter().filter(|it| Kind::of(it.id) == Kind::Iri).collect();
    predicates.sort_unstable_by_key(|predicate| hash(seed, predicate.id));
    let (nodes, triples, explored) = Default::default();
    let mut sampler = Sampler { index, control, predicates, nodes, triples, explored };
    sampler.start(wanted, &mut Rng::new(seed, u64::MAX))?;
    sampler.explore(sampler.unexplored())?;
    let mut next = sampler.unexplored();
    next.sort_unstable_by_key(|&id| hash(seed, id));
    next.truncate(SECOND_CENTRES);
    sampler.explore(next)?;
    sampler.close()?;
    let Sampler { nodes, triples, explored, .. } = sampler;
    Ok(Sample::new(index, nodes.into_values().collect(), &triples, |id| explored.get(&id) == Some(&true)))
}

struct Sampler<'a> {
    index: &'a Index,
    control: &'a Control,
    /// Those that a query can name, in a seeded order, since the first ones fill a crowded neighbourhood.
    predicates: Vec<&'a Predicate>,
    nodes: FxHashMap<u64, Node>,
    /// Each with its graph.
    triples: Vec<[u64; 4]>,
    /// The nodes whose neighbourhood was read, and whether all their predicates were kept.
    explored: FxHashMap<u64, bool>,
}

impl Sampler<'_> {
    /// `row` is from the table by subject, or its object is a resource.
    fn add(
        &mut self,
        predicate: &Predicate,
        Row { pair: [subject, object], text, graph }: Row,
    ) -> io::Result<()> {
        for id in [subject, object, graph] {
            if id != 0 && !self.nodes.contains_key(&id) {
                let node = match Kind::of(id).is_resource() {
                    true => Node::resource(id),
                    false => Node::literal_of(id, self.index.texts.reader().get(text)?),
                };
                self.nodes.insert(id, node);
            }
        }
        self.triples.push([subject, predicate.id, object, graph]);
        Ok(())
    }

    fn start(&mut self, wanted: &[u64], rng: &mut Rng) -> io::Result<()> {
        let index = self.index;
        let mut picks: Vec<u64> = Vec::new();
        let mut pick = |rows: &std::ops::Range<u64>, count| {
            picks.extend(
                (0..count)
                    .filter(|_| !rows.is_empty())
                    .map(|_| rows.start + rng.below(rows.end - rows.start)),
            );
            std::mem::take(&mut picks)
        };
        let mut rows = pick(&(0..index.size.triples_by_value), START_TRIPLES);
        self.predicates
            .iter()
            .take(RARE_PREDICATES)
            .for_each(|predicate| rows.extend(pick(&predicate.rows, 1)));
        for &id in wanted {
            rows.extend(
                index.predicate(id).into_iter().flat_map(|it| pick(&it.rows, START_TRIPLES_PER_WANTED)),
            );
            let Some(types) = index.predicate(rdf_type()) else { continue };
            for number in pick(&index.by_object.rows_of(&types.rows, id)?, START_TRIPLES_PER_WANTED) {
                let Some(row) = index.by_object.cursor(&(number..number + 1)).row()? else { continue };
                self.add(types, row.reversed())?;
            }
        }
        for number in crate::common::sorted(rows) {
            let predicate = &index.predicates[index.predicates.partition_point(|it| it.rows.end <= number)];
            if Kind::of(predicate.id) == Kind::Iri
                && let Some(row) = index.by_subject.cursor(&(number..number + 1)).row()?
            {
                self.add(predicate, row)?;
            }
        }
        Ok(())
    }

    /// The resources whose neighbourhood was not read. Classes are left alone: all paths meet in them.
    fn unexplored(&self) -> Vec<u64> {
        let rdf_type = rdf_type();
        let ends = self.triples.iter().flat_map(|&[s, p, o, _]| [s, if p == rdf_type { s } else { o }]);
        crate::common::sorted(
            ends.filter(|id| Kind::of(*id).is_resource() && !self.explored.contains_key(id)),
        )
    }

    fn explore(&mut self, centres: Vec<u64>) -> Result<()> {
        let index = self.index;
        let probes: Vec<(Pair, usize)> =
            crate::common::sorted(centres).into_iter().map(|id| [id, 0]).zip(0..).collect();
        let mut seen = vec![[0_u8; 2]; probes.len()];
        for predicate in self.predicates.clone() {
            self.control.check()?;
            for (side, table, most) in
                [(0, &index.by_subject, PREDICATES_OUT), (1, &index.by_object, PREDICATES_IN)]
            {
                let (mut centre, mut ends) = (usize::MAX, 0);
                table.cursor(&predicate.rows).join(&probes, |probe, row| {
                    if std::mem::replace(&mut centre, probe[0].1) != centre {
                        (seen[centre][side], ends) = (seen[centre][side].saturating_add(1), 0);
                    }
                    if seen[centre][side] > most {
                        return io::Result::Ok(false);
                    }
                    self.add(predicate, if side == 0 { row } else { row.reversed() })?;
                    // Literals lead nowhere and take the most memory, so half as many do.
                    ends += if Kind::of(row.pair[1]).is_resource() { 1 } else { 2 };
                    Ok(ends < ENDS_PER_PREDICATE)
                })?;
            }
        }
        self.explored.extend(probes.iter().map(|&([id, _], centre)| (id, seen[centre][0] <= PREDICATES_OUT)));
        Ok(())
    }

    fn close(&mut self) -> Result<()> {
        let resources = self.nodes.keys().filter(|id| Kind::of(**id).is_resource());
        let probes = crate::common::sorted(resources.map(|&id| ([id, 0], ())));
        let links =
            self.predicates.iter().filter(|it| it.id != rdf_type() && it.has_objects(Kind::is_resource));
        let links: Vec<_> = links.collect();
        let share = (CLOSING_TRIPLES / links.len().max(1)).max(CLOSING_TRIPLES / 16);
        let end = self.triples.len() + CLOSING_TRIPLES;
        for predicate in links {
            self.control.check()?;
            let (mut last, mut tried, end) = (0, 0, end.min(self.triples.len() + share));
            self.index.by_subject.cursor(&predicate.rows).join(
                &probes,
                |_, Row { pair: [subject, object], graph, .. }| {
                    tried = if std::mem::replace(&mut last, subject) == subject { tried + 1 } else { 1 };
                    if self.triples.len() < end
                        && Kind::of(object).is_resource()
                        && self.nodes.contains_key(&object)
                    {
                        self.triples.push([subject, predicate.id, object, graph]);
                    }
                    io::Result::Ok(tried < TRIED_ENDS)
                },
            )?;
        }
        Ok(())
    }
}
