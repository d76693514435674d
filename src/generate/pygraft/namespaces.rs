//! `namespaces_info.json`, and the prefixed names that the other metadata files use.

use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};

use crate::common::iri::{STANDARD_PREFIXES, owl};
use crate::read::Document;

/// The namespace of PyGraft's synthetic schemas and their entities.
pub(super) const SYNTHETIC: &str = "http://pygraf.t/";
/// How the files spell the prefix of `:name`.
const EMPTY: &str = "_empty_prefix";
/// What PyGraft writes when a namespace has no prefix.
pub(super) const MISSING: &str = "_missing:";

/// PyGraft knows these without a declaration, beside the standard ones.
const KNOWN: [(&str, &str); 24] = [
    ("brick", "https://brickschema.org/schema/Brick#"),
    ("csvw", "http://www.w3.org/ns/csvw#"),
    ("dc", "http://purl.org/dc/elements/1.1/"),
    ("dcam", "http://purl.org/dc/dcam/"),
    ("dcat", "http://www.w3.org/ns/dcat#"),
    ("dcmitype", "http://purl.org/dc/dcmitype/"),
    ("dcterms", "http://purl.org/dc/terms/"),
    ("doap", "http://usefulinc.com/ns/doap#"),
    ("foaf", "http://xmlns.com/foaf/0.1/"),
    ("geo", "http://www.opengis.net/ont/geosparql#"),
    ("odrl", "http://www.w3.org/ns/odrl/2/"),
    ("org", "http://www.w3.org/ns/org#"),
    ("prof", "http://www.w3.org/ns/dx/prof/"),
    ("prov", "http://www.w3.org/ns/prov#"),
    ("qb", "http://purl.org/linked-data/cube#"),
    ("schema", "https://schema.org/"),
    ("skos", "http://www.w3.org/2004/02/skos/core#"),
    ("sosa", "http://www.w3.org/ns/sosa/"),
    ("ssn", "http://www.w3.org/ns/ssn/"),
    ("time", "http://www.w3.org/2006/time#"),
    ("vann", "http://purl.org/vocab/vann/"),
    ("void", "http://rdfs.org/ns/void#"),
    ("wgs", "https://www.w3.org/2003/01/geo/wgs84_pos#"),
    ("xml", "http://www.w3.org/XML/1998/namespace"),
];

#[derive(Serialize, Deserialize)]
pub(super) struct Namespaces {
    pub ontology: OwnNamespace,
    #[serde(default)]
    prefixes: BTreeMap<String, String>,
    #[serde(default)]
    no_prefixes: BTreeSet<String>,
    /// From namespace to prefix.
    #[serde(skip)]
    names: BTreeMap<String, String>,
}

/// The ontology's own namespace, in which entities are named too.
#[derive(Serialize, Deserialize)]
pub(super) struct OwnNamespace {
    prefix: Option<String>,
    pub namespace: String,
}

impl Namespaces {
    pub fn synthetic() -> Self {
        let ontology = OwnNamespace { prefix: None, namespace: SYNTHETIC.to_owned() };
        Self { ontology, prefixes: BTreeMap::new(), no_prefixes: BTreeSet::new(), names: BTreeMap::new() }
    }

    /// The namespaces of an ontology, with a prefix for each of the IRIs that will be `named`.
    pub fn of(document: &Document, named: &BTreeSet<&str>) -> Self {
        let mut all = Self::synthetic();
        let declared =
            document.prefixes().iter().map(|(prefix, namespace)| (prefix.as_str(), namespace.as_str()));
        for (prefix, namespace) in STANDARD_PREFIXES.into_iter().chain(KNOWN).chain(declared) {
            // Code on both sides counts on the names `owl:Thing` and `owl:Symmetric`.
            if all.names.get(namespace).is_none_or(|prefix| prefix != "owl") {
                all.bind(if prefix.is_empty() { EMPTY } else { prefix }, namespace);
            }
        }
        // The other files are imports, with names of their own.
        let is_own = |id| document.digests().first().is_some_and(|first| first.name == document.file(id));
        let stated = |property| {
            let predicate = format!("http://purl.org/vocab/vann/{property}");
            let (_, value) = document.pairs(&predicate).find(|&(ontology, _)| is_own(ontology))?;
            document.iri(value).or_else(|| Some(document.literal(value)?.value()))
        };
        let header =
            document.instances(owl!("Ontology")).filter(|&id| is_own(id)).find_map(|id| document.iri(id));
        let prefix = stated("preferredNamespacePrefix");
        let namespace = stated("preferredNamespaceUri")
            .filter(|namespace| crate::common::iri::is_valid(namespace))
            .or(header.filter(|header| prefix.is_some() || all.names.contains_key(*header)))
            .or_else(|| commonest_namespace(named))
            .unwrap_or(SYNTHETIC);
        let needed = named.iter().map(|iri| split(iri).0).chain(prefix.is_none().then_some(namespace));
        for needed in needed {
            if !all.names.contains_key(needed) {
                all.bind(prefix.filter(|_| needed == namespace).unwrap_or("ns"), needed);
            }
        }
        let prefix = prefix.map(str::to_owned).or_else(|| all.names.get(namespace).cloned());
        all.ontology = OwnNamespace { prefix, namespace: namespace.to_owned() };
        let used = document.ids().filter_map(|id| document.iri(id));
        let used = used.map(|iri| iri.rfind('#').or(iri.rfind('/')).map_or(iri, |end| &iri[..=end]));
        all.no_prefixes =
            used.filter(|namespace| !all.names.contains_key(*namespace)).map(str::to_owned).collect();
        all
    }

    /// Gives a namespace a new prefix, numbered if it is taken.
    fn bind(&mut self, prefix: &str, namespace: &str) {
        if let Some(former) = self.names.remove(namespace) {
            self.prefixes.remove(&former);
        }
        let numbered = (1..).map(|number| format!("{prefix}{number}"));
        let free =
            [prefix.to_owned()].into_iter().chain(numbered).find(|name| !self.prefixes.contains_key(name));
        let prefix = free.unwrap_or_default();
        self.prefixes.insert(prefix.clone(), namespace.to_owned());
        self.names.insert(namespace.to_owned(), prefix);
    }

    /// The prefixed name of one of the IRIs that were to be named.
    pub fn name(&self, iri: &str) -> String {
        let (namespace, local) = split(iri);
        let prefix = self.names.get(namespace).filter(|prefix| *prefix != EMPTY);
        format!("{}:{local}", prefix.map_or("", String::as_str))
    }

    /// The IRI of a name. One with no known prefix is in the ontology's own namespace.
    pub fn iri(&self, name: &str) -> String {
        let expanded = name.split_once(':').and_then(|(prefix, local)| {
            let standard = STANDARD_PREFIXES.iter().find(|known| known.0 == prefix).map(|known| known.1);
            let own =
                (self.ontology.prefix.as_deref() == Some(prefix)).then_some(self.ontology.namespace.as_str());
            let declared = self.prefixes.get(if prefix.is_empty() { EMPTY } else { prefix });
            Some(format!("{}{local}", declared.map(String::as_str).or(own).or(standard)?))
        });
        expanded.unwrap_or_else(|| format!("{}{name}", self.ontology.namespace))
    }

    /// The local name of an IRI for which PyGraft has no prefix.
    pub fn unprefixed<'a>(&self, iri: &'a str) -> Option<&'a str> {
        let (namespace, local) = split(iri);
        let is_known =
            self.prefixes.values().chain([&self.ontology.namespace]).any(|known| known == namespace);
        if local.is_empty() { Some(iri) } else { (!is_known).then_some(local) }
    }

    pub fn prefixes(&self) -> impl Iterator<Item = (&str, &str)> {
        self.prefixes
            .iter()
            .map(|(prefix, iri)| (if prefix == EMPTY { "" } else { prefix.as_str() }, iri.as_str()))
    }
}

/// The namespace and the local name, which is the longest ending that starts and goes on like an XML name.
fn split(iri: &str) -> (&str, &str) {
    let tail = iri.trim_end_matches(|c: char| c.is_alphanumeric() || "-._%()\u{b7}".contains(c)).len();
    let local = iri[tail..].trim_start_matches(|c: char| !c.is_alphanumeric() && c != '_');
    iri.split_at(iri.len() - local.len())
}

fn commonest_namespace<'a>(iris: &BTreeSet<&'a str>) -> Option<&'a str> {
    let mut counts = BTreeMap::new();
    for iri in iris.iter().filter(|iri| !is_reserved(iri)) {
        *counts.entry(split(iri).0).or_insert(0) += 1;
    }
    counts.into_iter().max_by_key(|&(_, count)| count).map(|(namespace, _)| namespace)
}

/// Whether an IRI belongs to RDF, RDFS, OWL or XML Schema.
pub(super) fn is_reserved(iri: &str) -> bool {
    STANDARD_PREFIXES.iter().any(|&(prefix, namespace)| prefix != "sh" && iri.starts_with(namespace))
}
