//! `kgsynth shacl`

use std::path::PathBuf;

use kgsynth::{Control, Error, ShaclOptions, Shapes, Violations, file};

use crate::arguments::{bad_flag, input, inputs, is_dash};
use crate::generate::Shared;
use crate::job::Job;
use crate::recipe::Steering;
use crate::{Result, Status, count, terminal};

const EXAMPLES: &str = "\
Examples:
  kgsynth shacl shapes.ttl --entities 1000 -o kg.ttl
  kgsynth shacl shapes.ttl --count MovieShape=1M --optional 0.8 --values genre=genres.txt -o kg.nt.zst
  kgsynth shacl shapes.ttl --recipe shop.toml --triples 10M -o kg.nt.zst
  kgsynth shacl shapes.ttl --entities 10k --violations 0.05 -o kg.nt       also writes kg.violations.csv";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Args {
    /// Files to merge, in any RDF syntax, and folders of them or of their imports; `-` is stdin [default: a
    /// built-in example]
    shapes: Vec<PathBuf>,
    #[command(flatten)]
    shared: Shared,
    #[command(flatten)]
    steering: Steering,
    /// Give a shape, or a target class, exactly N nodes
    #[arg(long, value_name = "SHAPE=N", value_parser = shape_count, help_heading = "Size")]
    count: Vec<(String, u64)>,
    /// The probability that an entity has an optional property, 0 to 1 [default: 0.5]
    #[arg(long, value_name = "P", help_heading = "Content")]
    optional: Option<f64>,
    /// Take a property's values from a file with one on each line
    #[arg(long, value_name = "PROPERTY=FILE", value_parser = value_list, help_heading = "Content")]
    values: Vec<(String, PathBuf)>,
    /// The share of entities that each break one constraint, 0 to 1
    #[arg(long, value_name = "RATE", help_heading = "Content")]
    violations: Option<f64>,
    /// Where to list them, as CSV [default: NAME.violations.csv beside the graph]
    #[arg(long, value_name = "FILE", requires = "violations", help_heading = "Content")]
    violations_file: Option<PathBuf>,
}

fn shape_count(text: &str) -> Result<(String, u64), String> {
    let (name, number) = text.rsplit_once('=').ok_or("write a name and a count, such as PersonShape=1000")?;
    Ok((name.to_owned(), count::parse(number)?))
}

fn value_list(text: &str) -> Result<(String, PathBuf), &'static str> {
    // An IRI in brackets may hold an equals sign, and so may a path.
    let start = text.find('>').filter(|_| text.starts_with('<')).unwrap_or(0);
    let (name, path) =
        text[start..].split_once('=').ok_or("write a property and a file, such as genre=genres.txt")?;
    Ok((text[..start + name.len()].to_owned(), path.into()))
}

impl Args {
    fn options(&self) -> Result<ShaclOptions> {
        let mut options = self.optional.into_iter().fold(ShaclOptions::new(), ShaclOptions::optional);
        for (name, count) in &self.count {
            options = options.count(name, *count);
        }
        for (property, path) in &self.values {
            options = options.values(property, input(path));
        }
        options = self.steering.recipe()?.into_iter().fold(options, ShaclOptions::recipe);
        Ok(self.steering.implied.into_iter().fold(options, ShaclOptions::implied))
    }

    fn list_path(&self, job: &Job) -> Result<PathBuf> {
        let path = match (&self.violations_file, job.main_file()) {
            (Some(path), _) => path.clone(),
            (None, Some(graph)) => Violations::path_beside(&graph),
            _ => {
                return Err(bad_flag(
                    "--violations needs -o FILE, or --violations-file to say where the list goes",
                ));
            }
        };
        if is_dash(&path) {
            return Err(bad_flag("the list of violations is not written to stdout; name a file for it"));
        }
        if job.writes(&path) {
            return Err(
                bad_flag("this is both the list of violations and another output").in_file(path.display())
            );
        }
        Ok(path)
    }
}

pub(crate) fn run(args: Args, control: Control) -> Result<Status> {
    let mut job = args.shared.job(control)?;
    let list = args.violations.map(|rate| Ok::<_, Error>((rate, args.list_path(&job)?))).transpose()?;
    let (options, shacl, control) = (job.options.clone(), args.options()?, job.control.clone());
    let shapes = if args.shapes.is_empty() {
        Shapes::example()?
    } else {
        Shapes::load_with(&inputs(&args.shapes)?, &control)?
    };
    let main_file = job.main_file();
    let Some((rate, path)) = list else {
        job.emit(&shapes.plan(&options, &shacl)?)?;
        if let Some(stale) = main_file.map(Violations::path_beside).filter(|list| list.exists()) {
            terminal::say(format_args!(
                "warning: {} lists the violations of an earlier graph",
                stale.display()
            ));
        }
        return Ok(Status::Success);
    };
    let (graph, violations) = shapes.plan_with_violations(&options, &shacl, rate)?;
    let violations = violations.of_part(&job.output)?;
    graph.refuse_overwrite(&path)?;
    job.open_folder()?;
    if let (None, Some(graph)) = (&args.violations_file, main_file) {
        terminal::warn_all(violations.back_up_other_list(graph, &control)?.as_slice());
    }
    // The list is opened first, so that a bad path shows early, and appears only if the graph does.
    file::replace(&path, &control, |out| {
        job.emit(&graph)?;
        violations.write_csv_with(out, &control)
    })?;
    terminal::say(format_args!(
        "listed {} violations in {}",
        count::grouped(violations.count()),
        path.display()
    ));
    Ok(Status::Success)
}
