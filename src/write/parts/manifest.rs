//! Lists a graph's parts, so that a reader can tell whether it has them all.

use std::collections::HashSet;
use std::path::{Component, Path};

use serde::de::IgnoredAny;
use serde::{Deserialize, Serialize};

use super::name::MANIFEST;
use crate::common::error::Result;
use crate::read::{self, Input};
use crate::write::provenance::Provenance;

const MANIFEST_VERSION: u32 = 1;

/// The record of all of a graph's parts, as in `kg.manifest.json`.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Manifest {
    version: u32,
    #[serde(flatten)]
    pub(super) provenance: Provenance,
    pub(super) triples: u64,
    pub(super) parts: Vec<Entry>,
}

/// One finished part.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Entry {
    /// Its name, in the manifest's folder.
    pub file: String,
    /// The triples in it.
    pub triples: u64,
    /// The size of the file.
    pub bytes: u64,
    /// Of the file, as `sha256sum` gives it.
    pub sha256: String,
}

impl Manifest {
    pub(super) fn new(provenance: Provenance, parts: Vec<Entry>) -> Self {
        Self { version: MANIFEST_VERSION, provenance, triples: total(&parts), parts }
    }

    /// Whether an input is meant as a manifest, sound or not: it is named as one, or is a `.json` file with
    /// `parts` and no `@context`.
    pub(super) fn is_in(input: &Input) -> bool {
        #[derive(Deserialize)]
        struct Keys {
            parts: Option<Vec<IgnoredAny>>,
            #[serde(rename = "@context")]
            context: Option<IgnoredAny>,
        }
        input.name().ends_with(MANIFEST)
            || input.extension() == "json"
                && input.file().is_some_and(Path::is_file)
                && matches!(read::json(input), Ok((Keys { parts: Some(_), context: None }, _)))
    }

    /// Triples in all parts.
    pub fn triples(&self) -> u64 {
        self.triples
    }

    /// The parts, in order.
    pub fn parts(&self) -> &[Entry] {
        &self.parts
    }

    pub(super) fn load_unchecked(input: &Input) -> Result<Self> {
        read::versioned_json(input, "manifest", MANIFEST_VERSION)
    }

    /// How many parts the whole graph has.
    pub(super) fn stated_parts(&self) -> Option<u64> {
        self.provenance.parameters.get("parts")?.as_u64()
    }

    /// A manifest that has lost an entry must not pass for a whole graph.
    pub(super) fn inconsistency(&self) -> Option<String> {
        if let Some(part) = self.parts.iter().find(|part| !is_inside(part.file.as_ref())) {
            return Some(format!("the part {:?} is outside its folder", part.file));
        }
        let listed = self.parts.iter().map(|part| &part.file).collect::<HashSet<_>>().len();
        let stated = self.provenance.parameters.get("parts").unwrap_or(&serde_json::Value::Null);
        if *stated != listed || listed != self.parts.len() {
            return Some(format!(
                "it lists {listed} different parts in {} entries, and should list {stated}",
                self.parts.len()
            ));
        }
        let sum = total(&self.parts);
        (sum != self.triples).then(|| format!("its parts have {sum} triples, and it states {}", self.triples))
    }
}

/// Whether a path that a manifest gives stays in the manifest's folder.
fn is_inside(file: &Path) -> bool {
    file.components().all(|component| matches!(component, Component::Normal(_) | Component::CurDir))
}

fn total(parts: &[Entry]) -> u64 {
    parts.iter().map(|part| part.triples).fold(0, u64::saturating_add)
}
