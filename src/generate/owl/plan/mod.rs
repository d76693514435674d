//! Decides, before any triple is made, which triples an ontology allows and how many of each sort to write.
//! ARCHITECTURE.md works through an example.
//!
//! 1. [`taxonomy`] asks the tableau which classes can have members. Each becomes a [`profile`], and [`sizes`]
//!    gives it a range of entity numbers.
//!
//! 2. A [`relation`] on which only domains, ranges and a maximum of its own bear can link whole ranges. For the others, profiles
//!    are cut into the cells of the [`cell_graph`], and [`required`], [`cover`] and [`growth`] add the links
//!    that the tableau accepts.
//!
//! 3. Each way to write triples becomes a [`draft`] of a lane, with a known capacity, and the [`budget`]
//!    splits the triples among them.
//!
//! An [`attempt`] does all that for one number of entities. This file tries again with more where the triples
//! do not fit.

mod achieved;
mod attempt;
mod budget;
mod cell_graph;
mod cover;
mod draft;
mod growth;
mod literals;
mod membership;
mod profile;
mod random;
mod relation;
mod required;
mod sizes;
mod taxonomy;
mod types;

use super::tableau::Tableau;
use crate::common::options::{DEFAULT_TRIPLES, MAX_COUNT};
use crate::{Note, NoteKind, Options, OwlOptions};
use attempt::{Attempt, Planned};
use cell_graph::Granularity;
use shards::Vocabulary;

/// Where only one size is given. A round figure near those of LUBM's and BSBM's data.
const TRIPLES_PER_ENTITY: u64 = 10;
/// How often the entities are raised, where they are ours to choose, before the graph is made dense. Each
/// raise is up to sixteenfold.
const RAISES: usize = 6;

/// No link joins two entities of one cell, so a dense graph needs finer cells.
const COARSE: Granularity = Granularity { cells: 256, per_profile: 4 };
const FINE: Granularity = Granularity { cells: 640, per_profile: 48 };

pub(super) fn plan(
    ontology: &Tableau,
    size: &Options,
    options: &OwlOptions,
    vocabulary: Vocabulary,
) -> Planned {
    let natural = size.entities.map(|entities| entities.saturating_mul(TRIPLES_PER_ENTITY).min(MAX_COUNT));
    let triples = size.triples.or(natural).unwrap_or(DEFAULT_TRIPLES);
    // Entities past two for each triple could not appear in any.
    let visible = if options.counts_relations_only { MAX_COUNT } else { 2 * triples };
    let entities =
        size.entities.map_or_else(|| entities_for(triples, options), |entities| entities.min(visible));
    let stays_sparse = size.triples.is_none() || size.entities.is_none();
    let mut attempt = Attempt {
        options,
        seed: size.seed,
        entities,
        triples,
        stays_sparse,
        keeps_classes: false,
        granularity: COARSE,
    };
    if size.triples.is_none() && size.entities.is_some() {
        attempt.triples = triples_for(entities, options);
    }
    let mut planned = attempt.run(ontology, &vocabulary);
    if size.triples.is_some() || size.entities.is_none() {
        planned =
            retry(planned, attempt, size.entities.is_none(), |attempt| attempt.run(ontology, &vocabulary));
        if planned.triples < triples {
            let Planned { entities, triples: most, limit, .. } = &planned;
            let reason = format!("the most that fits with {entities} entities is {most}: {limit}");
            planned.notes.push(Note::new(NoteKind::SizeNotReached, format!("{triples} triples"), reason));
        }
    }
    if let Some(asked) = size.entities.filter(|&asked| planned.entities < asked) {
        let why = if asked > visible {
            format!("{triples} triples cannot name more")
        } else {
            "the ontology allows no more".into()
        };
        planned.notes.push(Note::new(
            NoteKind::SizeNotReached,
            format!("{asked} entities"),
            format!("there are {}: {why}", planned.entities),
        ));
    }
    planned
}

/// The triples of an entity that leave room for an edge or two beside its types and the literals.
fn triples_per_entity(options: &OwlOptions) -> f64 {
    let rest = (1.0 - options.literal_share.unwrap_or(0.0)).max(0.01);
    (TRIPLES_PER_ENTITY as f64).max((options.types_per_entity + 2.0) / rest)
}

fn entities_for(triples: u64, options: &OwlOptions) -> u64 {
    (triples as f64 / triples_per_entity(options)).ceil() as u64
}

fn triples_for(entities: u64, options: &OwlOptions) -> u64 {
    ((entities as f64 * triples_per_entity(options)) as u64).min(MAX_COUNT)
}

/// Where the triples fall short: all classes, more entities if they are ours to choose, then a denser graph.
fn retry(
    mut planned: Planned,
    mut attempt: Attempt,
    may_raise: bool,
    run: impl Fn(Attempt) -> Planned,
) -> Planned {
    let triples = attempt.triples;
    attempt.keeps_classes = planned.triples < triples && planned.is_thinned;
    if attempt.keeps_classes {
        planned = run(attempt);
    }
    for raise in 0..if may_raise { RAISES } else { 0 } {
        if planned.triples == triples || attempt.entities >= triples || planned.entities < attempt.entities {
            break;
        }
        // Literals that are a set share of the whole do not grow with the entities.
        let fixed = attempt.options.literal_share.map(|_| planned.literals);
        let margin = if fixed.is_some() && raise < 2 { 1.0 } else { 1.1 };
        let factor =
            (triples - fixed.unwrap_or(0)) as f64 / (planned.triples - fixed.unwrap_or(0)).max(1) as f64;
        attempt.entities = ((attempt.entities as f64 * factor.min(16.0) * margin).ceil() as u64)
            .clamp(attempt.entities + 1, triples);
        planned = run(attempt);
    }
    if planned.triples < triples && attempt.stays_sparse {
        attempt.stays_sparse = false;
        planned = run(attempt);
    }
    if planned.triples < triples && attempt.entities > 2 * COARSE.cells {
        let finer = run(Attempt { granularity: FINE, ..attempt });
        planned = if finer.triples > planned.triples { finer } else { planned };
    }
    planned
}
