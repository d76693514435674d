//! Recipes over shapes: each wish is met in a graph that conforms, or refused at its line.

use std::collections::{BTreeMap, BTreeSet};

use kgsynth::{Error, Graph, Implied, Input, Options, Recipe, ShaclOptions};
use oxrdf::Triple;

use super::{EXAMPLE, conforming, instances, load, members, pairs, text, with};
use crate::harness::{json_file, kgsynth, said};

const SHOP: &str = "
    :ShopShape sh:targetClass :Shop ; sh:property [ sh:path :name ; sh:minCount 1 ; sh:maxCount 1 ; sh:datatype xsd:string ],
        [ sh:path :opened ; sh:datatype xsd:date ; sh:minCount 1 ], [ sh:path :address ; sh:node :Address ; sh:maxCount 1 ] ;
      sh:or ( [ sh:path :phone ; sh:minCount 1 ] [ sh:path :email ; sh:minCount 1 ] ) .
    :Address sh:property [ sh:path :city ; sh:minCount 1 ; sh:maxCount 1 ] .
    :ItemShape sh:targetClass :Item ; sh:closed true ; sh:ignoredProperties ( rdf:type ) ; sh:property
        [ sh:path :soldBy ; sh:class :Shop ; sh:minCount 1 ; sh:maxCount 1 ], [ sh:path :similarTo ; sh:class :Item ],
        [ sh:path :partOf ; sh:class :Item ; sh:maxCount 1 ], [ sh:path :price ; sh:datatype xsd:decimal ; sh:minExclusive 0 ],
        [ sh:path :state ; sh:in ( :New :Used :Broken ) ; sh:maxCount 1 ], [ sh:path :sku ; sh:maxLength 16 ; sh:pattern '^S[0-9]+-[0-9]{1,2}$' ],
        [ sh:path :label ; sh:equals :sku ], [ sh:path :about ; sh:datatype xsd:string ],
        [ sh:path :made ; sh:datatype xsd:date ; sh:lessThan :listed ], [ sh:path :listed ; sh:datatype xsd:date ] .
    :OrderShape sh:targetClass :Order ; sh:property [ sh:path :line ; sh:class :Line ; sh:minCount 1 ],
        [ sh:path :item ; sh:class :Item ; sh:minCount 1 ], [ sh:path :from ; sh:class :Shop ; sh:minCount 1 ] .
    :LineShape sh:targetClass :Line ; sh:pattern '^https://' ;
      sh:property [ sh:path [ sh:inversePath :line ] ; sh:class :Order ; sh:minCount 1 ; sh:maxCount 1 ] .";

const RECIPE: &str = r#"
[class.Shop]
iri = "https://shop.example/{n}"
opened = { range = "2001-01-01..2009-12-31" }
name = { kind = "company", unique = true }
address = { share = 0.75 }
[class.Address]
city = { values = { Bern = 9, Chur = 1 } }
[class.Item]
per = "Shop"
count = "10..50"
iri = "{Shop.iri}/item/{n}"
soldBy = { to = "Shop", within = "Shop" }
similarTo = { share = 0.5, count = "1..3", within = "Shop", leave = 0.2 }
partOf = { to = "Item", tree = true, within = "Shop" }
price = { range = "0.99..499.99 power(1.2)" }
state = { values = [":New", "https://example.org/t#Used"] }
sku = { text = "S{Shop}-{n}" }
label = { equal = "sku" }
listed = { after = "soldBy/opened" }
about = { prose = "100..200", share = 0.1 }
[class.Order]
per = "Shop"
count = 5
line = { to = "Line", incoming = 1, within = "Shop" }
item = { to = "Item", count = 2, skew = 0.8 }
from = { to = "Shop", follow = "item/soldBy" }
[class.Line]
per = "Order"
count = "2..4"
iri = "https://shop.example/line/{uuid}"
"#;

fn recipe(text: &str) -> ShaclOptions {
    ShaclOptions::new().recipe(Recipe::load(&Input::bytes("r.toml", format!("version = 1\n{text}"))).unwrap())
}

fn plan(body: &str, text: &str, options: &Options) -> Result<Graph, Error> {
    load(body)?.plan(options, &recipe(text))
}

fn graph(body: &str, text: &str) -> Vec<Triple> {
    conforming(body, &plan(body, text, &Options::new().entities(1000)).unwrap())
}

fn values<'t>(triples: &'t [Triple], property: &str) -> BTreeMap<String, &'t str> {
    with(triples, property).iter().map(|triple| (triple.subject.to_string(), text(&triple.object))).collect()
}

#[test]
fn groups_links_and_values_follow_the_recipe() {
    let triples = graph(SHOP, RECIPE);
    let (shops, items) = (members(&triples, "Shop"), members(&triples, "Item"));
    assert!(shops.len() > 10 && instances(&triples, "Order") == 5 * shops.len());
    let shop_of: BTreeMap<_, _> = pairs(&triples, "soldBy").into_iter().collect();
    assert!(shop_of.iter().all(|(item, shop)| item.starts_with(&shop.replace('>', "/item/"))));

    let similar = pairs(&triples, "similarTo");
    let leaving =
        similar.iter().filter(|(a, b)| shop_of[a] != shop_of[b]).count() as f64 / similar.len() as f64;
    assert!(similar.len().abs_diff(items.len()) < 10 && (0.12..0.28).contains(&leaving), "{leaving}");
    let parents: BTreeMap<_, _> = pairs(&triples, "partOf").into_iter().collect();
    assert_eq!(parents.len(), items.len() - shops.len());
    assert!(
        items.iter().all(|item| std::iter::successors(Some(item), |&it| parents.get(it)).nth(50).is_none())
    );
    let ordered = pairs(&triples, "item").into_iter().map(|(order, item)| (order, shop_of[&item].clone()));
    assert!(pairs(&triples, "from").is_subset(&ordered.collect()));
    assert_eq!(with(&triples, "line").len(), instances(&triples, "Line"));

    let (opened, listed) = (values(&triples, "opened"), values(&triples, "listed"));
    assert!(items.iter().all(|item| listed[item] > opened[&shop_of[item]]));
    assert!(with(&triples, "made").len() > items.len() / 3);
    assert_eq!(values(&triples, "state").into_values().collect::<BTreeSet<_>>().len(), 2);
    assert_eq!(values(&triples, "city").into_values().collect::<BTreeSet<_>>(), ["Bern", "Chur"].into());
    assert_eq!(values(&triples, "name").into_values().collect::<BTreeSet<_>>().len(), shops.len());
    assert!(with(&triples, "address").len().abs_diff(shops.len() * 3 / 4) <= 1);
    assert!(!with(&triples, "phone").is_empty() && !with(&triples, "email").is_empty());
}

#[test]
fn counts_shares_and_weights_set_sizes() {
    let sizes = |text| {
        let triples = graph(EXAMPLE, text);
        assert_eq!(triples.iter().map(|it| it.subject.to_string()).collect::<BTreeSet<_>>().len(), 1000);
        ["Book", "Person", "Review"].map(|class| instances(&triples, class))
    };
    assert_eq!(sizes("[class.Book]\ncount = 70\n[class.Person]\nshare = 0.25")[..2], [70, 250]);
    let [books, persons, reviews] =
        sizes("[class.Book]\nweight = 30\n[class.Person]\nweight = 10\n[class.Review]\nweight = 0");
    assert!(books.abs_diff(3 * persons) < 15 && reviews == 0, "{books} and {persons}");
    let only = "others = \"omit\"\n[class.Person]\ncount = 9\nknows = { count = 2 }";
    assert_eq!(conforming(EXAMPLE, &plan(EXAMPLE, only, &Options::new()).unwrap()).len(), 9 * 5);
    let more = format!("{only}\nemail = {{ kind = \"email\" }}\n[property.birthDate]");
    let triples = conforming(EXAMPLE, &plan(EXAMPLE, &more, &Options::new()).unwrap());
    assert!(!with(&triples, "birthDate").is_empty() && with(&triples, "gender").is_empty());
    let emails = values(&triples, "email");
    assert!(
        values(&triples, "givenName")
            .iter()
            .all(|(person, name)| emails[person].starts_with(&name.to_lowercase()))
    );
}

#[test]
fn triples_are_within_a_hundredth_and_the_greatest_size_is_planned_at_once() {
    let planned = plan(SHOP, RECIPE, &Options::new().triples(100_000).strict(true)).unwrap();
    assert!(planned.triples().count().abs_diff(100_000) <= 1000);
    let planned = plan(SHOP, RECIPE, &Options::new().triples(1_000_000_000_000).strict(true)).unwrap();
    assert!(planned.triples().next().is_some());
}

#[test]
fn what_the_shapes_ask_of_an_object_is_passed_on_to_its_class() {
    let body = ":S sh:targetClass :A ; sh:property [ sh:path :p ; sh:node [ sh:property [ sh:path :q ; sh:minCount 1 ] ] ],
          [ sh:path :r ; sh:qualifiedValueShape [ sh:class :B ] ; sh:qualifiedMinCount 1 ; sh:qualifiedMaxCount 1 ],
          [ sh:path :s ; sh:class :B ; sh:minCount 1 ; sh:property [ sh:path :t ; sh:minCount 1 ] ] .
        :T sh:targetClass :B ; sh:pattern '^urn:b:[0-9]+$' . :U sh:targetClass :C .";
    let text = "[class.A]\np = { to = \"C\" }\nr = [{ to = \"C\", count = 3 }, { to = \"B\" }]\n[class.B]\ncount = 20";
    let triples = graph(body, text);
    assert_eq!(with(&triples, "q").len(), instances(&triples, "C"));
    assert_eq!((with(&triples, "r").len(), instances(&triples, "B")), (4 * instances(&triples, "A"), 20));
}

#[test]
fn a_wish_that_the_shapes_forbid_is_refused_at_its_line() {
    for (class, wish, cause) in [
        ("Item", "soldBy = { to = \"Shop\", count = 2 }", "sh:maxCount 1"),
        ("Item", "soldBy = { to = \"Shop\", share = 0.5 }", "sh:minCount 1"),
        ("Item", "soldBy = false", "sh:minCount 1"),
        ("Item", "soldBy = { to = \"Item\" }", "sh:class :Shop"),
        ("Item", "soldBy = { values = [1], datatype = \"xsd:integer\" }", "sh:class :Shop"),
        ("Item", "opened = true", "sh:closed"),
        ("Item", "price = { range = \"0..5\" }", "\"0\""),
        ("Item", "price = { to = \"Shop\" }", "xsd:decimal"),
        ("Item", "state = { values = [\"urn:x:old\"] }", "sh:in"),
        ("Item", "sku = { prose = \"100..200\" }", "prose"),
        ("Item", "listed = { kind = \"date\" }", "order"),
        (
            "Item",
            "made = { range = \"2001-01-01..2003-01-01\" }\nlisted = { range = \"2002-01-01..2004-01-01\" }",
            "order",
        ),
        ("Item", "prize = true", "price"),
        ("Item", "iri = \"E{n}\"", "IRI"),
        ("Order", "line = { to = \"Line\" }", "sh:maxCount 1"),
        ("Shop", "count = 2000", "1000 entities"),
    ] {
        let error =
            plan(SHOP, &format!("[class.{class}]\n{wish}"), &Options::new().entities(1000)).expect_err(wish);
        assert!(
            error.to_string().starts_with("r.toml:3:") && error.to_string().contains(cause),
            "{wish}: {error}"
        );
    }
    for (text, line, cause) in [
        ("[class.Line]\ncount = 5", 2, "incoming = 1"),
        ("[class.Shop]\ncount = 0\n[class.Item]\ncount = 5", 4, "needs 5 members"),
        (
            "[class.Line]\niri = \"urn:line:{n}\"\nweight = 40\n[class.Order]\nline = { to = \"Line\", incoming = 1 }",
            3,
            "sh:pattern",
        ),
        ("[class.Shop]\nshare = 0.2\n[class.Item]\nper = \"Shop\"\ncount = 9", 3, "add up to 2"),
        ("[property.soldBy]\nplural = true", 2, "several"),
        ("[property.soldBy]\nweight = 0", 2, "require"),
    ] {
        let error = plan(SHOP, text, &Options::new().entities(1000)).expect_err(text).to_string();
        assert!(error.starts_with(&format!("r.toml:{line}:")) && error.contains(cause), "{text}: {error}");
    }
}

#[test]
fn guesses_about_a_property_can_be_corrected() {
    let text = "[property.similarTo]\nplural = false\nweight = 2\n[property.about]\nweight = 0\n[property.price]\nplural = true";
    let triples = graph(SHOP, text);
    assert_eq!(
        (with(&triples, "similarTo").len(), with(&triples, "about").len()),
        (instances(&triples, "Item"), 0)
    );
    assert!(with(&triples, "price").len() > values(&triples, "price").len());
}

#[test]
fn a_guessed_value_keeps_its_order_with_a_drawn_one_whatever_is_implied() {
    let text = "[class.Book]\ndatePublished = { range = \"1995-01-01..2024-12-31\" }";
    for implied in [Implied::none(), Implied::none().types()] {
        let graph = load(EXAMPLE).unwrap().plan(&Options::new(), &recipe(text).implied(implied)).unwrap();
        assert!(with(&conforming(EXAMPLE, &graph), "dateCreated").len() > 50);
    }
}

#[test]
fn flags_win() {
    let options =
        recipe(RECIPE).count("ShopShape", 4).optional(1.0).values("city", Input::bytes("list", "Sion"));
    let triples = conforming(SHOP, &load(SHOP).unwrap().plan(&Options::new(), &options).unwrap());
    assert_eq!(
        (instances(&triples, "Shop"), with(&triples, "about").len()),
        (4, instances(&triples, "Item"))
    );
    assert!(values(&triples, "city").into_values().all(|city| city == "Sion"));
}

#[test]
fn the_default_recipe_changes_nothing() {
    let deprecated = format!("{SHOP} :Order owl:deprecated true . :sku owl:deprecated true .");
    for body in [EXAMPLE, SHOP, &deprecated] {
        let shapes = load(body).unwrap();
        let own = ShaclOptions::new()
            .recipe(Recipe::load(&Input::bytes("r.toml", shapes.default_recipe())).unwrap());
        let triples = |shacl| Vec::from_iter(shapes.plan(&Options::new(), shacl).unwrap().triples());
        assert!(
            shapes.default_recipe().contains("weight = ") && triples(&own) == triples(&ShaclOptions::new())
        );
    }
}

#[test]
fn threads_and_parts_do_not_change_the_bytes_and_the_report_has_each_wish() {
    let folder = tempfile::tempdir().unwrap();
    crate::harness::turtle_file(folder.path(), "shop.ttl", SHOP);
    std::fs::write(folder.path().join("r.toml"), format!("version = 1{RECIPE}")).unwrap();
    let line = "shacl shop.ttl --recipe r.toml --triples 70k";
    let with = |flags: &str| {
        let arguments = line.split(' ').chain(flags.split(' '));
        kgsynth().current_dir(&folder).args(arguments).assert().success().get_output().stdout.clone()
    };
    let whole = with("--threads 1");
    assert!(whole == with("--threads 5"));
    assert!(whole == [1, 2, 3].map(|part| with(&format!("--parts 3 --part {part}"))).concat());

    said(&folder, &format!("{line} -o kg.nt --report report.json"));
    let report = json_file(folder.path().join("report.json"));
    let row = report["achieved"]["recipe"]
        .as_array()
        .unwrap()
        .iter()
        .find(|row| row["property"] == "about")
        .unwrap();
    assert_eq!((row["asked"]["share"].as_f64(), row["line"].as_u64()), (Some(0.1), Some(21)));
    assert_eq!(row["achieved"]["triples"], report["relations"]["https://example.org/t#about"]);
    assert_eq!(
        (&report["parameters"]["recipe"], report["inputs"].as_array().unwrap().len()),
        (&"r.toml".into(), 2)
    );
}
