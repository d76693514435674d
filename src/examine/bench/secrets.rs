//! Makes what a server says fit to show: without the credentials, which it may echo, and without control codes.

use regex::{Regex, RegexBuilder};

use crate::common::error::{Error, Result};

const SHOWN_CHARS: usize = 400;

pub(super) struct Secrets(Option<Regex>);

impl Secrets {
    pub(super) fn new(secrets: &[String]) -> Result<Self> {
        let mut secrets: Vec<_> = secrets.iter().filter(|secret| !secret.is_empty()).collect();
        if secrets.is_empty() {
            return Ok(Self(None));
        }
        // One secret may begin with another.
        secrets.sort_by_key(|secret| std::cmp::Reverse(secret.len()));
        let patterns: Vec<String> = secrets.iter().map(|it| it.chars().map(spellings).collect()).collect();
        let pattern = RegexBuilder::new(&patterns.join("|")).size_limit(1 << 28).build();
        // The regex's own error would quote the secrets.
        Ok(Self(Some(pattern.map_err(|_| Error::option("the credentials are too long"))?)))
    }

    /// One short line. It is cut last, since half a secret would not be found.
    pub(super) fn clean(&self, text: &str) -> String {
        let text = self.0.as_ref().map_or(text.into(), |secrets| secrets.replace_all(text, "***"));
        let mut line = printable(&text.split_whitespace().collect::<Vec<_>>().join(" "));
        if let Some((end, _)) = line.char_indices().nth(SHOWN_CHARS) {
            line.replace_range(end.., "…");
        }
        line
    }
}

/// A pattern for a character as it is, or as a URL, JSON or HTML would escape it, or as Latin-1 would garble it.
fn spellings(c: char) -> String {
    if c.is_ascii_alphanumeric() {
        return c.to_string();
    }
    let plain = regex::escape(&c.to_string());
    let garbled = if c.is_ascii() { "" } else { r"|[^\x00-\x7f]{1,4}" };
    format!(r"(?:(?:%[[:xdigit:]]{{2}})+|(?:\\+u[[:xdigit:]]{{4}})+|&#?[[:alnum:]]+;|\+|\\*{plain}{garbled})")
}

/// Replaces the characters that would steer a terminal or turn the direction of writing.
pub(super) fn printable(text: &str) -> String {
    let steers = |c: char| c.is_control() || matches!(c, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
    text.replace(steers, "\u{fffd}")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_secret_is_hidden_however_it_is_escaped_and_wherever_the_line_is_cut() {
        let secrets = Secrets::new(&["p\"ä s&/1".to_owned()]).unwrap();
        for echo in ["p\"ä s&/1", "p%22%C3%A4+s%26%2F1", r#"p\"\u00e4 s&\/1"#, "p&quot;Ã¤ s&amp;&#47;1"] {
            assert_eq!(secrets.clean(&format!("no\n {echo}!\x1b[2J")), "no ***!\u{fffd}[2J");
            assert!(!secrets.clean(&format!("{}{echo}", "x".repeat(SHOWN_CHARS - 2))).contains('p'));
        }
    }
}
