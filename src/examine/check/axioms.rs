//! Reads the axioms of an ontology from its triples.

use rustc_hash::FxHashSet;

use super::data_range::is_data_range;
use super::expression::{CONSTRUCTORS, Class, Expression, Expressions, is_part_of_expression};
use super::kinds::Gap;
use super::roles::{Hierarchy, Role};
use crate::common::iri::{owl, rdf, rdfs};
use crate::read::{Document, Id};

/// The index of an axiom in its ontology.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct AxiomId(pub(super) usize);

pub(super) struct Axiom {
    /// The triple that states it.
    pub(super) triple: [Id; 3],
    pub(super) statements: Vec<Statement>,
}

pub(super) enum Statement {
    SubClass(Class, Class),
    /// A data property's range.
    Values(Role, Class),
    /// That an individual lacks a value, as the class that it is in.
    NegativeAssertion(Class, Class),
    Functional(Role),
    Irreflexive(Role),
    DisjointRoles(Role, Role),
    Key(Class, Vec<Role>),
    Different(Vec<Id>),
    Unchecked(Gap),
}

/// What a property may have as its values.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Usage {
    Object,
    Data,
    /// Undeclared, or declared as both.
    Any,
    /// It has no logical meaning.
    Annotation,
}

pub(super) struct Ontology<'a> {
    pub(super) document: &'a Document,
    pub(super) axioms: Vec<Axiom>,
    pub(super) classes: Expressions<'a>,
    pub(super) roles: Hierarchy,
}

/// Whether a term is of RDF, RDFS or OWL itself.
pub(super) fn is_reserved(iri: &str) -> bool {
    [rdf!(""), rdfs!(""), owl!("")].iter().any(|namespace| iri.starts_with(namespace))
}

/// Whether a document declares a term or states an axiom.
pub(super) fn has_schema(document: &Document) -> bool {
    let annotations =
        [rdf!("type"), rdfs!("label"), rdfs!("comment"), rdfs!("seeAlso"), owl!("NamedIndividual")];
    document
        .ids()
        .filter_map(|id| document.iri(id))
        .any(|iri| is_reserved(iri) && !annotations.contains(&iri))
}

/// A longer list of disjoint properties is not checked, since each pair is.
const MAX_DISJOINT_PROPERTIES: usize = 200;

impl<'a> Ontology<'a> {
    pub(super) fn read(document: &'a Document) -> Self {
        let mut ontology = Self {
            document,
            axioms: Vec::new(),
            classes: Expressions::new(document),
            roles: Hierarchy::default(),
        };
        let mut mutual = FxHashSet::default();
        for &triple @ [subject, predicate, object] in document.triples() {
            let Some(iri) = document.iri(predicate).filter(|iri| is_reserved(iri)) else { continue };
            let is_mutual = matches!(iri, owl!("disjointWith") | owl!("propertyDisjointWith"));
            if is_mutual && !mutual.insert([subject.min(object), predicate, subject.max(object)]) {
                continue;
            }
            let statements = match ontology.statements(subject, iri, object) {
                Ok(Some(statements)) => statements,
                Ok(None) => continue,
                Err(gap) => vec![Statement::Unchecked(gap)],
            };
            ontology.axioms.push(Axiom { triple, statements });
        }
        for property in
            [owl!("bottomObjectProperty"), owl!("bottomDataProperty")].map(|iri| document.find(iri))
        {
            let mention =
                document.triples().iter().find(|triple| property.is_some_and(|id| triple.contains(&id)));
            if let (Some(property), Some(&triple)) = (property, mention) {
                let used = ontology.classes.at_least(1, Role::of(property), Class::THING);
                ontology
                    .axioms
                    .push(Axiom { triple, statements: vec![Statement::SubClass(used, !Class::THING)] });
            }
        }
        ontology
    }

    pub(super) fn show(&self, axiom: AxiomId) -> String {
        self.axioms[axiom.0].triple.map(|id| self.document.show(id)).join(" ")
    }

    pub(super) fn usage(&self, property: Id) -> Usage {
        let is = |class| {
            self.document.objects(property, rdf!("type")).any(|id| self.document.iri(id) == Some(class))
        };
        match self.document.iri(property) {
            Some(owl!("topObjectProperty") | owl!("topDataProperty")) => return Usage::Any,
            Some(owl!("bottomObjectProperty") | owl!("bottomDataProperty")) => return Usage::Any,
            Some(iri) if is_reserved(iri) => return Usage::Annotation,
            _ => {}
        }
        let mut ranges = self.document.objects(property, rdfs!("range"));
        match (is(owl!("ObjectProperty")), is(owl!("DatatypeProperty")), is(owl!("AnnotationProperty"))) {
            // With a datatype as its range, the declaration is taken for a slip.
            (true, false, false) if !ranges.any(|range| is_data_range(self.document, range)) => Usage::Object,
            (false, true, false) => Usage::Data,
            (false, false, true) => Usage::Annotation,
            _ => Usage::Any,
        }
    }

    fn role(&self, property: Id) -> Result<Role, Gap> {
        match self.usage(property) {
            _ if self.document.literal(property).is_some() => Err(Gap::Malformed),
            Usage::Annotation => Err(Gap::Annotation),
            _ => Ok(Role::of(property)),
        }
    }

    fn class(&mut self, id: Id) -> Result<Class, Gap> {
        let class = self.classes.class(id);
        if self.classes.is_data(class) { Err(Gap::Datatype) } else { Ok(class) }
    }

    fn list<T>(&mut self, head: Id, read: impl Fn(&mut Self, Id) -> Result<T, Gap>) -> Result<Vec<T>, Gap> {
        self.document.list(head).map_err(|_| Gap::Malformed)?.into_iter().map(|id| read(self, id)).collect()
    }

    /// `None` if the triple is no axiom. Those on the role hierarchy go there, and make no statement.
    fn statements(
        &mut self,
        subject: Id,
        predicate: &str,
        object: Id,
    ) -> Result<Option<Vec<Statement>>, Gap> {
        use Statement::SubClass;
        let is_literal = |id| self.document.iri(id) == Some(rdfs!("Literal"));
        let mut statements = Vec::new();
        match predicate {
            rdf!("type") => return self.declaration(subject, object),
            rdfs!("subClassOf") if is_literal(subject) => return Err(Gap::Datatype),
            rdfs!("subClassOf") => statements.push(SubClass(self.class(subject)?, self.class(object)?)),
            owl!("equivalentClass") | owl!("disjointWith") if is_literal(subject) || is_literal(object) => {
                return Err(Gap::Datatype);
            }
            // The definition of a datatype is read where the datatype is used.
            owl!("equivalentClass") if self.class(subject).is_err() => return Ok(None),
            owl!("equivalentClass") => {
                statements.extend(equivalence(self.class(subject)?, self.class(object)?))
            }
            owl!("disjointWith") => statements.push(SubClass(self.class(subject)?, !self.class(object)?)),
            owl!("disjointUnionOf") => {
                let parts = self.list(object, Self::class)?;
                statements.extend(equivalence(self.class(subject)?, self.classes.or(&parts)));
                self.separate(&parts, &mut statements);
            }
            _ if CONSTRUCTORS.contains(&predicate) => {
                let named = self.document.iri(subject).and_then(|_| self.class(subject).ok());
                let Some(named) = named else { return Ok(None) };
                statements.extend(equivalence(named, self.classes.definition(subject, predicate, object)));
            }
            rdfs!("domain") | rdfs!("range") => {
                let (role, class) = (self.role(subject)?, self.classes.class(object));
                statements.push(match (predicate == rdfs!("range"), self.classes.is_data(class)) {
                    (true, true) => Statement::Values(role, class),
                    (true, false) => SubClass(self.classes.at_least(1, role.inverse(), Class::THING), class),
                    (false, false) => SubClass(self.classes.at_least(1, role, Class::THING), class),
                    (false, true) => return Err(Gap::Malformed),
                });
            }
            rdfs!("subPropertyOf") => self.roles.include(self.role(subject)?, self.role(object)?),
            owl!("equivalentProperty") | owl!("inverseOf") => {
                let (left, right) = (self.role(subject)?, self.role(object)?);
                let right = if predicate == owl!("inverseOf") { right.inverse() } else { right };
                self.roles.include(left, right);
                self.roles.include(right, left);
                if self.document.iri(subject).is_none() {
                    return Ok(None);
                }
            }
            owl!("propertyChainAxiom") => match self.list(object, |this, id| this.role(id))? {
                chain if chain.is_empty() => return Err(Gap::Malformed),
                chain => self.roles.include_chain(chain, self.role(subject)?),
            },
            owl!("propertyDisjointWith") => {
                statements.push(Statement::DisjointRoles(self.role(subject)?, self.role(object)?));
            }
            owl!("hasKey") => match self.list(object, |this, id| this.role(id))? {
                roles if roles.is_empty() => return Err(Gap::Malformed),
                roles => statements.push(Statement::Key(self.class(subject)?, roles)),
            },
            owl!("differentFrom") => statements.push(Statement::Different(vec![subject, object])),
            owl!("sourceIndividual") => statements.push(self.negative_assertion(subject, object)?),
            _ => {
                return match predicate.strip_prefix(owl!("")) {
                    Some(name) if !is_part_of_expression(name) && !NOT_AXIOMS.contains(&name) => {
                        Err(Gap::Vocabulary)
                    }
                    _ => Ok(None),
                };
            }
        }
        Ok(Some(statements))
    }

    fn declaration(&mut self, subject: Id, class: Id) -> Result<Option<Vec<Statement>>, Gap> {
        let document = self.document;
        let members =
            [owl!("members"), owl!("distinctMembers")].iter().find_map(|p| document.object(subject, p));
        let members = members.ok_or(Gap::Malformed);
        let role = self.role(subject);
        let mut statements = Vec::new();
        match document.iri(class) {
            None | Some(owl!("Nothing")) => {
                statements.push(Statement::SubClass(self.classes.only(subject), self.class(class)?));
            }
            Some(owl!("FunctionalProperty")) => statements.push(Statement::Functional(role?)),
            Some(owl!("InverseFunctionalProperty")) => {
                statements.push(Statement::Functional(role?.inverse()))
            }
            Some(owl!("IrreflexiveProperty")) => statements.push(Statement::Irreflexive(role?)),
            Some(owl!("AsymmetricProperty")) => {
                statements.push(Statement::DisjointRoles(role?, role?.inverse()))
            }
            Some(owl!("SymmetricProperty")) => self.roles.include(role?, role?.inverse()),
            Some(owl!("TransitiveProperty")) => self.roles.include_chain(vec![role?; 2], role?),
            Some(owl!("ReflexiveProperty")) => {
                statements
                    .push(Statement::SubClass(Class::THING, self.classes.add(Expression::HasSelf(role?))));
            }
            Some(owl!("AllDifferent")) => {
                statements.push(Statement::Different(self.list(members?, |_, id| Ok(id))?))
            }
            Some(owl!("AllDisjointClasses")) => {
                let classes = self.list(members?, Self::class)?;
                self.separate(&classes, &mut statements);
            }
            Some(owl!("AllDisjointProperties")) => {
                let roles = self.list(members?, |this, id| this.role(id))?;
                if roles.len() > MAX_DISJOINT_PROPERTIES {
                    return Err(Gap::Malformed);
                }
                for (index, &role) in roles.iter().enumerate() {
                    statements
                        .extend(roles[..index].iter().map(|&other| Statement::DisjointRoles(other, role)));
                }
            }
            Some("http://www.w3.org/2003/11/swrl#Imp") => return Err(Gap::Rule),
            Some(_) => return Ok(None),
        }
        Ok(Some(statements))
    }

    /// Makes classes disjoint by halves, which takes n log n rules where pairs would take n².
    fn separate(&mut self, classes: &[Class], statements: &mut Vec<Statement>) {
        if classes.len() > 1 {
            let (left, right) = classes.split_at(classes.len() / 2);
            statements.push(Statement::SubClass(self.classes.or(left), !self.classes.or(right)));
            self.separate(left, statements);
            self.separate(right, statements);
        }
    }

    fn negative_assertion(&mut self, node: Id, individual: Id) -> Result<Statement, Gap> {
        let part = |predicate| self.document.object(node, predicate).ok_or(Gap::Malformed);
        let role = self.role(part(owl!("assertionProperty"))?)?;
        let value = self.classes.only(part(owl!("targetIndividual")).or(part(owl!("targetValue")))?);
        Ok(Statement::NegativeAssertion(
            self.classes.only(individual),
            !self.classes.at_least(1, role, value),
        ))
    }
}

fn equivalence(left: Class, right: Class) -> [Statement; 2] {
    [Statement::SubClass(left, right), Statement::SubClass(right, left)]
}

/// The OWL predicates that annotate, or that are read with the axiom or the facts that they belong to.
const NOT_AXIOMS: [&str; 19] = [
    "annotatedProperty",
    "annotatedSource",
    "annotatedTarget",
    "assertionProperty",
    "backwardCompatibleWith",
    "datatypeComplementOf",
    "deprecated",
    "distinctMembers",
    "imports",
    "incompatibleWith",
    "members",
    "onDatatype",
    "priorVersion",
    "sameAs",
    "targetIndividual",
    "targetValue",
    "versionIRI",
    "versionInfo",
    "withRestrictions",
];
