//! What the search is told about each population, and how that is corrected until it holds.
//!
//! The shapes of a subject make demands of its objects, and those of an object make demands of its subjects. Each
//! demand that a population's templates do not meet is added to its formula, and all are solved again. Demands
//! only accumulate, so this ends.

use std::collections::BTreeSet;
use std::rc::Rc;
use std::sync::Arc;

use super::Wishes;
use super::source::{Names, shape_named};
use super::survey::Survey;
use crate::common::error::Result;
use crate::common::sorted;
use crate::generate::recipe::{Candidate, Objects, Outline, Place, Source};
use crate::generate::shacl::catalogue::{Catalogue, PopulationGoal, Reason, TemplateId};
use crate::generate::shacl::logic::{Formula, FormulaId, Logic, Polarity};
use crate::generate::shacl::model::{Kinds, Role, TermId};
use crate::generate::shacl::solve::{Asked, Brief, Rule, RuleObjects, Template, solve_with};
use crate::generate::shacl::supply::{Request, Supply};

/// What the search assumes of a binding. It starts from the best case, and the layout corrects it.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Assumed {
    /// The fewest and the most triples of one subject, and of one target.
    pub out: [u64; 2],
    pub incoming: [u64; 2],
    /// The least and the greatest value, if a shape compares them with guessed ones.
    pub ends: Option<[TermId; 2]>,
}

pub(super) struct Member {
    /// Being in its classes.
    pub formula: FormulaId,
    /// The classes that it is sure to be in.
    classes: Vec<TermId>,
    /// The classes that its templates had before anything was demanded of it.
    natural: Option<Vec<TermId>>,
    /// Each has the binding that makes it, unless a guessed link does.
    pub demands: Vec<(FormulaId, Option<usize>)>,
}

/// A class that has no members outside some populations.
pub(super) struct Governed {
    pub mark: FormulaId,
    pub name: TermId,
    pub place: Place,
    pub populations: Vec<usize>,
}

pub(in crate::generate::shacl) struct Cast {
    pub outline: Arc<Outline>,
    /// By population. None for the one that stands for all other entities.
    pub(super) members: Vec<Option<Member>>,
    pub(super) governed: Vec<Governed>,
    /// By binding.
    pub(super) assumed: Vec<Assumed>,
    /// By binding: the share of the triples that it asks for that it gets.
    pub yields: Vec<f64>,
    /// The classes and shapes whose entities are the populations' to make.
    pub replaced: Vec<TermId>,
    /// The requests of guessed links that have been put to populations.
    offered: BTreeSet<FormulaId>,
}

impl Cast {
    /// `plain` is the catalogue without the recipe, and `rate` the share of entities that break a constraint.
    pub fn new(
        wishes: &Wishes,
        plain: &Catalogue,
        logic: &mut Logic,
        optional: Option<f64>,
        rate: f64,
    ) -> Result<Self> {
        let mut names = Names::new(logic.model);
        names.survey = Survey::new(plain, logic, optional);
        let Survey { classes, others, takes_iris, .. } = &names.survey;
        let mut recipe = wishes.recipe.clone();
        recipe.expect_iris(|property| takes_iris.get(property) == Some(&true));
        if let Some(share) = optional {
            let is_required = |class: &str, property: &str| {
                let mut own =
                    classes.iter().filter(|it| it.0 == class || names.ancestors(it.0).contains(&class));
                own.any(|(_, surveyed)| surveyed.required.contains(property))
            };
            recipe.set_share(share, |class, property| !is_required(class, property));
        }

        let has_subclass =
            |class: &str| classes.keys().any(|it| it != class && names.ancestors(it).contains(&class));
        let mut candidates = Vec::from_iter(classes.iter().map(|(class, surveyed)| {
            let guess = if surveyed.is_abstract && has_subclass(class) { 0.0 } else { surveyed.weight };
            let weight = recipe.weights().find(|it| it.0 == class).map_or(guess, |it| it.1);
            Candidate { class: Some(class.clone()), weight, is_single: false }
        }));
        let unshaped =
            recipe.weights().filter(|it| !classes.contains_key(it.0) && names.classes().contains(&it.0));
        candidates.extend(unshaped.map(|(class, weight)| Candidate {
            class: Some(class.into()),
            weight,
            is_single: false,
        }));
        let all = others + candidates.iter().map(|candidate| candidate.weight).sum::<f64>();
        let weight = others + all * rate / (1.0 - rate).max(0.01);
        candidates.push(Candidate {
            class: None,
            weight: if weight > 1e-9 { weight } else { 0.0 },
            is_single: false,
        });
        let outline = Arc::new(Outline::new(&recipe, &names, &candidates)?);

        let members = outline.populations.iter().map(|population| {
            let own = population.classes.iter().map(String::as_str);
            let classes = sorted(
                own.flat_map(|it| [vec![it], names.ancestors(it)].concat()).map(|it| logic.terms.iri(it)),
            );
            let parts = Vec::from_iter(population.classes.iter().map(|class| being(class, logic)));
            let formula = logic.and(parts);
            (formula != FormulaId::TRUE).then(|| Member {
                formula,
                classes,
                natural: None,
                demands: Vec::new(),
            })
        });
        let members = members.collect();
        let known = BTreeSet::from_iter(names.classes());
        let governed = recipe.governed().filter(|it| known.contains(it.0)).map(|(class, place)| {
            let formula = being(class, logic);
            let name = logic.terms.iri(class);
            let mark = if logic[formula] == Formula::Class(name) {
                logic.formula(Formula::Instance(name))
            } else {
                formula
            };
            Governed { mark, name, place, populations: outline.members(class) }
        });
        let governed = governed.collect();
        let assume = |binding| Assumed { out: outline.asked_for(binding), incoming: [1, 1], ends: None };
        Ok(Self {
            members,
            governed,
            assumed: (0..outline.bindings.len()).map(assume).collect(),
            yields: vec![1.0; outline.bindings.len()],
            replaced: classes.keys().map(|class| logic.terms.iri(class)).collect(),
            offered: BTreeSet::new(),
            outline,
        })
    }

    /// The classes and the properties that a recipe leaves out by not mentioning them.
    pub fn omitted(&self, logic: &Logic) -> Vec<TermId> {
        let recipe = &self.outline.recipe;
        let classes =
            self.replaced.iter().copied().filter(|&it| self.outline.members(logic.terms.text(it)).is_empty());
        let properties = logic.paths.roles().into_iter().map(|role| role.predicate);
        let properties = properties
            .filter(|&it| !recipe.habits.iter().any(|habit| habit.name.key == logic.terms.text(it)));
        classes.chain(properties).filter(|_| recipe.omits_others).collect()
    }

    pub fn goals(&self, logic: &mut Logic) -> Vec<PopulationGoal> {
        let goal = |(population, member): (usize, &Option<Member>)| {
            let demands = Vec::from_iter(member.as_ref()?.demands.iter().map(|demand| demand.0));
            let brief = self.brief(population, logic);
            let formula = self.formula(population, &brief, &demands, logic);
            let subject = self.outline.populations[population].classes.join(" and ");
            Some(PopulationGoal { population, formula, brief: Rc::new(brief), subject })
        };
        self.members.iter().enumerate().filter_map(goal).collect()
    }

    pub(super) fn formula(
        &self,
        population: usize,
        brief: &Brief,
        demands: &[FormulaId],
        logic: &mut Logic,
    ) -> FormulaId {
        let mut parts = vec![logic.formula(Formula::Population(population))];
        parts.extend(
            self.members[population].iter().map(|member| member.formula).chain(demands.iter().copied()),
        );
        parts.extend(
            brief.settled.iter().map(|&property| logic.formula(Formula::Sealed(Role::forward(property)))),
        );
        parts.extend(self.outline.iri_place(population).map(|_| logic.kind(Kinds::IRI)));
        logic.and(parts)
    }

    pub(super) fn brief(&self, population: usize, logic: &mut Logic) -> Brief {
        let (outline, mut rules) = (&*self.outline, Vec::<Rule>::new());
        let members = |populations: &[usize]| {
            let classes = |population: usize| {
                self.members[population].iter().flat_map(|it| it.classes.clone()).collect()
            };
            RuleObjects::Members(
                populations.iter().map(|&population| (population, classes(population))).collect(),
            )
        };
        for (number, binding) in outline.bindings.iter().enumerate() {
            let (role, assumed) =
                (Role::forward(logic.terms.iri(&binding.rule.property.key)), &self.assumed[number]);
            let rule = |role, bounds: [u64; 2], objects| {
                let [least, most] = bounds.map(|bound| u32::try_from(bound).unwrap_or(u32::MAX));
                Rule {
                    binding: number,
                    role,
                    copies: Vec::new(),
                    least,
                    most,
                    mean: outline.mean(number),
                    objects,
                }
            };
            if binding.subjects.contains(&population) && outline.original(number).is_none() {
                let objects = match (&binding.objects, outline.listed_iris(number)) {
                    _ if outline.only_counts(number) => RuleObjects::Guessed,
                    (Objects::Entities { targets, .. }, _) => members(targets),
                    (Objects::Literals(_), _) => RuleObjects::Literals(assumed.ends),
                    (_, Some(listed)) => {
                        RuleObjects::ListedIris(sorted(listed.iter().map(|iri| logic.terms.iri(iri))))
                    }
                    (Objects::Iris(_), None) => RuleObjects::PatternedIris,
                };
                let copies =
                    (0..outline.bindings.len()).filter(|&other| outline.original(other) == Some(number));
                let copies =
                    copies.map(|other| logic.terms.iri(&outline.bindings[other].rule.property.key)).collect();
                rules.push(Rule { copies, ..rule(role, assumed.out, objects) });
            }
            let is_target = matches!(&binding.objects, Objects::Entities { targets, .. } if targets.contains(&population));
            if is_target && logic.is_watched(role.back()) {
                rules.push(rule(role.back(), assumed.incoming, members(&binding.subjects)));
            }
        }
        let settled = outline.settled.iter().filter(|(_, populations)| populations.contains(&population));
        Brief {
            rules,
            settled: sorted(settled.map(|it| it.0)).into_iter().map(|iri| logic.terms.iri(iri)).collect(),
        }
    }

    /// Adds the demands that some template does not meet, and says whether there was one.
    pub fn add_demands(&mut self, catalogue: &Catalogue, supply: &mut Supply) -> bool {
        for (population, member) in self.members.iter_mut().enumerate() {
            let classes =
                catalogue.population(population).flat_map(|id| catalogue[id].classes(0, &supply.logic));
            member.iter_mut().for_each(|member| _ = member.natural.get_or_insert(sorted(classes.clone())));
        }
        let mut demands = BTreeSet::new();
        for ruled in
            catalogue.ids().flat_map(|id| &catalogue[id].slots).filter_map(|slot| slot.ruled.as_ref())
        {
            if let (RuleObjects::Members(populations), &Asked::Members(formula)) =
                (&ruled.rule.objects, &ruled.asked)
            {
                demands.extend(
                    populations.iter().map(|(population, _)| (*population, formula, ruled.rule.binding)),
                );
            }
        }
        let mut has_grown = false;
        for (population, formula, binding) in demands {
            let meets = |id: TemplateId| catalogue[id].node_meeting(formula, &mut supply.logic) == Some(0);
            if !catalogue.population(population).all(meets) {
                self.members[population]
                    .iter_mut()
                    .for_each(|member| member.demands.push((formula, Some(binding))));
                has_grown = true;
            }
        }
        has_grown || self.serve_guessed_links(catalogue, supply)
    }

    /// A guessed link may ask more of a class than its populations meet. Those that can meet it then do, as the
    /// class can have no other members.
    fn serve_guessed_links(&mut self, catalogue: &Catalogue, supply: &mut Supply) -> bool {
        let sound = catalogue.ids().filter(|&id| catalogue.fault(id).is_none());
        let linkers =
            sound.filter(|&id| matches!(catalogue.families[catalogue.family(id)].reason, Reason::Goal(_)));
        let requests = BTreeSet::from_iter(linkers.flat_map(|id| catalogue[id].requests()));
        let mut has_grown = false;
        for family in
            catalogue.families.iter().filter(|it| it.request.name.is_none() && requests.contains(&it.request))
        {
            let (asked, mut strays) =
                (family.request.formula, family.members().map(|id| self.stray(&catalogue[id], None)));
            let Some((0, governed)) = strays.next().flatten().filter(|_| self.offered.insert(asked)) else {
                continue;
            };
            for population in self.governed[governed].populations.clone() {
                let Some(member) = &self.members[population] else { continue };
                let demands = Vec::from_iter(member.demands.iter().map(|demand| demand.0).chain([asked]));
                let brief = self.brief(population, &mut supply.logic);
                let formula = self.formula(population, &brief, &demands, &mut supply.logic);
                let found = solve_with(supply, Request { name: None, formula }, None, false, &Rc::new(brief));
                if found
                    .iter()
                    .flatten()
                    .any(|template| self.is_faithful(template, population, &supply.logic))
                {
                    self.members[population].iter_mut().for_each(|member| member.demands.push((asked, None)));
                    has_grown = true;
                }
            }
        }
        has_grown
    }

    /// A node of a template that is in a governed class but in none of its populations, and that class.
    pub(super) fn stray(&self, template: &Template, population: Option<usize>) -> Option<(usize, usize)> {
        template.nodes.iter().enumerate().find_map(|(place, node)| {
            let is_stray = |governed: &Governed| {
                node.label.binary_search(&governed.mark).is_ok()
                    && !population
                        .is_some_and(|population| place == 0 && governed.populations.contains(&population))
            };
            Some((place, self.governed.iter().position(is_stray)?))
        })
    }

    /// A class that the root has only because of a demand.
    pub(super) fn added_class(
        &self,
        template: &Template,
        population: usize,
        logic: &Logic,
    ) -> Option<TermId> {
        let natural = self.members[population].as_ref()?.natural.as_ref()?;
        template.classes(0, logic).into_iter().find(|class| !natural.contains(class))
    }

    fn is_faithful(&self, template: &Template, population: usize, logic: &Logic) -> bool {
        self.stray(template, Some(population)).is_none()
            && self.added_class(template, population, logic).is_none()
    }

    /// The templates that must have no copies. Constants and entities that break a constraint are not the
    /// recipe's concern.
    pub fn barred(&self, catalogue: &Catalogue, logic: &Logic) -> Vec<TemplateId> {
        let is_barred = |&id: &TemplateId| match catalogue.families[catalogue.family(id)].population {
            Some(population) => !self.is_faithful(&catalogue[id], population, logic),
            None => {
                catalogue[id].name().is_none()
                    && catalogue.fault(id).is_none()
                    && self.stray(&catalogue[id], None).is_some()
            }
        };
        catalogue.ids().filter(is_barred).collect()
    }
}

/// Being a member of what a recipe calls a class.
fn being(class: &str, logic: &mut Logic) -> FormulaId {
    let term = logic.terms.iri(class);
    let shape = shape_named(logic.model, term);
    logic.formula(shape.map_or(Formula::Class(term), |shape| Formula::Shape(shape, Polarity::CONFORMS)))
}
