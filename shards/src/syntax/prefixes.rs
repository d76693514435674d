//! Names for namespaces to which the source gives none, as N-Triples never does.

use super::namespaces::is_prefix;

/// The usual prefixes that the last word of their namespace would not give. The scheme is left out.
const USUAL: [(&str, &str); 27] = [
    ("cc", "creativecommons.org/ns#"),
    ("dbo", "dbpedia.org/ontology/"),
    ("dbp", "dbpedia.org/property/"),
    ("dbr", "dbpedia.org/resource/"),
    ("dc", "purl.org/dc/elements/1.1/"),
    ("dcmitype", "purl.org/dc/dcmitype/"),
    ("dcterms", "purl.org/dc/terms/"),
    ("dul", "www.ontologydesignpatterns.org/ont/dul/DUL.owl#"),
    ("geo", "www.opengis.net/ont/geosparql#"),
    ("gr", "purl.org/goodrelations/v1#"),
    ("mo", "purl.org/ontology/mo/"),
    ("org", "www.w3.org/ns/org#"),
    ("owl", "www.w3.org/2002/07/owl#"),
    ("qb", "purl.org/linked-data/cube#"),
    ("rev", "purl.org/stuff/rev#"),
    ("schema", "schema.org/"),
    ("sd", "www.w3.org/ns/sparql-service-description#"),
    ("sh", "www.w3.org/ns/shacl#"),
    ("skosxl", "www.w3.org/2008/05/skos-xl#"),
    ("swc", "data.semanticweb.org/ns/swc/ontology#"),
    ("ub", "swat.cse.lehigh.edu/onto/univ-bench.owl#"),
    ("vs", "www.w3.org/2003/06/sw-vocab-status/ns#"),
    ("wd", "www.wikidata.org/entity/"),
    ("wdt", "www.wikidata.org/prop/direct/"),
    ("wgs84", "www.w3.org/2003/01/geo/wgs84_pos#"),
    ("bsbm", "www4.wiwiss.fu-berlin.de/bizer/bsbm/v01/vocabulary/"),
    ("ex", "example.org/"),
];

/// Words that many namespaces have.
const EMPTY_WORDS: &str = "http https urn www com org net edu gov ns ont onto ontology ontologies vocab vocabulary \
    schema core terms def owl rdf rdfs ttl";

/// A longer prefix saves too little.
const LONGEST: usize = 24;

/// A legal prefix: the usual one, or else the last word of the namespace that says something.
pub(super) fn guess(namespace: &str) -> String {
    let place = namespace.split_once("://").map_or(namespace, |(_, place)| place);
    if let Some((name, _)) = USUAL.iter().find(|(_, usual)| *usual == place) {
        return (*name).to_owned();
    }
    let (host, path) = place.split_once('/').unwrap_or(("", place));
    let domain = host.rsplit_once('.').map_or(host, |(domain, _)| domain);
    let words = [path, domain].map(|part| part.rsplit(|c: char| !c.is_ascii_alphanumeric() && c != '-'));
    let tells = |word: &String| {
        let is_version = word.trim_start_matches('v').bytes().all(|byte| byte.is_ascii_digit());
        is_prefix(word) && !is_version && !EMPTY_WORDS.split_whitespace().any(|empty| empty == word)
    };
    let word = words.into_iter().flatten().map(str::to_ascii_lowercase).find(tells);
    word.map_or("ns".to_owned(), |word| word[..word.len().min(LONGEST)].trim_end_matches('-').to_owned())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_namespace_is_named_as_its_authors_would() {
        for (name, namespace) in [
            ("foaf", "http://xmlns.com/foaf/0.1/"),
            ("skos", "http://www.w3.org/2004/02/skos/core#"),
            ("dcterms", "http://purl.org/dc/terms/"),
            ("schema", "https://schema.org/"),
            ("pizza", "http://www.co-ode.org/ontologies/pizza/pizza.owl#"),
            ("shop", "https://shop.de/ontology/v2/"),
            ("isbn", "urn:isbn:"),
            ("ns", "http://127.0.0.1/xml/true/漢#"),
        ] {
            assert_eq!(guess(namespace), name);
        }
    }
}
