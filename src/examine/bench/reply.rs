//! Turns a reply into rows as it arrives, and holds one row at a time.
//!
//! `SELECT` and `ASK` come as SPARQL JSON, and `CONSTRUCT` as N-Triples or Turtle. The rows are as
//! [`Answer`](crate::examine::queries::answer::Answer) defines them, except that triples may repeat.

use std::cell::Cell;
use std::io::{self, Read};

use oxrdf::{BlankNodeRef, LiteralRef, NamedNodeRef, TermRef};
use oxrdfio::{RdfFormat, RdfParseError, RdfParser};
use ureq::Body;

use super::client::Failure;
use super::json::{Json, malformed};
use crate::examine::queries::workload::Form;

/// The most that is read without a row coming of it. The parsers bound a single term, at 16 MiB.
const MAX_ROW_BYTES: usize = 64 << 20;

/// The variable in which Virtuoso answers an `ASK`, with 1 for true.
const VIRTUOSO_ASK: &str = "__ASK_RETVAL";

pub(super) type Row<'a> = [Option<TermRef<'a>>];

/// Calls `each` with the terms of `columns` in each row. It gives up soon after `is_stopped` says so.
pub(super) fn read(
    body: Body,
    form: Form,
    columns: &[String],
    is_stopped: &dyn Fn() -> bool,
    each: &mut dyn FnMut(&Row<'_>),
) -> Result<(), Failure> {
    let media_type = body.mime_type().unwrap_or_default().to_ascii_lowercase();
    let since_row = Cell::new(0);
    let bytes = Guarded { inner: body.into_reader(), since_row: &since_row, is_stopped };
    let mut each = |row: &Row<'_>| {
        since_row.set(0);
        each(row);
    };
    let read = match form {
        Form::Construct if !media_type.contains("json") => triples(bytes, columns, &mut each),
        Form::Ask => ask(bytes).map(|is_true| {
            if is_true {
                each(&vec![None; columns.len()]);
            }
        }),
        _ => solutions(bytes, columns, &mut each)
            .and_then(|boolean| boolean.map_or(Ok(()), |_| Err(malformed("a boolean in place of rows")))),
    };
    read.map_err(|failure| match failure {
        Failure::BadReply(cause) if media_type.contains("html") || media_type.contains("xml") => {
            Failure::BadReply(format!("{cause}; its type is {media_type}, which was not asked for"))
        }
        failure => failure,
    })
}

struct Guarded<'a, R> {
    inner: R,
    since_row: &'a Cell<usize>,
    is_stopped: &'a dyn Fn() -> bool,
}

impl<R: Read> Read for Guarded<'_, R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if (self.is_stopped)() {
            return Err(ureq::Error::Timeout(ureq::Timeout::Global).into_io());
        }
        if self.since_row.get() > MAX_ROW_BYTES {
            return Err(io::ErrorKind::OutOfMemory.into());
        }
        self.inner.read(buffer).inspect(|count| self.since_row.set(self.since_row.get() + count))
    }
}

fn triples(bytes: impl Read, columns: &[String], each: &mut dyn FnMut(&Row<'_>)) -> Result<(), Failure> {
    // N-Triples is Turtle, and stores differ in what they call it. An odd IRI is for the judge to find wrong.
    for quad in RdfParser::from_format(RdfFormat::Turtle).lenient().for_reader(bytes) {
        let quad = quad.map_err(|error| match error {
            RdfParseError::Io(error) => error.into(),
            // The parser's message may quote a part of a secret, so only the place is given.
            RdfParseError::Syntax(error) => malformed(&format!(
                "line {} is not Turtle",
                error.location().map_or(0, |place| place.start.line) + 1
            )),
        })?;
        let term = |column: &String| match column.as_str() {
            "s" => Some(quad.subject.as_ref().into()),
            "p" => Some(quad.predicate.as_ref().into()),
            "o" => Some(quad.object.as_ref()),
            _ => None,
        };
        each(&columns.iter().map(term).collect::<Vec<_>>());
    }
    Ok(())
}

fn ask(bytes: impl Read) -> Result<bool, Failure> {
    let mut has_true_row = false;
    let boolean = solutions(bytes, &[VIRTUOSO_ASK.to_owned()], &mut |row| {
        has_true_row |= matches!(row, [Some(TermRef::Literal(value))] if value.value() == "1");
    })?;
    Ok(boolean.unwrap_or(has_true_row))
}

/// Returns the boolean, if the reply has one in place of rows.
fn solutions(
    bytes: impl Read,
    columns: &[String],
    each: &mut dyn FnMut(&Row<'_>),
) -> Result<Option<bool>, Failure> {
    let json = &mut Json::new(bytes);
    let (mut boolean, mut has_rows, mut complaint) = (None, false, None);
    json.expect(b'{')?;
    while let Some(key) = json.key(<[u8]>::to_vec)? {
        match &key[..] {
            b"boolean" => {
                boolean =
                    Some(json.word()?.parse().map_err(|_| malformed("`boolean` is neither true nor false"))?);
            }
            b"results" => {
                json.expect(b'{')?;
                while let Some(is_bindings) = json.key(|key| key == b"bindings")? {
                    if is_bindings {
                        rows(json, columns, each)?
                    } else {
                        json.skip()?
                    }
                    has_rows |= is_bindings;
                }
            }
            b"error" | b"exception" | b"message" if json.peek()? == Some(b'"') => {
                complaint = Some(json.string()?.to_owned());
            }
            _ => json.skip()?,
        }
    }
    // Reading to the end finds an error that follows the rows, and frees the connection for the next request.
    if json.peek()?.is_some() {
        return Err(malformed("something follows its JSON"));
    }
    match complaint {
        _ if has_rows || boolean.is_some() => Ok(boolean.filter(|_| !has_rows)),
        Some(text) => Err(Failure::BadReply(format!("an error in place of results: {text}"))),
        None => Err(malformed("it has no SPARQL results")),
    }
}

fn rows(
    json: &mut Json<impl Read>,
    columns: &[String],
    each: &mut dyn FnMut(&Row<'_>),
) -> Result<(), Failure> {
    let mut bindings = vec![Binding::default(); columns.len()];
    json.expect(b'[')?;
    while json.has_more(b']')? {
        json.expect(b'{')?;
        bindings.iter_mut().for_each(|binding| binding.kind = None);
        while let Some(column) = json.key(|key| columns.iter().position(|column| column.as_bytes() == key))? {
            match column {
                Some(column) => bindings[column].read(json)?,
                None => json.skip()?,
            }
        }
        each(&bindings.iter().map(Binding::term).collect::<Vec<_>>());
    }
    Ok(())
}

#[derive(Clone, Copy)]
enum Kind {
    Iri,
    Blank,
    Literal,
}

/// A variable's term in the current row. Its strings are used again in the next.
#[derive(Clone, Default)]
struct Binding {
    kind: Option<Kind>,
    /// The value, language and datatype.
    texts: [String; 3],
}

impl Binding {
    fn read(&mut self, json: &mut Json<impl Read>) -> Result<(), Failure> {
        const TYPE: usize = 3;
        let field = |key: &[u8]| match key {
            b"value" => Some(0),
            b"xml:lang" => Some(1),
            b"datatype" => Some(2),
            b"type" => Some(TYPE),
            _ => None,
        };
        self.texts.iter_mut().for_each(String::clear);
        json.expect(b'{')?;
        while let Some(field) = json.key(field)? {
            match field {
                Some(TYPE) => {
                    self.kind = match json.bytes()? {
                        b"uri" => Some(Kind::Iri),
                        b"bnode" => Some(Kind::Blank),
                        // The second is from a draft of the format, which Virtuoso follows.
                        b"literal" | b"typed-literal" => Some(Kind::Literal),
                        _ => None,
                    }
                }
                Some(field) => json.string()?.clone_into(&mut self.texts[field]),
                None => json.skip()?,
            }
        }
        self.kind.map(drop).ok_or_else(|| malformed("a term is no IRI, blank node or literal"))
    }

    fn term(&self) -> Option<TermRef<'_>> {
        let [value, language, datatype] = &self.texts;
        Some(match self.kind? {
            Kind::Iri => NamedNodeRef::new_unchecked(value).into(),
            Kind::Blank => BlankNodeRef::new_unchecked(value).into(),
            Kind::Literal if !language.is_empty() => {
                LiteralRef::new_language_tagged_literal_unchecked(value, language).into()
            }
            Kind::Literal if datatype.is_empty() => LiteralRef::new_simple_literal(value).into(),
            Kind::Literal => {
                LiteralRef::new_typed_literal(value, NamedNodeRef::new_unchecked(datatype)).into()
            }
        })
    }
}
