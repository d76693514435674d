//! Lets a user of PyGraft-gen keep its configurations and folders, while `schema` and `owl` do the work.
//!
//! A [`Config`] names a project's [`Folder`]. [`schema`] and [`extract`](extract()) fill that with an
//! ontology and with *metadata*, PyGraft's JSON tables of the ontology's simpler axioms. A [`Kg`] reads both
//! back as a [`Project`], and writes a graph beside them.

mod config;
mod copy;
mod extract;
mod folder;
mod info;
mod kg;
mod namespaces;
mod project;

use std::fs;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use serde::Serialize;
use serde_json::json;

pub use config::Config;
pub use kg::{Kg, Statistics};

use crate::common::control::Control;
use crate::common::error::{Error, Result};
use crate::examine::check::{CheckOptions, Checker, Outcome};
use crate::generate::schema::{Figures, Schema};
use crate::read::{Document, Input};
use crate::write::file::back_up;
use crate::write::output::FileName;
use crate::{Note, NoteKind, Options, Output};
use copy::Copied;
use extract::Metadata;
use folder::{Folder, NAMESPACES_INFO};
use info::Origin;
use project::Project;

/// The syntax of a configuration file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ConfigFormat {
    /// `pygraft.config.json`
    Json,
    /// `pygraft.config.yml`
    Yaml,
}

impl ConfigFormat {
    fn file(self, folder: &Path) -> PathBuf {
        folder.join(match self {
            Self::Json => "pygraft.config.json",
            Self::Yaml => "pygraft.config.yml",
        })
    }
}

/// What [`init`] wrote.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Initialized {
    /// The configuration.
    pub config: PathBuf,
    /// Where an earlier configuration was kept, if there was one.
    pub notes: Vec<Note>,
}

/// What [`schema`] or [`extract`](crate::pygraft::extract()) wrote.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct ProjectFiles {
    /// The project's folder, for [`Kg::plan`].
    pub folder: PathBuf,
    /// The ontology in it.
    pub ontology: PathBuf,
    /// The configuration that now names the project. Only `extract` writes one.
    pub config: Option<PathBuf>,
    /// The statistics of the metadata.
    pub figures: Figures,
    /// The targets that were missed, or the axioms that the metadata cannot hold.
    pub notes: Vec<Note>,
}

/// Writes a configuration to edit in `folder`. One that is there and was edited is kept under another name.
///
/// See [the module](crate::pygraft) for an example.
pub fn init(folder: impl AsRef<Path>, format: ConfigFormat, control: &Control) -> Result<Initialized> {
    let folder = folder.as_ref();
    control.check()?;
    fs::create_dir_all(folder).map_err(|error| Error::io(folder.display(), error))?;
    let (config, template, mut notes) = (format.file(folder), Config::template(), Vec::new());
    if config.is_file() && !fs::read(&config).is_ok_and(|bytes| bytes == template.text(&config).as_bytes()) {
        let reason = format!("the earlier file is kept as {}", back_up(&config, control)?.display());
        notes.push(Note::new(NoteKind::Warning, config.display(), reason));
    }
    template.save(&config, control)?;
    Ok(Initialized { config, notes })
}

/// The folder below `root` that [`schema`] or [`extract`](crate::pygraft::extract()) wrote for this
/// configuration.
///
/// For the project name `auto`, it is the latest that is named by its time. See `extract` for an example.
pub fn find_project(root: impl AsRef<Path>, config: &Config) -> Result<PathBuf> {
    let found = Folder::find(root.as_ref(), config.project_name());
    found.map(|folder| folder.0).map_err(|cause| config.error("general.project_name", cause))
}

/// Writes a synthetic ontology and its metadata to a folder in `output_pygraft`, below `root`.
///
/// See [the module](crate::pygraft) for an example.
pub fn schema(root: impl AsRef<Path>, config: &Config, control: &Control) -> Result<ProjectFiles> {
    let options = Options::new().seed(config.seed()).base(namespaces::SYNTHETIC).control(control);
    let schema = Schema::from_targets(&config.targets()?, &options)?;
    let folder = Folder::for_schema(root.as_ref(), config.project_name())?;
    let _lock = folder.lock(control)?;
    let (ontology, stale) = (folder.file(&config.rdf_file("schema")), folder.file(NAMESPACES_INFO));
    info::write(&schema.axioms, Origin::Synthetic, &folder, control)?;
    if stale.exists() {
        // It would put the new names in the namespace of the ontology that was here before.
        fs::remove_file(&stale).map_err(|error| Error::io(stale.display(), error))?;
    }
    // The new metadata must not be left beside an earlier ontology.
    let output = Output::for_path(&ontology)?.control(&control.to_the_end());
    folder.write_json("schema_report.json", &schema.graph().write_file(&ontology, &output)?, control)?;
    let (figures, notes) = (schema.figures().clone(), schema.graph().notes().to_vec());
    Ok(ProjectFiles { folder: folder.0, ontology, config: None, figures, notes })
}

/// Writes an ontology's metadata and a copy of it to a folder in `output_pygraft`, below `root`, and points the
/// configuration in `root` at them. That is made if there is none.
///
/// `ontology` is a file or a folder. `imports` are more files, and folders to look for imports in.
///
/// ```
/// use kgsynth::pygraft::{self, Config};
/// use kgsynth::{Control, Input};
///
/// # let folder = tempfile::tempdir()?;
/// # let root = folder.path();
/// let ontology = root.join("pets.ttl");
/// std::fs::write(&ontology, "<x:Cat> <http://www.w3.org/2002/07/owl#disjointWith> <x:Dog> .")?;
/// let files = pygraft::extract(root, &ontology, &[], &Control::new())?;
/// assert_eq!(files.figures.classes, 2);
///
/// let config = Config::load(&Input::path(root.join("pygraft.config.json")))?;
/// assert_eq!(pygraft::find_project(root, &config)?, root.join("output_pygraft/pets"));
/// # Ok::<(), kgsynth::Error>(())
/// ```
pub fn extract(
    root: impl AsRef<Path>,
    ontology: impl AsRef<Path>,
    imports: &[PathBuf],
    control: &Control,
) -> Result<ProjectFiles> {
    let (root, ontology) = (root.as_ref(), ontology.as_ref());
    let candidates = [ConfigFormat::Json, ConfigFormat::Yaml].map(|format| format.file(root));
    let existing = candidates.into_iter().find(|file| file.exists());
    let mut config = match &existing {
        Some(file) => Config::load_partial(&Input::path(file))?,
        None => Config::template(),
    };
    let name = match ontology.canonicalize() {
        Ok(folder) if folder.is_dir() => folder.file_name().unwrap_or_default().display().to_string(),
        _ => FileName::of(ontology).stem,
    };
    // `auto` means another folder.
    let name =
        if folder::slug(&name).is_empty() || name.trim() == "auto" { "ontology".to_owned() } else { name };
    let inputs: Vec<_> = [Input::path(ontology)].into_iter().chain(imports.iter().map(Input::path)).collect();
    let document = Document::load(&inputs, control)?;
    let Metadata { axioms, namespaces, notes } = extract::extract(&document);
    if axioms.classes.is_empty() && axioms.relations.is_empty() {
        return Err(Error::input(ontology.display(), "there are no classes or object properties in it"));
    }

    control.check()?;
    // The new ontology must not be left beside earlier metadata.
    let control = &control.to_the_end();
    let folder = Folder::create(root, &folder::slug(&name))?;
    let _lock = folder.lock(control)?;
    let Copied { file, format } = copy::copy(ontology, &document, &folder, control)?;
    let figures = info::write(&axioms, Origin::Extracted, &folder, control)?;
    folder.write_json(NAMESPACES_INFO, &namespaces, control)?;

    config.set("general.project_name", json!(name));
    config.set("general.rdf_format", json!(format));
    for (target, value) in json!(figures).as_object().into_iter().flatten() {
        config.set_target(
            target,
            value.as_f64().filter(|_| value.is_f64()).map_or(value.clone(), |x| json!(info::rounded(x))),
        );
    }
    let config_file = existing.unwrap_or_else(|| ConfigFormat::Json.file(root));
    config.save(&config_file, control)?;
    Ok(ProjectFiles { folder: folder.0, ontology: file, config: Some(config_file), figures, notes })
}

/// Checks a graph against the ontology in its folder, or else against the metadata there.
///
/// See [the module](crate::pygraft) for an example.
pub fn explain(kg: impl AsRef<Path>, control: &Control) -> Result<Outcome> {
    let inputs = Project::ontology(&Folder::around(kg.as_ref()), control)?;
    let checker = Checker::new(Arc::new(Document::load(&inputs, control)?));
    checker.check(&[Input::path(kg.as_ref())], &CheckOptions::new(), control)
}
