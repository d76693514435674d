//! What one file says it is, and what it imports.

use std::collections::BTreeSet;
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};

use oxrdf::{NamedOrBlankNodeRef, TermRef, TripleRef};

use crate::common::iri::{owl, rdf};
use crate::read::normalize::BASE;

#[derive(Clone, Default)]
pub(in crate::read) struct Header {
    /// All that it types as `owl:Ontology`. Some tools do that to each import too.
    typed: BTreeSet<String>,
    /// The subjects of `owl:imports` and `owl:versionIRI`.
    described: BTreeSet<String>,
    pub(super) versions: BTreeSet<String>,
    pub(super) imports: BTreeSet<String>,
    /// Those of the terms that it gives a type, without their last character.
    namespaces: BTreeSet<String>,
    /// The same for the same triples in any order and syntax.
    fingerprint: u64,
}

impl Header {
    pub(in crate::read) fn see(&mut self, TripleRef { subject, predicate, object }: TripleRef<'_>) {
        let [subject_term, object_term] = [subject.into(), object]
            .map(|term| Some(term).filter(|term: &TermRef<'_>| !term.is_blank_node()));
        let hash =
            BuildHasherDefault::<DefaultHasher>::default().hash_one((subject_term, predicate, object_term));
        self.fingerprint = self.fingerprint.wrapping_add(hash);
        let TermRef::NamedNode(object) = object else { return };
        let subject = match subject {
            NamedOrBlankNodeRef::NamedNode(node) => Some(node.as_str()),
            NamedOrBlankNodeRef::BlankNode(_) => None,
        };
        match (predicate.as_str(), object.as_str()) {
            (rdf!("type"), owl!("Ontology")) => self.typed.extend(subject.map(str::to_owned)),
            (rdf!("type"), _) => {
                let namespace = subject.and_then(|term| Some(term.rsplit_once(['#', '/'])?.0));
                let new = namespace.filter(|namespace| !self.namespaces.contains(*namespace));
                self.namespaces.extend(new.map(str::to_owned));
            }
            (predicate @ (owl!("imports") | owl!("versionIRI")), iri) => {
                self.described.extend(subject.map(str::to_owned));
                let iris = if predicate == owl!("imports") { &mut self.imports } else { &mut self.versions };
                iris.insert(iri.to_owned());
            }
            _ => {}
        }
    }

    /// The IRIs of the ontologies in the file. `<>` with no base is the same in every file, so it names none.
    pub(super) fn ontologies(&self) -> impl Iterator<Item = &str> {
        let all = self.typed.difference(&self.imports).chain(&self.described);
        all.map(String::as_str).filter(|&iri| iri != BASE)
    }

    /// Its ontology IRIs and version IRIs.
    pub(super) fn names(&self) -> impl Iterator<Item = &str> {
        self.ontologies().chain(self.versions.iter().map(String::as_str))
    }

    /// The stems of its names. A vocabulary without a header, such as Dublin Core, is known by the namespace
    /// of its terms.
    pub(super) fn stems(&self) -> impl Iterator<Item = &str> {
        let is_bare = self.typed.is_empty() && self.imports.is_empty();
        self.names().chain(self.namespaces.iter().filter(move |_| is_bare).map(String::as_str)).map(stem)
    }

    /// The stems of all that it may hold. A file that was merged from several has the ontologies that it imports.
    pub(super) fn mentions(&self) -> impl Iterator<Item = &str> {
        self.typed.iter().map(|iri| stem(iri))
    }

    /// Greater for a later release, as far as the numbers in its version IRI tell.
    pub(super) fn release(&self) -> Vec<u64> {
        let digits =
            self.versions.last().into_iter().flat_map(|iri| iri.split(|c: char| !c.is_ascii_digit()));
        digits.filter_map(|number| number.parse().ok()).collect()
    }

    /// Whether the two have the same triples, as when a file is published in several syntaxes.
    pub(super) fn is_copy_of(&self, other: &Self) -> bool {
        // The fingerprint is blind to which blank node is which, so it is trusted only beside a name.
        self.fingerprint == other.fingerprint && self.stems().next().is_some()
    }

    pub(super) fn is_other_version_of(&self, other: &Self) -> bool {
        !self.versions.is_empty()
            && !other.versions.is_empty()
            && self.versions.is_disjoint(&other.versions)
            && self.ontologies().any(|iri| other.ontologies().any(|theirs| theirs == iri))
    }
}

/// An ontology's IRI without what varies between references to it.
pub(super) fn stem(iri: &str) -> &str {
    let iri = iri.strip_prefix("https:").or_else(|| iri.strip_prefix("http:")).unwrap_or(iri);
    let iri = iri.trim_end_matches(['#', '/']);
    [".owl", ".ttl", ".rdf"].iter().find_map(|extension| iri.strip_suffix(extension)).unwrap_or(iri)
}
