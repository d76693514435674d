//! Syntaxes, compression and the shared flags, through the command.

use std::path::Path;

use oxrdf::Triple;
use oxrdfio::{RdfFormat, RdfParser};
use tempfile::tempdir;

use crate::harness::{assert_is_set, kgsynth, parse, parse_as, said, turtle_file, unpack};

fn stdout(arguments: &[&str]) -> Vec<u8> {
    kgsynth().arg("owl").args(arguments).assert().success().get_output().stdout.clone()
}

fn write(arguments: &[&str], path: &Path) -> Vec<u8> {
    kgsynth().arg("owl").args(arguments).arg("-o").arg(path).assert().success().stdout("");
    unpack(path)
}

const FORMATS: [(&str, RdfFormat); 4] = [
    ("nt", RdfFormat::NTriples),
    ("nq", RdfFormat::NQuads),
    ("ttl", RdfFormat::Turtle),
    ("rdf", RdfFormat::RdfXml),
];

#[test]
fn every_syntax_and_compression_holds_the_same_triples() {
    let (folder, size) = (tempdir().unwrap(), ["--triples", "40k"]);
    let triples = parse(&stdout(&size));
    assert_eq!(triples.len(), 40_000);
    assert_is_set(&triples);
    for (extension, format) in FORMATS {
        let plain = write(&size, &folder.path().join(format!("kg.{extension}")));
        assert!(parse_as(format, &plain) == triples, "{extension}");
        for compression in ["zst", "gz"] {
            assert!(write(&size, &folder.path().join(format!("kg.{extension}.{compression}"))) == plain);
        }
    }
}

#[test]
fn compressed_bytes_depend_on_the_seed_and_not_on_threads() {
    for compression in ["zstd", "gzip"] {
        let run = |seed, threads| {
            stdout(&["--triples", "100k", "--compress", compression, "--seed", seed, "--threads", threads])
        };
        assert!(run("1", "1") == run("1", "2") && run("1", "1") == run("1", "16"));
        assert!(run("1", "1") != run("2", "1"));
    }
}

#[test]
fn base_and_graph_name_the_entities_and_the_graph() {
    let bytes = stdout(&["--triples", "50", "--base", "urn:x:", "--graph", "https://example.org/g"]);
    let quads: Vec<_> =
        RdfParser::from_format(RdfFormat::NQuads).for_slice(&bytes).map(Result::unwrap).collect();
    assert_eq!(quads.len(), 50);
    assert!(quads.iter().all(|quad| quad.graph_name.to_string() == "<https://example.org/g>"));
    assert!(quads.iter().all(|quad| quad.subject.to_string().starts_with("<urn:x:E")));
}

#[test]
fn a_base_that_ends_in_its_host_draws_a_warning() {
    for (base, is_glued) in [
        ("http://example.org", true),
        ("https://ann@example.org.", true),
        ("http://example.org/", false),
        ("http://example.org#", false),
        ("http://example.org?id=", false),
        ("http://example.org/id_", false),
        ("urn:x:", false),
    ] {
        for command in ["owl --triples 9", "shacl --triples 9", "schema"] {
            let said = said(".", &format!("{command} --base {base}"));
            assert_eq!(said.contains(&format!("part of its host; write {base}/")), is_glued, "{said}");
        }
    }
}

#[test]
fn a_changed_bit_in_zstd_never_gives_other_text_where_there_is_a_checksum() {
    for flags in [
        &["--checksum"][..],
        &["--checksum", "--format", "nq"],
        &["--level", "3"],
        &["--format", "ttl"],
        &["--format", "rdf"],
    ] {
        let packed = stdout(&[&["--triples", "20k", "--compress", "zstd"], flags].concat());
        let text = zstd::decode_all(&packed[..]).unwrap();
        for place in (0..packed.len()).step_by(packed.len() / 40) {
            let mut changed = packed.clone();
            changed[place] ^= 1 << (place % 8);
            assert!(
                zstd::decode_all(&changed[..]).ok().is_none_or(|read| read == text),
                "{flags:?}: {place}"
            );
        }
    }
    let unpacked = |flags: &[&str]| zstd::decode_all(&stdout(flags)[..]).unwrap();
    assert!(unpacked(&["--compress", "zstd", "--checksum"]) == stdout(&[]));
}

#[test]
fn users_text_stays_text_in_every_syntax() {
    let folder = tempdir().unwrap();
    let body = r#"<https://example.org/t?a=1&b='é'#K> a owl:Class .
        <https://example.org/t?a&b#says> a owl:DatatypeProperty ;
            rdfs:range [ a rdfs:Datatype ; owl:oneOf (" \"]]> <b>&amp;\\\r\n\t. 漢 ") ] ."#;
    let ontology = turtle_file(folder.path(), "odd.ttl", body);
    for (name, format) in FORMATS {
        let flags = [ontology.to_str().unwrap(), "--entities", "9", "--format", name, "--base", "x:a&b'/"];
        let triples = parse_as(format, &stdout(&flags));
        let has_text = |triple: &Triple| {
            triple.object == oxrdf::Literal::from(" \"]]> <b>&amp;\\\r\n\t. 漢 ").into()
                && triple.predicate == "https://example.org/t?a&b#says"
                && triple.subject.to_string().starts_with("<x:a&b'/E")
        };
        assert!(triples.iter().any(has_text), "{name}");
        assert!(
            triples.iter().any(|t| t.object.to_string() == "<https://example.org/t?a=1&b='é'#K>"),
            "{name}"
        );
    }
}

#[test]
fn the_report_counts_what_was_written() {
    let folder = tempdir().unwrap();
    let path = folder.path().join("report.json");
    let triples = parse(&stdout(&["--triples", "1_500", "--seed", "7", "--report", path.to_str().unwrap()]));
    let report: serde_json::Value = serde_json::from_slice(&std::fs::read(path).unwrap()).unwrap();
    assert_eq!([&report["version"], &report["triples"], &report["parameters"]["seed"]], [1, 1500, 7]);
    for (predicate, count) in report["relations"].as_object().unwrap() {
        assert_eq!(*count, triples.iter().filter(|triple| triple.predicate == predicate.as_str()).count());
    }
    let person = "https://example.org/schema#Person";
    assert_eq!(
        report["classes"][person],
        triples.iter().filter(|t| t.object.to_string() == format!("<{person}>")).count()
    );
}

#[test]
fn bad_flags_are_errors_that_say_what_is_allowed() {
    let cases: [(&[&str], &str); 8] = [
        (&["--checksum"], "zstd or gzip"),
        (&["--triples", "ten"], "10M"),
        (&["--triples", "2000000000000000"], "limit"),
        (&["--untyped", "1.5"], "from 0 to 1"),
        (&["--base", "no scheme"], "absolute IRI"),
        (&["-o", "kg.csv"], "ttl"),
        (&["--parts", "3", "--part", "4"], "part"),
        (&["--compress", "gzip", "--level", "12"], "9"),
    ];
    let folder = tempdir().unwrap();
    for (flags, words) in cases {
        let run = kgsynth().current_dir(&folder).arg("owl").args(flags).assert().code(2).stdout("");
        let said = String::from_utf8_lossy(&run.get_output().stderr);
        assert!(said.contains(words), "{flags:?}: {said}");
    }
    assert_eq!(folder.path().read_dir().unwrap().count(), 0);
}
