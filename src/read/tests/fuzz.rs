//! Seeded mutations of sound files. `KGSYNTH_FUZZ_RUNS` makes each test longer.

use std::collections::BTreeSet;

use oxrdf::Triple;
use shards::Rng;

use super::*;

/// Separated by spaces.
const PIECES: &str = "< > \" ' & ; \\ \\u \\uD800 \\U0001F600 é \n \r \t \0 \u{feff} [ ] { } ( ) : , . / // .. % # @ ^^ _: \
    <!-- --> <? ?> <![CDATA[ ]]> <!ENTITY <!DOCTYPE &a; &#0; &#38; xml:base=\"é\" rdf:ID=\"\" rdf:li \
    rdf:parseType=\"Literal\" rdf:parseType=\"Collection\" @base \"\"\" null 1e999 [[]] \"@list\": \"@graph\": \
    \"@context\": \"@reverse\": \"@base\": \"@nest\": \"@set\": \"@json\" \"@container\":\"@id\", \"@id\":\"é\",";

fn runs() -> u64 {
    std::env::var("KGSYNTH_FUZZ_RUNS").map_or(6_000, |runs| runs.parse().unwrap())
}

fn mutate(mut data: Vec<u8>, rng: &mut Rng) -> Vec<u8> {
    let pieces: Vec<&str> = PIECES.split(' ').chain([" "]).collect();
    for _ in 0..=rng.index(3) {
        let [mut start, other] = [(); 2].map(|()| rng.index(data.len()));
        if rng.index(2) == 0 {
            // Between two tokens, a change is likelier to get past the lexer.
            start += data[start..].iter().position(|byte| b" {".contains(byte)).map_or(0, |skip| skip + 1);
        }
        let end = data.len().min(start + rng.index(2) * rng.index(20));
        let piece = match rng.index(4) {
            0 => data[other..data.len().min(other + rng.index(40))].to_vec(),
            1 => vec![rng.bits() as u8; rng.index(2)],
            _ => pieces[rng.index(pieces.len())].into(),
        };
        data.splice(start..end, piece);
    }
    data
}

#[test]
fn mutated_files_are_read_as_valid_triples_or_refused() {
    let mut samples: Vec<Vec<u8>> = syntaxes().into_iter().map(String::into_bytes).collect();
    samples.extend([gzip(XML.as_bytes()), zstandard(LINES.as_bytes())]);
    samples.push(TURTLE.encode_utf16().flat_map(u16::to_le_bytes).collect());
    let mut accepted = 0;
    for seed in 0..runs() {
        let rng = &mut Rng::new(seed, 1);
        let data = mutate(samples[rng.index(samples.len())].clone(), rng);
        let shown = String::from_utf8_lossy(&data).into_owned();
        match std::panic::catch_unwind(|| load(data)).unwrap_or_else(|_| panic!("seed {seed}: {shown}")) {
            Err(error) => assert_eq!(error.kind(), ErrorKind::Input, "{error} for {shown}"),
            Ok(document) => {
                let written: String =
                    statements(&document).iter().map(|line| format!("{line} .\n")).collect();
                assert!(oxttl::NTriplesParser::new().for_slice(&written).all(|t| t.is_ok()), "{written}");
                accepted += 1;
            }
        }
    }
    assert!(accepted > runs() / 20);
}

#[test]
fn lines_that_a_strict_parser_accepts_read_as_it_reads_them() {
    let samples = [LINES.to_owned(), LINES.replace(" .\n", " _:g .\n")];
    let mut compared = 0;
    for seed in 0..runs() {
        let rng = &mut Rng::new(seed, 2);
        let data = mutate(samples[rng.index(2)].clone().into(), rng);
        let strict =
            oxttl::NQuadsParser::new().for_slice(&data).map(|quad| quad.map(|q| Triple::from(q).to_string()));
        let (Ok(expected), Ok(text)) = (strict.collect::<Result<BTreeSet<_>, _>>(), str::from_utf8(&data))
        else {
            continue;
        };
        let dataset = dataset(&[Input::bytes("g.nq", text)], 1);
        let dataset = dataset.unwrap_or_else(|error| panic!("{error} for {text}"));
        let found =
            dataset.triples().iter().map(|triple| triple.map(|id| dataset.term(id).to_string()).join(" "));
        assert_eq!(found.collect::<BTreeSet<_>>(), expected, "{text}");
        compared += 1;
    }
    assert!(compared > runs() / 20);
}
