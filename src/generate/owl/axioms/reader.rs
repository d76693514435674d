//! The state shared by the readers of properties, classes and individuals.

use std::cell::RefCell;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Atom, Axioms, Concept, Concepts, DataRange, Facts, Name, Property, Sort};
use crate::common::error::Result;
use crate::common::iri::{owl, rdf, rdfs, xsd};
use crate::generate::values::Space;
use crate::read::{Document, Id};
use crate::{Note, NoteKind};

/// How deep class expressions and data ranges may nest.
const MAX_NESTING: usize = 256;

/// The triple that states an axiom or a fact.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Statement {
    pub(crate) triple: [Id; 3],
    /// Whether it is about individuals.
    pub(crate) is_fact: bool,
}

/// Which statements to read. Declarations always are.
pub(crate) enum Selection {
    All,
    Only(FxHashSet<[Id; 3]>),
}

pub(super) struct Reader<'a> {
    pub(super) doc: &'a Document,
    selection: Selection,
    selected: RefCell<Vec<[Id; 3]>>,
    pub(super) axioms: Axioms,
    pub(super) properties: FxHashMap<Id, Property>,
    pub(super) classes: FxHashMap<Id, Concept>,
    pub(super) individuals: FxHashMap<Id, Atom>,
    pub(super) ranges: FxHashMap<Id, DataRange>,
    /// The expressions being read, outermost first.
    open: Vec<Id>,
}

impl Axioms {
    pub(crate) fn read(doc: &Document, selection: Selection) -> Result<Self> {
        let axioms = Self {
            concepts: Concepts::new(),
            names: Vec::new(),
            properties: Vec::new(),
            spaces: vec![Space::any(), Space::any().not()],
            single_values: FxHashMap::default(),
            label: Property(0),
            subclasses: Vec::new(),
            disjoint_classes: Vec::new(),
            domains: Vec::new(),
            subroles: Vec::new(),
            chains: Vec::new(),
            disjoint_roles: Vec::new(),
            functional: Vec::new(),
            reflexive: Vec::new(),
            irreflexive: Vec::new(),
            keys: Vec::new(),
            universal: Vec::new(),
            opaque_rules: Vec::new(),
            statements: Vec::new(),
            facts: Facts::default(),
            notes: doc.notes().to_vec(),
        };
        let (properties, classes, individuals, ranges, selected, open) = Default::default();
        let mut reader =
            Reader { doc, selection, selected, axioms, properties, classes, individuals, ranges, open };
        reader.declare_properties()?;
        reader.read_classes()?;
        reader.read_property_axioms()?;
        reader.file_statements(false);
        reader.read_individuals()?;
        reader.file_statements(true);
        reader.read_rules()?;
        reader.file_statements(false);
        Ok(reader.axioms)
    }
}

/// Whether an IRI belongs to RDF, RDFS, OWL, XML Schema or SWRL, whose terms are never generated.
pub(super) fn is_built_in(iri: &str) -> bool {
    [rdf!(""), rdfs!(""), owl!(""), xsd!(""), "http://www.w3.org/2003/11/swrl"]
        .iter()
        .any(|ours| iri.starts_with(ours))
}

impl Reader<'_> {
    /// Whether to read the axiom or fact that a triple states.
    pub(super) fn selects(&self, triple: [Id; 3]) -> bool {
        let is_selected = !matches!(&self.selection, Selection::Only(triples) if !triples.contains(&triple));
        self.selected.borrow_mut().extend(is_selected.then_some(triple));
        is_selected
    }

    fn file_statements(&mut self, is_fact: bool) {
        let triples = self.selected.take();
        self.axioms.statements.extend(triples.into_iter().map(|triple| Statement { triple, is_fact }));
    }

    /// The subjects and objects of the selected triples with a predicate, where `is_statement` holds of them.
    pub(super) fn stated_pairs(
        &self,
        predicate: &str,
        is_statement: impl Fn(Id, Id) -> bool,
    ) -> Vec<(Id, Id)> {
        let Some(id) = self.doc.find(predicate) else { return Vec::new() };
        self.doc.pairs(predicate).filter(|&(s, o)| is_statement(s, o) && self.selects([s, id, o])).collect()
    }

    pub(super) fn pairs(&self, predicate: &str) -> Vec<(Id, Id)> {
        self.stated_pairs(predicate, |_, _| true)
    }

    /// The subjects of the selected triples that give this type.
    pub(super) fn instances(&self, class: &str) -> Vec<Id> {
        let Some((verb, class_id)) = self.doc.find(rdf!("type")).zip(self.doc.find(class)) else {
            return Vec::new();
        };
        self.doc.instances(class).filter(|&id| self.selects([id, verb, class_id])).collect()
    }

    pub(super) fn is_a(&self, id: Id, class: &str) -> bool {
        self.doc.objects(id, rdf!("type")).any(|class_id| self.doc.iri(class_id) == Some(class))
    }

    pub(super) fn new_atom(&mut self, id: Id, sort: Sort) -> Atom {
        let text = self.doc.iri(id).map_or_else(|| self.doc.show(id), str::to_owned);
        self.axioms.names.push(Name { text, sort });
        self.axioms.concepts.new_atom()
    }

    pub(super) fn individual(&mut self, id: Id) -> Atom {
        if let Some(&atom) = self.individuals.get(&id) {
            return atom;
        }
        let atom = self
            .new_atom(id, if self.doc.iri(id).is_some() { Sort::Individual } else { Sort::BlankIndividual });
        self.individuals.insert(id, atom);
        atom
    }

    pub(super) fn not_enforced(&mut self, id: Id, reason: &str) {
        self.axioms.notes.push(Note::new(NoteKind::NotEnforced, self.doc.show(id), reason));
    }

    pub(super) fn is_reading(&self, id: Id) -> bool {
        self.open.contains(&id)
    }

    /// Reads the parts of the expression `id`, refusing one that contains itself or nests too deep.
    pub(super) fn inside<T>(&mut self, id: Id, read: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        if self.is_reading(id) {
            return Err(self.doc.error(id, "this expression contains itself"));
        }
        if self.open.len() >= MAX_NESTING {
            return Err(self
                .doc
                .error(self.open[0], format!("expressions nest past the limit of {MAX_NESTING} levels")));
        }
        self.open.push(id);
        let result = read(self);
        self.open.pop();
        result
    }

    /// The members of each group, such as each `owl:AllDisjointClasses`.
    pub(super) fn groups(&self, class: &str) -> Result<Vec<Vec<Id>>> {
        let doc = self.doc;
        let lists =
            |group| doc.objects(group, owl!("members")).chain(doc.objects(group, owl!("distinctMembers")));
        self.instances(class).into_iter().flat_map(lists).map(|list| doc.list(list)).collect()
    }
}
