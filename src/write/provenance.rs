//! Records what a graph was made from. Reports and manifests hold this, and `--resume` compares it, so that
//! parts of two graphs never pass for one.

use serde::{Deserialize, Serialize};
use serde_json::{Map, Value, json};

use crate::read::Digest;

/// Everything that the bytes of a graph depend on.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Provenance {
    /// The version of kgsynth.
    pub(crate) kgsynth: String,
    pub(crate) generator: String,
    pub(crate) inputs: Vec<Digest>,
    pub(crate) parameters: Map<String, Value>,
}

impl Provenance {
    /// The first way in which an `earlier` provenance differs from this one.
    pub(crate) fn difference(&self, earlier: &Self) -> Option<String> {
        let facts = |provenance: &Self| {
            let hashes: Vec<&str> = provenance.inputs.iter().map(|input| input.sha256.as_str()).collect();
            let mut facts = provenance.parameters.clone();
            facts.insert("the kgsynth version".into(), json!(provenance.kgsynth));
            facts.insert("the generator".into(), json!(provenance.generator));
            facts.insert("the SHA-256 of the inputs".into(), json!(hashes));
            facts
        };
        let (now, then) = (facts(self), facts(earlier));
        now.keys().rev().chain(then.keys()).find_map(|key| {
            let [now, then] = [&now, &then].map(|facts| facts.get(key).unwrap_or(&Value::Null));
            (now != then).then(|| format!("{key} was {then} and is now {now}"))
        })
    }
}
