//! A graph as numbered files and a manifest.

mod checksum;
mod inputs;
mod journal;
mod manifest;
mod name;

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::{fs, io};

use shards::Tally;

use crate::common::error::{Error, Result};
use crate::read::Input;
use crate::write::output::{FileName, Lock, replace_file};
use crate::write::report::{Recipe, write_json};
use crate::{Graph, Output};
use journal::Journal;
use manifest::Entry;
use name::{MANIFEST, PartName, names_in};

pub(crate) use {
    checksum::{Checksum, faults},
    inputs::graph_inputs,
    manifest::Manifest,
    name::{graph_stem, namesakes},
};

/// The most files that one run makes. Single parts have no such limit.
const MAX_FILES: u64 = 1_000_000;

const DEFAULT_STEM: &str = "kg";

/// The files of one graph: for `out/kg.nt.gz`, `out/kg-0001.nt.gz` and on, and `out/kg.manifest.json`.
pub(crate) struct Parts {
    folder: PathBuf,
    stem: String,
    count: u64,
    output: Output,
}

/// The outcome of writing all parts.
pub(crate) struct Made {
    pub(crate) manifest: Manifest,
    /// What this run wrote.
    pub(crate) tally: Tally,
    /// The parts that were sound already.
    pub(crate) kept: Vec<u64>,
}

impl Parts {
    /// A `path` that is a folder, or has no extension, stands for `kg` in that folder.
    pub(crate) fn new(path: &Path, count: u64, output: &Output) -> Result<Self> {
        if !(1..=MAX_FILES).contains(&count) {
            return Err(Error::option(format!("{count} parts is outside 1 to {MAX_FILES}")));
        }
        let (folder, stem) = if Self::is_folder(path) {
            (path, DEFAULT_STEM.to_owned())
        } else {
            (path.parent().unwrap_or(Path::new("")), FileName::of(path).stem)
        };
        Ok(Self { folder: folder.to_owned(), stem, count, output: output.clone() })
    }

    /// The parts that part `number` joins, if `path` is a folder or the name that a full run would give it.
    pub(crate) fn around(path: &Path, number: u64, count: u64, output: &Output) -> Option<Self> {
        let parts =
            |folder: &Path, stem| Self { folder: folder.to_owned(), stem, count, output: output.clone() };
        if Self::is_plainly_folder(path) {
            return Some(parts(path, DEFAULT_STEM.to_owned()));
        }
        Some(parts(path.parent()?, PartName::of(path)?.stem)).filter(|parts| parts.path(number) == path)
    }

    pub(crate) fn is_folder(path: &Path) -> bool {
        Self::is_plainly_folder(path) || path.extension().is_none()
    }

    pub(crate) fn is_plainly_folder(path: &Path) -> bool {
        path.is_dir() || path.to_string_lossy().ends_with(std::path::is_separator)
    }

    pub(crate) fn manifest_path(&self) -> PathBuf {
        self.folder.join(format!("{}{MANIFEST}", self.stem))
    }

    pub(crate) fn path(&self, number: u64) -> PathBuf {
        self.folder.join(self.file(number))
    }

    pub(crate) fn paths(&self) -> impl Iterator<Item = PathBuf> {
        (1..=self.count).map(|number| self.path(number))
    }

    pub(crate) fn output(&self, number: u64) -> Output {
        self.output.clone().part(number, self.count)
    }

    pub(crate) fn has_folder(&self) -> bool {
        self.folder.join(".").is_dir()
    }

    /// Makes the folder, and keeps other runs from these parts. Those that each make one part, as this one
    /// does if it `is_single`, may work side by side.
    pub(crate) fn lock(&self, is_single: bool) -> Result<Lock> {
        fs::create_dir_all(&self.folder).map_err(|error| Error::io(self.folder.display(), error))?;
        if is_single {
            Lock::shared(&self.folder, &self.stem)
        } else {
            Lock::exclusive(&self.folder, &self.stem)
        }
    }

    fn journal_path(&self) -> PathBuf {
        Journal::path(&self.folder, &self.stem)
    }

    fn file(&self, number: u64) -> String {
        let width = self.count.to_string().len().max(4);
        format!("{}-{number:0width$}.{}", self.stem, self.output.extension())
    }

    /// Writes every part, or with `resume` only those that are missing or damaged, and then the manifest.
    /// The caller holds the [lock](Self::lock).
    pub(crate) fn write(&self, graph: &Graph, resume: bool, progress: &mut dyn FnMut(u64)) -> Result<Made> {
        let recipe = graph.recipe(&self.output(1));
        self.paths().chain([self.manifest_path()]).try_for_each(|path| graph.protect_inputs(&path))?;
        let sound = if resume { self.sound_parts(&recipe)? } else { HashMap::new() };
        let mut journal = None;
        let (mut entries, mut tally, mut kept) = (Vec::new(), graph.empty_tally(), Vec::new());
        for number in 1..=self.count {
            if let Some(entry) = sound.get(&self.file(number)) {
                progress(entry.triples);
                entries.push(entry.clone());
                kept.push(number);
                continue;
            }
            // An earlier graph is whole, and keeps its manifest, until the first new part gets its name.
            let (entry, written) = self.write_file(graph, number, progress, || {
                if journal.is_none() {
                    journal = Some(Journal::start(&self.journal_path(), &recipe, sound.values())?);
                    self.receipts().into_iter().chain([self.manifest_path()]).try_for_each(remove)?;
                }
                Ok(())
            })?;
            journal.iter_mut().try_for_each(|journal| journal.record(&entry))?;
            entries.push(entry);
            tally.merge(&written);
        }
        drop(journal);
        let manifest = Manifest::new(recipe, entries);
        replace_file(self.manifest_path(), |out| write_json(&manifest, out))?;
        [self.journal_path()].into_iter().chain(self.receipts()).try_for_each(remove)?;
        Ok(Made { manifest, tally, kept })
    }

    /// Writes one part, and a receipt from which a later [`write`](Self::write) can make the manifest.
    /// The caller holds the [lock](Self::lock).
    pub(crate) fn write_single(
        &self,
        graph: &Graph,
        number: u64,
        progress: &mut dyn FnMut(u64),
    ) -> Result<Tally> {
        let (recipe, path) = (graph.recipe(&self.output(number)), self.path(number));
        graph.protect_inputs(&path)?;
        if let Some((record, earlier)) = self.record()? {
            require_same(&recipe, &record, &earlier, "use another folder, or remove them and this file")?;
        }
        let (entry, written) = self.write_file(graph, number, progress, || Ok(()))?;
        if !self.manifest_path().exists() {
            journal::write(&journal::receipt_path(&path), &recipe, [&entry].into_iter())?;
        }
        Ok(written)
    }

    fn write_file(
        &self,
        graph: &Graph,
        number: u64,
        progress: &mut dyn FnMut(u64),
        before_naming: impl FnOnce() -> Result<()>,
    ) -> Result<(Entry, Tally)> {
        let (written, sha256) = replace_file(self.path(number), |out| {
            let mut out = Checksum::new(out);
            let written = graph.run(&mut out, &self.output(number), progress)?;
            before_naming()?;
            Ok((written, out.finish()))
        })?;
        Ok((
            Entry { file: self.file(number), triples: written.triples(), bytes: written.bytes(), sha256 },
            written,
        ))
    }

    /// Files that look like parts of this graph and are not, which a loader's wildcard would pick up.
    pub(crate) fn strays(&self) -> Vec<String> {
        let is_own = |name: &str, number| (1..=self.count).contains(&number) && name == self.file(number);
        let mut names = names_in(&self.folder);
        names.retain(|name| self.number_in(name).is_some_and(|number| !is_own(name, number)));
        names
    }

    /// The number in the name of a part with this stem, whatever its format.
    fn number_in(&self, name: &str) -> Option<u64> {
        PartName::of(name.as_ref()).filter(|part| part.stem == self.stem).map(|part| part.number)
    }

    fn receipts(&self) -> Vec<PathBuf> {
        let is_receipt =
            |name: &String| journal::part_of_receipt(name).and_then(|part| self.number_in(part)).is_some();
        names_in(&self.folder).into_iter().filter(is_receipt).map(|name| self.folder.join(name)).collect()
    }

    /// The journal of an earlier run, or else its manifest.
    fn record(&self) -> Result<Option<(PathBuf, Manifest)>> {
        Ok(match (self.journal_path(), self.manifest_path()) {
            (journal, _) if journal.exists() => Some((journal.clone(), Journal::load(&journal)?)),
            (_, manifest) if manifest.exists() => {
                Some((manifest.clone(), Manifest::load(&Input::path(manifest))?))
            }
            _ => None,
        })
    }

    fn sound_parts(&self, recipe: &Recipe) -> Result<HashMap<String, Entry>> {
        let receipts =
            self.receipts().into_iter().map(|path| Journal::load(&path).map(|receipt| (path, receipt)));
        let mut recorded = HashMap::new();
        for record in self.record()?.into_iter().map(Ok).chain(receipts) {
            let (path, earlier) = record?;
            require_same(
                recipe,
                &path,
                &earlier,
                "use another folder, or leave out --resume to replace them",
            )?;
            recorded.extend(earlier.parts.into_iter().map(|entry| (entry.file.clone(), entry)));
        }
        let entries: Vec<Entry> =
            (1..=self.count).filter_map(|number| recorded.remove(&self.file(number))).collect();
        let faults = faults(&entries, &self.folder, self.output.settings()?.threads, &|| ());
        let sound = entries.into_iter().zip(faults).filter(|(_, fault)| fault.is_none());
        Ok(sound.map(|(entry, _)| (entry.file.clone(), entry)).collect())
    }
}

/// Fails if the parts that the file at `path` records are of another graph.
fn require_same(recipe: &Recipe, path: &Path, earlier: &Manifest, advice: &str) -> Result<()> {
    recipe.difference(&earlier.recipe).map_or(Ok(()), |difference| {
        let cause = format!("these parts were made with other parameters: {difference}; {advice}");
        Err(Error::option(cause).in_file(path.display()))
    })
}

fn remove(path: PathBuf) -> Result<()> {
    match fs::remove_file(&path) {
        Err(error) if error.kind() != io::ErrorKind::NotFound => Err(Error::io(path.display(), error)),
        _ => Ok(()),
    }
}
