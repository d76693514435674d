//! Which entities get values of which datatype properties, and the drafts of those lanes.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::cell_graph::{CellGraph, CellId, Demand, MAX_DEGREE};
use super::draft::{Drafter, LaneDraft, Scope};
use super::relation::RelationId;
use crate::generate::names::Labels;
use crate::generate::owl::axioms::{Atom, DataRange, Form, Property};
use crate::generate::owl::lanes::{Pool, Target, scale};
use crate::generate::owl::logic::Logic;
use crate::generate::values::{Hint, Keys, Sampler, Space};

/// The pairs of a cell and a restricted property that are tried in all. As for links, a bound on planning
/// time.
const VARIETY: usize = 12_000;
/// The classes that are looked at for a hint.
const ANCESTORS: usize = 16;

/// The values of one key, which all properties below it share out.
struct KeyValues {
    ranges: Vec<DataRange>,
    sampler: Option<Arc<Keys>>,
    used: u64,
}

/// All that decides which literals are drawn.
#[derive(Clone, PartialEq, Eq, Hash)]
struct SamplerKey {
    property: Property,
    ranges: Vec<DataRange>,
    /// The class whose name hints at the values.
    class: Option<Atom>,
}

/// The entities that a lane gives values, and where it is filed.
struct Subjects {
    pool: Arc<Pool>,
    scope: Scope,
}

pub(super) struct Literals<'a> {
    labels: &'a Labels,
    /// The values that we added to the model, as against those that the ontology requires.
    optional: FxHashSet<(CellId, Property)>,
    samplers: FxHashMap<SamplerKey, Option<Arc<Sampler>>>,
    keys: FxHashMap<Property, KeyValues>,
}

impl<'a> Literals<'a> {
    /// Gives cells the restricted properties that they can have.
    pub(super) fn new(graph: &mut CellGraph, labels: &'a Labels) -> Self {
        let (optional, samplers, keys) = Default::default();
        let mut literals = Self { labels, optional, samplers, keys };
        let mut firsts = FxHashMap::default();
        let restricted: Vec<_> =
            graph.relations.iter().filter(|(_, r)| r.is_data && r.free.is_none()).collect();
        let variety = (VARIETY / restricted.len().max(1)).max(6);
        for (id, relation) in restricted {
            let property = relation.property;
            let is_open = relation.subjects.is_empty();
            let cells = if is_open { graph.candidates(&[]) } else { graph.cells_of(&relation.subjects) };
            let value = graph.tableau.logic.concepts.data_at_least(1, property, DataRange::ANY);
            // Partners try the same cells.
            let bits = *firsts.entry(relation.partner.unwrap_or(id)).or_insert_with(|| graph.rng.bits());
            let first = scale(bits, cells.len() as u64) as usize;
            let limit = if property == graph.tableau.logic.axioms.label { cells.len() } else { variety };
            for &cell in cells[first..].iter().chain(&cells[..first]).take(limit) {
                let Some(node) = graph[cell].node.filter(|_| !is_ruled(graph, id, cell)) else { continue };
                let forms = graph
                    .tableau
                    .label(node)
                    .iter()
                    .map(|&concept| graph.tableau.logic.concepts.form(concept));
                if forms
                    .into_iter()
                    .any(|form| matches!(*form, Form::DataAtLeast(_, needed, _) if needed == property))
                {
                    continue;
                }
                match graph.tableau.add_class(node, value) {
                    Ok(()) => _ = literals.optional.insert((cell, property)),
                    Err(refusal) => graph.refusals[id.0] = Some(refusal),
                }
            }
        }
        literals
    }

    /// Adds the drafts of literals to those of each relation.
    pub(super) fn draft(
        &mut self,
        graph: &mut CellGraph,
        drafter: &mut Drafter,
        drafts: &mut [Vec<LaneDraft>],
    ) {
        self.keys.values_mut().for_each(|key| key.used = 0);
        for (id, _) in graph.relations.iter().filter(|(_, relation)| relation.is_data) {
            self.draft_free(graph, drafter, id, &mut drafts[id.0]);
        }
        if graph.relations.iter().any(|(_, relation)| relation.is_data && relation.free.is_none()) {
            graph.entity_cells().for_each(|cell| self.draft_cell(graph, drafter, cell, drafts));
        }
        for (id, partner) in graph.relations.iter().filter_map(|(id, relation)| Some((id, relation.partner?)))
        {
            for relation in [id, partner] {
                drafts[relation.0].iter_mut().for_each(|draft| draft.lane.is_even = true);
            }
        }
    }

    fn draft_free(
        &mut self,
        graph: &CellGraph,
        drafter: &mut Drafter,
        id: RelationId,
        drafts: &mut Vec<LaneDraft>,
    ) {
        let (relation, logic) = (&graph.relations[id], &graph.tableau.logic);
        let Some(free) = relation.free else { return };
        let ranges: Vec<DataRange> = logic.data_ranges(relation.property).collect();
        let most = free.is_functional.then_some(1);
        let is_label = relation.property == logic.axioms.label;
        if is_label || Hint::is_own_name(self.labels.name(&logic.axioms.property(relation.property).iri)) {
            let demand = if is_label { Demand::Cover } else { Demand::None };
            for &profile in relation.subjects.iter().filter(|&&profile| graph.profiles[profile].size > 0) {
                let scope = Scope::Profile(profile);
                let subjects = Subjects { pool: Arc::new(Pool::new([graph.positions(scope)])), scope };
                let types = &graph.profiles[profile].types;
                let class =
                    telling_class(logic, self.labels, types).or(types.first().copied().filter(|_| is_label));
                let sampler = self.sampler(
                    logic,
                    drafter,
                    SamplerKey { property: relation.property, ranges: ranges.clone(), class },
                );
                drafts.extend(sampler.map(|sampler| values(drafter, id, subjects, sampler, 1, most, demand)));
            }
        } else {
            let classes =
                logic.domain(relation.role()).iter().filter_map(|&class| logic.concepts.as_atom(class));
            let class = telling_class(logic, self.labels, &Vec::from_iter(classes));
            let subjects = Subjects { pool: drafter.pool(graph, &relation.subjects), scope: Scope::Anywhere };
            let sampler =
                self.sampler(logic, drafter, SamplerKey { property: relation.property, ranges, class });
            drafts
                .extend(sampler.map(|sampler| values(drafter, id, subjects, sampler, 0, most, Demand::None)));
        }
    }

    fn draft_cell(
        &mut self,
        graph: &mut CellGraph,
        drafter: &mut Drafter,
        cell: CellId,
        drafts: &mut [Vec<LaneDraft>],
    ) {
        let Some((node, profile)) = graph[cell].node.zip(graph[cell].profile()) else { return };
        let mut groups = graph.tableau.values(node);
        // Of two groups of one property, the narrower is the one that a restriction asks for.
        groups.sort_by_key(|group| std::cmp::Reverse(group.ranges.len()));
        let (logic, scope, mut written) = (&graph.tableau.logic, Scope::Cell(cell), Vec::new());
        let subjects = Arc::new(Pool::new([graph.positions(scope)]));
        for group in groups {
            // The properties of a group share their values, so one of them is written.
            let mut options: Vec<_> =
                group.properties.iter().filter_map(|&property| graph.relations.of(property)).collect();
            options.retain(|&id| {
                graph.relations[id].is_data
                    && graph.relations[id].free.is_none()
                    && !written.contains(&id)
                    && !is_ruled(graph, id, cell)
            });
            let Some(&id) = options.get(cell.0 % options.len().max(1)) else { continue };
            let property = graph.relations[id].property;
            let demand =
                match group.properties.iter().all(|&property| self.optional.contains(&(cell, property))) {
                    _ if property == logic.axioms.label => Demand::Cover,
                    true => Demand::None,
                    false => Demand::Required,
                };
            let types = &graph.profiles[profile].types;
            let class = telling_class(logic, self.labels, types).or(types.first().copied());
            let most = if graph.relations[id].single[0].is_some() { Some(group.count) } else { group.most };
            let (place, ranges) = (Subjects { pool: Arc::clone(&subjects), scope }, group.ranges);
            let draft = match group.properties.iter().find_map(|&property| key_above(logic, property)) {
                Some(key) => self.draft_key(
                    graph,
                    drafter,
                    id,
                    place,
                    SamplerKey { property: key, ranges, class },
                    demand,
                ),
                None => self
                    .sampler(logic, drafter, SamplerKey { property, ranges, class })
                    .map(|sampler| values(drafter, id, place, sampler, group.count, most, demand)),
            };
            written.extend(draft.is_some().then_some(id));
            drafts[id.0].extend(draft);
        }
    }

    fn draft_key(
        &mut self,
        graph: &CellGraph,
        drafter: &mut Drafter,
        id: RelationId,
        Subjects { pool: subjects, scope }: Subjects,
        SamplerKey { property: key, ranges, class }: SamplerKey,
        demand: Demand,
    ) -> Option<LaneDraft> {
        let logic = &graph.tableau.logic;
        let labels = self.labels;
        let values = self.keys.entry(key).or_insert_with(|| {
            let (axioms, space) = (&logic.axioms, key_space(logic, key, &ranges));
            let class = class.map(|class| labels.name(axioms.name(class)));
            let hint = Hint { property: labels.name(&axioms.property(key).iri), class };
            let entities = graph.profiles.iter().map(|profile| profile.size).sum();
            let sampler = Keys::new(&space, &hint, entities, &mut drafter.vocabulary).map(Arc::new);
            KeyValues { ranges: ranges.clone(), sampler, used: 0 }
        });
        // Only one sampler's values are sure to differ from each other.
        let sampler = values.sampler.clone().filter(|_| values.ranges == ranges)?;
        let capacity = subjects.len().min(sampler.size() - values.used);
        let mut draft =
            LaneDraft::new(drafter.predicate(id), subjects, 1, Target::Keys(sampler, values.used), scope);
        values.used += capacity;
        draft.demand_each(1, demand);
        Some(LaneDraft { capacity, natural: capacity, is_counted: true, ..draft })
    }

    fn sampler(&mut self, logic: &Logic, drafter: &mut Drafter, key: SamplerKey) -> Option<Arc<Sampler>> {
        let sampler =
            self.samplers.entry(key).or_insert_with_key(|SamplerKey { property, ranges, class }| {
                let class = class.map(|class| self.labels.name(logic.axioms.name(class)));
                if *property == logic.axioms.label && ranges.is_empty() {
                    return Some(Arc::new(Sampler::label(class, &mut drafter.vocabulary)));
                }
                let hint = Hint { property: self.labels.name(&logic.axioms.property(*property).iri), class };
                Sampler::new(&logic.space(ranges.iter().copied()), &hint, &mut drafter.vocabulary)
                    .map(Arc::new)
            });
        sampler.clone()
    }
}

fn is_ruled(graph: &CellGraph, id: RelationId, cell: CellId) -> bool {
    graph[cell]
        .profile()
        .is_some_and(|profile| graph.relations[id].narrowing[0].ruled.binary_search(&profile).is_ok())
}

/// The values in some ranges that no individual has for a key.
pub(super) fn key_space(logic: &Logic, key: Property, ranges: &[DataRange]) -> Space {
    let sharing = logic.axioms.all_properties().filter(|&property| key_above(logic, property) == Some(key));
    let taken: Vec<_> =
        sharing.flat_map(|property| logic.axioms.property(property).asserted.clone()).collect();
    let space = logic.space(ranges.iter().copied());
    if taken.is_empty() { space } else { space.and(&Space::one_of(&taken).not()) }
}

/// The nearest of some classes and their superclasses whose name tells what its instances are called.
pub(super) fn telling_class(logic: &Logic, labels: &Labels, classes: &[Atom]) -> Option<Atom> {
    let mut queue = classes.to_vec();
    for next in 0..ANCESTORS {
        let class = *queue.get(next)?;
        if Hint::is_telling(labels.name(logic.axioms.name(class))) {
            return Some(class);
        }
        let above = logic.atom(class).implies.iter().filter_map(|&above| logic.concepts.as_atom(above));
        queue.extend(above.take(ANCESTORS));
    }
    None
}

/// The draft of a lane of ordinary values. `most` is a maximum cardinality, and `least` a minimum.
fn values(
    drafter: &Drafter,
    id: RelationId,
    Subjects { pool: subjects, scope }: Subjects,
    sampler: Arc<Sampler>,
    least: u32,
    most: Option<u32>,
    demand: Demand,
) -> LaneDraft {
    let (each, cap) =
        (subjects.len(), sampler.size().min(most.map_or(MAX_DEGREE, u64::from)).min(MAX_DEGREE));
    let mut draft = LaneDraft::new(drafter.predicate(id), subjects, cap, Target::Literals(sampler), scope);
    draft.demand_each(least.into(), demand);
    // No subject gets a second value before all have a first.
    draft.lane.floor = cap;
    LaneDraft { natural: each, is_counted: most.is_some(), ..draft }
}

/// The key whose values a property must take. Keys that share a subproperty count as the first of them.
pub(super) fn key_above(logic: &Logic, property: Property) -> Option<Property> {
    let roles = &logic.roles;
    let mut found: Vec<Property> =
        logic.keys.iter().copied().filter(|key| roles.implies(property.role(), key.role())).collect();
    let mut next = 0;
    while let Some(&key) = found.get(next) {
        next += 1;
        let overlaps =
            |other: &Property| roles[key.role()].subs.iter().any(|&sub| roles.implies(sub, other.role()));
        let more: Vec<Property> =
            logic.keys.iter().copied().filter(|other| !found.contains(other) && overlaps(other)).collect();
        found.extend(more);
    }
    found.into_iter().min()
}
