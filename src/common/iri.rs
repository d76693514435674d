//! The IRIs of the standard vocabularies, and the parts of an IRI.

macro_rules! rdf {
    ($name:literal) => {
        concat!("http://www.w3.org/1999/02/22-rdf-syntax-ns#", $name)
    };
}

macro_rules! rdfs {
    ($name:literal) => {
        concat!("http://www.w3.org/2000/01/rdf-schema#", $name)
    };
}

macro_rules! owl {
    ($name:literal) => {
        concat!("http://www.w3.org/2002/07/owl#", $name)
    };
}

macro_rules! xsd {
    ($name:literal) => {
        concat!("http://www.w3.org/2001/XMLSchema#", $name)
    };
}

macro_rules! sh {
    ($name:literal) => {
        concat!("http://www.w3.org/ns/shacl#", $name)
    };
}

pub(crate) use {owl, rdf, rdfs, sh, xsd};

/// The prefixes that every reader knows.
pub(crate) const STANDARD_PREFIXES: [(&str, &str); 5] =
    [("rdf", rdf!("")), ("rdfs", rdfs!("")), ("owl", owl!("")), ("xsd", xsd!("")), ("sh", sh!(""))];

/// What follows the last `#`, `/` or `:`, not counting any at the very end.
pub(crate) fn local_name(iri: &str) -> &str {
    const SEPARATORS: [char; 3] = ['#', '/', ':'];
    let iri = iri.trim_end_matches(SEPARATORS);
    iri.rsplit(SEPARATORS).next().unwrap_or(iri)
}

/// An IRI for a message: `owl:Thing` in a standard vocabulary, and `<...>` elsewhere.
pub(crate) fn show(iri: &str) -> String {
    STANDARD_PREFIXES
        .iter()
        .find_map(|(prefix, namespace)| Some(format!("{prefix}:{}", iri.strip_prefix(namespace)?)))
        .unwrap_or_else(|| format!("<{iri}>"))
}

/// Whether this is an absolute IRI by RFC 3987.
pub(crate) fn is_valid(iri: &str) -> bool {
    is_plain_http(iri.as_bytes()) || oxiri::Iri::parse(iri).is_ok()
}

/// 0 for a character that may stand anywhere after the host, 1 for `#`, which may stand once, and 2 for others.
const COST: [u8; 256] = {
    let mut cost = [2; 256];
    let free = b"abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789-._~!$&'()*+,;=:@/?";
    let mut i = 0;
    while i < free.len() {
        cost[free[i] as usize] = 0;
        i += 1;
    }
    cost[b'#' as usize] = 1;
    cost
};

/// The length of the start of `text` with which any [plain](is_plain_http) IRI can go on and stay plain.
#[inline]
pub(crate) fn plain_length(text: &[u8]) -> usize {
    text.iter().position(|&byte| COST[usize::from(byte)] != 0).unwrap_or(text.len())
}

/// Recognises the great majority of valid IRIs several times faster than the full grammar does.
pub(crate) fn is_plain_http(iri: &[u8]) -> bool {
    let Some(rest) = iri.strip_prefix(b"http://").or_else(|| iri.strip_prefix(b"https://")) else {
        return false;
    };
    let host = rest.iter().take_while(|&&b| b.is_ascii_lowercase() || matches!(b, b'0'..=b'9' | b'.' | b'-'));
    let path = &rest[host.count()..];
    path.first() == Some(&b'/') && path.iter().map(|&b| usize::from(COST[usize::from(b)])).sum::<usize>() < 2
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn local_names() {
        assert_eq!(local_name(owl!("Thing")), "Thing");
        assert_eq!(local_name("https://example.org/a/b/"), "b");
        assert_eq!(local_name("urn:x:y"), "y");
    }

    #[test]
    fn the_quick_test_accepts_only_what_the_grammar_does() {
        let printable = || (0x20..0x7f_u8).map(char::from);
        for (a, b) in printable().flat_map(|a| printable().map(move |b| (a, b))) {
            for iri in [format!("http://e{a}x{b}/y"), format!("https://e.org/{a}x{b}")] {
                assert_eq!(is_valid(&iri), oxiri::Iri::parse(iri.as_str()).is_ok(), "{iri}");
            }
        }
    }
}
