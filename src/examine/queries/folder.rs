//! The folder of a workload. It replaces an earlier workload there, and no file that someone else wrote.

use std::collections::HashMap;
use std::fs;
use std::path::{Path, PathBuf};

use super::workload::{RECORD, Workload};
use crate::common::control::Control;
use crate::common::error::{Error, Result};
use crate::common::sorted;
use crate::read::Input;
use crate::write::file::{Lock, sync, sync_folder};
use crate::write::report::write_json;

pub(super) struct Folder {
    path: PathBuf,
    is_new: bool,
    lock: Option<Lock>,
    /// The contents of an earlier workload's files, by name.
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
            folder.earlier.extend(earlier.ok_or_else(|| foreign(&record))?.files());
        }
        folder.earlier.keys().try_for_each(|name| folder.may_replace(name, None))?;
        Ok(folder)
    }

    /// All files are written aside first, so a full disk leaves the earlier workload as it was.
    pub(super) fn write(&self, workload: &Workload, control: &Control) -> Result<()> {
        let files = workload.files();
        files.iter().try_for_each(|(name, text)| self.may_replace(name, Some(text)))?;
        let stale = self.earlier.keys().filter(|name| files.iter().all(|(new, _)| new != *name));
        let stale: Vec<&String> = stale.filter(|name| self.path.join(name).exists()).collect();
        stale.iter().try_for_each(|name| self.may_replace(name, None))?;
        let mut record = Vec::new();
        write_json(workload, &mut record)?;
        let contents = files.iter().map(|(name, text)| (name.as_str(), text.as_bytes()));
        let contents: Vec<_> = contents.chain([(RECORD, &record[..])]).collect();
        let subfolders = sorted(files.iter().filter_map(|(name, _)| subfolder(name)));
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
    fn may_replace(&self, name: &str, new: Option<&String>) -> Result<()> {
        if let Some(above) = subfolder(name).map(|name| self.path.join(name))
            && above.symlink_metadata().is_ok_and(|found| !found.is_dir())
        {
            return Err(foreign(&above));
        }
        let path = self.path.join(name);
        let Ok(found) = path.symlink_metadata() else { return Ok(()) };
        let holds = |text: &String| {
            found.len() == text.len() as u64 && fs::read(&path).is_ok_and(|bytes| bytes == text.as_bytes())
        };
        let is_ours = found.is_file() && self.earlier.get(name).into_iter().chain(new).any(holds);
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
