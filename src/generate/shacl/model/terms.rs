//! The IRIs and literals that shapes mention.

use oxrdf::{Literal, NamedNode, Term};

use crate::common::iri::{rdf, rdfs};
use shards::Interner;

shards::id! {
    /// An IRI or a literal.
    pub(in crate::generate::shacl) TermId
}

impl TermId {
    pub const TYPE: Self = Self(0);
    pub const SUBCLASS_OF: Self = Self(1);
    pub const COMMENT: Self = Self(2);
}

#[derive(Clone, Debug)]
pub(in crate::generate::shacl) struct Terms {
    table: Interner<TermId, Term>,
    prefixes: Vec<(String, String)>,
}

impl Terms {
    pub fn new(prefixes: &[(String, String)]) -> Self {
        let mut terms = Self { table: Interner::default(), prefixes: prefixes.to_vec() };
        for iri in [rdf!("type"), rdfs!("subClassOf"), rdfs!("comment")] {
            terms.iri(iri);
        }
        terms
    }

    pub fn number(&mut self, term: Term) -> TermId {
        self.table.intern(term)
    }

    /// Numbers an IRI that is known to be valid.
    pub fn iri(&mut self, iri: &str) -> TermId {
        self.number(NamedNode::new_unchecked(iri).into())
    }

    pub fn find(&self, term: &Term) -> Option<TermId> {
        self.table.find(term)
    }

    pub fn find_iri(&self, iri: &str) -> Option<TermId> {
        self.find(&NamedNode::new_unchecked(iri).into())
    }

    /// Whether a term is one of these, and not one that a copy of them has gained.
    pub fn has(&self, id: TermId) -> bool {
        id.index() < self.table.items().len()
    }

    pub fn term(&self, id: TermId) -> &Term {
        &self.table[id]
    }

    /// An IRI's text, or a literal's lexical form.
    pub fn text(&self, id: TermId) -> &str {
        match self.term(id) {
            Term::NamedNode(iri) => iri.as_str(),
            Term::Literal(literal) => literal.value(),
            _ => "",
        }
    }

    pub fn literal(&self, id: TermId) -> Option<&Literal> {
        match self.term(id) {
            Term::Literal(literal) => Some(literal),
            _ => None,
        }
    }

    pub fn iris(&self) -> impl Iterator<Item = &str> {
        self.table.items().iter().filter_map(|term| match term {
            Term::NamedNode(iri) => Some(iri.as_str()),
            _ => None,
        })
    }

    pub fn prefixes(&self) -> &[(String, String)] {
        &self.prefixes
    }

    /// A term for a message, with the input's prefixes.
    pub fn show(&self, id: TermId) -> String {
        match self.literal(id) {
            Some(literal)
                if literal.value().parse::<f64>().is_ok() && !literal.to_string().ends_with('"') =>
            {
                literal.value().to_owned()
            }
            Some(literal) if literal.language().is_none() && !literal.to_string().ends_with('"') => {
                format!("{:?}^^{}", literal.value(), crate::common::iri::show(literal.datatype().as_str()))
            }
            Some(literal) => literal.to_string(),
            None => self.prefixed(self.text(id)).next().unwrap_or_else(|| self.term(id).to_string()),
        }
    }

    fn prefixed(&self, iri: &str) -> impl Iterator<Item = String> {
        self.prefixes.iter().filter_map(move |(prefix, namespace)| {
            let local = iri.strip_prefix(namespace.as_str()).filter(|local| !local.contains(['/', '#']))?;
            Some(format!("{prefix}:{local}"))
        })
    }
}
