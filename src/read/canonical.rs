//! An order of terms that depends on the graph alone: not on syntax, statement order or blank node labels.
//!
//! IRIs and literals are sorted by their text. A blank node gets a colour, a hash of what surrounds it,
//! and blank nodes are numbered by a walk that takes them in order of colour. That is exact where blank
//! nodes form trees, as expressions, lists and shapes do. Where they are shared or form cycles it is exact
//! unless two of them look alike for `MAX_ROUNDS` steps around and yet cannot be swapped.

use oxrdf::TermRef;

/// Chosen by hand. More rounds tell apart blank nodes that differ further away, and each is a pass over them
/// all.
const MAX_ROUNDS: usize = 64;

/// The indices of `terms` in canonical order: IRIs, blank nodes, literals. `triples` has no repeats.
pub(super) fn order(terms: &[TermRef<'_>], triples: &[[usize; 3]]) -> Vec<usize> {
    let (blanks, mut named): (Vec<usize>, Vec<usize>) =
        (0..terms.len()).partition(|&i| terms[i].is_blank_node());
    named.sort_unstable_by_key(|&index| match terms[index] {
        TermRef::Literal(literal) => (true, literal.value(), literal.datatype().as_str(), literal.language()),
        TermRef::NamedNode(node) => (false, node.as_str(), "", None),
        _ => (false, "", "", None),
    });
    let mut graph = Blanks::new(terms, blanks, triples);
    for (rank, &index) in (1..).zip(&named) {
        graph.colours[index] = mix(rank, 0);
    }
    graph.colour_from_leaves();
    graph.refine();
    let iris = named.partition_point(|&index| terms[index].is_named_node());
    named.splice(iris..iris, graph.walk());
    named
}

/// A predicate and the term at the other end.
type Edge = (usize, usize);

struct Blanks<'a> {
    terms: &'a [TermRef<'a>],
    blanks: Vec<usize>,
    outgoing: Vec<Vec<Edge>>,
    incoming: Vec<Vec<Edge>>,
    colours: Vec<u64>,
}

impl<'a> Blanks<'a> {
    fn new(terms: &'a [TermRef<'a>], blanks: Vec<usize>, triples: &[[usize; 3]]) -> Self {
        let (mut outgoing, mut incoming) = (vec![Vec::new(); terms.len()], vec![Vec::new(); terms.len()]);
        for &[subject, predicate, object] in triples {
            if terms[subject].is_blank_node() {
                outgoing[subject].push((predicate, object));
            }
            if terms[object].is_blank_node() {
                incoming[object].push((predicate, subject));
            }
        }
        Self { terms, blanks, outgoing, incoming, colours: vec![0; terms.len()] }
    }

    fn blank_ends<'e>(&'e self, edges: &'e [Edge]) -> impl Iterator<Item = Edge> + 'e {
        edges.iter().copied().filter(|&(_, end)| self.terms[end].is_blank_node())
    }

    /// A sum, so that the order of the edges does not matter.
    fn blend(&self, edges: &[Edge]) -> u64 {
        edges.iter().fold(0, |sum, &(predicate, end)| {
            sum.wrapping_add(mix(self.colours[predicate], self.colours[end]))
        })
    }

    /// Hashes each blank node with all that hangs from it, in one pass however deep that is.
    fn colour_from_leaves(&mut self) {
        let mut waiting: Vec<usize> =
            self.outgoing.iter().map(|edges| self.blank_ends(edges).count()).collect();
        let mut ready: Vec<usize> = self.blanks.iter().copied().filter(|&node| waiting[node] == 0).collect();
        while let Some(node) = ready.pop() {
            self.colours[node] = mix(self.blend(&self.outgoing[node]), 1);
            for (_, parent) in self.blank_ends(&self.incoming[node]) {
                waiting[parent] -= 1;
                if waiting[parent] == 0 {
                    ready.push(parent);
                }
            }
        }
    }

    /// Mixes in the neighbours' colours until that tells no more nodes apart.
    fn refine(&mut self) {
        let mut distinct = 0;
        for _ in 0..MAX_ROUNDS {
            let around =
                |node: usize| mix(self.blend(&self.outgoing[node]), self.blend(&self.incoming[node]));
            let mut next: Vec<u64> =
                self.blanks.iter().map(|&node| mix(self.colours[node], around(node))).collect();
            for (&node, &colour) in self.blanks.iter().zip(&next) {
                self.colours[node] = colour;
            }
            next.sort_unstable();
            next.dedup();
            if std::mem::replace(&mut distinct, next.len()) == next.len() {
                break;
            }
        }
    }

    /// Depth first from the roots, which keeps each of two identical trees together.
    fn walk(&self) -> Vec<usize> {
        let mut stack = self.blanks.clone();
        stack.sort_by_cached_key(|&node| {
            (self.blank_ends(&self.incoming[node]).count() == 0, self.colours[node])
        });
        let mut seen = vec![false; self.terms.len()];
        let mut order = Vec::with_capacity(stack.len());
        while let Some(node) = stack.pop() {
            if !std::mem::replace(&mut seen[node], true) {
                order.push(node);
                let mut children: Vec<Edge> = self.blank_ends(&self.outgoing[node]).collect();
                children.sort_by_key(|&(predicate, child)| (self.colours[predicate], self.colours[child]));
                stack.extend(children.into_iter().map(|(_, child)| child));
            }
        }
        order
    }
}

fn mix(a: u64, b: u64) -> u64 {
    shards::hash(shards::hash(0, a), b)
}
