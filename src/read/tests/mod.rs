mod fuzz;
mod rdf12;
mod threads;

use std::io::Write;

use super::*;
use crate::common::control::{Control, Stage};
use crate::common::error::{ErrorKind, Result};
use crate::common::note::NoteKind;

const TURTLE: &str = r#"@prefix : <https://e.org/> .
@prefix owl: <http://www.w3.org/2002/07/owl#> .
:Café :label "é\n"@FR ; :size 3 ;
    :sub [ :on :p ; :some [ :not :A ] ] , [ :on :p ; :some [ :not :B ] ] .
"#;

const LINES: &str = r#"_:z <https://e.org/not> <https://e.org/B> .
_:y <https://e.org/some> _:z.
_:y <https://e.org/on> <https://e.org/p> . # a comment

<https://e.org/Caf\u00E9> <https://e.org/sub> _:y .
<https://e.org/Café> <https://e.org/sub> _:a .
_:a <https://e.org/on> <https://e.org/p> .
_:a <https://e.org/on> <https://e.org/p> .
_:a <https://e.org/some> _:b .
_:b <https://e.org/not> <https://e.org/A> .
<https://e.org/Café> <https://e.org/size> "3"^^<http://www.w3.org/2001/XMLSchema#integer> .
<https://e.org/Café> <https://e.org/label> "\u00e9\n"@fr .
"#;

const XML: &str = r#"<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE rdf:RDF [ <!-- it's <!ENTITY e "wrong"> -->
  <!ENTITY a "&e;A"> <!ENTITY e 'https://e.org/'> <!ENTITY xsd "http://www.w3.org/2001/XMLSchema#" > ]>
<rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns="&e;">
<!-- a <comment> & more -->
<rdf:Description rdf:about="&e;Café">
  <label xml:lang="fr"><![CDATA[é]]>
</label><size rdf:datatype="&xsd;integer">3</size>
  <sub rdf:parseType="Resource"><on rdf:resource="&e;p"/>
    <some rdf:parseType="Resource"><not rdf:resource="&a;"/></some></sub>
  <sub rdf:parseType="Resource"><on rdf:resource="&e;p"/>
    <some rdf:parseType="Resource"><not rdf:resource="&e;B"/></some></sub>
</rdf:Description></rdf:RDF>
"#;

const JSON_LD: &str = r#"{"@context": {"@vocab": "https://e.org/", "on": {"@type": "@id"}, "not": {"@type": "@id"}},
"size": 3, "@id": "https://e.org/Café", "label": {"@value": "é\n", "@language": "fr"},
"sub": [{"on": "https://e.org/p", "some": {"not": "https://e.org/B"}},
        {"on": "https://e.org/p", "some": {"not": "https://e.org/A"}}]}"#;

fn document(inputs: &[Input]) -> Result<Document> {
    Document::load(inputs, &Control::new())
}

fn dataset(inputs: &[Input], threads: usize) -> Result<Dataset> {
    Dataset::load(inputs, threads, &Control::new().begin(Stage::Reading, None)?)
}

fn load(data: impl Into<Vec<u8>>) -> Result<Document> {
    document(&[Input::bytes("file.owl", data)])
}

fn statements(document: &Document) -> Vec<String> {
    document.triples().iter().map(|triple| triple.map(|id| document.term(id).to_string()).join(" ")).collect()
}

fn read(data: impl Into<Vec<u8>>) -> Vec<String> {
    statements(&load(data).unwrap())
}

#[track_caller]
fn assert_refused(data: impl Into<Vec<u8>>, words: &str) {
    let error = load(data).expect_err("it should be refused");
    assert_eq!(error.kind(), ErrorKind::Input, "{error}");
    assert!(error.to_string().starts_with("file.owl:") && error.to_string().contains(words), "{error}");
}

fn syntaxes() -> Vec<String> {
    let quads = LINES.replace(" .\n", " <https://e.org/g> .\n");
    let trig = TURTLE.replace(":Café", ":g { :Café") + "}";
    [TURTLE, LINES, XML, JSON_LD, &quads, &trig].map(str::to_owned).into()
}

fn gzip(data: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(data).unwrap();
    encoder.finish().unwrap()
}

fn zstandard(data: &[u8]) -> Vec<u8> {
    zstd::encode_all(data, 1).unwrap()
}

/// A frame that asks for a window of 256 MiB, as `zstd --long=28` writes to a pipe.
fn long_window(data: &[u8]) -> Vec<u8> {
    let last_raw_block = (data.len() as u32) << 3 | 1;
    [&[0x28, 0xb5, 0x2f, 0xfd, 0, (28 - 10) << 3], &last_raw_block.to_le_bytes()[..3], data].concat()
}

#[test]
fn every_syntax_as_people_save_it_reads_the_same() {
    let expected = read(TURTLE);
    assert_eq!(expected.len(), 10);
    assert!(expected.contains(&r#"<https://e.org/Café> <https://e.org/label> "é\n"@fr"#.to_owned()));
    for text in syntaxes() {
        let marked = format!("\u{feff}{text}");
        let (front, back) = text.as_bytes().split_at(100);
        let variants: [Vec<u8>; 14] = [
            text.clone().into(),
            marked.clone().into(),
            text.replace('\n', "\r\n").into(),
            text.replace('\n', "\r").into(),
            format!("\n  {text}").into(),
            marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
            text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            [gzip(front), gzip(back)].concat(),
            [zstandard(front), zstandard(back)].concat(),
            [gzip(text.as_bytes()), vec![0; 300_000]].concat(),
            [gzip(front), vec![0; 3], gzip(back), vec![0]].concat(),
            gzip(&gzip(text.as_bytes())),
            long_window(text.as_bytes()),
        ];
        for (number, variant) in variants.into_iter().enumerate() {
            assert_eq!(read(variant), expected, "variant {number} of {text}");
        }
    }
}

#[test]
fn a_legacy_encoding_is_read_only_if_declared() {
    let latin = |text: &str| text.chars().map(|c| c as u8).collect::<Vec<_>>();
    assert_eq!(read(latin(&XML.replace("UTF-8", "ISO-8859-1"))), read(TURTLE));
    assert_refused(latin(TURTLE), ":3:5: this is not UTF-8");
    assert_refused(XML.replace("UTF-8", "EBCDIC"), "\"EBCDIC\" is unknown");
}

#[test]
fn truncation_is_an_error() {
    for packed in [gzip(LINES.as_bytes()), zstandard(LINES.as_bytes())] {
        for length in 4..packed.len() {
            assert_refused(&packed[..length], "truncated");
        }
    }
    let packed = gzip(LINES.as_bytes());
    assert_refused([&packed[..packed.len() - 20], &[0; 512]].concat(), "gzip data");
    assert_refused([&packed[..], &[0; 512], LINES.as_bytes()].concat(), "gzip data");
    assert_refused(XML.replace("</rdf:RDF>", ""), "truncated");
    assert_refused(&JSON_LD[..JSON_LD.len() - 1], "JSON-LD");
    assert_refused(TURTLE.trim_end().trim_end_matches('.'), "Turtle");
}

#[test]
fn errors_give_the_place() {
    assert_refused(TURTLE.replace(":size", "x:size"), ":3:25: ");
    assert_refused(XML.replace("</size>", "</sise>"), ":8:44: ");
    assert_refused(XML.replace("&a;", "&b;"), ":10:36: ");
    assert_refused(JSON_LD.replace("3,", "3"), ":2:11: ");
}

#[test]
fn what_is_not_rdf_is_named() {
    assert_refused(
        "<?xml version='1.0'?><!-- <a> --><Ontology xmlns='http://www.w3.org/2002/07/owl#'/>",
        "OWL/XML",
    );
    assert_refused("Prefix(:=<https://e.org/>)\nOntology()", "functional syntax");
    assert_refused("Prefix: : <https://e.org/>\n", "Manchester");
    assert_refused("<!DOCTYPE html>\n<html lang=\"en\"><body>", "web page");
    assert_refused(*b"BZh91AY", "bzip2");
    assert_refused("<project xmlns='https://e.org/'><name/></project>", "not RDF/XML");
    assert_refused(r#"{"name": "x"}"#, "holds no triple");
    assert!(read(r#"{"@context": {"name": "x:name"}, "@graph": []}"#).is_empty());
    assert_refused(r#"{"@context": "https://e.org/context", "name": "x"}"#, "remote JSON-LD context");
}

#[test]
fn a_table_is_named_as_one_and_faulty_turtle_is_not() {
    for table in [
        "subject,predicate,object\nann,knows,bo\n",
        "prefix,uri\nex,https://e.org/\n",
        "\"id\";\"note\"\r\n1;\"a; b\"\r\n2;c\r\n",
        "Staff in 2024\n\nid\tname\n1\tAnn\n2\tBo\n",
        "<x:a>,<x:p>,<x:b>\n",
    ] {
        assert_refused(table, "a table (CSV or TSV), not RDF");
    }
    let error = document(&[Input::bytes("names.CSV", "Ann\nBo\n")]).unwrap_err();
    assert!(error.to_string().contains("not RDF"), "{error}");
    assert_eq!(document(&[Input::bytes("misnamed.csv", TURTLE)]).unwrap().triples().len(), 10);
    for turtle in
        [":a :p :b ;\n :q :c ;\n :r :d .", "PREFIX : <x:>\n:a :p 1,2;\n:q 1,2;\n:r 1,2;\n!", "# a, b\nwords"]
    {
        assert_refused(turtle, "read as Turtle");
    }
}

#[test]
fn one_warning_says_that_graph_names_are_dropped() {
    let notes = |texts: &[String]| {
        let inputs: Vec<_> = texts.iter().map(|text| Input::bytes("g", text.clone())).collect();
        dataset(&inputs, 3).unwrap().notes().iter().map(ToString::to_string).collect::<Vec<_>>()
    };
    let mut texts = syntaxes();
    texts.push(r#"{"@id": "x:g", "@graph": {"@id": "x:a", "x:p": 1}}"#.to_owned());
    texts.push("<x:a> <x:p> <x:b> .\n".repeat(40_000) + "<x:a> <x:p> <x:b> _:g .");
    let reason = "graph names are dropped, and all graphs are read as one";
    assert_eq!(notes(&texts[..4]), [""; 0]);
    texts[4..].chunks(1).for_each(|text| assert_eq!(notes(text), [format!("g: {reason}")]));
    assert_eq!(notes(&texts), [format!("g and 3 more: {reason}")]);
}

#[test]
fn relative_iris_get_a_fixed_base_and_invalid_ones_a_warning() {
    for text in ["<a> <#p> <> .\n<a> <#p> <http://e.org/a b> .", "<a> <#p> <>, <http://e.org/a b> ."] {
        let document = load(text).unwrap();
        let base = "https://example.org/base/";
        assert_eq!(statements(&document), [format!("<{base}a> <{base}#p> <{base}>")]);
        assert_eq!(
            document.notes()[0].to_string(),
            "file.owl: 1 triple is skipped for the invalid IRI \"http://e.org/a b\""
        );
    }
}

#[test]
fn json_ld_drops_an_undefined_key_with_all_below_it_and_warns() {
    let document = load(r#"{"@id": "x:a", "x:p": "v", "note": {"@id": "x:b", "x:p": 2}}"#).unwrap();
    assert_eq!(statements(&document), [r#"<x:a> <x:p> "v""#]);
    let note = document.notes()[0].to_string();
    assert!(note.contains("2 triples are skipped") && note.contains(r#"the key "note""#), "{note}");
}

#[test]
fn xml_and_json_have_limits() {
    let with = |entities: &str| XML.replace("<!ENTITY a \"&e;A\">", entities);
    let laughs: String =
        (0..12).map(|n| format!("<!ENTITY l{n} '{}'>", format!("&l{};", n + 1).repeat(10))).collect();
    assert_refused(with(&format!("{laughs}<!ENTITY l12 ''><!ENTITY a '&l0;'>")), "expand past the limit");
    assert_refused(with("<!ENTITY a '&b;'><!ENTITY b '&a;'>"), "contains itself");
    assert_refused(with("<!ENTITY a SYSTEM 'other.xml'>"), "external entity");
    let nested = "<sub rdf:parseType='Resource'>".repeat(10_000);
    assert_refused(XML.replace("<label", &format!("{nested}<label")), "nests past the limit");
    let nested = |depth| format!("{}1{}", r#"{"https://e.org/p": "#.repeat(depth), "}".repeat(depth));
    assert_eq!(read(nested(256)).len(), 256);
    assert_refused(nested(257), "nests past the limit");
    let attributes: String = (0..5_001).map(|n| format!(" a{n}='1'")).collect();
    assert_refused(XML.replace("<size", &format!("<size{attributes}")), "limit of 5000 attributes");
}

#[test]
fn json_ld_that_would_exhaust_its_parser_is_refused() {
    let with = |terms: usize, term: fn(usize) -> String, graph: &str| {
        let terms: String = (0..terms).map(|n| term(n) + ",").collect();
        format!(r#"{{"@context": {{{terms} "t0": "https://e.org/"}}, "@graph": [{graph} {{"t60": 1}}]}}"#)
    };
    let chains: [fn(usize) -> String; 3] = [
        |n| format!(r#""t{}": "t{n}""#, n + 1),
        |n| format!(r#""t{}": "t{n}:x/""#, n + 1),
        |n| format!(r#""t{}": {{"@id": "x:p", "@type": "t{n}"}}"#, n + 1),
    ];
    for chain in chains {
        assert_eq!(read(with(63, chain, "")).len(), 1);
        assert_refused(with(64, chain, ""), "limit of 64 steps");
    }
    assert_refused(r#"{"@context": {"a": "b", "b": "a"}}"#, ":1:33: this context defines terms");
    let local = r#"{"@context": {}},"#.repeat(4_000);
    assert_refused(with(3_000, |n| format!(r#""t{}": "x:p""#, n + 1), &local), "merge the contexts");
    let wide = format!("{}[{}1]{}", r#"{"x:p":"#.repeat(250), "1,".repeat(100_000), "}".repeat(250));
    assert_refused(wide, "keys and values");
}

#[test]
fn deep_json_ld_does_not_need_the_stack_of_its_caller() {
    let text = format!("{}1{}", r#"{"x:p": "#.repeat(256), "}".repeat(256));
    let reader = std::thread::Builder::new().stack_size(128 << 10).spawn(|| read(text).len());
    assert_eq!(reader.unwrap().join().unwrap(), 256);
}

#[test]
fn deep_turtle_does_not_overflow_the_stack() {
    let document = load(format!("<a> <p> {} 1 {} .", "[ <p> ".repeat(20_000), "]".repeat(20_000))).unwrap();
    assert_eq!(document.triples().len(), 20_001);
    assert!(document.show(document.triples()[0][2]).len() < 1000);
}

#[test]
fn broken_lists_are_errors() {
    let list = |cells: &str| {
        let document =
            load(format!("@prefix r: <http://www.w3.org/1999/02/22-rdf-syntax-ns#> . <x:s> <x:p> {cells} ."))
                .unwrap();
        let head = document.pairs("x:p").next().unwrap().1;
        let shown = |members: Vec<Id>| members.iter().map(|&id| document.show(id)).collect::<String>();
        document.list(head).map_or_else(|error| error.to_string(), shown)
    };
    assert_eq!(list("(<x:b> <x:a> <x:b>)"), "<x:b><x:a><x:b>");
    assert_eq!(list("()"), "");
    assert_eq!(
        list("[ r:first 0 ; r:rest _:a ] . _:a r:first 1 ; r:rest [ r:first 2 ; r:rest _:a ]"),
        "file.owl: the list in the <x:p> of <x:s> is cyclic"
    );
    assert!(list("[ r:first 1, 2 ; r:rest () ]").contains("more than one"));
    assert!(list("[ r:first 1 ]").contains("lacks"));
    assert!(list("<x:o>").contains("expected a list"));
}

#[test]
fn order_depends_neither_on_statement_order_nor_on_labels() {
    for seed in 0..300 {
        let mut rng = shards::Rng::new(seed, 0);
        // Few names make many ties. A tree, to which odd seeds add shared nodes and cycles.
        let mut edges: Vec<_> = (1..14).map(|node| (rng.index(node), rng.index(2), node)).collect();
        edges.extend((0..seed % 2 * 3).map(|_| (rng.index(14), rng.index(2), rng.index(14))));
        let mut written = || {
            let mut labels: Vec<usize> = (0..14).collect();
            rng.shuffle(&mut labels);
            rng.shuffle(&mut edges);
            read(
                edges
                    .iter()
                    .map(|&(s, p, o)| format!("_:{} <x:{p}> _:{} .\n", labels[s], labels[o]))
                    .collect::<String>(),
            )
        };
        assert_eq!(written(), written(), "seed {seed}");
    }
}

#[test]
fn files_merge_with_their_own_blank_nodes_and_missing_imports_are_noted() {
    let file = |name: &str, text: &str| {
        Input::bytes(name, format!("@prefix owl: <http://www.w3.org/2002/07/owl#> . _:b <x:p> 1 . {text}"))
    };
    let document = document(&[
        file("a", "<x:a> owl:imports <http://e.org/b#>, <http://e.org/c>, <http://e.org/d/> ; <x:q> <x:t> ."),
        file("b", "<https://e.org/b> a owl:Ontology . <x:t> a owl:Class ."),
        file("d", "<http://e.org/d/T> a owl:Class ."),
    ])
    .unwrap();
    assert_eq!(document.pairs("x:p").count(), 3);
    assert_eq!(document.error(document.find("x:t").unwrap(), "bad").to_string(), "b: bad");
    let notes: Vec<_> = document.notes().iter().map(|note| (note.kind, note.subject.as_str())).collect();
    assert_eq!(notes, [(NoteKind::NotEnforced, "owl:imports <http://e.org/c>")]);
}

#[test]
fn a_dataset_is_the_same_for_any_threads_and_errors_name_the_first_bad_line() {
    let line = |n: usize| format!("<https://e.org/E{}> <x:p> \"é{}\" .\r\n", n % 9_000, n % 15_000);
    let mut lines: Vec<String> = (0..50_000).map(line).collect();
    let load = |lines: &[String], threads| dataset(&[Input::bytes("g", lines.concat())], threads);
    let (one, four) = (load(&lines, 1).unwrap(), load(&lines, 4).unwrap());
    assert_eq!((one.triples().len(), one.nodes(), one.len()), (45_000, 9_001, 24_001));
    assert_eq!(one.triples(), four.triples());
    for id in (0..four.len()).map(TermId::from) {
        assert_eq!(four.find_term(one.term(id)), Some(id));
    }
    lines[31_000] = "<x:é> <x:p> 5 .\n".to_owned();
    lines[39_000] = "nonsense\n".to_owned();
    for threads in [1, 4] {
        assert_eq!(load(&lines, threads).err().unwrap().position(), Some((31_001, 13)));
    }
}

#[test]
fn an_iri_in_a_familiar_namespace_is_judged_like_any_other() {
    let line =
        |local: &str| format!("<x:s> <x:p> <https://e.org/a#{local}> .\n").replace("x:", "http://e.org/");
    for local in (' '..='~').map(|c| format!("x{c}y")).chain(["é", "\\u0041", "%41", ""].map(str::to_owned))
    {
        let count = |text| dataset(&[Input::bytes("g.nt", text)], 1).map(|graph| graph.triples().len()).ok();
        let alone = count("\n".to_owned() + &line(&local));
        assert_eq!(count(line("first") + &line(&local)), alone.map(|count| count + 1), "{local}");
    }
}

#[test]
fn terms_are_numbered_in_the_order_of_their_text() {
    let mut rng = shards::Rng::new(1, 0);
    let mut value =
        || (0..rng.index(24)).map(|_| ["\0", "a", "a", "a", "é"][rng.index(5)]).collect::<String>();
    let values: Vec<String> = (0..9_000).map(|_| value()).collect();
    let text: String = values.iter().map(|value| format!("<x:s> <x:p> \"{value}\" .\n")).collect();
    let graph = dataset(&[Input::bytes("g.nt", text)], 2).unwrap();
    let found = graph.literals().map(|(id, _)| graph.literal(id).unwrap().value());
    assert!(found.eq(&std::collections::BTreeSet::from_iter(values)));
}

#[test]
fn relative_bases_may_be_many_but_not_add_up_without_end() {
    let triple = "<s> <p> <o> .";
    for directive in ["@base <a/> .\n", "BASE # c\n<a/>\n", "base<a\\u002F>\n"] {
        assert!(read(directive.repeat(3) + triple)[0].starts_with("<https://example.org/base/a/a/a/s>"));
        assert_refused(directive.repeat(100_000) + triple, "the base IRI is past the limit of 4 KiB");
    }
    assert!(read("@base <../a/> .\n".repeat(5_000) + triple)[0].starts_with("<https://example.org/a/s>"));
    assert_eq!(read("@prefix : <x:> .".to_owned() + &":s :base <a/> .\n".repeat(5_000)).len(), 1);
}

#[test]
fn escapes_in_lines_read_as_in_turtle() {
    let statement = r#"<x:s> <x:p> "\t\b\n\r\f\"\'\\ \u00e9 \U0001F600 \uD83D\uDE00 <&> # ." ."#;
    assert_eq!(read(statement), read(format!("@base <x:> . {statement}")));
}

#[test]
fn json_errors_name_the_key_and_digests_are_of_the_stored_bytes() {
    let input = Input::bytes("c.json", "\u{feff}{\r\n\"a\": [1, true]}");
    let error = json::<std::collections::BTreeMap<String, Vec<u8>>>(&input).unwrap_err();
    assert_eq!(error.to_string(), "c.json:2:13: a[1]: invalid type: boolean `true`, expected u8");
    let (_, digest) = text(&Input::bytes("abc", "abc")).unwrap();
    assert_eq!(digest.sha256, "ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad");
}
