//! Reads the rule for one property of a class, and refuses keys that do not go together.

use std::path::Path;

use toml_edit::{TableLike, Value};

use super::MAX_DEGREE;
use super::axis::Range;
use super::model::{Incoming, LinkWish, Name, Rule, ValueWish, Values, Wish};
use super::pattern::Pattern;
use super::spread::Spread;
use super::table::Entry;
use crate::common::error::Result;
use crate::common::iri::xsd;
use crate::common::lookup;
use crate::generate::values::KINDS;
use crate::read::{self, Digest, Input};

const LINK_KEYS: [&str; 7] = ["to", "incoming", "within", "leave", "follow", "chance", "tree"];
/// A rule has at most one of these.
const SOURCES: [&str; 7] = ["values", "file", "range", "text", "kind", "prose", "equal"];
const VALUE_KEYS: [&str; 5] = ["unique", "datatype", "language", "after", "by"];
const SHARED_KEYS: [&str; 3] = ["share", "count", "skew"];

/// A key, and those that it rules out.
const AT_ODDS: [(&str, &[&str]); 6] = [
    ("incoming", &["leave", "follow", "tree"]),
    ("tree", &["leave", "follow"]),
    ("equal", &["count", "unique", "datatype", "language", "after", "skew"]),
    ("after", &["values", "file", "text", "kind", "prose", "unique", "language", "count"]),
    ("datatype", &["language"]),
    ("skew", &["range", "text", "kind", "prose", "after", "unique"]),
];
/// A key, and the one that it needs.
const NEEDS: [(&str, &str); 3] = [("leave", "within"), ("chance", "follow"), ("by", "after")];

const MAX_PROSE: u64 = 100_000;

pub(super) struct RuleReader<'a> {
    pub(super) folder: Option<&'a Path>,
    pub(super) digests: Vec<Digest>,
}

impl RuleReader<'_> {
    /// The rule that `true` or `false` stands for.
    pub(super) fn plain(entry: Entry, is_wanted: bool) -> Rule {
        let wish = if is_wanted { Wish::Either } else { Wish::Nothing };
        Rule { property: Name::new(entry.key, entry.place), share: 1.0, count: None, skew: 0.0, wish }
    }

    pub(super) fn rule<'a>(&mut self, property: Entry<'a>, table: &'a dyn TableLike) -> Result<Rule> {
        let mut entries = property.file.entries(table);
        let known = [&SHARED_KEYS[..], &LINK_KEYS, &SOURCES, &VALUE_KEYS].concat();
        if let Some(entry) = entries.iter().find(|entry| !known.contains(&entry.key)) {
            return Err(entry.unknown(&known));
        }
        entries
            .retain(|entry| !(matches!(entry.key, "tree" | "unique") && entry.item.as_bool() == Some(false)));
        let get = |key: &str| entries.iter().copied().find(|entry| entry.key == key);
        let any = |keys: &[&str]| keys.iter().find_map(|key| get(key));
        let (link, value) = (any(&LINK_KEYS), any(&SOURCES).or(any(&VALUE_KEYS)));

        let mut sources = SOURCES.into_iter().filter_map(get);
        let clashes = AT_ODDS.into_iter().map(|(key, others)| get(key).zip(any(others)));
        if let Some((a, b)) =
            clashes.chain([link.zip(value), sources.next().zip(sources.next())]).flatten().next()
        {
            return Err(b.error(format!("{} does not go with {}", b.key, a.key)));
        }
        for (key, needed) in NEEDS {
            if let (Some(entry), None) = (get(key), get(needed)) {
                return Err(entry.error(format!("{key} needs {needed}")));
            }
        }

        let mut rule = Self::plain(property, true);
        rule.share = get("share").map_or(Ok(1.0), Entry::share)?;
        rule.skew = get("skew").map_or(Ok(0.0), Entry::share)?;
        let count = get("count").map(|entry| entry.parsed(|text| Spread::counts(text, MAX_DEGREE)));
        rule.count = count.transpose()?;
        if link.is_some() {
            rule.wish = Wish::Link(link_wish(&get)?);
        } else if value.is_some() {
            let values = any(&SOURCES).map_or(Ok(Values::Guessed), |entry| self.values(entry))?;
            rule.wish = Wish::Value(Box::new(value_wish(values, &get)?));
        }
        if rule.share == 0.0 || rule.count.as_ref().is_some_and(|count| count.high == 0) {
            rule.wish = Wish::Nothing;
        }
        Ok(rule)
    }

    fn values(&mut self, entry: Entry) -> Result<Values> {
        Ok(match entry.key {
            "values" => list(entry)?,
            "file" => self.file(entry)?,
            "range" => Values::Range(entry.parsed(Range::parse)?),
            "text" => Values::Text(entry.parsed(|text| Pattern::parse(text, entry.place))?),
            "prose" => Values::Prose(entry.parsed(|text| Spread::counts(text, MAX_PROSE))?),
            "equal" => Values::Equal(entry.path()?),
            _ => match entry.text()? {
                kind if KINDS.contains(&kind) => Values::Kind(kind.to_owned()),
                kind => {
                    let hint = match lookup::likely(kind, KINDS.iter().copied()) {
                        Some(likely) => format!("did you mean {likely}?"),
                        None => format!("the kinds are {}", KINDS.join(", ")),
                    };
                    return Err(entry.error(format!("there is no kind {kind}; {hint}")));
                }
            },
        })
    }

    /// A value on each line, and after a tab perhaps its weight.
    fn file(&mut self, entry: Entry) -> Result<Values> {
        let input = Input::path(self.folder.unwrap_or(Path::new("")).join(entry.text()?));
        let (text, digest) = read::text(&input).map_err(|error| entry.error(error))?;
        let lines = text.lines().zip(1..).filter(|(line, _)| !line.trim().is_empty());
        let items = lines.map(|(line, number)| {
            let (value, weight) = line.trim().rsplit_once('\t').unwrap_or((line, "1"));
            let weight = weight.trim().parse::<f64>().ok().filter(|weight| (0.0..=1e15).contains(weight));
            let fault =
                || entry.error(format!("{}:{number}: what follows a tab must be a weight", input.name()));
            Ok((value.trim().to_owned(), weight.ok_or_else(fault)?))
        });
        let values = weighted(entry, items.collect::<Result<_>>()?, xsd!("string"))?;
        if !self.digests.contains(&digest) {
            self.digests.push(digest);
        }
        Ok(values)
    }
}

fn link_wish<'a>(get: &dyn Fn(&str) -> Option<Entry<'a>>) -> Result<LinkWish> {
    let incoming = get("incoming").map(|entry| {
        entry.parsed(|text| match text {
            "1" if get("share").is_some() => Err("share does not go with incoming = 1".to_owned()),
            "1" => Ok(Incoming::One),
            "0..1" | "even" if get("skew").is_some() => {
                Err(format!("skew does not go with incoming = {text:?}"))
            }
            "0..1" => Ok(Incoming::AtMostOne),
            "even" => Ok(Incoming::Even),
            _ => Err("incoming must be 1, \"0..1\" or \"even\"; for a wider spread, set skew".to_owned()),
        })
    });
    let chance = get("chance").map_or(Ok(1.0), Entry::share)?;
    Ok(LinkWish {
        to: get("to").map_or(Ok(Vec::new()), Entry::names)?,
        incoming: incoming.transpose()?.unwrap_or_default(),
        within: get("within").map(Entry::name).transpose()?,
        leave: get("leave").map_or(Ok(0.0), Entry::share)?,
        follow: get("follow").map(Entry::path).transpose()?.map(|path| (path, chance)),
        is_tree: get("tree").map_or(Ok(false), Entry::truth)?,
    })
}

fn value_wish<'a>(values: Values, get: &dyn Fn(&str) -> Option<Entry<'a>>) -> Result<ValueWish> {
    let language = get("language").map(|entry| match oxilangtag::LanguageTag::parse(entry.text()?) {
        Ok(tag) => Ok(tag.as_str().to_ascii_lowercase()),
        Err(_) => Err(entry.expected("a language tag, such as \"en\"")),
    });
    let gap = |text: &str| match Range::parse(text)? {
        range if range.axis.is_time() || range.spread.low < 0 => {
            Err("by must be numbers from 0 up, which for dates are days".to_owned())
        }
        range => Ok(range),
    };
    let after = get("after").map(|after| {
        let by =
            get("by").map_or_else(|| gap("1..30").map_err(|cause| after.error(cause)), |by| by.parsed(gap));
        after.path().and_then(|path| Ok((path, by?)))
    });
    Ok(ValueWish {
        values,
        is_unique: get("unique").map_or(Ok(false), Entry::truth)?,
        datatype: get("datatype").map(Entry::name).transpose()?,
        language: language.transpose()?,
        after: after.transpose()?,
    })
}

/// A list of values, or a table of values and their weights.
fn list(entry: Entry) -> Result<Values> {
    let expected = || entry.expected("a list of values, or a table of values and their weights");
    let Some(list) = entry.item.as_array() else {
        let items = entry.entries().map_err(|_| expected())?.into_iter();
        let items = items.map(|item| Ok((item.key.to_owned(), item.number(0.0..=1e15)?)));
        return weighted(entry, items.collect::<Result<_>>()?, xsd!("string"));
    };
    let all = |test: fn(&Value) -> bool| list.iter().all(test);
    let datatypes = [
        (all(Value::is_integer), xsd!("integer")),
        (all(|value| value.is_integer() || value.is_float()), xsd!("decimal")),
        (all(Value::is_bool), xsd!("boolean")),
        (all(|value| value.as_datetime().is_some_and(|time| time.time.is_none())), xsd!("date")),
        (all(Value::is_datetime), xsd!("dateTime")),
    ];
    let datatype =
        datatypes.into_iter().find(|(fits, _)| *fits).map_or(xsd!("string"), |(_, datatype)| datatype);
    let items = list.iter().map(|value| Some((entry.file.scalar(value)?, 1.0))).collect::<Option<_>>();
    weighted(entry, items.ok_or_else(expected)?, datatype)
}

fn weighted(entry: Entry, mut items: Vec<(String, f64)>, datatype: &'static str) -> Result<Values> {
    items.retain(|&(_, weight)| weight > 0.0);
    if items.is_empty() {
        return Err(entry.error("this list has no value"));
    }
    Ok(Values::List(items.into(), datatype))
}
