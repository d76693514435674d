//! `kgsynth recipe`, and the flags with which `owl` and `shacl` take a recipe.

use std::path::{Path, PathBuf};

use kgsynth::{Error, ErrorKind, Implied, Recipe};

use crate::Result;
use crate::arguments::input;

#[derive(clap::Args)]
pub(crate) struct Steering {
    /// What is usual in the graph: a TOML file, or a built-in recipe (lubm, example)
    #[arg(long, value_name = "FILE|NAME", help_heading = "Content")]
    recipe: Option<PathBuf>,
    /// Also write these consequences: none, or some of types,inverses,superproperties [default: none for owl,
    /// types for shacl]
    #[arg(long, value_name = "LIST", help_heading = "Content")]
    pub(crate) implied: Option<Implied>,
}

impl Steering {
    pub(crate) fn recipe(&self) -> Result<Option<Recipe>> {
        let load = |path: &Path| match built_in_name(path) {
            Some(name) => Recipe::built_in(name),
            None if path.exists() || path.extension().is_some() || path == Path::new("-") => {
                Recipe::load(&input(path))
            }
            None => {
                let names = Vec::from_iter(Recipe::built_in_names()).join(", ");
                let cause = format!("there is no such file, and the built-in recipes are {names}");
                Err(Error::new(ErrorKind::Option, cause).in_file(path.display()))
            }
        };
        self.recipe.as_deref().map(load).transpose()
    }
}

/// A bare name is always the built-in recipe, so that a command means the same in every folder.
fn built_in_name(path: &Path) -> Option<&'static str> {
    Recipe::built_in_names().find(|name| path.as_os_str() == *name)
}
