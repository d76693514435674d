//! Guesses what a property holds from its name and its class.

use super::pair::{AGES, End, Paired};
use crate::common::iri::{local_name, xsd};

/// The IRIs, or labels, from which plausible values are guessed.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Hint<'a> {
    pub property: &'a str,
    pub class: Option<&'a str>,
}

impl Hint<'_> {
    /// Whether a property holds what an entity is called, so that its values depend on the entity's class.
    pub fn is_own_name(property: &str) -> bool {
        let mut words = words(property);
        words.retain(|word| !is_among(word, "has pref preferred full legal official"));
        matches!(&words[..], [word] if is_among(word, "name label title"))
    }

    /// Whether the name of a class tells what its instances are called.
    pub fn is_telling(class: &str) -> bool {
        name_of_instances(class).is_some()
    }
}

/// What the values of a property look like, in each kind of datatype.
#[derive(Clone, Copy, Debug)]
pub(super) struct Topic {
    /// The datatype to use if any will do.
    pub datatype: &'static str,
    /// The layout of a `Phrase`.
    pub text: &'static str,
    pub numbers: (i64, i64),
    pub places: u32,
    pub skewed: bool,
    pub years: (i64, i64),
    /// Whether the name says nothing about the size of numbers or the era of dates.
    pub is_vague: bool,
    /// Whether this is what the entity is called.
    pub is_own: bool,
    pub end: Option<End>,
}

pub(super) const GENDER: &str = "{gender}";
pub(super) const LANGUAGE: &str = "{language}{+-}";
pub(super) const EMAIL: &str = "{_given}.{_stem}{joint}{ending}{2}{+-}@{domain}";
pub(super) const MAILBOX: &str = "mailto:{_given}.{_stem}{joint}{ending}{2}{+-}@{domain}";
pub(super) const URL: &str = "https://example.org/{noun}/{coinage}{coda}{+-}";
pub(super) const IMAGE: &str = "https://example.org/{noun}/{coinage}{coda}{+-}.jpg";
pub(super) const POINT: &str = "POINT({longitude}.{3}{2} {latitude}.{3}{2}){!}";
pub(super) const POLYGON: &str = "POLYGON(({!}{ring}))";
pub(super) const THING: &str = "{Adjective} {Coinage}{coda}";
pub(super) const GEO_JSON: &str =
    r#"{(}"type":"Point","coordinates":[{longitude}.{3}{2},{latitude}.{3}{2}]{)}{!}"#;
pub(super) const GML: &str = r#"<gml:Point xmlns:gml="http://www.opengis.net/gml/3.2" srsName="http://www.opengis.net/def/crs/OGC/1.3/CRS84"><gml:pos>{longitude}.{3}{2} {latitude}.{3}{2}</gml:pos></gml:Point>{!}"#;
pub(super) const KML: &str = r#"<Point xmlns="http://www.opengis.net/kml/2.2"><coordinates>{longitude}.{3}{2},{latitude}.{3}{2}</coordinates></Point>{!}"#;
pub(super) const DGGS: &str = "<https://w3id.org/dggs/auspix> CELL (R{cell}{cell}{cell}{cell}){!}";
pub(super) const JSON: &str = r#"{(}"name":"{coinage}{coda} {noun}{+ }"{)}"#;
pub(super) const SENTENCE: &str = "The {adjective} {noun} {verb} the {noun} of {Coinage}{coda}.";
pub(super) const PERSON: &str = "{Given} {Stem}{joint}{ending}";
pub(super) const TITLE: &str = "The {Adjective} {Noun} of {Coinage}{coda}";
const COMPANY: &str = "{Coinage}{coda} {company}";
const TOWN: &str = "{Coinage}{coda}{town}";
const REGION: &str = "{region} {Coinage}{coda}";
const CODE: &str = "{letter}{letter}-{3}{3}{2}{+-}";

pub(super) const ANYTHING: Topic = Topic {
    datatype: xsd!("string"),
    text: "{quality} {thing}",
    numbers: (0, 10_000),
    places: 2,
    skewed: true,
    years: (1990, 2025),
    is_vague: true,
    is_own: false,
    end: None,
};

pub(super) const fn text(text: &'static str) -> Topic {
    Topic { text, ..ANYTHING }
}

pub(super) const fn typed(datatype: &'static str) -> Topic {
    Topic { datatype, ..ANYTHING }
}

const fn integer(min: i64, max: i64) -> Topic {
    Topic { numbers: (min, max), skewed: false, is_vague: false, ..typed(xsd!("integer")) }
}

const fn decimal(min: i64, max: i64) -> Topic {
    Topic { datatype: xsd!("decimal"), ..integer(min, max) }
}

const fn skewed(topic: Topic) -> Topic {
    Topic { skewed: true, ..topic }
}

const fn dated(datatype: &'static str, first: i64, last: i64) -> Topic {
    Topic { datatype, years: (first, last), ..integer(first, last) }
}

const fn code(text: &'static str, min: i64, max: i64) -> Topic {
    Topic { datatype: xsd!("string"), text, is_vague: true, ..integer(min, max) }
}

const DATE: Topic = Topic { end: Some(End::Event), ..typed(xsd!("date")) };
const LINK: Topic = Topic { text: URL, ..typed(xsd!("anyURI")) };

/// Keywords and their topics. A keyword with `*` may be anywhere in the name and wins; any other must be a
/// word of the name, the nearer to its head the better; one with `?` counts only if nothing else does, and
/// so does one with `$`, unless it is the head itself.
pub(super) const TOPICS: &[(&str, Topic)] = &[
    ("*givenname *firstname *forename *middlename *additionalname nick nickname", text("{Given}")),
    ("*familyname *lastname *surname *birthname *maidenname", text("{Stem}{joint}{ending}")),
    ("*fullname *personname fn author creator director actor contributor editor", text(PERSON)),
    ("*username *accountname login", text("{_given}.{_stem}{joint}{ending}{2}{+-}")),
    ("*honorificsuffix *namesuffix", text("{suffix}")),
    ("*honorific *nameprefix salutation", text("{honorific}")),
    ("*eyecolo", text("{eyes}")),
    ("*haircolo", text("{hair}")),
    ("gender sex", text(GENDER)),
    ("*sha1 *checksum hash digest", text("{hex}{hex}{hex}{hex}{hex}")),
    ("*mrid uuid guid", text("{hex}-{_octet}{_octet}-40{_octet}-80{_octet}-00{_octet}{hex}{!}")),
    ("*email *jabber mail mbox", text(EMAIL)),
    ("*phoneprefix *areacode", code("{area}", 201, 989)),
    (
        "*telephone *phonenumber *cellphone *mobilephone phone tel fax mobile",
        code("+1-{area}-555-{2}{2}", 2_000_000_000, 9_999_999_999),
    ),
    ("*isbn", code("978-0-{3}{2}-{3}-{isbn}{!}", 9_780_000_000_000, 9_789_999_999_999)),
    ("*gtin8 *ean8", code("2{3}{3}{isbn}{!}", 20_000_000, 29_999_999)),
    ("*gtin12 upc", code("2{3}{3}{2}{2}{isbn}{!}", 200_000_000_000, 299_999_999_999)),
    ("*gtin14", code("120{3}{3}{2}{2}{isbn}{!}", 12_000_000_000_000, 12_099_999_999_999)),
    (
        "*globallocationnumber gln gtin ean barcode",
        code("20{3}{3}{2}{2}{isbn}{!}", 2_000_000_000_000, 2_099_999_999_999),
    ),
    ("duns", code("{3}{3}{3}{+-}", 100_000_000, 999_999_999)),
    ("doi", text("10.5555/{coinage}{coda}.{3}{+-}")),
    ("*ipaddress ip", text("10.{byte}.{byte}.{byte}{!}")),
    ("*macaddress", text("02:00:{octet}:{octet}:{octet}:{octet}{!}")),
    ("*hostname *domainname host", text("{coinage}{coda}-{2}{+-}.example.net")),
    ("*timezone", text("{timezone}")),
    ("*openinghours *workinghours *businesshours", text("{weekdays} {opening}-{closing}")),
    ("*housenumber *streetnumber *locatordesignator *pobox *officebox", skewed(integer(1, 400))),
    ("*adminunitl1 *adminunitlevel1", text("{country}")),
    ("*adminunit *administrativeunit *addressregion region county province district", text(REGION)),
    ("*fulladdress", text("{house} {Stem}{ending} {street}, {2}{3} {Coinage}{coda}{town}")),
    ("*postalcode *postcode *zipcode zip", code("{2}{3}{+-}", 10_000, 99_999)),
    ("*streetaddress street address thoroughfare", text("{house} {Coinage}{coda} {street}")),
    ("*currencycode", text("{currency}")),
    ("*languagecode", text(LANGUAGE)),
    ("*countrycode *isocode", text("{countrycode}")),
    ("*countryname country nationality citizenship", text("{country}")),
    ("*placename *cityname *postname *addressarea city town locality place location", text(TOWN)),
    ("*jobtitle job occupation profession role", text("{job}")),
    (
        "*legalname *companyname company organization organisation publisher employer brand manufacturer",
        text(COMPANY),
    ),
    (
        "*datetime *timestamp modified updated $time $starts $ends ?valid",
        Topic { is_vague: true, ..dated(xsd!("dateTime"), 2010, 2025) },
    ),
    ("date created issued published released founded established deadline $since $until", DATE),
    ("years months weeks days hours minutes seconds", skewed(integer(1, 100))),
    ("year", dated(xsd!("gYear"), 1950, 2025)),
    ("month", integer(1, 12)),
    ("week", integer(1, 52)),
    ("*dayofyear", integer(1, 365)),
    ("day", integer(1, 28)),
    ("hour", integer(0, 23)),
    ("minute ?second", integer(0, 59)),
    (
        "*timerequired *cooktime *preptime *totaltime *leadtime *processingtime *waitingtime *responsetime \
      *timeinterval duration runtime timeout",
        Topic { datatype: xsd!("duration"), ..integer(1, 240) },
    ),
    ("age", Topic { places: 0, end: Some(End::Age), ..integer(AGES.0, AGES.1) }),
    ("*numberofpages *pagecount pages page", integer(24, 900)),
    ("population inhabitants", skewed(integer(100, 2_000_000))),
    ("*bytesize *filesize bytes", skewed(integer(1000, 50_000_000))),
    (
        "*numberofseason *numberofroom *numberofbed *bathrooms *bedrooms *numberofdoor *numberoflane *numberofchild \
      *numberoffloor *numberofgear *numberofaxle *numberofguest season",
        integer(1, 8),
    ),
    ("*coordinatedimension", integer(2, 3)),
    ("*spatialdimension", integer(2, 2)),
    ("$dimension", integer(0, 2)),
    ("exponent", Topic { places: 0, ..integer(-3, 3) }),
    ("*numberof count quantity capacity size wins ?total ?num", skewed(integer(1, 500))),
    ("rank ranking position order index level floor priority", skewed(integer(1, 50))),
    ("*currencyvalue price cost amount fee", skewed(decimal(1, 2000))),
    ("salary income revenue budget", skewed(decimal(15_000, 500_000))),
    ("latitude lat", Topic { places: 5, ..decimal(-60, 75) }),
    ("longitude lon lng ?long", Topic { places: 5, ..decimal(-180, 180) }),
    ("elevation altitude alt distance area volume", skewed(decimal(0, 5000))),
    ("height width length depth weight mass speed diameter", decimal(1, 250)),
    ("temperature", decimal(-20, 45)),
    ("percent percentage pct score efficiency humidity ?share", decimal(0, 100)),
    ("probability ratio confidence fraction eccentricity", decimal(0, 1)),
    ("$rate $factor $multiplier", skewed(decimal(0, 20))),
    ("angle bearing azimuth inclination", decimal(0, 180)),
    ("density $accuracy $resolution $tolerance $increment", skewed(decimal(1, 500))),
    ("median percentile ?average ?threshold ?limit ?bound ?offset ?value", typed(xsd!("decimal"))),
    ("rating stars", decimal(1, 5)),
    (
        "*homepage *website *webpage *landingpage *href *sameas *seealso *conformsto *exactmatch url uri link ?license",
        LINK,
    ),
    ("image photo picture logo thumbnail", Topic { text: IMAGE, ..typed(xsd!("anyURI")) }),
    ("*filename file", text("{coinage}{coda}-{noun}{+-}.{extension}")),
    ("*mediatype *mimetype format", text("{format}")),
    ("encoding charset", text("{encoding}")),
    ("algorithm", text("{algorithm}")),
    ("*boundingbox bbox polygon", text(POLYGON)),
    ("wkt geometry coordinates centroid", text(POINT)),
    ("language lang locale", text(LANGUAGE)),
    ("currency", text("{currency}")),
    ("genre", text("{genre}")),
    ("award prize", text("{Adjective} {Noun} {prize}")),
    ("edition", text("{edition} edition")),
    ("version revision release", Topic { numbers: (1, 20), ..text("{small}.{small}.{small}{+-}") }),
    ("color colour", text("{colour}")),
    ("status ?state", text("{status}")),
    ("unit", text("{unit}")),
    ("abbreviation acronym initials", text("{letter}{letter}{letter}")),
    ("symbol", text("{letter}{letter}")),
    ("alias synonym", text(THING)),
    ("?model", text("{Coinage}{coda} {3}")),
    (
        "enabled disabled included allowed ?required ?flag ?deprecated ?abridged ?verified ?visible ?offered",
        typed(xsd!("boolean")),
    ),
    ("title subtitle headline", text(TITLE)),
    (
        "description comment abstract summary note definition text body remark bio review message msg \
         instruction explanation caption reason justification rationale guidance $information $requirement $restriction $conditions \
         ?cause ?purpose ?content",
        text(SENTENCE),
    ),
    ("keyword tag subject topic category type kind interest", text("{adjective} {noun}")),
    (
        "*stockkeepingunit *accountnumber *ordernumber *invoicenumber *registrationnumber id identifier code \
         serial sku mpn notation ?key ?reference",
        code(CODE, 1, 99_999_999),
    ),
    ("?number ?no", Topic { is_vague: true, ..skewed(integer(1, 999)) }),
];

/// Words in the names of classes, and what their instances are called.
pub(super) const NAMES: &[(&str, &str)] = &[
    (
        "person people human contact author actor director employee student professor customer user artist patient man \
         woman member researcher athlete player teacher lecturer writer parent child politician scientist",
        PERSON,
    ),
    ("book movie film work article album song series episode publication document paper novel play", TITLE),
    (
        "organization organisation company firm business corporation agent agency publisher bank brand",
        COMPANY,
    ),
    ("place city town village settlement location region station", TOWN),
    ("country", "{country}"),
];

impl Topic {
    pub fn of(hint: &Hint) -> Self {
        let words = words(hint.property);
        match Paired::of(&words) {
            Some(Paired { end, topic, .. }) => Self { end: Some(end), ..topic },
            None => Self { is_own: Hint::is_own_name(hint.property), ..Self::named(&words, hint.class) },
        }
    }

    /// Whether the values are neither numbers nor dates nor truth values, if the name has its way.
    pub fn is_text(&self) -> bool {
        matches!(self.datatype, xsd!("string") | xsd!("anyURI"))
    }

    pub fn named(words: &[String], class: Option<&str>) -> Self {
        let joined = words.concat();
        let find = |fits: &dyn Fn(&str) -> bool| {
            TOPICS.iter().find(|(keywords, _)| keywords.split_whitespace().any(fits)).map(|(_, topic)| *topic)
        };
        let marked = |word: &str, marks: &[&str]| {
            find(&|key| marks.iter().any(|mark| key.strip_prefix(mark).is_some_and(|key| is_form(word, key))))
        };
        // The head of `firstFlightDate` is its last word, and that of `yearOfConstruction` its first.
        let preposition = words.iter().skip(1).position(|word| is_among(word, "of on in for by per at to"));
        let (head, rest) = words.split_at(preposition.map_or(words.len(), |at| at + 1));
        // A word far from the head may give a number its size, but an `awardCriteriaFormula` is no award.
        let by_word = |marks: &[&str]| {
            let near = head
                .iter()
                .rev()
                .filter(|word| word.parse::<u64>().is_err())
                .zip(0..)
                .map(|(word, distance)| (word, distance < 2));
            let others = rest.iter().rev().map(|word| (word, rest[0] == "of"));
            near.chain(others)
                .find_map(|(word, is_near)| marked(word, marks).filter(|topic| is_near || !topic.is_text()))
        };
        let called = class.and_then(name_of_instances);
        if let Some(topic) = Self::of_grammar(words) {
            return topic;
        }
        match (joined.trim_start_matches("has"), called) {
            ("title", Some(PERSON)) => return text("{honorific}"),
            (name, Some(called)) if name.ends_with("fullname") || name.ends_with("legalname") => {
                return text(called);
            }
            _ => {}
        }
        let ends_in = |keywords| words.last().is_some_and(|word| is_among(word, keywords));
        let (is_name, is_number) = (ends_in("name label"), ends_in("number"));
        let suits = |topic: &Topic| {
            (!is_name || (topic.datatype == xsd!("string") && topic.text != CODE))
                && (!is_number || topic.numbers != ANYTHING.numbers)
        };
        find(&|key| key.strip_prefix('*').is_some_and(|key| joined.contains(key)))
            .or_else(|| marked(head.last()?, &["$"]))
            .or_else(|| by_word(&[""]).filter(suits))
            .or_else(|| {
                is_name.then(|| text(name_of_instances(&words.join(" ")).or(called).unwrap_or(THING)))
            })
            .or_else(|| by_word(&["?", "$"]))
            .unwrap_or(ANYTHING)
    }

    /// What the form of a name tells, whatever its words mean: `reviewedOn`, `isDefinedBy`, `canFly`.
    fn of_grammar(words: &[String]) -> Option<Self> {
        let is_past = |word: &String| word.len() > 4 && word.ends_with("ed") && !word.ends_with("eed");
        let is_static =
            |word: &String| is_among(word, "based located situated hosted stored listed used held");
        match words {
            [.., verb, last] if is_past(verb) && !is_static(verb) && last == "on" => Some(DATE),
            [.., verb, last] if is_past(verb) && !is_static(verb) && last == "at" => {
                Some(Topic { datatype: xsd!("dateTime"), ..DATE })
            }
            [first, verb] if first == "last" && is_past(verb) => {
                Some(Topic { datatype: xsd!("dateTime"), ..DATE })
            }
            [first, .., last] if first == "is" && is_among(last, "by of to in with") => Some(LINK),
            [first, _, ..] if matches!(&**first, "is" | "does" | "can" | "should" | "must") => {
                Some(typed(xsd!("boolean")))
            }
            _ => None,
        }
    }
}

/// The layout for the names of a class's instances, if we know the kind of class.
pub(super) fn name_of_instances(class: &str) -> Option<&'static str> {
    let named = |word: &String| NAMES.iter().find(|(keys, _)| is_among(word, keys));
    words(class)
        .iter()
        .rfind(|word| *word != "name" && *word != "shape")
        .and_then(named)
        .map(|(_, layout)| *layout)
}

pub(super) fn is_among(word: &str, keywords: &str) -> bool {
    keywords.split_whitespace().any(|keyword| is_form(word, keyword))
}

fn is_form(word: &str, keyword: &str) -> bool {
    word.strip_prefix(keyword)
        .is_some_and(|rest| rest == "s" || rest.bytes().all(|byte| byte.is_ascii_digit()))
}

/// The words of a label or of an IRI's local name, in lower case: `hasISBNCode` gives `has`, `isbn` and `code`.
pub(crate) fn words(name: &str) -> Vec<String> {
    let is_attribute = |(class, attribute): &(&str, &str)| {
        class.starts_with(char::is_uppercase) && attribute.starts_with(char::is_alphabetic)
    };
    // Models that come from UML put the class first, as in `VoltageLevel.highVoltageLimit`.
    let local =
        || local_name(name).split_once('.').filter(is_attribute).map_or(local_name(name), |pair| pair.1);
    let name: Vec<char> = if name.contains(' ') { name } else { local() }.chars().collect();
    let mut spaced = String::new();
    for (at, &c) in name.iter().enumerate() {
        let (before, after) = (name[at.saturating_sub(1)], name.get(at + 1));
        if c.is_uppercase() && (!before.is_uppercase() || after.is_some_and(|c| c.is_lowercase())) {
            spaced.push(' ');
        }
        spaced.extend(if c.is_alphanumeric() { c } else { ' ' }.to_lowercase());
    }
    spaced.split_whitespace().map(str::to_owned).collect()
}
