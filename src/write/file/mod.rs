//! Keeps a failed or killed run from leaving half a file, or from destroying an input.
//!
//! [`replace`] writes to a [`Draft`], has [`sync`](mod@sync) get it onto the disk, and only then gives
//! it its name. A [`Lock`] keeps two runs from one set of files.

mod draft;
mod lock;
mod reserve;
mod sync;

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use crate::common::control::Control;
use crate::common::error::{Error, ErrorKind, Result};

pub(crate) use draft::Draft;
pub(crate) use lock::Lock;
pub(crate) use sync::{Flusher, sync, sync_folder};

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
    replace_unbuffered(path.as_ref(), control, |file| {
        let mut out = BufWriter::new(file);
        let value = fill(&mut out)?;
        out.flush()?;
        Ok(value)
    })
}

/// Like [`replace`], for a `fill` whose writes are large.
pub(crate) fn replace_unbuffered<T>(
    path: &Path,
    control: &Control,
    fill: impl FnOnce(&mut Draft) -> Result<T>,
) -> Result<T> {
    let attempt = || -> Result<T> {
        let mut draft = Draft::create(path, Flusher::Thread, control)?;
        let value = fill(&mut draft)?;
        draft.sync()?;
        if let Some(folder) = draft.name(control)? {
            sync_folder(&folder);
        }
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
