//! Random small ontologies, held in a form that the oracle reads without our reader.

use std::fmt::Write;

use shards::Rng;

pub(super) const NAMESPACE: &str = "https://example.org/t#";

/// A property's number, and whether it is read backwards.
pub(super) type Role = (usize, bool);

#[derive(Clone, Debug)]
pub(super) enum Axiom {
    SubClass(usize, usize),
    Disjoint(usize, usize),
    /// Whatever has such an edge is in the class.
    Domain(Role, usize),
    SubRole(usize, Role),
    Chain([usize; 2], usize),
    DisjointRoles(usize, usize),
    Characteristic(usize, &'static str),
    /// The class, and the class of all its neighbours.
    Only(usize, Role, usize),
    /// Whatever has a neighbour in the first class is in the second.
    Defined(Role, usize, usize),
    /// The class, and the most neighbours that it has in the second class.
    AtMost(usize, usize, Role, usize),
    Some(usize, Role, usize),
}

const CHARACTERISTICS: [&str; 7] =
    ["Functional", "InverseFunctional", "Symmetric", "Asymmetric", "Irreflexive", "Transitive", "Reflexive"];

#[derive(Debug)]
pub(super) struct Schema {
    pub(super) classes: usize,
    pub(super) properties: usize,
    pub(super) axioms: Vec<Axiom>,
}

impl Schema {
    pub(super) fn random(rng: &mut Rng) -> Self {
        let (classes, properties) = (2 + rng.index(6), 1 + rng.index(5));
        let axioms = (0..rng.index(14)).map(|_| {
            let [a, b] = [(); 2].map(|()| rng.index(classes));
            let [p, q, r] = [(); 3].map(|()| rng.index(properties));
            let role = (q, rng.below(3) == 0);
            match rng.below(18) {
                0 | 1 => Axiom::SubClass(a, b),
                2 | 3 => Axiom::Disjoint(a, (a + 1 + rng.index(classes - 1)) % classes),
                4..=6 => Axiom::Domain((p, rng.below(2) == 0), a),
                7 | 8 => Axiom::SubRole(p, role),
                9 => Axiom::Chain([p, q], r),
                10 if p != q => Axiom::DisjointRoles(p, q),
                11 => Axiom::Only(a, role, b),
                12 => Axiom::Defined(role, a, b),
                13 => Axiom::AtMost(a, rng.index(3), role, b),
                14 => Axiom::Some(a, role, b),
                _ => Axiom::Characteristic(p, CHARACTERISTICS[rng.index(CHARACTERISTICS.len())]),
            }
        });
        Self { classes, properties, axioms: axioms.collect() }
    }

    pub(super) fn turtle(&self) -> String {
        let mut text = format!(
            "@prefix : <{NAMESPACE}> . @prefix owl: <http://www.w3.org/2002/07/owl#> .
             @prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> .\n"
        );
        let classes = (0..self.classes).map(|class| format!(":C{class} a owl:Class"));
        let properties = (0..self.properties).map(|property| format!(":p{property} a owl:ObjectProperty"));
        for statement in classes.chain(properties).chain(self.axioms.iter().map(Axiom::turtle)) {
            writeln!(text, "{statement} .").unwrap();
        }
        text
    }
}

impl Axiom {
    fn turtle(&self) -> String {
        let role = |(p, back): Role| if back { format!("[ owl:inverseOf :p{p} ]") } else { format!(":p{p}") };
        let on =
            |r: Role, rest: String| format!("[ a owl:Restriction ; owl:onProperty {} ; {rest} ]", role(r));
        let below = |a: usize, above: String| format!(":C{a} rdfs:subClassOf {above}");
        match *self {
            Self::SubClass(a, b) => below(a, format!(":C{b}")),
            Self::Disjoint(a, b) => format!(":C{a} owl:disjointWith :C{b}"),
            Self::Domain((p, back), a) => {
                format!(":p{p} rdfs:{} :C{a}", if back { "range" } else { "domain" })
            }
            Self::SubRole(p, above) => format!(":p{p} rdfs:subPropertyOf {}", role(above)),
            Self::Chain([p, q], r) => format!(":p{r} owl:propertyChainAxiom (:p{p} :p{q})"),
            Self::DisjointRoles(p, q) => format!(":p{p} owl:propertyDisjointWith :p{q}"),
            Self::Characteristic(p, name) => format!(":p{p} a owl:{name}Property"),
            Self::Only(a, r, b) => below(a, on(r, format!("owl:allValuesFrom :C{b}"))),
            Self::Some(a, r, b) => below(a, on(r, format!("owl:someValuesFrom :C{b}"))),
            Self::Defined(r, a, b) => {
                format!("{} rdfs:subClassOf :C{b}", on(r, format!("owl:someValuesFrom :C{a}")))
            }
            Self::AtMost(a, most, r, b) => {
                below(a, on(r, format!("owl:maxQualifiedCardinality {most} ; owl:onClass :C{b}")))
            }
        }
    }
}
