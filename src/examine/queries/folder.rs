//! The folder of a workload. It replaces an earlier workload there, and no file that someone else wrote.

use std::borrow::Cow;
use std::collections::{BTreeMap, HashMap};
use std::fs;
use std::path::{Path, PathBuf};

use super::update::hash;
use super::workload::{RECORD, Workload};
use crate::common::control::Control;
use crate::common::error::{Error, Result};
use crate::common::sorted;
use crate::read::Input;
use crate::write::file::{Lock, sync, sync_folder};
use crate::write::report::write_json;

/// No file of ours is larger, so one that is need not be read.
const MAX_FILE_BYTES: u64 = 512 << 20;

pub(super) struct Folder {
    path: PathBuf,
    is_new: bool,
    lock: Option<Lock>,
    /// The hashes of an earlier workload's files, by name.
    earlier: HashMap<String, String>,
}

impl Folder {
    /// Finds what faults it can before the graph is read.
    pub(super) fn open(path: &Path, control: &Control) -> Result<Self> {
        if path == Path::new("-") || path.exists() && !path.is_dir() {
            return Err(Error::option("a workload is several files; name a folder").in_file(path.display()));
        }
        let mut folder =
            Self { path: path.to_owned(), is_new: !path.exists(), lock: None, earlier: HashMap::new() };
        fs::create_dir_all(path).map_err(|error| Error::io(path.display(), error))?;
        folder.lock = Some(Lock::exclusive(path, "workload", control)?);
        let record = path.join(RECORD);
        if record.symlink_metadata().is_ok() {
            let earlier = record.is_file().then(|| Workload::load(&Input::path(&record)).ok()).flatten();
            let earlier = earlier.ok_or_else(|| foreign(&record))?;
            folder
                .earlier
                .extend(earlier.files().into_iter().map(|(name, text)| (name, hash(text.as_bytes()))));
            folder
                .earlier
                .extend(earlier.updates().iter().map(|update| (update.file(), update.hash.clone())));
        }
        folder.earlier.keys().try_for_each(|name| folder.may_replace(name, None))?;
        Ok(folder)
    }

    /// All files are written aside first, so a full disk leaves the earlier workload as it was.
    pub(super) fn write(&self, workload: &Workload, control: &Control) -> Result<()> {
        let updates = workload
            .updates()
            .iter()
            .filter_map(|update| Some((update.file(), update.text.as_deref()?.into())));
        let files: BTreeMap<String, Cow<'_, str>> =
            workload.files().into_iter().map(|(name, text)| (name, text.into())).chain(updates).collect();
        files.iter().try_for_each(|(name, text)| self.may_replace(name, Some(text)))?;
        let stale =
            self.earlier.keys().filter(|name| !files.contains_key(*name) && self.path.join(name).exists());
        let stale: Vec<&String> = stale.collect();
        stale.iter().try_for_each(|name| self.may_replace(name, None))?;
        let mut record = Vec::new();
        write_json(workload, &mut record)?;
        let contents = files.iter().map(|(name, text)| (name.as_str(), text.as_bytes()));
        let contents: Vec<_> = contents.chain([(RECORD, &record[..])]).collect();
        let subfolders = sorted(files.keys().filter_map(|name| subfolder(name)));
        let replace = || {
            let aside = tempfile::Builder::new().prefix(".kgsynth-").tempdir_in(&self.path)?;
            subfolders.iter().try_for_each(|name| fs::create_dir(aside.path().join(name)))?;
            contents.iter().try_for_each(|(name, bytes)| fs::write(aside.path().join(name), bytes))?;
            for (name, _) in &contents {
                sync(&fs::File::options().write(true).open(aside.path().join(name))?)?;
            }
            subfolders.iter().try_for_each(|name| fs::create_dir_all(self.path.join(name)))?;
            stale.iter().try_for_each(|name| fs::remove_file(self.path.join(name)))?;
            contents
                .iter()
                .try_for_each(|(name, _)| fs::rename(aside.path().join(name), self.path.join(name)))
        };
        control.uninterrupted(|_| replace().map_err(|error| Error::io(self.path.display(), error)))?;
        subfolders.iter().for_each(|name| sync_folder(&self.path.join(name)));
        sync_folder(&self.path);
        Ok(())
    }

    /// Nothing is lost if the file is absent, is as we wrote it, or already holds the `new` text.
    fn may_replace(&self, name: &str, new: Option<&str>) -> Result<()> {
        if let Some(above) = subfolder(name).map(|name| self.path.join(name))
            && above.symlink_metadata().is_ok_and(|found| !found.is_dir())
        {
            return Err(foreign(&above));
        }
        let path = self.path.join(name);
        let Ok(found) = path.symlink_metadata() else { return Ok(()) };
        let is_known = |bytes: Vec<u8>| {
            new.is_some_and(|new| new.as_bytes() == bytes) || self.earlier.get(name) == Some(&hash(&bytes))
        };
        let is_ours = found.is_file() && found.len() <= MAX_FILE_BYTES && fs::read(&path).is_ok_and(is_known);
        if is_ours { Ok(()) } else { Err(foreign(&path)) }
    }
}

impl Drop for Folder {
    fn drop(&mut self) {
        self.lock = None;
        if self.is_new {
            // This removes only an empty folder, which a failed run would leave.
            fs::remove_dir(&self.path).ok();
        }
    }
}

fn subfolder(name: &str) -> Option<&str> {
    name.split_once('/').map(|(subfolder, _)| subfolder)
}

fn foreign(path: &Path) -> Error {
    Error::option("this file is not as this kgsynth would have left it; move it, or choose another folder")
        .in_file(path.display())
}
