//! Finds the IRIs that options name: in full, with a prefix, or by local name.

use std::collections::BTreeMap;

use crate::common::error::{Error, Result};
use crate::common::iri::local_name;

/// Replaces each name with the one IRI among `iris` that it stands for.
///
/// `lack` starts the error for a name that stands for none, as in "the ontology has no class".
pub(crate) fn resolve<T: Clone>(
    named: &BTreeMap<String, T>,
    lack: &str,
    iris: &[&str],
    prefixes: &[(String, String)],
) -> Result<BTreeMap<String, T>> {
    named
        .iter()
        .map(|(name, item)| Ok((find(name, lack, iris, prefixes)?.to_owned(), item.clone())))
        .collect()
}

pub(crate) fn find<'a>(
    name: &str,
    lack: &str,
    iris: &[&'a str],
    prefixes: &[(String, String)],
) -> Result<&'a str> {
    let name = name.trim_start_matches('<').trim_end_matches('>');
    let standard = crate::common::iri::STANDARD_PREFIXES.into_iter();
    let mut prefixes =
        prefixes.iter().map(|(prefix, namespace)| (prefix.as_str(), namespace.as_str())).chain(standard);
    let expanded = name.split_once(':').and_then(|(wanted, local)| {
        prefixes.find(|(prefix, _)| *prefix == wanted).map(|(_, namespace)| format!("{namespace}{local}"))
    });
    if let Some(iri) = iris.iter().find(|&&iri| iri == name || Some(iri) == expanded.as_deref()) {
        return Ok(iri);
    }
    match iris.iter().filter(|iri| local_name(iri) == name).collect::<Vec<_>>()[..] {
        [only] => Ok(only),
        [first, second, ..] => {
            Err(Error::option(format!("{name} could be <{first}> or <{second}>; give the whole IRI")))
        }
        [] => {
            let nearest =
                iris.iter().min_by_key(|iri| strsim::levenshtein(local_name(iri), local_name(name)));
            let hint = nearest.map(|iri| format!("; the nearest is <{iri}>")).unwrap_or_default();
            Err(Error::option(format!("{lack} {name}{hint}")))
        }
    }
}

/// The one of `known` that a word is most likely a slip for, if any is near enough.
pub(crate) fn likely<'a>(word: &str, known: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let distance = |known: &str| strsim::osa_distance(&word.to_lowercase(), &known.to_lowercase());
    let most = if word.len() > 7 { 2 } else { usize::from(word.len() > 2) };
    known.into_iter().min_by_key(|known| distance(known)).filter(|known| distance(known) <= most)
}
