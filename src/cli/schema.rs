//! `kgsynth schema`

use std::io;
use std::path::{Path, PathBuf};

use super::{Verdict, count, generate, terminal};
use crate::common::error::{Error, Result};
use crate::generate::schema::{Figures, Schema, Sides, Targets};
use crate::write::output::{FileName, replace_file};
use crate::{Output, Syntax};

#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  kgsynth schema --classes 500 --relations 200 --functional 0.2 -o schema.ttl"
)]
pub(super) struct Args {
    /// The number of classes
    #[arg(long, value_name = "N", default_value = "50", value_parser = count::parse, help_heading = "Classes")]
    classes: u64,
    /// The levels of the hierarchy [default: 4]
    #[arg(long, value_name = "N", help_heading = "Classes")]
    max_depth: Option<usize>,
    /// The mean depth of classes; the top level is 1 [default: half way down]
    #[arg(long, value_name = "X", alias = "avg-depth", help_heading = "Classes")]
    average_depth: Option<f64>,
    /// The mean number of subclasses of a class that has any
    #[arg(long, value_name = "X", default_value_t = 2.0, help_heading = "Classes")]
    children: f64,
    /// Half the share of classes that are declared disjoint with another: 0 to 0.5
    #[arg(long, value_name = "X", default_value_t = 0.3, help_heading = "Classes")]
    disjointness: f64,

    /// The number of relations
    #[arg(long, value_name = "N", default_value = "50", value_parser = count::parse, help_heading = "Relations")]
    relations: u64,
    /// The mean depth of domains and ranges [default: the average depth]
    #[arg(long, value_name = "X", help_heading = "Relations")]
    specificity: Option<f64>,
    /// The share of domains and ranges that are given; reflexive relations have none
    #[arg(long, value_name = "SHARE", default_value_t = 0.9, help_heading = "Relations")]
    profiled: f64,
    /// Whether a relation with a domain or a range has both
    #[arg(long, default_value = "both", value_parser = ["both", "partial"], help_heading = "Relations")]
    sides: String,
    /// The share of symmetric relations
    #[arg(long, value_name = "SHARE", default_value_t = 0.3, help_heading = "Relations")]
    symmetric: f64,
    /// The share of relations that have an inverse
    #[arg(long, value_name = "SHARE", default_value_t = 0.3, help_heading = "Relations")]
    inverse: f64,
    /// The share of transitive relations
    #[arg(long, value_name = "SHARE", default_value_t = 0.1, help_heading = "Relations")]
    transitive: f64,
    /// The share of asymmetric relations
    #[arg(long, value_name = "SHARE", default_value_t = 0.0, help_heading = "Relations")]
    asymmetric: f64,
    /// The share of reflexive relations
    #[arg(long, value_name = "SHARE", default_value_t = 0.3, help_heading = "Relations")]
    reflexive: f64,
    /// The share of irreflexive relations
    #[arg(long, value_name = "SHARE", default_value_t = 0.0, help_heading = "Relations")]
    irreflexive: f64,
    /// The share of functional relations
    #[arg(long, value_name = "SHARE", default_value_t = 0.0, help_heading = "Relations")]
    functional: f64,
    /// The share of inverse functional relations
    #[arg(long, value_name = "SHARE", default_value_t = 0.0, help_heading = "Relations")]
    inverse_functional: f64,
    /// The share of relations that are a subproperty or have one
    #[arg(long, value_name = "SHARE", default_value_t = 0.3, help_heading = "Relations")]
    subproperties: f64,

    /// The same targets and seed give the same bytes
    #[arg(long, value_name = "S", default_value_t = 0, help_heading = "Output")]
    seed: u64,
    /// Fail if a target is missed
    #[arg(long, help_heading = "Output")]
    strict: bool,
    /// The file; its extension picks syntax (.nt .nq .ttl .rdf) and compression (.zst .gz) [default: stdout]
    #[arg(short, long, value_name = "PATH", help_heading = "Output")]
    output: Option<PathBuf>,
    /// nt, nq, ttl or rdf, whatever the extension [default: ttl]
    #[arg(long, value_parser = generate::syntax, help_heading = "Output")]
    format: Option<Syntax>,
    /// The namespace of classes and relations
    #[arg(long, value_name = "IRI", default_value = "https://example.org/schema/", help_heading = "Output")]
    base: String,
    /// Write the targets, the achieved figures and all notes as JSON
    #[arg(long, value_name = "FILE", help_heading = "Output")]
    report: Option<PathBuf>,
}

impl Args {
    fn targets(&self) -> Targets {
        let size = |count: u64| usize::try_from(count).unwrap_or(usize::MAX);
        let max_depth = self.max_depth.unwrap_or(size(self.classes).min(4));
        let average_depth = self.average_depth.unwrap_or((max_depth as f64 + 1.0) / 2.0);
        Targets {
            classes: size(self.classes),
            max_depth,
            average_depth,
            children: self.children,
            disjointness: self.disjointness,
            relations: size(self.relations),
            specificity: self.specificity.unwrap_or(average_depth),
            profiled: self.profiled,
            sides: if self.sides == "both" { Sides::Both } else { Sides::Partial },
            symmetric: self.symmetric,
            inverse: self.inverse,
            transitive: self.transitive,
            asymmetric: self.asymmetric,
            reflexive: self.reflexive,
            irreflexive: self.irreflexive,
            functional: self.functional,
            inverse_functional: self.inverse_functional,
            subproperties: self.subproperties,
        }
    }
}

pub(super) fn run(args: Args) -> Result<Verdict> {
    let targets = args.targets();
    targets
        .validate()
        .map_err(|fault| Error::option(format!("--{}: {}", fault.target.replace('_', "-"), fault.cause)))?;
    let path = args.output.as_deref().filter(|path| *path != Path::new("-"));
    let absolute = |path: Option<&Path>| std::path::absolute(path?).ok();
    if path.is_some() && absolute(path) == absolute(args.report.as_deref()) {
        return Err(Error::option("-o and --report name the same file"));
    }
    let name = FileName::of(path.unwrap_or(Path::new("")));
    let output = match (path, args.format) {
        (Some(path), None) if name.syntax.is_some() => Output::for_path(path)?,
        (_, format) => Output::new().syntax(format.unwrap_or(Syntax::Turtle)).compression(name.compression),
    };
    let schema = Schema::new(&targets, args.seed)?;
    let graph = schema.graph(&args.base, args.strict)?;
    terminal::warn(graph.notes());
    let write = || match path {
        Some(path) => graph.write_file(path, &output),
        None => graph.write(io::stdout().lock(), &output).map_err(|error| error.in_file("stdout")),
    };
    match &args.report {
        Some(report) => replace_file(report, |out| write()?.write_json(out))?,
        None => drop(write()?),
    }
    terminal::say(summary(&schema.figures, path.unwrap_or(Path::new("stdout"))));
    Ok(Verdict::Success)
}

pub(super) fn summary(figures: &Figures, place: &Path) -> String {
    let all = serde_json::json!(figures);
    let ratios = all.as_object().into_iter().flatten().filter(|(_, value)| value.is_f64());
    let ratios: Vec<_> = ratios
        .map(|(name, value)| format!("{} {:.2}", name.replace('_', " "), value.as_f64().unwrap_or(0.0)))
        .collect();
    let Figures { classes, max_depth, relations, .. } = figures;
    format!(
        "wrote {classes} classes on {max_depth} levels and {relations} relations to {}: {}",
        place.display(),
        ratios.join(", ")
    )
}
