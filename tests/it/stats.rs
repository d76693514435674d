//! `kgsynth stats`, on graphs small enough to count by eye.

use std::fs;
use std::path::Path;

use serde_json::{Value, json};

use crate::harness::{kgsynth, turtle_file};

/// One triangle with a side of three edges, a self-loop, a blank leaf, a repeat and an import.
const GRAPH: &str = ":a a :T ; :p :b, :c, :a ; :q :b ; :name \"a\" ; owl:imports :other .
:b a :T ; :p :a, :c, :c . :c :q [] .";

fn stats(folder: &Path, line: &str) -> String {
    let run = kgsynth().current_dir(folder).arg("stats").args(line.split(' ')).assert().success();
    String::from_utf8(run.get_output().stdout.clone()).unwrap()
}

#[test]
fn figures_are_counted_as_defined() {
    let folder = tempfile::tempdir().unwrap();
    turtle_file(folder.path(), "a.ttl", GRAPH);
    turtle_file(folder.path(), "b.ttl", ":a a :T ; :p :b .");
    let found: Value = serde_json::from_str(&stats(folder.path(), "a.ttl --against b.ttl --json")).unwrap();
    let expected = json!({
        "version": 1, "triples": 10, "resources": 4, "edges": 7, "node_triangles": 1, "edge_triangles": 3,
        "max_in": 2, "max_out": 4, "sd_in": 0.1875f64.sqrt(), "sd_out": 2.1875f64.sqrt(),
        "structuredness": 4.0 / 6.0,
    });
    let is_near = |found: &Value, expected: f64| (found.as_f64().unwrap() - expected).abs() < 1e-12;
    for (key, value) in expected.as_object().unwrap() {
        assert!(is_near(&found[key], value.as_f64().unwrap()), "{key}: {}", found[key]);
    }
    assert_eq!(found["classes"], json!({"https://example.org/t#T": 2}));
    assert_eq!(found["predicates"]["https://example.org/t#p"], 5);
    assert!(is_near(&found["errors"]["structuredness"], 1.0 / 3.0));
    let relative = 6.0 + 1.0 + 3.0 + 1.0 + 3.0 + (0.5 - 0.1875f64.sqrt()) + (2.1875f64.sqrt() - 0.5);
    assert!(is_near(&found["errors"]["mean_relative"], relative / 7.0));
    let table = stats(folder.path(), "a.ttl --against b.ttl");
    assert!(table.lines().any(|line| line.split_whitespace().eq(["7", "1", "+600.0%", "edges"])), "{table}");
}

/// `pattern` once for each number below `count`, which stands for `#` in it.
fn copies(count: usize, pattern: &str) -> String {
    (0..count).map(|number| pattern.replace('#', &number.to_string()) + "\n").collect()
}

/// What `--against` says of answers. The graphs stay in the folder, as `a.ttl` and `b.ttl`.
fn answers(folder: &Path, graph: &str, against: &str) -> Value {
    turtle_file(folder, "a.ttl", graph);
    turtle_file(folder, "b.ttl", against);
    serde_json::from_str::<Value>(&stats(folder, "a.ttl --against b.ttl --json")).unwrap()["answers"].take()
}

fn query<'a>(answers: &'a Value, family: &str, description: &str) -> &'a Value {
    let mut queries = answers["queries"].as_array().unwrap().iter();
    let found = queries.find(|query| query["family"] == family && query["description"] == description);
    found.unwrap_or_else(|| panic!("no {family} {description} in {answers:#}"))
}

#[test]
fn rows_are_counted_as_sparql_does() {
    let folder = tempfile::tempdir().unwrap();
    // Each graph is 20 copies of a pattern, and the rows are those of one copy.
    let cases = [
        ("star", "T with p, q, r", ":a# a :T ; :p 1, 2 ; :q :b#, 3, 4 ; :r 5 . :b# :p 1 ; :q 1 ; :r 1 .", 6),
        ("chain", "p/q/^r", ":a# :p :b# . :e# :p :b# . :b# :q :c#, :f# . :d# :r :c#, :f# .", 4),
        ("triangle", "p/q/^r", ":a# :p :b#, :d#, :e# ; :r :c# . :b# :q :c# . :d# :q :c# . :e# :q :f# .", 2),
        ("square", "p/^p/p/^p", ":a# :p :x#, :y#, :z# . :b# :p :x#, :y#, :z# . :c# :p :x# .", 12),
        ("square", "p/q/^s/^r", ":a# :p :b# ; :r :b#, :d# . :b# :q :c#, :a# ; :s :c# . :d# :s :c#, :a# .", 1),
        ("value", "p = q", ":a# :p 'x', 'y', :b# ; :q 'x'@en, 'x'@de, 'z', :b# .", 2),
        ("value", "p = r/q", ":a# :p 1 ; :r :b#, :c#, :d# . :b# :q '1' . :c# :q 1 . :d# :q 2 .", 2),
        (
            "order",
            "p <= q",
            ":a# :p 9, 10.5, '1' ; :q 9.0, 10, 1.1e1, 'NaN'^^xsd:double, '50.5'^^xsd:int .",
            4,
        ),
        (
            "order",
            "p <= q",
            ":a# :p '2001-05-01'^^xsd:date ; :q '2000'^^xsd:gYear, '2002'^^xsd:gYear, '3' .",
            1,
        ),
        ("path", "p+", ":a# :p :b# . :b# :p :c# . :c# :p :b#, :d# .", 9),
    ];
    for (family, description, pattern, rows) in cases {
        let found = answers(folder.path(), &copies(40, pattern), &copies(20, pattern));
        let query = query(&found, family, description);
        assert_eq!([&query["rows"], &query["against_rows"]], [40 * rows, 20 * rows], "{query}");
        assert_eq!([&query["q_error"], &found["within_2x"]], [1.0, 1.0], "{found}");
        assert_eq!(query["estimated"], false);
    }
}

#[test]
fn the_worst_query_is_named_in_the_table_the_json_and_the_page() {
    let folder = tempfile::tempdir().unwrap();
    let graph = |values| copies(25, &format!(":a# a :T ; <x:p&'> 'x' ; <x:q> {values} ."));
    let found =
        answers(folder.path(), &graph("'y' ; <x:r> 'x' ; <x:s> 'z'"), &graph("'x' ; <x:r> 'x' ; <x:s> 'z'"));
    assert_eq!(found["families"]["star"], json!({"queries": 4, "median_q_error": 1.0, "within_2x": 1.0}));
    assert_eq!(
        found["families"]["value"],
        json!({"queries": 3, "median_q_error": 25.0, "within_2x": 1.0 / 3.0})
    );
    assert_eq!(found["within_2x"], 2.0 / 3.0);
    assert_eq!(found["queries"][0]["q_error"], 25.0);
    let sparql = "SELECT * WHERE { ?a <x:p&'> ?x . ?a <x:q> ?y . FILTER(isLiteral(?x) && isLiteral(?y) && STR(?x) = STR(?y)) }";
    assert_eq!(query(&found, "value", "p&' = q")["sparql"], sparql);

    let table = stats(folder.path(), "a.ttl --against b.ttl --html page.html");
    let words = table.split_whitespace().collect::<Vec<_>>().join(" ");
    let [description, sparql] =
        ["description", "sparql"].map(|key| found["queries"][0][key].as_str().unwrap());
    for text in
        ["67% answers within 2x", "3 25.00 33% value", &format!("0 25 25.00 value: {description} {sparql}")]
    {
        assert!(words.contains(text), "{text} in {table}");
    }
    let page = fs::read_to_string(folder.path().join("page.html")).unwrap();
    for text in ["<b>67%</b>", "value: p&amp;&#39; = q", "?a &lt;x:p&amp;&#39;&gt; ?x"] {
        assert!(page.contains(text), "{text}");
    }
    assert!(!page.contains("<x:") && !page.contains("p&'"));
    assert_eq!(answers(folder.path(), "", &graph("'x'"))["within_2x"], 0.0);
}

#[test]
fn a_costly_count_is_estimated() {
    let folder = tempfile::tempdir().unwrap();
    let ring: String = (0..1500).map(|n| format!(":a{n} :p :a{} .\n", (n + 1) % 1500)).collect();
    let found = answers(folder.path(), "", &ring);
    let path = query(&found, "path", "p+");
    assert_eq!((&path["against_rows"], &path["estimated"]), (&json!(1500 * 1500), &json!(true)));
}

#[test]
fn a_missing_graph_is_reported_before_the_other_is_read() {
    let folder = tempfile::tempdir().unwrap();
    turtle_file(folder.path(), "bad.ttl", ":a :b .");
    let run =
        kgsynth().current_dir(&folder).args(["stats", "none.ttl", "--against", "bad.ttl"]).assert().code(2);
    assert!(run.get_output().stderr.starts_with(b"error: none.ttl: "), "{run}");
}

#[test]
fn an_empty_graph_has_figures_of_zero() {
    let folder = tempfile::tempdir().unwrap();
    turtle_file(folder.path(), "a.ttl", "");
    let text = stats(folder.path(), "a.ttl --against a.ttl --json --html a.html");
    assert!(!text.contains("null") && text.contains("\"triples\": 0"), "{text}");
    assert!(!fs::read_to_string(folder.path().join("a.html")).unwrap().contains("NaN"));
}

#[test]
fn text_stays_text_in_a_page_that_loads_nothing() {
    let folder = tempfile::tempdir().unwrap();
    let odd = ":a a \"</div><script>alert('x')</script>\" ; <https://example.org/?a='b'&lt;> :b .";
    turtle_file(folder.path(), "R&D's.ttl", &format!("{GRAPH}{odd}"));
    stats(folder.path(), "R&D's.ttl --against R&D's.ttl --html page.html");
    let page = fs::read_to_string(folder.path().join("page.html")).unwrap();
    for text in ["&lt;script&gt;alert(&#39;x&#39;)", "?a=&#39;b&#39;&amp;lt;", "R&amp;D&#39;s.ttl", "<svg"] {
        assert!(page.contains(text), "{text}");
    }
    assert!(["<script", "src=", "href=", "url(", "R&D"].iter().all(|markup| !page.contains(markup)));
}

#[test]
fn the_page_replaces_no_input_and_no_page_if_reading_fails() {
    let folder = tempfile::tempdir().unwrap();
    let good = turtle_file(folder.path(), "a.ttl", GRAPH);
    let bad = turtle_file(folder.path(), "b.ttl", ":a :b .");
    let before = fs::read(&good).unwrap();
    for graph in [&good, &bad] {
        kgsynth().arg("stats").arg(graph).arg("--html").arg(&good).assert().code(2);
        assert_eq!(fs::read(&good).unwrap(), before);
    }
}
