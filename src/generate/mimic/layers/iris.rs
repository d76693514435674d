//! Gives each entity an IRI of its own, of a form that its classes have in the source.

use std::collections::BTreeMap;

use shards::{Batch, Node, Permutation, Rng, hash};

use super::patterns::{Keys, Patterns, Registry};
use crate::generate::mimic::sampling::Weighted;
use crate::generate::mimic::summary::{ClassSetId, IriForm};

pub(super) struct Iris {
    /// By entity of the base graph: its form, and its place among the entities with that form.
    entities: Vec<(u32, u32)>,
    forms: Vec<(Patterns, Permutation)>,
    layers: u64,
}

impl Iris {
    /// None if there are no forms. `classes` has those of each entity of a layer.
    pub(super) fn new(forms: &[IriForm], classes: &[ClassSetId], layers: u64, key: u64) -> Option<Self> {
        forms.first()?;
        let mut choices = BTreeMap::<_, Weighted<u32>>::new();
        for (form, index) in forms.iter().zip(0..) {
            choices.entry(form.classes).or_default().add(index, form.entities as f64);
        }
        let (mut counts, mut rng) = (vec![0; forms.len()], Rng::new(key, 0));
        let place = |&classes: &ClassSetId| {
            let choice = choices.get(&Some(classes)).or(choices.get(&None));
            let form = choice.and_then(|choice| choice.draw(&mut rng)).copied().unwrap_or(0);
            counts[form as usize] += 1;
            (form, counts[form as usize] - 1)
        };
        let entities = classes.iter().map(place).collect();
        let mut registry = Registry::default();
        let patterns = |((form, count), index): ((&IriForm, u32), u64)| {
            let (wanted, keys) = (u64::from(count) * layers, Keys { shared: key, own: hash(key, index) });
            (Patterns::new(&form.form, wanted, true, keys, &mut registry), Permutation::new(wanted, keys.own))
        };
        Some(Self { entities, forms: forms.iter().zip(counts).zip(0..).map(patterns).collect(), layers })
    }

    #[inline]
    pub(super) fn node(&self, entity: usize, layer: u64, number: u64, batch: &mut Batch) -> Node {
        let (form, place) = self.entities[entity];
        let (patterns, order) = &self.forms[form as usize];
        let text = batch.text(|out| patterns.write(order.apply(u64::from(place) * self.layers + layer), out));
        batch.name_entity(text, || number)
    }
}
