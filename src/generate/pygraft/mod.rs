//! PyGraft-gen's commands and files, as a layer over `schema` and `owl`.
//!
//! A [`Config`] names a [`Folder`]. [`schema`] and [`extract`] fill it with metadata and an ontology, and
//! a [`Kg`] reads those back as a [`Project`] and writes a graph beside them.

mod config;
mod extract;
mod folder;
mod info;
mod kg;
mod namespaces;
mod project;

use std::fs;
use std::hash::{BuildHasher, RandomState};
use std::path::{Path, PathBuf};

use oxrdf::{NamedNodeRef, NamedOrBlankNode, TripleRef};
use oxrdfio::{RdfFormat, RdfSerializer};
use serde_json::json;

pub(crate) use config::Config;
pub(crate) use folder::Folder;
pub(crate) use kg::Kg;
pub(crate) use project::Project;

use crate::common::error::{Error, Result};
use crate::common::iri::owl;
use crate::generate::schema::{Figures, Schema};
use crate::read::{self, Document, Input};
use crate::write::output::{FileName, back_up, refuse_overwrite, replace_file};
use crate::{Note, NoteKind, Output};
use folder::NAMESPACES_INFO;
use info::Origin;

const CONFIG_FILES: [&str; 2] = ["pygraft.config.json", "pygraft.config.yml"];

/// The result of a command.
pub(crate) struct Made<T> {
    pub file: PathBuf,
    pub notes: Vec<Note>,
    pub details: T,
}

/// Writes the template. A configuration that was edited is kept under another name.
pub(crate) fn init(is_yaml: bool, directory: &Path) -> Result<Made<()>> {
    fs::create_dir_all(directory).map_err(|error| Error::io(directory.display(), error))?;
    let (file, template, mut notes) =
        (directory.join(CONFIG_FILES[usize::from(is_yaml)]), Config::template(), Vec::new());
    if file.is_file() && !fs::read(&file).is_ok_and(|bytes| bytes == template.text(&file).as_bytes()) {
        let backup = back_up(&file)?;
        notes.push(Note::new(
            NoteKind::Warning,
            file.display(),
            format!("the earlier file is kept as {}", backup.display()),
        ));
    }
    template.save(&file)?;
    Ok(Made { file, notes, details: () })
}

/// A seed that is short enough to type, and that any JSON reader keeps exactly.
pub(crate) fn random_seed() -> u64 {
    RandomState::new().hash_one(0) >> 32
}

/// The folder that `schema` or `extract` wrote for this configuration.
pub(crate) fn existing_folder(config: &Config) -> Result<Folder> {
    Folder::find(project_name(config)).map_err(|cause| config.error("general.project_name", cause))
}

fn project_name(config: &Config) -> &str {
    config.get("general.project_name").as_str().unwrap_or_default()
}

/// The file with this stem in the configured format.
fn rdf_file(config: &Config, folder: &Folder, stem: &str) -> PathBuf {
    let extension =
        config.get("general.rdf_format").as_str().filter(|&format| format != "xml").unwrap_or("rdf");
    folder.file(&format!("{stem}.{extension}"))
}

/// Writes a synthetic ontology and its metadata.
pub(crate) fn schema(config: &Config, seed: u64) -> Result<Made<Figures>> {
    let schema = Schema::new(&config.targets()?, seed)?;
    let graph = schema.graph(namespaces::SYNTHETIC, false)?;
    let folder = Folder::for_schema(project_name(config))?;
    let _lock = folder.lock()?;
    let (file, stale) = (rdf_file(config, &folder, "schema"), folder.file(NAMESPACES_INFO));
    info::write(&schema.axioms, Origin::Synthetic, &folder)?;
    if stale.exists() {
        // It would put the new names in the namespace of the ontology that was here before.
        fs::remove_file(&stale).map_err(|error| Error::io(stale.display(), error))?;
    }
    folder.write_json("schema_report.json", &graph.write_file(&file, &Output::for_path(&file)?)?)?;
    Ok(Made { file, notes: graph.notes().to_vec(), details: schema.figures })
}

/// Writes an ontology's metadata and a copy of it, and points the configuration in this directory, whose
/// path it gives too, at them. `imports` are more files, and folders to look for imports in.
pub(crate) fn extract(ontology: &Path, imports: &[PathBuf]) -> Result<Made<(Figures, PathBuf)>> {
    let existing = CONFIG_FILES.map(PathBuf::from).into_iter().find(|file| file.exists());
    let mut config = existing.as_deref().map_or_else(|| Ok(Config::template()), Config::load_partial)?;
    let name = match ontology.canonicalize() {
        Ok(folder) if folder.is_dir() => folder.file_name().unwrap_or_default().display().to_string(),
        _ => FileName::of(ontology).stem,
    };
    let slug = Some(folder::slug(&name)).filter(|slug| !slug.is_empty());
    // `auto` means another folder.
    let name = if slug.is_none() || name.trim() == "auto" { "ontology".to_owned() } else { name };
    let inputs: Vec<_> = [Input::path(ontology)].into_iter().chain(imports.iter().map(Input::path)).collect();
    let document = Document::load(&inputs)?;
    let (axioms, namespaces, notes) = extract::extract(&document);
    if axioms.classes.is_empty() && axioms.relations.is_empty() {
        return Err(Error::input(ontology.display(), "there are no classes or object properties in it"));
    }

    let folder = Folder::create(&folder::slug(&name))?;
    let _lock = folder.lock()?;
    let (file, format) = copy(ontology, &document, &folder)?;
    let figures = info::write(&axioms, Origin::Extracted, &folder)?;
    folder.write_json(NAMESPACES_INFO, &namespaces)?;

    config.set("general.project_name", json!(name));
    config.set("general.rdf_format", json!(format));
    for (target, value) in json!(figures).as_object().into_iter().flatten() {
        config.set_target(
            target,
            value.as_f64().filter(|_| value.is_f64()).map_or(value.clone(), |x| json!(info::rounded(x))),
        );
    }
    let config_file = existing.unwrap_or(CONFIG_FILES[0].into());
    config.save(&config_file)?;
    Ok(Made { file, notes, details: (figures, config_file) })
}

/// Copies one file of Turtle or RDF/XML as it is. Anything else becomes one file of Turtle, imports included,
/// since `kg` reads only this folder. Gives the file and its format.
fn copy(ontology: &Path, document: &Document, folder: &Folder) -> Result<(PathBuf, &'static str)> {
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
        refuse_overwrite(&folder.file(file), document.digests().iter().map(|input| &input.name))?;
    }
    // A catalog may have supplied an import under another IRI than its own, so that it would seem missing.
    let is_met_import = |predicate, object| {
        let is_missing = |iri| document.missing_imports().iter().any(|missing| missing == iri);
        document.iri(predicate) == Some(owl!("imports")) && !document.iri(object).is_some_and(is_missing)
    };
    replace_file(folder.file(file), |out| {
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
    Ok((folder.file(file), format))
}
