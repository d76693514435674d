//! What every other folder uses: errors and notes, progress and cancellation, IRIs, and the options that all
//! generators take.

pub(crate) mod control;
pub(crate) mod error;
pub(crate) mod implied;
pub(crate) mod iri;
pub(crate) mod lookup;
pub(crate) mod note;
pub(crate) mod options;
pub(crate) mod threads;

/// The items in order, each once.
pub(crate) fn sorted<T: Ord>(items: impl IntoIterator<Item = T>) -> Vec<T> {
    let mut items: Vec<T> = items.into_iter().collect();
    items.sort_unstable();
    items.dedup();
    items
}

/// `1,234,567`
pub(crate) fn grouped(count: u64) -> String {
    let digits = count.to_string();
    let groups = digits.as_bytes().rchunks(3).rev().map(String::from_utf8_lossy);
    groups.collect::<Vec<_>>().join(",")
}
