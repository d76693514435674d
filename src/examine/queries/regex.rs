//! Takes from a string of the graph a piece that a filter can look for, with no need to escape it.

/// Chosen by hand, so that a prefix matches many strings and a word few.
const PREFIX_CHARS: usize = 3;
const WORD_CHARS: usize = 12;

/// The first few letters and digits, which mean themselves in every dialect of regular expressions.
pub(super) fn prefix(text: &str) -> Option<&str> {
    let run = text.split(|c: char| !c.is_alphanumeric()).next()?;
    Some(first_chars(run, PREFIX_CHARS)).filter(|prefix| !prefix.is_empty())
}

/// The start of the longest run of letters and digits.
pub(super) fn word(text: &str) -> Option<&str> {
    let longest = text.split(|c: char| !c.is_alphanumeric()).max_by_key(|word| word.len())?;
    Some(first_chars(longest, WORD_CHARS))
}

fn first_chars(text: &str, count: usize) -> &str {
    text.char_indices().nth(count).map_or(text, |(end, _)| &text[..end])
}

/// The last few letters and digits.
pub(super) fn ending(text: &str) -> Option<&str> {
    let run = text.rsplit(|c: char| !c.is_alphanumeric()).find(|run| !run.is_empty())?;
    Some(run.char_indices().nth_back(PREFIX_CHARS - 1).map_or(run, |(start, _)| &run[start..]))
}
