//! Turns the `kg` section into options for `owl`, and its report into `kg_info.json`.

use std::path::PathBuf;

use serde_json::{Value, json};

use super::{Config, Folder, Project};
use crate::common::error::Result;
use crate::common::iri::rdf;
use crate::read::Document;
use crate::write::output::{Lock, replace_file};
use crate::{Graph, Note, Ontology, Options, Output, OwlOptions, Report};

/// A graph that is planned and not yet written.
pub(crate) struct Kg<'a> {
    pub file: PathBuf,
    pub notes: Vec<Note>,
    /// The metadata and the full ontology together.
    pub ontology: Document,
    config: &'a Config,
    folder: Folder,
    seed: u64,
    graph: Graph,
    output: Output,
    _lock: Lock,
}

impl<'a> Kg<'a> {
    pub fn plan(config: &'a Config, folder: Folder, seed: u64) -> Result<Self> {
        let _lock = folder.lock()?;
        let project = Project::load(&folder)?;
        let document = Document::load(&project.inputs)?;
        let ontology = Ontology::from_document(&document)?;
        let count = |key| config.get(key).as_u64().unwrap_or_default();
        let size = Options::new().entities(count("kg.num_entities")).triples(count("kg.num_triples"));
        let shape = OwlOptions::new()
            .count_relations_only()
            .relation_uniformity(config.number("kg.relation_usage_uniformity"))
            .untyped(config.number("kg.prop_untyped_entities"))
            .class_depth(config.number("kg.avg_specific_class_depth").max(1.0))
            .types_per_entity(config.number("kg.avg_types_per_entity"));
        let shape = project.unused.iter().fold(shape, |shape, iri| shape.relation_weight(iri, 0.0));
        let graph = ontology.plan(&size.seed(seed).base(&project.base), &shape)?;

        let mut notes = project.notes;
        notes.extend(graph.notes().iter().filter(|note| !project.unused.contains(&note.subject)).cloned());
        notes.sort();
        let file = super::rdf_file(config, &folder, "kg");
        let output = Output::for_path(&file)?;
        Ok(Self { file, notes, ontology: document, config, folder, seed, graph, output, _lock })
    }

    /// Types included.
    pub fn expected_triples(&self) -> Result<u64> {
        self.graph.expected_triples(&self.output)
    }

    /// Writes the graph and what is said of it. Returns the statistics of `kg_info.json`.
    pub fn write(&self, progress: &mut dyn FnMut(u64)) -> Result<Statistics> {
        self.graph.protect_inputs(&self.file)?;
        let tally = replace_file(&self.file, |out| self.graph.run(out, &self.output, progress))?;
        let report = self.graph.report(&self.output, &tally);
        let statistics = Statistics::of(&report);
        let mut info = json!({ "user_parameters": self.config.get("kg"), "statistics": statistics });
        if self.config.seed().is_none() {
            info["rng_seed"] = json!(self.seed);
        }
        self.folder.write_json("kg_info.json", &info)?;
        self.folder.write_json("kg_report.json", &report)?;
        Ok(statistics)
    }
}

#[derive(serde::Serialize)]
pub(crate) struct Statistics {
    pub num_entities: u64,
    pub num_instantiated_relations: usize,
    pub num_triples: u64,
    prop_untyped_entities: f64,
    avg_specific_class_depth: f64,
    avg_types_per_entity: f64,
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
