//! Dense numbers for a graph's resources, classes, predicates and links, so that plain vectors can stand for
//! maps.

shards::id! {
    /// An IRI or blank node that is a subject, or the object of an edge.
    #[derive(serde::Serialize, serde::Deserialize)]
    pub(crate) Resource,
    /// An object of `rdf:type`.
    #[derive(serde::Serialize, serde::Deserialize)]
    pub(crate) ClassId,
    /// A predicate other than `rdf:type`.
    #[derive(serde::Serialize, serde::Deserialize)]
    pub(crate) PredicateId,
    /// A pair of distinct resources with at least one edge between them.
    #[derive(serde::Serialize, serde::Deserialize)]
    pub(crate) LinkId,
}
