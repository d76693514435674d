//! Reads a folder's metadata back into RDF, and joins it with the full ontology if that is there.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Write;

use serde::Deserialize;
use serde_json::Value;

use super::folder::{CLASS_INFO, Folder, NAMESPACES_INFO, RELATION_INFO};
use super::info::{list_key, pattern};
use super::namespaces::{MISSING, Namespaces, is_reserved};
use crate::common::control::Control;
use crate::common::error::{Error, Result};
use crate::common::iri::{self, owl, rdf, rdfs};
use crate::generate::schema::{Axioms, Characteristic, NameMap};
use crate::read::{self, Document, Input};
use crate::{Note, NoteKind};

/// The combinations of characteristics for which PyGraft writes no triples.
const PROBLEMATIC: [(Characteristic, Characteristic); 4] = [
    (Characteristic::Asymmetric, Characteristic::Functional),
    (Characteristic::Asymmetric, Characteristic::InverseFunctional),
    (Characteristic::Transitive, Characteristic::Functional),
    (Characteristic::Transitive, Characteristic::InverseFunctional),
];

/// The tables that are derived from these are not read.
#[derive(Deserialize)]
struct ClassInfo {
    classes: Vec<String>,
    direct_class2superclasses: NameMap,
    class2disjoints: NameMap,
}

#[derive(Deserialize)]
struct RelationInfo {
    relations: Vec<String>,
    rel2dom: NameMap,
    rel2range: NameMap,
    #[serde(default)]
    rel2patterns: NameMap,
    #[serde(default)]
    rel2inverse: BTreeMap<String, String>,
    #[serde(default)]
    rel2superrel: NameMap,
    #[serde(default)]
    rel2disjoints: NameMap,
    /// Among them, the list of relations for each characteristic.
    #[serde(flatten)]
    others: BTreeMap<String, Value>,
}

pub(super) struct Project {
    /// All that is known of the ontology.
    pub inputs: Vec<Input>,
    /// The namespace of entities.
    pub(super) base: String,
    /// The IRIs of the properties that get no triples.
    pub(super) unused: BTreeSet<String>,
    pub(super) notes: Vec<Note>,
}

impl Project {
    pub fn load(folder: &Folder, control: &Control) -> Result<Self> {
        let is_extracted = folder.file(NAMESPACES_INFO).exists();
        let axioms = axioms(folder, is_extracted)?;
        let namespaces = match is_extracted {
            true => read::json(&Input::path(folder.file(NAMESPACES_INFO)))?.0,
            false => Namespaces::synthetic(),
        };
        let mut inputs: Vec<_> = folder.ontology().into_iter().map(Input::path).collect();
        // A synthetic schema says no more than its metadata, so only an extracted one is looked into.
        let document = Document::load(if is_extracted { &inputs } else { &[] }, control)?;
        let lost = lost_names(&document, &namespaces);
        let datatypes: BTreeSet<_> =
            document.instances(rdfs!("Datatype")).filter_map(|id| document.iri(id)).collect();
        let resolve = |name: &str| match name.strip_prefix(MISSING).and_then(|local| lost.get(local)) {
            Some(iris) => iris.first().filter(|_| iris.len() == 1).map(|&iri| iri.to_owned()),
            // PyGraft lists anything that is a range as a class, rdfs:Literal included.
            None => Some(namespaces.iri(name))
                .filter(|iri| !is_reserved(iri) && !datatypes.contains(iri.as_str())),
        };

        let mut turtle = String::new();
        let is_prefix = |name: &str| {
            name.chars().all(|c| c.is_ascii_alphanumeric()) && !name.starts_with(char::is_numeric)
        };
        for (prefix, namespace) in
            namespaces.prefixes().filter(|(prefix, iri)| is_prefix(prefix) && iri::is_valid(iri))
        {
            writeln!(turtle, "@prefix {prefix}: <{namespace}> .").ok();
        }
        for statement in axioms.statements(resolve) {
            if let Some(iri) = statement.iter().find(|iri| !iri::is_valid(iri)) {
                let is_class = axioms.classes.iter().any(|name| resolve(name).as_ref() == Some(iri));
                let file = folder.file(if is_class { CLASS_INFO } else { RELATION_INFO });
                return Err(Error::input(
                    file.display(),
                    format!("a name stands for {iri:?}, which is not a valid IRI"),
                ));
            }
            let [subject, predicate, object] = statement;
            writeln!(turtle, "<{subject}> <{predicate}> <{object}> .").ok();
        }
        inputs.push(Input::bytes(format!("the metadata in {}", folder.file("").display()), turtle));

        let used: BTreeSet<_> = axioms.relations.iter().filter_map(|name| resolve(name)).collect();
        let mut unused: BTreeSet<_> =
            properties(&document).filter(|iri| !used.contains(*iri)).map(str::to_owned).collect();
        let mut notes = Vec::new();
        for (one, other) in PROBLEMATIC {
            for name in axioms.having(one).intersection(axioms.having(other)) {
                unused.extend(resolve(name));
                let reason =
                    format!("it is left out, as PyGraft leaves out relations that are {one:?} and {other:?}");
                notes.push(Note::new(NoteKind::Warning, name, reason));
            }
        }
        Ok(Self { inputs, base: namespaces.ontology.namespace, unused, notes })
    }

    /// The full ontology alone, or else the metadata.
    pub fn ontology(folder: &Folder, control: &Control) -> Result<Vec<Input>> {
        match folder.ontology() {
            Some(file) => Ok(vec![Input::path(file)]),
            None if folder.file(CLASS_INFO).exists() => Ok(Self::load(folder, control)?.inputs),
            None => Err(Error::input(
                folder.file("schema.*").display(),
                "there is no ontology or metadata beside the graph",
            )),
        }
    }
}

fn axioms(folder: &Folder, is_extracted: bool) -> Result<Axioms> {
    let (classes, _) = read::json::<ClassInfo>(&Input::path(folder.file(CLASS_INFO)))?;
    let (relations, _) = read::json::<RelationInfo>(&Input::path(folder.file(RELATION_INFO)))?;
    let having = |kind| {
        let listed = relations.others.get(&list_key(kind)).and_then(Value::as_array).into_iter().flatten();
        let pattern = pattern(kind);
        let patterned = relations.rel2patterns.pairs().filter(|pair| pair.1 == pattern).map(|pair| pair.0);
        listed.filter_map(Value::as_str).chain(patterned).map(str::to_owned).collect()
    };
    let mut axioms = Axioms {
        classes: classes.classes,
        superclasses: classes.direct_class2superclasses,
        disjoint_classes: classes.class2disjoints,
        characteristics: Characteristic::ALL.map(having),
        relations: relations.relations,
        inverses: relations
            .rel2inverse
            .into_iter()
            .flat_map(|(a, b)| [(a.clone(), b.clone()), (b, a)])
            .collect(),
        superproperties: relations.rel2superrel,
        disjoint_relations: relations.rel2disjoints,
        domains: relations.rel2dom,
        ranges: relations.rel2range,
    };
    if !is_extracted {
        // PyGraft may give a reflexive relation a domain in the metadata, which would hold of everything. Its
        // own schema file then drops the domain and range, or the reflexivity if the two differ.
        let Axioms { characteristics, domains, ranges, .. } = &mut axioms;
        characteristics[Characteristic::Reflexive as usize].retain(|name| {
            let differ =
                domains.0.get(name).zip(ranges.0.get(name)).is_some_and(|(domain, range)| domain != range);
            if !differ {
                domains.0.remove(name);
                ranges.0.remove(name);
            }
            !differ
        });
    }
    Ok(axioms)
}

/// The IRIs that may be meant by each `_missing:` name.
fn lost_names<'a>(document: &'a Document, namespaces: &Namespaces) -> BTreeMap<&'a str, BTreeSet<&'a str>> {
    let mut lost: BTreeMap<_, BTreeSet<_>> = BTreeMap::new();
    for iri in document.ids().filter_map(|id| document.iri(id)) {
        if let Some(local) = namespaces.unprefixed(iri) {
            lost.entry(local).or_default().insert(iri);
        }
    }
    lost
}

/// Everything in an ontology that may be taken for a relation.
fn properties(document: &Document) -> impl Iterator<Item = &str> {
    let kinds = [owl!("ObjectProperty"), rdf!("Property")]
        .into_iter()
        .chain(Characteristic::ALL.map(Characteristic::iri));
    let ends = [rdfs!("domain"), rdfs!("range")].into_iter().flat_map(|predicate| document.pairs(predicate));
    let linking = [rdfs!("subPropertyOf"), owl!("inverseOf"), owl!("equivalentProperty"), owl!("onProperty")];
    let linked = linking.into_iter().flat_map(|predicate| document.pairs(predicate)).flat_map(<[_; 2]>::from);
    let all = kinds.flat_map(|kind| document.instances(kind)).chain(ends.map(|pair| pair.0)).chain(linked);
    all.filter_map(|id| document.iri(id))
}
