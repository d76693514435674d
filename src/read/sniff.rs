//! Finds the RDF syntax from the content, since extensions mislead: `.owl` may be any of them.

use super::fault::Fault;
use super::lines::{LineParser, Statement};
use crate::common::iri::rdf;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Syntax {
    /// N-Triples or N-Quads.
    Lines,
    /// Turtle or TriG.
    Turtle,
    RdfXml,
    JsonLd,
}

const CONVERT: &str = "which is not RDF; save it as Turtle or RDF/XML in Protégé, \
                       or run `robot convert --input FILE --output FILE.ttl`";

/// The extension only decides whether a long file that starts as N-Triples may go on as Turtle.
pub(super) fn sniff(head: &str, is_whole: bool, extension: &str) -> Result<Syntax, Fault> {
    let start = head.trim_start();
    if is_xml(start) {
        return xml_vocabulary(start);
    }
    if is_json(start) {
        return Ok(Syntax::JsonLd);
    }
    let first = start.lines().map(str::trim).find(|line| !line.is_empty() && !line.starts_with('#'));
    let starts = |words: &[&str]| first.is_some_and(|line| words.iter().any(|word| line.starts_with(word)));
    if starts(&["Prefix(", "Ontology("]) {
        return Err(Fault::new(format!("this is OWL functional syntax, {CONVERT}")));
    }
    if starts(&["Prefix: ", "Ontology: "]) {
        return Err(Fault::new(format!("this is OWL Manchester syntax, {CONVERT}")));
    }
    if starts(&["format-version: "]) {
        return Err(Fault::new(format!("this is the OBO format, {CONVERT}")));
    }
    if starts(&["version https://git-lfs"]) {
        return Err(Fault::new("this is a Git LFS pointer; fetch the file with `git lfs pull`"));
    }
    let whole_lines = if is_whole { head } else { &head[..head.rfind('\n').unwrap_or(0)] };
    let mut parser = LineParser::default();
    for line in whole_lines.lines() {
        match parser.parse(line) {
            Ok(Some(Statement { graph: Some(_), .. })) => return Ok(Syntax::Lines),
            Ok(Some(_)) if extension == "nq" => return Ok(Syntax::Lines),
            Ok(_) => {}
            Err(_) => return Ok(Syntax::Turtle),
        }
    }
    let has_statement = whole_lines.lines().any(|line| line.starts_with(['<', '_']));
    Ok(match extension {
        "nt" | "nq" => Syntax::Lines,
        "ttl" | "trig" | "n3" | "owl" if !is_whole => Syntax::Turtle,
        _ if has_statement => Syntax::Lines,
        _ => Syntax::Turtle,
    })
}

/// What to say in place of a syntax error, if the text looks like a table or is named as one.
pub(super) fn table_fault(head: &str, extension: &str) -> Option<Fault> {
    let rows: Vec<&str> = head.lines().filter(|line| !line.trim().is_empty()).take(10).collect();
    let is_turtle = |row: &&str| {
        let word = row.split_whitespace().next().unwrap_or(row).to_ascii_lowercase();
        matches!(&*word, "@prefix" | "@base")
            || row.contains(": <")
            || row.contains("> <")
            || [" .", " ;", " ,"].iter().any(|end| row.ends_with(end))
    };
    // Most rows must agree, and not all, since a title may stand above the header.
    let has_columns = |separator: char| {
        let unquoted =
            |row: &&str| row.split('"').step_by(2).map(|text| text.matches(separator).count()).sum();
        let counts: Vec<usize> = rows.iter().filter(|row| !row.starts_with('#')).map(unquoted).collect();
        let is_usual =
            |count: &usize| 2 * counts.iter().filter(|&other| other == count).count() > counts.len();
        counts.iter().any(|count| *count > 0 && is_usual(count))
    };
    let looks_so = || !rows.iter().any(is_turtle) && [',', ';', '\t', '|'].into_iter().any(has_columns);
    (matches!(extension, "csv" | "tsv") || looks_so()).then(|| {
        Fault::new("this is a table (CSV or TSV), not RDF; map it to RDF first, for example with an RML or CSVW tool")
    })
}

/// Turtle may start with `<` too, but an IRI has no white space in it and a root element has.
fn is_xml(start: &str) -> bool {
    let Some(rest) = start.strip_prefix('<') else { return false };
    let tag = rest.split('>').next().unwrap_or(rest);
    rest.starts_with("?xml")
        || rest.starts_with('!')
        || tag.eq_ignore_ascii_case("html")
        || tag == "rdf:RDF"
        || (tag.contains(char::is_whitespace) && tag.contains('=') && tag.contains(['"', '\'']))
}

/// TriG may start with `{` and Turtle with `[`, but neither goes on with a string or a brace.
fn is_json(start: &str) -> bool {
    let Some(rest) = start.strip_prefix(['{', '[']).map(str::trim_start) else { return false };
    rest.starts_with(['"', '\'', '{']) || matches!(rest.trim_end(), "]" | "}")
}

fn xml_vocabulary(head: &str) -> Result<Syntax, Fault> {
    let mut text = head;
    let root = loop {
        let Some((_, rest)) = text.split_once('<') else { return Ok(Syntax::RdfXml) };
        text = match rest.strip_prefix("!--") {
            Some(comment) => comment.split_once("-->").map_or("", |(_, after)| after),
            None if rest.starts_with(['!', '?']) => rest,
            None => break rest.split('>').next().unwrap_or(rest),
        };
    };
    let name = root.split(|c: char| c.is_whitespace() || c == '/').next().unwrap_or(root);
    match name.rsplit(':').next().unwrap_or(name) {
        "Ontology" if !root.contains(":about") => Err(Fault::new(format!("this is OWL/XML, {CONVERT}"))),
        "html" | "HTML" => Err(Fault::new("this is a web page, not RDF; download the raw file")),
        "TriX" | "trix" => Err(Fault::new("TriX is not supported; convert it to N-Quads")),
        // Much other XML would parse, as triples about blank nodes.
        _ if name != "rdf:RDF" && !head.contains(rdf!("")) => {
            Err(Fault::new("this is XML, but not RDF/XML: it does not declare the RDF namespace"))
        }
        _ => Ok(Syntax::RdfXml),
    }
}
