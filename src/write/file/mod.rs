//! Keeps a failed or killed run from leaving half a file, or from destroying an input.
//!
//! [`replace`] writes to a temporary file, has [`sync`](mod@sync) get it onto the disk, and only then gives
//! it its name. A [`Lock`] keeps two runs from one set of files.

mod lock;
mod reserve;
mod sync;

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

use crate::common::control::{Cleanup, Control};
use crate::common::error::{Error, ErrorKind, Result};
use reserve::Reserving;
use sync::write_synced;

pub(crate) use lock::Lock;
pub(crate) use sync::{sync, sync_folder};

/// Writes a file through `fill`. It gets its name only when it is complete and on the disk.
///
/// If `fill` or a write fails, nothing is left and an older file stays as it was. The file is opened before
/// `fill` runs, so long work inside `fill` is not lost to a bad path. A FIFO or a device is written to and not
/// replaced, and a symbolic link is followed. `control` is there for [`Control::abort`].
///
/// ```
/// use kgsynth::{Control, Error, ErrorKind, file};
///
/// # let folder = tempfile::tempdir()?;
/// let (path, control) = (folder.path().join("notes.txt"), Control::new());
/// file::replace(&path, &control, |out| Ok(out.write_all(b"whole")?))?;
/// let failed: Result<(), _> = file::replace(&path, &control, |out| {
///     out.write_all(b"ha")?;
///     Err(Error::new(ErrorKind::Input, "the rest is missing"))
/// });
/// assert!(failed.is_err());
/// assert_eq!(std::fs::read(&path)?, b"whole");
/// # Ok::<(), Error>(())
/// ```
pub fn replace<T>(
    path: impl AsRef<Path>,
    control: &Control,
    fill: impl FnOnce(&mut dyn Write) -> Result<T>,
) -> Result<T> {
    let path = path.as_ref();
    let write = |file: &mut dyn Write| {
        let mut out = BufWriter::new(file);
        let value = fill(&mut out)?;
        out.flush()?;
        Ok(value)
    };
    let attempt = || -> Result<T> {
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
        let temporary_file = Temporary::create(folder, control)?;
        if let Ok(older) = fs::metadata(&target) {
            // Some file systems have no permissions to keep.
            temporary_file.file().set_permissions(older.permissions()).ok();
        }
        let mut file = Reserving::new(temporary_file.file());
        let value = write_synced(temporary_file.file(), &mut file, write)?;
        file.finish()?;
        temporary_file.publish(folder, &target, control)?;
        sync_folder(folder);
        Ok(value)
    };
    attempt()
        .map_err(|error| if error.kind() == ErrorKind::Io { error.in_file(path.display()) } else { error })
}

/// Whether `path` is something to write to, such as a FIFO or `/dev/null`, and not a file to replace.
///
/// ```
/// assert!(kgsynth::file::is_stream("/dev/stdout") && !kgsynth::file::is_stream("kg.nt"));
/// ```
pub fn is_stream(path: impl AsRef<Path>) -> bool {
    let path = path.as_ref();
    ["/dev/stdout", "/dev/stderr", "/dev/fd", "/proc/self/fd"].iter().any(|stream| path.starts_with(stream))
        || fs::metadata(path).is_ok_and(|found| !found.is_file() && !found.is_dir())
}

/// Whether `path` is a folder, or ends in a separator and so names one that is yet to be made.
///
/// ```
/// assert!(kgsynth::file::is_folder("out.v2/") && !kgsynth::file::is_folder("kg.nt"));
/// ```
pub fn is_folder(path: impl AsRef<Path>) -> bool {
    path.as_ref().is_dir() || path.as_ref().to_string_lossy().ends_with(std::path::is_separator)
}

/// Fails if writing `output` would destroy one of `inputs`, under whatever name.
///
/// ```
/// # let folder = tempfile::tempdir()?;
/// let input = folder.path().join("real.nt");
/// std::fs::write(&input, "")?;
/// assert!(kgsynth::file::refuse_overwrite(folder.path().join("./real.nt"), [&input]).is_err());
/// # Ok::<(), kgsynth::Error>(())
/// ```
pub fn refuse_overwrite(
    output: impl AsRef<Path>,
    inputs: impl IntoIterator<Item = impl AsRef<Path>>,
) -> Result<()> {
    let output = output.as_ref();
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
pub(crate) fn back_up(file: &Path, control: &Control) -> Result<PathBuf> {
    let names = (1..).map(|number| file.with_added_extension(format!("{number}.bak")));
    let backup = names.into_iter().find(|name| !name.exists()).unwrap_or_default();
    let mut earlier = File::open(file).map_err(|error| Error::io(file.display(), error))?;
    replace(&backup, control, |out| Ok(io::copy(&mut earlier, out)?))?;
    Ok(backup)
}

/// Unlike `canonicalize`, this also follows a link whose target does not exist yet.
fn follow_links(path: &Path) -> io::Result<PathBuf> {
    let mut path = path.to_owned();
    // Linux gives up after as many.
    for _ in 0..40 {
        match fs::read_link(&path) {
            Ok(target) => path.set_file_name(target),
            Err(_) => return Ok(path),
        }
    }
    Err(io::Error::other("too many levels of symbolic links"))
}

/// A file that is being written, and is not yet under its name.
enum Temporary {
    /// A file with no name, which not even `kill -9` leaves behind.
    #[cfg(target_os = "linux")]
    Nameless(File),
    Named {
        file: NamedTempFile,
        _removal: Cleanup,
    },
}

fn temporary() -> tempfile::Builder<'static, 'static> {
    let mut builder = tempfile::Builder::new();
    builder.prefix(".kgsynth-").suffix(".tmp");
    builder
}

impl Temporary {
    fn create(folder: &Path, control: &Control) -> Result<Self> {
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
            )
            .into());
        }
        control.uninterrupted(|cleanups| {
            let file = temporary().make_in(folder, |path| File::create_new(path))?;
            let path = file.path().to_owned();
            Ok(Self::Named { file, _removal: cleanups.add(control, move || drop(fs::remove_file(path))) })
        })
    }

    fn file(&self) -> &File {
        match self {
            #[cfg(target_os = "linux")]
            Self::Nameless(file) => file,
            Self::Named { file, .. } => file.as_file(),
        }
    }

    #[cfg_attr(not(target_os = "linux"), allow(unused_variables))]
    fn publish(&self, folder: &Path, target: &Path, control: &Control) -> Result<()> {
        control.uninterrupted(|_| match self {
            #[cfg(target_os = "linux")]
            Self::Nameless(file) => {
                use rustix::fs::{AtFlags, CWD, linkat};
                let handle = format!("/proc/self/fd/{}", std::os::fd::AsRawFd::as_raw_fd(file));
                // A link cannot replace a file, so it gets a temporary name first.
                let link = |path: &Path| Ok(linkat(CWD, &handle, CWD, path, AtFlags::SYMLINK_FOLLOW)?);
                Ok(temporary().make_in(folder, link)?.persist(target).map_err(io::Error::from)?)
            }
            Self::Named { file, .. } => Ok(fs::rename(file.path(), target)?),
        })
    }
}
