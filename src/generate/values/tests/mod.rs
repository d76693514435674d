use std::cmp::Ordering;
use std::collections::{HashMap, HashSet};

use oxrdf::{Literal, NamedNode};
use regex::Regex;
use shards::{Batch, Node, Permutation, Rng, Vocabulary};

mod sense;

use super::phrase::Phrase;
use super::*;
use crate::common::iri::{owl, rdf, xsd};

fn typed(text: &str, datatype: &str) -> Literal {
    let iri = if datatype.contains(':') { datatype.to_owned() } else { format!("{}{datatype}", xsd!("")) };
    Literal::new_typed_literal(text, NamedNode::new_unchecked(iri))
}

fn of(datatype: &str) -> Space {
    Space::datatype(typed("", datatype).datatype().as_str())
}

fn exactly(datatype: &str) -> Space {
    Space::exact_datatype(typed("", datatype).datatype().as_str())
}

fn between(space: &Space, min: &str, max: &str, datatype: &str) -> Space {
    space.facet(Facet::MinInclusive(typed(min, datatype))).facet(Facet::MaxInclusive(typed(max, datatype)))
}

fn matching(space: &Space, pattern: &str, flags: &str) -> Space {
    space.facet(Facet::Pattern(Pattern::new(pattern, flags).unwrap()))
}

fn sampler(space: &Space, property: &str, at_least: u64) -> Option<Sampler> {
    let hint = Hint { property, class: Some("urn:Person") };
    Sampler::with_size(space, &hint, at_least, &mut Vocabulary::new("urn:"))
}

/// Values from both ends and all over, in the order of their indexes, checked for all that a sampler promises.
fn checked(space: &Space, sampler: &Sampler, count: u64) -> Vec<Literal> {
    let (size, mut rng, mut batch) = (sampler.size(), Rng::new(1, 2), Batch::default());
    let order = Permutation::new(size, 3);
    let spread = |n| [n, size - 1 - n, order.apply(n), sampler.pick(n, &mut rng)];
    let mut indexes: Vec<_> = (0..size.min(count)).flat_map(spread).collect();
    indexes.sort_unstable();
    indexes.dedup();
    let literals: Vec<_> = indexes.iter().map(|&index| sampler.literal(index)).collect();
    let mut seen = HashSet::new();
    for (&index, literal) in indexes.iter().zip(&literals) {
        assert!(is_well_formed(literal) && space.contains(literal), "{literal} is not in {space:?}");
        assert!(seen.insert(Value::of(literal)), "{literal} comes twice");
        let Node::Literal(text, _) = sampler.node(index, &mut batch) else { panic!("not a literal") };
        assert_eq!(batch.bytes(text), literal.value().as_bytes());
    }
    literals
}

fn texts(space: &Space, property: &str) -> Vec<String> {
    let sampler = sampler(space, property, 1).unwrap_or_else(|| panic!("no value in {space:?}"));
    checked(space, &sampler, 60).iter().map(|literal| literal.value().to_owned()).collect()
}

fn all_match(texts: &[String], pattern: &str) {
    let regex = Regex::new(pattern).unwrap();
    texts.iter().for_each(|text| assert!(regex.is_match(text), "{text:?} does not match {pattern}"));
}

const DATATYPES: &str = "string normalizedString token NMTOKEN Name NCName language integer nonNegativeInteger \
    positiveInteger nonPositiveInteger negativeInteger long int short byte unsignedLong unsignedInt unsignedShort \
    unsignedByte decimal float double boolean anyURI hexBinary base64Binary dateTime dateTimeStamp date time gYear \
    gYearMonth gMonth gDay gMonthDay duration dayTimeDuration yearMonthDuration urn:wktLiteral urn:unknown";

#[test]
fn every_datatype_has_values() {
    let others = [rdf!("langString"), rdf!("XMLLiteral"), rdf!("HTML"), owl!("rational")];
    for datatype in DATATYPES.split(' ').chain(others) {
        for property in ["urn:p", "urn:birthDate", "urn:email", "urn:latitude"] {
            texts(&of(datatype), property);
            texts(&exactly(datatype), property);
        }
    }
    all_match(&texts(&of(owl!("real")), "urn:p"), r"^\d+\.\d\d$");
    texts(&of(rdf!("PlainLiteral")), "urn:p");
}

#[test]
fn keys_reach_billions_where_the_datatype_does() {
    for datatype in
        "string token NCName anyURI integer negativeInteger decimal double dateTime hexBinary duration"
            .split(' ')
    {
        for property in ["urn:p", "urn:gender", "urn:isbn", "urn:email", "urn:age"] {
            let sampler = sampler(&of(datatype), property, 5_000_000_000).unwrap();
            assert!(sampler.size() >= 5_000_000_000, "{datatype} {property}");
            checked(&of(datatype), &sampler, 50);
        }
    }
    for (datatype, size) in
        [("byte", 256), ("boolean", 2), ("gDay", 31), ("gMonthDay", 366), ("int", 1 << 32)]
    {
        assert_eq!(sampler(&of(datatype), "urn:p", 1 << 40).unwrap().size(), size);
    }
    let floats = sampler(&of("float"), "urn:p", 3_000_000_000).unwrap();
    assert!(floats.size() >= 3_000_000_000);
    checked(&of("float"), &floats, 200);
}

#[test]
fn every_layout_is_one_to_one_and_as_long_as_it_says() {
    let layouts =
        topic::TOPICS.iter().map(|(_, topic)| topic.text).chain(topic::NAMES.iter().map(|name| name.1));
    for layout in
        layouts.chain([topic::THING, "{coinage}{coda}", "{Coinage}{coda}{town}"]).collect::<HashSet<_>>()
    {
        let phrase = Phrase::of(layout);
        // Words that meet with no space between them are where two indexes could give one text.
        let is_joined = layout.split('{').all(|piece| piece.is_empty() || piece.ends_with('}'));
        let tried = if is_joined { 1 << 18 } else { 5000 };
        let phrase = if is_joined { phrase } else { phrase.clone().widened(phrase.size.saturating_mul(3)) };
        let (order, mut seen) = (Permutation::new(phrase.size, 0), HashSet::new());
        for index in 0..phrase.size.min(tried) {
            let mut text = Vec::new();
            phrase.write(order.apply(index), &mut text);
            let text = String::from_utf8(text).unwrap();
            assert!((phrase.lengths.0..=phrase.lengths.1).contains(&(text.len() as u64)), "{text}");
            assert!(index > 20 || phrase.may_write(&text), "{text}");
            assert!(seen.insert(text.clone()), "{layout} gives {text} twice");
        }
    }
}

#[test]
fn bounds_of_another_type() {
    let grade = exactly("integer").facet(Facet::MinInclusive(typed("1.5", "decimal")));
    assert_eq!(texts(&grade.facet(Facet::MaxExclusive(typed("5", "integer"))), "urn:p"), ["2", "3", "4"]);
    assert_eq!(texts(&between(&of("int"), "-1.5e0", "1e0", "double"), "urn:p"), ["-1", "0", "1"]);
    all_match(&texts(&between(&exactly("decimal"), "0.001", "0.0011", "decimal"), "urn:p"), r"^0\.001");
    all_match(&texts(&between(&exactly("double"), "1e200", "1e201", "double"), "urn:p"), "E20[01]$");
    all_match(&texts(&of("decimal").and(&of("integer").not()), "urn:p"), r"\.\d*5$");
    assert!(
        !texts(&between(&exactly("float"), "0.1", "0.3", "decimal"), "urn:p").contains(&"0.10".to_owned())
    );
    let top = of("unsignedLong").facet(Facet::MinExclusive(typed("18446744073709551614", "integer")));
    assert_eq!(texts(&top, "urn:p"), [u64::MAX.to_string()]);
}

#[test]
fn dates_and_times() {
    let leap = between(&Space::any(), "2024-02-28", "2024-03-01", "date");
    assert_eq!(texts(&leap, "urn:p"), ["2024-02-28", "2024-02-29", "2024-03-01"]);
    let local = between(&of("dateTime"), "1600-01-01T00:00:00", "1600-01-01T00:01:00", "dateTime");
    all_match(&texts(&local, "urn:p"), r"^1600-01-01T00:0[01]:\d\d$");
    let zoned = between(&of("dateTime"), "2000-01-01T02:00:00+02:00", "2000-01-01T00:59:59Z", "dateTime");
    all_match(&texts(&zoned, "urn:p"), r"^2000-01-01T00:\d\d:\d\dZ$");
    all_match(&texts(&between(&of("time"), "09:00:00", "09:59:59", "time"), "urn:p"), "^09:");
    all_match(&texts(&between(&of("duration"), "P1Y", "P2Y", "duration"), "urn:p"), "^P");
    let dates = sampler(&of("date"), "urn:p", u64::MAX).unwrap();
    assert_eq!(dates.size(), 9999 * 365 + 2424);
    checked(&of("date"), &dates, 2000);
}

#[test]
fn patterns_combine_with_lengths_and_each_other() {
    let string = exactly("string");
    let code = matching(&string, r"^[A-F]+-\d+$", "").facet(Facet::Length(7));
    all_match(&texts(&code, "urn:p"), "^.{7}$");
    let both =
        matching(&matching(&string, "^ab", ""), r"\d{3}$", "").and(&matching(&Space::any(), "7", "").not());
    all_match(&texts(&both, "urn:p"), r"^ab[^7]*[0-689]{3}$");
    assert_eq!(texts(&matching(&string, "yes|no", ""), "urn:p"), ["no", "yes"]);
    assert_eq!(texts(&matching(&string, "^a b$", "ix"), "urn:p").len(), 4);
    assert_eq!(texts(&matching(&string, "^[a-e-[bd]]$", ""), "urn:p"), ["a", "c", "e"]);
    all_match(&texts(&matching(&string, "a.b", "q"), "urn:p"), r"a\.b");
    all_match(&texts(&matching(&string, r"^\p{IsGreek}{3}$", ""), "urn:p"), r"^[\u0370-\u03ff]{3}$");
    all_match(&texts(&matching(&string, r"^[\w-.]+@[\w-.]+$", ""), "urn:email"), r"example\.(com|org|net)$");
    all_match(&texts(&matching(&exactly("integer"), r"^9\d{6}$", ""), "urn:p"), r"^9\d{6}$");
    all_match(&texts(&matching(&exactly("date"), "-01$", ""), "urn:p"), "-01$");
    all_match(&texts(&matching(&exactly("anyURI"), "^urn:x:[0-9]+$", ""), "urn:p"), "^urn:x:");
    assert_eq!(texts(&Space::any().facet(Facet::MaxLength(0)), "urn:note"), [""]);
    all_match(&texts(&string.facet(Facet::MinLength(300)), "urn:p"), "^.{300}");
    assert!(sampler(&matching(&string, "^a{3}$", "").facet(Facet::Length(4)), "urn:p", 1).is_none());
}

#[test]
fn patterns_too_large_for_an_automaton_still_have_values() {
    let ideographs: String = ('\u{4e00}'..).take(2500).collect();
    for pattern in [r"^(a|b)*a(a|b){22}$", "^[a-z]{3000}$", r"\b\w+\b \bé\b", &format!("^{ideographs}$")] {
        let space = matching(&exactly("string"), pattern, "");
        let found = checked(&space, &sampler(&space, "urn:p", 1).expect(pattern), 3);
        all_match(&Vec::from_iter(found.iter().map(|literal| literal.value().to_owned())), pattern);
    }
    assert!(sampler(&matching(&exactly("string"), r"^\x01+$", ""), "urn:p", 1).is_none());
}

#[test]
fn long_codes_vary_to_the_end() {
    let texts = texts(&matching(&exactly("string"), "^[A-Z]{40}$", ""), "urn:p");
    assert!(texts.iter().map(|text| &text[36..]).collect::<HashSet<_>>().len() > texts.len() * 9 / 10);
}

#[test]
fn binary_lengths_count_octets_in_owl_and_characters_in_shacl() {
    all_match(&texts(&of("hexBinary").facet(Facet::Length(4)), "urn:p"), "^.{8}$");
    all_match(&texts(&exactly("hexBinary").facet(Facet::Length(4)), "urn:p"), "^.{4}$");
    all_match(&texts(&of("base64Binary").facet(Facet::Length(4)), "urn:p"), "^.{6}==$");
}

#[test]
fn unusable_patterns_are_refused_with_the_cause() {
    let cause = |pattern: &str, flags| Pattern::new(pattern, flags).unwrap_err();
    assert!(cause("(?=a)b", "").contains("look-around"));
    assert!(cause(r"(a)\1", "").contains("backreferences"));
    assert!(cause("a", "g").contains("'g' is not a pattern flag"));
    assert!(cause(&"a".repeat(10_001), "").contains("limit of 10000 characters"));
    assert!(cause("((a{1000}){1000}){1000}", "").contains("limit of 32 MiB"));
    assert!(cause(&format!("{}a{}", "(".repeat(2000), ")".repeat(2000)), "").contains("nest"));
    assert!(Pattern::whole("a)(b").is_err());
    assert!(Pattern::whole("^a$").unwrap().is_match("^a$"));
}

#[test]
fn patterns_mean_what_their_standards_say() {
    for (source, matching, missing) in [
        (r"\w", "a é 7 + $ ~", "_ - . !"),
        (r"\W", "_ - !", "a + < ="),
        (r"\S", "\u{a0} \u{2003} \u{c}", "\t \n"),
        (".", "a \u{2028}", "\r \n"),
        ("[^0-9-[a-z]]", "A -", "5 q"),
        ("[a-z-[b-y-[m]]]", "a m z", "b n"),
        (r"[\w-.]", "a - .", "_"),
        (r"\p{IsHangulSyllables}\P{IsLatin-1Supplement}", "한a", "aa 한é"),
        (r"\p{IsGreek}|\p{IsThai}", "λ ก", "a"),
        ("[{]a}{|b{2}", "{a}{ bb", "b{2}"),
    ] {
        for pattern in
            [Pattern::whole(source), Pattern::new(&format!("^({source})$"), "")].map(Result::unwrap)
        {
            matching.split(' ').for_each(|text| assert!(pattern.is_match(text), "{source} {text:?}"));
            missing.split(' ').for_each(|text| assert!(!pattern.is_match(text), "{source} {text:?}"));
        }
    }
    assert!(!Pattern::new(r"^\p{Lu}$", "i").unwrap().is_match("a"));
    assert!(!Pattern::new("^[^q]$", "i").unwrap().is_match("Q"));
    assert!(Pattern::new(r"\p{IsNowhere}", "").unwrap_err().contains("no Unicode category or block"));
}

#[test]
fn values_match_under_every_common_reading_if_some_do() {
    let string = exactly("string");
    let all = |space: &Space| {
        let sampler = sampler(space, "urn:p", 1).unwrap();
        Vec::from_iter((0..sampler.size()).map(|index| sampler.literal(index).value().to_owned()))
    };
    // XPath counts `_` out of `\w` and the symbols in; Python and Java do the opposite.
    all_match(&all(&matching(&string, r"^\W$", "")), r"^[^_0-9A-Za-z$+<=>^`|~]$");
    assert_eq!(all(&matching(&matching(&string, r"^\w$", ""), "[+a]", "")), ["a"]);
    assert_eq!(all(&matching(&matching(&string, r"^\w$", ""), "[+]", "")), ["+"]);
    assert_eq!(all(&matching(&string, "^[_!]$", "").and(&matching(&string, r"\w", "").not())), ["!"]);
}

#[test]
fn xml_literals_are_compared_as_trees() {
    let value = |text| Value::of(&typed(text, rdf!("XMLLiteral")));
    assert_eq!(
        value(r#"<p a="1" b='&#50;'>&#65;</p><q/>"#),
        value(r#"<p b="2" a="1"><![CDATA[A]]></p><q></q>"#)
    );
    assert_eq!(value(r#"<p xmlns:x="urn:unused"/>"#), value("<p/>"));
    assert_ne!(value(r#"<p xmlns="urn:a"/>"#), value("<p/>"));
    assert_ne!(value(r#"<p a="1"/>"#), value(r#"<p a="2"/>"#));
}

#[test]
fn languages_and_lists() {
    let range = |tag: &str| Space::any().facet(Facet::LanguageRange(tag.to_owned()));
    let either = range("en").or(&range("de"));
    let found = checked(&either, &sampler(&either, "urn:title", 1).unwrap(), 20);
    assert_eq!(
        found.iter().filter_map(Literal::language).collect::<HashSet<_>>(),
        HashSet::from(["en", "de"])
    );
    let british = Literal::new_language_tagged_literal("a", "en-GB").unwrap();
    assert!(range("EN").contains(&british) && !Space::language("en").contains(&british));

    let ones = [typed("2", "int"), typed("1", "int"), typed("01", "integer"), typed("1.0", "decimal")];
    assert_eq!(texts(&Space::one_of(&ones), "urn:p"), ["1", "2"]);
    assert!(!Space::one_of_terms(&ones).contains(&typed("1", "integer")));
    let not_female = of("string").and(&Space::one_of(&["female".into()]).not());
    assert!(!texts(&not_female, "urn:gender").contains(&"female".to_owned()));
    let mixed = of("boolean").or(&Space::one_of(&["a".into()])).or(&between(&of("integer"), "1", "3", "int"));
    assert_eq!((mixed.count(), sampler(&mixed, "urn:p", 100).unwrap().size()), (Some(6), 6));
}

#[test]
fn counts() {
    let real = |min, max| between(&of("decimal"), min, max, "decimal");
    let instants = |min, max| between(&of("dateTime"), min, max, "dateTime");
    for (space, count) in [
        (of("string").and(&of("integer")), Some(0)),
        (of("int").and(&of("long").not()), Some(0)),
        (of("token").and(&of("string").not()), Some(0)),
        (of("nonNegativeInteger").and(&of("nonPositiveInteger")), Some(1)),
        (of("byte").and(&of("unsignedByte").not()), Some(128)),
        (of("boolean").and(&Space::one_of(&[typed("1", "boolean")]).not()), Some(1)),
        (real("1.5", "1.5"), Some(1)),
        (real("2", "1"), Some(0)),
        (real("0.1", "0.9").and(&of("integer")), Some(0)),
        (real("0", "0.00000000000000000000000000000000000000001"), None),
        (between(&of("float"), "2", "1", "float"), Some(0)),
        (instants("2020-01-01T00:00:00Z", "2010-01-01T00:00:00Z"), Some(0)),
        (instants("2010-01-01T00:00:00Z", "2010-01-01T00:00:00Z"), None),
        (of("string").facet(Facet::MinLength(3)).facet(Facet::MaxLength(2)), Some(0)),
        (Space::language("en").and(&Space::language("de")), Some(0)),
        (exactly("int").and(&exactly("integer")), Some(0)),
        (of("urn:a").and(&of("urn:b")), Some(0)),
        (of("urn:a"), None),
        (matching(&of("string"), "a", ""), None),
    ] {
        assert_eq!(space.count(), count, "{space:?}");
    }
}

#[test]
fn ill_formed_literals() {
    let bad = [
        ("1.0", "integer"),
        ("128", "byte"),
        ("", "decimal"),
        ("1e3", "decimal"),
        ("inf", "double"),
        ("yes", "boolean"),
        ("2023-02-29", "date"),
        ("2020-01-01T00:00:00", "dateTimeStamp"),
        ("P1Y", "dayTimeDuration"),
        ("P1DT", "duration"),
        ("P1YT", "yearMonthDuration"),
        ("PT1.S", "duration"),
        ("PT.5S", "dayTimeDuration"),
        ("ABC", "hexBinary"),
        ("AB=", "base64Binary"),
        (" a", "token"),
        ("a:b", "NCName"),
        ("1/0", owl!("rational")),
        ("<a>", rdf!("XMLLiteral")),
    ];
    for (text, datatype) in bad {
        assert!(!is_well_formed(&typed(text, datatype)), "{text} {datatype}");
    }
    let good = [
        ("+01", "byte"),
        (".5", "decimal"),
        ("-INF", "float"),
        ("<a b='>'>&amp;<c/></a>", rdf!("XMLLiteral")),
    ];
    for (text, datatype) in good {
        assert!(is_well_formed(&typed(text, datatype)), "{text} {datatype}");
    }
}

#[test]
fn names_pick_datatypes_and_the_values_of_a_person_agree() {
    let any = Space::any();
    all_match(&texts(&any, "urn:birthDate"), r"^(19|20)\d\d-\d\d-\d\d$");
    all_match(&texts(&any, "urn:telephone"), r"^\+1-\d{3}-555-\d{4}$");
    all_match(&texts(&any, "urn:isActive"), "^(true|false)$");
    for isbn in texts(&any, "urn:isbn") {
        let digits = isbn.chars().filter_map(|c| c.to_digit(10));
        assert_eq!(
            digits.zip([1, 3].iter().cycle()).map(|(digit, k)| digit * k).sum::<u32>() % 10,
            0,
            "{isbn}"
        );
    }
    let address = matching(&any, "^[^@ ]+@[^@ ]+$", "");
    let genders = Space::one_of_terms(&["male".into(), "female".into()]);
    let samplers = [
        (&any, "givenName"),
        (&any, "familyName"),
        (&any, "name"),
        (&address, "email"),
        (&genders, "gender"),
    ]
    .map(|(space, name)| sampler(space, &format!("urn:{name}"), 1).unwrap());
    let (women, mut rng) = (words::list("female").words, Rng::new(0, 0));
    for entity in 0..200 {
        let [given, family, name, email, gender] =
            samplers.each_ref().map(|s| s.literal(s.pick(entity, &mut rng)).value().to_owned());
        assert_eq!(name, format!("{given} {family}"));
        assert!(email.starts_with(&name.to_lowercase().replace(' ', ".")), "{email} {name}");
        assert_eq!(women.contains(&given), gender == "female");
    }
}

fn picked(sampler: &Sampler, entity: u64, rng: &mut Rng) -> Literal {
    sampler.literal(sampler.pick(entity, rng))
}

#[test]
fn the_head_of_a_name_decides_the_topic() {
    for (property, pattern) in [
        ("hour", r"^(1?\d|2[0-3])$"),
        ("dayOfYear", r"^[1-3]?\d?\d$"),
        ("years", r"^1?\d?\d$"),
        ("yearOfConstruction", r"^(19|20)\d\d$"),
        ("seasonNumber", r"^\d{1,3}$"),
        ("locationNumber", r"^\d{1,3}$"),
        ("faxNumber", r"^\+1-"),
        ("phoneticText", r"^[A-Z].* .*\.$"),
        ("noteOnPlaceOfBurial", r"^[A-Z].* .*\.$"),
        ("priceType", "^[a-z]+ [a-z]+$"),
        ("hasStockKeepingUnit", r"^[A-Z]{2}-\d{8}$"),
        ("resourceHostName", r"^[a-z]+-\d\d\.example\.net$"),
        ("ipAddress", r"^10(\.\d+){3}$"),
        ("mbox_sha1sum", "^[0-9a-f]{40}$"),
        ("uuid", "^[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}$"),
        ("hasEAN_UCC-13", r"^\d{13}$"),
        ("validThrough", r"^(19|20)\d\d-"),
    ] {
        all_match(&texts(&Space::any(), &format!("urn:{property}")), pattern);
    }
}

#[test]
fn starts_come_before_ends() {
    let rng = &mut Rng::new(0, 0);
    for (datatype, lower, upper) in [
        ("dateTime", "validFrom", "validThrough"),
        ("dateTime", "startedAtTime", "endedAtTime"),
        ("dateTime", "created", "modified"),
        ("date", "startDate", "endDate"),
        ("date", "dateCreated", "datePublished"),
        ("date", "birthDate", "deathDate"),
        ("gYear", "activeYearsStartYear", "activeYearsEndYear"),
        ("time", "opens", "closes"),
        ("float", "hasMinCurrencyValue", "hasMaxCurrencyValue"),
    ] {
        let ends = [lower, upper].map(|name| sampler(&of(datatype), &format!("urn:{name}"), 1).unwrap());
        let pairs: Vec<_> =
            (0..500).map(|entity| ends.each_ref().map(|end| picked(end, entity, rng))).collect();
        let count = |order| pairs.iter().filter(|[a, b]| compare(a, b) == Some(order)).count();
        assert!(count(Ordering::Greater) == 0 && count(Ordering::Less) > 350, "{lower}");
        assert!(
            pairs.iter().map(|pair| &pair[0]).collect::<HashSet<_>>().len()
                > if datatype == "time" { 4 } else { 30 },
            "{lower}"
        );
    }
}

#[test]
fn a_name_and_a_label_agree() {
    let (vocabulary, rng) = (&mut Vocabulary::new("urn:"), &mut Rng::new(0, 0));
    for (class, property) in
        [("urn:Person", "urn:fullName"), ("urn:City", "urn:name"), ("urn:Book", "urn:title")]
    {
        let name = Sampler::new(&of("string"), &Hint { property, class: Some(class) }, vocabulary).unwrap();
        let label = Sampler::label(Some(class), vocabulary);
        for entity in 0..50 {
            assert_eq!(picked(&name, entity, rng).value(), picked(&label, entity, rng).value());
        }
    }
}

#[test]
fn names_repeat_as_real_ones_do() {
    let rng = &mut Rng::new(0, 0);
    let mut counts = |property| {
        let (sampler, mut counts) = (sampler(&of("string"), property, 1).unwrap(), HashMap::new());
        (0..100_000).for_each(|entity| *counts.entry(sampler.pick(entity, rng)).or_insert(0) += 1);
        (counts.len(), counts.into_values().max().unwrap())
    };
    let (distinct, commonest) = counts("urn:givenName");
    assert!(distinct == 256 && (1000..4000).contains(&commonest), "{distinct} {commonest}");
    let (distinct, commonest) = counts("urn:name");
    assert!((90_000..99_000).contains(&distinct) && commonest > 2, "{distinct} {commonest}");
}

#[test]
fn keys_are_distinct_and_agree_with_names_where_there_is_room() {
    let name = sampler(&of("string"), "urn:name", 1).unwrap();
    let (batch, rng) = (&mut Batch::default(), &mut Rng::new(0, 0));
    for (space, count, agrees) in [
        (of("string"), 100, true),
        (of("string"), 5_000_000_000, true),
        (of("string"), 1 << 50, false),
        (of("string").facet(Facet::MaxLength(12)), 3000, false),
    ] {
        let hint = Hint { property: "urn:email", class: None };
        let keys = Keys::new(&space, &hint, count, &mut Vocabulary::new("urn:")).unwrap();
        assert!(keys.size() >= count);
        let (order, mut seen) = (keys.order(0), HashSet::new());
        for number in 0..count.min(3000) {
            let Node::Literal(text, _) = keys.node(order.apply(number), number % 7, batch) else { panic!() };
            let text = String::from_utf8(batch.bytes(text).to_vec()).unwrap();
            let login = picked(&name, number % 7, rng).value().to_lowercase().replace(' ', ".");
            assert!(!agrees || text.starts_with(&login), "{text} {login}");
            assert!(space.contains(&text.as_str().into()) && seen.insert(text));
        }
    }
}

fn choose<'a>(rng: &mut Rng, all: &'a str) -> &'a str {
    let all: Vec<_> = all.split(' ').collect();
    all[rng.index(all.len())]
}

fn random_pattern(rng: &mut Rng, depth: u32) -> String {
    let mut part = || random_pattern(&mut Rng::new(rng.bits(), 0), depth.saturating_sub(1));
    let (a, b) = if depth == 0 { Default::default() } else { (part(), part()) };
    match if depth == 0 { 0 } else { rng.below(6) } {
        0 => choose(rng, r"a b ab 0 \. - é . \d \w \W \s [a-c] [^a] [0-9a-f] \p{Lu} ^ $ \b \n ()").to_owned(),
        1 => format!("({a}|{b})"),
        2 => format!("({a}){}", choose(rng, "? * + {2} {0,3} {2,} *? {0}")),
        _ => a + &b,
    }
}

/// `KGSYNTH_FUZZ=100000 cargo test random` tries that many cases.
fn rounds(usual: u64) -> u64 {
    std::env::var("KGSYNTH_FUZZ").ok().and_then(|count| count.parse().ok()).unwrap_or(usual)
}

#[test]
fn random_patterns_agree_with_the_regex_crate() {
    let letters = ["", "a", "b", "0", "A", ".", "-", " "];
    let short: Vec<String> =
        (0..512).map(|n| [n % 8, n / 8 % 8, n / 64].map(|at| letters[at]).concat()).collect();
    for seed in 0..rounds(120) {
        let rng = &mut Rng::new(seed, 0);
        let (mut space, mut regexes) = (exactly("string"), Vec::new());
        for _ in 0..=rng.below(2) {
            let pattern = format!("{}{}{}", choose(rng, "^ ^ "), random_pattern(rng, 3), choose(rng, "$ $ "));
            let (flags, positive) = (choose(rng, "   i s m"), regexes.is_empty() || rng.below(2) == 0);
            let part = matching(&Space::any(), &pattern, flags);
            space = space.and(&if positive { part } else { part.not() });
            let in_xpath =
                [(r"\p{Lu}", r"(?-i:\p{Lu})"), (r"\w", r"[^\p{P}\p{Z}\p{C}]"), (r"\W", r"[\p{P}\p{Z}\p{C}]")];
            let pattern =
                in_xpath.iter().fold(pattern, |pattern, (escape, set)| pattern.replace(escape, set));
            regexes.push((Regex::new(&format!("(?u{flags}){pattern}")).unwrap(), positive));
        }
        let (min, max) = (rng.below(4), 3 + rng.below(12));
        let space = space.facet(Facet::MinLength(min)).facet(Facet::MaxLength(max));
        let fits = |text: &str| {
            (min..=max).contains(&(text.chars().count() as u64))
                && regexes.iter().all(|(regex, positive)| regex.is_match(text) == *positive)
        };
        match sampler(&space, "urn:p", 1 + rng.below(2) * 5000) {
            Some(sampler) => {
                assert!(checked(&space, &sampler, 40).iter().all(|l| fits(l.value())), "{regexes:?}")
            }
            None => assert_eq!(short.iter().find(|text| fits(text)), None, "missed for {regexes:?}"),
        }
    }
}

#[test]
fn random_pattern_syntax_is_refused_or_honoured() {
    let pieces = r"a Z 0 é 字 😀 - - ^ $ . , | ? * + ( ( ) ) (?: (?i) (?-u) (?x) [ [ [^ ] ] -[ { } {2} {0,2} {3,1} \ \\ \d \D \w \S \i \C \b \B \- \] \p{L} \P{Nd} \p{IsGreek} \p{Is \x00 \xFF \u00e9 \r \t && ~~ [:alpha:] # <";
    for seed in 0..rounds(400) {
        let rng = &mut Rng::new(seed, 2);
        let source: String = (0..=rng.below(7)).map(|_| choose(rng, pieces)).collect();
        let flags = choose(rng, "    i x q sm whole whole whole");
        let pattern = if flags == "whole" { Pattern::whole(&source) } else { Pattern::new(&source, flags) };
        let Ok(pattern) = pattern else { continue };
        let space = of(choose(rng, "string string string token anyURI integer"))
            .facet(Facet::Pattern(pattern.clone()));
        let found = sampler(&space, "urn:p", 1).map(|sampler| checked(&space, &sampler, 10));
        for literal in found.into_iter().flatten() {
            let is_xml = |c: char| !c.is_ascii_control() || "\t\n\r\x7f".contains(c);
            assert!(
                pattern.is_match(literal.value()) && literal.value().chars().all(is_xml),
                "{source} {flags}"
            );
        }
    }
}

fn random_space(rng: &mut Rng, pool: &[Literal], depth: u32) -> Space {
    let literal = pool[rng.index(pool.len())].clone();
    match rng.below(if depth == 0 { 3 } else { 11 }) {
        0 | 1 => of(choose(
            rng,
            "integer byte positiveInteger decimal float string token boolean dateTime duration",
        )),
        2 => Space::one_of(&[literal, pool[rng.index(pool.len())].clone()]),
        3 => random_space(rng, pool, depth - 1).not(),
        4 => random_space(rng, pool, depth - 1).or(&random_space(rng, pool, depth - 1)),
        5 | 6 => random_space(rng, pool, depth - 1).and(&random_space(rng, pool, depth - 1)),
        7 => random_space(rng, pool, depth - 1).facet(Facet::MaxLength(rng.below(5))),
        _ => {
            let bounds = [Facet::MinInclusive, Facet::MinExclusive, Facet::MaxInclusive, Facet::MaxExclusive];
            random_space(rng, pool, depth - 1).facet(bounds[rng.index(4)](literal))
        }
    }
}

#[test]
fn random_spaces_keep_every_promise() {
    let pool = [
        ("-3 0 1 2 5 200", "integer"),
        ("0.5 1.25 -0.001", "decimal"),
        ("0 1.5 NaN INF", "float"),
        ("a b ", "string"),
        ("true false", "boolean"),
        ("2020-01-01T00:00:00Z 2020-01-01T05:00:00 2021-01-01T00:00:00Z", "dateTime"),
        ("PT0S P1M P30D", "duration"),
    ];
    let pool: Vec<_> =
        pool.iter().flat_map(|(all, datatype)| all.split(' ').map(|text| typed(text, datatype))).collect();
    for seed in 0..rounds(400) {
        let rng = &mut Rng::new(seed, 1);
        let space = random_space(rng, &pool, 4);
        let members = pool.iter().filter(|literal| space.contains(literal)).count() as u64;
        let sampler = sampler(&space, "urn:p", 1 + rng.below(2) * 300);
        let size = sampler.as_ref().map_or(0, Sampler::size);
        assert!(space.count().is_none_or(|count| count >= members.max(size)), "{seed}: {space:?}");
        match sampler {
            Some(sampler) => drop(checked(&space, &sampler, 20)),
            None => {
                assert!(space.count().is_none_or(|count| count == 0), "{seed}: nothing found in {space:?}")
            }
        }
    }
}
