//! The forms that queries take. To add one, add a row to [`TEMPLATES`], in the notation of [`template`](super::template).

use super::template::Reach::{Broad, Medium, Selective};
use super::template::{QueryTemplate, new};

/// Families take turns, so that a short workload has some of each.
#[rustfmt::skip]
pub(super) static TEMPLATES: &[QueryTemplate] = &[
    new("star-entity", Selective, "a0v a1w a2x", &["$a $0 ?v .", "$a $1 ?w .", "$a $2 ?x ."]),
    new("chain-forward", Selective, "a0b b1v", &["$a $0 ?b .", "?b $1 ?v ."]),
    new("snowflake-entity", Selective, "a0b a1c b2v c3w",
        &["$a $0 ?b .", "$a $1 ?c .", "?b $2 ?v .", "?c $3 ?w ."]),
    new("triangle-entity", Selective, "a0b b1c a2c", &["$a $0 ?b .", "?b $1 ?c .", "$a $2 ?c ."]),
    new("optional-object", Medium, "a0b a1v", &["?a $0 $b .", "OPTIONAL { ?a $1 ?v }"]),
    new("union-entity", Selective, "a0b b1v", &["{ ?a $0 $b }", "UNION", "{ $b $1 ?v }"]),
    new("minus-class", Medium, "a0k b0k b1v", &["?a $0 $k .", "MINUS { ?a $1 ?v }"]).absent(1),
    new("number-narrow", Medium, "a0n a1v",
        &["?a $0 ?n .", "?a $1 ?v .", "FILTER (?n >= $L && ?n <= $H)"]).share(0.02),
    new("date-narrow", Medium, "a0m a1v",
        &["?a $0 ?m .", "?a $1 ?v .", "FILTER (?m >= $L && ?m <= $H)"]).share(0.02),
    new("regex-prefix", Medium, "a0t", &["?a $0 ?t .", "FILTER REGEX(STR(?t), \"^$P\")"]),
    new("group-count", Broad, "a0b", &["?a $0 ?b ."])
        .select("?b (COUNT(?a) AS ?count)", "GROUP BY ?b\nORDER BY DESC(?count)"),
    new("path-forward", Selective, "a0b b0c", &["$a $0+ ?c ."]),

    new("star-class", Medium, "a0k a1v a2w", &["?a $0 $k .", "?a $1 ?v .", "?a $2 ?w ."]),
    new("chain-backward", Medium, "a0b b1c c2d", &["?a $0 ?b .", "?b $1 ?c .", "?c $2 $d ."]),
    new("snowflake-all", Broad, "a0b a1v b2w b3x",
        &["?a $0 ?b .", "?a $1 ?v .", "?b $2 ?w .", "?b $3 ?x ."]),
    new("triangle-all", Broad, "a0b b1c a2c", &["?a $0 ?b .", "?b $1 ?c .", "?a $2 ?c ."]),
    new("optional-class", Medium, "a0k a1v a2w",
        &["?a $0 $k .", "OPTIONAL { ?a $1 ?v }", "OPTIONAL { ?a $2 ?w }"]),
    new("union-all", Broad, "a0v a1w", &["{ ?a $0 ?v }", "UNION", "{ ?a $1 ?v }"]),
    new("minus-all", Broad, "a0v b0w b1x", &["?a $0 ?v .", "MINUS { ?a $1 ?x }"]).absent(1),
    new("number-wide", Broad, "a0n", &["?a $0 ?n .", "FILTER (?n >= $L && ?n <= $H)"]).share(0.5),
    new("date-wide", Broad, "a0m", &["?a $0 ?m .", "FILTER (?m >= $L && ?m <= $H)"])
        .share(0.5).select("*", "ORDER BY ?m"),
    new("regex-word", Medium, "a0t a1v",
        &["?a $0 ?t .", "?a $1 ?v .", "FILTER REGEX(STR(?t), \"$W\", \"i\")"]),
    new("group-number", Broad, "a0n a1b", &["?a $0 ?n .", "?a $1 ?b ."])
        .select("?b (MIN(?n) AS ?least) (AVG(?n) AS ?mean) (MAX(?n) AS ?most)", "GROUP BY ?b"),
    new("path-backward", Medium, "a0b b0c", &["?a $0+ $c ."]),

    new("star-literal", Selective, "a0t a1v", &["?a $0 $t .", "?a $1 ?v ."]),
    new("star-object", Medium, "a0b a1v a2w a3x",
        &["?a $0 $b .", "?a $1 ?v .", "?a $2 ?w .", "?a $3 ?x ."]),
    new("star-all", Broad, "a0v a1w", &["?a $0 ?v .", "?a $1 ?w ."]),
    new("chain-long", Selective, "a0b b1c c2d d3v",
        &["$a $0 ?b .", "?b $1 ?c .", "?c $2 ?d .", "?d $3 ?v ."]),
    new("chain-all", Broad, "a0b b1v", &["?a $0 ?b .", "?b $1 ?v ."]),
    new("snowflake-class", Medium, "a0k a1b a2c b3v c4w",
        &["?a $0 $k .", "?a $1 ?b .", "?a $2 ?c .", "?b $3 ?v .", "?c $4 ?w ."]),
    new("triangle-cycle", Broad, "a0b b1c c2a", &["?a $0 ?b .", "?b $1 ?c .", "?c $2 ?a ."]),
    new("group-class", Broad, "a0k a1v", &["?a $0 ?k .", "?a $1 ?v ."])
        .select("?k (COUNT(DISTINCT ?v) AS ?values)", "GROUP BY ?k"),
    new("exists-class", Medium, "a0k a1v", &["?a $0 $k .", "FILTER EXISTS { ?a $1 ?v }"]),
    new("subquery-group", Broad, "a0b b1v",
        &["{ SELECT ?b (COUNT(?a) AS ?count) WHERE { ?a $0 ?b } GROUP BY ?b }", "?b $1 ?v ."]),
    new("values-entities", Selective, "a0v a1w", &["VALUES ?a { $V }", "?a $0 ?v .", "?a $1 ?w ."]),
    new("bind-text", Medium, "a0b a1t",
        &["?a $0 $b .", "?a $1 ?t .", "BIND (CONCAT(UCASE(SUBSTR(STR(?t), 1, 3)), \"-\") AS ?code)"]),
    new("optional-several", Medium, "a0b a1c c2v", &["?a $0 $b .", "OPTIONAL { ?a $1 ?c . ?c $2 ?v }"]),
    new("path-sequence", Selective, "a0b b1c c2v", &["$a $0/$1/$2 ?v ."]),
    new("square-entity", Selective, "a0b b1d a2c c3d", &["$a $0 ?b .", "?b $1 ?d .", "$a $2 ?c .", "?c $3 ?d ."]),
    new("value-entity", Selective, "a0t a1w", &["$a $0 ?t .", "?b $0 ?t .", "?b $1 ?w .", "FILTER (?b != $a)"]),
    new("predicate-out", Selective, "a0v", &["$a ?p ?v ."]),
    new("distinct-chain", Medium, "a0b a1c c2v", &["?a $0 $b .", "?a $1 ?c .", "?c $2 ?v ."]).select("DISTINCT ?c ?v", ""),
    new("top-number", Medium, "a0n a1k", &["?a $1 $k .", "?a $0 ?n ."]).select("?a ?n", "ORDER BY DESC(?n)\nLIMIT $K OFFSET 5"),
    new("group-having", Broad, "a0b c0b", &["?a $0 ?b ."])
        .select("?b (COUNT(?a) AS ?count)", "GROUP BY ?b\nHAVING (COUNT(?a) >= 2)"),
    new("string-contains", Medium, "a0t", &["?a $0 ?t .", "FILTER CONTAINS(?t, \"$W\")"]),
    new("number-round", Medium, "a0n", &["?a $0 ?n .", "FILTER (?n >= $L && ?n <= $H)", "BIND (ROUND(?n) AS ?round)",
        "BIND (FLOOR(?n) AS ?floor)", "BIND (ABS(CEIL(?n)) AS ?ceiling)"]).share(0.02),
    new("date-year", Medium, "a0m", &["?a $0 ?m .", "FILTER (YEAR(?m) = $Y)", "BIND (MONTH(?m) AS ?month)"])
        .select("?month (COUNT(?a) AS ?count)", "GROUP BY ?month"),
    new("language-match", Medium, "a0l", &["?a $0 ?l .", "FILTER LANGMATCHES(LANG(?l), \"$G\")"]),
    new("ask-chain", Selective, "a0b b1v", &["$a $0 ?b .", "?b $1 ?v ."]).head("ASK"),
    new("construct-entity", Selective, "a0b a1v b2w", &["$a $0 ?b .", "$a $1 ?v .", "?b $2 ?w ."])
        .head("CONSTRUCT { $a $0 ?b . $a $1 ?v . ?b $2 ?w }"),
    new("exists-not", Broad, "a0v b0w b1x", &["?a $0 ?v .", "FILTER NOT EXISTS { ?a $1 ?x }"]).absent(1),
    new("subquery-distinct", Medium, "a0b a1c c2v",
        &["{ SELECT DISTINCT ?c WHERE { ?a $0 $b . ?a $1 ?c } }", "?c $2 ?v ."]),
    new("bind-number", Medium, "a0n a1b", &["?a $1 $b .", "?a $0 ?n .", "BIND (?n * 2 + 1 AS ?scaled)"]),
    new("optional-nested", Medium, "a0k a1b b2v", &["?a $0 $k .", "OPTIONAL { ?a $1 ?b . OPTIONAL { ?b $2 ?v } }"]),
    new("path-inverse", Selective, "a0b c0b", &["$a $0/^$0 ?c ."]),
    new("square-all", Broad, "a0b b1d a2c c3d", &["?a $0 ?b .", "?a $2 ?c .", "?b $1 ?d .", "?c $3 ?d ."]),
    new("value-all", Broad, "a0t", &["?a $0 ?t .", "?b $0 ?t .", "FILTER (?a != ?b)"]),
    new("predicate-in", Medium, "a0b", &["?a ?p $b ."]),
    new("distinct-count", Broad, "a0v", &["?a $0 ?v ."]).select("(COUNT(DISTINCT ?v) AS ?count)", ""),
    new("top-count", Broad, "a0b", &["?a $0 ?b ."])
        .select("?b (COUNT(?a) AS ?count)", "GROUP BY ?b\nORDER BY DESC(?count)\nLIMIT $K"),
    new("string-ends", Medium, "a0t",
        &["?a $0 ?t .", "FILTER (STRSTARTS(?t, \"$P\") || STRENDS(?t, \"$E\"))", "BIND (STRLEN(?t) AS ?length)"]),
    new("number-sum", Broad, "a0n", &["?a $0 ?n .", "FILTER (?n >= $L && ?n <= $H)"]).share(0.5)
        .select("(SUM(?n) AS ?sum) (COUNT(?a) AS ?count)", ""),
    new("language-count", Broad, "a0l", &["?a $0 ?l .", "BIND (LCASE(LANG(?l)) AS ?language)"])
        .select("?language (COUNT(?a) AS ?count)", "GROUP BY ?language"),
    new("ask-absent", Medium, "a0c b0c b1x", &["?a $0 $c .", "FILTER NOT EXISTS { ?a $1 ?x }"]).absent(1).head("ASK"),
    new("construct-shortcut", Selective, "a0b b1c c2v", &["$a $0 ?b .", "?b $1 ?c .", "?c $2 ?v ."])
        .head("CONSTRUCT { $a $2 ?v }"),
    new("exists-chain", Medium, "a0b a1c c2v", &["?a $0 $b .", "FILTER EXISTS { ?a $1 ?c . ?c $2 ?v }"]),
    new("optional-filter", Medium, "a0n a1k", &["?a $1 $k .", "OPTIONAL { ?a $0 ?n . FILTER (?n >= $L && ?n <= $H) }"])
        .share(0.5),
    new("path-alternative", Selective, "a0b a1c b2v", &["$a ($0|$1)/$2 ?v ."]),
    new("square-shared", Selective, "a0b c0b a1d c1d", &["$a $0 ?b .", "?c $0 ?b .", "$a $1 ?d .", "?c $1 ?d ."]),
    new("value-number", Selective, "a0n", &["$a $0 ?n .", "?b $0 ?n ."]),
    new("predicate-chain", Selective, "a0b b1v", &["$a ?p ?b .", "?b ?q ?v ."]),
    new("top-text", Broad, "a0t", &["?a $0 ?t ."]).select("?a ?t", "ORDER BY ?t\nLIMIT $K OFFSET 20"),
    new("optional-unbound", Medium, "a0k b0k b1v", &["?a $0 $k .", "OPTIONAL { ?a $1 ?v }", "FILTER (!BOUND(?v))"]).absent(1),
    new("path-star", Selective, "a0b b1c", &["$a $0/$1* ?c ."]),
    new("cycle-mutual", Broad, "a0b b1a", &["?a $0 ?b .", "?b $1 ?a ."]),
    new("value-compare", Broad, "a0b a1n b1x", &["?a $1 ?n .", "?a $0 ?b .", "?b $1 ?x .", "FILTER (?n < ?x)"]),
    new("predicate-count", Medium, "a0k", &["?a $0 $k .", "?a ?p ?v ."]).select("?p (COUNT(?v) AS ?count)", "GROUP BY ?p"),
    new("top-deep", Broad, "a0m", &["?a $0 ?m ."]).select("?a ?m", "ORDER BY ?m\nLIMIT $K OFFSET 10000"),
    new("path-maybe", Selective, "a0b b1v", &["$a $0?/$1 ?v ."]),
    new("cycle-five", Selective, "a0b b1c c2d a3e e4d",
        &["$a $0 ?b .", "?b $1 ?c .", "?c $2 ?d .", "$a $3 ?e .", "?e $4 ?d ."]),
];
