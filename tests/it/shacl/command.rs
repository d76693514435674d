//! Through the real binary.

use std::fs;

use oxrdfio::{RdfFormat, RdfSerializer};

use super::{EXAMPLE, Validator, turtle};
use crate::harness::{kgsynth, parse};

fn output(arguments: &[&str], stdin: impl Into<Vec<u8>>) -> Vec<u8> {
    kgsynth().arg("shacl").args(arguments).write_stdin(stdin).assert().success().get_output().stdout.clone()
}

#[test]
fn threads_and_parts_do_not_change_the_bytes() {
    let with = |flags: &[&str]| output(&[&["--triples", "70k"], flags].concat(), "");
    let whole = with(&["--threads", "1"]);
    assert!(whole == with(&["--threads", "5"]));
    assert!(whole == ["1", "2", "3"].map(|part| with(&["--parts", "3", "--part", part])).concat());
    assert!(whole != with(&["--seed", "1"]));
}

#[test]
fn another_syntax_or_statement_order_gives_the_same_graph() {
    let generate = |shapes: Vec<u8>| output(&["-", "--entities", "300"], shapes);
    let expected = generate(EXAMPLE.into());
    for format in [RdfFormat::NTriples, RdfFormat::RdfXml] {
        let mut writer = RdfSerializer::from_format(format).for_writer(Vec::new());
        turtle(EXAMPLE).iter().rev().for_each(|triple| writer.serialize_triple(triple).unwrap());
        assert!(expected == generate(writer.finish().unwrap()), "in {format}");
    }
}

#[test]
fn a_list_of_values_reads_the_same_however_it_is_saved() {
    let generate = |list: Vec<u8>| output(&["--entities", "50", "--values", "genre=-"], list);
    let expected = generate("Märchen\nNoir\n".into());
    assert!(String::from_utf8_lossy(&expected).contains("\"Märchen\""));
    let utf16 = "\u{feff}Märchen\r\nNoir".encode_utf16().flat_map(u16::to_le_bytes).collect();
    for variant in [
        "\u{feff}Märchen\r\n\r\n Noir \r\n".into(),
        utf16,
        zstd::encode_all("Märchen\nNoir".as_bytes(), 1).unwrap(),
    ] {
        assert!(expected == generate(variant));
    }
}

#[test]
fn violations_are_listed_beside_the_graph() {
    let folder = tempfile::tempdir().unwrap();
    let run = |flags: &[&str]| {
        kgsynth()
            .current_dir(&folder)
            .args(["shacl", "--entities", "200", "--violations", "0.1"])
            .args(flags)
            .assert()
    };
    run(&["-o", "kg.nt"]).success();
    let list = fs::read_to_string(folder.path().join("kg.violations.csv")).unwrap();
    let results =
        Validator::results(&turtle(EXAMPLE), &parse(&fs::read(folder.path().join("kg.nt")).unwrap()));
    assert_eq!((results.len(), list.lines().count()), (20, 21));
    assert!(
        results.iter().all(|(focus, _)| list.contains(&format!("\n{focus},https://example.org/shapes#")))
    );
    run(&["--parts", "2", "-o", "parts/kg.nt"]).success();
    assert_eq!(fs::read_to_string(folder.path().join("parts/kg.violations.csv")).unwrap(), list);
    for flags in [
        &[][..],
        &["-o", "new.nt", "--violations-file", "new.nt"],
        &["-o", "new.nt", "--violations-file", "no/list"],
    ] {
        run(flags).code(2);
    }
    assert!(!folder.path().join("new.nt").exists());
}

#[test]
fn a_list_of_values_is_not_overwritten() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("list.nt"), "Noir").unwrap();
    kgsynth()
        .current_dir(&folder)
        .args(["shacl", "--values", "genre=list.nt", "-o", "list.nt"])
        .assert()
        .code(2);
    assert_eq!(fs::read_to_string(folder.path().join("list.nt")).unwrap(), "Noir");
}
