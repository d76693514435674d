//! What every other folder uses: errors and notes, IRIs, and the options that all generators take.

pub(crate) mod error;
pub(crate) mod iri;
pub(crate) mod lookup;
pub(crate) mod note;
pub(crate) mod options;

/// The items in order, each once.
pub(crate) fn sorted<T: Ord>(items: impl IntoIterator<Item = T>) -> Vec<T> {
    let mut items: Vec<T> = items.into_iter().collect();
    items.sort_unstable();
    items.dedup();
    items
}
