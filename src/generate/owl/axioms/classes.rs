//! Reads the axioms about classes.

use super::Key;
use super::reader::{Reader, is_built_in};
use crate::common::error::Result;
use crate::common::iri::{owl, rdfs};
use crate::read::Id;

const CONSTRUCTORS: [&str; 5] =
    [owl!("intersectionOf"), owl!("unionOf"), owl!("complementOf"), owl!("oneOf"), owl!("onProperty")];

impl Reader<'_> {
    pub(super) fn read_classes(&mut self) -> Result<()> {
        let doc = self.doc;
        let declared =
            [owl!("Class"), rdfs!("Class"), owl!("DeprecatedClass")].map(|class| doc.instances(class));
        let defined =
            CONSTRUCTORS.into_iter().flat_map(|constructor| doc.pairs(constructor)).map(|(id, _)| id);
        let mut named: Vec<Id> = declared.into_iter().flatten().chain(defined).collect();
        named.sort_unstable();
        named.dedup();
        named.retain(|&id| doc.iri(id).is_some() && !self.is_data_range(id));
        for id in named {
            let class = self.class(id)?;
            let is_constructor = |&(predicate, _): &(Id, Id)| {
                doc.iri(predicate).is_some_and(|iri| CONSTRUCTORS.contains(&iri))
            };
            if doc
                .about(id)
                .find(is_constructor)
                .is_none_or(|(predicate, object)| self.selects([id, predicate, object]))
                && let Some(definition) = self.definition(id)?
            {
                self.axioms.subclasses.extend([(class, definition), (definition, class)]);
            }
        }
        for predicate in [rdfs!("subClassOf"), owl!("equivalentClass"), owl!("disjointWith")] {
            for (left, right) in self.pairs(predicate) {
                if self.is_data_range(left) || doc.literal(right).is_some() {
                    continue;
                }
                let (left, right) = (self.class(left)?, self.class(right)?);
                match predicate {
                    owl!("disjointWith") => self.axioms.disjoint_classes.push(vec![left, right]),
                    owl!("equivalentClass") => self.axioms.subclasses.extend([(left, right), (right, left)]),
                    _ => self.axioms.subclasses.push((left, right)),
                }
            }
        }
        for group in self.groups(owl!("AllDisjointClasses"))? {
            let members = self.classes(group)?;
            self.axioms.disjoint_classes.push(members);
        }
        for (class, list) in self.pairs(owl!("disjointUnionOf")) {
            let (class, members) = (self.class(class)?, self.classes(doc.list(list)?)?);
            let union = self.axioms.concepts.or(members.iter().copied());
            self.axioms.subclasses.extend([(class, union), (union, class)]);
            self.axioms.disjoint_classes.push(members);
        }
        for (class, list) in self.pairs(owl!("hasKey")) {
            let roles = doc.list(list)?.into_iter().filter_map(|property| self.role(property)).collect();
            let class = self.class(class)?;
            self.axioms.keys.push(Key { class, roles });
        }
        Ok(())
    }

    /// Whether a type makes its subject an individual, and not a class, a property or an axiom.
    pub(super) fn is_class_of_individuals(&self, class: Id) -> bool {
        match self.doc.iri(class) {
            Some(owl!("Thing") | owl!("Nothing") | owl!("NamedIndividual")) => true,
            Some(iri) => !is_built_in(iri),
            None => self.doc.literal(class).is_none(),
        }
    }
}
