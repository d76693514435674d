//! Finds the groups of shapes that refer to each other (Kosaraju's strongly connected components).

use super::{Shape, ShapeId};

/// A group of shapes in which each refers, in the end, to all.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::generate::shacl) struct Cycle {
    leader: usize,
    pub shapes: usize,
}

pub(super) fn mark_cycles(shapes: &mut [Shape]) {
    let refers: Vec<Vec<usize>> = shapes
        .iter()
        .map(|shape| shape.constraints.iter().flat_map(|c| c.shapes()).map(ShapeId::index).collect())
        .collect();
    let mut referrers = vec![Vec::new(); shapes.len()];
    for (from, all) in refers.iter().enumerate() {
        all.iter().for_each(|&to| referrers[to].push(from));
    }
    let mut seen = vec![false; shapes.len()];
    let finished: Vec<usize> =
        (0..shapes.len()).flat_map(|start| post_order(start, &refers, &mut seen)).collect();
    seen.fill(false);
    for &leader in finished.iter().rev() {
        let group = post_order(leader, &referrers, &mut seen);
        if group.len() > 1 || refers[leader].contains(&leader) {
            group
                .iter()
                .for_each(|&member| shapes[member].cycle = Some(Cycle { leader, shapes: group.len() }));
        }
    }
}

fn post_order(start: usize, edges: &[Vec<usize>], seen: &mut [bool]) -> Vec<usize> {
    let (mut order, mut stack) = (Vec::new(), Vec::new());
    if !std::mem::replace(&mut seen[start], true) {
        stack.push((start, edges[start].iter()));
    }
    while let Some((node, rest)) = stack.last_mut() {
        match rest.next() {
            Some(&next) if !std::mem::replace(&mut seen[next], true) => {
                stack.push((next, edges[next].iter()))
            }
            Some(_) => {}
            None => {
                order.push(*node);
                stack.pop();
            }
        }
    }
    order
}
