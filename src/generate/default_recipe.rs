//! Hands a source to the generator that it is for, to ask for its default recipe.

use super::shacl::has_shapes;
use crate::common::error::Result;
use crate::read::Document;
use crate::{Control, Input, Ontology, Recipe, Shapes};

impl Recipe {
    /// The text of the default recipe for some inputs: that of `shacl` if they hold shapes, and else that of `owl`.
    ///
    /// ```
    /// use kgsynth::{Control, Input, Recipe};
    ///
    /// let turtle = "<https://example.org/Cat> a <http://www.w3.org/2002/07/owl#Class> .";
    /// let text = Recipe::default_text(&[Input::bytes("cats.ttl", turtle)], &Control::new())?;
    /// Recipe::load(&Input::bytes("cats.toml", text))?;
    /// # Ok::<(), kgsynth::Error>(())
    /// ```
    pub fn default_text(inputs: &[Input], control: &Control) -> Result<String> {
        let document = Document::load(inputs, control)?;
        match has_shapes(&document) {
            true => Ok(Shapes::from_document(&document)?.default_recipe()),
            false => Ok(Ontology::from_document(document, control)?.default_recipe()),
        }
    }
}
