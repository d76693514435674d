//! Finds the forms that many texts share, and the script of the others.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::generate::mimic::forms::{Characters, MAX_CHARACTERS, MAX_PIECES, Piece, Scheme, Script, is_mark};

/// The most forms that are kept for one set of texts.
const MAX_FORMS: usize = 24;
/// A form is dropped if it has fewer uses than this, or under a hundredth of all, so that it points at no one.
const MIN_USES: u64 = 8;
/// A text with more spaces is prose.
const MAX_SPACES: usize = 4;
/// About the most texts from which the lengths of a form's runs, or a script, are taken.
const SAMPLE: usize = 256;
/// The quantiles that are kept of the lengths of a run.
const LENGTHS: usize = 8;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Kind {
    Scheme(Scheme),
    Mark(char),
    Run(Characters),
}

type Token<'a> = (Kind, &'a str);
/// Fills the list with a text's tokens, or says that the text has no form.
type Splitter = for<'a> fn(&'a str, &mut Vec<Token<'a>>) -> Option<()>;

const LETTERS: Kind = Kind::Run(Characters::Lower(Script::Latin));

/// The forms of distinct texts with their uses, the commonest first, each with the places of its texts.
pub(super) fn forms(texts: &[(&str, u64)]) -> Vec<(Vec<Piece>, Vec<usize>)> {
    let fewest = MIN_USES.max(texts.iter().map(|text| text.1).sum::<u64>() / 100);
    let mut left: Vec<usize> = (0..texts.len()).filter(|&at| texts[at].0.len() <= MAX_CHARACTERS).collect();
    let (mut found, mut tokens) = (Vec::new(), Vec::new());
    for split in [exactly as Splitter, roughly] {
        let mut groups = FxHashMap::<u64, Vec<usize>>::default();
        left.retain(|&at| {
            let has_form = tokenise(split, texts[at].0, &mut tokens);
            if has_form {
                let key =
                    tokens.iter().fold(0, |key, token| shards::hash(key, FxBuildHasher.hash_one(token.0)));
                groups.entry(key).or_default().push(at);
            }
            !has_form
        });
        let uses = |group: &[usize]| group.iter().map(|&at| texts[at].1).sum::<u64>();
        let mut groups: Vec<_> = groups.into_values().collect();
        groups.sort_by_cached_key(|group| (Reverse(uses(group)), group[0]));
        for group in groups {
            if uses(&group) >= fewest && found.len() < MAX_FORMS {
                found.push((form(split, sample(&group).map(|&at| texts[at].0)), group));
            } else {
                left.extend(group);
            }
        }
        left.sort_unstable();
    }
    // An odd address or number is more like the others than it is like prose.
    let is_word = |text: &str| !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_graphic());
    if let Some((_, group)) = found.iter_mut().find(|(_, group)| is_word(texts[group[0]].0)) {
        group.extend(left.into_iter().filter(|&at| is_word(texts[at].0)));
    }
    found
}

/// The script of most of the letters.
pub(super) fn script(texts: &[&str]) -> Script {
    let mut counts = BTreeMap::<Script, u32>::new();
    for script in sample(texts).flat_map(|text| text.chars().take(32)).filter_map(Script::of) {
        *counts.entry(script).or_default() += 1;
    }
    counts.into_iter().max_by_key(|&(_, count)| count).map(|(script, _)| script).unwrap_or_default()
}

fn sample<T>(items: &[T]) -> impl Iterator<Item = &T> {
    items.iter().step_by((items.len() / SAMPLE) | 1)
}

fn tokenise<'a>(split: Splitter, text: &'a str, tokens: &mut Vec<Token<'a>>) -> bool {
    tokens.clear();
    let scheme = Scheme::starting(text);
    tokens.extend(scheme.map(|scheme| (Kind::Scheme(scheme), "")));
    split(&text[scheme.map_or(0, |scheme| scheme.text().len())..], tokens).is_some()
        && tokens.len() <= MAX_PIECES
        && tokens.iter().any(|token| matches!(token.0, Kind::Run(_)))
}

/// `texts` all have tokens of the same kinds.
fn form<'a>(split: Splitter, texts: impl Iterator<Item = &'a str>) -> Vec<Piece> {
    let (mut columns, mut tokens) = (Vec::<(Kind, Vec<&str>)>::new(), Vec::new());
    for text in texts {
        tokenise(split, text, &mut tokens);
        if columns.is_empty() {
            columns.extend(tokens.iter().map(|token| (token.0, Vec::new())));
        }
        columns.iter_mut().zip(&tokens).for_each(|(column, token)| column.1.push(token.1));
    }
    let piece = |(kind, runs): (Kind, Vec<&str>)| match kind {
        Kind::Scheme(scheme) => Piece::Scheme(scheme),
        Kind::Mark(mark) => Piece::Mark(mark),
        Kind::Run(of) => {
            let mut all: Vec<u8> = runs.iter().map(|run| run.chars().count().max(1) as u8).collect();
            all.sort_unstable();
            let mut lengths: Vec<u8> =
                (0..LENGTHS).map(|n| all[(2 * n + 1) * all.len() / (2 * LENGTHS)]).collect();
            if lengths[0] == lengths[LENGTHS - 1] {
                lengths.truncate(1);
            }
            let is_padded = runs.iter().any(|run| run.len() > 1 && run.starts_with('0'));
            Piece::Run {
                of: if of == Characters::Digits && !is_padded { Characters::Number } else { of },
                lengths,
                constant: runs.len() > 1 && runs.iter().all(|run| *run == runs[0]),
            }
        }
    };
    columns.into_iter().map(piece).collect()
}

fn kind(character: char) -> Option<Kind> {
    Some(match character {
        'a'..='z' => LETTERS,
        '0'..='9' => Kind::Run(Characters::Digits),
        _ if is_mark(character) => Kind::Mark(character),
        _ if character.is_uppercase() => Kind::Run(Characters::Upper(Script::of(character)?)),
        _ => Kind::Run(Characters::Lower(Script::of(character)?)),
    })
}

/// A token for each mark, and for each run of one kind of character.
fn exactly<'a>(mut text: &'a str, tokens: &mut Vec<Token<'a>>) -> Option<()> {
    let (mut spaces, mut is_word_start) = (0, true);
    while let Some(first) = text.chars().next() {
        let end;
        if is_word_start && let Some((of, hex)) = hexadecimal(text) {
            for (index, group) in hex.split('-').enumerate() {
                tokens.extend((index > 0).then_some((Kind::Mark('-'), "")));
                tokens.extend((!group.is_empty()).then_some((Kind::Run(of), group)));
            }
            end = hex.len();
        } else {
            let own = kind(first)?;
            is_word_start = matches!(own, Kind::Mark(_));
            end = match is_word_start {
                true => first.len_utf8(),
                false => text.find(|next| kind(next) != Some(own)).unwrap_or(text.len()),
            };
            tokens.push((own, &text[..end]));
        }
        spaces += usize::from(first == ' ');
        if spaces > MAX_SPACES || tokens.len() > MAX_PIECES {
            return None;
        }
        text = &text[end..];
    }
    Some(())
}

/// The hash or UUID that a text starts with. It changes between letters and digits more often than a code.
fn hexadecimal(text: &str) -> Option<(Characters, &str)> {
    let length = text.bytes().take_while(|byte| byte.is_ascii_hexdigit() || *byte == b'-').count();
    if length < 8 || text.starts_with('-') || text[length..].starts_with(char::is_alphanumeric) {
        return None;
    }
    let hex = &text.as_bytes()[..length];
    let digits = || hex.iter().filter(|&&byte| byte != b'-').map(u8::is_ascii_digit);
    let changes = digits().zip(digits().skip(1)).filter(|(a, b)| a != b).count();
    match (hex.iter().any(u8::is_ascii_lowercase), hex.iter().any(u8::is_ascii_uppercase)) {
        (true, false) if changes > 2 => Some((Characters::LowerHex, &text[..length])),
        (false, true) if changes > 2 => Some((Characters::UpperHex, &text[..length])),
        _ => None,
    }
}

/// Only the main parts of a URL, an e-mail address or a random key, whose exact forms are too many.
fn roughly<'a>(text: &'a str, tokens: &mut Vec<Token<'a>>) -> Option<()> {
    let domain = |name: &'a str| {
        let (name, top) = name.rsplit_once('.')?;
        Some([(LETTERS, name), (Kind::Mark('.'), ""), (LETTERS, top)])
    };
    if text.contains(' ') {
        return None;
    } else if matches!(tokens[..], [(Kind::Scheme(Scheme::Http | Scheme::Https | Scheme::Ftp), _)]) {
        let (host, path) = text.split_once('/').unwrap_or((text, ""));
        tokens.extend(domain(host)?);
        tokens.extend([(Kind::Mark('/'), ""), (LETTERS, path)]);
    } else if let Some((name, host)) = text.split_once('@') {
        tokens.extend([(LETTERS, name), (Kind::Mark('@'), "")]);
        tokens.extend(domain(host)?);
    } else if text.is_ascii() && text.contains(|next: char| next.is_ascii_digit()) {
        for part in text.split_inclusive(is_mark) {
            let word = part.trim_end_matches(is_mark);
            let of = if word.bytes().all(|byte| byte.is_ascii_digit()) {
                Characters::Digits
            } else {
                Characters::Mixed
            };
            tokens.extend((!word.is_empty()).then_some((Kind::Run(of), word)));
            tokens.extend(part[word.len()..].chars().map(|mark| (Kind::Mark(mark), "")));
        }
    } else {
        return None;
    }
    Some(())
}

/// Makes a form fit for IRIs, in which made-up characters after a percent sign would not be an escape.
pub(super) fn unescape(form: &mut [Piece]) {
    form.iter_mut().filter(|piece| **piece == Piece::Mark('%')).for_each(|piece| *piece = Piece::Mark('_'));
}
