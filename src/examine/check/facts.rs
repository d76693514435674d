//! What the graph and the ontology state about individuals, indexed for the rules.

use std::borrow::Cow;
use std::cell::Cell;
use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::{FxHashMap, FxHashSet};

use super::axioms::{AxiomId, Ontology, Statement, Usage, is_reserved};
use super::identity::{Different, Identity, Merge, Source};
use super::kinds::ClashKind;
use super::node_set::NodeSet;
use super::options::CheckOptions;
use super::premise::Premise;
use super::roles::{Hierarchy, Role};
use super::rules::{Body, Program};
use super::terms::{Node, Pair, Terms, Triple};
use crate::common::iri::{self, owl, rdf, rdfs};
use crate::read::Id;

/// The pairs of a sorted list that start at `node`.
pub(super) fn starting(pairs: &[Pair], node: Node) -> &[Pair] {
    let rest = &pairs[pairs.partition_point(|pair| pair[0] < node)..];
    let mut bound = 1;
    while rest.get(bound).is_some_and(|pair| pair[0] == node) {
        bound *= 2;
    }
    &rest[..rest[..bound.min(rest.len())].partition_point(|pair| pair[0] == node)]
}

/// As [`starting`], for a caller that mostly asks for nodes in rising order. `near` is where the last search
/// ended, and this one takes steps from there that double.
pub(super) fn starting_near<'a>(pairs: &'a [Pair], node: Node, near: &Cell<usize>) -> &'a [Pair] {
    let mut start = near.get();
    if start > 0 && pairs[start - 1][0] >= node {
        start = pairs[..start].partition_point(|pair| pair[0] < node);
    } else {
        let mut step = 1;
        while pairs.get(start + step - 1).is_some_and(|pair| pair[0] < node) {
            start += step;
            step *= 2;
        }
        start += pairs[start..pairs.len().min(start + step - 1)].partition_point(|pair| pair[0] < node);
    }
    let end = start + pairs[start..].iter().take_while(|pair| pair[0] == node).count();
    near.set(end);
    &pairs[start..end]
}

/// How many triples break a rule on their own, and the first few.
#[derive(Default)]
pub(super) struct Misuse {
    pub(super) count: usize,
    pub(super) examples: Vec<Triple>,
}

pub(super) struct Facts<'a> {
    terms: &'a Terms<'a>,
    pub(super) identity: Identity<'a>,
    pub(super) individuals: NodeSet,
    /// For a reasoner: one IRI for each individual, as far as `owl:sameAs` is stated.
    pub(super) stated_names: Vec<Node>,
    /// The stated members of each class.
    pub(super) members: FxHashMap<Node, Vec<Node>>,
    /// Sorted edges between roots, for both directions of each property that a rule uses.
    edges: FxHashMap<Role, Vec<Pair>>,
    /// By kind and by the rule, as Turtle.
    pub(super) misuses: BTreeMap<(ClashKind, String), Misuse>,
    /// The terms that make axioms in the graph, which are not read.
    pub(super) unread: BTreeSet<Node>,
    /// The datatypes of the literals on `edges` whose values are not known.
    pub(super) unknown_datatypes: BTreeSet<&'a str>,
    examples: usize,
}

#[derive(Clone, Copy)]
enum Predicate {
    Type,
    SameAs,
    DifferentFrom,
    Bottom,
    Axiom,
    Property(Option<Id>, Usage),
}

impl<'a> Facts<'a> {
    pub(super) fn new(
        ontology: &Ontology<'_>,
        program: &Program,
        terms: &'a Terms<'a>,
        options: &CheckOptions,
    ) -> Self {
        let roles = program.rules.iter().flat_map(|rule| match &rule.body {
            Body::Reached(_, role) => vec![*role],
            Body::Values(_, condition) => {
                let moves =
                    condition.roles().into_iter().flat_map(|role| ontology.roles.automaton(role).moves);
                moves.filter_map(|(_, role, _)| role).collect()
            }
            _ => Vec::new(),
        });
        let roles =
            roles.collect::<FxHashSet<Role>>().into_iter().flat_map(|role| ontology.roles.below(role));
        let mut facts = Self {
            terms,
            identity: Identity::new(terms, options.unique_names),
            individuals: NodeSet::default(),
            stated_names: Vec::new(),
            members: FxHashMap::default(),
            edges: roles.map(|role| (Role::of(role.property), Vec::new())).collect(),
            misuses: BTreeMap::new(),
            unread: BTreeSet::new(),
            unknown_datatypes: BTreeSet::new(),
            examples: options.examples,
        };
        facts.read(ontology);
        facts.reindex();
        if options.reasoner.is_some() {
            facts.stated_names = facts.individuals.to_vec();
            facts.stated_names.retain(|&node| terms.is_iri(node) && facts.identity.root(node) == node);
        }
        facts
    }

    fn read(&mut self, ontology: &Ontology<'_>) {
        let (terms, document) = (self.terms, ontology.document);
        let mut predicates = FxHashMap::default();
        let mut predicate =
            |node: Node| *predicates.entry(node).or_insert_with(|| classify(ontology, terms, node));
        let mut classes = FxHashMap::default();
        let mut class = |node: Node| {
            *classes.entry(node).or_insert_with(|| terms.iri(node).filter(|iri| is_reserved(iri)))
        };

        // What is said of an ontology or of an axiom is an annotation, whatever its property.
        let annotated = [owl!("Ontology"), owl!("Axiom"), owl!("Annotation")];
        let annotated: FxHashSet<Id> = annotated.iter().flat_map(|class| document.instances(class)).collect();
        let stated = document.triples().iter().filter(|triple| !annotated.contains(&triple[0]));
        let stated = stated.map(|triple| (triple.map(|id| terms.node(id)), false));
        let graph = terms.dataset.triples().iter().map(|triple| (triple.map(Node::from), true));

        for (triple @ [subject, verb, object], in_graph) in stated.chain(graph) {
            let is_literal = terms.is_literal(object);
            if in_graph && is_literal && self.identity.ill_typed.contains(object) {
                let datatype = terms.literal(object).map_or("", |literal| literal.datatype().as_str());
                self.misuse(
                    ClashKind::IllTypedLiteral,
                    format!("{} a rdfs:Datatype", iri::show(datatype)),
                    triple,
                );
            }
            match predicate(verb) {
                Predicate::Type => match class(object) {
                    Some(owl!("Nothing")) if in_graph => {
                        self.misuse(ClashKind::EmptyClass, "owl:Nothing a owl:Class".into(), triple)
                    }
                    Some(owl!("Thing") | owl!("NamedIndividual")) => self.add_individual(subject),
                    Some(class) if is_characteristic(class) => self.leave_unread(object, triple),
                    Some(_) => self.members.entry(object).or_default().push(subject),
                    None => {
                        self.add_individual(subject);
                        self.members.entry(object).or_default().push(subject);
                    }
                },
                Predicate::SameAs => {
                    self.identity.merge(
                        Merge { nodes: [subject, object], premises: vec![Premise::Stated(triple)] },
                        true,
                    );
                }
                Predicate::DifferentFrom if in_graph => {
                    self.identity
                        .different
                        .push(Different { nodes: vec![subject, object], source: Source::Graph(triple) });
                }
                Predicate::Bottom => {
                    self.misuse(ClashKind::EmptyClass, format!("{} a rdf:Property", terms.show(verb)), triple)
                }
                Predicate::Axiom => self.leave_unread(verb, triple),
                Predicate::DifferentFrom | Predicate::Property(_, Usage::Annotation) => {}
                Predicate::Property(_, usage @ (Usage::Object | Usage::Data))
                    if is_literal != (usage == Usage::Data) =>
                {
                    if in_graph && (is_literal || terms.is_iri(object)) {
                        let class = if is_literal { "owl:ObjectProperty" } else { "owl:DatatypeProperty" };
                        self.misuse(ClashKind::ValueSort, format!("{} a {class}", terms.show(verb)), triple);
                    }
                }
                Predicate::Property(property, usage) => {
                    let edges = property.and_then(|property| self.edges.get_mut(&Role::of(property)));
                    let is_logical = in_graph || usage != Usage::Any || edges.is_some();
                    if let Some(edges) = edges {
                        edges.push([subject, object]);
                        if is_literal
                            && !self.identity.is_unique(object)
                            && !self.identity.ill_typed.contains(object)
                        {
                            self.unknown_datatypes
                                .extend(terms.literal(object).map(|literal| literal.datatype().as_str()));
                        }
                    }
                    if is_logical {
                        self.add_individual(subject);
                        self.add_individual(object);
                    }
                }
            }
        }
        if terms.graph_is_ontology() {
            self.unread.clear();
        }
        for (index, axiom) in ontology.axioms.iter().enumerate() {
            if let [Statement::Different(members)] = &axiom.statements[..] {
                let nodes = members.iter().map(|&id| terms.node(id)).collect();
                self.identity.different.push(Different { nodes, source: Source::Axiom(AxiomId(index)) });
            }
        }
    }

    fn leave_unread(&mut self, term: Node, triple: Triple) {
        if !self.terms.is_in_ontology(triple) {
            self.unread.insert(term);
        }
    }

    fn add_individual(&mut self, node: Node) {
        if !self.terms.is_literal(node) {
            self.individuals.insert(node, self.terms.len());
        }
    }

    fn misuse(&mut self, kind: ClashKind, rule: String, triple: Triple) {
        let misuse = self.misuses.entry((kind, rule)).or_default();
        misuse.count += 1;
        if misuse.examples.len() < self.examples {
            misuse.examples.push(triple);
        }
    }

    /// Adds the edges that are not there yet, and returns whether there were any. [`Self::reindex`] follows.
    pub(super) fn extend(&mut self, links: Vec<(Role, Vec<Pair>)>) -> bool {
        let new: Vec<(Role, Vec<Pair>)> = (links.into_iter())
            .filter_map(|(role, mut pairs)| {
                let edges = self.edges.get(&role)?;
                pairs.retain(|pair| edges.binary_search(pair).is_err());
                (!pairs.is_empty()).then_some((role, pairs))
            })
            .collect();
        let is_extended = !new.is_empty();
        for (role, pairs) in new {
            let forwards =
                pairs.into_iter().map(|[from, to]| if role.backwards { [to, from] } else { [from, to] });
            self.edges.entry(Role::of(role.property)).or_default().extend(forwards);
        }
        is_extended
    }

    /// Brings the edges up to date with new edges and merges.
    pub(super) fn reindex(&mut self) {
        self.identity.update_roots();
        let key = |pair: &Pair| u64::from(pair[0].0) << 32 | u64::from(pair[1].0);
        let forwards: Vec<Role> = self.edges.keys().copied().filter(|role| !role.backwards).collect();
        for role in forwards {
            let pairs = self.edges.entry(role).or_default();
            pairs.iter_mut().for_each(|pair| *pair = pair.map(|node| self.identity.root(node)));
            pairs.sort_unstable_by_key(key);
            pairs.dedup();
            pairs.shrink_to_fit();
            let mut backwards: Vec<Pair> = pairs.iter().map(|&[from, to]| [to, from]).collect();
            backwards.sort_unstable_by_key(key);
            self.edges.insert(role.inverse(), backwards);
        }
    }

    /// The edges of just this role.
    pub(super) fn edges(&self, role: Role) -> &[Pair] {
        self.edges.get(&role).map_or(&[], Vec::as_slice)
    }

    /// The edges of a role and its subroles, a list for each that has any.
    pub(super) fn edges_below(&self, role: Role, roles: &Hierarchy) -> Vec<&[Pair]> {
        roles.below(role).into_iter().map(|role| self.edges(role)).filter(|edges| !edges.is_empty()).collect()
    }

    /// The same as one sorted list.
    pub(super) fn merged_edges(&self, role: Role, roles: &Hierarchy) -> Cow<'_, [Pair]> {
        match self.edges_below(role, roles)[..] {
            [only] => Cow::Borrowed(only),
            ref several => {
                let mut pairs = several.concat();
                pairs.sort();
                pairs.dedup();
                Cow::Owned(pairs)
            }
        }
    }
}

/// Whether to have this type is an axiom on a property.
fn is_characteristic(class: &str) -> bool {
    let name = class.strip_prefix(owl!("")).and_then(|name| name.strip_suffix("Property"));
    name.is_some_and(|name| !matches!(name, "Object" | "Datatype" | "Annotation" | "Ontology" | "Deprecated"))
}

fn classify(ontology: &Ontology<'_>, terms: &Terms<'_>, predicate: Node) -> Predicate {
    match terms.iri(predicate).unwrap_or_default() {
        rdf!("type") => Predicate::Type,
        owl!("sameAs") => Predicate::SameAs,
        owl!("differentFrom") => Predicate::DifferentFrom,
        owl!("bottomObjectProperty") | owl!("bottomDataProperty") => Predicate::Bottom,
        rdfs!("subClassOf") | rdfs!("subPropertyOf") | rdfs!("domain") | rdfs!("range") => Predicate::Axiom,
        owl!("versionInfo") | owl!("versionIRI") | owl!("deprecated") => {
            Predicate::Property(None, Usage::Annotation)
        }
        iri if iri.starts_with(owl!("")) => Predicate::Axiom,
        iri if is_reserved(iri) => Predicate::Property(None, Usage::Annotation),
        iri => {
            let property = ontology.document.find(iri);
            Predicate::Property(property, property.map_or(Usage::Any, |id| ontology.usage(id)))
        }
    }
}
