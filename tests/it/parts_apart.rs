//! Parts that are made one at a time, and the lists of violations that go with parts.

use std::collections::HashSet;
use std::fs;

use tempfile::tempdir;

use crate::harness::{checksums, parse, refuses, run, said};

const MAKE: &str = "owl --triples 2k --parts 4";

#[test]
fn resume_gives_single_parts_their_manifest_and_makes_those_that_lack() {
    let (folder, at_once) = (tempdir().unwrap(), tempdir().unwrap());
    run(&at_once, &format!("{MAKE} -o out/kg.nt.gz")).success();
    run(&folder, &format!("{MAKE} --part 2 -o out/kg-0002.nt.gz")).success();
    run(&folder, &format!("{MAKE} --part 1 --compress gzip -o out/")).success();
    run(&folder, &format!("{MAKE} --part 3 --compress gzip -o out")).success();
    assert!(said(&folder, "stats out").contains("part 4 is missing"));
    fs::write(folder.path().join("out/kg-0003.nt.gz"), "cut").unwrap();
    refuses(&folder, "stats out", "truncated or changed");

    refuses(&folder, &format!("{MAKE} -o out/kg.nt --resume"), "compress was \"gzip\"");
    assert!(said(&folder, &format!("{MAKE} -o out/kg.nt.gz --resume")).contains("2 parts, 2 kept"));
    assert_eq!(checksums(&folder), checksums(&at_once));
    run(&folder, &format!("{MAKE} --part 2 -o out/kg-0002.nt.gz")).success();
    assert_eq!(checksums(&folder), checksums(&at_once));
}

#[test]
fn parts_of_two_graphs_never_pass_for_one() {
    let folder = tempdir().unwrap();
    run(&folder, &format!("{MAKE} --part 1 -o out/")).success();
    run(&folder, &format!("{MAKE} --part 2 -o out/ --seed 1")).success();
    refuses(&folder, "stats out", "is of another graph");
    refuses(&folder, &format!("{MAKE} -o out --resume"), "seed was 1 and is now 0");

    run(&folder, &format!("{MAKE} -o out")).success();
    let whole = checksums(&folder);
    assert_eq!(whole.len(), 5, "{whole:?}");
    refuses(&folder, &format!("{MAKE} --part 2 -o out/kg-0002.nt --seed 1"), "seed was 0 and is now 1");
    assert_eq!(checksums(&folder), whole);
}

#[test]
fn a_part_under_another_name_is_a_file_like_any_other() {
    let folder = tempdir().unwrap();
    run(&folder, &format!("{MAKE} --part 2 -o sample-0003.nt")).success();
    assert_eq!(Vec::from_iter(checksums(&folder).keys()), ["sample-0003.nt"]);
}

#[test]
fn each_part_lists_the_violations_of_its_own_nodes() {
    // The first size has borders inside and between shards, and the second more parts than entities.
    for (size, parts) in [("--triples 50k", 7), ("--entities 12", 30)] {
        let folder = tempdir().unwrap();
        let read = |name: &str| fs::read_to_string(folder.path().join(name)).unwrap();
        let make = format!("shacl {size} --violations 0.5 --parts {parts}");
        run(&folder, &format!("{make} -o all/kg.nt")).success();
        let mut joined = String::from("focus,shape,constraint,path\n");
        for number in 1..=parts {
            run(&folder, &format!("{make} --part {number} -o one/")).success();
            let triples = parse(read(&format!("one/kg-{number:04}.nt")).as_bytes());
            let subjects: HashSet<_> = triples.iter().map(|triple| triple.subject.to_string()).collect();
            for row in read(&format!("one/kg-{number:04}.violations.csv")).lines().skip(1) {
                assert!(
                    subjects.contains(&format!("<{}>", row.split(',').next().unwrap())),
                    "{number}: {row}"
                );
                joined += &format!("{row}\n");
            }
        }
        assert!(joined.lines().count() > 5 && joined == read("all/kg.violations.csv"), "{size}");
    }
}

#[test]
fn no_graph_takes_the_list_of_violations_of_another() {
    let folder = tempdir().unwrap();
    let read = |name: &str| fs::read_to_string(folder.path().join(name)).unwrap();
    let make = |flags: &str| said(&folder, &format!("shacl --violations 0.1 {flags}"));
    make("--entities 100 --parts 2 -o train.nt");
    make("--entities 50 --parts 1 -o test.nt");
    assert_eq!(
        ["train", "test"].map(|stem| read(&format!("{stem}.violations.csv")).lines().count()),
        [11, 6]
    );

    make("--entities 30 -o kg.nt");
    assert!(!make("--entities 100 -o kg.nt").contains("warning"));
    assert!(!make("--entities 100 -o kg.ttl").contains("warning"));
    let earlier = read("kg.violations.csv");
    assert!(make("--entities 50 -o kg.ttl").contains("may be that of kg.nt"));
    assert_eq!((read("kg.violations.csv.1.bak"), read("kg.violations.csv").lines().count()), (earlier, 6));
    assert!(said(&folder, "shacl --parts 2 -o train.nt").contains("violations of an earlier graph"));
}
