//! Random recipes on random schemas. A refused line is taken out, so that most cases keep some rules.

use std::collections::HashSet;

use oxrdf::Triple;
use shards::Rng;

use super::oracle::Closure;
use super::schema::Schema;
use crate::{ErrorKind, Graph, Implied, Input, Ontology, Options, Output, OwlOptions, Recipe};

fn random_recipe(schema: &Schema, rng: &mut Rng) -> Vec<String> {
    let pick = |options: &[&str], rng: &mut Rng| options[rng.index(options.len())].to_owned();
    let mut lines = vec!["version = 1".to_owned(), pick(&["others = 'omit'", "", ""], rng)];
    for class in 0..schema.classes {
        let [other, group] = [(); 2].map(|()| rng.index(schema.classes));
        lines.push(format!("[class.C{class}]"));
        let nested = format!("per = 'C{}'\ncount = '0..4'", rng.index(class.max(1)));
        lines.push(pick(&["", "", "count = 7", "share = 0.1", if class > 0 { &nested } else { "" }], rng));
        lines.push(pick(
            &["", "", "iri = '{class}/{n}'", &format!("iri = 'g{{C{group}}}-{class}-{{n}}'")],
            rng,
        ));
        for property in 0..schema.properties {
            let target = if rng.below(2) == 0 { other } else { rng.index(schema.classes) };
            let within = format!(", within = 'C{group}'");
            let count =
                pick(&["", "", ", count = '1..3'", ", share = 0.5", ", count = '0..9 power(2)'"], rng);
            let manner = [
                "",
                ", skew = 0.8",
                ", tree = true",
                ", incoming = 1",
                ", incoming = '0..1'",
                ", incoming = 'even'",
                &format!(", follow = 'p{}/p{property}', chance = 0.5", rng.index(schema.properties)),
            ];
            let (manner, within) =
                (pick(&manner, rng), pick(&["", &within, &format!("{within}, leave = 0.2")], rng));
            let link = format!("p{property} = {{ to = 'C{target}'{count}{manner}{within} }}");
            let iris = format!("p{property} = {{ values = ['urn:x:a', 'urn:x:b{class}']{count} }}");
            lines.push(pick(
                &["", "", "", &link, &link, &link, &link, &iris, &format!("p{property} = false")],
                rng,
            ));
        }
    }
    lines
}

/// The schema, the graph, and the lines that were accepted.
fn case(seed: u64) -> Option<(Schema, Graph, String)> {
    let rng = &mut Rng::new(seed, 1);
    let schema = Schema::random(rng);
    let ontology = Ontology::load(&[Input::bytes("random.ttl", schema.turtle())]).ok()?;
    let mut lines = random_recipe(&schema, rng);
    let options = Options::new().seed(seed).triples([60, 400][rng.index(2)]);
    let implied =
        [Implied::none(), Implied::none().inverses(), Implied::none().types().inverses().superproperties()];
    let mut owl = OwlOptions::new().implied(implied[seed as usize % 3]).literal_share(0.0);
    owl.shard_triples = 1 + rng.below(40);
    loop {
        let text = lines.join("\n");
        let recipe = Recipe::load(&Input::bytes("random.toml", &*text));
        let error = match recipe.and_then(|recipe| ontology.plan(&options, &owl.clone().recipe(recipe))) {
            Ok(graph) => return Some((schema, graph, text)),
            Err(error) => error,
        };
        assert_eq!(error.kind(), ErrorKind::Input, "seed {seed}: {error}");
        let mut line = error.position().unwrap_or_else(|| panic!("seed {seed}: {error}")).0 as usize;
        let faulty = lines.iter_mut().find(|entry| {
            line = line.saturating_sub(entry.split('\n').count());
            line == 0
        });
        faulty.filter(|entry| !entry.starts_with('['))?.clear();
    }
}

#[test]
fn graphs_with_recipes_are_consistent_sets_whose_parts_join_up() {
    let (cases, mut rules) = (super::cases(120), 0);
    for seed in 0..cases {
        let Some((schema, graph, recipe)) = case(seed) else { continue };
        let triples: Vec<Triple> = graph.triples().collect();
        let context = format!("seed {seed}:\n{}\n{recipe}", schema.turtle());
        assert_eq!(HashSet::<&Triple>::from_iter(&triples).len(), triples.len(), "{context}");
        // Two rules can imply the same triple, which is then written once.
        let expected = graph.expected_triples(&Output::new()).unwrap() as usize;
        assert!(expected == triples.len() || seed % 3 > 0 && expected > triples.len(), "{context}");
        let closure = Closure::of(&schema, &triples);
        assert!(closure.clash().is_none(), "{:?} at {context}", closure.clash());
        let bytes = |output: Output| {
            let mut bytes = Vec::new();
            graph.write(&mut bytes, &output).unwrap();
            bytes
        };
        let joined = Vec::from_iter((1..=3).flat_map(|part| bytes(Output::new().threads(2).part(part, 3))));
        assert!(joined == bytes(Output::new().threads(1)), "{context}");
        rules += recipe.matches(" = { ").count() as u64;
    }
    assert!(rules > 2 * cases, "only {rules} rules were accepted");
}
