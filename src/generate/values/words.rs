//! The lists that phrases draw on. One that shares a phrase with others has a power of two of words.

const WORDS: &str = include_str!("words.txt");

pub(super) struct List {
    pub words: Vec<String>,
    /// Where the choice lies among an entity's own bits, if it must agree across properties.
    pub personal: Option<u32>,
    /// Whether all words are equally likely.
    pub even: bool,
}

/// A list by name. A name with a capital gives words with one, and `_` in front gives lower case.
pub(super) fn list(name: &str) -> List {
    let key = name.trim_start_matches('_').to_ascii_lowercase();
    let numbers = |count: u32, show: fn(u32) -> String| (0..count).map(show).collect::<Vec<_>>();
    let characters = |all: &str| all.chars().map(String::from).collect::<Vec<_>>();
    let (mut words, even) = match key.as_str() {
        // Multiplying by a number prime to ten spreads the values over all the digits.
        "2" => (numbers(64, |n| format!("{:02}", n * 37 % 100)), true),
        "3" => (numbers(512, |n| format!("{:03}", n * 377 % 1000)), true),
        "house" => (numbers(256, |n| (n + 1).to_string()), false),
        "small" => (numbers(16, |n| n.to_string()), false),
        "area" => (numbers(512, |n| (201 + n * 3 / 2).to_string()), true),
        "latitude" => (numbers(128, |n| (n as i32 - 56).to_string()), true),
        "longitude" => (numbers(256, |n| (n as i32 - 120).to_string()), true),
        "ring" => (numbers(1024, ring), true),
        "cell" => (numbers(64, |n| format!("{n:02o}")), true),
        "byte" => (numbers(256, |n| n.to_string()), true),
        "hex" => (numbers(256, |n| format!("{:08x}", shards::hash(1, n.into()) >> 32)), true),
        "joint" => (["", "ing", "en", "er"].map(String::from).into(), false),
        "octet" => (numbers(256, |n| format!("{n:02X}")), true),
        "letter" => (characters("ABCDEFGHKLMNPRST"), true),
        "base64" => (characters("ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/"), true),
        "given" => {
            (written("female").into_iter().zip(written("male")).flat_map(<[_; 2]>::from).collect(), false)
        }
        "coinage" => (joined(&written("onset"), &written("link")), false),
        _ => (written(&key), false),
    };
    for word in &mut words {
        if name.starts_with('_') {
            word.make_ascii_lowercase();
        } else if name.starts_with(char::is_uppercase) {
            word[..1].make_ascii_uppercase();
        }
    }
    let personal = match key.as_str() {
        "given" | "gender" | "honorific" => Some(0),
        "stem" => Some(8),
        "joint" => Some(15),
        "ending" => Some(17),
        _ => None,
    };
    List { words, personal, even }
}

/// The corners of a square of one degree, anticlockwise and back to the first.
fn ring(number: u32) -> String {
    let (west, south) = (number % 32 * 3, number / 32 * 2);
    let (east, north) = (west + 1, south + 1);
    format!("{west} {south},{east} {south},{east} {north},{west} {north},{west} {south}")
}

fn joined(heads: &[String], tails: &[String]) -> Vec<String> {
    tails.iter().flat_map(|tail| heads.iter().map(move |head| format!("{head}{tail}"))).collect()
}

/// A paragraph of `words.txt`: a name and a colon, then words, in which `_` stands for a space.
fn written(name: &str) -> Vec<String> {
    let words = WORDS.split("\n\n").find_map(|paragraph| paragraph.strip_prefix(name)?.strip_prefix(':'));
    words
        .expect("layouts name only lists that exist")
        .split_whitespace()
        .map(|word| word.replace('_', " "))
        .collect()
}
