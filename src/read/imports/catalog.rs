//! OASIS XML catalogs, in which Protégé and ROBOT record the file that stands for each imported IRI.

use std::cell::Cell;
use std::collections::HashSet;
use std::fmt;
use std::io::BufReader;
use std::path::{Path, PathBuf};

use percent_encoding::percent_decode_str;
use quick_xml::Reader;
use quick_xml::events::{BytesStart, Event};

use super::folder::identity;
use crate::common::error::Result;
use crate::read::Input;
use crate::read::fault::Fault;
use crate::read::xml::PlainXml;

/// Catalogs in the order in which they are asked. None is read before it is needed.
#[derive(Default)]
pub(super) struct Catalogs {
    all: Vec<(PathBuf, Option<Catalog>)>,
    known: HashSet<PathBuf>,
}

pub(super) enum Answer {
    File(PathBuf),
    /// Why there is no file, if a catalog has the IRI at all.
    Missing(Option<String>),
}

impl Catalogs {
    /// Does nothing if there is no such file.
    pub(super) fn add(&mut self, path: PathBuf) {
        if path.is_file() && self.known.insert(identity(&path)) {
            self.all.push((path, None));
        }
    }

    pub(super) fn find(&mut self, iri: &str) -> Result<Answer> {
        let (mut reason, mut index) = (None, 0);
        while let Some((path, catalog)) = self.all.get_mut(index) {
            let catalog = match catalog {
                Some(catalog) => catalog,
                None => catalog.insert(Catalog::load(path)?),
            };
            for place in catalog.places(&decoded(iri)) {
                let fault = match &place {
                    Place::Local(file) if file.is_file() => return Ok(Answer::File(file.clone())),
                    Place::Local(_) => "there is no such file",
                    Place::Remote(_) => "nothing is ever fetched",
                };
                reason.get_or_insert_with(|| format!("{} maps it to {place}, and {fault}", path.display()));
            }
            // Protégé marks so an IRI that it has found in several files, and then opens none of them.
            if !catalog.places(&format!("duplicate:{}", decoded(iri))).is_empty() {
                reason.get_or_insert_with(|| format!("{} has several files for it", path.display()));
            }
            std::mem::take(&mut catalog.next).into_iter().for_each(|next| self.add(next));
            index += 1;
        }
        Ok(Answer::Missing(reason))
    }
}

#[derive(Default)]
struct Catalog {
    entries: Vec<Entry>,
    /// The catalogs that it refers to.
    next: Vec<PathBuf>,
}

struct Entry {
    test: Test,
    /// The IRI, or the part of it that is tested, without percent-encoding.
    name: String,
    base: Place,
    reference: String,
}

/// How an entry's name is compared with an IRI, in the order of precedence.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Test {
    Whole,
    /// The rest of the IRI is appended to the reference.
    Start,
    End,
}

impl Catalog {
    fn load(path: &Path) -> Result<Self> {
        let (catalog, _) = Input::path(path).read(1, |text| {
            let position = Cell::new(None);
            let fault = |error| match error {
                quick_xml::Error::Io(error) => {
                    std::sync::Arc::into_inner(error).map_or(Fault::new("it cannot be read"), Fault::from)
                }
                error => Fault::Content(format!("{error} (read as an XML catalog)"), position.get()),
            };
            let mut reader = Reader::from_reader(BufReader::new(PlainXml::new(text, &position)));
            reader.config_mut().expand_empty_elements = true;
            let (mut catalog, mut buffer, own) = (Self::default(), Vec::new(), Place::Local(path.to_owned()));
            // That of each open element.
            let mut bases = Vec::new();
            loop {
                buffer.clear();
                match reader.read_event_into(&mut buffer).map_err(fault)? {
                    Event::Start(tag) => {
                        let base = catalog.take(&tag, bases.last().unwrap_or(&own)).map_err(fault)?;
                        bases.push(base);
                    }
                    Event::End(_) => drop(bases.pop()),
                    Event::Eof => return Ok(catalog),
                    _ => {}
                }
            }
        })?;
        Ok(catalog)
    }

    /// Takes in an element, and returns its base.
    fn take(&mut self, tag: &BytesStart<'_>, outer: &Place) -> quick_xml::Result<Place> {
        let attribute = |name: &str| -> quick_xml::Result<_> {
            tag.try_get_attribute(name)?
                .map(|found| Ok(found.unescape_value()?.trim().to_owned()))
                .transpose()
        };
        let base = outer.join(&attribute("xml:base")?.unwrap_or_default());
        let (test, name, reference) = match tag.local_name().as_ref() {
            b"uri" => (Test::Whole, "name", "uri"),
            b"system" => (Test::Whole, "systemId", "uri"),
            b"rewriteURI" => (Test::Start, "uriStartString", "rewritePrefix"),
            b"rewriteSystem" => (Test::Start, "systemIdStartString", "rewritePrefix"),
            b"uriSuffix" => (Test::End, "uriSuffix", "uri"),
            b"systemSuffix" => (Test::End, "systemIdSuffix", "uri"),
            b"nextCatalog" | b"delegateURI" => {
                if let Some(Place::Local(next)) = attribute("catalog")?.map(|next| base.join(&next)) {
                    self.next.push(next);
                }
                return Ok(base);
            }
            _ => return Ok(base),
        };
        if let (Some(name), Some(reference)) = (attribute(name)?, attribute(reference)?) {
            self.entries.push(Entry { test, name: decoded(&name), base: base.clone(), reference });
        }
        Ok(base)
    }

    /// Where the entries that match put an IRI, the best first.
    fn places(&self, iri: &str) -> Vec<Place> {
        let mut found: Vec<_> =
            self.entries.iter().filter_map(|entry| Some((entry, entry.rest(iri)?))).collect();
        found.sort_by_key(|(entry, _)| (entry.test, std::cmp::Reverse(entry.name.len())));
        found.iter().map(|(entry, rest)| entry.base.join(&format!("{}{rest}", entry.reference))).collect()
    }
}

impl Entry {
    /// What to append to the reference, if the IRI matches.
    fn rest<'a>(&self, iri: &'a str) -> Option<&'a str> {
        match self.test {
            Test::Whole => (iri.trim_end_matches('#') == self.name.trim_end_matches('#')).then_some(""),
            Test::Start => Some(iri.strip_prefix(&self.name)?.trim_end_matches('#')),
            Test::End => iri.ends_with(&self.name).then_some(""),
        }
    }
}

/// What a URI reference leads to.
#[derive(Clone)]
enum Place {
    Local(PathBuf),
    Remote(String),
}

impl Place {
    /// Resolves a reference. It works on paths, so that a file that was named by a relative one keeps it.
    fn join(&self, reference: &str) -> Self {
        // One letter is a Windows drive.
        let is_scheme = |name: &str| {
            name.len() > 1 && name.chars().all(|c| c.is_ascii_alphanumeric() || "+-.".contains(c))
        };
        let path = match (reference.split_once(':').filter(|(name, _)| is_scheme(name)), self) {
            _ if reference.is_empty() => return self.clone(),
            (Some((scheme, rest)), _) if scheme.eq_ignore_ascii_case("file") => rest,
            (Some(_), _) => return Self::Remote(reference.to_owned()),
            (None, Self::Remote(base)) => {
                let resolved = oxiri::Iri::parse_unchecked(base.as_str()).resolve_unchecked(reference);
                return Self::Remote(resolved.into_inner());
            }
            (None, Self::Local(_)) => reference,
        };
        // People who edit a catalog on Windows write backslashes.
        let path = decoded(path).replace('\\', "/");
        let path = match path.strip_prefix("//").map(|rest| rest.trim_start_matches("localhost")) {
            Some(local) if local.starts_with('/') && !local.starts_with("//") => local,
            Some(_) => return Self::Remote(reference.to_owned()),
            None => &path,
        };
        let has_drive = cfg!(windows) && path.get(2..3) == Some(":");
        let folder = match self {
            Self::Local(base) if is_folder_name(base) => base,
            Self::Local(base) => base.parent().unwrap_or(base),
            Self::Remote(_) => Path::new(""),
        };
        Self::Local(folder.join(if has_drive { path.trim_start_matches('/') } else { path }))
    }
}

/// Whether a base stands for a folder, and not for a file in one.
fn is_folder_name(base: &Path) -> bool {
    base.is_dir() || base.as_os_str().as_encoded_bytes().ends_with(b"/")
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Local(path) => path.display().fmt(f),
            Self::Remote(url) => url.fmt(f),
        }
    }
}

fn decoded(text: &str) -> String {
    percent_decode_str(text).decode_utf8_lossy().into_owned()
}
