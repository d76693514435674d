//! Writes the recipe that says what a generator would guess, for the user to edit.

use std::collections::BTreeMap;
use std::fmt::Write;

use super::parse::VERSION;
use super::resolve::{Known, Source};
use crate::common::iri::local_name;

const GUIDE: &str = r#"# What kgsynth guesses for this source. Unedited, this recipe changes nothing. A guess gives way if a size
# cannot be reached with it; what you change or add does not.
#
# In place of its weight, a class can have one of these sizes:
#   count = 1000
#   share = 0.25                  of all entities
#   per = "Shop", with count = "20..500 power(2)", which gives each Shop a group of its own
# It can also have a pattern for its IRIs, and a rule for any property:
#   iri = "https://example.org/shop{Shop}/item{n}"
#   soldBy = { to = "Shop", within = "Shop" }
#   similarTo = { to = "Item", share = 0.3, count = "1..4", within = "Shop", leave = 0.1 }
#   price = { range = "0.99..499.99 power(1.5)" }
#   status = { values = { new = 9, used = 1 } }
# The manual's page on recipes has all the keys.
"#;

pub(crate) struct DefaultRecipe<'a> {
    classes: Known<'a>,
    properties: Known<'a>,
    prefixes: &'a [(String, String)],
    used_prefixes: BTreeMap<&'a str, &'a str>,
    body: String,
}

impl<'a> DefaultRecipe<'a> {
    pub(crate) fn new(source: &'a dyn Source) -> Self {
        Self {
            classes: Known::new(&source.classes()),
            properties: Known::new(&source.properties()),
            prefixes: source.prefixes(),
            used_prefixes: BTreeMap::new(),
            body: String::new(),
        }
    }

    /// Starts the table of a class.
    pub(crate) fn class(&mut self, iri: &str, comment: &str) {
        let name = self.name(iri, true);
        self.line(&format!("\n[class.{}]", key(&name)), comment);
    }

    /// Starts the table of a property.
    pub(crate) fn property(&mut self, iri: &str, comment: &str) {
        let name = self.name(iri, false);
        self.line(&format!("\n[property.{}]", key(&name)), comment);
    }

    /// Adds a key to the current table. The value is TOML.
    pub(crate) fn set(&mut self, key: &str, value: impl std::fmt::Display, comment: &str) {
        self.line(&format!("{key} = {value}"), comment);
    }

    /// Some classes, as a value for [`set`](Self::set).
    pub(crate) fn classes<'b>(&mut self, iris: impl IntoIterator<Item = &'b str>) -> String {
        let names = Vec::from_iter(iris.into_iter().map(|iri| quoted(&self.name(iri, true))));
        format!("[{}]", names.join(", "))
    }

    fn line(&mut self, text: &str, comment: &str) {
        let comment = comment.replace(char::is_control, " ");
        let _ = writeln!(self.body, "{text}{}{comment}", if comment.is_empty() { "" } else { "  # " });
    }

    /// The shortest name that stands for nothing else.
    fn name(&mut self, iri: &str, is_class: bool) -> String {
        let (known, local) = (if is_class { &self.classes } else { &self.properties }, local_name(iri));
        if known.local_names.get(local) == Some(&Some(iri)) && !local.is_empty() && !local.contains(':') {
            return local.to_owned();
        }
        let fitting = self.prefixes.iter().filter(|(prefix, namespace)| {
            let is_free = self.used_prefixes.get(&**prefix).is_none_or(|used| used == namespace);
            let is_scheme = matches!(&**prefix, "" | "urn" | "mailto" | "tag");
            is_free
                && !is_scheme
                && iri.strip_suffix(local) == Some(namespace)
                && crate::common::iri::is_valid(namespace)
        });
        let Some((prefix, namespace)) = fitting.min_by_key(|(prefix, _)| prefix.len()) else {
            return format!("<{iri}>");
        };
        self.used_prefixes.insert(prefix, namespace);
        format!("{prefix}:{local}")
    }

    pub(crate) fn finish(self) -> String {
        let mut text = format!("{GUIDE}\nversion = {VERSION}\n");
        text +=
            "others = \"guess\"  # or \"omit\", to write only the classes and properties that stand here\n";
        if !self.used_prefixes.is_empty() {
            text += "\n[prefixes]\n";
        }
        for (prefix, namespace) in self.used_prefixes {
            let _ = writeln!(text, "{} = {}", key(prefix), quoted(namespace));
        }
        text + &self.body
    }
}

fn key(name: &str) -> String {
    let is_bare = name.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"_-".contains(&byte));
    if is_bare { name.to_owned() } else { quoted(name) }
}

/// JSON's escapes are TOML's too.
fn quoted(text: &str) -> String {
    serde_json::Value::from(text).to_string()
}
