//! Plans a graph for a fixed number of entities. [`Attempt::run`] goes through every step of planning, from
//! classes to lanes, so start reading there.

use std::collections::BTreeMap;
use std::ops::Range;

use serde_json::{Map, Value};
use shards::Vocabulary;

use super::achieved::Achievement;
use super::budget::{self, Budget, Totals};
use super::cell_graph::{Cell, CellGraph, Content, Granularity};
use super::cover::Covered;
use super::draft::{Drafter, LaneDraft, Scope};
use super::growth::{Effort, Growth};
use super::literals::Literals;
use super::membership::Membership;
use super::random::Purpose;
use super::relation::Relations;
use super::taxonomy::Taxonomy;
use super::{profile, sizes};
use crate::generate::apportion::sum;
use crate::generate::owl::lanes::{Block, Lane, Lanes, Naming, Skew};
use crate::generate::owl::tableau::Tableau;
use crate::{Note, OwlOptions};

/// Rounds of growing links and moving the surplus, at each effort. A bound on time; a round that changes
/// nothing ends them early.
const ROUNDS: usize = 40;

#[derive(Clone, Copy)]
pub(super) struct Attempt<'a> {
    pub(super) options: &'a OwlOptions,
    pub(super) seed: u64,
    pub(super) entities: u64,
    pub(super) triples: u64,
    /// Whether to fall short rather than make the graph dense.
    pub(super) stays_sparse: bool,
    /// Whether to miss an average rather than leave classes without entities.
    pub(super) keeps_classes: bool,
    pub(super) granularity: Granularity,
}

/// The cell graph with all that turns it into drafts.
struct Layout<'a> {
    graph: CellGraph<'a>,
    drafter: Drafter,
    literals: Literals,
    covered: Vec<Covered>,
    growth: Growth,
}

impl Attempt<'_> {
    pub(super) fn run(self, ontology: &Tableau, vocabulary: &Vocabulary) -> Planned {
        let Self { options, seed, .. } = self;
        let mut tableau = ontology.clone();
        tableau.prepare(Purpose::Choices.rng(seed), self.entities);
        let taxonomy = Taxonomy::new(&mut tableau);
        let mut profiles = profile::profiles(&mut tableau, &taxonomy, options, seed);
        let is_thinned = sizes::assign(&mut profiles, self.entities, options, self.keeps_classes);
        let mut membership = Membership::new(&tableau, profiles.iter().map(|profile| profile.prototype));
        let relations = Relations::new(&tableau, &mut membership, &profiles, options, seed);

        let mut graph = CellGraph::new(
            tableau,
            membership,
            &profiles,
            &relations,
            self.granularity,
            Purpose::Links.rng(seed),
        );
        let mut closed = graph.closed_classes(&taxonomy);
        closed.retain(|&(class, _)| {
            options.untyped < 1.0
                && options.class_weights.get(ontology.logic.axioms.name(class)) != Some(&0.0)
        });
        let typings =
            graph.typings(&closed, if options.counts_relations_only { u64::MAX } else { self.triples });
        let types =
            if options.counts_relations_only { 0 } else { typings.iter().map(|typing| typing.typed).sum() };
        let mut growth = Growth::new(&mut graph, options.degree_skew);
        growth.start(&mut graph);
        graph.link_required();
        let literals = Literals::new(&mut graph);
        let (covered, isolated) = graph.cover();
        let drafter = Drafter::new(vocabulary.clone(), &graph, seed);
        let mut layout = Layout { graph, drafter, literals, covered, growth };

        let (literal_share, stays_sparse) = (options.literal_share, self.stays_sparse);
        let (drafts, shares) = layout.grow_to_fit(Totals {
            total: self.triples,
            statements: self.triples - types,
            literal_share,
            stays_sparse,
        });
        let is_spent = layout.growth.is_spent(&layout.graph);
        let Layout { mut graph, mut drafter, .. } = layout;
        let achievement = Achievement {
            options,
            taxonomy: &taxonomy,
            typings: &typings,
            drafts: &drafts,
            shares: &shares,
            isolated,
            is_spent,
        };
        let (notes, achieved, limit) =
            (achievement.notes(&mut graph), achievement.achieved(&graph), achievement.limit(&graph));
        let (entities, literals) =
            (profiles.iter().map(|profile| profile.size).sum(), achievement.literals(&graph));

        let mut lanes: Vec<(Scope, Lane)> =
            typings.iter().map(|typing| drafter.type_lane(&graph, typing)).collect();
        let mut by_relation: Vec<_> = relations.iter().zip(drafts).zip(&shares).collect();
        by_relation.sort_by_key(|(((_, relation), _), _)| !relation.is_data);
        for ((_, drafts), &share) in by_relation {
            let budgets = budget::by_lane(share, &drafts);
            lanes.extend(
                drafts
                    .into_iter()
                    .zip(budgets)
                    .filter(|(_, budget)| *budget > 0)
                    .map(|(draft, budget)| draft.with_budget(budget)),
            );
        }
        let lanes = self.file(lanes, &graph, drafter.vocabulary);
        Planned {
            lanes,
            entities,
            triples: types + sum(&shares),
            literals,
            achieved,
            notes,
            limit,
            is_thinned,
        }
    }

    /// Files the lanes by where their subjects lie.
    fn file(self, lanes: Vec<(Scope, Lane)>, graph: &CellGraph, mut vocabulary: Vocabulary) -> Lanes {
        let mut scopes: BTreeMap<Scope, Vec<Lane>> = BTreeMap::new();
        lanes.into_iter().for_each(|(scope, lane)| scopes.entry(scope).or_default().push(lane));
        let naming = |cell: &Cell| match cell.content {
            Content::Entities { first, stride, .. } => Naming::Entities { first, stride },
            Content::Individual(atom) => {
                Naming::Individual(vocabulary.term(graph.tableau.logic.axioms.name(atom)))
            }
        };
        let namings = graph
            .cells
            .iter()
            .map(|cell| cell.positions.clone())
            .zip(graph.cells.iter().map(naming))
            .collect();
        let mut tracks: [Vec<Block>; 3] = Default::default();
        for (scope, lanes) in scopes {
            let track = match scope {
                Scope::Profile(_) => 0,
                Scope::Anywhere => 1,
                Scope::Cell(_) => 2,
            };
            tracks[track].push(Block { positions: graph.positions(scope), lanes });
        }
        let skew = Skew::new(self.options.degree_skew);
        Lanes::new(vocabulary, tracks.into(), namings, self.seed, skew, self.options.shard_triples)
    }
}

impl CellGraph<'_> {
    pub(super) fn positions(&self, scope: Scope) -> Range<u64> {
        match scope {
            Scope::Profile(profile) => {
                self.profiles[profile].start..self.profiles[profile].start + self.profiles[profile].size
            }
            Scope::Anywhere => 0..self.cells.last().map_or(0, |cell| cell.positions.end),
            Scope::Cell(cell) => self[cell].positions.clone(),
        }
    }
}

impl Layout<'_> {
    fn drafts(&mut self) -> Vec<Vec<LaneDraft>> {
        let mut drafts = self.drafter.edges(&self.graph, &self.covered);
        self.literals.draft(&mut self.graph, &mut self.drafter, &mut drafts);
        drafts
    }

    /// For each relation, how many entities can be at each end.
    fn ends(&mut self) -> Vec<[u64; 2]> {
        let Self { graph, drafter, .. } = self;
        let pools = graph
            .relations
            .iter()
            .map(|(_, r)| [&r.subjects, &r.objects].map(|end| drafter.pool(graph, end).len()));
        let mut ends: Vec<[u64; 2]> = pools.collect();
        self.growth.ends(&self.graph, &mut ends);
        ends
    }

    /// Grows the cell graph until the triples fit or nothing more does. Returns drafts and shares by relation.
    fn grow_to_fit(&mut self, totals: Totals) -> (Vec<Vec<LaneDraft>>, Vec<u64>) {
        let (relations, ends) = (self.graph.relations, self.ends());
        let mut effort = Effort(0);
        loop {
            let mut drafts = self.drafts();
            let mut wishes = Vec::new();
            for _ in 0..ROUNDS {
                let mut budget = Budget::new(relations, &drafts, &ends);
                self.growth.open().for_each(|relation| budget.open(relation));
                wishes = budget.by_relation(totals);
                let capacities: Vec<u64> = drafts.iter().map(|drafts| budget::capacity(drafts)).collect();
                if !self.growth.grow(&mut self.graph, &wishes, &capacities, effort) {
                    break;
                }
                drafts = self.drafts();
            }
            let fits = wishes.iter().zip(&drafts).all(|(&wish, drafts)| wish <= budget::capacity(drafts));
            let shares =
                if fits { wishes } else { Budget::new(relations, &drafts, &ends).by_relation(totals) };
            let literals: u64 =
                relations.iter().filter(|(_, relation)| relation.is_data).map(|(id, _)| shares[id.0]).sum();
            let is_met = sum(&shares) == totals.statements && !totals.has_excess_literals(literals);
            if is_met || totals.stays_sparse || effort.0 == Effort::MAX || self.growth.is_spent(&self.graph) {
                return (drafts, shares);
            }
            effort.0 += 1;
            self.graph.window = effort.window();
            self.growth.reopen();
        }
    }
}

/// What an attempt gives.
pub(crate) struct Planned {
    pub(crate) lanes: Lanes,
    pub(crate) entities: u64,
    pub(crate) achieved: Map<String, Value>,
    pub(crate) notes: Vec<Note>,
    /// The triples that count towards the size.
    pub(super) triples: u64,
    pub(super) literals: u64,
    /// What binds, should the triples fall short.
    pub(super) limit: String,
    /// Whether classes were left out to reach an average.
    pub(super) is_thinned: bool,
}
