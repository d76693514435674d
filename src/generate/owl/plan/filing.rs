//! Turns finished lanes into the plan that the engine runs.

use std::collections::BTreeMap;

use shards::Vocabulary;

use super::brief::Brief;
use super::cell_graph::{Cell, CellGraph, Content};
use super::draft::Scope;
use crate::generate::owl::lanes::{Block, Consequences, Drawing, Lane, Lanes, Naming, Neighbourhoods, Skew};
use crate::generate::recipe;

/// Files the lanes by where their subjects lie.
pub(super) fn file(
    brief: &Brief,
    lanes: Vec<(Scope, Lane)>,
    graph: &CellGraph,
    mut vocabulary: Vocabulary,
    recipe: recipe::Layout,
) -> Lanes {
    let (Brief { options, terms, size, .. }, axioms) = (brief, &graph.tableau.logic.axioms);
    let predicates = std::collections::BTreeSet::from_iter(lanes.iter().map(|(_, lane)| lane.predicate));
    let written = predicates.into_iter().map(|predicate| {
        let roles = terms.property(vocabulary.predicate_iri(predicate)).map(|it| terms.written(it));
        let implied = roles.into_iter().flatten().skip(1);
        (
            predicate,
            implied
                .map(|it| (vocabulary.predicate(&axioms.property(it.property()).iri), it.is_inverse()))
                .collect(),
        )
    });
    let entities = graph.profiles.iter().map(|profile| profile.size).sum();
    let drawing = Drawing {
        seed: size.seed,
        skew: Skew::new(options.skew()),
        neighbourhoods: (!options.counts_relations_only)
            .then(|| Neighbourhoods::new(entities, options.skew())),
        consequences: Consequences::new(written.collect()),
        recipe,
    };
    let mut scopes: BTreeMap<Scope, Vec<Lane>> = BTreeMap::new();
    lanes.into_iter().for_each(|(scope, lane)| scopes.entry(scope).or_default().push(lane));
    let naming = |cell: &Cell| match cell.content {
        Content::Entities { first, stride, profile } => Naming::Entities {
            first,
            stride,
            start: graph.profiles[profile].start,
            size: graph.profiles[profile].size,
        },
        Content::Individual(atom) => {
            Naming::Individual(vocabulary.term(graph.tableau.logic.axioms.name(atom)))
        }
    };
    let namings =
        graph.cells.iter().map(|cell| cell.positions.clone()).zip(graph.cells.iter().map(naming)).collect();
    let mut tracks: [Vec<Block>; 3] = Default::default();
    for (scope, lanes) in scopes {
        let track = match scope {
            Scope::Profile(_) => 0,
            Scope::Anywhere => 1,
            Scope::Cell(_) => 2,
        };
        tracks[track].push(Block { positions: graph.positions(scope), lanes });
    }
    Lanes::new(vocabulary, tracks.into(), namings, drawing, options.shard_triples)
}
