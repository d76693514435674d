//! Class expressions, each stored once, with negation as a bit of the number.

use std::ops::Not;
use std::sync::Arc;

use rustc_hash::FxHashMap;

shards::id! {
    /// A named class, an individual seen as the class of itself, or a helper class of our own.
    pub(crate) Atom,
    /// An object, datatype or annotation property.
    pub(crate) Property,
    /// A property, read forwards or backwards.
    pub(crate) Role,
    /// A set of literals, or with the low bit set, its complement.
    pub(crate) DataRange
}

/// A class expression, or with the low bit set, its complement.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Concept(u32);

impl Property {
    pub(crate) fn role(self) -> Role {
        Role(self.0 * 2)
    }
}

impl Role {
    pub(crate) fn inverse(self) -> Self {
        Self(self.0 ^ 1)
    }

    pub(crate) fn is_inverse(self) -> bool {
        self.0 & 1 == 1
    }

    pub(crate) fn property(self) -> Property {
        Property(self.0 / 2)
    }
}

impl DataRange {
    pub(crate) const ANY: Self = Self(0);
}

impl Not for DataRange {
    type Output = Self;

    fn not(self) -> Self {
        Self(self.0 ^ 1)
    }
}

impl Concept {
    pub(crate) const THING: Self = Self(0);
    pub(crate) const NOTHING: Self = Self(1);

    pub(crate) fn is_negated(self) -> bool {
        self.0 & 1 == 1
    }

    pub(crate) fn hash(self) -> u64 {
        shards::hash(0, u64::from(self.0))
    }
}

impl Not for Concept {
    type Output = Self;

    fn not(self) -> Self {
        Self(self.0 ^ 1)
    }
}

/// What a concept says. Each variant is the complement of its neighbour.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Form {
    Thing,
    Nothing,
    Atom(Atom),
    NotAtom(Atom),
    And(Arc<[Concept]>),
    Or(Arc<[Concept]>),
    AtLeast(u32, Role, Concept),
    /// With a count of 0, this is `allValuesFrom` the complement of the filler.
    AtMost(u32, Role, Concept),
    Loop(Role),
    NoLoop(Role),
    DataAtLeast(u32, Property, DataRange),
    DataAtMost(u32, Property, DataRange),
}

/// The table of all concepts.
#[derive(Clone, Debug)]
pub(crate) struct Concepts {
    forms: Vec<Form>,
    numbers: FxHashMap<Form, Concept>,
    atoms: Vec<Concept>,
}

impl Concepts {
    pub(crate) fn new() -> Self {
        Self { forms: vec![Form::Thing, Form::Nothing], numbers: FxHashMap::default(), atoms: Vec::new() }
    }

    #[inline]
    pub(crate) fn form(&self, concept: Concept) -> &Form {
        &self.forms[concept.0 as usize]
    }

    pub(crate) fn forms(&self) -> &[Form] {
        &self.forms
    }

    fn intern(&mut self, form: Form, complement: Form) -> Concept {
        *self.numbers.entry(form).or_insert_with_key(|form| {
            self.forms.extend([form.clone(), complement]);
            Concept(self.forms.len() as u32 - 2)
        })
    }

    pub(crate) fn atom_count(&self) -> usize {
        self.atoms.len()
    }

    pub(crate) fn new_atom(&mut self) -> Atom {
        let atom = Atom(self.atoms.len() as u32);
        self.atoms.push(Concept(self.forms.len() as u32));
        self.forms.extend([Form::Atom(atom), Form::NotAtom(atom)]);
        atom
    }

    /// A new helper class.
    pub(crate) fn helper(&mut self) -> Concept {
        let atom = self.new_atom();
        self.of(atom)
    }

    pub(crate) fn of(&self, atom: Atom) -> Concept {
        self.atoms[atom.index()]
    }

    pub(crate) fn as_atom(&self, concept: Concept) -> Option<Atom> {
        if let Form::Atom(atom) = self.form(concept) { Some(*atom) } else { None }
    }

    /// The members of an intersection, or else the concept alone.
    pub(crate) fn conjuncts(&self, concept: Concept) -> Vec<Concept> {
        match self.form(concept) {
            Form::And(members) => members.to_vec(),
            Form::Thing => Vec::new(),
            _ => vec![concept],
        }
    }

    pub(crate) fn and(&mut self, members: impl IntoIterator<Item = Concept>) -> Concept {
        let mut flat: Vec<Concept> = members.into_iter().flat_map(|member| self.conjuncts(member)).collect();
        flat.sort_unstable();
        flat.dedup();
        match flat[..] {
            [] => Concept::THING,
            [only] => only,
            _ if flat[0] == Concept::NOTHING || flat.windows(2).any(|pair| pair[0] == !pair[1]) => {
                Concept::NOTHING
            }
            _ => self
                .intern(Form::And(flat[..].into()), Form::Or(flat.iter().map(|&member| !member).collect())),
        }
    }

    pub(crate) fn or(&mut self, members: impl IntoIterator<Item = Concept>) -> Concept {
        !self.and(members.into_iter().map(Not::not))
    }

    pub(crate) fn at_least(&mut self, count: u32, role: Role, filler: Concept) -> Concept {
        match (count, filler) {
            (0, _) => Concept::THING,
            (_, Concept::NOTHING) => Concept::NOTHING,
            _ => self.intern(Form::AtLeast(count, role, filler), Form::AtMost(count - 1, role, filler)),
        }
    }

    pub(crate) fn at_most(&mut self, count: u32, role: Role, filler: Concept) -> Concept {
        !self.at_least(count.saturating_add(1), role, filler)
    }

    pub(crate) fn all(&mut self, role: Role, filler: Concept) -> Concept {
        self.at_most(0, role, !filler)
    }

    /// Everything at the end of `path` is a `filler`.
    pub(crate) fn all_along(&mut self, path: &[Role], filler: Concept) -> Concept {
        path.iter().rev().fold(filler, |filler, &role| self.all(role, filler))
    }

    pub(crate) fn has_self(&mut self, role: Role) -> Concept {
        let role = role.property().role();
        self.intern(Form::Loop(role), Form::NoLoop(role))
    }

    pub(crate) fn data_at_least(&mut self, count: u32, property: Property, range: DataRange) -> Concept {
        if count == 0 {
            return Concept::THING;
        }
        self.intern(Form::DataAtLeast(count, property, range), Form::DataAtMost(count - 1, property, range))
    }
}
