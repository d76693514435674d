//! Files that appear under their name only when complete.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use parking_lot::Mutex;
use tempfile::NamedTempFile;

use super::reserve::Reserving;
use super::sync::{sync_folder, write_synced};
use crate::common::error::{Error, ErrorKind, Result};

/// Temporary files that have a name, for a signal handler to remove.
static UNFINISHED: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

/// Writes a file through `fill`. If that fails, nothing is left and an older file stays as it was.
///
/// A FIFO or a device is written to and not replaced. A symbolic link is followed.
pub(crate) fn replace_file<T>(
    path: impl AsRef<Path>,
    fill: impl FnOnce(&mut dyn Write) -> Result<T>,
) -> Result<T> {
    let path = path.as_ref();
    let write = |file: &mut dyn Write| {
        let mut out = BufWriter::new(file);
        let value = fill(&mut out)?;
        out.flush()?;
        Ok(value)
    };
    let replace = || -> Result<T> {
        if path.is_dir() {
            return Err(
                io::Error::new(io::ErrorKind::IsADirectory, "this is a folder; name a file in it").into()
            );
        }
        if is_stream(path) {
            return write(&mut File::options().append(true).open(path)?);
        }
        let target = follow_links(path)?;
        let folder =
            target.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
        let draft = Draft::create(folder)?;
        if let Ok(older) = fs::metadata(&target) {
            // Some file systems have no permissions to keep.
            draft.file().set_permissions(older.permissions()).ok();
        }
        let mut file = Reserving::new(draft.file());
        let value = write_synced(draft.file(), &mut file, write)?;
        file.finish()?;
        draft.publish(folder, &target)?;
        sync_folder(folder);
        Ok(value)
    };
    replace()
        .map_err(|error| if error.kind() == ErrorKind::Io { error.in_file(path.display()) } else { error })
}

/// Whether `path` is something to write to, such as a FIFO or `/dev/null`, and not a file to replace.
pub(crate) fn is_stream(path: &Path) -> bool {
    ["/dev/stdout", "/dev/stderr", "/dev/fd", "/proc/self/fd"].iter().any(|stream| path.starts_with(stream))
        || fs::metadata(path).is_ok_and(|found| !found.is_file() && !found.is_dir())
}

/// Fails if writing `output` would destroy one of `inputs`.
pub(crate) fn refuse_overwrite(
    output: &Path,
    inputs: impl IntoIterator<Item = impl AsRef<Path>>,
) -> Result<()> {
    // Comparing opens both files, which would block on a FIFO.
    let same = |input: &Path| input.is_file() && same_file::is_same_file(output, input).unwrap_or(false);
    if output.is_file() && inputs.into_iter().any(|input| same(input.as_ref())) {
        return Err(
            Error::option("this file is also an input; choose another output").in_file(output.display())
        );
    }
    Ok(())
}

/// Copies a file that is about to be replaced to the first free name that ends in `.N.bak`, and returns that.
pub(crate) fn back_up(file: &Path) -> Result<PathBuf> {
    let names = (1..).map(|number| file.with_added_extension(format!("{number}.bak")));
    let backup = names.into_iter().find(|name| !name.exists()).unwrap_or_default();
    let mut earlier = File::open(file).map_err(|error| Error::io(file.display(), error))?;
    replace_file(&backup, |out| Ok(io::copy(&mut earlier, out)?))?;
    Ok(backup)
}

/// Makes a signal wait until `work` is done. It must be short, and must not call [`replace_file`].
pub(crate) fn uninterrupted<T>(work: impl FnOnce() -> T) -> T {
    let _no_signal_in_between = UNFINISHED.lock();
    work()
}

/// Removes the temporary files and locks of writes in progress, for a process that is about to die.
pub(crate) fn discard_unfinished() {
    let unfinished = UNFINISHED.lock();
    for path in unfinished.iter() {
        fs::remove_file(path).ok();
    }
    // Holding the lock keeps other threads from starting a new file.
    std::mem::forget(unfinished);
    super::lock::release_all();
}

/// Unlike `canonicalize`, this also follows a link whose target does not exist yet.
fn follow_links(path: &Path) -> io::Result<PathBuf> {
    let mut path = path.to_owned();
    for _ in 0..40 {
        match fs::read_link(&path) {
            Ok(target) => path.set_file_name(target),
            Err(_) => return Ok(path),
        }
    }
    Err(io::Error::other("too many levels of symbolic links"))
}

enum Draft {
    /// A file with no name, which not even `kill -9` leaves behind.
    #[cfg(target_os = "linux")]
    Nameless(File),
    Named(NamedTempFile),
}

fn temporary() -> tempfile::Builder<'static, 'static> {
    let mut builder = tempfile::Builder::new();
    builder.prefix(".kgsynth-").suffix(".tmp");
    builder
}

impl Draft {
    fn create(folder: &Path) -> io::Result<Self> {
        #[cfg(target_os = "linux")]
        if Path::new("/proc/self/fd").is_dir() {
            use rustix::fs::{Mode, OFlags};
            let flags = OFlags::TMPFILE | OFlags::WRONLY | OFlags::CLOEXEC;
            if let Ok(file) = rustix::fs::open(folder, flags, Mode::from_raw_mode(0o666)) {
                return Ok(Self::Nameless(file.into()));
            }
        }
        if !folder.is_dir() {
            return Err(io::Error::new(
                io::ErrorKind::NotFound,
                format!("there is no folder {}", folder.display()),
            ));
        }
        let mut unfinished = UNFINISHED.lock();
        unfinished.retain(|path| path.exists());
        let file = temporary().make_in(folder, |path| File::create_new(path))?;
        unfinished.push(file.path().to_owned());
        Ok(Self::Named(file))
    }

    fn file(&self) -> &File {
        match self {
            #[cfg(target_os = "linux")]
            Self::Nameless(file) => file,
            Self::Named(file) => file.as_file(),
        }
    }

    #[cfg_attr(not(target_os = "linux"), allow(unused_variables))]
    fn publish(self, folder: &Path, target: &Path) -> io::Result<()> {
        uninterrupted(|| match self {
            #[cfg(target_os = "linux")]
            Self::Nameless(file) => {
                use rustix::fs::{AtFlags, CWD, linkat};
                let handle = format!("/proc/self/fd/{}", std::os::fd::AsRawFd::as_raw_fd(&file));
                // A link cannot replace a file, so it gets a temporary name first.
                let link = |path: &Path| Ok(linkat(CWD, &handle, CWD, path, AtFlags::SYMLINK_FOLLOW)?);
                Ok(temporary().make_in(folder, link)?.persist(target)?)
            }
            Self::Named(file) => {
                file.persist(target)?;
                Ok(())
            }
        })
    }
}
