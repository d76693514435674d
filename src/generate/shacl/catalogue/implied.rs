//! Writes more or fewer consequences than the search has put in the templates, where no shape can tell.

use std::collections::{BTreeMap, BTreeSet};

use super::Catalogue;
use crate::Implied;
use crate::common::note::{Note, NoteKind};
use crate::generate::shacl::logic::{Formula, Logic};
use crate::generate::shacl::model::{Constraint, Role, TermId};
use crate::generate::shacl::solve::{Choice, Edge, NodeId, RuleObjects, Slot, Template};

/// For each property, those that follow from it.
type Consequences = BTreeMap<TermId, Vec<Role>>;

impl Catalogue {
    pub(super) fn imply(&mut self, implied: Implied, logic: &mut Logic, notes: &mut Vec<Note>) {
        if !implied.types {
            notes.extend(self.drop_supertypes(logic));
        }
        if implied.inverses || implied.superproperties {
            let mut consequences = self.consequences(implied, logic);
            let obstacles = self.obstacles(&consequences, logic);
            consequences
                .values_mut()
                .for_each(|roles| roles.retain(|it| !obstacles.contains_key(&it.predicate)));
            self.templates.iter_mut().for_each(|(template, _)| add(template, &consequences));
            notes.extend(obstacles.into_iter().map(|(property, reason)| {
                Note::new(
                    NoteKind::Warning,
                    format!("--implied leaves out {}", logic.terms.show(property)),
                    reason,
                )
            }));
        }
    }

    /// The graph then has `rdfs:subClassOf` triples in their place, which is all that `sh:class` needs.
    fn drop_supertypes(&mut self, logic: &Logic) -> Option<Note> {
        let model = logic.model;
        let mut classes = model.superclasses.iter().flat_map(|(class, above)| above.iter().chain([class]));
        let is_watched = logic.mentions(TermId::TYPE)
            || logic.writes_subclasses()
            || classes.any(|&class| self.named(class).is_some());
        let mut is_kept = false;
        for (template, _) in &mut self.templates {
            let types: Vec<_> = (0..template.nodes.len()).map(|node| template.types(node)).collect();
            template.retain_slots(|slot| {
                let ([(node, Role::TYPE)], [Choice::List(listed)]) =
                    (&slot.holders[..], &slot.values.choices[..])
                else {
                    return true;
                };
                let class = listed[0].term;
                let is_below = |&other: &TermId| {
                    model.above(other).contains(&class) && !model.above(class).contains(&other)
                };
                let is_implied = types[node.index()].iter().any(is_below);
                is_kept |= is_implied && is_watched;
                !is_implied || is_watched
            });
        }
        let reason = "a shape looks at types or at classes, so superclasses are written all the same";
        is_kept.then(|| Note::new(NoteKind::Warning, "--implied without types", reason))
    }

    fn consequences(&self, implied: Implied, logic: &mut Logic) -> Consequences {
        let roles = self.templates.iter().flat_map(|(template, _)| template.roles());
        let stated: BTreeSet<_> = roles.map(|role| role.predicate).collect();
        let (ontology, terms) = (&logic.model.ontology, &mut logic.terms);
        let each = stated.into_iter().map(|property| {
            let found =
                ontology.consequences(terms.text(property), implied.superproperties, implied.inverses);
            (
                property,
                found
                    .iter()
                    .map(|(iri, inverse)| Role { predicate: terms.iri(iri), inverse: *inverse })
                    .collect(),
            )
        });
        each.collect()
    }

    /// The consequences that cannot be written, each with the reason.
    fn obstacles(&self, consequences: &Consequences, logic: &Logic) -> BTreeMap<TermId, &'static str> {
        const CLOSED: &str = "a closed shape may forbid it";
        const REPEATED: &str = "it follows from both ends of a link, so it might be written twice";
        let mut constraints = logic.model.shapes.iter().flat_map(|shape| &shape.constraints);
        let has_closed = constraints.any(|constraint| matches!(constraint, Constraint::Closed(_)));
        let forbids = |template: &Template, node: usize, predicate: TermId| {
            let is_barred =
                |&id| matches!(&logic[id], Formula::Closed(allowed) if !allowed.contains(&predicate));
            template.nodes[node].label.iter().any(is_barred)
        };
        let value_forbids = |slot: &Slot, predicate: TermId| {
            slot.values.choices.iter().any(|choice| match *choice {
                Choice::Pool(formula) => {
                    let pool = self.pool(formula);
                    let mut members = self.pools[pool.index()].iter();
                    members.any(|&member| forbids(&self[member], self.node_in_pool(pool, member), predicate))
                }
                _ => match slot.ruled.as_ref().map(|ruled| &ruled.rule.objects) {
                    Some(RuleObjects::Members(populations)) => {
                        let mut members = populations.iter().flat_map(|it| self.population(it.0));
                        members.any(|member| forbids(&self[member], 0, predicate))
                    }
                    _ => has_closed,
                },
            })
        };

        let (mut obstacles, mut directions) = (BTreeMap::new(), BTreeMap::new());
        for id in self.ids() {
            let template = &self[id];
            // A node that breaks a closed shape is listed for the property that was picked for that.
            let is_open =
                self.fault(id).is_some_and(|fault| fault.component.ends_with("#ClosedConstraintComponent"));
            for slot in &template.slots {
                for (node, role) in holders(slot, consequences) {
                    let is_forbidden = match role.inverse {
                        true => value_forbids(slot, role.predicate),
                        false => is_open || forbids(template, node.index(), role.predicate),
                    };
                    if is_forbidden {
                        obstacles.insert(role.predicate, CLOSED);
                    } else if role.inverse && slot.has_literals(logic) {
                        obstacles.insert(role.predicate, "a literal cannot be its subject");
                    } else if *directions.entry(role.predicate).or_insert(role.inverse) != role.inverse {
                        obstacles.insert(role.predicate, REPEATED);
                    }
                }
            }
            for edge in edges(template, consequences) {
                if is_open || forbids(template, edge.subject.index(), edge.predicate) {
                    obstacles.insert(edge.predicate, CLOSED);
                } else if edge.joins_next_copy {
                    obstacles.insert(edge.predicate, REPEATED);
                }
            }
        }
        for &Role { predicate, .. } in consequences.values().flatten() {
            let is_ours = [TermId::TYPE, TermId::SUBCLASS_OF].contains(&predicate);
            if is_ours || logic.mentions(predicate) || consequences.contains_key(&predicate) {
                obstacles.insert(predicate, "it has values of its own, and more might break a shape");
            }
        }
        obstacles
    }
}

/// The holders that follow from those of a slot.
fn holders(slot: &Slot, consequences: &Consequences) -> BTreeSet<(NodeId, Role)> {
    let each = slot.holders.iter().filter(|_| !slot.is_incoming()).flat_map(|&(node, stated)| {
        let roles = consequences[&stated.predicate].iter();
        roles.map(move |&role| (node, if stated.inverse { role.back() } else { role }))
    });
    each.collect()
}

fn edges(template: &Template, consequences: &Consequences) -> BTreeSet<Edge> {
    let each = template.edges.iter().flat_map(|&edge| {
        consequences[&edge.predicate].iter().map(move |&Role { predicate, inverse }| match inverse {
            true => Edge { subject: edge.object, predicate, object: edge.subject, ..edge },
            false => Edge { predicate, ..edge },
        })
    });
    each.collect()
}

fn add(template: &mut Template, consequences: &Consequences) {
    template.edges.extend(edges(template, consequences));
    let mut seen = BTreeMap::new();
    for (place, slot) in template.slots.iter_mut().enumerate() {
        for holder in holders(slot, consequences) {
            slot.holders.push(holder);
            seen.entry(holder).or_insert_with(Vec::new).push(place);
        }
    }
    template.shared_holders = seen.into_iter().filter(|(_, slots)| slots.len() > 1).map(|it| it.0).collect();
}
