//! One numbering for the terms of the graph and of the ontology.

use oxrdf::{LiteralRef, TermRef};

use crate::common::error::{Error, Result};
use crate::read::{Dataset, Document, Id, TermId};

shards::id! {
    /// The graph's terms keep their numbers, and those that only the ontology has follow.
    pub(super) Node
}

impl From<TermId> for Node {
    fn from(id: TermId) -> Self {
        Self(id.index() as u32)
    }
}

pub(super) type Triple = [Node; 3];

pub(super) struct Terms<'a> {
    pub(super) document: &'a Document,
    pub(super) dataset: &'a Dataset,
    /// By [`Id`].
    nodes: Vec<Node>,
    ids: Vec<Id>,
    /// The ontology's triples, sorted.
    stated: Vec<Triple>,
}

impl<'a> Terms<'a> {
    pub(super) fn new(document: &'a Document, dataset: &'a Dataset) -> Result<Self> {
        if u32::try_from(dataset.len() + document.len()).is_err() {
            return Err(Error::option("the graph and the ontology are past the limit of 4 billion terms"));
        }
        let node = |id: Id| {
            let shared = Some(document.term(id)).filter(|term| !term.is_blank_node());
            let shared = shared.and_then(|term| dataset.find_term(term.as_ref()));
            shared.map_or(Node((dataset.len() + id.index()) as u32), Node::from)
        };
        let nodes: Vec<Node> = document.ids().map(node).collect();
        let mut stated: Vec<Triple> =
            document.triples().iter().map(|ids| ids.map(|id| nodes[id.index()])).collect();
        stated.sort_unstable();
        Ok(Self { document, dataset, nodes, ids: document.ids().collect(), stated })
    }

    pub(super) fn len(&self) -> usize {
        self.dataset.len() + self.ids.len()
    }

    pub(super) fn node(&self, id: Id) -> Node {
        self.nodes[id.index()]
    }

    pub(super) fn find(&self, iri: &str) -> Option<Node> {
        self.dataset.find(iri).map(Node::from).or_else(|| Some(self.node(self.document.find(iri)?)))
    }

    pub(super) fn ontology_only(&self, node: Node) -> Option<Id> {
        Some(self.ids[node.index().checked_sub(self.dataset.len())?])
    }

    pub(super) fn term(&self, node: Node) -> TermRef<'a> {
        match self.ontology_only(node) {
            Some(id) => self.document.term(id).as_ref(),
            None => self.dataset.term(TermId::from(node.index())),
        }
    }

    pub(super) fn iri(&self, node: Node) -> Option<&'a str> {
        match self.term(node) {
            TermRef::NamedNode(named) => Some(named.as_str()),
            _ => None,
        }
    }

    pub(super) fn literal(&self, node: Node) -> Option<LiteralRef<'a>> {
        match self.term(node) {
            TermRef::Literal(literal) => Some(literal),
            _ => None,
        }
    }

    /// All literals, in order.
    pub(super) fn literals(&self) -> impl Iterator<Item = (Node, LiteralRef<'a>)> {
        let own = (self.dataset.len()..self.len()).map(Node::from).map(|node| (node, self.term(node)));
        let all = self.dataset.literals().map(|(id, term)| (Node::from(id), term)).chain(own);
        all.filter_map(|(node, term)| match term {
            TermRef::Literal(literal) => Some((node, literal)),
            _ => None,
        })
    }

    #[inline]
    pub(super) fn is_literal(&self, node: Node) -> bool {
        match self.ontology_only(node) {
            Some(id) => self.document.literal(id).is_some(),
            None => self.dataset.is_literal(TermId::from(node.index())),
        }
    }

    pub(super) fn is_iri(&self, node: Node) -> bool {
        match self.ontology_only(node) {
            Some(id) => self.document.iri(id).is_some(),
            None => self.dataset.is_iri(TermId::from(node.index())),
        }
    }

    /// The objects that the graph or the ontology states for a subject and a predicate.
    pub(super) fn objects(&self, subject: Node, predicate: Node) -> impl Iterator<Item = Node> + use<'a, '_> {
        fn objects<T: Copy + Into<Node>>(triples: &[[T; 3]], key: [Node; 2]) -> impl Iterator<Item = Node> {
            let start = |triple: &[T; 3]| [triple[0].into(), triple[1].into()];
            let rest = &triples[triples.partition_point(|triple| start(triple) < key)..];
            rest.iter().take_while(move |triple| start(triple) == key).map(|triple| triple[2].into())
        }
        objects(self.dataset.triples(), [subject, predicate])
            .chain(objects(&self.stated, [subject, predicate]))
    }

    /// Whether the files that are checked are the ontology's own.
    pub(super) fn graph_is_ontology(&self) -> bool {
        let files = self.document.digests();
        self.dataset.digests().iter().all(|part| files.iter().any(|file| file.sha256 == part.sha256))
    }

    pub(super) fn is_in_graph(&self, triple: Triple) -> bool {
        self.dataset.triples().binary_search_by_key(&triple, |ids| ids.map(Node::from)).is_ok()
    }

    pub(super) fn is_in_ontology(&self, triple: Triple) -> bool {
        self.stated.binary_search(&triple).is_ok()
    }

    pub(super) fn is_stated(&self, triple: Triple) -> bool {
        self.is_in_graph(triple) || self.is_in_ontology(triple)
    }

    /// As in N-Triples. The ontology's blank nodes are kept apart from the graph's.
    pub(super) fn show(&self, node: Node) -> String {
        match self.term(node) {
            TermRef::BlankNode(blank) if self.ontology_only(node).is_some() => {
                format!("_:ontology-{}", blank.as_str())
            }
            term => term.to_string(),
        }
    }

    pub(super) fn show_triple(&self, triple: Triple) -> String {
        triple.map(|node| self.show(node)).join(" ") + " ."
    }
}

/// From and to.
pub(super) type Pair = [Node; 2];
