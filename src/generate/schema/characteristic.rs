//! OWL's seven characteristics of an object property.

use crate::common::iri::owl;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Characteristic {
    Asymmetric,
    Functional,
    InverseFunctional,
    Irreflexive,
    Reflexive,
    Symmetric,
    Transitive,
}

use Characteristic::*;

impl Characteristic {
    pub const ALL: [Self; 7] =
        [Asymmetric, Functional, InverseFunctional, Irreflexive, Reflexive, Symmetric, Transitive];

    pub fn iri(self) -> &'static str {
        match self {
            Asymmetric => owl!("AsymmetricProperty"),
            Functional => owl!("FunctionalProperty"),
            InverseFunctional => owl!("InverseFunctionalProperty"),
            Irreflexive => owl!("IrreflexiveProperty"),
            Reflexive => owl!("ReflexiveProperty"),
            Symmetric => owl!("SymmetricProperty"),
            Transitive => owl!("TransitiveProperty"),
        }
    }

    /// The name of its share among the [`Targets`](super::Targets).
    pub(super) fn target(self) -> &'static str {
        [
            "asymmetric",
            "functional",
            "inverse_functional",
            "irreflexive",
            "reflexive",
            "symmetric",
            "transitive",
        ][self as usize]
    }
}
