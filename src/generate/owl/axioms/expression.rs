//! Reads class expressions.

use super::reader::{Reader, is_built_in};
use super::{Concept, DataRange, Kind, OpaqueRule, Role, Sort};
use crate::common::error::Result;
use crate::common::iri::{owl, rdfs};
use crate::read::Id;

impl Reader<'_> {
    pub(super) fn class(&mut self, id: Id) -> Result<Concept> {
        if let Some(&concept) = self.classes.get(&id) {
            return Ok(concept);
        }
        let concept = match self.doc.iri(id) {
            Some(owl!("Thing") | rdfs!("Resource") | owl!("NamedIndividual")) => Concept::THING,
            Some(owl!("Nothing")) => Concept::NOTHING,
            Some(iri) => self.named(id, if is_built_in(iri) { Sort::Hidden } else { Sort::Class }),
            None => match self.inside(id, |reader| reader.definition(id))? {
                Some(concept) => concept,
                None => self.named(id, Sort::Hidden),
            },
        };
        self.classes.insert(id, concept);
        Ok(concept)
    }

    fn named(&mut self, id: Id, sort: Sort) -> Concept {
        let atom = self.new_atom(id, sort);
        self.axioms.concepts.of(atom)
    }

    pub(super) fn classes(&mut self, ids: Vec<Id>) -> Result<Vec<Concept>> {
        ids.into_iter().map(|id| self.class(id)).collect()
    }

    /// What the constructors on a node say, or `None` if it has none. OWL 1 puts them on named classes too.
    pub(super) fn definition(&mut self, id: Id) -> Result<Option<Concept>> {
        let doc = self.doc;
        let mut parts = Vec::new();
        for (predicate, object) in doc.about(id) {
            match doc.iri(predicate) {
                Some(owl!("intersectionOf")) => {
                    let members = self.classes(doc.list(object)?)?;
                    parts.push(self.axioms.concepts.and(members));
                }
                Some(owl!("unionOf")) => {
                    let members = self.classes(doc.list(object)?)?;
                    parts.push(self.axioms.concepts.or(members));
                }
                Some(owl!("complementOf")) => parts.push(!self.class(object)?),
                Some(owl!("oneOf")) => {
                    let members: Vec<_> =
                        doc.list(object)?.into_iter().map(|member| self.only(member)).collect();
                    parts.push(self.axioms.concepts.or(members));
                }
                Some(owl!("onProperty")) => parts.extend(self.restriction(id, object)?),
                Some(owl!("onProperties")) => {
                    let roles: Vec<Role> =
                        doc.list(object)?.into_iter().filter_map(|id| self.role(id)).collect();
                    let name = format!("the restriction {}", doc.show(id));
                    self.axioms
                        .opaque_rules
                        .extend(roles.into_iter().map(|role| OpaqueRule::on_edges(&name, [role])));
                }
                _ => {}
            }
        }
        if parts.is_empty() && self.is_a(id, owl!("Restriction")) {
            self.not_enforced(id, "this restriction lacks one named property, or a constraint that fits it");
        }
        Ok((!parts.is_empty()).then(|| self.axioms.concepts.and(parts)))
    }

    /// The class whose only member is this individual.
    pub(super) fn only(&mut self, individual: Id) -> Concept {
        let atom = self.individual(individual);
        self.axioms.concepts.of(atom)
    }

    fn restriction(&mut self, id: Id, property: Id) -> Result<Vec<Concept>> {
        let doc = self.doc;
        let Some(role) = self.role(property) else { return Ok(Vec::new()) };
        if matches!(doc.iri(property), Some(owl!("topObjectProperty") | owl!("topDataProperty"))) {
            self.not_enforced(id, "nothing is written that would make a limit on the top property apply");
        }
        let qualifier = doc.object(id, owl!("onClass")).or(doc.object(id, owl!("onDataRange")));
        let mut parts = Vec::new();
        for (predicate, object) in doc.about(id) {
            let (least, most) = match doc.iri(predicate) {
                Some(owl!("minCardinality") | owl!("minQualifiedCardinality")) => (true, false),
                Some(owl!("maxCardinality") | owl!("maxQualifiedCardinality")) => (false, true),
                Some(owl!("cardinality") | owl!("qualifiedCardinality")) => (true, true),
                Some(other) => {
                    parts.extend(self.value_restriction(role, other, object)?);
                    continue;
                }
                None => continue,
            };
            let count = self.cardinality(id, object)?;
            // In a plain cardinality, an `owl:onClass` means nothing.
            let qualifier =
                qualifier.filter(|_| doc.iri(predicate).is_some_and(|iri| iri.contains("ualified")));
            if least {
                parts.push(self.at_least(count, role, qualifier, false)?);
            }
            if most {
                parts.push(!self.at_least(count.saturating_add(1), role, qualifier, false)?);
            }
        }
        Ok(parts)
    }

    fn value_restriction(&mut self, role: Role, predicate: &str, object: Id) -> Result<Option<Concept>> {
        Ok(match (predicate, self.doc.literal(object)) {
            (owl!("someValuesFrom"), None) => Some(self.at_least(1, role, Some(object), false)?),
            (owl!("allValuesFrom"), None) => Some(!self.at_least(1, role, Some(object), true)?),
            (owl!("hasValue"), Some(literal)) => {
                self.axioms.properties[role.property().index()].asserted.push(literal.clone());
                let value = self.only_value(object);
                Some(self.axioms.concepts.data_at_least(1, role.property(), value))
            }
            (owl!("hasValue"), None) => {
                let value = self.only(object);
                Some(self.axioms.concepts.at_least(1, role, value))
            }
            (owl!("hasSelf"), Some(flag)) if matches!(flag.value(), "true" | "1") => {
                Some(self.axioms.concepts.has_self(role))
            }
            _ => None,
        })
    }

    /// At least `count` values in `filler`, or with `outside`, not in it.
    fn at_least(&mut self, count: u32, role: Role, filler: Option<Id>, outside: bool) -> Result<Concept> {
        let property = role.property();
        let is_data = match self.axioms.property(property).kind {
            Kind::Data => true,
            Kind::Object => false,
            Kind::Annotation => filler.is_some_and(|filler| self.is_data_range(filler)),
        };
        if is_data {
            let range = filler.map_or(Ok(DataRange::ANY), |filler| self.data_range(filler))?;
            return Ok(self.axioms.concepts.data_at_least(
                count,
                property,
                if outside { !range } else { range },
            ));
        }
        let class = filler.map_or(Ok(Concept::THING), |filler| self.class(filler))?;
        Ok(self.axioms.concepts.at_least(count, role, if outside { !class } else { class }))
    }

    fn cardinality(&self, restriction: Id, value: Id) -> Result<u32> {
        let text =
            self.doc.literal(value).map_or("", |literal| literal.value().trim().trim_start_matches('+'));
        if text.is_empty() || !text.bytes().all(|byte| byte.is_ascii_digit()) {
            let cause = format!("the cardinality {} is not a whole number from 0 up", self.doc.show(value));
            return Err(self.doc.error(restriction, cause));
        }
        Ok(text.parse().unwrap_or(u32::MAX))
    }
}
