use super::{assert_refused, load, read};

#[test]
fn turtle_and_lines_are_refused_by_name_at_the_place() {
    for (statement, place, name) in [
        ("<x:a> <x:p> <<( <x:s> <x:p> <x:o> )>> .", 13, "triple terms (RDF 1.2"),
        ("<< <x:s> <x:p> <x:o> >> <x:p> 1 .", 1, "triple terms (RDF 1.2"),
        ("<x:a> <x:p> <x:b> {| <x:q> 1 |} .", 19, "annotations of triples (RDF 1.2"),
        ("<x:a> <x:p> <x:b> ~ <x:r> .", 19, "annotations of triples (RDF 1.2"),
        ("VERSION \"1.2\"", 1, "a version announcement (RDF 1.2"),
        ("@version '1.2' .", 1, "a version announcement (RDF 1.2"),
    ] {
        // After so many lines, the syntax is settled and the parser's buffer has been filled many times.
        for start in ["", "@base <x:> . ", "<x:a> <x:p> <x:b> <x:g> . #"] {
            for lines in [1, 30_000] {
                let before = format!("{start}{}", "<x:é> <x:p> <x:b> .\n".repeat(lines));
                assert_refused(format!("{before}{statement}\n"), &format!(":{}:{place}: {name}", lines + 1));
            }
        }
    }
    for start in ["", "@base <x:> .\n", "<x:a> <x:p> <x:b> <x:g> .\n"] {
        assert_refused(format!("{start}<x:a> <x:p> \"a\"@he--rtl .\n"), "base directions of texts (RDF 1.2");
    }
    assert_refused("<x:g> { <x:a> <x:p> <<( <x:s> <x:p> 1 )>> }", "triple terms");
    assert_eq!(read("@prefix version: <x:> . version:a version:p '<< {| ~ @en--ltr' . # <<").len(), 1);
}

#[test]
fn turtle_that_only_looks_like_it_is_read_wherever_a_block_ends() {
    let statements = r#"@prefix : <x:> . @prefix version: <x:v#~> .
        :a :p.version "1", 'it\'s << ~', """a "" ~ \""" {| """, "x"@version ; version:p :b\~c . # it's <<
        :a :q ("" "~" '''<<''' "a"@en-gb "b") .
        "#;
    for padding in (1 << 16) - 256 - statements.len()..=(1 << 16) - 256 {
        let text = format!("#{}\n{statements}", "-".repeat(padding));
        assert_eq!(read(text.clone()).len(), 16, "{padding}");
        assert_refused(text + "#\n".repeat(200).as_str() + ":a :p :b ~ .", ":205:10: annotations of triples");
    }
}

#[test]
fn an_earlier_syntax_error_comes_first_and_no_spelling_of_a_triple_term_is_read() {
    assert_refused("<x:a> <x:p> ; .\n<< <x:s> <x:p> <x:o> >> <x:p> 1 .", ":1:13: ");
    assert!(load("@base <x:> . <<<x:s> <x:p> <x:o>>> <x:p> 1 .").is_err());
}

#[test]
fn rdf_xml_is_refused_by_name_whatever_its_prefixes() {
    let xml = |body: &str| {
        format!(
            "<r:RDF xmlns:r='http://www.w3.org/1999/02/22-rdf-syntax-ns#' xmlns:e='x:' r:version='1.2'
                xmlns:i='http://www.w3.org/2005/11/its'>\n<r:Description r:about='x:a'>{body}</r:Description></r:RDF>"
        )
    };
    let literal = "<e:p r:parseType='Literal'><e:b i:dir='rtl' r:parseType='Triple'/></e:p>";
    let term = "<e:p r:parseType='Triple'><r:Description r:about='x:s' e:p='o'/></e:p>";
    assert_refused(xml(term), ":3:30: triple terms (RDF 1.2");
    assert_refused(xml(&format!("{literal}<e:p r:parseType='Literal'>a</e:p>{term}")), "triple terms");
    assert_refused(xml("<e:p r:annotation='x:r'>v</e:p>"), "annotations of triples (RDF 1.2");
    assert_refused(xml("<e:p r:resource='x:o' r:annotationNodeID='n'/>"), "annotations of triples (RDF 1.2");
    assert_refused(xml("<e:p xml:lang='he' i:dir='rtl'>v</e:p>"), "base directions of texts (RDF 1.2");
    assert_refused(xml("<e:p><e:C r:version='1.2'/></e:p>"), "version announcement (RDF 1.2");
    assert_refused(
        xml("<e:p r:parseType='daml:collection'><e:C/></e:p>"),
        "\"daml:collection\" is not supported",
    );
    assert_eq!(read(xml(literal)).len(), 1);
    assert_eq!(read(xml("<e:p xmlns:i='x:' i:dir='up' e:annotation='a' e:version='2'/>")).len(), 4);
}

#[test]
fn json_ld_is_refused_by_name_or_read_with_a_warning() {
    assert_refused(r#"{"@id": {"@id": "x:s", "x:p": 1}, "x:q": 2}"#, "triple terms (RDF 1.2");
    assert_refused(r#"{"@id": "x:r", "@reifies": {"@id": "x:s", "x:p": 1}}"#, "triple terms (RDF 1.2");
    assert_refused(r#"{"x:p": {"@value": 1, "@annotation": {"x:q": 2}}}"#, "annotations of triples (RDF 1.2");
    assert_refused(r#"{"@context": {"a": "@annotation"}, "x:p": 1}"#, "annotations of triples (RDF 1.2");
    assert_eq!(read(r#"{"x:p": {"@type": "@json", "@value": {"@annotation": 1, "@id": {}}}}"#).len(), 1);
    let document = load(r#"{"x:p": {"@value": "a", "@language": "he", "@direction": "rtl"}}"#).unwrap();
    assert_eq!(document.triples().len(), 1);
    assert!(document.notes()[0].reason.starts_with("base directions (RDF 1.2) are dropped"));
}
