//! The engine's promises, on random plans. Output is read back by the plain decoders and by oxrdfio.

use std::collections::HashMap;
use std::io::{self, Read, Write};
use std::num::NonZeroUsize;
use std::sync::atomic::{AtomicU64, Ordering};

use kgsynth_shards::{
    Annotation, Batch, Compression, Error, Node, Part, Plan, Predicate, Rng, Settings, Syntax, Tag, Term,
    Vocabulary, write,
};
use oxrdf::{Literal, NamedNode};
use oxrdfio::{RdfFormat, RdfParser};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

const TEXTS: [&str; 7] =
    ["", "a", "say \"hi\"\\", "one\r\ntwo\t", "<b> & ]]> 'é' 漢 😀", " padded ", "x\u{7f}"];

struct Random {
    vocabulary: Vocabulary,
    predicates: Vec<Predicate>,
    terms: Vec<Term>,
    tags: Vec<Tag>,
    seed: u64,
    shards: u64,
    size: u64,
    /// The length of one more literal in each shard.
    long: usize,
    panic_at: Option<u64>,
    runs: AtomicU64,
}

impl Random {
    fn new(seed: u64, shards: u64, size: u64) -> Self {
        let mut vocabulary = Vocabulary::new("https://example.org/a&b/");
        vocabulary.suggest_prefix("ns0", "urn:x:");
        vocabulary.suggest_prefix("not a name", "http://example.org/v#");
        let predicates = ["http://example.org/v#p", "urn:x:é", "http://example.org/?a=1&b.c", "a:b"];
        let mut predicates: Vec<_> = predicates.iter().map(|iri| vocabulary.predicate(iri)).collect();
        predicates.push(Predicate::TYPE);
        // The last is longer than one copy in deflate.
        let long = format!("http://example.org/{}", "x".repeat(220 + seed as usize % 400));
        let terms = ["http://example.org/v#C", "a:", "http://example.org/1.(x)'", &long];
        let terms = terms.map(|iri| vocabulary.term(iri));
        let tags =
            vec![Tag::STRING, vocabulary.language("en-GB"), vocabulary.datatype("http://example.org/t&t")];
        let runs = AtomicU64::new(0);
        Self {
            vocabulary,
            predicates,
            terms: terms.into(),
            tags,
            seed,
            shards,
            size,
            long: 0,
            panic_at: None,
            runs,
        }
    }

    fn node(&self, shard: u64, near: u64, kinds: u64, rng: &mut Rng, batch: &mut Batch) -> Node {
        match rng.below(kinds) {
            0 => Node::Term(self.terms[rng.index(self.terms.len())]),
            1 => Node::Blank(shard * self.size + near / 5),
            2 => Node::Iri(batch.text(|out| write!(out, "mailto:a&{near}@example.org").unwrap())),
            3 => {
                let [a, b, c] = [3, 200, 20].map(|most| rng.below(most));
                let class = ["Course", "GraduateStudent", "x", ""][rng.index(4)];
                Node::Iri(batch.text(|out| write!(out, "http://www.D{a}.U{b}.example/{class}{c}").unwrap()))
            }
            10 => {
                let (a, b, text) = (rng.below(120), rng.below(12), TEXTS[rng.index(TEXTS.len())]);
                let text = batch.text(|out| write!(out, "Student {a}@Department{b}{text}").unwrap());
                Node::Literal(text, Tag::STRING)
            }
            4..8 => Node::Entity(rng.bits() >> (1 + rng.below(63))),
            _ => {
                let text = TEXTS[rng.index(TEXTS.len())].repeat(1 + rng.index(3));
                Node::Literal(
                    batch.text(|out| out.extend(text.bytes())),
                    self.tags[rng.index(self.tags.len())],
                )
            }
        }
    }

    /// The triples as oxrdf displays them.
    fn expected(&self) -> Vec<String> {
        let mut lines = Vec::new();
        for shard in 0..self.shards {
            let mut batch = Batch::default();
            self.run(shard, &mut batch);
            let text = |text| String::from_utf8(batch.bytes(text).to_vec()).unwrap();
            let show = |node| match node {
                Node::Entity(entity) => format!("<{}>", self.vocabulary.entity_iri(entity)),
                Node::Blank(number) => format!("_:b{number}"),
                Node::Term(term) => format!("<{}>", self.vocabulary.term_iri(term)),
                Node::Iri(iri) => format!("<{}>", text(iri)),
                Node::Literal(value, tag) => match self.vocabulary.annotation(tag) {
                    Annotation::None => Literal::new_simple_literal(text(value)),
                    Annotation::Datatype(iri) => {
                        Literal::new_typed_literal(text(value), NamedNode::new(iri).unwrap())
                    }
                    Annotation::Language(tag) => {
                        Literal::new_language_tagged_literal(text(value), tag).unwrap()
                    }
                }
                .to_string(),
            };
            let line = |(s, p, o)| format!("{} <{}> {}", show(s), self.vocabulary.predicate_iri(p), show(o));
            lines.extend(batch.triples().map(line));
        }
        lines
    }
}

impl Plan for Random {
    fn vocabulary(&self) -> &Vocabulary {
        &self.vocabulary
    }

    fn shards(&self) -> u64 {
        self.shards
    }

    fn triples_before(&self, shard: u64) -> u64 {
        shard * self.size
    }

    fn run(&self, shard: u64, batch: &mut Batch) {
        self.runs.fetch_add(1, Ordering::Relaxed);
        assert_ne!(Some(shard), self.panic_at, "planted");
        let mut rng = Rng::new(self.seed, shard);
        let mut predicate = Predicate::TYPE;
        for index in 0..rng.below(2 * self.size) {
            if index == 0 || rng.below(4) == 0 {
                let subject = self.node(shard, index, 8, &mut rng, batch);
                batch.about(subject);
            }
            if rng.below(2) == 0 {
                predicate = self.predicates[rng.index(self.predicates.len())];
            }
            let object = self.node(shard, index, 11, &mut rng, batch);
            batch.add(predicate, object);
        }
        if self.long > 0 {
            let text = batch.text(|out| out.extend((0..self.long).map(|_| b'a' + rng.below(26) as u8)));
            batch.push(Node::Entity(0), predicate, Node::Literal(text, Tag::STRING));
        }
    }
}

fn settings(syntax: Syntax, compression: Compression, threads: usize) -> Settings {
    let (graph, threads) = (Some("urn:graph".to_owned()), NonZeroUsize::new(threads).unwrap());
    Settings { syntax, compression, level: None, checksum: false, graph, threads, part: Part::WHOLE }
}

fn bytes(plan: &Random, settings: &Settings) -> Vec<u8> {
    let mut out = Vec::new();
    let tally = write(plan, settings, &mut out, &mut |_| Ok(())).unwrap();
    assert_eq!(tally.bytes(), out.len() as u64);
    out
}

fn text(plan: &Random, settings: &Settings) -> Vec<u8> {
    let bytes = bytes(plan, settings);
    let mut text = Vec::new();
    match settings.compression {
        Compression::None => return bytes,
        Compression::Zstd => text = zstd::decode_all(&bytes[..]).unwrap(),
        // This decoder stops after one member.
        Compression::Gzip => _ = flate2::read::GzDecoder::new(&bytes[..]).read_to_end(&mut text).unwrap(),
    }
    text
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 24, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default()
    })]

    #[test]
    fn every_syntax_parses_to_the_plans_triples(seed: u64, shards in 0..5u64, size in 1..100u64) {
        let plan = Random::new(seed, shards, size);
        for (syntax, format, graph) in [
            (Syntax::NTriples, RdfFormat::NTriples, ""),
            (Syntax::NQuads, RdfFormat::NQuads, " <urn:graph>"),
            (Syntax::Turtle, RdfFormat::Turtle, ""),
            (Syntax::RdfXml, RdfFormat::RdfXml, ""),
        ] {
            let text = text(&plan, &settings(syntax, Compression::Gzip, 2));
            let quads = RdfParser::from_format(format).for_slice(&text).map(|quad| quad.unwrap().to_string());
            let expected: Vec<_> = plan.expected().into_iter().map(|triple| triple + graph).collect();
            prop_assert_eq!(quads.collect::<Vec<_>>(), expected);
        }
    }

    #[test]
    fn compressed_output_is_the_plain_text_for_any_thread_count(
        seed: u64,
        shards in 0..5u64,
        size in prop_oneof![1..5u64, 1000..4000u64],
        long in prop_oneof![Just(0), 3000..6000usize, 100_000..140_000usize],
    ) {
        let plan = Random { long, ..Random::new(seed, shards, size) };
        let plain = bytes(&plan, &settings(Syntax::NQuads, Compression::None, 1));
        for (compression, level) in [(Compression::Zstd, None), (Compression::Zstd, Some(2)), (Compression::Gzip, None), (Compression::Gzip, Some(1))] {
            let with = |threads| Settings { level, checksum: seed.is_multiple_of(2), ..settings(Syntax::NQuads, compression, threads) };
            prop_assert!(text(&plan, &with(2)) == plain);
            prop_assert!(bytes(&plan, &with(1)) == bytes(&plan, &with(16)));
        }
    }

    #[test]
    fn parts_join_to_the_whole_and_share_no_blank_node(seed: u64, shards in 0..6u64, size in 1..60u64, of in 1..20u64) {
        let plan = Random::new(seed, shards, size);
        let whole = settings(Syntax::NTriples, Compression::Zstd, 2);
        let (mut joined, mut homes) = (Vec::new(), HashMap::new());
        for number in 1..=of {
            let part = text(&plan, &Settings { part: Part::new(number, of).unwrap(), ..whole.clone() });
            for blank in part.split(u8::is_ascii_whitespace).filter(|word| word.starts_with(b"_:")) {
                prop_assert_eq!(*homes.entry(blank.to_vec()).or_insert(number), number);
            }
            joined.extend(part);
        }
        prop_assert!(joined == text(&plan, &whole));
    }
}

#[test]
fn a_part_runs_only_its_own_shards() {
    let plan = Random::new(1, 1 << 40, 10);
    let part = Part::new(1 << 37, 1 << 38).unwrap();
    bytes(&plan, &Settings { part, ..settings(Syntax::NTriples, Compression::None, 2) });
    assert_eq!(plan.runs.into_inner(), 4);
}

#[test]
fn a_workers_panic_ends_the_run_with_its_message() {
    for threads in [1, 2, 16] {
        let plan = Random { panic_at: Some(7), ..Random::new(1, u64::MAX / 10, 10) };
        let result =
            write(&plan, &settings(Syntax::Turtle, Compression::None, threads), &mut io::sink(), &mut |_| {
                Ok(())
            });
        assert!(matches!(result, Err(Error::Worker(message)) if message.contains("planted")));
    }
}

#[test]
fn a_stalled_then_failing_reader_bounds_the_work_done() {
    struct Stalling;
    impl Write for Stalling {
        fn write(&mut self, _: &[u8]) -> io::Result<usize> {
            std::thread::sleep(std::time::Duration::from_millis(100));
            Err(io::ErrorKind::StorageFull.into())
        }

        fn flush(&mut self) -> io::Result<()> {
            Ok(())
        }
    }
    let plan = Random::new(1, 1 << 40, 5000);
    let result =
        write(&plan, &settings(Syntax::NTriples, Compression::None, 4), &mut Stalling, &mut |_| Ok(()));
    assert!(matches!(result, Err(Error::Io(error)) if error.kind() == io::ErrorKind::StorageFull));
    assert!(plan.runs.into_inner() <= 20);
}

#[test]
fn rdf_xml_refuses_a_predicate_that_is_no_element_name() {
    let mut plan = Random::new(1, 4, 50);
    plan.predicates = vec![plan.vocabulary.predicate("http://example.org/123")];
    let result =
        write(&plan, &settings(Syntax::RdfXml, Compression::None, 2), &mut io::sink(), &mut |_| Ok(()));
    assert!(
        matches!(result, Err(Error::Inexpressible(message)) if message.contains("<http://example.org/123>"))
    );
}
