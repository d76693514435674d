//! Reads TOML values so that every fault names its line, and an unknown key the likely one.

use std::fmt::Display;
use std::ops::{Range, RangeInclusive};

use toml_edit::{Item, TableLike, Value};

use super::model::{Name, Place};
use crate::common::error::{Error, Result};
use crate::common::lookup;

/// The text of a recipe.
pub(super) struct File<'a> {
    name: &'a str,
    text: &'a str,
    line_starts: Vec<usize>,
}

impl<'a> File<'a> {
    pub(super) fn new(name: &'a str, text: &'a str) -> Self {
        let line_starts = std::iter::once(0).chain(text.match_indices('\n').map(|(at, _)| at + 1)).collect();
        Self { name, text, line_starts }
    }

    pub(super) fn place(&self, span: Option<Range<usize>>) -> Place {
        let at = span.map_or(0, |span| span.start).min(self.text.len());
        let line = self.line_starts.partition_point(|&start| start <= at);
        let column = self.text.get(self.line_starts[line - 1]..at).map_or(0, |before| before.chars().count());
        Place(Some((line as u64, column as u64 + 1)))
    }

    pub(super) fn error(&self, place: Place, cause: impl Display) -> Error {
        let (line, column) = place.0.unwrap_or((1, 1));
        Error::input(self.name, cause).at(line, column)
    }

    pub(super) fn entries(&'a self, table: &'a dyn TableLike) -> Vec<Entry<'a>> {
        let entry = |(key, item)| {
            let place = self.place(table.key(key).and_then(toml_edit::Key::span));
            Entry { file: self, key, item, place }
        };
        table.iter().map(entry).collect()
    }

    /// The text of a value that is no table or list. A number keeps its zeros, which say how fine a range is.
    pub(super) fn scalar(&self, value: &Value) -> Option<String> {
        let written = value.span().and_then(|span| self.text.get(span));
        Some(match value {
            Value::String(text) => text.value().clone(),
            Value::Integer(number) => number.value().to_string(),
            Value::Float(number) => {
                written.map_or_else(|| number.value().to_string(), |text| text.replace('_', ""))
            }
            Value::Boolean(truth) => truth.value().to_string(),
            Value::Datetime(time) => time.value().to_string(),
            Value::Array(_) | Value::InlineTable(_) => return None,
        })
    }
}

/// A key with its value.
#[derive(Clone, Copy)]
pub(super) struct Entry<'a> {
    pub(super) file: &'a File<'a>,
    pub(super) key: &'a str,
    pub(super) item: &'a Item,
    pub(super) place: Place,
}

impl<'a> Entry<'a> {
    pub(super) fn error(self, cause: impl Display) -> Error {
        self.file.error(self.place, cause)
    }

    pub(super) fn expected(self, what: impl Display) -> Error {
        self.error(format!("{} must be {what}", self.key))
    }

    pub(super) fn unknown(self, known: &[&str]) -> Error {
        let hint = match lookup::likely(self.key, known.iter().copied()) {
            Some(likely) => format!("did you mean {likely}?"),
            None => format!("the keys here are {}", known.join(", ")),
        };
        self.error(format!("there is no key {}; {hint}", self.key))
    }

    pub(super) fn entries(self) -> Result<Vec<Entry<'a>>> {
        Ok(self.file.entries(self.item.as_table_like().ok_or_else(|| self.expected("a table"))?))
    }

    pub(super) fn text(self) -> Result<&'a str> {
        self.item.as_str().ok_or_else(|| self.expected("a text in quotes"))
    }

    pub(super) fn truth(self) -> Result<bool> {
        self.item.as_bool().ok_or_else(|| self.expected("true or false"))
    }

    pub(super) fn number(self, range: RangeInclusive<f64>) -> Result<f64> {
        let number = self.item.as_float().or(self.item.as_integer().map(|number| number as f64));
        let expected = || self.expected(format_args!("a number from {} to {}", range.start(), range.end()));
        number.filter(|number| range.contains(number)).ok_or_else(expected)
    }

    pub(super) fn share(self) -> Result<f64> {
        self.number(0.0..=1.0)
    }

    /// Reads a text or a number with `parse`, whose error is a cause.
    pub(super) fn parsed<T>(self, parse: impl FnOnce(&str) -> Result<T, String>) -> Result<T> {
        let text = self.item.as_value().and_then(|value| self.file.scalar(value));
        parse(&text.ok_or_else(|| self.expected("a number, or a text such as \"2..4\""))?)
            .map_err(|cause| self.error(cause))
    }

    pub(super) fn name(self) -> Result<Name> {
        Ok(Name::new(self.text()?, self.place))
    }

    /// One name or a list of them.
    pub(super) fn names(self) -> Result<Vec<Name>> {
        let Some(list) = self.item.as_array().filter(|list| !list.is_empty()) else {
            return self
                .name()
                .map(|name| vec![name])
                .map_err(|_| self.expected("a name or a list of names"));
        };
        let name = |value: &Value| Some(Name::new(value.as_str()?, self.file.place(value.span())));
        list.iter().map(name).collect::<Option<_>>().ok_or_else(|| self.expected("a list of names"))
    }

    /// Properties with `/` between them. A whole IRI stands in angle brackets.
    pub(super) fn path(self) -> Result<Vec<Name>> {
        let mut is_inside = false;
        let steps = self.text()?.split(|c| {
            is_inside = c == '<' || is_inside && c != '>';
            c == '/' && !is_inside
        });
        let step = |step: &str| match step.trim() {
            "" => Err(self.expected("properties with / between them, and any whole IRI in < and >")),
            step if step.starts_with('^') => Err(self.error("a path can follow links only forwards")),
            step => Ok(Name::new(step, self.place)),
        };
        steps.map(step).collect()
    }
}
