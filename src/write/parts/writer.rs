//! Writes a graph's parts in such an order that a run which stops at any point can be resumed.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::{fmt, fs, io};

use serde::Serialize;

use super::files::{Recorder, Selection};
use super::journal::{self, Journal};
use super::manifest::{Entry, Manifest};
use super::name::{MANIFEST, PartName, names_in};
use super::verify::faults;
use crate::common::control::Stage;
use crate::common::error::{Error, Result};
use crate::read::Input;
use crate::write::file::{self, Lock};
use crate::write::output::FileName;
use crate::write::provenance::Provenance;
use crate::write::report::write_json;
use crate::{Graph, Output, Report};

/// The most files that one run makes. Single parts have no such limit.
const MAX_FILES: u64 = 1_000_000;

const DEFAULT_STEM: &str = "kg";

/// Where a graph's parts go: for `out/kg.nt.gz`, to `out/kg-0001.nt.gz` and on, and `out/kg.manifest.json`.
///
/// A run that fails or is cancelled keeps its finished parts, for [`resume`](Self::resume). Until then, nothing
/// in kgsynth reads them as a graph.
///
/// ```
/// use kgsynth::parts::{Manifest, Parts};
/// use kgsynth::{Input, Ontology, Options, Output, OwlOptions};
///
/// # let folder = tempfile::tempdir()?;
/// # let out = folder.path();
/// let graph = Ontology::example()?.plan(&Options::new().triples(1000), &OwlOptions::new())?;
/// let path = out.join("kg.nt.gz");
/// let parts = Parts::new(&path, 4, &Output::for_path(&path)?)?.resume(true);
/// assert_eq!(parts.write(&graph)?.made, [1, 2, 3, 4]);
///
/// std::fs::remove_file(out.join("kg-0003.nt.gz"))?;
/// assert_eq!(parts.write(&graph)?.made, [3]);
///
/// let manifest = Manifest::load(&Input::path(out.join("kg.manifest.json")))?;
/// assert_eq!((manifest.triples(), manifest.parts()[2].triples), (1000, 250));
/// # Ok::<(), kgsynth::Error>(())
/// ```
#[must_use]
pub struct Parts {
    folder: PathBuf,
    stem: String,
    count: u64,
    /// The one part to write, if not all.
    only: Option<u64>,
    output: Output,
    resumes: bool,
    counts_kept: bool,
    lock: Option<Lock>,
}

/// What [`Parts::write`] did.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Written {
    /// The numbers of the parts that it made.
    pub made: Vec<u64>,
    /// The numbers of the parts that were sound already.
    pub kept: Vec<u64>,
    /// Triples in the parts that it made.
    pub triples: u64,
    /// Bytes in the parts that it made.
    pub bytes: u64,
    /// Files that are named like these parts and are left from another graph. A loader's wildcard would match
    /// them. A single part does not look for any.
    pub strays: Vec<String>,
    /// Of the parts made and kept together. If any was kept, there is one only with [`Parts::count_kept`].
    pub report: Option<Report>,
}

impl Parts {
    /// All `count` parts, with a manifest. The files' extensions follow `output`.
    ///
    /// A `path` that is a folder, or has no extension, stands for `kg` in that folder.
    pub fn new(path: impl AsRef<Path>, count: u64, output: &Output) -> Result<Self> {
        let path = path.as_ref();
        if !(1..=MAX_FILES).contains(&count) {
            return Err(Error::option(format!("{count} parts is outside 1 to {MAX_FILES}")));
        }
        Ok(if file::is_folder(path) || path.extension().is_none() {
            Self::at(path, DEFAULT_STEM.to_owned(), count, output)
        } else {
            Self::at(path.parent().unwrap_or(Path::new("")), FileName::of(path).stem, count, output)
        })
    }

    /// Part `number` alone, counted from 1, in its place among the others. Such runs can work side by side, and
    /// one of all parts with [`resume`](Self::resume) then checks them and writes the manifest.
    ///
    /// `path` is [a folder](file::is_folder), or the name that a run of all parts would give this one. For any
    /// other name the result is `None`: write that file with [`Output::part`].
    ///
    /// ```
    /// use kgsynth::parts::Parts;
    /// use kgsynth::{Ontology, Options, Output, OwlOptions};
    ///
    /// # let folder = tempfile::tempdir()?;
    /// # let out = folder.path();
    /// let graph = Ontology::example()?.plan(&Options::new().triples(1000), &OwlOptions::new())?;
    /// Parts::single(out, 2, 3, &Output::new()).expect("it is a folder").write(&graph)?;
    /// let rest = Parts::new(out, 3, &Output::new())?.resume(true).write(&graph)?;
    /// assert_eq!((rest.made, rest.kept), (vec![1, 3], vec![2]));
    /// # Ok::<(), kgsynth::Error>(())
    /// ```
    pub fn single(path: impl AsRef<Path>, number: u64, count: u64, output: &Output) -> Option<Self> {
        let path = path.as_ref();
        let parts = |folder, stem| Self { only: Some(number), ..Self::at(folder, stem, count, output) };
        if file::is_folder(path) {
            return Some(parts(path, DEFAULT_STEM.to_owned()));
        }
        Some(parts(path.parent()?, PartName::of(path)?.stem)).filter(|parts| parts.path(number) == path)
    }

    fn at(folder: &Path, stem: String, count: u64, output: &Output) -> Self {
        let (folder, output) = (folder.to_owned(), output.clone());
        Self { folder, stem, count, only: None, output, resumes: false, counts_kept: false, lock: None }
    }

    /// Keeps each part whose checksum is right. It is an error if the folder holds parts of another graph.
    /// A [`single`](Self::single) part is always made.
    pub fn resume(mut self, resume: bool) -> Self {
        self.resumes = resume;
        self
    }

    /// Gives a report even if parts are kept. A manifest has no counts of classes and relations, so those parts
    /// are generated again, and not written.
    pub fn count_kept(mut self, count_kept: bool) -> Self {
        self.counts_kept = count_kept;
        self
    }

    /// The folder of the parts, which may not exist yet.
    pub fn folder(&self) -> &Path {
        if self.folder.as_os_str().is_empty() { Path::new(".") } else { &self.folder }
    }

    /// The files of the parts that are to be written.
    pub fn paths(&self) -> impl Iterator<Item = PathBuf> {
        self.only.map_or(1..=self.count, |only| only..=only).map(|number| self.path(number))
    }

    /// The manifest that is to be written. A single part writes none.
    pub fn manifest(&self) -> Option<PathBuf> {
        self.only.is_none().then(|| self.manifest_path())
    }

    /// Makes the folder, and keeps other runs from these parts until this value is dropped.
    ///
    /// [`write`](Self::write) locks them too. Call this to learn of another run before a long planning.
    pub fn lock(&mut self) -> Result<()> {
        if self.lock.is_none() {
            self.lock = Some(self.take_lock()?);
        }
        Ok(())
    }

    /// Writes the parts, and then the manifest, or for a single part its receipt.
    pub fn write(&self, graph: &Graph) -> Result<Written> {
        self.output.control.check()?;
        graph.validate(&self.output(self.only.unwrap_or(1)))?;
        let _lock = self.lock.is_none().then(|| self.take_lock()).transpose()?;
        self.paths().chain(self.manifest()).try_for_each(|path| graph.refuse_overwrite(path))?;
        match self.only {
            Some(number) => self.write_single(graph, number),
            None => self.write_all(graph),
        }
    }

    fn take_lock(&self) -> Result<Lock> {
        fs::create_dir_all(&self.folder).map_err(|error| Error::io(self.folder.display(), error))?;
        let lock = if self.only.is_some() { Lock::shared } else { Lock::exclusive };
        lock(&self.folder, &self.stem, &self.output.control)
    }

    fn manifest_path(&self) -> PathBuf {
        self.folder.join(format!("{}{MANIFEST}", self.stem))
    }

    fn path(&self, number: u64) -> PathBuf {
        self.folder.join(self.file(number))
    }

    fn output(&self, number: u64) -> Output {
        self.output.clone().part(number, self.count)
    }

    fn journal_path(&self) -> PathBuf {
        Journal::path(&self.folder, &self.stem)
    }

    fn file(&self, number: u64) -> String {
        let width = self.count.to_string().len().max(4);
        format!("{}-{number:0width$}.{}", self.stem, self.output.extension())
    }

    fn write_all(&self, graph: &Graph) -> Result<Written> {
        let (provenance, control) = (graph.provenance(&self.output(1)), &self.output.control);
        let sound = if self.resumes { self.sound_parts(&provenance)? } else { HashMap::new() };
        let whole = self.output.clone().whole();
        let meter = control.begin(Stage::Writing, Some(graph.expected_triples(&whole)?))?;
        let (kept, made): (Vec<u64>, Vec<u64>) =
            (1..=self.count).partition(|&number| sound.contains_key(&self.file(number)));
        if !self.counts_kept {
            meter.add(sound.values().map(|entry| entry.triples).sum())?;
        }
        let selection =
            |numbers| Selection { graph, output: &whole, numbers, count: self.count, meter: &meter };
        let mut run = Run { parts: self, provenance: &provenance, entries: sound, journal: None };
        let mut tally = selection(&made).write(&|number| self.path(number), &mut run)?;
        let entries = run.into_entries();
        let manifest = Manifest::new(provenance, entries);
        file::replace(self.manifest_path(), control, |out| write_json(&manifest, out))?;
        [self.journal_path()].into_iter().chain(self.receipts()).try_for_each(remove)?;

        let (triples, bytes) = (tally.triples(), tally.bytes());
        let mut report = None;
        if kept.is_empty() || self.counts_kept {
            tally.merge(&selection(&kept).tally()?);
            report.insert(graph.report(&whole, &tally)).set_parts(self.count);
        }
        Ok(Written { made, kept, triples, bytes, strays: self.strays(), report })
    }

    /// Writes one part, and a receipt from which a later run can make the manifest.
    fn write_single(&self, graph: &Graph, number: u64) -> Result<Written> {
        let (output, control) = (self.output(number), &self.output.control);
        let provenance = graph.provenance(&output);
        if let Some((record, earlier)) = self.record()? {
            require_same(&provenance, &record, &earlier, "use another folder, or remove them and this file")?;
        }
        let meter = control.begin(Stage::Writing, Some(graph.expected_triples(&output)?))?;
        let selection =
            Selection { graph, output: &output, numbers: &[number], count: self.count, meter: &meter };
        let mut entry: Option<Entry> = None;
        let tally = selection.write(&|number| self.path(number), &mut entry)?;
        if !self.manifest_path().exists() {
            let receipt = journal::receipt_path(&self.path(number));
            journal::write(&receipt, &provenance, entry.iter(), control)?;
        }
        let (triples, bytes, report) = (tally.triples(), tally.bytes(), Some(graph.report(&output, &tally)));
        // Listing the folder for each of thousands of parts would take time in the square of their number.
        Ok(Written { made: vec![number], kept: Vec::new(), triples, bytes, strays: Vec::new(), report })
    }

    /// Files that look like parts of this graph and are not, which a loader's wildcard would pick up.
    fn strays(&self) -> Vec<String> {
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

    fn sound_parts(&self, provenance: &Provenance) -> Result<HashMap<String, Entry>> {
        let receipts =
            self.receipts().into_iter().map(|path| Journal::load(&path).map(|receipt| (path, receipt)));
        let mut recorded = HashMap::new();
        for record in self.record()?.into_iter().map(Ok).chain(receipts) {
            let (path, earlier) = record?;
            require_same(
                provenance,
                &path,
                &earlier,
                "use another folder, or leave out --resume to replace them",
            )?;
            recorded.extend(earlier.parts.into_iter().map(|entry| (entry.file.clone(), entry)));
        }
        let entries: Vec<Entry> =
            (1..=self.count).filter_map(|number| recorded.remove(&self.file(number))).collect();
        let faults = faults(&entries, &self.folder, self.output.settings()?.threads, &self.output.control)?;
        let sound = entries.into_iter().zip(faults).filter(|(_, fault)| fault.is_none());
        Ok(sound.map(|(entry, _)| (entry.file.clone(), entry)).collect())
    }
}

/// The record of a run that makes all parts.
struct Run<'a> {
    parts: &'a Parts,
    provenance: &'a Provenance,
    /// Of the parts that are kept or named, by file.
    entries: HashMap<String, Entry>,
    journal: Option<Journal>,
}

impl Run<'_> {
    fn into_entries(mut self) -> Vec<Entry> {
        (1..=self.parts.count).filter_map(|number| self.entries.remove(&self.parts.file(number))).collect()
    }
}

impl Recorder for Run<'_> {
    /// An earlier graph is whole, and keeps its manifest, until the first new part gets its name.
    fn before_naming(&mut self) -> Result<()> {
        if self.journal.is_none() {
            let (parts, kept) = (self.parts, self.entries.values());
            self.journal =
                Some(Journal::start(&parts.journal_path(), self.provenance, kept, &parts.output.control)?);
            parts.receipts().into_iter().chain([parts.manifest_path()]).try_for_each(remove)?;
        }
        Ok(())
    }

    fn named(&mut self, entry: Entry) -> Result<()> {
        self.journal.iter_mut().try_for_each(|journal| journal.record(&entry))?;
        self.entries.insert(entry.file.clone(), entry);
        Ok(())
    }
}

impl fmt::Debug for Parts {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { folder, stem, count, only, .. } = self;
        f.debug_struct("Parts")
            .field("folder", folder)
            .field("stem", stem)
            .field("count", count)
            .field("only", only)
            .finish_non_exhaustive()
    }
}

/// Fails if the parts that the file at `path` records are of another graph.
fn require_same(provenance: &Provenance, path: &Path, earlier: &Manifest, advice: &str) -> Result<()> {
    provenance.difference(&earlier.provenance).map_or(Ok(()), |difference| {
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
