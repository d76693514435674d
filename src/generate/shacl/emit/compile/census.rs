//! Lists the nodes of all templates in the order of their numbers, for named graphs.

use super::Compiler;
use crate::generate::shacl::emit::copies::CompiledTemplate;
use crate::generate::shacl::emit::value_set::{Naming, Number};
use crate::write::graphs::Run;

impl Compiler<'_, '_> {
    /// The runs of entities, and those of blank nodes.
    pub(super) fn runs<'t>(&self, templates: impl Iterator<Item = &'t CompiledTemplate>) -> [Vec<Run>; 2] {
        // Each run has its first number, and the copies of the template that gave it its classes.
        let mut runs = [const { std::collections::BTreeMap::<u64, (u64, Run)>::new() }; 2];
        for compiled in templates {
            let (template, copies) = (&self.catalogue[compiled.template], compiled.copies);
            if let Some(seat) = &compiled.seat {
                let run = Run { len: seat.row.len, is_described: true, classes: Vec::new() };
                let (_, run) = runs[0].entry(seat.first).or_insert((0, run));
                run.is_described &= matches!(compiled.nodes[0], Naming::Seated(_) | Naming::Patterned(..));
            }
            // Any other blank node goes with what it hangs from.
            let is_loose = compiled.nodes.iter().all(|naming| matches!(naming, Naming::Blank(_)));
            for (place, naming) in compiled.nodes.iter().enumerate() {
                let (list, first, len) = match naming {
                    Naming::Entity(first) | Naming::Patterned(_, Number::From(first)) => (0, *first, copies),
                    Naming::Seated(seat) | Naming::Patterned(_, Number::Seated(seat)) => {
                        (0, seat.first, seat.row.len)
                    }
                    Naming::Blank(first) => (1, *first, copies),
                    Naming::Named(_) => continue,
                };
                let is_own = list == 0 || is_loose && place == 0;
                let run = Run { len, is_described: true, classes: Vec::new() };
                let (most, run) = runs[list].entry(first).or_insert((0, run));
                run.is_described &= is_own && compiled.always_describes(place);
                if is_own && copies > *most {
                    *most = copies;
                    run.classes = template.types(place).iter().map(|class| class.index() as u32).collect();
                }
            }
        }
        runs.map(|runs| runs.into_values().map(|(_, run)| run).collect())
    }
}

impl CompiledTemplate {
    /// Whether the node at a place is a subject in every copy.
    fn always_describes(&self, place: usize) -> bool {
        let full =
            self.slots.iter().filter(|it| it.rule.is_none() && it.least > 0 && it.present >= self.copies);
        self.edges.iter().any(|edge| edge.subject == place)
            || full.flat_map(|slot| &slot.holders).any(|holder| holder.node == place && !holder.is_object)
    }
}
