//! Sorts a dataset's triples into types, literal values and edges, which is the form that all measuring
//! starts from.

use super::{ClassId, Coherence, Edge, Figures, PredicateId, Resource, Topology};
use crate::common::iri::{owl, rdf};
use crate::common::note::{Note, NoteKind};
use crate::read::{Dataset, TermId};

/// Resources, classes and predicates are each numbered from 0, in the order of their terms.
pub(crate) struct IndexedGraph {
    /// By resource.
    pub(crate) terms: Vec<TermId>,
    pub(crate) classes: Vec<TermId>,
    pub(crate) predicates: Vec<TermId>,
    /// Sorted.
    pub(crate) types: Vec<(Resource, ClassId)>,
    /// Sorted.
    pub(crate) values: Vec<(Resource, PredicateId, TermId)>,
    pub(crate) topology: Topology,
    /// For each link, the triangles of which it is a side.
    pub(crate) triangles: Vec<u32>,
    pub(crate) in_degrees: Vec<u32>,
    pub(crate) out_degrees: Vec<u32>,
    pub(crate) figures: Figures,
    imports: usize,
}

/// Numbers the marked terms in order.
struct Numbering {
    terms: Vec<TermId>,
    numbers: Vec<u32>,
}

impl Numbering {
    fn new(marks: &[u8], mark: u8) -> Self {
        let terms: Vec<TermId> =
            (0..marks.len()).filter(|&term| marks[term] & mark != 0).map(TermId::from).collect();
        let mut numbers = vec![0; terms.last().map_or(0, |last| last.index() + 1)];
        terms.iter().zip(0..).for_each(|(term, number)| numbers[term.index()] = number);
        Self { terms, numbers }
    }

    fn of(&self, term: TermId) -> u32 {
        self.numbers[term.index()]
    }
}

impl IndexedGraph {
    pub(crate) fn new(dataset: &Dataset) -> Self {
        Self::with_constants(dataset, &[])
    }

    /// The IRIs that are objects of `predicates` count as values, as literals do.
    pub(crate) fn with_constants(dataset: &Dataset, predicates: &[TermId]) -> Self {
        let is_value = |predicate, object| {
            dataset.is_literal(object) || predicates.contains(&predicate) && dataset.is_iri(object)
        };
        const RESOURCE: u8 = 1;
        const CLASS: u8 = 2;
        const PREDICATE: u8 = 4;
        let is_a = dataset.find(rdf!("type"));
        // An import is an instruction to a loader. In a synthetic graph it would name something to fetch.
        let imports = dataset.find(owl!("imports"));
        let mut marks = vec![0; dataset.len()];
        let (mut type_count, mut value_count, mut edge_count) = (0, 0, 0);
        for &[subject, predicate, object] in
            dataset.triples().iter().filter(|triple| Some(triple[1]) != imports)
        {
            marks[subject.index()] |= RESOURCE;
            if Some(predicate) == is_a {
                marks[object.index()] |= CLASS;
                type_count += 1;
            } else {
                marks[predicate.index()] |= PREDICATE;
                if is_value(predicate, object) {
                    value_count += 1;
                } else {
                    marks[object.index()] |= RESOURCE;
                    edge_count += 1;
                }
            }
        }
        let [resources, classes, predicates] =
            [RESOURCE, CLASS, PREDICATE].map(|mark| Numbering::new(&marks, mark));

        let (mut types, mut values, mut edges) =
            (Vec::with_capacity(type_count), Vec::with_capacity(value_count), Vec::with_capacity(edge_count));
        let mut coherence = Coherence::new(classes.terms.len());
        let (mut own_classes, mut own_predicates) = (Vec::new(), Vec::new());
        for triples in dataset.triples().chunk_by(|a, b| a[0] == b[0]) {
            own_classes.clear();
            own_predicates.clear();
            for &[subject, predicate, object] in triples.iter().filter(|triple| Some(triple[1]) != imports) {
                let subject = Resource(resources.of(subject));
                if Some(predicate) == is_a {
                    let class = ClassId(classes.of(object));
                    own_classes.push(class);
                    types.push((subject, class));
                    continue;
                }
                let is_value = is_value(predicate, object);
                let predicate = PredicateId(predicates.of(predicate));
                own_predicates.push(predicate);
                if is_value {
                    values.push((subject, predicate, object));
                } else {
                    edges.push(Edge { subject, predicate, object: Resource(resources.of(object)) });
                }
            }
            own_predicates.dedup();
            coherence.add(&own_classes, &own_predicates);
        }

        let count = resources.terms.len();
        let (mut in_degrees, mut out_degrees) = (vec![0; count], vec![0; count]);
        for edge in &edges {
            out_degrees[edge.subject] += 1;
            in_degrees[edge.object] += 1;
        }
        let mut figures = Figures {
            triples: (types.len() + values.len() + edges.len()) as u64,
            structuredness: coherence.structuredness(),
            ..Figures::of_degrees(&in_degrees, &out_degrees)
        };
        let topology = Topology::new(count, edges);
        let mut triangles = vec![0; topology.links().len()];
        topology.triangles(|_, sides| {
            let choices = sides
                .map(|side| topology.edges_of(side).len() as u64)
                .into_iter()
                .fold(1, u64::saturating_mul);
            figures.node_triangles += 1;
            figures.edge_triangles = figures.edge_triangles.saturating_add(choices);
            sides.into_iter().for_each(|side| triangles[side] += 1);
        });
        let (classes, predicates) = (classes.terms, predicates.terms);
        let imports = dataset.triples().len() - figures.triples as usize;
        Self {
            terms: resources.terms,
            classes,
            predicates,
            types,
            values,
            topology,
            triangles,
            in_degrees,
            out_degrees,
            figures,
            imports,
        }
    }

    /// Says that the `owl:imports` of a graph are left out, if it has any.
    pub(crate) fn imports_note(&self, graph: &str) -> Option<Note> {
        let subject = format!("every owl:imports in {graph} ({} in all)", self.imports);
        (self.imports > 0).then(|| Note::new(NoteKind::LeftOut, subject, "it tells a loader what to fetch"))
    }

    pub(crate) fn resources(&self) -> impl ExactSizeIterator<Item = Resource> + use<> {
        (0..self.in_degrees.len()).map(Resource::from)
    }
}
