//! Reads what the ontology says about its own individuals.

use super::reader::{Reader, is_built_in};
use super::{Concept, DataRange, Kind, Property};
use crate::common::error::Result;
use crate::common::iri::{owl, rdf, rdfs};
use crate::read::Id;

impl Reader<'_> {
    pub(super) fn read_individuals(&mut self) -> Result<()> {
        let doc = self.doc;
        for (id, class) in self.stated_pairs(rdf!("type"), |_, class| self.is_class_of_individuals(class)) {
            let membership = (self.individual(id), self.class(class)?);
            self.axioms.facts.memberships.push(membership);
        }
        let pairs = self.pairs(owl!("differentFrom")).into_iter().map(|(left, right)| vec![left, right]);
        for group in self.groups(owl!("AllDifferent"))?.into_iter().chain(pairs) {
            let members = group.into_iter().map(|id| self.individual(id)).collect();
            self.axioms.facts.different.push(members);
        }
        for &triple @ [subject, predicate, _] in doc.triples() {
            if let Some(&property) = self.properties.get(&predicate)
                && (self.may_be_individual(subject) || self.declared_kind(predicate).is_some())
            {
                self.assertion(triple, property);
            }
        }
        // Between classes or properties these are sloppy equivalences, which say nothing of individuals.
        let is_known = |id| self.individuals.contains_key(&id);
        for (left, right) in
            self.stated_pairs(owl!("sameAs"), |left, right| is_known(left) || is_known(right))
        {
            let pair = (self.individual(left), self.individual(right));
            self.axioms.facts.same.push(pair);
        }
        for (id, source) in self.pairs(owl!("sourceIndividual")) {
            if let Some(denied) = self.denied(id) {
                let membership = (self.individual(source), !denied);
                self.axioms.facts.memberships.push(membership);
            }
        }
        Ok(())
    }

    /// Vocabularies describe themselves and their terms with undeclared properties. Those are annotations,
    /// and so are the untyped blank nodes that hang on them.
    pub(super) fn may_be_individual(&self, id: Id) -> bool {
        let doc = self.doc;
        let mut types = doc.objects(id, rdf!("type")).peekable();
        if types.peek().is_some() {
            return types.any(|class| self.is_class_of_individuals(class));
        }
        let is_axiom = |(predicate, _)| {
            doc.iri(predicate).is_some_and(|iri| is_built_in(iri) && !ABOUT_ANYTHING.contains(&iri))
        };
        self.individuals.contains_key(&id) || (doc.iri(id).is_some() && !doc.about(id).any(is_axiom))
    }

    fn assertion(&mut self, triple @ [subject, predicate, object]: [Id; 3], property: Property) {
        match (self.axioms.property(property).kind, self.doc.literal(object)) {
            (Kind::Object, None) if self.selects(triple) => {
                let edge = (self.individual(subject), property.role(), self.individual(object));
                self.axioms.facts.edges.push(edge);
            }
            // A label is an annotation, though we write it as data.
            (Kind::Data, Some(literal)) if property != self.axioms.label && self.selects(triple) => {
                self.axioms.properties[property.index()].asserted.push(literal.clone());
                let range = if self.is_comparable(predicate, literal) {
                    self.only_value(object)
                } else {
                    DataRange::ANY
                };
                let value = (self.individual(subject), property, range);
                self.axioms.facts.values.push(value);
            }
            _ => {}
        }
    }

    /// What a negative property assertion denies of its source.
    fn denied(&mut self, assertion: Id) -> Option<Concept> {
        let doc = self.doc;
        let role = self.role(doc.object(assertion, owl!("assertionProperty"))?)?;
        if let Some(target) = doc.object(assertion, owl!("targetIndividual")) {
            let target = self.only(target);
            return Some(self.axioms.concepts.at_least(1, role, target));
        }
        let value = self.only_value(doc.object(assertion, owl!("targetValue"))?);
        Some(self.axioms.concepts.data_at_least(1, role.property(), value))
    }
}

/// The built-in properties that do not make a class or a property of their subject.
const ABOUT_ANYTHING: [&str; 5] =
    [rdfs!("label"), rdfs!("comment"), rdfs!("seeAlso"), owl!("sameAs"), owl!("differentFrom")];
