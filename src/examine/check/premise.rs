//! The steps from which the explanation of a clash is put together.

use super::roles::Role;
use super::rules::Concept;
use super::terms::{Node, Pair, Triple};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Premise {
    Member(Concept, Node),
    /// An edge of the role or of a subrole.
    Edge(Role, Pair),
    Stated(Triple),
    Same(Node, Node),
}
