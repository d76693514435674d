//! Turns the ids in queries and in kept answers back into text.

use oxrdf::Literal;
use rustc_hash::{FxHashMap, FxHashSet};

use super::answer::{Answer, Tally, row_hash};
use super::curation::Source;
use super::solve::Solved;
use super::sparql::{COUNT, Draft};
use super::term::{Kind, iri_id, number_id};
use super::workload::Query;
use crate::common::error::Result;

/// An answer with more text is not kept, however few its rows.
const KEPT_BYTES: usize = 32 << 10;

/// A query that has been picked.
pub(super) struct Drawn {
    pub(super) name: String,
    pub(super) draft: Draft,
    pub(super) solved: Option<Solved>,
    /// Whether it counts its rows in place of returning them.
    pub(super) is_counted: bool,
}

/// `earlier` has the query that each repeats, or none at all.
pub(super) fn queries(drawn: Vec<Drawn>, earlier: &[Query], source: &Source<'_>) -> Result<Vec<Query>> {
    let Source { sample, solver, has_answers } = source;
    let class = |draft: &Draft| draft.found.node(b'k').map(|class| sample.node(class).id);
    let mut wanted = FxHashSet::default();
    for Drawn { draft, solved, .. } in &drawn {
        draft.write(sample, None, false, |id| {
            wanted.insert(id);
            String::new()
        });
        wanted.extend(draft.predicates.iter().copied().chain(class(draft)));
        let kept = solved.iter().filter(|_| *has_answers).flat_map(|solved| &solved.kept).flatten().flatten();
        wanted.extend(kept.filter(|id| Kind::of(**id).is_iri()));
    }
    let mut iris = solver.index.names.find(wanted, solver.control)?;
    iris.extend(earlier.iter().flat_map(Query::vocabulary).map(|iri| (iri_id(iri), iri.to_owned())));
    let iri = |id: u64| iris.get(&id).cloned().unwrap_or_default();

    let mut queries = Vec::new();
    for (place, Drawn { name, draft, solved, is_counted }) in drawn.into_iter().enumerate() {
        solver.control.check()?;
        let earlier = earlier.get(place);
        let sparql = draft.write(sample, solver.limit, is_counted, |id| format!("<{}>", iri(id)));
        let known =
            solved.as_ref().filter(|_| *has_answers).map(|solved| answer(solved, is_counted, &iris, source));
        let (rows, answer) = known.transpose()?.unzip();
        queries.push(Query {
            name,
            template: draft.template.name.to_owned(),
            reach: draft.template.reach,
            predicates: draft.predicates.iter().map(|&id| iri(id)).collect(),
            class: earlier.map_or_else(|| class(&draft).map(iri), |earlier| earlier.class.clone()),
            has_answer: solved.is_some_and(|solved| solved.rows > 0),
            sparql: sparql.or_else(|| earlier.map(|earlier| earlier.sparql.clone())).unwrap_or_default(),
            rows,
            answer,
        });
    }
    Ok(queries)
}

/// The number of rows that a store must return, and the rest of the answer.
fn answer(
    solved: &Solved,
    is_counted: bool,
    iris: &FxHashMap<u64, String>,
    source: &Source<'_>,
) -> Result<(u64, Answer)> {
    let (mut tally, limit) = (Tally::default(), source.solver.limit.unwrap_or(u64::MAX));
    let (variables, approximate, kept) = if is_counted {
        tally.add(row_hash([number_id(solved.rows as f64)].into_iter()), [].into_iter());
        (vec![COUNT.to_owned()], Vec::new(), Some(vec![Literal::from(solved.rows).to_string()]))
    } else if solved.rows > limit {
        (0..limit).for_each(|_| tally.add(row_hash([].into_iter()), [].into_iter()));
        Default::default()
    } else {
        tally = solved.tally.clone();
        (solved.variables.clone(), solved.approximate.clone(), kept(solved, iris, source)?)
    };
    let sum = (!approximate.is_empty()).then_some(tally.sum);
    Ok((tally.rows, Answer { variables, approximate, digest: tally.hex_digest(), sum, kept }))
}

fn kept(solved: &Solved, iris: &FxHashMap<u64, String>, source: &Source<'_>) -> Result<Option<Vec<String>>> {
    let (Some(rows), index) = (&solved.kept, source.solver.index) else { return Ok(None) };
    let predicates: Vec<_> = match solved.origins.iter().copied().collect::<Option<Vec<_>>>() {
        Some(ids) => ids.into_iter().filter_map(|id| index.predicate(id)).collect(),
        None => index.predicates.iter().collect(),
    };
    let text = |id: u64| -> Result<Option<String>> {
        Ok(match (Kind::of(id), solved.computed.get(&id)) {
            (Kind::Unbound, _) => Some(String::new()),
            (Kind::Blank, _) => Some("_:b".to_owned()),
            (kind, _) if kind.is_iri() => iris.get(&id).map(|iri| format!("<{iri}>")),
            (_, Some(literal)) => Some(literal.to_string()),
            (kind, None) => {
                let mut holders =
                    predicates.iter().filter(|predicate| predicate.has_objects(|it| it == kind));
                let found = holders.find_map(|predicate| index.literal(predicate, id).transpose());
                found.transpose()?.map(|literal| literal.to_string())
            }
        })
    };
    let (mut lines, mut bytes) = (Vec::new(), 0);
    for row in rows {
        let Some(cells) = row.iter().map(|&id| text(id)).collect::<Result<Option<Vec<_>>>>()? else {
            return Ok(None);
        };
        bytes += cells.iter().map(String::len).sum::<usize>();
        if bytes > KEPT_BYTES {
            return Ok(None);
        }
        lines.push(cells.join("\t"));
    }
    lines.sort_unstable();
    Ok(Some(lines))
}
