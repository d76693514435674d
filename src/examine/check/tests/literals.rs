use super::{ClashKind, kinds, run};

#[test]
fn lexical_forms_are_judged_by_xml_schema() {
    let cases: [(&str, &[&str], &[&str]); 18] = [
        ("gMonthDay", &["--02-29", "--12-31Z"], &["--02-30", "02-28"]),
        (
            "integer",
            &["+0", "-007", "123456789012345678901234567890123456789012"],
            &["", "1.0", "1e3", "1 2"],
        ),
        ("byte", &["-128", "127"], &["128", "-129"]),
        ("unsignedLong", &["18446744073709551615", "-0"], &["18446744073709551616", "-1"]),
        ("decimal", &["1.", ".5", "-0.0"], &[".", "1e1", "1,5"]),
        ("double", &["1e400", "-INF", "NaN", ".1E-2"], &["inf", "nan", "1e", ""]),
        ("boolean", &["true", "0"], &["True", "2"]),
        ("date", &["2000-02-29", "-0001-01-01Z"], &["1900-02-29", "2000-1-1", "2000-01-01T00:00:00"]),
        (
            "dateTime",
            &["2000-01-01T24:00:00", "2000-01-01T00:00:00.5+14:00"],
            &["2000-01-01", "2000-01-01T25:00:00"],
        ),
        ("dateTimeStamp", &["2000-01-01T00:00:00Z"], &["2000-01-01T00:00:00"]),
        ("gYear", &["1999", "12345"], &["99"]),
        ("duration", &["P1Y2M3DT4H5M6.5S"], &["P1DT"]),
        ("dayTimeDuration", &["P1DT2H", "PT1M"], &["P1Y", "P", "P0M1D", "P1DT"]),
        ("yearMonthDuration", &["P1Y2M", "P0M"], &["P1Y0D", "P1YT"]),
        ("hexBinary", &["", "0aFF"], &["0", "0g"]),
        ("base64Binary", &["QQ==", "QU JD"], &["QQ", "Q==="]),
        ("language", &["en-GB"], &["en_GB", ""]),
        ("NCName", &["a-1"], &["1a", "a:b"]),
    ];
    for (datatype, good, bad) in cases {
        let found = |text| kinds(&run("", &format!(":a :p '{text}'^^xsd:{datatype} .")));
        good.iter().for_each(|text| assert_eq!(found(text), [], "{text} {datatype}"));
        bad.iter()
            .for_each(|text| assert_eq!(found(text), [ClashKind::IllTypedLiteral], "{text} {datatype}"));
    }
}

#[test]
fn ranges_hold_values_and_not_spellings() {
    let facets = |datatype: &str, facets: &str| {
        format!("[ owl:onDatatype {datatype} ; owl:withRestrictions ({facets}) ]")
    };
    let cases: [(String, &str, &[&str]); 12] = [
        ("xsd:decimal".into(), "1, 1.5, '3'^^xsd:byte", &["1e0", "'1'"]),
        ("xsd:double".into(), "1e0", &["1.0", "'1'^^xsd:float"]),
        ("xsd:string".into(), "'a', 'a'^^xsd:token", &["'a'@en", "'a'^^xsd:anyURI"]),
        ("rdf:PlainLiteral".into(), "'a', 'a'@en", &["1"]),
        ("[ owl:unionOf (xsd:boolean xsd:date) ]".into(), "true, '2000-01-01'^^xsd:date", &["1"]),
        ("[ owl:datatypeComplementOf xsd:integer ]".into(), "1.5, 'a'", &["1.0"]),
        (
            facets("xsd:decimal", "[ xsd:minExclusive -1 ] [ xsd:maxInclusive 9.5 ]"),
            "-0.99, 9.50",
            &["-1", "10"],
        ),
        (facets("xsd:string", "[ xsd:minLength 2 ] [ xsd:maxLength 2 ]"), "'éé'", &["'é'", "'abc'"]),
        (facets("xsd:string", "[ xsd:pattern '[a-z-[aeiou]]+\\\\d' ]"), "'xy1'", &["'xa1'", "'xy12'"]),
        (facets("rdf:PlainLiteral", "[ rdf:langRange 'en' ]"), "'a'@en, 'a'@en-GB", &["'a'@fr", "'a'"]),
        (
            facets("xsd:dateTime", "[ xsd:maxExclusive '2000-01-01T00:00:00Z'^^xsd:dateTime ]"),
            "'2000-01-01T00:30:00+01:00'^^xsd:dateTime",
            &["'1999-12-31T23:30:00-01:00'^^xsd:dateTime"],
        ),
        (":D . :D a rdfs:Datatype ; owl:equivalentClass [ owl:oneOf (1 'a') ]".into(), "01, 'a'", &["2"]),
    ];
    for (range, inside, outside) in cases {
        let found = |values| kinds(&run(&format!(":p rdfs:range {range} ."), &format!(":a :p {values} .")));
        assert_eq!(found(&inside), [], "{range}");
        outside
            .iter()
            .for_each(|value| assert_eq!(found(value), [ClashKind::Datatype], "{value} in {range}"));
    }
}

#[test]
fn an_object_property_takes_literals_only_if_its_range_is_a_datatype() {
    let found = |range, value| {
        kinds(&run(&format!(":p a owl:ObjectProperty ; rdfs:range {range} ."), &format!(":a :p {value} .")))
    };
    assert_eq!(found("xsd:string", "'a'"), []);
    assert_eq!(found("xsd:string", "1"), [ClashKind::Datatype]);
    assert!(found(":A", "'a'").contains(&ClashKind::ValueSort));
}
