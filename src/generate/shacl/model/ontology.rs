//! What the input says beside its shapes. A validator ignores it, but it tells what the authors mean.

use std::collections::{BTreeMap, BTreeSet};

use crate::common::iri::{owl, rdf, rdfs, sh, xsd};
use crate::generate::names::Labels;
use crate::read::{Document, Id};

const DCAT: &str = "http://www.w3.org/ns/dcat#";
const DCT: &str = "http://purl.org/dc/terms/";
const FOAF: &str = "http://xmlns.com/foaf/0.1/";
const SKOS: &str = "http://www.w3.org/2004/02/skos/core#";
const SCHEMA: [&str; 2] = ["http://schema.org/", "https://schema.org/"];

/// The datatypes of schema.org.
const SCHEMA_DATATYPES: [(&str, &str); 9] = [
    ("Boolean", xsd!("boolean")),
    ("Date", xsd!("date")),
    ("DateTime", xsd!("dateTime")),
    ("Duration", xsd!("duration")),
    ("Float", xsd!("double")),
    ("Integer", xsd!("integer")),
    ("Number", xsd!("decimal")),
    ("Text", xsd!("string")),
    ("Time", xsd!("time")),
];

/// Properties that lead to resources, in vocabularies that shapes use without importing them.
const TO_RESOURCES: [(&str, &str); 10] = [
    (rdfs!(""), "seeAlso isDefinedBy"),
    (owl!(""), "sameAs differentFrom imports priorVersion versionIRI"),
    (
        SKOS,
        "broader narrower related inScheme topConceptOf hasTopConcept exactMatch closeMatch broadMatch \
         narrowMatch relatedMatch",
    ),
    (FOAF, "homepage page weblog workplaceHomepage mbox img depiction logo knows maker member primaryTopic"),
    (
        DCT,
        "accessRights accrualPeriodicity provenance license conformsTo source relation references isReferencedBy hasPart isPartOf hasVersion isVersionOf \
         replaces isReplacedBy",
    ),
    (
        DCAT,
        "accessService accessURL catalog contactPoint dataset distribution downloadURL endpointURL inSeries \
landingPage qualifiedRelation record servesDataset service theme themeTaxonomy",
    ),
    ("http://www.w3.org/ns/prov#", "wasDerivedFrom wasGeneratedBy wasAttributedTo used qualifiedAttribution"),
    ("http://www.w3.org/2006/vcard/ns#", "hasEmail hasURL hasPhoto hasLogo"),
    (SCHEMA[0], "sameAs url"),
    (SCHEMA[1], "sameAs url"),
];

/// The classes that properties of those vocabularies usually lead to. Each counts only if a shape targets it.
const LIKELY: [(&str, &str, &str); 11] = [
    (SKOS, "broader narrower related hasTopConcept", "http://www.w3.org/2004/02/skos/core#Concept"),
    (SKOS, "inScheme topConceptOf", "http://www.w3.org/2004/02/skos/core#ConceptScheme"),
    (FOAF, "knows", "http://xmlns.com/foaf/0.1/Person"),
    (DCAT, "accessService", "http://www.w3.org/ns/dcat#DataService"),
    (DCAT, "servesDataset", "http://www.w3.org/ns/dcat#Dataset"),
    (DCT, "hasVersion isVersionOf source", "http://www.w3.org/ns/dcat#Dataset"),
    (DCT, "creator publisher contributor rightsHolder", "http://xmlns.com/foaf/0.1/Agent"),
    (DCT, "license", "http://purl.org/dc/terms/LicenseDocument"),
    (DCT, "spatial", "http://purl.org/dc/terms/Location"),
    (DCT, "temporal", "http://purl.org/dc/terms/PeriodOfTime"),
    (DCAT, "theme", "http://www.w3.org/2004/02/skos/core#Concept"),
];

/// What the values of a property are meant to be.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(in crate::generate::shacl) enum Range {
    Datatype(String),
    Class(String),
    Literal,
    Resource,
}

/// A property that follows from another, and whether it runs the other way.
pub(in crate::generate::shacl) type Consequence = (String, bool);

#[derive(Clone, Debug)]
pub(in crate::generate::shacl) struct Ontology {
    pub labels: Labels,
    /// The terms that it declares.
    pub classes: Vec<String>,
    pub properties: Vec<String>,
    /// For each property, the ranges of which any will do.
    ranges: BTreeMap<String, Vec<Range>>,
    superproperties: BTreeMap<String, Vec<String>>,
    inverses: BTreeMap<String, Vec<String>>,
}

impl Ontology {
    pub fn read(document: &Document) -> Self {
        let mut ranges = BTreeMap::<String, Vec<Range>>::new();
        let predicates =
            SCHEMA.iter().chain(&["http://purl.org/dc/dcam/"]).map(|it| format!("{it}rangeIncludes"));
        for predicate in predicates.chain([rdfs!("range").to_owned()]) {
            for (property, range) in document.pairs(&predicate) {
                let union = document.object(range, owl!("unionOf")).and_then(|list| document.list(list).ok());
                let members = union.filter(|_| document.iri(range).is_none()).unwrap_or(vec![range]);
                if let Some(property) = document.iri(property) {
                    let found = members.into_iter().filter_map(|member| range_of(document, member));
                    ranges.entry(property.to_owned()).or_default().extend(found);
                }
            }
        }
        let is_target = |class| {
            document.find(class).is_some_and(|it| document.subjects(sh!("targetClass"), it).next().is_some())
        };
        for (namespace, names, class) in LIKELY.into_iter().filter(|likely| is_target(likely.2)) {
            for name in names.split(' ') {
                ranges
                    .entry(format!("{namespace}{name}"))
                    .or_insert_with(|| vec![Range::Class(class.to_owned())]);
            }
        }
        ranges
            .entry(format!("{DCT}identifier"))
            .or_insert_with(|| vec![Range::Datatype(xsd!("string").to_owned())]);
        let known = TO_RESOURCES
            .iter()
            .flat_map(|(namespace, names)| names.split(' ').map(move |name| format!("{namespace}{name}")));
        let declared = document.instances(owl!("ObjectProperty")).filter_map(|id| document.iri(id));
        for property in known.chain(declared.map(str::to_owned)) {
            ranges.entry(property).or_default().push(Range::Resource);
        }

        for property in document.instances(owl!("DatatypeProperty")).filter_map(|id| document.iri(id)) {
            ranges.entry(property.to_owned()).or_default().push(Range::Literal);
        }

        let flipped = |predicate| document.pairs(predicate).flat_map(|(a, b)| [(a, b), (b, a)]);
        let above = document.pairs(rdfs!("subPropertyOf")).chain(flipped(owl!("equivalentProperty")));
        let symmetric = document.instances(owl!("SymmetricProperty")).map(|property| (property, property));
        let declared = |types: &[&str]| {
            let terms = types.iter().flat_map(|class| document.instances(class));
            terms.filter_map(|id| document.iri(id).map(str::to_owned)).collect()
        };
        let properties =
            [rdf!("Property"), owl!("ObjectProperty"), owl!("DatatypeProperty"), owl!("TransitiveProperty")];
        Self {
            labels: Labels::new(document),
            classes: declared(&[rdfs!("Class"), owl!("Class")]),
            properties: declared(&properties),
            ranges,
            superproperties: by_subject(document, above),
            inverses: by_subject(document, flipped(owl!("inverseOf")).chain(symmetric)),
        }
    }

    /// The ranges of a property, or else of the nearest above it that has a class or a datatype for one.
    pub fn ranges(&self, property: &str) -> &[Range] {
        let above = self.consequences(property, true, false);
        let all = [property].into_iter().chain(above.iter().map(|(above, _)| above.as_str()));
        let stated = all.filter_map(|property| self.ranges.get(property)).filter(|ranges| !ranges.is_empty());
        stated
            .min_by_key(|ranges| ranges.iter().all(|range| matches!(range, Range::Literal | Range::Resource)))
            .map_or(&[], Vec::as_slice)
    }

    /// All that follows from a property by going up, by turning round, or both. The nearest come first.
    pub fn consequences(&self, property: &str, up: bool, round: bool) -> Vec<Consequence> {
        let (mut found, mut next) = (vec![(property, false)], 0);
        let mut seen = BTreeSet::from([found[0]]);
        while let Some(&(property, is_turned)) = found.get(next) {
            next += 1;
            let steps = [(up, &self.superproperties, is_turned), (round, &self.inverses, !is_turned)];
            for (_, table, is_turned) in steps.into_iter().filter(|step| step.0) {
                let others = table.get(property).into_iter().flatten().map(|it| (it.as_str(), is_turned));
                found.extend(others.filter(|&other| seen.insert(other)));
            }
        }
        let is_top = |property: &str| matches!(property, owl!("topObjectProperty") | owl!("topDataProperty"));
        found[1..]
            .iter()
            .filter(|it| !is_top(it.0))
            .map(|&(it, is_turned)| (it.to_owned(), is_turned))
            .collect()
    }
}

fn by_subject(document: &Document, pairs: impl Iterator<Item = (Id, Id)>) -> BTreeMap<String, Vec<String>> {
    let mut table = BTreeMap::<String, Vec<String>>::new();
    for (subject, object) in pairs.filter_map(|(a, b)| document.iri(a).zip(document.iri(b))) {
        table.entry(subject.to_owned()).or_default().push(object.to_owned());
    }
    table
}

fn range_of(document: &Document, range: Id) -> Option<Range> {
    let iri = document.iri(document.object(range, owl!("onDatatype")).unwrap_or(range))?;
    let in_schema = SCHEMA.iter().find_map(|namespace| iri.strip_prefix(namespace));
    if let Some((_, datatype)) = SCHEMA_DATATYPES.iter().find(|(name, _)| Some(*name) == in_schema) {
        return Some(Range::Datatype((*datatype).to_owned()));
    }
    let is_declared =
        document.objects(range, rdf!("type")).any(|it| document.iri(it) == Some(rdfs!("Datatype")));
    match iri {
        rdfs!("Literal") | rdf!("PlainLiteral") | owl!("real") | owl!("rational") => Some(Range::Literal),
        rdfs!("Resource") | owl!("Thing") | rdf!("List") => Some(Range::Resource),
        _ if matches!(in_schema, Some("URL" | "Thing")) => Some(Range::Resource),
        rdf!("langString") | rdf!("HTML") | rdf!("XMLLiteral") | rdf!("JSON") => {
            Some(Range::Datatype(iri.to_owned()))
        }
        _ if is_declared || iri.starts_with(xsd!("")) || iri.ends_with("Literal") => {
            Some(Range::Datatype(iri.to_owned()))
        }
        _ => Some(Range::Class(iri.to_owned())),
    }
}
