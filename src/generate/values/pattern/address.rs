//! Patterns for IRIs and e-mail addresses, whose authors rarely escape a dot or anchor the start.

/// The narrower pattern that the author had in mind, if this one spells an address and is looser than that.
pub(super) fn as_meant(source: &str, can_anchor: bool) -> Option<String> {
    if !["http", "://", "urn:", "www.", "@"].iter().any(|mark| source.contains(mark)) {
        return None;
    }
    let is_loose = can_anchor && ["http", "urn:", "mailto:"].iter().any(|scheme| source.starts_with(scheme));
    let mut meant = String::from(if is_loose { "^" } else { "" });
    let (mut characters, mut sets) = (source.chars().peekable(), 0u32);
    while let Some(c) = characters.next() {
        match c {
            '\\' => {
                meant.extend([Some(c), characters.next()].into_iter().flatten());
                continue;
            }
            '[' => sets += 1,
            ']' => sets = sets.saturating_sub(1),
            '.' if sets == 0
                && meant.ends_with(|before: char| before.is_alphanumeric() || ")]}+".contains(before))
                && characters
                    .peek()
                    .is_some_and(|&after| after.is_alphanumeric() || "([".contains(after)) =>
            {
                meant.push('\\');
            }
            _ => {}
        }
        meant.push(c);
    }
    if can_anchor && let Some(namespace) = namespace(&meant) {
        let slash = if namespace.ends_with(char::is_alphanumeric) { "/" } else { "" };
        meant = format!("{namespace}{slash}[1-9][0-9]*$");
    }
    Some(meant).filter(|meant| meant != source)
}

/// The start of a pattern that only says under which address its IRIs lie.
fn namespace(pattern: &str) -> Option<&str> {
    let start = pattern.strip_suffix('$').filter(|rest| rest.ends_with(['*', '+'])).unwrap_or(pattern);
    let start = start.strip_suffix(".*").or(start.strip_suffix(".+")).unwrap_or(start);
    let text = start.strip_prefix('^')?.replace("s?:", "s:").replace(r"\.", ".").replace(r"\/", "/");
    let is_fixed = text.chars().all(|c| c.is_alphanumeric() || "-._~:/#=".contains(c));
    (is_fixed && text.split_once("://")?.1.contains('.') && !text.ends_with('.')).then_some(start)
}
