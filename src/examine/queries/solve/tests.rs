//! Answers that were worked out from the standard. Batches and buffers are tiny in tests, so these cross their ends.

use oxrdf::Term;

use super::*;
use crate::examine::queries::answer::Answer;
use crate::read::Input;

const GRAPH: &str = r#"
    @prefix : <x:> . @prefix xsd: <http://www.w3.org/2001/XMLSchema#> .
    :a :knows :b, :c ; :age 30 ; :name "Ann" ; :label "é😀"@en-GB, "x"@de ; :size -2.5 ; :twin 1 .
    :b :knows :c ; :age 20 ; :name "Bo" ; :size 2.5 ; :twin 01 ; :at "2020-12-31T23:00:00-05:00"^^xsd:dateTime .
    :c :knows :a, [] ; :age 20 ; :name "Ann" ; :mixed 1, "one" ; :both 1, 1.0 .
    :d :knows :d ; :age 40 ; :at "2021-01-01T03:00:00Z"^^xsd:dateTime ."#;

fn solve(graph: &str, query: &str) -> Result<Solved, Stop> {
    let (scratch, control) = (&Scratch(std::env::temp_dir()), &Control::new());
    let (index, _) = Index::build(&[Input::bytes("g.ttl", graph)], true, scratch, control).unwrap();
    let query = regex::Regex::new(r"\B:(\w+)").unwrap().replace_all(query, "<x:$1>");
    Solver { index: &index, scratch, control, limit: None }.solve(&query)
}

/// `rows` has its rows between commas and their terms between spaces. `-` is unbound.
fn assert_answer(graph: &str, query: &str, rows: &str) {
    let Ok(Solved { variables, approximate, tally, .. }) = solve(graph, query) else { panic!("{query}") };
    let sum = (!approximate.is_empty()).then_some(tally.sum);
    let answer = Answer { variables, approximate, digest: tally.hex_digest(), sum, kept: None };
    let mut expected = Tally::default();
    for row in rows.split(',').filter(|row| !row.is_empty()) {
        let term = |text: &str| match text.strip_prefix(':') {
            Some(name) => format!("<x:{name}>").parse::<Term>().ok(),
            None => (text != "-").then(|| text.parse().unwrap()),
        };
        let terms: Vec<_> = row.split_whitespace().map(term).collect();
        expected
            .add_terms(&answer, &Vec::from_iter(terms.iter().map(|term| term.as_ref().map(Term::as_ref))));
    }
    assert_eq!(tally.rows, expected.rows, "{query}");
    assert!(answer.accepts(&expected), "{query}");
}

#[test]
fn each_operator_gives_the_standards_rows() {
    for (query, rows) in [
        ("SELECT * WHERE { ?a :knows ?b . ?b :knows ?c . ?a :knows ?c }", ":a :b :c, :d :d :d"),
        ("SELECT ?v WHERE { :a :knows/:age ?v }", "20, 20"),
        ("SELECT ?c WHERE { :b :knows/^:knows ?c }", ":a, :b"),
        ("SELECT ?c WHERE { :b :knows+ ?c }", ":a, :b, :c, _:x"),
        ("SELECT ?c WHERE { ?c :knows+ :d }", ":d"),
        ("SELECT ?c WHERE { :a :knows/:absent* ?c }", ":b, :c"),
        ("SELECT ?v WHERE { :d :knows?/:age ?v }", "40"),
        ("SELECT ?v WHERE { :a (:knows|:knows)/:name ?v }", r#""Bo", "Ann", "Bo", "Ann""#),
        ("SELECT * WHERE { ?a :age 20 . OPTIONAL { ?a :knows ?b . ?b :size ?s } }", ":b - -, :c :a -2.5"),
        (
            "SELECT * WHERE { :c :knows ?a . OPTIONAL { ?a :age ?n . OPTIONAL { ?a :at ?m } } }",
            ":a 30 -, _:x - -",
        ),
        (
            "SELECT * WHERE { ?a :size ?s . OPTIONAL { ?a :age ?n . FILTER (?n > 25) } }",
            ":a -2.5 30, :b 2.5 -",
        ),
        ("SELECT ?a WHERE { ?a :age ?n . OPTIONAL { ?a :name ?t } FILTER (!BOUND(?t)) }", ":d"),
        ("SELECT * WHERE { ?a :age ?n . MINUS { ?a :size ?s } }", ":c 20, :d 40"),
        ("SELECT * WHERE { ?a :size ?s . FILTER EXISTS { ?a :knows ?b } }", ":a -2.5, :b 2.5"),
        ("SELECT * WHERE { { ?a :knows :b } UNION { :b :age ?n } }", ":a -, - 20"),
        ("SELECT * WHERE { VALUES ?a { :a :e :d } ?a :age ?n }", ":a 30, :d 40"),
        ("SELECT * WHERE { ?a :name ?t . ?b :name ?t . FILTER (?a != ?b) }", r#":a "Ann" :c, :c "Ann" :a"#),
        ("SELECT * WHERE { ?a ?p :b }", ":a :knows"),
        ("SELECT DISTINCT ?n WHERE { ?a :age ?n }", "20, 30, 40"),
        ("SELECT ?b (COUNT(?a) AS ?n) WHERE { ?a :knows ?b } GROUP BY ?b HAVING (COUNT(?a) >= 2)", ":c 2"),
        (
            "SELECT (COUNT(DISTINCT ?n) AS ?c) (MIN(?n) AS ?l) (AVG(?n) AS ?m) WHERE { ?a :age ?n }",
            "3 20 27.5",
        ),
        ("SELECT * WHERE { { SELECT DISTINCT ?b WHERE { ?a :knows ?b } } ?b :age 20 }", ":b, :c"),
        ("SELECT ?a ?n WHERE { ?a :age ?n } ORDER BY DESC(?n) LIMIT 1 OFFSET 1", ":a 30"),
        // Either of two may be last, so only the key is compared.
        ("SELECT ?a ?n WHERE { ?a :age ?n } ORDER BY DESC(?n) LIMIT 3", "40, 30, 20"),
        ("SELECT ?a WHERE { ?a :at ?m } ORDER BY ?m LIMIT 1", ":d"),
        ("SELECT ?y WHERE { :b :at ?m . BIND (YEAR(?m) AS ?y) }", "2020"),
        ("SELECT ?r ?x WHERE { ?a :size ?s . BIND (ROUND(?s) AS ?r) BIND (?s * 2 + 1 AS ?x) }", "-2 -4, 3 6"),
        (
            r#"SELECT ?n WHERE { ?a :label ?l . FILTER LANGMATCHES(LANG(?l), "en") BIND (STRLEN(?l) AS ?n) }"#,
            "2",
        ),
        (
            r#"SELECT ?u WHERE { ?a :label ?l . FILTER REGEX(STR(?l), "É", "i") BIND (UCASE(?l) AS ?u) }"#,
            r#""É😀"@en-gb"#,
        ),
        ("CONSTRUCT { :a :age ?n } WHERE { :a :knows ?b . ?b :age ?n }", ":a :age 20"),
        ("ASK WHERE { :a :knows ?b }", " "),
        ("ASK WHERE { :d :name ?t }", ""),
    ] {
        assert_answer(GRAPH, query, rows);
    }
}

#[test]
fn a_triple_counts_in_each_named_graph_and_the_default_graph_in_none() {
    let graphs = "@prefix : <x:> . :a :p :z . :g { :a :p :b . :b :p :c } :h { :a :p :b . :c :p :d }";
    for (query, rows) in [
        ("SELECT * WHERE { GRAPH ?g { :a :p ?b } }", ":b :g, :b :h"),
        ("SELECT ?c WHERE { GRAPH ?g { :a :p ?b . ?b :p ?c } }", ":c"),
        ("SELECT ?g ?c WHERE { GRAPH ?g { :a :p ?b } GRAPH ?h { ?b :p ?c } FILTER (?g != ?h) }", ":h :c"),
        ("SELECT * WHERE { GRAPH :h { ?a ?p ?b } }", ":a :p :b, :c :p :d"),
        ("SELECT * WHERE { GRAPH :g { :a :p+ ?c } }", ":b, :c"),
    ] {
        assert_answer(graphs, query, rows);
    }
    assert!(matches!(solve(graphs, "SELECT * WHERE { ?a :p ?b }"), Err(Stop::Disputed)));
}

#[test]
fn what_stores_may_rightly_differ_on_gets_no_answer() {
    for query in [
        "SELECT * WHERE { ?a :both ?n }",
        "SELECT DISTINCT ?n WHERE { ?a :twin ?n }",
        "SELECT * WHERE { ?a :age ?n . ?b :size ?n }",
        "SELECT * WHERE { ?a :mixed ?n . FILTER (?n > 0) }",
        "SELECT * WHERE { ?a :label ?l } ORDER BY ?l LIMIT 1",
        r#"SELECT * WHERE { ?a :at ?m . FILTER (?m > "2021-01-01T00:00:00"^^<http://www.w3.org/2001/XMLSchema#dateTime>) }"#,
    ] {
        assert!(matches!(solve(GRAPH, query), Err(Stop::Disputed)), "{query}");
    }
}

#[test]
fn groups_and_joins_are_right_across_batches_and_runs() {
    let graph: String =
        (0..3000).map(|n| format!("<x:e{n}> <x:in> <x:g{}> ; <x:n> {} .\n", n % 1000, n % 2000)).collect();
    let row = |g| format!(":g{g} 2 {},", g + (g + 1000) + g);
    let query =
        "SELECT ?g (COUNT(DISTINCT ?n) AS ?c) (SUM(?n) AS ?s) WHERE { ?e :in ?g . ?e :n ?n } GROUP BY ?g";
    assert_answer(&graph, query, &(0..1000).map(row).collect::<String>());
    assert_answer(&graph, "SELECT (COUNT(*) AS ?c) WHERE { ?a :in ?g . ?b :in ?g }", "9000");
}

/// Saved workloads hold digests, so this one must stay as it is while their version does.
#[test]
fn the_digest_is_that_of_version_2() {
    let Ok(solved) = solve(GRAPH, "SELECT * WHERE { :b ?p ?o . OPTIONAL { ?o :label ?l } }") else {
        panic!()
    };
    let Ok(other) = solve(GRAPH, "SELECT * WHERE { :a ?p ?o }") else { panic!() };
    assert_eq!(
        [solved.tally.hex_digest(), other.tally.hex_digest()],
        ["37eceffe55306666", "7f7d00f3fe40e6b1"]
    );
}
