//! XML Schema patterns, as regular expressions.

use regex::{Regex, RegexBuilder};

const MAX_COMPILED_BYTES: usize = 4 << 20;

/// `None` for a pattern that is malformed, too large, or uses `\i`, `\c` or a Unicode block.
pub(super) fn compile(pattern: &str) -> Option<Regex> {
    let mut out = String::new();
    let mut classes = 0_usize;
    let mut characters = pattern.chars().peekable();
    while let Some(character) = characters.next() {
        match character {
            '\\' => match characters.next()? {
                's' => out.push_str(r"[ \t\n\r]"),
                'S' => out.push_str(r"[^ \t\n\r]"),
                'w' => out.push_str(r"[^\p{P}\p{Z}\p{C}]"),
                'W' => out.push_str(r"[\p{P}\p{Z}\p{C}]"),
                letter @ ('p' | 'P') => {
                    let category: String = characters.by_ref().take_while(|&c| c != '}').collect();
                    if category.starts_with("{Is") {
                        return None;
                    }
                    out.push_str(&format!("\\{letter}{category}}}"));
                }
                letter @ ('d' | 'D' | 'n' | 'r' | 't') => out.extend(['\\', letter]),
                other if other.is_alphanumeric() => return None,
                other => out.push_str(&regex::escape(&other.to_string())),
            },
            // A negation applies before a subtraction here and after it there, so each class is nested.
            '[' => {
                classes += 1;
                out.push_str("[[");
            }
            '-' if classes > 0 && characters.peek() == Some(&'[') => out.push_str("]--"),
            ']' if classes > 0 => {
                classes -= 1;
                out.push_str("]]");
                // The outer classes of a subtraction have closed their first bracket already.
                for _ in 0..std::mem::take(&mut classes) {
                    out.push(characters.next_if_eq(&']')?);
                }
            }
            '&' | '~' | ':' if classes > 0 => out.extend(['\\', character]),
            '.' if classes == 0 => out.push_str(r"[^\n\r]"),
            // Authors often mean these as anchors, which XML Schema does not, so neither reading is safe.
            '^' | '$' if classes == 0 => return None,
            _ => out.push(character),
        }
    }
    RegexBuilder::new(&format!("^(?:{out})$")).size_limit(MAX_COMPILED_BYTES).build().ok()
}
