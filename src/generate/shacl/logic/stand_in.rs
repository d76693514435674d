//! Regular stand-ins for a pattern with backreferences or look-arounds, which no automaton can match.

use crate::generate::values::Pattern;

const NOTHING: &str = r"[^\s\S]";
const ANYTHING: &str = r"(?:[\s\S]*)";
/// The most groups that are tried for a fixed text. Each costs a compilation.
const MOST_FIXED: usize = 16;

/// Two patterns with the original between them.
#[derive(Clone, Debug)]
pub(super) struct StandIns {
    /// What it matches, the original does too.
    pub narrow: String,
    /// What it misses, the original does too.
    pub wide: String,
}

/// A group that is still open, or the whole pattern.
#[derive(Default)]
struct Group<'a> {
    /// Where it starts in the narrow and in the wide pattern.
    starts: [usize; 2],
    opening: &'a str,
    number: Option<usize>,
    /// The groups of the current branch that are sure to have matched one text.
    fixed: Vec<(usize, String)>,
}

impl StandIns {
    /// In the narrow pattern, a group that is referred to and its references become one fixed text.
    pub fn new(pattern: &str, flags: &str) -> Self {
        let tokens: Vec<&str> = tokens(pattern).collect();
        let referred: Vec<usize> = tokens.iter().copied().filter_map(reference).take(MOST_FIXED).collect();
        let (mut narrow, mut wide) = (String::new(), String::new());
        let (mut outer, mut group, mut count) = (Vec::<Group>::new(), Group::default(), 0);
        for (index, &token) in tokens.iter().enumerate() {
            if let Some(number) = reference(token) {
                let mut fixed = outer.iter().chain([&group]).flat_map(|group| &group.fixed);
                narrow += fixed.find(|(known, _)| *known == number).map_or(NOTHING, |(_, text)| text);
                wide += ANYTHING;
                continue;
            }
            let starts = [narrow.len(), wide.len()];
            narrow += token;
            wide += token;
            if token.starts_with('(') {
                let captures = matches!(token, "(" | "(?<" | "(?P<");
                count += usize::from(captures);
                let inner =
                    Group { starts, opening: token, number: captures.then_some(count), fixed: vec![] };
                outer.push(std::mem::replace(&mut group, inner));
            } else if token == "|" {
                group.fixed.clear();
            } else if let Some(parent) = outer.pop_if(|_| token == ")") {
                let Group { starts, opening, number, .. } = std::mem::replace(&mut group, parent);
                let is_repeated = matches!(tokens.get(index + 1), Some(&("?" | "*" | "+" | "{" | " ")));
                if matches!(opening, "(?=" | "(?!" | "(?<=" | "(?<!") {
                    narrow.replace_range(starts[0].., NOTHING);
                    wide.replace_range(starts[1].., "(?:)");
                } else if let Some(number) = number.filter(|number| !is_repeated && referred.contains(number))
                    && let Some(text) = one_match(&narrow[starts[0]..], flags)
                {
                    narrow.replace_range(starts[0].., &text);
                    group.fixed.push((number, text));
                }
            }
        }
        Self { narrow, wide }
    }
}

pub(super) fn has_backreference(pattern: &str) -> bool {
    tokens(pattern).any(|token| reference(token).is_some())
}

fn reference(token: &str) -> Option<usize> {
    token.strip_prefix('\\')?.parse().ok()
}

/// A pattern for just one of the texts that a group matches, wherever it stands.
fn one_match(group: &str, flags: &str) -> Option<String> {
    if tokens(group).any(|token| matches!(token, "^" | "$" | r"\b" | r"\B" | r"\A" | r"\z")) {
        return None;
    }
    let whole = Pattern::new(&format!("^{group}$"), flags).ok()?;
    let characters = || ('a'..='z').chain('1'..='9').chain('!'..='~');
    let mut texts = (1..=16).chain([0]).flat_map(|n| characters().map(move |c| c.to_string().repeat(n)));
    texts.find(|text| whole.is_match(text)).map(|text| format!("(?:{})", regex::escape(&text)))
}

/// Splits a pattern into escapes, classes, the openings of groups, and single characters.
fn tokens(mut rest: &str) -> impl Iterator<Item = &str> {
    std::iter::from_fn(move || {
        let len = match rest.chars().next()? {
            '\\' => match rest[1..].bytes().take_while(u8::is_ascii_digit).count() {
                0 => 1 + rest[1..].chars().next().map_or(0, char::len_utf8),
                digits => 1 + digits,
            },
            '[' => class_len(rest),
            '(' => {
                let openings = ["(?<=", "(?<!", "(?P<", "(?<", "(?=", "(?!", "(?"];
                openings.into_iter().find(|opening| rest.starts_with(opening)).map_or(1, str::len)
            }
            other => other.len_utf8(),
        };
        let (token, after) = rest.split_at(len);
        rest = after;
        Some(token)
    })
}

fn class_len(text: &str) -> usize {
    let mut bytes = text.bytes().enumerate().skip(if text.starts_with("[^") { 2 } else { 1 });
    let mut is_first = true;
    while let Some((index, byte)) = bytes.next() {
        match byte {
            b'\\' => _ = bytes.next(),
            b']' if !is_first => return index + 1,
            _ => {}
        }
        is_first = false;
    }
    text.len()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn stand_ins_lie_on_either_side_of_the_pattern() {
        let cases = [
            (r"^\d(-?)\d\1\d$", r"^\d(?:\-)\d(?:\-)\d$", r"^\d(-?)\d(?:[\s\S]*)\d$"),
            (r"(?:x)([(\]])(b|\1)", r"(?:x)(?:\()(b|(?:\())", r"(?:x)([(\]])(b|(?:[\s\S]*))"),
            (r"(a)?\1", r"(a)?[^\s\S]", r"(a)?(?:[\s\S]*)"),
            (r"(a)|b\1", r"(?:a)|b[^\s\S]", r"(a)|b(?:[\s\S]*)"),
            (r"(a$)\1", r"(a$)[^\s\S]", r"(a$)(?:[\s\S]*)"),
            (r"a(b(?!(c)))?(d)\3", r"a(b[^\s\S])?(?:d)(?:d)", r"a(b(?:))?(d)(?:[\s\S]*)"),
            (r")\\1[\1]\", r")\\1[\1]\", r")\\1[\1]\"),
        ];
        for (pattern, narrow, wide) in cases {
            let found = StandIns::new(pattern, "");
            assert_eq!((found.narrow.as_str(), found.wide.as_str()), (narrow, wide), "{pattern}");
        }
    }
}
