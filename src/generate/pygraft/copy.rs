//! Puts a user's ontology in a project's folder, which is all that `kg` and `explain` read.

use std::fs;
use std::path::{Path, PathBuf};

use oxrdf::{NamedNodeRef, NamedOrBlankNode, TripleRef};
use oxrdfio::{RdfFormat, RdfSerializer};

use super::folder::Folder;
use crate::common::control::Control;
use crate::common::error::{Error, Result};
use crate::common::iri::owl;
use crate::read::{self, Document, Input};
use crate::write::file::{refuse_overwrite, replace};

pub(super) struct Copied {
    pub(super) file: PathBuf,
    /// As `general.rdf_format` spells it.
    pub(super) format: &'static str,
}

/// Copies one file of Turtle or RDF/XML as it is. Anything else becomes one file of Turtle, imports included.
pub(super) fn copy(
    ontology: &Path,
    document: &Document,
    folder: &Folder,
    control: &Control,
) -> Result<Copied> {
    let extension = ontology.extension().unwrap_or_default().to_string_lossy().to_lowercase();
    let is_single = ontology.is_file() && document.digests().len() == 1;
    let is_xml = is_single && {
        let (text, _) = read::text(&Input::path(ontology))?;
        ["<?xml", "<!", "<rdf:"].iter().any(|start| text.trim_start().starts_with(start))
    };
    let is_kept =
        if is_xml { ["rdf", "owl", "xml"].contains(&&*extension) } else { is_single && extension == "ttl" };
    let (file, format) = if is_xml && is_kept { ("schema.rdf", "xml") } else { ("schema.ttl", "ttl") };
    if !is_kept {
        refuse_overwrite(folder.file(file), document.digests().iter().map(|input| &input.name))?;
    }
    // A catalog may have supplied an import under another IRI than its own, so that it would seem missing.
    let is_met_import = |predicate, object| {
        let is_missing = |iri| document.missing_imports().iter().any(|missing| missing == iri);
        document.iri(predicate) == Some(owl!("imports")) && !document.iri(object).is_some_and(is_missing)
    };
    replace(folder.file(file), control, |out| {
        if is_kept {
            return Ok(std::io::copy(&mut fs::File::open(ontology)?, out).map(drop)?);
        }
        let mut writer = RdfSerializer::from_format(RdfFormat::Turtle).for_writer(out);
        for &[subject, predicate, object] in
            document.triples().iter().filter(|&&[_, p, o]| !is_met_import(p, o))
        {
            let subject =
                NamedOrBlankNode::try_from(document.term(subject).clone()).map_err(Error::internal)?;
            let predicate = NamedNodeRef::new_unchecked(document.iri(predicate).unwrap_or_default());
            writer.serialize_triple(TripleRef::new(&subject, predicate, document.term(object)))?;
        }
        Ok(writer.finish().map(drop)?)
    })?;
    Ok(Copied { file: folder.file(file), format })
}
