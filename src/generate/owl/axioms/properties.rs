//! Finds the properties, decides which take literals, and reads their axioms.

use rustc_hash::FxHashMap;

use super::reader::{Reader, is_built_in};
use super::{Concept, Declaration, Key, Kind, OpaqueRule, Property, Role};
use crate::common::error::Result;
use crate::common::iri::{local_name, owl, rdf, rdfs};
use crate::read::Id;

const OBJECT_TYPES: [&str; 7] = [
    owl!("ObjectProperty"),
    owl!("TransitiveProperty"),
    owl!("SymmetricProperty"),
    owl!("AsymmetricProperty"),
    owl!("ReflexiveProperty"),
    owl!("IrreflexiveProperty"),
    owl!("InverseFunctionalProperty"),
];
const OTHER_TYPES: [&str; 4] =
    [owl!("DatatypeProperty"), owl!("AnnotationProperty"), owl!("FunctionalProperty"), rdf!("Property")];
const RELATED: [&str; 4] =
    [rdfs!("subPropertyOf"), owl!("equivalentProperty"), owl!("inverseOf"), owl!("propertyDisjointWith")];

/// Endings that suggest literals, for a property about which nothing else is known.
const LITERAL_NAMES: [&str; 14] = [
    "name",
    "title",
    "label",
    "description",
    "comment",
    "note",
    "date",
    "time",
    "identifier",
    "code",
    "number",
    "count",
    "text",
    "value",
];

impl Reader<'_> {
    pub(super) fn declare_properties(&mut self) -> Result<()> {
        let doc = self.doc;
        let mut ids: Vec<Id> =
            OBJECT_TYPES.iter().chain(&OTHER_TYPES).flat_map(|kind| doc.instances(kind)).collect();
        ids.extend(RELATED.iter().flat_map(|predicate| doc.pairs(predicate)).flat_map(<[Id; 2]>::from));
        for predicate in [rdfs!("domain"), rdfs!("range"), owl!("propertyChainAxiom")] {
            ids.extend(doc.pairs(predicate).map(|(property, _)| property));
        }
        ids.extend(
            [owl!("onProperty"), owl!("assertionProperty")]
                .iter()
                .flat_map(|p| doc.pairs(p))
                .map(|pair| pair.1),
        );
        for (_, list) in doc.pairs(owl!("propertyChainAxiom")).chain(doc.pairs(owl!("hasKey"))) {
            ids.extend(doc.list(list)?);
        }
        for list in
            doc.instances(owl!("AllDisjointProperties")).flat_map(|group| doc.objects(group, owl!("members")))
        {
            ids.extend(doc.list(list)?);
        }
        ids.retain(|&id| doc.iri(id).is_some_and(|iri| iri != rdfs!("label")));
        ids.sort_unstable();
        ids.dedup();

        let kinds = self.kinds(&ids)?;
        self.declare(doc.find(rdfs!("label")), rdfs!("label"), Kind::Data);
        for id in ids {
            let iri = doc.iri(id).unwrap_or_default();
            let name = local_name(iri).to_lowercase();
            let guess =
                if LITERAL_NAMES.iter().any(|end| name.ends_with(end)) { Kind::Data } else { Kind::Object };
            let kind =
                if is_built_in(iri) { Kind::Annotation } else { kinds.get(&id).copied().unwrap_or(guess) };
            self.declare(Some(id), iri, kind);
        }
        Ok(())
    }

    pub(super) fn declare(&mut self, id: Option<Id>, iri: &str, kind: Kind) -> Property {
        let property = Property(self.axioms.properties.len() as u32);
        self.properties.extend(id.map(|id| (id, property)));
        self.axioms.properties.push(Declaration {
            iri: iri.to_owned(),
            kind,
            data_ranges: vec![],
            stated_ranges: vec![],
            asserted: vec![],
        });
        property
    }

    pub(super) fn declared_kind(&self, id: Id) -> Option<Kind> {
        if self.is_a(id, owl!("DatatypeProperty")) {
            let links = self.is_a(id, owl!("ObjectProperty")) && self.kind_by_range(id) == Some(Kind::Object);
            Some(if links { Kind::Object } else { Kind::Data })
        } else if OBJECT_TYPES.iter().any(|kind| self.is_a(id, kind)) {
            Some(self.kind_by_range(id).unwrap_or(Kind::Object))
        } else {
            self.is_a(id, owl!("AnnotationProperty")).then_some(Kind::Annotation)
        }
    }

    fn kind_by_range(&self, property: Id) -> Option<Kind> {
        let mut ranges = self.doc.objects(property, rdfs!("range")).peekable();
        ranges.peek()?;
        Some(if ranges.any(|range| self.is_data_range(range)) { Kind::Data } else { Kind::Object })
    }

    /// Goes by declarations, then ranges, then use, and last by related properties.
    fn kinds(&self, ids: &[Id]) -> Result<FxHashMap<Id, Kind>> {
        let doc = self.doc;
        let mut evidence: Vec<(Id, Kind)> = ids
            .iter()
            .filter_map(|&id| Some((id, self.declared_kind(id).or_else(|| self.kind_by_range(id))?)))
            .collect();
        for (restriction, property) in doc.pairs(owl!("onProperty")) {
            let fillers = [
                owl!("someValuesFrom"),
                owl!("allValuesFrom"),
                owl!("hasValue"),
                owl!("onClass"),
                owl!("onDataRange"),
            ];
            if let Some(filler) = fillers.iter().find_map(|filler| doc.object(restriction, filler)) {
                let is_data = doc.literal(filler).is_some() || self.is_data_range(filler);
                evidence.push((property, if is_data { Kind::Data } else { Kind::Object }));
            }
        }
        evidence.extend(doc.pairs(owl!("inverseOf")).flat_map(<[Id; 2]>::from).map(|id| (id, Kind::Object)));
        for (property, list) in doc.pairs(owl!("propertyChainAxiom")) {
            evidence.extend(doc.list(list)?.into_iter().chain([property]).map(|id| (id, Kind::Object)));
        }
        for &[subject, predicate, object] in doc.triples() {
            if ids.binary_search(&predicate).is_ok()
                && !doc.iri(predicate).is_some_and(is_built_in)
                && self.may_be_individual(subject)
            {
                evidence
                    .push((predicate, if doc.literal(object).is_some() { Kind::Data } else { Kind::Object }));
            }
        }
        let mut kinds = FxHashMap::default();
        let mut next = 0;
        while let Some(&(id, kind)) = evidence.get(next) {
            next += 1;
            if kinds.contains_key(&id) {
                continue;
            }
            kinds.insert(id, kind);
            if kind != Kind::Annotation && !doc.iri(id).is_some_and(is_built_in) {
                let related = RELATED.iter().flat_map(|p| doc.objects(id, p).chain(doc.subjects(p, id)));
                evidence.extend(related.map(|other| (other, kind)));
            }
        }
        Ok(kinds)
    }

    /// A named property, or the inverse of one.
    pub(super) fn role(&self, id: Id) -> Option<Role> {
        let named = |id| self.properties.get(&id).map(|property| property.role());
        named(id).or_else(|| Some(named(self.doc.object(id, owl!("inverseOf"))?)?.inverse()))
    }

    fn roles_typed(&self, class: &str) -> Vec<Role> {
        self.instances(class).into_iter().filter_map(|id| self.role(id)).collect()
    }

    fn role_pairs(&self, predicate: &str) -> Vec<(Role, Role)> {
        self.pairs(predicate).into_iter().filter_map(|(a, b)| Some((self.role(a)?, self.role(b)?))).collect()
    }

    pub(super) fn read_property_axioms(&mut self) -> Result<()> {
        self.read_hierarchy()?;
        self.read_domains()?;
        self.read_characteristics()?;
        self.read_built_ins();
        Ok(())
    }

    fn read_hierarchy(&mut self) -> Result<()> {
        let mut equivalent = self.role_pairs(owl!("equivalentProperty"));
        equivalent.extend(self.role_pairs(owl!("inverseOf")).into_iter().map(|(a, b)| (a, b.inverse())));
        equivalent.extend(
            self.roles_typed(owl!("SymmetricProperty")).into_iter().map(|role| (role, role.inverse())),
        );
        self.axioms.subroles = self.role_pairs(rdfs!("subPropertyOf"));
        self.axioms.subroles.extend(equivalent.into_iter().flat_map(|(a, b)| [(a, b), (b, a)]));

        self.axioms.chains =
            self.roles_typed(owl!("TransitiveProperty")).into_iter().map(|r| (vec![r, r], r)).collect();
        for (property, list) in self.pairs(owl!("propertyChainAxiom")) {
            let steps: Option<Vec<Role>> =
                self.doc.list(list)?.into_iter().map(|step| self.role(step)).collect();
            match (steps, self.role(property)) {
                (Some(steps), Some(role)) if steps.len() == 1 => self.axioms.subroles.push((steps[0], role)),
                (Some(steps), Some(role)) if steps.len() > 1 => self.axioms.chains.push((steps, role)),
                _ => self.not_enforced(property, "its chain is not a list of properties"),
            }
        }
        Ok(())
    }

    fn read_domains(&mut self) -> Result<()> {
        let doc = self.doc;
        for (predicate, is_range) in [(rdfs!("domain"), false), (rdfs!("range"), true)] {
            for (property, class) in self.pairs(predicate) {
                let Some(role) = self.role(property).filter(|_| doc.literal(class).is_none()) else {
                    continue;
                };
                if is_range && self.is_data_range(class) {
                    let range = self.data_range(class)?;
                    self.add_data_range(role.property(), range);
                    self.axioms.properties[role.property().index()].stated_ranges.push(doc.show(class));
                } else {
                    let class = self.class(class)?;
                    self.axioms.domains.push((if is_range { role.inverse() } else { role }, class));
                }
            }
        }
        Ok(())
    }

    fn read_characteristics(&mut self) -> Result<()> {
        self.axioms.functional = self.roles_typed(owl!("FunctionalProperty"));
        for role in self.roles_typed(owl!("InverseFunctionalProperty")) {
            if self.axioms.property(role.property()).kind == Kind::Data {
                self.axioms.keys.push(Key { class: Concept::THING, roles: vec![role] });
            } else {
                self.axioms.functional.push(role.inverse());
            }
        }
        self.axioms.reflexive = self.roles_typed(owl!("ReflexiveProperty"));
        self.axioms.irreflexive = self.roles_typed(owl!("IrreflexiveProperty"));
        let mut disjoint = self.role_pairs(owl!("propertyDisjointWith"));
        // A literal is never a subject, so a property that takes literals is asymmetric anyway.
        let mut asymmetric = self.roles_typed(owl!("AsymmetricProperty"));
        asymmetric.retain(|role| self.axioms.property(role.property()).kind != Kind::Data);
        disjoint.extend(asymmetric.into_iter().map(|role| (role, role.inverse())));
        for group in self.groups(owl!("AllDisjointProperties"))? {
            let roles: Vec<Role> = group.into_iter().filter_map(|id| self.role(id)).collect();
            disjoint
                .extend(roles.iter().enumerate().flat_map(|(i, &a)| roles[..i].iter().map(move |&b| (a, b))));
        }
        self.axioms.disjoint_roles = disjoint;
        Ok(())
    }

    /// Properties that get a meaning from the vocabulary above them.
    fn read_built_ins(&mut self) {
        let doc = self.doc;
        let known = |reader: &Self, iri| reader.role(doc.find(iri)?);
        for bottom in [owl!("bottomObjectProperty"), owl!("bottomDataProperty")] {
            self.axioms.domains.extend(known(self, bottom).map(|role| (role, Concept::NOTHING)));
        }
        self.axioms.reflexive.extend(known(self, owl!("topObjectProperty")));
        self.axioms.irreflexive.extend(known(self, owl!("differentFrom")));
        self.axioms.universal = [owl!("topObjectProperty"), owl!("topDataProperty")]
            .iter()
            .filter_map(|top| known(self, top))
            .collect();
        let same = known(self, owl!("sameAs"));
        let name = "owl:sameAs between entities, whose names are distinct";
        self.axioms.opaque_rules.extend(same.map(|role| OpaqueRule::on_edges(name, [role])));
        for (steps, _) in &self.axioms.chains {
            let is_top = |step: &Role| self.axioms.universal.contains(&step.property().role());
            if steps.iter().any(is_top) && !steps.iter().all(is_top) {
                let others = steps.iter().copied().filter(|step| !is_top(step));
                self.axioms
                    .opaque_rules
                    .push(OpaqueRule::on_edges("a chain through owl:topObjectProperty", others));
            }
        }
    }
}
