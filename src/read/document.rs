//! A schema in memory: an ontology or a shapes graph, indexed for walking.

use std::fmt;

use oxrdf::{BlankNode, Literal, Term, TermRef, TripleRef};

use super::canonical;
use super::dictionary::{DictionaryBuilder, TermId};
use super::imports::{self, Header, MAX_TRIPLES};
use super::input::{Digest, Input};
use super::loader::Loader;
use super::scan::{Scan, Scanner};
use super::visitor::Visitor;
use crate::common::control::{Control, Stage};
use crate::common::error::{Error, Result};
use crate::common::iri::{self, rdf, rdfs, sh};
use crate::common::note::Note;

/// Of all distinct terms.
const MAX_TEXT_BYTES: usize = 512 << 20;
const MAX_LIST_MEMBERS: usize = 1_000_000;

shards::id! {
    /// A term of a [`Document`]. IRIs come first, in the order of their text, then blank nodes, then literals.
    pub(crate) Id
}

/// The merged triples of some inputs, without repeats. Every order in it depends on the graph alone.
#[derive(Clone, Debug)]
pub(crate) struct Document {
    terms: Vec<Term>,
    /// For each term, the first input that has it as a subject, or else the first that has it at all.
    origins: Vec<usize>,
    iris: usize,
    by_subject: Vec<[Id; 3]>,
    /// Each is predicate, object, subject.
    by_predicate: Vec<[Id; 3]>,
    prefixes: Vec<(String, String)>,
    notes: Vec<Note>,
    digests: Vec<Digest>,
    /// Of the inputs as stored, where that is known.
    sizes: Vec<Option<u64>>,
    missing_imports: Vec<String>,
}

impl Document {
    /// Reads files and folders, and all that they import from one another or through a catalog.
    pub(crate) fn load(inputs: &[Input], control: &Control) -> Result<Self> {
        let meter = control.begin(Stage::Reading, None)?;
        let builder = DictionaryBuilder::new();
        let collector =
            Collector { loader: Loader::new(&builder), starts: Vec::new(), header: Header::default() };
        let mut scanner = Scanner::new(vec![collector], true, &meter);
        let mut sizes = Vec::new();
        let imports = imports::follow(inputs, &meter, &mut |input| {
            scanner.read(std::slice::from_ref(input))?;
            sizes.push(input.stored_bytes());
            Ok(std::mem::take(&mut scanner.visitors[0].header))
        });
        // The search passes over files that it cannot read, and a cancellation makes every file one of those.
        control.check()?;
        let imports = imports?;
        let Scan { mut visitors, digests, prefixes, notes } = scanner.finish();
        let Collector { loader: Loader { triples, .. }, starts, .. } = visitors.swap_remove(0);
        let (dictionary, renumber) = builder.finish();
        let mut triples: Vec<[usize; 3]> =
            triples.into_iter().map(|triple| triple.map(|id| renumber(id).index())).collect();
        let origins = origins(&triples, &starts, dictionary.len());
        triples.sort_unstable();
        triples.dedup();
        let terms: Vec<TermRef<'_>> =
            (0..dictionary.len()).map(|index| dictionary.term(TermId::from(index))).collect();
        let order = canonical::order(&terms, &triples);
        control.check()?;
        let mut ids = vec![Id(0); order.len()];
        for (id, &index) in (0..).zip(&order) {
            ids[index] = Id(id);
        }
        let terms: Vec<Term> = (order.iter().enumerate())
            .map(|(id, &index)| match terms[index] {
                TermRef::BlankNode(_) => BlankNode::new_unchecked(format!("n{id}")).into(),
                term => term.into_owned(),
            })
            .collect();
        let mut by_subject: Vec<[Id; 3]> = triples.into_iter().map(|triple| triple.map(|i| ids[i])).collect();
        let mut by_predicate: Vec<[Id; 3]> = by_subject.iter().map(|&[s, p, o]| [p, o, s]).collect();
        by_subject.sort_unstable();
        by_predicate.sort_unstable();
        Ok(Self {
            origins: order.iter().map(|&index| origins[index]).collect(),
            iris: terms.partition_point(Term::is_named_node),
            terms,
            by_subject,
            by_predicate,
            prefixes,
            notes: [notes, imports.notes].concat(),
            digests,
            sizes,
            missing_imports: imports.missing,
        })
    }

    /// Takes some triples out. Their terms stay.
    pub(crate) fn remove(&mut self, is_removed: impl Fn([Id; 3]) -> bool) {
        self.by_subject.retain(|&triple| !is_removed(triple));
        self.by_predicate.retain(|&[p, o, s]| !is_removed([s, p, o]));
    }

    /// The number of terms.
    pub(crate) fn len(&self) -> usize {
        self.terms.len()
    }

    /// Every term, in order.
    pub(crate) fn ids(&self) -> impl Iterator<Item = Id> + use<> {
        (0..self.terms.len() as u32).map(Id)
    }

    pub(crate) fn term(&self, id: Id) -> &Term {
        &self.terms[id.index()]
    }

    pub(crate) fn iri(&self, id: Id) -> Option<&str> {
        as_iri(self.term(id))
    }

    pub(crate) fn literal(&self, id: Id) -> Option<&Literal> {
        match self.term(id) {
            Term::Literal(literal) => Some(literal),
            _ => None,
        }
    }

    pub(crate) fn find(&self, iri: &str) -> Option<Id> {
        let found = self.terms[..self.iris].binary_search_by(|term| as_iri(term).cmp(&Some(iri)));
        found.ok().map(|index| Id(index as u32))
    }

    /// Sorted by subject, predicate and object.
    pub(crate) fn triples(&self) -> &[[Id; 3]] {
        &self.by_subject
    }

    /// The predicates and objects of a subject.
    pub(crate) fn about(&self, subject: Id) -> impl Iterator<Item = (Id, Id)> + use<'_> {
        starting(&self.by_subject, Some([subject])).iter().map(|&[_, p, o]| (p, o))
    }

    pub(crate) fn objects(&self, subject: Id, predicate: &str) -> impl Iterator<Item = Id> + use<'_> {
        starting(&self.by_subject, self.find(predicate).map(|p| [subject, p])).iter().map(|triple| triple[2])
    }

    /// The first of [`Self::objects`].
    pub(crate) fn object(&self, subject: Id, predicate: &str) -> Option<Id> {
        self.objects(subject, predicate).next()
    }

    pub(crate) fn subjects(&self, predicate: &str, object: Id) -> impl Iterator<Item = Id> + use<'_> {
        starting(&self.by_predicate, self.find(predicate).map(|p| [p, object])).iter().map(|triple| triple[2])
    }

    /// The subjects and objects of a predicate, sorted by object.
    pub(crate) fn pairs(&self, predicate: &str) -> impl Iterator<Item = (Id, Id)> + use<'_> {
        starting(&self.by_predicate, self.find(predicate).map(|p| [p])).iter().map(|&[_, o, s]| (s, o))
    }

    /// The subjects that are stated to have this `rdf:type`.
    pub(crate) fn instances(&self, class: &str) -> impl Iterator<Item = Id> + use<'_> {
        self.find(class).into_iter().flat_map(|class| self.subjects(rdf!("type"), class))
    }

    /// The members of an RDF list. It is an error if the list is cyclic, forked or unfinished.
    pub(crate) fn list(&self, head: Id) -> Result<Vec<Id>> {
        let broken = |fault: &str| self.error(head, format!("the list {} {fault}", self.place(head)));
        let (first, rest, nil) = (self.find(rdf!("first")), self.find(rdf!("rest")), self.find(rdf!("nil")));
        let mut members = Vec::new();
        // Brent's method: a cycle comes back to the cell that was marked at the last power of two.
        let (mut cell, mut marked) = (head, head);
        while Some(cell) != nil {
            let values = |predicate: Option<Id>| starting(&self.by_subject, predicate.map(|p| [cell, p]));
            match (values(first), values(rest)) {
                ([member], [next]) => {
                    members.push(member[2]);
                    cell = next[2];
                }
                ([], []) if cell == head => {
                    return Err(self.error(head, format!("expected a list {}", self.place(head))));
                }
                ([], _) | (_, []) => return Err(broken("lacks an rdf:first or an rdf:rest")),
                _ => return Err(broken("has a cell with more than one rdf:first or rdf:rest")),
            }
            if cell == marked {
                return Err(broken("is cyclic"));
            }
            if members.len() > MAX_LIST_MEMBERS {
                return Err(broken(&format!("is past the limit of {MAX_LIST_MEMBERS} members")));
            }
            if members.len().is_power_of_two() {
                marked = cell;
            }
        }
        Ok(members)
    }

    /// Where a term is used, in words.
    fn place(&self, id: Id) -> String {
        let rest = self.find(rdf!("rest"));
        let mut predicates = std::iter::successors(self.by_predicate.first(), |[predicate, ..]| {
            self.by_predicate.get(self.by_predicate.partition_point(|triple| triple[0] <= *predicate))
        });
        let usage = predicates.find_map(|&[p, ..]| {
            starting(&self.by_predicate, Some([p, id])).first().filter(|_| Some(p) != rest)
        });
        match usage {
            Some(&[p, _, s]) => format!("in the {} of {}", self.show(p), self.show(s)),
            None => format!("at {}", self.show(id)),
        }
    }

    /// A term for a message. A blank node shows the start of what it holds, as Turtle would.
    pub(crate) fn show(&self, id: Id) -> String {
        self.show_within(id, &mut 16)
    }

    /// `room` is the number of terms that may still be shown.
    fn show_within(&self, id: Id, room: &mut usize) -> String {
        *room = room.saturating_sub(1);
        match self.term(id) {
            Term::NamedNode(node) => iri::show(node.as_str()),
            Term::Literal(literal) => match (literal.value(), literal.datatype(), literal.language()) {
                (value, datatype, None) if datatype != oxrdf::vocab::xsd::STRING => {
                    format!("{}^^{}", Literal::new_simple_literal(value), iri::show(datatype.as_str()))
                }
                _ => literal.to_string(),
            },
            Term::BlankNode(_) if self.object(id, rdf!("first")).is_some() => {
                let cells = std::iter::successors(Some(id), |&cell| self.object(cell, rdf!("rest")));
                let members = cells.map_while(|cell| self.object(cell, rdf!("first")));
                format!("( {} )", self.show_each(members.map(|member| (None, member)), room).join(" "))
            }
            _ => {
                let asides = [rdf!("type"), rdfs!("comment"), sh!("description"), sh!("message")];
                let tells = |predicate| !self.iri(predicate).is_some_and(|iri| asides.contains(&iri));
                let is_described = self.about(id).any(|(predicate, _)| tells(predicate));
                let pairs = self.about(id).filter(|&(predicate, _)| !is_described || tells(predicate));
                format!("[ {} ]", self.show_each(pairs.map(|(p, o)| (Some(p), o)), room).join(" ; "))
            }
        }
    }

    fn show_each(&self, parts: impl Iterator<Item = (Option<Id>, Id)>, room: &mut usize) -> Vec<String> {
        let mut shown = Vec::new();
        for (predicate, object) in parts {
            if *room == 0 {
                shown.push("...".to_owned());
                break;
            }
            let predicate = predicate.map_or(String::new(), |predicate| self.show(predicate) + " ");
            shown.push(predicate + &self.show_within(object, room));
        }
        shown
    }

    /// The name of the input that describes a term.
    pub(crate) fn file(&self, id: Id) -> &str {
        &self.digests[self.origins[id.index()]].name
    }

    /// An error in the input that describes `id`.
    pub(crate) fn error(&self, id: Id, cause: impl fmt::Display) -> Error {
        Error::input(self.file(id), cause)
    }

    /// Prefixes and their namespaces, sorted. They depend on the syntax, so they must not shape a graph.
    pub(crate) fn prefixes(&self) -> &[(String, String)] {
        &self.prefixes
    }

    /// Triples that were skipped, and imports that were not supplied.
    pub(crate) fn notes(&self) -> &[Note] {
        &self.notes
    }

    /// Of every file that was read: first those that were named, and then those that were found.
    pub(crate) fn digests(&self) -> &[Digest] {
        &self.digests
    }

    /// False if its size shows that `input` is none of the files that were read.
    pub(crate) fn may_include(&self, input: &Input) -> bool {
        input
            .stored_bytes()
            .is_none_or(|bytes| self.sizes.iter().any(|size| size.is_none_or(|size| size == bytes)))
    }

    /// The IRIs that are imported and were not found.
    pub(crate) fn missing_imports(&self) -> &[String] {
        &self.missing_imports
    }
}

fn as_iri(term: &Term) -> Option<&str> {
    match term {
        Term::NamedNode(node) => Some(node.as_str()),
        _ => None,
    }
}

/// The rows of a sorted index that start with `key`.
fn starting<const N: usize>(index: &[[Id; 3]], key: Option<[Id; N]>) -> &[[Id; 3]] {
    let Some(key) = key else { return &[] };
    let rest = &index[index.partition_point(|row| row[..N] < key[..])..];
    &rest[..rest.partition_point(|row| row[..N] == key)]
}

/// See [`Document::origins`]. `starts` has the index of each input's first triple.
fn origins(triples: &[[usize; 3]], starts: &[usize], terms: usize) -> Vec<usize> {
    let mut origins = vec![0; terms];
    for places in [1..3, 0..1] {
        for (index, triple) in triples.iter().enumerate().rev() {
            let file = starts.partition_point(|&start| start <= index) - 1;
            triple[places.clone()].iter().for_each(|&term| origins[term] = file);
        }
    }
    origins
}

/// Loads triples up to a schema's limits.
struct Collector<'a> {
    loader: Loader<'a>,
    starts: Vec<usize>,
    /// Of the input that is being read.
    header: Header,
}

impl Visitor for Collector<'_> {
    fn start(&mut self, _file: usize) {
        self.starts.push(self.loader.len());
    }

    fn visit(&mut self, triple: TripleRef<'_>) -> Result<(), String> {
        self.loader.visit(triple)?;
        self.header.see(triple);
        self.check_limits()
    }

    fn flush(&mut self) -> Result<(), String> {
        self.loader.flush()?;
        self.check_limits()
    }
}

impl Collector<'_> {
    fn check_limits(&self) -> Result<(), String> {
        if self.loader.len() > MAX_TRIPLES {
            return Err(format!("the schema is past the limit of {MAX_TRIPLES} triples"));
        }
        if self.loader.new_bytes > MAX_TEXT_BYTES {
            return Err(format!("the schema's terms are past the limit of {} MiB", MAX_TEXT_BYTES >> 20));
        }
        Ok(())
    }
}
