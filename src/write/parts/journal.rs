//! Records of the parts that have no manifest yet, so that `--resume` can go on from them.
//!
//! A run that makes all parts keeps a *journal*, `.kg.journal`, from its first part until its manifest is
//! written. A run that makes one part leaves a *receipt*, such as `.kg-0007.nt.receipt`: machines that share
//! a folder cannot safely append to one file. In both, the first line is a manifest with no parts, and each
//! later line is one part's entry.

use std::fs::{self, File};
use std::io::Write;
use std::path::{Path, PathBuf};

use serde::Serialize;

use super::manifest::{Entry, Manifest};
use crate::common::control::Control;
use crate::common::error::{Error, Result};
use crate::read::Input;
use crate::write::file;
use crate::write::provenance::Provenance;

pub(super) struct Journal {
    path: PathBuf,
    file: File,
}

impl Journal {
    pub(super) fn path(folder: &Path, stem: &str) -> PathBuf {
        folder.join(format!(".{stem}.journal"))
    }

    /// The stem of the parts, if this is the name of a journal.
    pub(super) fn stem_of(name: &str) -> Option<&str> {
        name.strip_prefix('.')?.strip_suffix(".journal")
    }

    /// Fails if the parts with this stem are being written, or their run was cut short.
    pub(super) fn refuse_unfinished(folder: &Path, stem: &str) -> Result<()> {
        let path = Self::path(folder, stem);
        if !path.exists() {
            return Ok(());
        }
        let journal = Self::load(&path)?;
        let cause = format!(
            "the run that writes these parts has not finished: it has made {} of {}; if it has stopped, \
             repeat its command with --resume",
            journal.parts.len(),
            journal.stated_parts().unwrap_or_default()
        );
        Err(Error::input(folder.join(format!("{stem}-*")).display(), cause))
    }

    /// Starts a journal that already lists the parts in `kept`.
    pub(super) fn start<'a>(
        path: &Path,
        provenance: &Provenance,
        kept: impl Iterator<Item = &'a Entry>,
        control: &Control,
    ) -> Result<Self> {
        write(path, provenance, kept, control)?;
        let file =
            File::options().append(true).open(path).map_err(|error| Error::io(path.display(), error))?;
        Ok(Self { path: path.to_owned(), file })
    }

    pub(super) fn record(&mut self, entry: &Entry) -> Result<()> {
        line(entry, &mut self.file).map_err(|error| error.in_file(self.path.display()))
    }

    /// Reads a journal or a receipt.
    pub(super) fn load(path: &Path) -> Result<Manifest> {
        let text = fs::read(path).map_err(|error| Error::io(path.display(), error))?;
        let mut lines = text.split(|&byte| byte == b'\n');
        let head = Input::bytes(path.display().to_string(), lines.next().unwrap_or_default().to_vec());
        let mut manifest = Manifest::load_unchecked(&head)?;
        // A kill can cut the last line short; that part is simply made again.
        manifest.parts.extend(lines.filter_map(|line| serde_json::from_slice(line).ok()));
        Ok(manifest)
    }
}

pub(super) fn receipt_path(part: &Path) -> PathBuf {
    part.with_file_name(format!(".{}.receipt", part.file_name().unwrap_or_default().display()))
}

/// The name of the part, if this is the name of a receipt.
pub(super) fn part_of_receipt(name: &str) -> Option<&str> {
    name.strip_prefix('.')?.strip_suffix(".receipt")
}

/// Writes a journal or a receipt.
pub(super) fn write<'a>(
    path: &Path,
    provenance: &Provenance,
    mut parts: impl Iterator<Item = &'a Entry>,
    control: &Control,
) -> Result<()> {
    file::replace(path, control, |out| {
        line(&Manifest::new(provenance.clone(), Vec::new()), out)?;
        parts.try_for_each(|entry| line(entry, out))
    })
}

fn line(value: &impl Serialize, out: &mut dyn Write) -> Result<()> {
    let text = serde_json::to_string(value).map_err(Error::internal)?;
    Ok(out.write_all(format!("{text}\n").as_bytes())?)
}
