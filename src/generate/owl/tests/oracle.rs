//! Applies every rule to every entity until nothing changes, and then looks for a clash.

use std::collections::{BTreeSet, HashMap};

use oxrdf::{Term, Triple};

use super::schema::{Axiom, NAMESPACE, Role, Schema};

type Pairs = BTreeSet<(usize, usize)>;

pub(super) struct Closure<'a> {
    schema: &'a Schema,
    entities: usize,
    members: Vec<BTreeSet<usize>>,
    edges: Vec<Pairs>,
}

impl<'a> Closure<'a> {
    pub(super) fn of(schema: &'a Schema, triples: &[Triple]) -> Self {
        let (mut members, mut edges) =
            (vec![BTreeSet::new(); schema.classes], vec![Pairs::new(); schema.properties]);
        let mut numbers = HashMap::new();
        let mut entity = |name: String| {
            let next = numbers.len();
            *numbers.entry(name).or_insert(next)
        };
        let number = |iri: &str| iri.strip_prefix(NAMESPACE).map(|name| name[1..].parse::<usize>().unwrap());
        for triple in triples {
            let subject = entity(triple.subject.to_string());
            match (number(triple.predicate.as_str()), &triple.object) {
                (Some(property), object) => edges[property].insert((subject, entity(object.to_string()))),
                (None, Term::NamedNode(class)) => members[number(class.as_str()).unwrap()].insert(subject),
                _ => false,
            };
        }
        let mut closure = Self { schema, entities: numbers.len(), members, edges };
        let mut size = usize::MAX;
        while std::mem::replace(&mut size, closure.size()) != size {
            schema.axioms.iter().for_each(|axiom| closure.apply(axiom));
        }
        closure
    }

    fn size(&self) -> usize {
        self.members.iter().map(BTreeSet::len).chain(self.edges.iter().map(Pairs::len)).sum()
    }

    fn pairs(&self, (property, back): Role) -> Pairs {
        self.edges[property].iter().map(|&(a, b)| if back { (b, a) } else { (a, b) }).collect()
    }

    fn join(&self, first: usize, second: usize) -> Pairs {
        let onward = |b: usize| self.edges[second].range((b, 0)..(b + 1, 0)).map(|&(_, c)| c);
        self.edges[first].iter().flat_map(|&(a, b)| onward(b).map(move |c| (a, c))).collect()
    }

    /// The neighbours of the members of a class.
    fn reached(&self, class: usize, role: Role) -> Vec<usize> {
        self.pairs(role)
            .into_iter()
            .filter(|(a, _)| self.members[class].contains(a))
            .map(|(_, b)| b)
            .collect()
    }

    fn apply(&mut self, axiom: &Axiom) {
        let (property, pairs) = match *axiom {
            Axiom::SubRole(p, (q, back)) => (q, self.pairs((p, back))),
            Axiom::Chain([p, q], r) => (r, self.join(p, q)),
            Axiom::Characteristic(p, "Transitive") => (p, self.join(p, p)),
            Axiom::Characteristic(p, "Symmetric") => (p, self.pairs((p, true))),
            Axiom::Characteristic(p, "Reflexive") => (p, (0..self.entities).map(|a| (a, a)).collect()),
            _ => (0, Pairs::new()),
        };
        self.edges[property].extend(pairs);
        let (class, entities) = match *axiom {
            Axiom::SubClass(a, b) => (b, self.members[a].iter().copied().collect()),
            Axiom::Domain(role, a) => (a, self.pairs(role).into_iter().map(|pair| pair.0).collect()),
            Axiom::Only(a, role, b) => (b, self.reached(a, role)),
            Axiom::Defined((p, back), a, b) => (b, self.reached(a, (p, !back))),
            _ => (0, Vec::new()),
        };
        self.members[class].extend(entities);
    }

    /// An axiom that the graph breaks.
    pub(super) fn clash(&self) -> Option<&Axiom> {
        let exceeds = |most: usize, pairs: Pairs| {
            Vec::from_iter(pairs).chunk_by(|a, b| a.0 == b.0).any(|neighbours| neighbours.len() > most)
        };
        self.schema.axioms.iter().find(|axiom| match **axiom {
            Axiom::Disjoint(a, b) => !self.members[a].is_disjoint(&self.members[b]),
            Axiom::DisjointRoles(p, q) => !self.edges[p].is_disjoint(&self.edges[q]),
            Axiom::Characteristic(p, "Functional") => exceeds(1, self.pairs((p, false))),
            Axiom::Characteristic(p, "InverseFunctional") => exceeds(1, self.pairs((p, true))),
            Axiom::Characteristic(p, "Asymmetric") => !self.edges[p].is_disjoint(&self.pairs((p, true))),
            Axiom::Characteristic(p, "Irreflexive") => self.edges[p].iter().any(|(a, b)| a == b),
            Axiom::AtMost(a, most, role, b) => {
                let counts =
                    |(x, y): &(usize, usize)| self.members[a].contains(x) && self.members[b].contains(y);
                exceeds(most, self.pairs(role).into_iter().filter(counts).collect())
            }
            _ => false,
        })
    }
}
