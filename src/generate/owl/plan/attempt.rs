//! Plans a graph for a fixed number of entities. [`Attempt::run`] goes through every step of planning, from
//! classes to lanes, so start reading there.

use std::collections::BTreeMap;
use std::ops::Range;

use serde_json::{Map, Value};
use shards::Vocabulary;

use super::achieved::Achievement;
use super::brief::{Brief, Fit};
use super::budget::{self, Budget, Totals};
use super::cell_graph::{Cell, CellGraph, Content, Granularity};
use super::cover::Covered;
use super::draft::{Drafter, LaneDraft, Scope};
use super::growth::{Effort, Growth};
use super::literals::Literals;
use super::membership::Membership;
use super::random::Purpose;
use super::relation::{Relations, Setting};
use super::ruled::{self, Proof};
use super::taxonomy::Taxonomy;
use super::{profile, sizes};

use crate::Note;
use crate::common::error::Result;
use crate::generate::owl::axioms::Sort;
use crate::generate::owl::habits::Kept;
use crate::generate::owl::lanes::{
    Block, Consequences, Drawing, Lane, Lanes, Naming, Neighbourhoods, Skew, Target,
};
use crate::generate::owl::tableau::Tableau;
use crate::generate::recipe::{self, Objects, Placement};

/// Rounds of growing links and moving the surplus, at each effort. A bound on time; a round that changes
/// nothing ends them early.
const ROUNDS: usize = 40;

#[derive(Clone, Copy)]
pub(super) struct Attempt<'a> {
    pub(super) brief: &'a Brief<'a>,
    pub(super) kept: Kept,
    /// The most of the triples that types and rules may take, where the entities are ours to choose.
    pub(super) ruled_share: f64,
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
    literals: Literals<'a>,
    covered: Vec<Covered>,
    growth: Growth,
}

impl Attempt<'_> {
    pub(super) fn run(self, ontology: &Tableau, vocabulary: &Vocabulary) -> Result<Planned> {
        let (brief, options, seed) = (self.brief, self.brief.options, self.brief.size.seed);
        let (mut tableau, mut vocabulary) = (ontology.clone(), vocabulary.clone());
        let axioms = &ontology.logic.axioms;
        tableau.prepare(Purpose::Choices.rng(seed), self.entities);
        let taxonomy = Taxonomy::new(&mut tableau);
        let habits = brief.guesses.corrected(&brief.recipe, &ontology.logic, self.kept);
        let guessed = profile::profiles(&mut tableau, &taxonomy, options, &habits, seed);
        let (outline, mut profiles) = ruled::outline(brief, &mut tableau, &taxonomy, &guessed)?;
        profiles
            .iter_mut()
            .for_each(|it| it.written = taxonomy.written(&it.types, brief.terms.implied.types));
        let Fit { scale, sizes, triples } =
            brief.fit(&outline, &profiles, (self.entities, self.triples), self.ruled_share);
        outline.check_sizes(&sizes, brief.size.entities)?;
        let is_thinned = sizes::assign(&mut profiles, &sizes, options, self.keeps_classes);
        let entities = profiles.iter().map(|profile| profile.size).sum();
        tableau.raise_population(entities);

        let mut membership = Membership::new(&tableau, profiles.iter().map(|profile| profile.prototype));
        let setting = Setting { brief, habits: &habits, outline: &outline, profiles: &profiles };
        let relations = Relations::new(&tableau, &mut membership, &setting);
        let has_rules = !outline.bindings.is_empty();
        let is_whole = has_rules && relations.iter().all(|(_, relation)| relation.is_data);
        let mut cut = if is_whole { Granularity::WHOLE } else { self.granularity }.cut(&profiles, has_rules);
        let placements = profiles.iter().zip(&cut.cells).map(|(it, &cells)| Placement {
            first: it.start,
            size: it.size,
            stride: cells.max(1),
        });
        let taken = Vec::from_iter(
            [Sort::Individual, Sort::Class]
                .into_iter()
                .flat_map(|it| axioms.atoms(it))
                .map(|it| axioms.name(it)),
        );
        let mut recipe =
            recipe::Layout::new(&outline, (&sizes, placements.collect()), (&brief.size.base, seed), &taken)?;
        cut.nodes = Proof { brief, tableau: &mut tableau, layout: &mut recipe, profiles: &profiles }
            .run(&cut.cells, &mut vocabulary)?;
        let rule_lanes = ruled::lanes(&recipe, &profiles, &mut vocabulary);
        let mut ruled = [0; 2];
        for (_, lane) in &rule_lanes {
            let Target::Rule { binding, .. } = lane.target else { continue };
            let binding = &outline.bindings[binding];
            ruled[usize::from(matches!(binding.objects, Objects::Literals(_)))] +=
                lane.budget * brief.cost(&binding.rule.property.key);
        }
        let after_rules = triples.saturating_sub(ruled[0] + ruled[1]);

        let mut graph =
            CellGraph::new(tableau, membership, &profiles, &relations, &cut, Purpose::Links.rng(seed));
        graph.ruled = setting.ruled_roles();
        let mut closed = graph.closed_classes(&taxonomy);
        closed.retain(|&(class, _)| {
            !brief.recipe.omits_others
                && options.untyped < 1.0
                && options.class_weights.get(ontology.logic.axioms.name(class)) != Some(&0.0)
        });
        // A recipe's entities keep their types even if they overshoot the size.
        let own_types = profiles
            .iter()
            .map(|it| it.typed * it.written.len() as u64)
            .filter(|_| brief.recipe.is_binding());
        let limit = if options.counts_relations_only { u64::MAX } else { after_rules.max(own_types.sum()) };
        let typings =
            graph.typings(&closed, limit, |class| taxonomy.written(&[class], brief.terms.implied.types));
        let types =
            if options.counts_relations_only { 0 } else { typings.iter().map(|typing| typing.typed).sum() };
        let mut growth = Growth::new(&mut graph, options.skew(), !options.counts_relations_only);
        growth.start(&mut graph);
        graph.link_required();
        let literals = Literals::new(&mut graph, &habits.labels);
        let (covered, isolated) = graph.cover(|profile| setting.is_linked(profile));
        let drafter = Drafter::new(vocabulary, &graph, seed, !options.counts_relations_only);
        let mut layout = Layout { graph, drafter, literals, covered, growth };
        let (drafts, shares) = layout.grow_to_fit(Totals {
            total: triples,
            statements: after_rules.saturating_sub(types),
            ruled_literals: ruled[1],
            literal_share: options.literal_share,
            stays_sparse: self.stays_sparse,
        });
        let is_spent = layout.growth.is_spent(&layout.graph);
        let Layout { mut graph, mut drafter, .. } = layout;
        let achievement = Achievement {
            options,
            setting: &setting,
            ruled,
            taxonomy: &taxonomy,
            typings: &typings,
            drafts: &drafts,
            shares: &shares,
            isolated,
            is_spent,
        };
        let (mut notes, mut achieved, limit) =
            (achievement.notes(&mut graph), achievement.achieved(&graph), achievement.limit(&graph));
        if brief.recipe.name().is_some() {
            let (rows, warnings) = recipe.achieved();
            achieved.insert("recipe".to_owned(), rows);
            notes.extend(warnings);
        }
        let literals = achievement.literals(&graph);

        let mut lanes: Vec<(Scope, Lane)> =
            typings.iter().map(|typing| drafter.type_lane(&graph, typing)).collect();
        lanes.extend(rule_lanes);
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
        Ok(Planned {
            lanes: self.file(lanes, &graph, drafter.vocabulary, recipe),
            entities,
            scale,
            wanted: triples,
            triples: types + ruled[0] + ruled[1] + relations.triples(&shares, |_| true),
            literals,
            achieved,
            notes,
            limit,
            is_thinned,
        })
    }

    /// Files the lanes by where their subjects lie.
    fn file(
        self,
        lanes: Vec<(Scope, Lane)>,
        graph: &CellGraph,
        mut vocabulary: Vocabulary,
        recipe: recipe::Layout,
    ) -> Lanes {
        let (Brief { options, terms, size, .. }, axioms) = (self.brief, &graph.tableau.logic.axioms);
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
        Lanes::new(vocabulary, tracks.into(), namings, drawing, options.shard_triples)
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
            let literals = relations.triples(&shares, |relation| relation.is_data);
            let is_met = relations.triples(&shares, |_| true) == totals.statements
                && !totals.has_excess_literals(literals);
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
    pub(crate) triples: u64,
    /// The triples and the entities that were aimed at.
    pub(crate) wanted: u64,
    pub(super) scale: u64,
    pub(super) literals: u64,
    /// What binds, should the triples fall short.
    pub(super) limit: String,
    /// Whether classes were left out to reach an average.
    pub(super) is_thinned: bool,
}
