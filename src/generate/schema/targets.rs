//! What is asked of a synthetic ontology.

use serde::Serialize;

use super::Characteristic;

/// The axioms are held in memory, unlike a graph. These limits were chosen by hand to bound that.
const MAX_CLASSES: usize = 1_000_000;
const MAX_RELATIONS: usize = 1_000_000;
const MAX_DEPTH: usize = 100;

/// The figures to aim at. [`Figures`](super::Figures) defines them.
#[derive(Clone, Debug, Serialize)]
pub(crate) struct Targets {
    pub classes: usize,
    pub max_depth: usize,
    pub average_depth: f64,
    pub children: f64,
    pub disjointness: f64,
    pub relations: usize,
    pub specificity: f64,
    pub profiled: f64,
    pub sides: Sides,
    pub symmetric: f64,
    pub inverse: f64,
    pub transitive: f64,
    pub asymmetric: f64,
    pub reflexive: f64,
    pub irreflexive: f64,
    pub functional: f64,
    pub inverse_functional: f64,
    pub subproperties: f64,
}

/// Which of a domain and a range a profiled relation has.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Sides {
    /// Both.
    Both,
    /// One or both.
    Partial,
}

/// A target that cannot be aimed at.
pub(crate) struct Fault {
    /// The name of its field.
    pub target: &'static str,
    pub cause: String,
}

impl Targets {
    pub fn share(&self, kind: Characteristic) -> f64 {
        match kind {
            Characteristic::Asymmetric => self.asymmetric,
            Characteristic::Functional => self.functional,
            Characteristic::InverseFunctional => self.inverse_functional,
            Characteristic::Irreflexive => self.irreflexive,
            Characteristic::Reflexive => self.reflexive,
            Characteristic::Symmetric => self.symmetric,
            Characteristic::Transitive => self.transitive,
        }
    }

    /// Finds targets that are out of range or plainly at odds. Subtler conflicts become notes.
    pub fn validate(&self) -> Result<(), Fault> {
        let require =
            |target, holds: bool, cause: String| if holds { Ok(()) } else { Err(Fault { target, cause }) };
        let Self { classes, max_depth, average_depth, children, relations, specificity, .. } = *self;
        for (target, count, most) in [
            ("classes", classes, MAX_CLASSES),
            ("max_depth", max_depth, MAX_DEPTH),
            ("relations", relations, MAX_RELATIONS),
        ] {
            require(target, (1..=most).contains(&count), format!("{count} is outside 1 to {most}"))?;
        }
        let shares = [
            ("disjointness", self.disjointness),
            ("profiled", self.profiled),
            ("inverse", self.inverse),
            ("subproperties", self.subproperties),
        ];
        for (target, share) in
            shares.into_iter().chain(Characteristic::ALL.map(|kind| (kind.target(), self.share(kind))))
        {
            require(target, (0.0..=1.0).contains(&share), format!("{share} is outside 0 to 1"))?;
        }
        let cause =
            format!("{max_depth} is outside 1 to {classes}: each level of the hierarchy needs a class");
        require("max_depth", max_depth <= classes, cause)?;
        for (target, depth) in [("average_depth", average_depth), ("specificity", specificity)] {
            let cause = format!("{depth} is outside 0 to {max_depth}: no class lies below the maximum depth");
            require(target, (0.0..=max_depth as f64).contains(&depth), cause)?;
        }
        require("children", children > 0.0 && children.is_finite(), format!("{children} is not above 0"))?;
        for (one, other) in [
            (Characteristic::Asymmetric, Characteristic::Symmetric),
            (Characteristic::Irreflexive, Characteristic::Reflexive),
        ] {
            let ((a, b), opposite) = ((self.share(one), self.share(other)), other.target());
            let cause = format!(
                "{a} and the {opposite} share of {b} add up to more than 1, and no relation can be both"
            );
            require(one.target(), a + b <= 1.0 + 1e-9, cause)?;
        }
        Ok(())
    }
}
