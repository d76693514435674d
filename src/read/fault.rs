//! What goes wrong while one input is read, before it is known by name.

use std::{fmt, io};

use crate::common::error::Error;

#[derive(Debug, thiserror::Error)]
pub(super) enum Fault {
    #[error("{0}")]
    Content(String, Option<Position>),
    #[error(transparent)]
    Other(#[from] Error),
}

impl Fault {
    /// A fault of the content as a whole.
    pub(super) fn new(cause: impl fmt::Display) -> Self {
        Self::Content(cause.to_string(), None)
    }

    pub(super) fn in_file(self, name: &str) -> Error {
        match self {
            Self::Content(cause, None) => Error::input(name, cause),
            Self::Content(cause, Some(at)) => Error::input(name, cause).at(at.line, at.column),
            Self::Other(error) => error.in_file(name),
        }
    }
}

/// A fault passes through a [`Read`](io::Read), and through a parser on top of it, as an I/O error.
impl From<Fault> for io::Error {
    fn from(fault: Fault) -> Self {
        Self::other(fault)
    }
}

impl From<io::Error> for Fault {
    fn from(error: io::Error) -> Self {
        error.downcast().unwrap_or_else(|error| Self::Other(error.into()))
    }
}

/// A place in a text. Lines and columns count from 1, and columns count characters.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Position {
    pub(super) line: u64,
    pub(super) column: u64,
}

impl Position {
    pub(super) const START: Self = Self { line: 1, column: 1 };

    /// The position after `text`, which is UTF-8.
    pub(super) fn after(mut self, mut text: &[u8]) -> Self {
        if let Some(last) = memchr::memrchr(b'\n', text) {
            self = Self { line: self.line + memchr::memchr_iter(b'\n', text).count() as u64, column: 1 };
            text = &text[last + 1..];
        }
        self.column += text.iter().filter(|&&byte| byte & 0xc0 != 0x80).count() as u64;
        self
    }

    pub(super) fn fault(self, cause: impl fmt::Display) -> Fault {
        Fault::Content(cause.to_string(), Some(self))
    }

    pub(super) fn io_error(self, cause: impl fmt::Display) -> io::Error {
        self.fault(cause).into()
    }
}
