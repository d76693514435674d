//! IRIs and literals that follow a pattern compress about as well as numbered entities.

use std::io::{self, Write};
use std::num::NonZeroUsize;

use kgsynth_shards::{
    Batch, Compression, Node, Part, Plan, Predicate, Rng, Settings, Syntax, Tag, Vocabulary, write,
};

/// Departments of 500 students, each with an address and three courses.
struct Students {
    vocabulary: Vocabulary,
    email: Predicate,
    takes: Predicate,
    has_patterns: bool,
}

impl Plan for Students {
    fn vocabulary(&self) -> &Vocabulary {
        &self.vocabulary
    }

    fn shards(&self) -> u64 {
        2
    }

    fn triples_before(&self, shard: u64) -> u64 {
        shard * 16_000
    }

    fn run(&self, shard: u64, batch: &mut Batch) {
        let mut rng = Rng::new(0, shard);
        for (department, student) in (0..4000).map(|n| (n / 500, n % 500)) {
            let host = format!("Department{department}.University{shard}.example");
            let node = |class: &str, number: u64, batch: &mut Batch| match self.has_patterns {
                true => {
                    Node::Iri(batch.text(|out| write!(out, "http://www.{host}/{class}{number}").unwrap()))
                }
                false => Node::Entity((shard * 8 + department) * 500 + number),
            };
            let subject = node("UndergraduateStudent", student, batch);
            let email = batch.text(|out| match self.has_patterns {
                true => write!(out, "UndergraduateStudent{student}@{host}").unwrap(),
                false => write!(out, "{student}").unwrap(),
            });
            batch.push(subject, self.email, Node::Literal(email, Tag::STRING));
            for _ in 0..3 {
                let course = node("Course", rng.below(60), batch);
                batch.add(self.takes, course);
            }
        }
    }
}

#[test]
fn patterns_cost_little_more_than_numbers() {
    for compression in [Compression::Zstd, Compression::Gzip] {
        let cases = [(false, None), (true, None), (true, Some(1))];
        let [numbered, patterned, searched] = cases.map(|(has_patterns, level)| {
            let mut vocabulary = Vocabulary::new("https://example.org/");
            let [email, takes] =
                ["email", "takes"].map(|name| vocabulary.predicate(&format!("https://example.org/v#{name}")));
            let settings = Settings {
                syntax: Syntax::NTriples,
                compression,
                level,
                checksum: false,
                graph: None,
                threads: NonZeroUsize::MIN,
                part: Part::WHOLE,
            };
            let plan = Students { vocabulary, email, takes, has_patterns };
            write(&plan, &settings, &mut io::sink(), &mut |_| Ok(())).unwrap().bytes()
        });
        assert!(patterned < numbered * 4 / 3, "{compression:?}: {patterned} bytes against {numbered}");
        assert!(patterned < searched, "{compression:?}: {patterned} bytes against the library's {searched}");
    }
}
