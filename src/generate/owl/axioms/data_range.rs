//! Reads data ranges.

use oxrdf::Literal;

use super::reader::Reader;
use super::{DataRange, Property};
use crate::common::error::Result;
use crate::common::iri::{owl, rdf, rdfs, xsd};
use crate::generate::values::{Facet, Space};
use crate::read::Id;
use crate::{Note, NoteKind};

/// Datatypes that an ontology may use without declaring them.
const WELL_KNOWN: [&str; 11] = [
    rdfs!("Literal"),
    rdf!("PlainLiteral"),
    rdf!("langString"),
    rdf!("XMLLiteral"),
    rdf!("HTML"),
    rdf!("JSON"),
    owl!("real"),
    owl!("rational"),
    "http://www.opengis.net/ont/geosparql#wktLiteral",
    "http://www.opengis.net/ont/geosparql#gmlLiteral",
    "http://www.opengis.net/ont/geosparql#geoJSONLiteral",
];

/// The XML Schema datatypes that OWL 2 leaves out, as prefixes of their names. Reasoners pass over them.
const OUTSIDE_OWL: [&str; 7] = ["time", "g", "duration", "dayTime", "yearMonth", "QName", "ID"];

fn is_in_owl(datatype: &str) -> bool {
    match datatype.strip_prefix(xsd!("")) {
        Some(name) => name != "date" && !OUTSIDE_OWL.iter().any(|outside| name.starts_with(outside)),
        None => WELL_KNOWN[..4].contains(&datatype),
    }
}

impl Reader<'_> {
    pub(super) fn is_data_range(&self, mut id: Id) -> bool {
        let doc = self.doc;
        // A union or a list is of the sort of its first member. The bound ends a cycle.
        for _ in 0..64 {
            if doc.literal(id).is_some()
                || doc.iri(id).is_some_and(|iri| iri.starts_with(xsd!("")) || WELL_KNOWN.contains(&iri))
                || self.is_a(id, rdfs!("Datatype"))
                || self.is_a(id, owl!("DataRange"))
                || doc
                    .object(id, owl!("onDatatype"))
                    .or(doc.object(id, owl!("datatypeComplementOf")))
                    .is_some()
            {
                return true;
            }
            let list = [owl!("unionOf"), owl!("intersectionOf"), owl!("oneOf")]
                .iter()
                .find_map(|p| doc.object(id, p));
            match list.and_then(|list| doc.object(list, rdf!("first"))) {
                Some(first) => id = first,
                None => break,
            }
        }
        false
    }

    pub(super) fn data_range(&mut self, id: Id) -> Result<DataRange> {
        if let Some(&range) = self.ranges.get(&id) {
            return Ok(range);
        }
        let range = match self.doc.iri(id) {
            Some(
                rdfs!("Literal")
                | rdfs!("Resource")
                | owl!("Thing")
                | xsd!("anySimpleType")
                | xsd!("anyType"),
            ) => DataRange::ANY,
            _ => {
                let space = self.inside(id, |reader| reader.read_space(id))?;
                self.number(space)
            }
        };
        self.ranges.insert(id, range);
        Ok(range)
    }

    /// The range whose only member is this literal.
    pub(super) fn only_value(&mut self, id: Id) -> DataRange {
        if let Some(&range) = self.ranges.get(&id) {
            return range;
        }
        let range = self.number(Space::one_of(self.doc.literal(id).map_or(&[], std::slice::from_ref)));
        self.ranges.insert(id, range);
        self.axioms.single_values.extend(self.doc.literal(id).map(|literal| (range, literal.clone())));
        range
    }

    /// Whether OWL 2 can hold a value against the ranges of its property.
    pub(super) fn is_comparable(&self, property: Id, value: &Literal) -> bool {
        let mut ranges = self.doc.objects(property, rdfs!("range"));
        is_in_owl(value.datatype().as_str()) && ranges.all(|range| self.doc.iri(range).is_none_or(is_in_owl))
    }

    pub(super) fn add_data_range(&mut self, property: Property, range: DataRange) {
        if range != DataRange::ANY {
            self.axioms.properties[property.index()].data_ranges.push(range);
        }
    }

    fn number(&mut self, space: Space) -> DataRange {
        let complement = space.not();
        self.axioms.spaces.extend([space, complement]);
        DataRange(self.axioms.spaces.len() as u32 - 2)
    }

    fn space_of(&mut self, id: Id) -> Result<Space> {
        let range = self.data_range(id)?;
        Ok(self.axioms.space(range).clone())
    }

    fn read_space(&mut self, id: Id) -> Result<Space> {
        let doc = self.doc;
        let is_standard =
            doc.iri(id).is_some_and(|iri| iri.starts_with(xsd!("")) || WELL_KNOWN.contains(&iri));
        let mut parts = Vec::new();
        for (predicate, object) in doc.about(id).filter(|_| !is_standard) {
            match doc.iri(predicate) {
                Some(owl!("equivalentClass")) if self.is_reading(object) => {}
                Some(owl!("equivalentClass")) => parts.push(self.space_of(object)?),
                Some(owl!("datatypeComplementOf") | owl!("complementOf")) => {
                    parts.push(self.space_of(object)?.not())
                }
                Some(owl!("onDatatype")) => parts.push(self.restricted(id, object)?),
                Some(owl!("intersectionOf")) => {
                    for member in doc.list(object)? {
                        parts.push(self.space_of(member)?);
                    }
                }
                Some(owl!("unionOf")) => {
                    let members: Result<Vec<_>> =
                        doc.list(object)?.into_iter().map(|id| self.space_of(id)).collect();
                    parts.push(
                        members?.into_iter().reduce(|a, b| a.or(&b)).unwrap_or_else(|| Space::any().not()),
                    );
                }
                Some(owl!("oneOf")) => {
                    let members: Vec<_> =
                        doc.list(object)?.into_iter().filter_map(|id| doc.literal(id)).cloned().collect();
                    parts.push(Space::one_of(&members));
                }
                _ => {}
            }
        }
        let named = || doc.iri(id).map_or_else(Space::any, Space::datatype);
        Ok(parts.into_iter().reduce(|a, b| a.and(&b)).unwrap_or_else(named))
    }

    fn restricted(&mut self, id: Id, datatype: Id) -> Result<Space> {
        let doc = self.doc;
        let mut space = self.space_of(datatype)?;
        for list in doc.objects(id, owl!("withRestrictions")) {
            for (name, value) in doc.list(list)?.into_iter().flat_map(|facet| doc.about(facet)) {
                let (Some(name), Some(value)) = (doc.iri(name), doc.literal(value)) else { continue };
                match Facet::from_iri(name, value) {
                    Ok(facet) => space = space.facet(facet),
                    Err(_) if name.starts_with(rdfs!("")) => {}
                    Err(reason) => {
                        space = space.and(&Space::unknown());
                        let reason = format!("{reason}, so no value is written that it could bear on");
                        self.axioms.notes.push(Note::new(NoteKind::NotEnforced, doc.show(id), reason));
                    }
                }
            }
        }
        Ok(space)
    }
}
