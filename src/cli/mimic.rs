use std::io;
use std::path::{Path, PathBuf};
use std::slice;

use clap::builder::{PossibleValuesParser, TypedValueParser};

use super::generate::Shared;
use super::{Verdict, terminal};
use crate::common::error::{Error, Result};
use crate::read::{self, Input};
use crate::write::output::{refuse_overwrite, replace_file, thread_count};
use crate::write::parts::graph_inputs;
use crate::{Method, MimicOptions, Model};

const EXAMPLES: &str = "\
Examples:
  kgsynth mimic 2023.nt.gz 2024.nt.gz --entities 1M -o kg.nt.zst
  kgsynth mimic 2023.nt.gz 2024.nt.gz --save-model model.json
  kgsynth mimic --model model.json --triples 100M -o kg.nt.zst";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Args {
    /// Releases of one graph, oldest first; each is a file, a folder of parts, a manifest, or `-` for stdin
    #[arg(value_name = "GRAPH", required_unless_present = "model", conflicts_with = "model")]
    releases: Vec<PathBuf>,
    /// `stars` is the most faithful; the next four are SimplexKG, and the last two its baselines
    #[arg(long, default_value = Method::default().name(), value_parser = methods())]
    method: Method,
    /// Generate from a saved model, in place of releases
    #[arg(long, value_name = "FILE")]
    model: Option<PathBuf>,
    /// Write the learnt model as JSON; with no size and no -o, write no graph
    #[arg(long, value_name = "FILE", conflicts_with = "model")]
    save_model: Option<PathBuf>,
    #[command(flatten)]
    shared: Shared,
}

fn methods() -> impl TypedValueParser<Value = Method> {
    let named =
        |name: String| Method::ALL.into_iter().find(|method| method.name() == name).unwrap_or_default();
    PossibleValuesParser::new(Method::ALL.map(Method::name)).map(named)
}

pub(super) fn run(args: Args) -> Result<Verdict> {
    args.shared.validate()?;
    let model = match &args.model {
        Some(path) => Model::load(&read::inputs(slice::from_ref(path))?[0])?,
        None => learn(&args)?,
    };
    if !args.wants_graph() {
        terminal::warn(model.notes());
        return Ok(Verdict::Success);
    }
    args.shared.emit(&model.plan(&args.shared.options(), &MimicOptions::new().method(args.method))?)
}

impl Args {
    fn wants_graph(&self) -> bool {
        self.save_model.is_none() || self.shared.asks_for_graph()
    }
}

fn learn(args: &Args) -> Result<Model> {
    read::inputs(&args.releases)?;
    let releases = args.releases.iter().map(|release| graph_inputs(slice::from_ref(release)));
    let releases = releases.collect::<Result<Vec<_>>>()?;
    let threads = thread_count(args.shared.threads)?.get();
    let learn = || {
        let bar = terminal::spinner("triples read");
        let releases: Vec<&[Input]> = releases.iter().map(Vec::as_slice).collect();
        Model::learn_from_parts(&releases, threads, &|triples| bar.inc(triples))
    };
    let Some(path) = &args.save_model else { return learn() };
    if path == Path::new("-") {
        if args.wants_graph() {
            return Err(Error::option("a model on stdout cannot come with a graph; name a file for it"));
        }
        let model = learn()?;
        model.save(io::stdout().lock())?;
        return Ok(model);
    }
    refuse_overwrite(path, releases.iter().flatten().filter_map(Input::file))?;
    if args.shared.writes(path)? {
        return Err(Error::option("this is both the model and another output").in_file(path.display()));
    }
    // The file is opened first, so that a bad path shows before a long run and not after it.
    let model = replace_file(path, |out| learn().and_then(|model| model.save(out).map(|()| model)))?;
    terminal::say(format_args!("wrote the model to {}", path.display()));
    Ok(model)
}
