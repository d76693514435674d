use std::fmt;
use std::io::Write;
use std::path::Path;
use std::sync::Arc;

use oxrdf::{BlankNode, Literal, NamedNode, NamedOrBlankNode, Term, Triple};
use serde_json::{Map, Value, json};
use shards::{Annotation, Batch, Node, Plan, Tally, Vocabulary};

use crate::common::error::{Error, Result};
use crate::read::Digest;
use crate::write::output::{refuse_overwrite, replace_file};
use crate::write::report::Recipe;
use crate::{Note, Options, Output, Report};

/// What a generator says about its plan.
pub(crate) struct Account {
    pub(crate) generator: &'static str,
    pub(crate) inputs: Vec<Digest>,
    /// The generator's own options. Every one that changes the graph must be here, for `--resume`.
    pub(crate) parameters: Map<String, Value>,
    pub(crate) entities: u64,
    pub(crate) achieved: Map<String, Value>,
    pub(crate) notes: Vec<Note>,
}

/// A planned graph. It holds no triples: they are made as they are written, the same ones each time.
pub struct Graph {
    plan: Arc<dyn Plan>,
    options: Options,
    account: Account,
}

impl Graph {
    pub(crate) fn new(plan: Arc<dyn Plan>, options: &Options, mut account: Account) -> Result<Self> {
        account.notes.extend(options.base_note());
        account.notes.sort();
        account.notes.dedup();
        let faults: Vec<String> =
            account.notes.iter().filter(|note| note.fails_strict()).map(Note::to_string).collect();
        if options.strict && !faults.is_empty() {
            return Err(Error::unsatisfiable(format!("in strict mode:\n  {}", faults.join("\n  "))));
        }
        Ok(Self { plan, options: options.clone(), account })
    }

    /// Everything that is left out, not enforced or not reached, the gravest first.
    pub fn notes(&self) -> &[Note] {
        &self.account.notes
    }

    /// Writes the graph to any writer.
    pub fn write(&self, mut out: impl Write, output: &Output) -> Result<Report> {
        Ok(self.report(output, &self.run(&mut out, output, &mut |_| ())?))
    }

    /// Writes the graph to a file, which appears only when it is complete.
    pub fn write_file(&self, path: impl AsRef<Path>, output: &Output) -> Result<Report> {
        self.protect_inputs(path.as_ref())?;
        replace_file(path, |out| self.write(out, output))
    }

    /// The triples in the order in which they are written, made on the calling thread as they are needed.
    pub fn triples(&self) -> impl Iterator<Item = Triple> + Send + '_ {
        let vocabulary = self.plan.vocabulary();
        let mut batch = Batch::default();
        (0..self.plan.shards()).flat_map(move |shard| {
            batch.clear();
            self.plan.run(shard, &mut batch);
            let triples = batch.triples().filter_map(|(subject, predicate, object)| {
                let subject = NamedOrBlankNode::try_from(term(subject, &batch, vocabulary)).ok()?;
                let predicate = NamedNode::new_unchecked(vocabulary.predicate_iri(predicate));
                Some(Triple::new(subject, predicate, term(object, &batch, vocabulary)))
            });
            triples.collect::<Vec<_>>()
        })
    }

    /// Fails if writing `path` would destroy a file that the graph is made from.
    pub(crate) fn protect_inputs(&self, path: &Path) -> Result<()> {
        refuse_overwrite(path, self.account.inputs.iter().map(|input| &input.name))
    }

    /// The triples that writing will give: exact for `owl`, and for the others to within a few triples a shard.
    pub(crate) fn expected_triples(&self, output: &Output) -> Result<u64> {
        Ok(output.settings()?.part.triples(&*self.plan))
    }

    pub(crate) fn entities(&self) -> u64 {
        self.account.entities
    }

    pub(crate) fn empty_tally(&self) -> Tally {
        Tally::new(self.plan.vocabulary())
    }

    /// Writes the graph, and tells `progress` how many triples each step added.
    pub(crate) fn run(
        &self,
        out: &mut dyn Write,
        output: &Output,
        progress: &mut dyn FnMut(u64),
    ) -> Result<Tally> {
        shards::write(&*self.plan, &output.settings()?, out, progress).map_err(|error| match error {
            shards::Error::Io(error) => error.into(),
            shards::Error::Inexpressible(cause) => Error::option(cause),
            other => Error::internal(other),
        })
    }

    pub(crate) fn recipe(&self, output: &Output) -> Recipe {
        let Options { triples, entities, seed, base, .. } = &self.options;
        let shared = [
            ("triples", json!(triples)),
            ("entities", json!(entities)),
            ("seed", json!(seed)),
            ("base", json!(base)),
        ];
        let mut parameters: Map<_, _> =
            shared.into_iter().map(|(key, value)| (key.to_owned(), value)).collect();
        parameters.extend(self.account.parameters.clone());
        parameters.extend(output.parameters());
        // Without its folder, an input has the same name on every machine of a cluster.
        let inputs = self.account.inputs.iter().map(|input| {
            let name = Path::new(&input.name).file_name().map(|name| name.to_string_lossy().into_owned());
            Digest { name: name.unwrap_or_default(), sha256: input.sha256.clone() }
        });
        Recipe {
            kgsynth: env!("CARGO_PKG_VERSION").to_owned(),
            generator: self.account.generator.to_owned(),
            inputs: inputs.collect(),
            parameters,
        }
    }

    pub(crate) fn report(&self, output: &Output, tally: &Tally) -> Report {
        Report::new(self.recipe(output), output.part_number(), &self.account, tally, self.plan.vocabulary())
    }
}

impl fmt::Debug for Graph {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Account { generator, entities, .. } = &self.account;
        f.debug_struct("Graph")
            .field("generator", generator)
            .field("entities", entities)
            .finish_non_exhaustive()
    }
}

fn term(node: Node, batch: &Batch, vocabulary: &Vocabulary) -> Term {
    let string = |text| String::from_utf8_lossy(batch.bytes(text)).into_owned();
    match node {
        Node::Entity(entity) => NamedNode::new_unchecked(vocabulary.entity_iri(entity)).into(),
        Node::Blank(number) => BlankNode::new_unchecked(format!("b{number}")).into(),
        Node::Term(term) => NamedNode::new_unchecked(vocabulary.term_iri(term)).into(),
        Node::Iri(text) => NamedNode::new_unchecked(string(text)).into(),
        Node::Literal(text, tag) => Term::Literal(match vocabulary.annotation(tag) {
            Annotation::None => Literal::new_simple_literal(string(text)),
            Annotation::Datatype(iri) => {
                Literal::new_typed_literal(string(text), NamedNode::new_unchecked(iri))
            }
            Annotation::Language(language) => {
                Literal::new_language_tagged_literal_unchecked(string(text), language)
            }
        }),
    }
}
