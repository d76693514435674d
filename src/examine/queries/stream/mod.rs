//! A stream of updates that ends where it began.
//!
//! It is made of [`episodes`] over a [`pool`] of the graph's triples. Each undoes itself, so none depends on another,
//! and one request restores a store that was interrupted. What each request adds and removes is known, and from
//! that follow the count after it and the answer to its probe.

mod episodes;
mod pool;

use std::io;

use rustc_hash::FxHashMap;
use shards::Rng;

use super::answer::{Answer, Tally, row_hash};
use super::index::Index;
use super::term::number_id;
use super::update::{self, Probe, Update};
use crate::common::control::Control;
use crate::common::error::Result;
use episodes::{Author, Episode, Place, Request};
use pool::{Ids, Pool};

const MAX_BATCH: usize = 100_000;

/// The episodes take turns. The first round has these sizes, so that a short stream has every form and size.
const FIRST_ROUND: [(Episode, usize); 6] = [
    (Episode::Entities, 10),
    (Episode::Move, 100),
    (Episode::Links, 1000),
    (Episode::Triples, 1),
    (Episode::EntitiesWithTexts, MAX_BATCH),
    (Episode::Edit, 10_000),
];
/// Later sizes, each with its share in a thousand. They were chosen by hand: most real updates are small.
const SIZES: [(usize, u64); 6] = [(1, 350), (10, 350), (100, 200), (1000, 80), (10_000, 17), (MAX_BATCH, 3)];
/// After so many triples in all, batches stay small. The requests are held in memory.
const MAX_TRIPLES: usize = 2_000_000;
/// The subjects that a probe asks about.
const PROBED: usize = 8;

/// `graph` is the name under which a store has a graph without names, if it has one. `count` is not 1.
pub(super) fn draw(
    index: &Index,
    count: usize,
    graph: Option<&str>,
    seed: u64,
    control: &Control,
) -> Result<Vec<Update>> {
    if count == 0 {
        return Ok(Vec::new());
    }
    let mut rng = Rng::new(seed, u64::MAX - 1);
    let pool = &Pool::draw(index, &mut rng, control)?;
    let place = &match graph {
        Some(name) => Place::Graph(format!("<{name}>")),
        None if index.size.has_graphs => Place::OwnGraphs,
        None => Place::DefaultGraph,
    };
    // A graph that was saved in the middle of an episode has another size, and so gets other new terms.
    let tag = format!("u{:08x}", shards::hash(seed, index.size.triples) as u32);
    let mut author = Author { index, pool, place, tag, rng };
    let (mut updates, mut written) = (Vec::new(), 0);
    for number in 0..count / 2 {
        control.check()?;
        let (episode, first_size) = FIRST_ROUND[number % FIRST_ROUND.len()];
        let size = if number < FIRST_ROUND.len() { first_size } else { size(&mut author.rng) };
        let size = size.min(if written < MAX_TRIPLES { (index.size.triples as usize).max(100) } else { 10 });
        let requests = match count - updates.len() {
            3 => author.write_longer(number + 1),
            _ => author.write(episode, number + 1, size),
        };
        let width = count.to_string().len().max(4);
        let name = |(request, number): (&Request, usize)| format!("update-{number:0width$}-{}", request.kind);
        let names: Vec<String> = requests.iter().zip(updates.len() + 1..).map(name).collect();
        let (mut changes, mut triples) = (FxHashMap::default(), index.size.triples);
        for (request, name) in requests.into_iter().zip(&names) {
            let Request { kind, inserted, deleted, keeps_consistency, .. } = &request;
            changes.extend(deleted.iter().map(|quad| (quad.ids, false)));
            changes.extend(inserted.iter().map(|quad| (quad.ids, true)));
            written += inserted.len() + deleted.len();
            triples = triples + inserted.len() as u64 - deleted.len() as u64;
            updates.push(Update {
                name: name.clone(),
                kind: (*kind).to_owned(),
                inserted: inserted.len() as u64,
                deleted: deleted.len() as u64,
                triples,
                keeps_consistency: *keeps_consistency,
                restore: names[names.len() - 1].clone(),
                probe: probe(index, place, &request, &changes)?,
                hash: update::hash(request.text.as_bytes()),
                text: Some(request.text),
            });
        }
    }
    Ok(updates)
}

fn size(rng: &mut Rng) -> usize {
    let mut drawn = rng.below(1000);
    SIZES
        .into_iter()
        .find(|(_, share)| drawn.checked_sub(*share).map(|rest| drawn = rest).is_none())
        .map_or(1, |it| it.0)
}

/// Asks for all objects of a few subjects and predicates, from all over the batch. `changes` says of each quad that
/// the episode has touched whether it is there now.
fn probe(
    index: &Index,
    place: &Place,
    request: &Request,
    changes: &FxHashMap<Ids, bool>,
) -> io::Result<Probe> {
    let touched: Vec<_> = request.deleted.iter().chain(&request.inserted).collect();
    let mut probed: Vec<_> =
        (0..PROBED).map(|step| touched[step * (touched.len() - 1) / (PROBED - 1)]).collect();
    probed.dedup_by_key(|quad| [quad.ids[0], quad.ids[1]]);
    let (mut tally, mut branches) = (Tally::default(), Vec::new());
    for (quad, number) in probed.into_iter().zip(1..) {
        let ([subject, predicate, ..], [subject_text, predicate_text, ..]) = (quad.ids, &quad.terms);
        let pattern = place.around(&format!("{subject_text} {predicate_text} ?v"));
        branches.push(format!("  {{ {pattern} BIND ({number} AS ?n) }}\n"));
        let mut add =
            |object| tally.add(row_hash([number_id(number.into()), object].into_iter()), [].into_iter());
        changes
            .iter()
            .filter(|(ids, is_there)| **is_there && ids[..2] == quad.ids[..2])
            .for_each(|(ids, _)| add(ids[2]));
        let Some(old) = index.predicate(predicate) else { continue };
        index.by_subject.cursor(&old.rows).join(&[([subject, 0], ())], |_, row| {
            if !changes.contains_key(&[subject, predicate, row.pair[1], row.graph]) {
                add(row.pair[1]);
            }
            io::Result::Ok(true)
        })?;
    }
    let (variables, digest) = (["n", "v"].map(str::to_owned).into(), tally.hex_digest());
    Ok(Probe {
        sparql: format!("SELECT ?n ?v\nWHERE {{\n{}}}\n", branches.join("  UNION\n")),
        rows: tally.rows,
        answer: Answer { variables, approximate: Vec::new(), digest, sum: None, kept: None },
    })
}
