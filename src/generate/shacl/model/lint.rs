//! The SHACL vocabulary, and notes on what a shapes graph uses beyond SHACL Core.

use std::collections::{BTreeMap, BTreeSet};

use crate::common::iri::{rdfs, sh};
use crate::common::note::{Note, NoteKind};
use crate::read::{DEFAULT_BASE, Document, Id};

/// How the RDFGraphGen paper spells the namespace.
const CAPITALS: &str = "http://www.w3.org/ns/SHACL#";

/// The predicates that make their subject a shape.
pub(super) const SHAPE_MAKERS: &str = "targetClass targetNode targetSubjectsOf targetObjectsOf path class datatype \
    nodeKind minCount maxCount minInclusive minExclusive maxInclusive maxExclusive minLength maxLength pattern \
    languageIn uniqueLang equals disjoint lessThan lessThanOrEquals not and or xone node property \
    qualifiedValueShape closed hasValue in";

/// The other predicates of Core, and those that only describe a part of an extension.
const HARMLESS: &str = "flags qualifiedMinCount qualifiedMaxCount qualifiedValueShapesDisjoint ignoredProperties \
    deactivated severity message name description order group defaultValue inversePath alternativePath \
    zeroOrMorePath oneOrMorePath zeroOrOnePath declare prefix namespace prefixes select ask construct update \
    parameter optional labelTemplate returnType shapesGraph suggestedShapesGraph subject predicate object condition \
    nodes filterShape intersection union jsFunctionName jsLibrary jsLibraryURL annotationProperty annotationValue \
    annotationVarName resultAnnotation";

/// The predicates of validation reports, and of the node expressions of SHACL's advanced features.
const OTHER_TERMS: &str = "conforms result focusNode resultPath value sourceShape sourceConstraint \
    sourceConstraintComponent resultMessage resultSeverity detail shapesGraphWellFormed count desc distinct else \
    exists groupConcat if limit max min minus offset orderBy separator sum then";
/// The predicates of extensions that can make a graph invalid.
const EXTENSIONS: &str =
    "sparql js target expression rule values entailment validator nodeValidator propertyValidator";

/// The best-known library of constraint components beyond Core.
const DASH: &str = "http://datashapes.org/dash#";
const DASH_CONSTRAINTS: &str = "closedByTypes coExistsWith hasValueIn hasValueWithClass nonRecursive rootClass \
    singleLine stem subSetOf symmetric uniqueValueForClass uriStart";

/// The local name of a term in the SHACL namespace, however that is spelled.
pub(super) fn shacl_name(iri: &str) -> Option<&str> {
    iri.strip_prefix(sh!("")).or_else(|| iri.strip_prefix(CAPITALS))
}

pub(super) fn spellings(name: &str) -> [String; 2] {
    [sh!(""), CAPITALS].map(|namespace| format!("{namespace}{name}"))
}

pub(super) fn among(words: &str, word: &str) -> bool {
    words.split(' ').any(|known| known == word)
}

pub(super) fn notes(document: &Document) -> Vec<Note> {
    let mut uses = BTreeMap::<&str, usize>::new();
    for iri in document.triples().iter().filter_map(|&[_, predicate, _]| document.iri(predicate)) {
        *uses.entry(iri).or_default() += 1;
    }
    let mut notes = BTreeSet::new();
    for (iri, count) in uses {
        let times = if count == 1 { "once".to_owned() } else { format!("{count} times") };
        if iri.starts_with(CAPITALS) {
            let reason = format!("read as {}, which validators require", sh!(""));
            notes.insert(Note::new(NoteKind::Warning, format!("the namespace {CAPITALS}"), reason));
        }
        let beyond =
            |name| Note::new(NoteKind::NotEnforced, name, format!("it is not SHACL Core (used {times})"));
        match (shacl_name(iri), iri.strip_prefix(DASH)) {
            (Some("sparql"), _) => false,
            (Some(name), _) if among(EXTENSIONS, name) => notes.insert(beyond(format!("sh:{name}"))),
            (Some(name), _)
                if ![SHAPE_MAKERS, HARMLESS, OTHER_TERMS].iter().any(|known| among(known, name)) =>
            {
                let hint =
                    likely(name).map(|known| format!("; did you mean sh:{known}?")).unwrap_or_default();
                let reason = format!("SHACL 1.0 has no such term, so it is ignored (used {times}){hint}");
                notes.insert(Note::new(NoteKind::Warning, format!("sh:{name}"), reason))
            }
            (_, Some(name)) if among(DASH_CONSTRAINTS, name) => notes.insert(beyond(format!("dash:{name}"))),
            _ => false,
        };
    }
    for predicate in spellings("sparql") {
        notes.extend(
            document
                .pairs(&predicate)
                .filter_map(|(shape, constraint)| sparql_note(document, shape, constraint)),
        );
    }
    let mut terms = document.triples().iter().flat_map(|&[_, _, object]| document.iri(object));
    if let Some(iri) = terms.find(|iri| iri.starts_with(DEFAULT_BASE)) {
        let reason = format!("it is relative and has no base, so a validator must be given {DEFAULT_BASE}");
        notes.insert(Note::new(NoteKind::Warning, format!("<{iri}>"), reason));
    }
    notes.into_iter().collect()
}

/// Names a constraint by its shape, and by its message or else the start of its query.
fn sparql_note(document: &Document, shape: Id, constraint: Id) -> Option<Note> {
    /// The characters of a message that are shown.
    const SHOWN: usize = 200;
    let text = |id: Id, name: &str| {
        let predicates = spellings(name);
        let texts = predicates
            .iter()
            .flat_map(|predicate| document.objects(id, predicate))
            .filter_map(|id| document.literal(id));
        texts.min_by_key(|text| text.language().is_some_and(|tag| !tag.starts_with("en")))
    };
    if [shape, constraint]
        .iter()
        .any(|&id| text(id, "deactivated").is_some_and(|flag| matches!(flag.value(), "true" | "1")))
    {
        return None;
    }
    let comment = || document.literal(document.object(constraint, rdfs!("comment"))?);
    let said = text(constraint, "message")
        .or(text(shape, "message"))
        .or_else(comment)
        .or(text(constraint, "select"));
    let said = said.map_or("", |text| text.value()).split_whitespace().collect::<Vec<_>>().join(" ");
    let cut = if said.chars().count() > SHOWN { " ..." } else { "" };
    let subject = format!(
        "the sh:sparql constraint {:?} of {}",
        said.chars().take(SHOWN).collect::<String>() + cut,
        document.show(shape)
    );
    Some(Note::new(NoteKind::NotEnforced, subject, "it is not SHACL Core"))
}

fn likely(name: &str) -> Option<&'static str> {
    if name == "shape" {
        // The name of sh:node in drafts of the standard.
        return Some("node");
    }
    let distance = |known: &str| strsim::damerau_levenshtein(&known.to_lowercase(), &name.to_lowercase());
    let known = SHAPE_MAKERS.split(' ').chain(HARMLESS.split(' '));
    known.min_by_key(|known| distance(known)).filter(|known| distance(known) <= 2)
}
