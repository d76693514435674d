//! Reads a [`Model`] from the triples of a shapes graph.

use std::collections::{BTreeMap, BTreeSet};

use oxrdf::Term;
use rustc_hash::FxHashSet;

use super::lint::{self, SHAPE_MAKERS, among, shacl_name};
use super::{
    Bound, Comparison, Constraint, Kinds, Model, Ontology, PathId, Paths, Qualifier, Role, Shape, ShapeId,
    Target, TermId, Terms, Test, recursion,
};
use crate::common::error::{Error, Result};
use crate::common::iri::{owl, rdf, rdfs};
use crate::common::note::{Note, NoteKind};
use crate::common::sorted;
use crate::read::{Document, Id};
use shards::Interner;

/// The most parts in one path.
const MAX_PATH_PARTS: usize = 128;
/// The greatest minimum of values on one path. An entity has to fit in a shard.
pub(in crate::generate::shacl) const MAX_MIN_COUNT: u32 = 100_000;
/// The most members of one `sh:xone`, whose cost is quadratic.
const MAX_XONE: usize = 256;
/// The most classes above one class. Each of its instances has them all as types.
const MAX_SUPERCLASSES: usize = 256;

impl Model {
    pub fn read(document: &Document) -> Result<Self> {
        let mut reader = Reader {
            document,
            ids: Interner::default(),
            terms: Terms::new(document.prefixes()),
            paths: Paths::new(),
            metaclasses: metaclasses(document),
            notes: [document.notes(), &lint::notes(document)].concat(),
        };
        declared(document).for_each(|shape| _ = reader.ids.intern(shape));
        // Reading a shape numbers the shapes that it refers to.
        let mut shapes = Vec::new();
        while let Some(&node) = reader.ids.items().get(shapes.len()) {
            shapes.push(reader.shape(node)?);
        }
        let source =
            document.digests().iter().map(|digest| digest.name.as_str()).collect::<Vec<_>>().join(", ");
        if shapes.is_empty() {
            let cause =
                "there are no SHACL shapes in it: nothing is a sh:NodeShape, or has a target or a constraint";
            return Err(Error::input(source, cause));
        }
        recursion::mark_cycles(&mut shapes);
        let mut superclasses = BTreeMap::<TermId, Vec<TermId>>::new();
        for (class, parent) in document.pairs(rdfs!("subClassOf")) {
            if document.iri(class).is_some() && document.iri(parent).is_some() {
                let (class, parent) = (reader.term(class), reader.term(parent));
                superclasses.entry(class).or_default().push(parent);
            }
        }
        let Reader { terms, paths, notes, .. } = reader;
        let ontology = Ontology::read(document);
        let model = Self { source, shapes, terms, paths, superclasses, ontology, notes };
        model.refuse_deep_classes().map(|()| model)
    }

    fn refuse_deep_classes(&self) -> Result<()> {
        for &class in self.superclasses.keys() {
            let (mut above, mut open) = (FxHashSet::default(), vec![class]);
            while let Some(next) = open.pop() {
                open.extend(
                    self.superclasses
                        .get(&next)
                        .into_iter()
                        .flatten()
                        .filter(|&&parent| above.insert(parent)),
                );
                if above.len() > MAX_SUPERCLASSES {
                    let class = self.terms.show(class);
                    let cause = format!("{class} is past the limit of {MAX_SUPERCLASSES} superclasses");
                    return Err(Error::input(&self.source, cause));
                }
            }
        }
        Ok(())
    }
}

/// Whether anything in a document is a shape.
pub(crate) fn has_shapes(document: &Document) -> bool {
    declared(document).next().is_some()
}

/// The nodes that their own triples show to be shapes, with repeats.
fn declared(document: &Document) -> impl Iterator<Item = Id> {
    let name = |id| document.iri(id).and_then(shacl_name);
    let triples = || document.triples().iter();
    let parameters: BTreeSet<Id> =
        triples().filter(|t| name(t[1]) == Some("parameter")).map(|t| t[2]).collect();
    triples().filter_map(move |&[subject, predicate, object]| {
        let typed = document.iri(predicate) == Some(rdf!("type"))
            && matches!(name(object), Some("NodeShape" | "PropertyShape"));
        let made = name(predicate).is_some_and(|name| among(SHAPE_MAKERS, name));
        ((typed || made) && !parameters.contains(&subject)).then_some(subject)
    })
}

/// The classes whose instances are classes, and so make a shape its own target.
fn metaclasses(document: &Document) -> BTreeSet<Id> {
    let mut open: Vec<Id> =
        [rdfs!("Class"), owl!("Class")].iter().filter_map(|iri| document.find(iri)).collect();
    let mut found = BTreeSet::new();
    while let Some(class) = open.pop() {
        if found.insert(class) {
            open.extend(document.subjects(rdfs!("subClassOf"), class));
        }
    }
    found
}

struct Reader<'a> {
    document: &'a Document,
    ids: Interner<ShapeId, Id>,
    terms: Terms,
    paths: Paths,
    metaclasses: BTreeSet<Id>,
    notes: Vec<Note>,
}

/// One statement about a shape.
#[derive(Clone, Copy)]
struct Parameter<'a> {
    shape: Id,
    name: &'a str,
    value: Id,
}

impl<'a> Reader<'a> {
    fn name(&self, id: Id) -> Option<&'a str> {
        self.document.iri(id).and_then(shacl_name)
    }

    fn parameters(&self, shape: Id) -> impl Iterator<Item = Parameter<'a>> + use<'a> {
        let document = self.document;
        document.about(shape).filter_map(move |(predicate, value)| {
            Some(Parameter { shape, name: shacl_name(document.iri(predicate)?)?, value })
        })
    }

    fn values(&self, shape: Id, name: &'static str) -> Vec<Parameter<'a>> {
        self.parameters(shape).filter(|parameter| parameter.name == name).collect()
    }

    fn bad(&self, Parameter { shape, name, value }: Parameter, cause: impl std::fmt::Display) -> Error {
        let document = self.document;
        document
            .error(shape, format!("sh:{name} {} of {} {cause}", document.show(value), document.show(shape)))
    }

    fn term(&mut self, id: Id) -> TermId {
        self.terms.number(self.document.term(id).clone())
    }

    /// A blank node of the shapes graph is no node of another graph.
    fn constant(&mut self, id: Id) -> Option<TermId> {
        (!matches!(self.document.term(id), Term::BlankNode(_))).then(|| self.term(id))
    }

    fn iri(&mut self, parameter: Parameter) -> Result<TermId> {
        self.document.iri(parameter.value).ok_or_else(|| self.bad(parameter, "is not an IRI"))?;
        Ok(self.term(parameter.value))
    }

    fn text(&self, parameter: Parameter) -> Result<&'a str> {
        let literal = self.document.literal(parameter.value);
        Ok(literal.ok_or_else(|| self.bad(parameter, "is not a literal"))?.value())
    }

    fn count(&self, parameter: Parameter) -> Result<u32> {
        let count = self.text(parameter)?.trim().parse::<u128>();
        let count = count.map_err(|_| self.bad(parameter, "is not a whole number from 0 up"))?;
        Ok(u32::try_from(count).unwrap_or(u32::MAX))
    }

    fn minimum(&self, parameter: Parameter) -> Result<u32> {
        Some(self.count(parameter)?)
            .filter(|&count| count <= MAX_MIN_COUNT)
            .ok_or_else(|| self.bad(parameter, format!("is past the limit of {MAX_MIN_COUNT}")))
    }

    fn flag(&self, shape: Id, name: &'static str) -> Result<bool> {
        self.values(shape, name).into_iter().try_fold(false, |set, parameter| match self.text(parameter)? {
            "true" | "1" => Ok(true),
            "false" | "0" => Ok(set),
            _ => Err(self.bad(parameter, "is neither true nor false")),
        })
    }

    fn members(&self, parameter: Parameter<'a>) -> Result<Vec<Parameter<'a>>> {
        Ok(self
            .document
            .list(parameter.value)?
            .into_iter()
            .map(|value| Parameter { value, ..parameter })
            .collect())
    }

    /// Validators take a malformed class, datatype or kind for one that no value has.
    fn unmeetable(&mut self, Parameter { shape, name, value }: Parameter, fault: &str) -> Test {
        let reason = format!("sh:{name} {} {fault}, so no value meets it", self.document.show(value));
        self.notes.push(Note::new(NoteKind::Warning, self.document.show(shape), reason));
        Test::In(Vec::new())
    }

    fn is_undefined(&self, list: Id) -> bool {
        self.document.iri(list).is_some_and(|iri| iri != rdf!("nil"))
            && self.document.about(list).next().is_none()
    }

    fn reference(&mut self, parameter: Parameter) -> Result<ShapeId> {
        match self.document.literal(parameter.value) {
            Some(_) => Err(self.bad(parameter, "is a literal, not a shape")),
            None => Ok(self.ids.intern(parameter.value)),
        }
    }

    fn references(&mut self, parameter: Parameter<'a>) -> Result<Vec<ShapeId>> {
        self.members(parameter)?.into_iter().map(|member| self.reference(member)).collect()
    }

    fn shape(&mut self, node: Id) -> Result<Shape> {
        let document = self.document;
        let iri = document.iri(node).map(|_| self.term(node));
        let path = match self.values(node, "path")[..] {
            [] => PathId::HERE,
            [path] => self.path(path, path.value, false, &mut 0)?,
            [_, second, ..] => return Err(self.bad(second, "is its second path")),
        };
        let mut shape = Shape {
            iri,
            name: document.iri(node).map_or_else(|| document.show(node), str::to_owned),
            path,
            targets: Vec::new(),
            constraints: Vec::new(),
            deactivated: self.flag(node, "deactivated")?,
            severe: self.values(node, "severity").iter().all(|p| self.name(p.value) == Some("Violation")),
            cycle: None,
        };
        if shape.deactivated {
            return Ok(shape);
        }
        if document.objects(node, rdf!("type")).any(|class| self.metaclasses.contains(&class)) {
            shape.targets.extend(iri.map(Target::Class));
        }
        for parameter in self.parameters(node) {
            shape.targets.extend(self.target(parameter)?);
            let for_properties = "minCount maxCount uniqueLang lessThan lessThanOrEquals qualifiedValueShape";
            if path == PathId::HERE && among(for_properties, parameter.name) {
                let reason = format!("sh:{} is ignored, as the shape has no sh:path", parameter.name);
                self.notes.push(Note::new(NoteKind::Warning, &shape.name, reason));
            } else if parameter.name == "qualifiedValueShape" {
                shape.constraints.extend(self.qualified(parameter)?);
            } else {
                shape.constraints.extend(self.constraint(parameter)?);
            }
        }
        Ok(shape)
    }

    fn target(&mut self, parameter: Parameter) -> Result<Option<Target>> {
        Ok(match parameter.name {
            "targetClass" => self.constant(parameter.value).map(Target::Class),
            "targetNode" => self.constant(parameter.value).map(Target::Node),
            "targetSubjectsOf" => Some(Target::Holders(Role::forward(self.iri(parameter)?))),
            "targetObjectsOf" => Some(Target::Holders(Role::forward(self.iri(parameter)?).back())),
            _ => None,
        })
    }

    fn constraint(&mut self, parameter: Parameter<'a>) -> Result<Option<Constraint>> {
        let mut pair = |comparison| -> Result<Constraint> {
            let role = Role::forward(self.iri(parameter)?);
            Ok(Constraint::Pair(comparison, self.paths.step(role)))
        };
        Ok(Some(match parameter.name {
            "equals" => pair(Comparison::Equals)?,
            "disjoint" => pair(Comparison::Disjoint)?,
            "lessThan" => pair(Comparison::LessThan)?,
            "lessThanOrEquals" => pair(Comparison::LessThanOrEquals)?,
            "class" | "datatype" if self.document.iri(parameter.value).is_none() => {
                Constraint::Test(self.unmeetable(parameter, "is not an IRI"))
            }
            "class" => Constraint::Class(self.term(parameter.value)),
            "hasValue" => Constraint::HasValue(self.term(parameter.value)),
            "minCount" => Constraint::MinCount(self.minimum(parameter)?),
            "maxCount" => Constraint::MaxCount(self.count(parameter)?),
            "uniqueLang" if self.flag(parameter.shape, "uniqueLang")? => Constraint::UniqueLang,
            "not" => Constraint::Not(self.reference(parameter)?),
            "node" => Constraint::Node(self.reference(parameter)?),
            "property" => Constraint::Property(self.reference(parameter)?),
            "and" | "or" | "xone" if self.is_undefined(parameter.value) => {
                let subject = format!("sh:{} {}", parameter.name, self.document.show(parameter.value));
                self.notes.push(Note::new(NoteKind::NotEnforced, subject, "no input defines this list"));
                return Ok(None);
            }
            "and" => Constraint::And(self.references(parameter)?),
            "or" => Constraint::Or(self.references(parameter)?),
            "xone" => match self.references(parameter)? {
                shapes if shapes.len() <= MAX_XONE => Constraint::Xone(shapes),
                _ => return Err(self.bad(parameter, format!("is past the limit of {MAX_XONE} members"))),
            },
            "closed" if self.flag(parameter.shape, "closed")? => {
                Constraint::Closed(self.allowed(parameter.shape)?)
            }
            _ => return Ok(self.test(parameter)?.map(Constraint::Test)),
        }))
    }

    fn test(&mut self, parameter: Parameter<'a>) -> Result<Option<Test>> {
        let mut bound = |bound| -> Result<Test> {
            self.text(parameter)?;
            Ok(Test::Bound(bound, self.term(parameter.value)))
        };
        Ok(Some(match parameter.name {
            "minInclusive" => bound(Bound::MinInclusive)?,
            "minExclusive" => bound(Bound::MinExclusive)?,
            "maxInclusive" => bound(Bound::MaxInclusive)?,
            "maxExclusive" => bound(Bound::MaxExclusive)?,
            "datatype" => Test::Datatype(self.iri(parameter)?),
            "nodeKind" => {
                let known = Kinds::NAMED.iter().find(|(name, _)| Some(*name) == self.name(parameter.value));
                known.map_or_else(
                    || self.unmeetable(parameter, "is not one of the six node kinds"),
                    |k| Test::Kind(k.1),
                )
            }
            "minLength" => Test::MinLength(self.minimum(parameter)?),
            "maxLength" => Test::MaxLength(self.count(parameter)?),
            "pattern" => {
                let flags = self.values(parameter.shape, "flags").first().map(|&flags| self.text(flags));
                let flags = flags.transpose()?.unwrap_or_default().to_owned();
                Test::Pattern { pattern: self.text(parameter)?.to_owned(), flags }
            }
            "languageIn" => {
                let ranges =
                    self.members(parameter)?.into_iter().map(|range| Ok(self.text(range)?.to_lowercase()));
                Test::Languages(ranges.collect::<Result<_>>()?)
            }
            "in" => Test::In(sorted(self.members(parameter)?.iter().filter_map(|m| self.constant(m.value)))),
            _ => return Ok(None),
        }))
    }

    /// The predicates that a closed shape allows.
    fn allowed(&mut self, shape: Id) -> Result<Vec<TermId>> {
        let mut allowed: Vec<Parameter> =
            self.values(shape, "property").iter().flat_map(|p| self.values(p.value, "path")).collect();
        for list in self.values(shape, "ignoredProperties") {
            allowed.extend(self.members(list)?);
        }
        Ok(sorted(allowed.iter().filter_map(|parameter| self.constant(parameter.value))))
    }

    fn qualified(&mut self, parameter: Parameter<'a>) -> Result<Vec<Constraint>> {
        let mut qualifier = Qualifier { shape: self.reference(parameter)?, siblings: Vec::new() };
        if self.flag(parameter.shape, "qualifiedValueShapesDisjoint")? {
            let parents = lint::spellings("property").into_iter();
            let parents = parents.flat_map(|iri| self.document.subjects(&iri, parameter.shape));
            let properties = parents.flat_map(|parent| self.values(parent, "property"));
            let siblings: Vec<_> =
                properties.flat_map(|p| self.values(p.value, "qualifiedValueShape")).collect();
            for sibling in siblings.into_iter().filter(|sibling| sibling.value != parameter.value) {
                qualifier.siblings.push(self.reference(sibling)?);
            }
        }
        let mut constraints = Vec::new();
        for count in self.values(parameter.shape, "qualifiedMinCount") {
            constraints.push(Constraint::QualifiedMin(self.minimum(count)?, qualifier.clone()));
        }
        for count in self.values(parameter.shape, "qualifiedMaxCount") {
            constraints.push(Constraint::QualifiedMax(self.count(count)?, qualifier.clone()));
        }
        Ok(constraints)
    }

    /// Inverses are pushed down to single steps. Counting `parts` also ends a cyclic path.
    fn path(&mut self, whole: Parameter, node: Id, inverse: bool, parts: &mut usize) -> Result<PathId> {
        *parts += 1;
        if *parts > MAX_PATH_PARTS {
            return Err(self.bad(whole, format!("is cyclic, or past the limit of {MAX_PATH_PARTS} parts")));
        }
        if self.document.iri(node).is_some_and(|iri| iri != rdf!("nil")) {
            let predicate = self.term(node);
            return Ok(self.paths.step(Role { predicate, inverse }));
        }
        if self.document.object(node, rdf!("first")).is_some() {
            let mut members = self.path_list(whole, node, inverse, parts)?;
            if !inverse {
                members.reverse();
            }
            return Ok(members
                .into_iter()
                .fold(PathId::HERE, |rest, first| self.paths.sequence(first, rest)));
        }
        let Some(Parameter { name, value, .. }) = self.parameters(node).find(|p| p.name.ends_with("Path"))
        else {
            return Err(self.bad(whole, "is not a SHACL path"));
        };
        if name == "alternativePath" {
            let members = self.path_list(whole, value, inverse, parts)?;
            return Ok(self.paths.alternative(members));
        }
        let inner = self.path(whole, value, inverse ^ (name == "inversePath"), parts)?;
        match name {
            "inversePath" => Ok(inner),
            "zeroOrOnePath" => Ok(self.paths.alternative(vec![PathId::HERE, inner])),
            "zeroOrMorePath" => Ok(self.paths.repeat(inner)),
            "oneOrMorePath" => {
                let rest = self.paths.repeat(inner);
                Ok(self.paths.sequence(inner, rest))
            }
            _ => Err(self.bad(whole, "is not a SHACL path")),
        }
    }

    fn path_list(
        &mut self,
        whole: Parameter,
        list: Id,
        inverse: bool,
        parts: &mut usize,
    ) -> Result<Vec<PathId>> {
        self.document.list(list)?.into_iter().map(|member| self.path(whole, member, inverse, parts)).collect()
    }
}
