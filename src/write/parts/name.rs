//! Takes the names of a graph's files apart, to tell which files in a folder belong together.

use std::path::Path;

use crate::read::Input;
use crate::write::output::FileName;

/// For the stem `kg`, this is the end of `kg.manifest.json`.
pub(super) const MANIFEST: &str = ".manifest.json";

/// The name of an RDF file that looks like a part, taken apart: `kg-0007.nt.gz` is `kg`, 7 and `.nt.gz`.
pub(super) struct PartName {
    pub(super) stem: String,
    pub(super) number: u64,
    /// Whether the number starts with a zero, as a year would not.
    pub(super) is_padded: bool,
    pub(super) extension: String,
}

impl PartName {
    pub(super) fn of(path: &Path) -> Option<Self> {
        let numbered = FileName::of(path).stem;
        let (stem, digits) = numbered.rsplit_once('-').filter(|_| Input::path(path).is_named_rdf())?;
        Some(Self {
            stem: stem.to_owned(),
            number: digits.parse().ok().filter(|_| !digits.starts_with('+'))?,
            is_padded: digits.starts_with('0'),
            extension: path.file_name()?.to_str()?.strip_prefix(&numbered)?.to_owned(),
        })
    }
}

/// The names in a folder, sorted. One that cannot be listed has none.
pub(super) fn names_in(folder: &Path) -> Vec<String> {
    let files = std::fs::read_dir(folder.join(".")).into_iter().flatten().flatten();
    let mut names: Vec<_> = files.filter_map(|file| file.file_name().into_string().ok()).collect();
    names.sort();
    names
}

/// What the files that go with a graph are named after: `kg`, for `kg.nt.gz` and for `kg.manifest.json`.
pub(crate) fn graph_stem(graph: &Path) -> String {
    let stem = graph.file_name().and_then(|name| name.to_str()?.strip_suffix(MANIFEST));
    stem.map_or_else(|| FileName::of(graph).stem, str::to_owned)
}

/// The names of the other graphs in a graph's folder that have its stem, and so would share those files.
pub(crate) fn graphs_with_same_stem(graph: &Path) -> Vec<String> {
    let (stem, mut names) = (graph_stem(graph), names_in(graph.parent().unwrap_or(Path::new(""))));
    let is_graph = |name: &str| name.ends_with(MANIFEST) || Input::path(name).is_named_rdf();
    names.retain(|name| is_graph(name) && graph_stem(name.as_ref()) == stem && !graph.ends_with(name));
    names
}
