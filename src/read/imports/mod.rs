//! Finds the files of an ontology or of shapes that come as a tree. Nothing is ever fetched.
//!
//! The files that are named are read first. Each `owl:imports` that none of them answers to is looked up in
//! the [`Catalogs`] beside them, and then among the [`Header`]s of the files in the folders that are named.
//! A folder that has supplied no file by then stands for all that it holds.

mod catalog;
mod folder;
mod header;

use std::cmp::Reverse;
use std::collections::{BTreeMap, HashSet};
use std::path::{Path, PathBuf};

use catalog::{Answer, Catalogs};
pub(super) use folder::MAX_TRIPLES;
use folder::identity;
pub(super) use header::Header;
use header::stem;

use super::Input;
use crate::common::control::Meter;
use crate::common::error::{Error, Result};
use crate::common::iri::STANDARD_PREFIXES;
use crate::common::note::{Note, NoteKind};

const CATALOG: &str = "catalog-v001.xml";

/// What is left to say when all files are read.
pub(super) struct Unresolved {
    pub(super) notes: Vec<Note>,
    /// The imported IRIs for which there is no file.
    pub(super) missing: Vec<String>,
}

/// Calls `read` for each file that `inputs` stand for or import, in an order that their content and names fix.
pub(super) fn follow(
    inputs: &[Input],
    meter: &Meter<'_>,
    read: &mut dyn FnMut(&Input) -> Result<Header>,
) -> Result<Unresolved> {
    let mut search = Search { read, meter, state: State::default() };
    let mut folders = Vec::new();
    for input in inputs {
        match input.file().filter(|path| path.is_dir()) {
            Some(path) => folders.push((path, folder::files(path)?)),
            None => search.read(input)?,
        }
    }
    for (path, files) in &folders {
        search.state.catalogs.add(path.join(CATALOG));
        search.state.unseen.extend(files.iter().cloned());
    }
    search.follow_imports()?;
    let (used, unused): (Vec<_>, Vec<_>) =
        folders.iter().partition(|(_, files)| files.iter().any(|file| search.state.has_read(file)));
    for (path, files) in unused {
        search.read_folder(path, files)?;
    }
    for (path, files) in used {
        let left = files.iter().filter(|file| !search.state.has_read(file) && !folder::may_not_be_rdf(file));
        if let count @ 1.. = left.count() {
            let subject = format!("every file in {} that is not imported ({count} in all)", path.display());
            search.state.notes.push(Note::new(NoteKind::LeftOut, subject, "name a file to have it read"));
        }
    }
    Ok(search.state.unresolved())
}

struct Search<'a> {
    read: &'a mut dyn FnMut(&Input) -> Result<Header>,
    meter: &'a Meter<'a>,
    state: State,
}

#[derive(Default)]
struct State {
    /// The inputs that have been read, by name, and how many of them have had their imports looked for.
    done: Vec<(String, Header)>,
    followed: usize,
    /// The identities of those that are files.
    files: HashSet<PathBuf>,
    /// The IRIs that have been read, or looked for.
    resolved: HashSet<String>,
    /// The stems of the names of what has been read.
    stems: HashSet<String>,
    catalogs: Catalogs,
    /// The files of the folders. Each is in one of the three, and moves on only when a header is wanted.
    unseen: Vec<PathBuf>,
    seen: Vec<(PathBuf, Header)>,
    unreadable: Vec<(PathBuf, Error)>,
    /// Each IRI for which no file was found, with what a catalog says of it.
    missing: BTreeMap<String, Option<String>>,
    notes: Vec<Note>,
}

impl Search<'_> {
    fn read(&mut self, input: &Input) -> Result<()> {
        let (header, state) = ((self.read)(input)?, &mut self.state);
        if let Some(file) = input.file() {
            state.files.insert(identity(file));
            state.catalogs.add(file.with_file_name(CATALOG));
        }
        state.resolved.extend(header.names().map(str::to_owned));
        state.stems.extend(header.stems().map(str::to_owned));
        state.done.push((input.name().to_owned(), header));
        Ok(())
    }

    fn read_once(&mut self, file: &Path) -> Result<()> {
        if self.state.has_read(file) { Ok(()) } else { self.read(&Input::path(file)) }
    }

    fn follow_imports(&mut self) -> Result<()> {
        while let Some((_, header)) = self.state.done.get(self.state.followed) {
            self.state.followed += 1;
            for iri in header.imports.clone() {
                if !is_built_in(&iri) && self.state.resolved.insert(iri.clone()) {
                    self.import(iri)?;
                }
            }
        }
        Ok(())
    }

    fn import(&mut self, iri: String) -> Result<()> {
        let reason = match self.state.catalogs.find(&iri)? {
            Answer::File(file) => return self.read_once(&file),
            Answer::Missing(reason) => reason,
        };
        let mut candidates = self.state.candidates(&iri, self.meter).into_iter();
        let Some((best, _)) = candidates.next() else {
            self.state.missing.insert(iri, reason);
            return Ok(());
        };
        self.read_once(&best)?;
        for (file, header) in candidates {
            // An ontology may be split over files that each repeat its header.
            if self.state.is_new(&file, &header) {
                let reason = format!("it is read as well as {}, since both are <{iri}>", best.display());
                self.state.notes.push(Note::new(NoteKind::Warning, file.display(), reason));
                self.read_once(&file)?;
            }
        }
        Ok(())
    }

    /// Files that nothing imports go first, so that their imports choose among the versions of the others.
    fn read_folder(&mut self, path: &Path, files: &[PathBuf]) -> Result<()> {
        let state = &mut self.state;
        state.see_folders(self.meter);
        let is_here = |file: &PathBuf| files.binary_search(file).is_ok();
        let mut skipped = Vec::new();
        for (file, error) in state.unreadable.extract_if(.., |(file, _)| is_here(file)) {
            if !folder::may_not_be_rdf(&file) {
                return Err(error);
            }
            state.notes.push(passed_over(&error));
            skipped.push(error);
        }
        let all: Vec<_> = state.seen.iter().filter(|(file, _)| is_here(file)).cloned().collect();
        if all.is_empty() {
            let cause = "this folder has no RDF files";
            return Err(skipped.pop().unwrap_or_else(|| Error::input(path.display(), cause)));
        }
        let headers = || all.iter().map(|(_, header)| header);
        let imports: HashSet<&str> =
            headers().flat_map(|header| &header.imports).map(|iri| stem(iri)).collect();
        let wanted = headers().filter(|header| header.stems().any(|name| imports.contains(name)));
        let imported: HashSet<&str> = wanted.flat_map(Header::stems).collect();
        let (others, roots): (Vec<_>, Vec<_>) =
            all.iter().partition(|(_, header)| header.stems().any(|name| imported.contains(name)));
        for (file, header) in roots.into_iter().chain(others) {
            if self.state.is_new(file, header) {
                self.read_once(file)?;
                self.follow_imports()?;
            }
        }
        Ok(())
    }
}

impl State {
    fn has_read(&self, file: &Path) -> bool {
        self.files.contains(&identity(file))
    }

    /// Whether a file of a folder adds to what has been read. Another version of that does not, and is noted.
    fn is_new(&mut self, file: &Path, header: &Header) -> bool {
        if self.has_read(file) || self.done.iter().any(|(_, done)| header.is_copy_of(done)) {
            return false;
        }
        let Some((name, _)) = self.done.iter().find(|(_, done)| header.is_other_version_of(done)) else {
            return true;
        };
        let reason = format!("it is not read, since {name} is another version of the same ontology");
        let note = Note::new(NoteKind::Warning, file.display(), reason);
        if !self.notes.contains(&note) {
            self.notes.push(note);
        }
        false
    }

    /// Reads the headers of the folders' files, and puts later releases first.
    fn see_folders(&mut self, meter: &Meter<'_>) {
        if self.unseen.is_empty() {
            return;
        }
        for file in self.unseen.drain(..) {
            match folder::header(&file, meter) {
                Ok(header) => self.seen.push((file, header)),
                Err(error) => self.unreadable.push((file, error)),
            }
        }
        self.seen.sort_by_cached_key(|(_, header)| Reverse(header.release()));
    }

    /// The files of the folders that match an IRI most closely.
    fn candidates(&mut self, iri: &str, meter: &Meter<'_>) -> Vec<(PathBuf, Header)> {
        self.see_folders(meter);
        let is_supplied = self.stems.contains(stem(iri));
        let tests: [&dyn Fn(&Header) -> bool; 3] = [
            &|header| header.versions.contains(iri),
            &|header| header.ontologies().any(|name| name == iri),
            &|header| !is_supplied && header.stems().any(|name| name == stem(iri)),
        ];
        let matching = |test: &dyn Fn(&Header) -> bool| -> Vec<_> {
            self.seen.iter().filter(|(_, header)| test(header)).cloned().collect()
        };
        tests.into_iter().map(matching).find(|files| !files.is_empty()).unwrap_or_default()
    }

    fn unresolved(self) -> Unresolved {
        let mentioned = self.done.iter().flat_map(|(_, header)| header.mentions());
        let supplied: HashSet<&str> = self.stems.iter().map(String::as_str).chain(mentioned).collect();
        let mut unresolved = Unresolved { notes: self.notes, missing: Vec::new() };
        for (iri, reason) in self.missing.into_iter().filter(|(iri, _)| !supplied.contains(stem(iri))) {
            let reason = reason.unwrap_or_else(|| "imports are never fetched".to_owned());
            let reason = format!("{reason}; give its file, or a folder that holds it, as another input");
            unresolved.notes.push(Note::new(NoteKind::NotEnforced, format!("owl:imports <{iri}>"), reason));
            unresolved.missing.push(iri);
        }
        if !unresolved.missing.is_empty() {
            unresolved.notes.extend(self.unreadable.iter().map(|(_, error)| passed_over(error)));
        }
        unresolved
    }
}

/// Whether an IRI is that of RDF, RDFS, OWL, XML Schema or SHACL, whose meaning needs no file.
fn is_built_in(iri: &str) -> bool {
    STANDARD_PREFIXES.iter().any(|(_, namespace)| stem(namespace) == stem(iri))
}

fn passed_over(error: &Error) -> Note {
    Note::new(NoteKind::Warning, "a file that cannot be read is passed over", error)
}
