//! Sets what a recipe asks for beside what the graph has, for the report.

use serde_json::{Value, json};
use shards::Batch;

use super::layout::{Layout, sample};
use super::model::{Incoming, Place, Size};
use super::outline::Objects;
use crate::{Note, NoteKind};

/// The subjects of each rule that are looked at.
const SAMPLE: u64 = 8192;
/// How far a rule may fall short of its triples without a warning.
const TOLERANCE: f64 = 0.05;

fn ratio(part: f64, whole: f64) -> Value {
    json!((whole > 0.0).then(|| (part / whole * 1e4).round() / 1e4))
}

fn line(place: Place) -> Option<u64> {
    place.0.map(|(line, _)| line)
}

impl Layout {
    /// A row for each size and each rule, and a warning for each rule that falls short.
    pub(crate) fn achieved(&self) -> (Value, Vec<Note>) {
        let (mut rows, mut notes) = (self.class_rows(), Vec::new());
        for binding in 0..self.outline.bindings.len() {
            rows.push(self.rule_row(binding, &mut notes));
        }
        rows.sort_by_key(|row| row["line"].as_u64());
        (rows.into(), notes)
    }

    fn entities(&self, populations: impl IntoIterator<Item = usize>) -> u64 {
        populations.into_iter().map(|population| self.nesting.placements[population].size).sum()
    }

    fn class_rows(&self) -> Vec<Value> {
        let (outline, all) = (&self.outline, 0..self.outline.populations.len());
        let rows = outline.recipe.sections.iter().enumerate().filter_map(|(number, section)| {
            let (size, place) = section.size.as_ref()?;
            let own = all.clone().filter(|&it| outline.populations[it].section == Some(number));
            let members = self.entities(outline.members(&section.name.key));
            let (asked, achieved) = match size {
                Size::Weight(weight) => (json!({ "weight": weight }), json!({ "count": self.entities(own) })),
                Size::Count(count) => (json!({ "count": count }), json!({ "count": members })),
                Size::Share(share) => {
                    let got = ratio(members as f64, self.entities(all.clone()) as f64);
                    (json!({ "share": share }), json!({ "share": got, "count": members }))
                }
                Size::Per(parent, spread) => {
                    let parents = own.clone().filter_map(|it| Some(outline.populations[it].parent.as_ref()?.0));
                    let count = self.entities(own);
                    let mean = ratio(count as f64, self.entities(parents) as f64);
                    let asked = json!({ "per": parent.written, "count": spread.text, "mean": ratio(spread.mean, 1.0) });
                    (asked, json!({ "count": count, "mean": mean }))
                }
            };
            Some(json!({ "line": line(*place), "class": section.name.written, "asked": asked, "achieved": achieved }))
        });
        rows.collect()
    }

    fn rule_row(&self, number: usize, notes: &mut Vec<Note>) -> Value {
        let binding = &self.outline.bindings[number];
        let (rule, subjects) = (&binding.rule, self.entities(binding.subjects.iter().copied()));
        let (mut writer, mut batch, mut counts) = (self.writer(), Batch::default(), Vec::new());
        for &population in &binding.subjects {
            let size = self.entities([population]);
            for index in sample(size, ((size as f64 / subjects as f64 * SAMPLE as f64) as u64).max(512)) {
                let mut count = 0u64;
                batch.clear();
                writer.write(number, population, index, &mut batch, |_| count += 1);
                counts.push(count);
            }
        }
        let (sampled, seen) = (counts.len() as f64, counts.iter().sum::<u64>() as f64);
        // A share is of those that draw a count, which may itself be 0.
        let having = Vec::from_iter(counts.iter().copied().filter(|&count| count > 0));
        let triples: u64 = self.triples(number).iter().sum();
        let mean = rule.count.as_ref().map_or(1.0, |count| count.mean) * rule.share;
        let mut asked = json!({
            "share": rule.share,
            "count": rule.count.as_ref().map_or("1", |count| &count.text),
            "mean": ratio(mean, 1.0),
        });
        let mut achieved = json!({
            "share": ratio(having.len() as f64, sampled),
            "count": having.iter().min().zip(having.iter().max()).map(|(least, most)| format!("{least}..{most}")),
            "mean": ratio(triples as f64, subjects as f64),
            "triples": triples,
        });
        let mut wanted = mean * subjects as f64;
        if let Objects::Entities { targets, wish, .. } = &binding.objects {
            let targets = self.entities(targets.iter().copied()) as f64;
            achieved["incoming"] = ratio(triples as f64, targets);
            if wish.incoming == Incoming::One {
                (asked, wanted) = (json!({ "incoming": 1 }), if subjects > 0 { targets } else { 0.0 });
            }
            if wish.within.is_some() {
                (asked["leave"], achieved["leave"]) =
                    (json!(wish.leave), ratio(writer.tally.left as f64, seen));
            }
            if let Some((_, chance)) = wish.follow {
                (asked["chance"], achieved["chance"]) =
                    (json!(chance), ratio(writer.tally.followed as f64, seen));
            }
            // Roots have no link.
            wanted = if wish.is_tree { 0.0 } else { wanted };
        }
        let is_exact = binding.subjects.iter().all(|&it| self.exact_split(number, it).is_some());
        if !is_exact && (triples as f64) < (1.0 - TOLERANCE) * wanted - 1.0 {
            let reason = format!(
                "it has {triples} of about {wanted:.0} triples, since some subjects find too few objects"
            );
            notes.push(Note::new(
                NoteKind::Warning,
                format!("{} of {}", rule.property, binding.section),
                reason,
            ));
        }
        json!({
            "line": line(rule.property.place),
            "class": binding.section.written,
            "property": rule.property.written,
            "asked": asked,
            "achieved": achieved,
        })
    }
}
