//! A file that is being written, and does not have its name yet.

use std::fs::{self, File};
use std::io::{self, IoSlice, Write};
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

use super::is_stream;
use super::reserve::Reservation;
use super::sync::{Flusher, Syncer};
use crate::common::control::{Cleanup, Control};
use crate::common::error::Result;

/// Write it, [`sync`](Self::sync) it and [`name`](Self::name) it. If it is dropped before that, nothing is left.
pub(crate) struct Draft(Kind);

enum Kind {
    /// A FIFO or a device, which is written to and not replaced.
    Stream(File),
    File {
        syncer: Syncer,
        reservation: Reservation,
        temporary: Temporary,
        target: PathBuf,
    },
}

impl Draft {
    pub(crate) fn create(path: &Path, flusher: Flusher, control: &Control) -> Result<Self> {
        if path.is_dir() {
            let cause = "this is a folder; name a file in it";
            return Err(io::Error::new(io::ErrorKind::IsADirectory, cause).into());
        }
        if is_stream(path) {
            return Ok(Self(Kind::Stream(File::options().append(true).open(path)?)));
        }
        let target = follow_links(path)?;
        let temporary = Temporary::create(folder_of(&target), control)?;
        if let Ok(older) = fs::metadata(&target) {
            // Some file systems have no permissions to keep.
            temporary.file().set_permissions(older.permissions()).ok();
        }
        Ok(Self(Kind::File {
            syncer: Syncer::new(flusher),
            reservation: Reservation::new(),
            temporary,
            target,
        }))
    }

    /// Ends the file, and returns when it is on the disk.
    pub(crate) fn sync(&mut self) -> io::Result<()> {
        let Kind::File { syncer, reservation, temporary, .. } = &mut self.0 else { return Ok(()) };
        reservation.finish(temporary.file())?;
        syncer.finish(temporary.file())
    }

    /// Gives the file its name. Returns the folder that must be synced for the name to last.
    pub(crate) fn name(&self, control: &Control) -> Result<Option<PathBuf>> {
        let Kind::File { temporary, target, .. } = &self.0 else { return Ok(None) };
        temporary.publish(folder_of(target), target, control)?;
        Ok(Some(folder_of(target).to_owned()))
    }
}

impl Write for Draft {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.write_vectored(&[IoSlice::new(bytes)])
    }

    fn write_vectored(&mut self, slices: &[IoSlice<'_>]) -> io::Result<usize> {
        match &mut self.0 {
            Kind::Stream(file) => file.write_vectored(slices),
            Kind::File { syncer, reservation, temporary, .. } => {
                let count = reservation.write(temporary.file(), slices)?;
                syncer.wrote(temporary.file(), count).map(|()| count)
            }
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

fn folder_of(file: &Path) -> &Path {
    file.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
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

/// Where a draft's bytes are.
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
