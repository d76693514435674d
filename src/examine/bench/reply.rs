//! Turns a reply into rows as it arrives, and holds one row at a time.
//!
//! `SELECT` and `ASK` come as SPARQL JSON, and `CONSTRUCT` as N-Triples or Turtle. The rows are as
//! [`Answer`](crate::examine::queries::answer::Answer) defines them, except that triples may repeat.

use std::cell::Cell;
use std::io::{self, BufReader, Read};

use json_event_parser::{JsonEvent, JsonParseError, ReaderJsonParser};
use oxrdf::{BlankNodeRef, LiteralRef, NamedNodeRef, TermRef};
use oxrdfio::{RdfFormat, RdfParseError, RdfParser};
use ureq::Body;

use super::client::Failure;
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
    let bytes = BufReader::with_capacity(64 << 10, bytes);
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

fn malformed(cause: &str) -> Failure {
    Failure::BadReply(format!("the reply is cut short or malformed: {cause}"))
}

/// A parser's message may quote a part of a secret, so only the place is given.
fn syntax_error(syntax: &str, line: u64) -> Failure {
    malformed(&format!("line {} is not {syntax}", line + 1))
}

fn triples(bytes: impl Read, columns: &[String], each: &mut dyn FnMut(&Row<'_>)) -> Result<(), Failure> {
    // N-Triples is Turtle, and stores differ in what they call it. An odd IRI is for the judge to find wrong.
    for quad in RdfParser::from_format(RdfFormat::Turtle).lenient().for_reader(bytes) {
        let quad = quad.map_err(|error| match error {
            RdfParseError::Io(error) => error.into(),
            RdfParseError::Syntax(error) => {
                syntax_error("Turtle", error.location().map_or(0, |place| place.start.line))
            }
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
    let mut json = Json(ReaderJsonParser::new(bytes));
    let (mut boolean, mut has_rows, mut complaint) = (None, false, None);
    json.expect(&JsonEvent::StartObject)?;
    while let Some(key) = json.key(str::to_owned)? {
        match key.as_str() {
            "boolean" => match json.next()? {
                JsonEvent::Boolean(value) => boolean = Some(value),
                _ => return Err(malformed("`boolean` is neither true nor false")),
            },
            "results" => {
                json.expect(&JsonEvent::StartObject)?;
                while let Some(is_bindings) = json.key(|key| key == "bindings")? {
                    if is_bindings {
                        json.rows(columns, each)?
                    } else {
                        json.skip()?
                    }
                    has_rows |= is_bindings;
                }
            }
            "error" | "exception" | "message" => match json.next()? {
                JsonEvent::String(text) => complaint = Some(text.into_owned()),
                JsonEvent::StartObject | JsonEvent::StartArray => json.leave(1)?,
                _ => {}
            },
            _ => json.skip()?,
        }
    }
    // Reading to the end finds an error that follows the rows, and frees the connection for the next request.
    json.expect(&JsonEvent::Eof)?;
    match complaint {
        _ if has_rows || boolean.is_some() => Ok(boolean.filter(|_| !has_rows)),
        Some(text) => Err(Failure::BadReply(format!("an error in place of results: {text}"))),
        None => Err(malformed("it has no SPARQL results")),
    }
}

struct Json<R: Read>(ReaderJsonParser<R>);

impl<R: Read> Json<R> {
    fn next(&mut self) -> Result<JsonEvent<'_>, Failure> {
        self.0.parse_next().map_err(|error| match error {
            JsonParseError::Io(error) => error.into(),
            JsonParseError::Syntax(error) => syntax_error("JSON", error.location().start.line),
        })
    }

    fn expect(&mut self, event: &JsonEvent<'_>) -> Result<(), Failure> {
        if self.next()? == *event { Ok(()) } else { Err(malformed("this JSON is not SPARQL results")) }
    }

    /// What `name` makes of the object's next key, or `None` at its end.
    fn key<T>(&mut self, name: impl FnOnce(&str) -> T) -> Result<Option<T>, Failure> {
        Ok(match self.next()? {
            JsonEvent::ObjectKey(key) => Some(name(&key)),
            _ => None,
        })
    }

    /// Passes over one value.
    fn skip(&mut self) -> Result<(), Failure> {
        self.leave(0)
    }

    /// Reads on until `depth` objects and arrays have ended.
    fn leave(&mut self, mut depth: isize) -> Result<(), Failure> {
        loop {
            match self.next()? {
                JsonEvent::StartObject | JsonEvent::StartArray => depth += 1,
                JsonEvent::EndObject | JsonEvent::EndArray | JsonEvent::Eof => depth -= 1,
                _ => {}
            }
            if depth <= 0 {
                return Ok(());
            }
        }
    }

    fn rows(&mut self, columns: &[String], each: &mut dyn FnMut(&Row<'_>)) -> Result<(), Failure> {
        let mut bindings = vec![Binding::default(); columns.len()];
        self.expect(&JsonEvent::StartArray)?;
        loop {
            match self.next()? {
                JsonEvent::StartObject => bindings.iter_mut().for_each(|binding| binding.kind = None),
                JsonEvent::EndArray => return Ok(()),
                _ => return Err(malformed("a row is not an object")),
            }
            while let Some(column) = self.key(|key| columns.iter().position(|column| column == key))? {
                match column {
                    Some(column) => self.binding(&mut bindings[column])?,
                    None => self.skip()?,
                }
            }
            each(&bindings.iter().map(Binding::term).collect::<Vec<_>>());
        }
    }

    fn binding(&mut self, binding: &mut Binding) -> Result<(), Failure> {
        const KEYS: [&str; 4] = ["value", "xml:lang", "datatype", "type"];
        binding.texts.iter_mut().for_each(String::clear);
        self.expect(&JsonEvent::StartObject)?;
        while let Some(field) = self.key(|key| KEYS.iter().position(|known| *known == key))? {
            let Some(field) = field else {
                self.skip()?;
                continue;
            };
            let JsonEvent::String(text) = self.next()? else {
                return Err(malformed("a term has a part that is not a string"));
            };
            match (binding.texts.get_mut(field), &*text) {
                (Some(part), text) => text.clone_into(part),
                (None, "uri") => binding.kind = Some(Kind::Iri),
                (None, "bnode") => binding.kind = Some(Kind::Blank),
                // The second is from a draft of the format, which Virtuoso follows.
                (None, "literal" | "typed-literal") => binding.kind = Some(Kind::Literal),
                (None, _) => {}
            }
        }
        binding.kind.map(drop).ok_or_else(|| malformed("a term is no IRI, blank node or literal"))
    }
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
