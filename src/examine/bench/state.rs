//! The state in which updates leave a store, and how to bring the first graph back.

use std::fmt;
use std::path::{self, PathBuf};

use serde::{Deserialize, Serialize};

use super::endpoint::Endpoint;
use crate::examine::queries::{Update, Workload};

/// What a store holds at the end of a run. It displays as a clause that also says what to do.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(tag = "state", rename_all = "snake_case")]
#[non_exhaustive]
pub enum StoreState {
    /// It holds what it held before the run, as far as the checks have shown.
    AsItBegan,
    /// It is in the middle of an episode.
    #[non_exhaustive]
    After {
        /// The last update that it carried out.
        request: String,
        /// The way back.
        restore: Restore,
    },
    /// An update was sent, and may be carried out wholly, partly or not at all, now or later.
    #[non_exhaustive]
    InDoubt {
        /// The name of that update.
        request: String,
        /// The way back, once the store has stopped working on it.
        restore: Restore,
    },
    /// It accepted the updates that restore the graph, yet holds something else. It must be loaded again.
    Changed,
}

/// The request that brings back the first graph. Sending it twice does no harm.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Restore {
    /// The path of its `.ru` file.
    pub file: String,
    /// A shell command that sends it. It has variables in place of all that may be secret or is not known.
    pub command: String,
    /// Those variables, which must be set first.
    pub variables: Vec<String>,
}

impl Restore {
    /// The way back from the episode of this update.
    pub(super) fn after(update: &Update, workload: &Workload, endpoint: Option<&Endpoint>) -> Option<Self> {
        let last = workload.updates().iter().find(|other| other.name == update.restore)?;
        Some(Self::by(workload.update_path(last), endpoint))
    }

    pub(super) fn by(file: PathBuf, endpoint: Option<&Endpoint>) -> Self {
        let file = path::absolute(&file).unwrap_or(file).display().to_string();
        let quoted = |text: &str| format!("'{}'", text.replace('\'', r"'\''"));
        let mut command = format!(
            "curl --fail --noproxy '*' -H 'Content-Type: application/sparql-update' --data-binary {}",
            quoted(&format!("@{file}"))
        );
        let mut variables = Vec::new();
        let mut add = |flag: &str, names: &[&str]| {
            command += &format!(" {flag} \"${}\"", names.join(":$"));
            variables.extend(names.iter().map(|&name| name.to_owned()));
        };
        match endpoint.and_then(|it| it.authorization.as_ref()) {
            Some(value) if value.as_bytes().starts_with(b"Bearer") => {
                add("--oauth2-bearer", &["KGSYNTH_TOKEN"])
            }
            Some(_) => add("--user", &["KGSYNTH_USER", "KGSYNTH_PASSWORD"]),
            None => {}
        }
        if endpoint.is_some_and(|it| !it.roots.is_empty()) {
            add("--cacert", &["CA_CERT"]);
        }
        // A URL's parameters may be secret, and the request may need them.
        match endpoint.filter(|it| it.url.query().is_none()) {
            Some(endpoint) => command += &format!(" --url {}", quoted(&endpoint.to_string())),
            None => add("--url", &["UPDATE_ENDPOINT"]),
        }
        Self { file, command, variables }
    }

    pub(super) fn advice(&self) -> String {
        let first = match self.variables.join(", ") {
            names if names.is_empty() => names,
            names => format!("set {names} and "),
        };
        format!("to restore the graph, {first}run `{}`", self.command)
    }
}

impl StoreState {
    /// Whether nothing needs to be done.
    pub fn is_as_it_began(&self) -> bool {
        matches!(self, Self::AsItBegan)
    }
}

impl fmt::Display for StoreState {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::AsItBegan => write!(f, "the store is as it began"),
            Self::After { request, restore } => {
                write!(f, "the store is as {request} left it: {}", restore.advice())
            }
            Self::InDoubt { request, restore } => write!(
                f,
                "{request} may or may not be carried out: wait until the store is idle, and then, {}",
                restore.advice()
            ),
            Self::Changed => write!(
                f,
                "the store accepted the updates that restore the graph, yet is not as it began: load it again"
            ),
        }
    }
}
