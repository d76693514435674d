//! Turns the arguments that many subcommands have into the library's types.

use std::fmt::Display;
use std::path::{Path, PathBuf};

use kgsynth::{Compression, Control, Error, ErrorKind, Input, Syntax};

use crate::Result;

/// Whether this is `-`, which stands for stdin or stdout.
pub(crate) fn is_dash(path: &Path) -> bool {
    path == Path::new("-")
}

pub(crate) fn input(path: &Path) -> Input {
    if path.as_os_str() == "-" { Input::stdin() } else { Input::path(path) }
}

pub(crate) fn inputs(paths: &[PathBuf]) -> Result<Vec<Input>> {
    if paths.iter().filter(|path| path.as_os_str() == "-").count() > 1 {
        return Err(bad_flag("standard input (-) can be read only once"));
    }
    Ok(paths.iter().map(|path| input(path)).collect())
}

pub(crate) fn is_same_name(a: &Path, b: &Path) -> bool {
    std::path::absolute(a).ok() == std::path::absolute(b).ok()
}

pub(crate) fn with_threads(control: Control, threads: Option<usize>) -> Control {
    threads.into_iter().fold(control, Control::threads)
}

pub(crate) fn syntax(name: &str) -> Result<Syntax, &'static str> {
    Syntax::from_name(name).ok_or("the formats are nt, nq, ttl and rdf")
}

pub(crate) fn compression(name: &str) -> Result<Compression, &'static str> {
    Compression::from_name(name).ok_or("the compressions are none, zstd and gzip")
}

/// The error for flags that are at odds.
pub(crate) fn bad_flag(cause: impl Display) -> Error {
    Error::new(ErrorKind::Option, cause)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn stdin_is_named_once_at_most() {
        assert!(inputs(&["-".into(), "a".into()]).is_ok() && inputs(&["-".into(), "-".into()]).is_err());
    }
}
