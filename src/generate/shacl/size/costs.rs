//! What one copy of each template costs and needs, and the share of the graph that it deserves.

use rustc_hash::FxHashMap;

use crate::common::sorted;

use crate::generate::shacl::catalogue::{Catalogue, PoolId, Reason, TemplateId};
use crate::generate::shacl::logic::{Formula, FormulaId, Logic, Polarity};
use crate::generate::shacl::model::TermId;
use crate::generate::shacl::solve::{Choice, LeafValues};

/// The dimensions in which sizes are set. One for each counted shape follows these.
pub(super) const ENTITIES: usize = 0;
pub(super) const VIOLATORS: usize = 1;

/// How many links lead, on average, to an entity that exists only to be linked to. Chosen by hand, so that
/// such entities are shared but are no hubs.
const SHARING: f64 = 2.5;

#[derive(Clone)]
pub(super) struct Costs {
    /// What one copy adds to each dimension.
    pub costs: Vec<u64>,
    pub weight: f64,
    pub cap: u64,
    /// The pools that its root is in.
    pub pools: Vec<PoolId>,
    /// For each slot that must have entities, the pools that would do, with the size that each needs.
    pub needs: Vec<Vec<(PoolId, u64)>>,
    /// All the pools that it can draw from.
    pub likes: Vec<(PoolId, u64)>,
    /// The descriptions of the constants that it uses.
    pub constants: Vec<TemplateId>,
}

/// `marks` has the [`mark`] of each counted shape.
pub(super) fn of_all(catalogue: &Catalogue, marks: &[FormulaId], optional: f64) -> Vec<Costs> {
    let mut costs: Vec<_> = catalogue.ids().map(|id| Costs::new(catalogue, id, marks)).collect();
    for (pool, members) in catalogue.pools.iter().enumerate() {
        members.iter().for_each(|member| costs[member.index()].pools.push(PoolId::from(pool)));
    }
    weigh(catalogue, &mut costs, optional, &[]);
    costs
}

/// The formula that marks the nodes that count for a shape or a class.
pub(super) fn mark(term: TermId, logic: &mut Logic) -> FormulaId {
    logic.formula(match logic.model.shapes().find(|(_, shape)| shape.iri == Some(term)) {
        Some((id, shape)) if shape.targets.is_empty() => Formula::Shape(id, Polarity::CONFORMS),
        Some((id, _)) => Formula::Targeted(id),
        None => Formula::Instance(term),
    })
}

/// How many of a pool's entities a set of values may be unable to use: those of its rivals, and its own root.
pub(super) fn unusable(catalogue: &Catalogue, id: TemplateId, values: &LeafValues, pool: PoolId) -> u64 {
    u64::from(values.reserve) + u64::from(catalogue.pools[pool.index()].binary_search(&id).is_ok())
}

impl Costs {
    fn new(catalogue: &Catalogue, id: TemplateId, marks: &[FormulaId]) -> Self {
        let template = &catalogue[id];
        let is_named = template.name().is_some();
        let mut costs =
            vec![template.nodes.len() as u64 - u64::from(is_named), catalogue.fault(id).is_some().into()];
        let marked =
            |mark| template.nodes.iter().filter(|node| node.label.binary_search(mark).is_ok()).count();
        costs.extend(marks.iter().map(|mark| marked(mark) as u64));
        let (mut needs, mut likes) = (Vec::new(), Vec::new());
        for slot in &template.slots {
            let pools = slot.values.choices.iter().filter_map(|choice| {
                let &Choice::Pool(formula) = choice else { return None };
                let pool = catalogue.pool(formula);
                Some((pool, u64::from(slot.values.least) + unusable(catalogue, id, &slot.values, pool)))
            });
            let pools: Vec<_> = pools.collect();
            likes.extend(&pools);
            if (!slot.optional || slot.ruled.is_some()) && pools.len() == slot.values.choices.len() {
                needs.push(pools);
            }
        }
        let constants =
            sorted(template.requests().iter().filter_map(|request| catalogue.named(request.name?)));
        let cap = if is_named { 1 } else { u64::MAX };
        Self { costs, weight: 0.0, cap, pools: Vec::new(), needs, likes, constants }
    }
}

/// Goals have their own weights, or those of their `populations`. The rest follow the demand for them.
pub(super) fn weigh(catalogue: &Catalogue, costs: &mut [Costs], optional: f64, populations: &[f64]) {
    let (mut demand, mut targets, mut linked) = (FxHashMap::<FormulaId, f64>::default(), 0.0, Vec::new());
    let mut heaviest = 1.0f64;
    for family in catalogue.families.iter().filter(|family| family.request.name.is_none()) {
        let own = family.population.and_then(|population| populations.get(population));
        let weight = match family.reason {
            Reason::Link => (demand.get(&family.request.formula).unwrap_or(&0.0) / SHARING).min(heaviest),
            _ => own.copied().unwrap_or(family.weight),
        };
        heaviest = heaviest.max(weight);
        let members = Vec::from_iter(family.members().filter(|id| costs[id.index()].cap > 0));
        let has_full = members.iter().any(|&id| catalogue[id].is_full);
        let share = |id: TemplateId| match catalogue[id].is_full {
            true => optional,
            false if has_full => 1.0 - optional,
            false => 1.0,
        };
        let shares = members.iter().copied().map(share).sum::<f64>().max(1e-9);
        for id in members {
            let template = &catalogue[id];
            // A large template would otherwise take most of the entities.
            let bulk = if own.is_some() { 1.0 } else { (template.nodes.len() as f64 / 4.0).max(1.0) };
            let weight = weight * share(id) / shares / bulk;
            costs[id.index()].weight = weight;
            match family.reason {
                Reason::Goal(_) => targets += weight,
                Reason::Link => linked.push(id),
                Reason::Violation(..) => continue,
            }
            for slot in &template.slots {
                let guessed = f64::from(slot.values.least) * if slot.optional { optional } else { 1.0 };
                let links = slot.ruled.as_ref().map_or(guessed, |ruled| ruled.rule.mean);
                for choice in &slot.values.choices {
                    if let Choice::Pool(formula) = choice {
                        *demand.entry(*formula).or_default() +=
                            weight * links / slot.values.choices.len() as f64;
                    }
                }
            }
        }
    }
    // Together, the entities that no shape targets are fewer than those that some shape does.
    let excess = linked.iter().map(|id| costs[id.index()].weight).sum::<f64>() / (0.75 * targets);
    if excess > 1.0 {
        linked.iter().for_each(|id| costs[id.index()].weight /= excess);
    }
}
