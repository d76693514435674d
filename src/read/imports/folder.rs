//! A folder of ontologies or shapes, with all that lies below it.

use std::collections::HashSet;
use std::path::{Path, PathBuf};
use std::{fs, io};

use oxrdf::TripleRef;

use super::header::Header;
use crate::common::control::Meter;
use crate::common::error::{Error, Result};
use crate::read::{Input, Visitor, scan};

/// The most triples in an ontology or shapes. It stops a data graph that was named by mistake from filling
/// memory.
pub(in crate::read) const MAX_TRIPLES: usize = 10_000_000;

/// The files that may hold RDF, sorted. Hidden files and folders are passed over.
pub(super) fn files(root: &Path) -> Result<Vec<PathBuf>> {
    let (mut files, mut pending, mut seen) = (Vec::new(), vec![root.to_owned()], HashSet::new());
    while let Some(folder) = pending.pop() {
        // A symbolic link may lead back up.
        if !seen.insert(identity(&folder)) {
            continue;
        }
        let entries = fs::read_dir(&folder).and_then(Iterator::collect::<io::Result<Vec<_>>>);
        let mut entries = entries.map_err(|error| Error::io(folder.display(), error))?;
        entries.retain(|entry| !entry.file_name().as_encoded_bytes().starts_with(b"."));
        entries.sort_by_key(fs::DirEntry::file_name);
        for path in entries.iter().map(fs::DirEntry::path) {
            if path.is_dir() {
                pending.push(path);
            } else if path.is_file()
                && !path.ends_with(super::CATALOG)
                && (Input::path(&path).is_named_rdf() || may_not_be_rdf(&path))
            {
                files.push(path);
            }
        }
    }
    files.sort();
    Ok(files)
}

/// Whether a file with this name may be an ontology, though it is no fault if it does not read as RDF.
pub(super) fn may_not_be_rdf(file: &Path) -> bool {
    matches!(&*Input::path(file).extension(), "xml" | "shacl" | "owx" | "ofn" | "omn" | "obo")
}

/// The same for all paths that lead to one file.
pub(super) fn identity(path: &Path) -> PathBuf {
    path.canonicalize().unwrap_or_else(|_| path.to_owned())
}

/// Reads a file for its header alone. All of it is read, since RDF has no order.
pub(super) fn header(file: &Path, meter: &Meter<'_>) -> Result<Header> {
    #[derive(Default)]
    struct Reader {
        header: Header,
        triples: usize,
    }

    impl Visitor for Reader {
        fn visit(&mut self, triple: TripleRef<'_>) -> Result<(), String> {
            self.header.see(triple);
            self.triples += 1;
            match self.triples {
                ..=MAX_TRIPLES => Ok(()),
                _ => Err(format!("the schema is past the limit of {MAX_TRIPLES} triples")),
            }
        }
    }

    Ok(scan(&[Input::path(file)], 1, meter, Reader::default)?.visitors.swap_remove(0).header)
}
