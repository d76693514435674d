//! Keeps rules that the tableau cannot follow from ever firing, by banning one thing that each needs.

use std::collections::BTreeSet;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::{NodeId, Origin, Tableau};
use crate::common::error::{Error, Result};
use crate::generate::owl::axioms::{Atom, Concept, Form, OpaqueRule, Part, Property, Role};

/// A class takes its subclasses and the properties on them with it, so any property goes first.
const CLASS_COST: usize = 1_000_000;
/// How many chains deep the cheapest step is looked for. Below that, the first is taken.
const LOOK_AHEAD: usize = 3;

/// Where something is banned. A rule fires only on things with names, so witnesses can often be spared.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Extent {
    Generated,
    Named,
    /// A chain can join two names by way of a witness.
    Everywhere,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Bans {
    /// Each with its extent and the number of the rule.
    properties: FxHashMap<Property, (Extent, usize)>,
    classes: FxHashMap<Concept, (Extent, usize)>,
}

/// What one premise would cost.
struct Candidate {
    properties: BTreeSet<Property>,
    class: Option<Concept>,
    extent: Extent,
}

/// Which terms the options ask for. Any other costs nothing to ban.
pub(crate) struct Wanted<'a> {
    pub(crate) property: &'a dyn Fn(Property) -> bool,
    pub(crate) class: &'a dyn Fn(Atom) -> bool,
}

impl Tableau {
    /// Bans the least that stops each harmful rule.
    pub(crate) fn stop_rules(&mut self, wanted: &Wanted) -> Result<()> {
        let axioms = Arc::clone(&self.logic.axioms);
        for number in self.logic.harmful_rules() {
            let rule = &axioms.opaque_rules[number];
            let candidates = rule.body.iter().map(|&premise| self.candidate(premise, wanted));
            let unused = candidates.filter(|candidate| self.is_unused(candidate));
            match unused.min_by_key(|candidate| self.cost(candidate, wanted)) {
                Some(candidate) => self.ban(candidate, number),
                None => self.confine_to_individuals(rule, number, wanted)?,
            }
        }
        Ok(())
    }

    /// The rule can fire among the ontology's individuals. So the graph is kept apart from them, and no entity
    /// may stand for any variable.
    fn confine_to_individuals(&mut self, rule: &OpaqueRule, number: usize, wanted: &Wanted) -> Result<()> {
        self.set_aside.extend(self.logic.axioms.individuals());
        for &variable in &rule.variables {
            let candidates = rule.body.iter().filter(|premise| premise.mentions(variable)).map(|premise| {
                let extent = Extent::Generated;
                match *premise {
                    Part::Member(_, class) => {
                        Candidate { properties: BTreeSet::new(), class: Some(class), extent }
                    }
                    Part::Edge(_, role, _) => {
                        let feeds = self.logic.roles.feeders([role]);
                        let all = self.logic.axioms.all_properties();
                        Candidate {
                            properties: all.filter(|it| feeds[it.role().index()]).collect(),
                            class: None,
                            extent,
                        }
                    }
                }
            });
            let cheapest = candidates.min_by_key(|candidate| self.cost(candidate, wanted));
            let cause =
                || format!("no graph is known to be safe from {}, which bears on everything", rule.name);
            self.ban(cheapest.ok_or_else(|| Error::limit(cause()))?, number);
        }
        Ok(())
    }

    fn candidate(&self, premise: Part, wanted: &Wanted) -> Candidate {
        match premise {
            Part::Member(_, class) => {
                Candidate { properties: BTreeSet::new(), class: Some(class), extent: Extent::Named }
            }
            Part::Edge(_, role, _) => {
                let extent = if self.logic.roles[role].sources.is_empty() {
                    Extent::Named
                } else {
                    Extent::Everywhere
                };
                let mut candidate = Candidate { properties: BTreeSet::new(), class: None, extent };
                self.empty_role(role, &mut candidate, LOOK_AHEAD, wanted);
                candidate
            }
        }
    }

    /// Adds the properties below `role`, and one step of each chain that would still infer it.
    fn empty_role(&self, role: Role, candidate: &mut Candidate, look_ahead: usize, wanted: &Wanted) {
        let roles = &self.logic.roles;
        candidate.properties.extend(roles[role].subs.iter().map(|sub| sub.property()));
        for chain in roles[role].sources.iter().map(|&chain| &roles.chains[chain]) {
            if chain.steps.iter().any(|step| candidate.properties.contains(&step.property())) {
                continue;
            }
            let steps = chain.steps.iter().take(if look_ahead == 0 { 1 } else { usize::MAX });
            let wider = steps.map(|&step| {
                let mut wider = Candidate { properties: candidate.properties.clone(), ..*candidate };
                self.empty_role(step, &mut wider, look_ahead.saturating_sub(1), wanted);
                wider
            });
            if let Some(cheapest) = wider.min_by_key(|wider| self.cost(wider, wanted)) {
                *candidate = cheapest;
            }
        }
    }

    fn cost(&self, candidate: &Candidate, wanted: &Wanted) -> usize {
        let properties = candidate.properties.iter().filter(|it| !self.bans.properties.contains_key(it));
        // A class that needs the property may be lost with it.
        let each = properties.map(|&it| {
            2 * usize::from((wanted.property)(it)) + usize::from(self.logic.restricted[it.index()])
        });
        let class = candidate.class.filter(|class| !self.bans.classes.contains_key(class));
        let is_lost = class.and_then(|class| self.logic.concepts.as_atom(class)).is_some_and(wanted.class);
        each.sum::<usize>() + CLASS_COST * usize::from(is_lost)
    }

    /// Whether the model of the ontology's individuals keeps to the ban already.
    fn is_unused(&self, Candidate { properties, class, extent }: &Candidate) -> bool {
        let is_used_by = |id: NodeId| {
            let node = &self.nodes[id];
            let has_value = |&concept: &Concept| match *self.logic.concepts.form(concept) {
                Form::DataAtLeast(_, property, _) => properties.contains(&property),
                _ => Some(concept) == *class,
            };
            let mut edges = node.edges.iter().filter(|edge| properties.contains(&edge.role.property()));
            (self.covers(*extent, [id; 2]) && node.label.iter().any(has_value))
                || edges.any(|edge| self.covers(*extent, [id, edge.to]))
        };
        !properties.iter().any(|property| self.logic.roles[property.role()].reflexive)
            && !self.nodes.ids().any(|id| self.nodes[id].is_alive() && is_used_by(id))
    }

    fn ban(&mut self, Candidate { properties, class, extent }: Candidate, rule: usize) {
        let widen = |known: &mut (Extent, usize)| known.0 = known.0.max(extent);
        for property in properties {
            self.bans.properties.entry(property).and_modify(widen).or_insert((extent, rule));
        }
        if let Some(class) = class {
            self.bans.classes.entry(class).and_modify(widen).or_insert((extent, rule));
        }
    }

    fn covers(&self, extent: Extent, ends: [NodeId; 2]) -> bool {
        let origins = ends.map(|id| self.nodes[id].origin);
        match extent {
            Extent::Generated => origins.iter().any(|origin| matches!(origin, Origin::One | Origin::Many)),
            Extent::Named => !origins.iter().any(|origin| matches!(origin, Origin::Witness(_))),
            Extent::Everywhere => true,
        }
    }

    /// The rule because of which a property is not written.
    pub(crate) fn ban_on(&self, property: Property) -> Option<&OpaqueRule> {
        self.bans.properties.get(&property).map(|&(_, rule)| &self.logic.axioms.opaque_rules[rule])
    }

    /// The number of the rule that bans this edge, or with both ends the same, this value.
    pub(super) fn edge_ban(&self, property: Property, ends: [NodeId; 2]) -> Option<usize> {
        self.bans.properties.get(&property).filter(|(extent, _)| self.covers(*extent, ends)).map(|ban| ban.1)
    }

    pub(super) fn class_ban(&self, class: Concept, id: NodeId) -> Option<usize> {
        self.bans.classes.get(&class).filter(|(extent, _)| self.covers(*extent, [id; 2])).map(|ban| ban.1)
    }
}
