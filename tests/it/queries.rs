//! `kgsynth queries`. That real stores parse and answer the queries is for `scripts.stores.check`.

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;

use serde_json::Value;
use tempfile::{TempDir, tempdir};

use crate::harness::{kgsynth, refuses, run, turtle_file};

fn files(folder: &Path) -> BTreeMap<String, String> {
    let file = |name: String| (name.clone(), fs::read_to_string(folder.join(name)).unwrap());
    crate::harness::checksums(folder).into_keys().map(file).collect()
}

fn queries(folder: &Path) -> Vec<Value> {
    let record: Value = serde_json::from_str(&files(folder)["workload.json"]).unwrap();
    record["queries"].as_array().unwrap().clone()
}

/// The queries of one template, each on a line.
fn lines_of(folder: &Path, template: &str) -> Vec<String> {
    let text = fs::read_to_string(folder.join("queries.txt")).unwrap();
    let pairs = queries(folder).into_iter().zip(text.lines());
    pairs.filter(|(query, _)| query["template"] == template).map(|(_, line)| line.to_owned()).collect()
}

/// A ring of people that has something for every template.
fn people(namespace: &str) -> String {
    let person = |n: u32| format!("<https://example.org/{namespace}/{}>", n % 60);
    let describe = |n: u32| {
        let nick = if n.is_multiple_of(2) { format!(":nick 'nick {n}' ;") } else { String::new() };
        format!(
            "{} a :Person ; :name 'Name{n}' ; {nick} :age {n} ; :born '19{n:02}-01-01'^^xsd:date ;
               :knows {}, {} ; :admires {} .\n",
            person(n),
            person(n + 1),
            person(n + 2),
            person(n + 58)
        )
    };
    (0..60).map(describe).collect()
}

fn folder_with(body: &str) -> TempDir {
    let folder = tempdir().unwrap();
    turtle_file(folder.path(), "kg.ttl", body);
    folder
}

#[test]
fn writes_every_template_as_files_and_as_lines() {
    let folder = folder_with(&people("a"));
    run(&folder, "queries kg.ttl -o q --count 70 --limit 1k --graph urn:x:g").success();
    let out = folder.path().join("q");
    let (files, queries) = (files(&out), queries(&out));
    let templates: std::collections::HashSet<_> = queries.iter().map(|query| &query["template"]).collect();
    let texts = files.keys().filter(|name| name.ends_with(".rq")).count();
    assert_eq!((templates.len(), texts, files["queries.txt"].lines().count()), (70, 70, 70));
    for (query, line) in queries.iter().zip(files["queries.txt"].lines()) {
        let text = &files[&format!("{}.rq", query["name"].as_str().unwrap())];
        assert!(text.split_whitespace().eq(line.split_whitespace()), "{line}");
        assert!(
            line.contains(" FROM <urn:x:g> WHERE {") && line.contains(" LIMIT 10") != line.starts_with("ASK"),
            "{line}"
        );
    }
}

#[test]
fn depends_on_the_triples_and_the_seed_alone() {
    let folder = tempdir().unwrap();
    run(&folder, "owl --triples 30k -o kg.nt").success();
    run(&folder, "owl --triples 30k --parts 3 -o parts/kg.ttl.gz").success();
    let text = fs::read_to_string(folder.path().join("kg.nt")).unwrap();
    let backwards: String = text.split_inclusive('\n').rev().collect();
    run(&folder, "queries kg.nt -o plain --threads 1").success();
    run(&folder, "queries parts/kg.manifest.json -o parted").success();
    run(&folder, "queries kg.nt -o reseeded --seed 1").success();
    let piped = ["queries", "-", "-o", "piped", "--threads", "4"];
    kgsynth().current_dir(&folder).args(piped).write_stdin(backwards).assert().success();
    let [plain, parted, piped, reseeded] =
        ["plain", "parted", "piped", "reseeded"].map(|name| files(&folder.path().join(name)));
    assert_eq!(plain.keys().filter(|name| name.ends_with(".rq")).count(), 300);
    assert_eq!(plain, parted);
    assert_eq!(plain, piped);
    assert_ne!(plain["queries.txt"], reseeded["queries.txt"]);
}

#[test]
fn values_stay_text() {
    let folder = folder_with(r#":a :says "a \"b\" } $0 # <c> & \\ \n\r\td" ; :is :b ."#);
    run(&folder, "queries kg.ttl -o q").success();
    assert_eq!(
        lines_of(&folder.path().join("q"), "star-literal"),
        [concat!(
            r#"SELECT * WHERE { ?a <https://example.org/t#says> "a \"b\" } $0 # <c> & \\ \n\r\td" . "#,
            "?a <https://example.org/t#is> ?v . }"
        )]
    );
}

#[test]
fn terms_that_parsers_read_differently_are_never_constants() {
    let long = "x".repeat(600);
    let folder = folder_with(&format!(
        r#"<https://example.org/t#a> :says "(.*\\u0022", "\u2028", "\u0000", "-"@en-GB, "-{long}" ; :is [], :{long} ."#
    ));
    run(&folder, "queries kg.ttl -o q").success();
    let text = &files(&folder.path().join("q"))["queries.txt"];
    assert!(text.contains("t#says") && text.contains("t#is"), "{text}");
    for unsafe_text in ["\\u", "\u{2028}", "\0", "(.*", "@en", "_:", &long[..100]] {
        assert!(!text.contains(unsafe_text), "{unsafe_text:?} in {text}");
    }
}

#[test]
fn minus_leaves_an_answer() {
    let folder = folder_with(":a a :C ; :p 1 ; :q 1 . :b a :C ; :p 2 .");
    run(&folder, "queries kg.ttl -o q").success();
    assert_eq!(
        lines_of(&folder.path().join("q"), "minus-class"),
        ["SELECT * WHERE { ?a a <https://example.org/t#C> . MINUS { ?a <https://example.org/t#q> ?v } }"]
    );
}

#[test]
fn like_keeps_the_vocabulary_and_takes_new_constants() {
    let folder = folder_with(&people("a"));
    turtle_file(folder.path(), "other.ttl", &people("b").replace(":born", ":died"));
    run(&folder, "queries kg.ttl -o first").success();
    run(&folder, "queries other.ttl -o second --like first").success();
    let [first, second] = ["first", "second"].map(|name| queries(&folder.path().join(name)));
    assert_eq!(first.len(), second.len());
    for (before, after) in first.iter().zip(&second) {
        assert!(["name", "template", "predicates", "class"].iter().all(|key| before[key] == after[key]));
        let has_answer = after["has_answer"] == true;
        assert_eq!(after["rows"].as_u64().is_some_and(|rows| rows > 0), has_answer, "{after}");
        if !after["predicates"].to_string().contains("born") {
            assert!(has_answer, "{after}");
        } else if after["template"].as_str().unwrap().starts_with("star") {
            assert!(!has_answer, "{after}");
        }
        assert!(!has_answer || !after["sparql"].to_string().contains("example.org/a/"), "{after}");
    }
}

#[test]
fn replaces_its_own_files_and_no_others() {
    let folder = folder_with(&people("a"));
    let out = folder.path().join("q");
    run(&folder, "queries kg.ttl -o q --count 9").success();
    fs::write(out.join("mine.rq"), "ASK {}").unwrap();
    run(&folder, "queries kg.ttl -o q --count 1").success();
    let set = "sparql-benchmark-runner/star-entity.sparql";
    let names = ["001-star-entity.rq", "mine.rq", "qlever.tsv", "queries.txt", set, "workload.json"];
    assert!(files(&out).keys().eq(names));
    fs::write(out.join("001-star-entity.rq"), "ASK {}").unwrap();
    let before = files(&out);
    refuses(&folder, "queries kg.ttl -o q", "001-star-entity.rq: this file is not as");
    assert_eq!(files(&out), before);
}

#[test]
fn refuses_bad_input_and_leaves_no_folder() {
    let folder = folder_with(":a :p :b .");
    fs::write(folder.path().join("empty.nt"), "").unwrap();
    fs::write(folder.path().join("later.json"), r#"{"version": 3}"#).unwrap();
    for (line, cause) in [
        ("queries empty.nt -o q", "empty.nt: this graph has no triples"),
        ("queries absent.nt -o q", "absent.nt: "),
        ("queries kg.ttl -o kg.ttl", "name a folder"),
        ("queries kg.ttl -o q --temp-dir absent", "absent: --temp-dir must be a folder"),
        ("queries kg.ttl -o q --updates 1", "outside 2 to 10000"),
        ("queries kg.ttl -o q --count 0", "outside 1 to 10000"),
        ("queries kg.ttl -o q --graph a>b", "not an absolute IRI"),
        ("queries kg.ttl -o q --like later.json", "this workload has version 3"),
    ] {
        refuses(&folder, line, cause);
        assert!(!folder.path().join("q").exists(), "{line}");
    }
}

#[test]
fn the_instances_of_a_template_differ_and_are_alike_in_size() {
    let folder = tempdir().unwrap();
    run(&folder, "owl --triples 30k -o kg.nt").success();
    run(&folder, "queries kg.nt -o q").success();
    let (all, mut rows) = (queries(&folder.path().join("q")), BTreeMap::<_, Vec<_>>::new());
    for query in &all {
        rows.entry(query["template"].as_str().unwrap()).or_default().push(query["rows"].as_u64().unwrap());
    }
    assert_eq!(all.iter().map(|query| &query["sparql"]).collect::<std::collections::HashSet<_>>().len(), 300);
    assert!(rows.values().filter(|rows| rows.len() >= 3).count() >= 70, "{rows:?}");
    for (template, rows) in rows {
        let (least, most) = (rows.iter().min().unwrap(), rows.iter().max().unwrap());
        assert!(*least > 0 && *most <= 3 * least, "{template}: {rows:?}");
    }
}

#[test]
fn an_answer_has_its_rows_unless_a_limit_cuts_them_or_none_is_asked_for() {
    let folder = folder_with(":a :p :b, :c . :b :q 1 . :c :q 'x\\ty'@en, [] . :b :q 1 .");
    let first = |flags: &str| {
        run(&folder, &format!("queries kg.ttl -o q --count 1{flags}")).success();
        let record = crate::harness::json_file(folder.path().join("q/workload.json"));
        assert_eq!(
            (&record["triples"], &record["queries"][0]["template"]),
            (&5.into(), &"chain-forward".into())
        );
        let query = &record["queries"][0];
        (query["rows"].clone(), query["answer"]["kept"].clone())
    };
    let kept = [
        "<https://example.org/t#b>\t\"1\"^^<http://www.w3.org/2001/XMLSchema#integer>",
        "<https://example.org/t#c>\t\"x\\ty\"@en",
        "<https://example.org/t#c>\t_:b",
    ];
    assert_eq!(first(""), (3.into(), kept.to_vec().into()));
    assert_eq!(first(" --limit 2"), (2.into(), Value::Null));
    assert_eq!(first(" --no-answers"), (Value::Null, Value::Null));
}

#[cfg(unix)]
#[test]
fn a_full_disk_is_named_and_leaves_the_older_workload() {
    let folder = tempdir().unwrap();
    run(&folder, "owl --triples 30k -o kg.nt").success();
    run(&folder, "queries kg.nt -o q --count 3").success();
    let before = files(&folder.path().join("q"));
    let line = format!("ulimit -f 200; exec '{}' queries kg.nt -o q", env!("CARGO_BIN_EXE_kgsynth"));
    let output = std::process::Command::new("sh").args(["-c", &line]).current_dir(&folder).output().unwrap();
    let said = String::from_utf8_lossy(&output.stderr);
    assert_eq!(output.status.code(), Some(2), "{said}");
    assert!(
        said.contains("q: the temporary files cannot be kept here") && said.contains("--temp-dir"),
        "{said}"
    );
    assert_eq!(files(&folder.path().join("q")), before);
}

#[test]
fn on_quads_every_pattern_is_in_a_graph() {
    let folder = tempdir().unwrap();
    let graphs = people("a")
        .lines()
        .collect::<Vec<_>>()
        .chunks(20)
        .zip(0..)
        .fold(String::new(), |all, (lines, n)| format!("{all}:g{n} {{\n{}\n}}\n", lines.join("\n")));
    turtle_file(folder.path(), "kg.trig", &format!(":lone :knows :other .\n{graphs}"));
    let said = crate::harness::said(&folder, "queries kg.trig -o q --count 80 --updates 12");
    assert!(said.contains("1 triples without a graph name") && !said.contains("dropped"), "{said}");
    let (all, inner) = (files(&folder.path().join("q")), regex::Regex::new(r"GRAPH \S+ \{[^{}]*\}").unwrap());
    for (name, text) in all.iter().filter(|(name, _)| name.ends_with(".rq") || name.ends_with(".ru")) {
        let body = text.split_once("\nWHERE").map_or(&**text, |(_, body)| body);
        assert!(
            body.contains("GRAPH ") && !inner.replace_all(body, "").contains("t#knows"),
            "{name}: {text}"
        );
    }
    assert!(
        all.keys().any(|name| name.contains("graph-across")) && all["queries.txt"].contains("GRAPH <https:")
    );

    // A workload can be repeated on data of the other sort. What does not suit that has no answer.
    turtle_file(folder.path(), "kg.ttl", &people("a"));
    run(&folder, "queries kg.ttl -o plain --count 12").success();
    for (line, template) in [("kg.trig --like plain", "path-forward"), ("kg.ttl --like q", "graph-same")] {
        run(&folder, &format!("queries {line} -o again")).success();
        let again = queries(&folder.path().join("again"));
        assert!(again[0]["rows"].is_u64(), "{line}");
        assert!(
            again.iter().find(|query| query["template"] == template).unwrap()["rows"].is_null(),
            "{line}"
        );
    }
}

/// That the counts and probes hold in real stores is for `scripts.stores.check`.
#[test]
fn updates_end_where_they_began_and_copy_no_key() {
    // `row` and `seat` are a key together, and `mail` is one alone.
    let describe = |n: u32| {
        format!(
            ":e{n} a :Ticket ; :row {} ; :seat {} ; :mail 'm{n}' ; :holder :p{n} . :p{n} a :Person .\n",
            n / 20,
            n % 20
        )
    };
    let folder = folder_with(&(0..400).map(describe).collect::<String>());
    run(&folder, "queries kg.ttl -o q --count 1 --updates 25").success();
    let (all, record) =
        (files(&folder.path().join("q")), crate::harness::json_file(folder.path().join("q/workload.json")));
    let requests: Vec<_> =
        all.iter().filter_map(|(name, text)| Some((name.strip_suffix(".ru")?, text))).collect();
    let updates = record["updates"].as_array().unwrap();
    assert!(updates.iter().map(|update| update["name"].as_str().unwrap()).eq(requests.iter().map(|it| it.0)));
    assert_eq!((updates.len(), &updates[24]["triples"]), (25, &record["triples"]));
    for form in ["INSERT DATA", "DELETE DATA", "DELETE WHERE", "DELETE {"] {
        assert!(requests.iter().any(|(_, text)| text.starts_with(form)), "{form}");
    }
    let (mut copied, unique) = (0, regex::Regex::new(r#""m\d+"|t#[ep]\d"#).unwrap());
    for (name, text) in requests.iter().filter(|(name, _)| name.contains("insert-")) {
        let triples = crate::harness::parse(
            text.trim_start_matches("INSERT DATA {").trim_end_matches("}\n").as_bytes(),
        );
        for entity in triples.chunk_by(|a, b| a.subject == b.subject) {
            let has = |local: &str| entity.iter().any(|triple| triple.predicate.as_str().ends_with(local));
            assert!(!(has("#row") && has("#seat")), "{name}: {entity:?}");
            copied += usize::from(has("#row") || has("#seat"));
        }
        assert!(!unique.is_match(text), "{name}");
    }
    assert!(copied > 10);

    run(&folder, "queries kg.ttl -o q --count 1 --updates 2").success();
    assert_eq!(files(&folder.path().join("q")).keys().filter(|name| name.ends_with(".ru")).count(), 2);
    fs::write(folder.path().join("q/update-0001-insert-entities.ru"), "CLEAR ALL").unwrap();
    refuses(&folder, "queries kg.ttl -o q", "insert-entities.ru: this file is not as");
}
