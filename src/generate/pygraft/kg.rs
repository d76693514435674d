//! Turns the `kg` section into options for `owl`, and its report into `kg_info.json`.

use std::fmt;
use std::path::{Path, PathBuf};

use serde_json::{Value, json};

use super::config::Config;
use super::folder::Folder;
use super::project::Project;
use crate::common::control::Control;
use crate::common::error::Result;
use crate::common::iri::rdf;
use crate::examine::check::Checker;
use crate::write::file::Lock;
use crate::{Graph, Note, Ontology, Options, Output, OwlOptions, Report};

/// PyGraft's `kg`: a graph that is planned and not yet written. It locks its project until it is dropped.
///
/// See [the module](crate::pygraft) for an example.
pub struct Kg {
    file: PathBuf,
    notes: Vec<Note>,
    checker: Checker,
    config: Config,
    folder: Folder,
    graph: Graph,
    _lock: Lock,
}

impl Kg {
    /// Plans a graph from the metadata and the ontology in the folder `project`.
    pub fn plan(project: impl AsRef<Path>, config: &Config, control: &Control) -> Result<Self> {
        config.validate_kg()?;
        let folder = Folder(project.as_ref().to_owned());
        let _lock = folder.lock(control)?;
        let project = Project::load(&folder, control)?;
        let ontology = Ontology::load_with(&project.inputs, control)?;
        let count = |key| config.get(key).as_u64().unwrap_or_default();
        let size = Options::new().entities(count("kg.num_entities")).triples(count("kg.num_triples"));
        let shape = OwlOptions::new()
            .count_relations_only()
            .relation_uniformity(config.number("kg.relation_usage_uniformity"))
            .untyped(config.number("kg.prop_untyped_entities"))
            .class_depth(config.number("kg.avg_specific_class_depth").max(1.0))
            .types_per_entity(config.number("kg.avg_types_per_entity"));
        let shape = project.unused.iter().fold(shape, |shape, iri| shape.relation_weight(iri, 0.0));
        let graph = ontology.plan(&size.seed(config.seed()).base(&project.base).control(control), &shape)?;

        let mut notes = project.notes;
        notes.extend(graph.notes().iter().filter(|note| !project.unused.contains(&note.subject)).cloned());
        notes.sort();
        let file = folder.file(&config.rdf_file("kg"));
        Ok(Self { file, notes, checker: ontology.checker(), config: config.clone(), folder, graph, _lock })
    }

    /// Where the graph goes.
    pub fn file(&self) -> &Path {
        &self.file
    }

    /// Everything that is left out or not reached, the gravest first.
    pub fn notes(&self) -> &[Note] {
        &self.notes
    }

    /// A checker with the metadata and the full ontology together.
    pub fn checker(&self) -> &Checker {
        &self.checker
    }

    /// Writes the graph, `kg_info.json` and `kg_report.json`.
    pub fn write(&self, control: &Control) -> Result<Statistics> {
        let report = self.graph.write_file(&self.file, &Output::for_path(&self.file)?.control(control))?;
        let statistics = Statistics::of(&report);
        let mut info = json!({ "user_parameters": self.config.get("kg"), "statistics": statistics });
        if self.config.has_random_seed() {
            info["rng_seed"] = json!(self.config.seed());
        }
        self.folder.write_json("kg_info.json", &info, control)?;
        self.folder.write_json("kg_report.json", &report, control)?;
        Ok(statistics)
    }
}

impl fmt::Debug for Kg {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Kg").field("file", &self.file).finish_non_exhaustive()
    }
}

/// The `statistics` of `kg_info.json`, under PyGraft's names.
#[derive(Clone, Debug, serde::Serialize)]
#[non_exhaustive]
pub struct Statistics {
    /// Entities in all.
    pub num_entities: u64,
    /// The relations that have triples.
    pub num_instantiated_relations: usize,
    /// Triples, less those that give types.
    pub num_triples: u64,
    /// The share of entities with no type.
    pub prop_untyped_entities: f64,
    /// The mean depth of the types written.
    pub avg_specific_class_depth: f64,
    /// The mean number of types of a typed entity.
    pub avg_types_per_entity: f64,
}

impl Statistics {
    fn of(report: &Report) -> Self {
        let edges = report.relations().filter(|&(iri, count)| iri != rdf!("type") && count > 0);
        let edges: Vec<u64> = edges.map(|(_, count)| count).collect();
        let achieved = |name| report.achieved.get(name).and_then(Value::as_f64).unwrap_or_default();
        Self {
            num_entities: report.entities(),
            num_instantiated_relations: edges.len(),
            num_triples: edges.iter().sum(),
            prop_untyped_entities: super::info::rounded(achieved("untyped")),
            avg_specific_class_depth: achieved("class_depth"),
            avg_types_per_entity: super::info::rounded(achieved("types_per_entity")),
        }
    }
}
