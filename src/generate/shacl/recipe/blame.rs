//! Finds the line of a recipe that keeps a population from having templates or members.

use std::rc::Rc;

use super::Cast;
use crate::common::error::{Error, ErrorKind, Result};
use crate::common::iri::local_name;
use crate::generate::recipe::Place;
use crate::generate::shacl::catalogue::Catalogue;
use crate::generate::shacl::logic::{FormulaId, Logic};
use crate::generate::shacl::size::Sizes;
use crate::generate::shacl::solve::{Brief, Rule, solve_with};
use crate::generate::shacl::supply::{Request, Supply};
use crate::{Note, NoteKind};

impl Cast {
    /// An error if a population has no template, in a catalogue that may itself have failed.
    pub fn refuse_unsolved(&self, catalogue: Option<&Catalogue>, supply: &mut Supply) -> Result<()> {
        let is_unsolved =
            |&population: &usize| catalogue.is_none_or(|it| it.population(population).next().is_none());
        let populations =
            (0..self.members.len()).filter(|&it| self.members[it].is_some()).filter(is_unsolved);
        populations.into_iter().find_map(|population| self.blame(population, supply)).map_or(Ok(()), Err)
    }

    fn blame(&self, population: usize, supply: &mut Supply) -> Option<Error> {
        let whole = self.brief(population, &mut supply.logic);
        let demands = &self.members[population].as_ref()?.demands;
        let mut clash = |brief: Brief, demands: &[FormulaId]| {
            let formula = self.formula(population, &brief, demands, &mut supply.logic);
            let clash =
                solve_with(supply, Request { name: None, formula }, None, false, &Rc::new(brief)).err()?;
            Some(clash.explain(&supply.logic))
        };
        let all = Vec::from_iter(demands.iter().map(|demand| demand.0));
        let together = clash(whole.clone(), &all)?;

        let (name, mut brief, mut met) = (self.name(population), Brief::default(), Vec::new());
        if let Some(cause) = clash(brief.clone(), &met) {
            return Some(self.error(population, format!("{name} can have no members: {cause}")));
        }
        // The parts are added one by one, and the first with which there is no template is at fault.
        for &property in &whole.settled {
            let rules = Vec::from_iter(
                whole.rules.iter().filter(|it| !it.role.inverse && it.role.predicate == property),
            );
            brief.rules.extend(rules.iter().map(|&rule| rule.clone()));
            brief.settled.push(property);
            let Some(cause) = clash(brief.clone(), &met) else { continue };
            return Some(match rules.first() {
                Some(rule) => self.refusal(rule, &cause),
                None => self.silence(population, supply.logic.terms.text(property), &cause),
            });
        }
        for rule in whole.rules.iter().filter(|rule| rule.role.inverse) {
            brief.rules.push(rule.clone());
            if let Some(cause) = clash(brief.clone(), &met) {
                return Some(self.refusal(rule, &cause));
            }
        }
        for &(demand, binding) in demands {
            met.push(demand);
            if let Some((cause, binding)) = clash(brief.clone(), &met).zip(binding) {
                return Some(
                    self.outline
                        .error(binding, format!("the shapes ask too much of a {name} there: {cause}")),
                );
            }
        }
        Some(
            self.error(
                population,
                format!("the shapes do not allow what the recipe says of {name}: {together}"),
            ),
        )
    }

    fn refusal(&self, rule: &Rule, cause: &str) -> Error {
        let numbers = match (rule.least, rule.most) {
            (least, u32::MAX) => format!("{least} or more"),
            (least, most) if least == most => least.to_string(),
            (least, most) => format!("{least} to {most}"),
        };
        let end = if rule.role.inverse { "a target" } else { "a subject" };
        self.outline
            .error(rule.binding, format!("it gives {end} {numbers}, and the shapes do not allow it: {cause}"))
    }

    /// The error for a property that a rule leaves out.
    fn silence(&self, population: usize, property: &str, cause: &str) -> Error {
        let cause =
            format!("a {} cannot do without {}: {cause}", self.name(population), local_name(property));
        self.outline.recipe.error(self.outline.rule_place(population, property), cause)
    }

    fn name(&self, population: usize) -> &str {
        self.outline.populations[population].classes.first().map_or("", |class| local_name(class))
    }

    /// An error at the table of a population, or else at one that holds for it.
    pub(super) fn error(&self, population: usize, cause: String) -> Error {
        let own = Some(self.outline.populations[population].place).filter(|place| place.0.is_some());
        self.outline.recipe.error(own.or(self.governing(population)).unwrap_or_default(), cause)
    }

    fn governing(&self, population: usize) -> Option<Place> {
        self.governed.iter().find(|governed| governed.populations.contains(&population)).map(|it| it.place)
    }

    /// An error if no template of a population keeps to the recipe, and a note for what else had to go.
    pub fn refuse_strays(&self, catalogue: &Catalogue, logic: &Logic) -> Result<Vec<Note>> {
        let barred = self.barred(catalogue, logic);
        for (population, member) in self.members.iter().enumerate() {
            let is_lost = catalogue.population(population).all(|id| barred.contains(&id));
            let Some(id) = catalogue.population(population).next().filter(|_| is_lost) else { continue };
            let (template, name) = (&catalogue[id], self.name(population));
            let demand =
                member.iter().flat_map(|member| &member.demands).filter_map(|demand| demand.1).next_back();
            if let Some((class, binding)) = self.added_class(template, population, logic).zip(demand) {
                let cause = format!("the shapes would make each {name} a {} too", logic.terms.show(class));
                return Err(self.outline.error(binding, cause));
            }
            if let Some((node, governed)) = self.stray(template, Some(population)) {
                let (place, other) =
                    (self.governed[governed].place, logic.terms.show(self.governed[governed].name));
                let cause = match node {
                    0 => format!("the shapes make each {name} a {other} too; say so with is"),
                    _ => format!(
                        "the shapes give each {name} a {other} of its own, for which this table cannot hold; \
                         give the link between them a rule, such as incoming = 1"
                    ),
                };
                return Err(self.outline.recipe.error(place, cause));
            }
        }
        let strays = barred.iter().filter_map(|&id| {
            self.stray(&catalogue[id], catalogue.families[catalogue.family(id)].population)
        });
        let notes = crate::common::sorted(strays.map(|stray| stray.1)).into_iter().map(|governed| {
            let subject = format!(
                "each link that needs a {} of its own",
                logic.terms.show(self.governed[governed].name)
            );
            Note::new(NoteKind::LeftOut, subject, "the recipe would not hold for that one")
        });
        Ok(notes.collect())
    }

    /// Puts a failure to describe a target node down to the recipe, if that has barred any template.
    pub fn blame_barred(&self, error: Error, catalogue: &Catalogue, logic: &Logic) -> Error {
        let Some(&id) =
            self.barred(catalogue, logic).first().filter(|_| error.kind() == ErrorKind::Unsatisfiable)
        else {
            return error;
        };
        let population = catalogue.families[catalogue.family(id)].population;
        let cause = "a target node needs a member for which this table cannot hold".to_owned();
        match (self.stray(&catalogue[id], population), population) {
            (Some((_, governed)), _) => self.outline.recipe.error(self.governed[governed].place, cause),
            (None, Some(population)) => self.error(population, cause),
            (None, None) => error,
        }
    }

    /// An error if a population has not got the size that the recipe gives it.
    pub(super) fn refuse_shortfall(&self, sizes: &Sizes, wanted: &[Option<u64>]) -> Result<()> {
        for (population, (wanted, &got)) in wanted.iter().zip(&sizes.populations).enumerate() {
            if let Some(wanted) = wanted.filter(|&wanted| wanted != got && self.members[population].is_some())
            {
                let cause = format!(
                    "{} needs {wanted} members, and the shapes and the other sizes allow {got}",
                    self.name(population)
                );
                return Err(self.error(population, cause));
            }
        }
        Ok(())
    }
}
