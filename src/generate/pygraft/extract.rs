//! Takes from an ontology the axioms that PyGraft's metadata can hold, by PyGraft's rules.

use std::collections::BTreeSet;

use super::namespaces::Namespaces;
use crate::common::iri::{owl, rdf, rdfs, show, xsd};
use crate::generate::schema::{Axioms, Characteristic, NameMap};
use crate::read::{Document, Id};
use crate::{Note, NoteKind};

pub(super) struct Metadata {
    pub(super) axioms: Axioms,
    pub(super) namespaces: Namespaces,
    pub(super) notes: Vec<Note>,
}

pub(super) fn extract(document: &Document) -> Metadata {
    let mut notes = document.notes().to_vec();
    let axioms = by_iri(document, &mut notes);
    let tables =
        [&axioms.superclasses, &axioms.disjoint_classes, &axioms.inverses, &axioms.domains, &axioms.ranges];
    let linked = tables.into_iter().flat_map(NameMap::pairs).flat_map(<[_; 2]>::from);
    let named = axioms.classes.iter().chain(&axioms.relations).map(String::as_str).chain(linked).collect();
    let namespaces = Namespaces::of(document, &named);

    let names = |iris: &mut dyn Iterator<Item = &String>| {
        iris.map(|iri| namespaces.name(iri)).collect::<BTreeSet<_>>()
    };
    let map = |map: &NameMap| map.pairs().map(|(a, b)| (namespaces.name(a), namespaces.name(b))).collect();
    let axioms = Axioms {
        classes: Vec::from_iter(names(&mut axioms.classes.iter())),
        superclasses: map(&axioms.superclasses),
        disjoint_classes: map(&axioms.disjoint_classes),
        relations: Vec::from_iter(names(&mut axioms.relations.iter())),
        characteristics: axioms.characteristics.each_ref().map(|relations| names(&mut relations.iter())),
        inverses: map(&axioms.inverses),
        superproperties: map(&axioms.superproperties),
        disjoint_relations: map(&axioms.disjoint_relations),
        domains: map(&axioms.domains),
        ranges: map(&axioms.ranges),
    };
    if axioms.relations.is_empty() {
        let reason =
            "no object property fits it, so `kg` will write only types; `kgsynth owl` has no such limit";
        notes.push(Note::new(NoteKind::Warning, "the metadata", reason));
    }
    notes.sort();
    Metadata { axioms, namespaces, notes }
}

/// The axioms, with IRIs for names.
fn by_iri(document: &Document, notes: &mut Vec<Note>) -> Axioms {
    let stated = |predicate: &str| -> NameMap {
        let name = |id| document.iri(id).map(str::to_owned);
        document.pairs(predicate).filter_map(|(a, b)| name(a).zip(name(b))).collect()
    };
    let (superclasses, superproperties) = (stated(rdfs!("subClassOf")), stated(rdfs!("subPropertyOf")));
    let relations = relations(document, &superclasses, &superproperties, notes);
    let only = |map: &NameMap, keep: &dyn Fn(&str) -> bool| -> NameMap {
        let kept = map.pairs().filter(|&(a, b)| a != b && keep(a) && keep(b));
        kept.map(|(a, b)| (a.to_owned(), b.to_owned())).collect()
    };
    let is_relation = |iri: &str| relations.contains(iri);
    let having = |kind: Characteristic| {
        let all = document.instances(kind.iri()).filter_map(|id| document.iri(id));
        all.filter(|iri| is_relation(iri)).map(str::to_owned).collect()
    };
    let ends = |predicate, keep: fn(&str) -> bool| -> NameMap {
        let stated = stated(predicate);
        let narrowest = relations.iter().flat_map(|relation| {
            let above = superproperties.reachable(relation).into_iter().chain([relation.as_str()]);
            let all: BTreeSet<_> =
                above.flat_map(|r| stated.from(r)).filter(|&c| c != owl!("Thing") && keep(c)).collect();
            let is_under = |class: &str, other: &str| superclasses.reachable(class).contains(other);
            let is_kept =
                |class: &&str| !all.iter().any(|other| is_under(other, class) && !is_under(class, other));
            all.iter()
                .copied()
                .filter(is_kept)
                .map(|class| (relation.clone(), class.to_owned()))
                .collect::<Vec<_>>()
        });
        narrowest.collect()
    };
    let mut inverses = NameMap::default();
    for (a, b) in stated(owl!("inverseOf")).pairs().filter(|&(a, b)| a != b && is_relation(a)) {
        if inverses.from(a).any(|other| other != b) || inverses.from(b).any(|other| other != a) {
            let subject = format!("{} owl:inverseOf {}", show(a), show(b));
            notes.push(Note::new(
                NoteKind::LeftOut,
                subject,
                "the metadata holds one inverse for each relation",
            ));
        } else {
            inverses.add(a.to_owned(), b.to_owned());
            inverses.add(b.to_owned(), a.to_owned());
        }
    }
    Axioms {
        classes: classes(document),
        disjoint_classes: only(&stated(owl!("disjointWith")), &|_| true),
        characteristics: Characteristic::ALL.map(having),
        inverses,
        disjoint_relations: only(&stated(owl!("propertyDisjointWith")), &is_relation),
        domains: ends(rdfs!("domain"), |_| true),
        ranges: ends(rdfs!("range"), |class| !is_datatype(class)),
        superproperties: only(&superproperties, &is_relation),
        relations: relations.iter().cloned().collect(),
        superclasses,
    }
}

fn classes(document: &Document) -> Vec<String> {
    let declared = [owl!("Class"), rdfs!("Class")].into_iter().flat_map(|kind| document.instances(kind));
    let related = [rdfs!("subClassOf"), owl!("equivalentClass"), owl!("disjointWith")].into_iter();
    let related = related.flat_map(|predicate| document.pairs(predicate)).flat_map(<[_; 2]>::from);
    let ends = [rdfs!("domain"), rdfs!("range")].into_iter().flat_map(|predicate| document.pairs(predicate));
    let all = declared.chain(related).chain(ends.map(|pair| pair.1)).filter_map(|id| document.iri(id));
    all.filter(|&iri| iri != owl!("Thing") && !iri.starts_with(xsd!(""))).map(str::to_owned).collect()
}

/// The object properties with a named range or none, and the properties above them.
fn relations(
    document: &Document,
    superclasses: &NameMap,
    superproperties: &NameMap,
    notes: &mut Vec<Note>,
) -> BTreeSet<String> {
    let holds_data = |iri: &str| {
        is_datatype(iri)
            || superclasses
                .reachable(iri)
                .iter()
                .any(|&above| above == rdfs!("Literal") || above == rdfs!("Datatype"))
    };
    let is_plain = |id: Id| {
        let is_data =
            |kind| matches!(document.iri(kind), Some(owl!("DatatypeProperty") | owl!("AnnotationProperty")));
        !document.objects(id, rdf!("type")).any(is_data)
            && document
                .objects(id, rdfs!("range"))
                .all(|range| document.iri(range).is_some_and(|iri| !holds_data(iri)))
    };
    let mut relations = BTreeSet::new();
    for (id, iri) in document.instances(owl!("ObjectProperty")).filter_map(|id| Some((id, document.iri(id)?)))
    {
        if is_plain(id) {
            let above = superproperties
                .reachable(iri)
                .into_iter()
                .filter(|&above| document.find(above).is_some_and(is_plain));
            relations.extend(above.chain([iri]).map(str::to_owned));
        } else {
            let reason =
                "the metadata cannot hold a range that is a class expression or data; `kgsynth owl` uses it";
            notes.push(Note::new(NoteKind::LeftOut, show(iri), reason));
        }
    }
    relations
}

fn is_datatype(iri: &str) -> bool {
    iri.starts_with(xsd!("")) || matches!(iri, rdfs!("Literal") | rdfs!("Datatype") | rdf!("langString"))
}
