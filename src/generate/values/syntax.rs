//! The spellings from which the search draws when a pattern or a length has a say.

use super::datatype::{Families, Family};
use super::value::BASE64_SYNTAX;

/// A pattern for spellings that every reader accepts for a datatype. If `plain`, it keeps to the usual ones.
pub(super) fn safe_syntax(syntax: Family, plain: bool) -> String {
    temporal(syntax, plain).unwrap_or_else(|| timeless(syntax).to_owned())
}

/// Whether a pattern may be met outside [`safe_syntax`], as by the year `-0044` or a time in nanoseconds. Not so for
/// whole dates, which many readers refuse outside the years 1 to 9999.
pub(super) fn allows_rare_spellings(syntax: Family) -> bool {
    let is_temporal = Families::MOMENTS.has(syntax) || Families::DURATIONS.has(syntax);
    is_temporal && !matches!(syntax, Family::Stamp | Family::DateTime | Family::Date)
}

/// These also match a few ill-formed spellings, such as 31 April, so each candidate has to be tested.
fn temporal(syntax: Family, plain: bool) -> Option<String> {
    let month = "(0[1-9]|1[0-2])";
    let day = "(0[1-9]|[12][0-9]|3[01])";
    let clock = r"([01][0-9]|2[0-3])(:[0-5][0-9]){2}(\.[0-9]{1,6})?";
    let (year, offset, sign, count) = if plain {
        ("[12][0-9]{3}", "(0[1-9]|1[0-2]):00", "", "[1-9][0-9]{0,5}")
    } else {
        let year = "([1-9][0-9]{3}|0[1-9][0-9]{2}|00[1-9][0-9]|000[1-9])";
        (year, "((0[0-9]|1[0-3]):[0-5][0-9]|14:00)", "-?", "[0-9]+")
    };
    let zone = format!(r"(Z|\+00:00|[+-]{offset})");
    let months = format!("({count}Y)?({count}M)?");
    let seconds = format!(r"({count}D)?(T({count}H)?({count}M)?({count}(\.[0-9]{{1,6}})?S)?)?");
    Some(match syntax {
        Family::Stamp => format!("{year}-{month}-{day}T{clock}{zone}"),
        Family::DateTime => format!("{year}-{month}-{day}T{clock}{zone}?"),
        Family::Date => format!("{year}-{month}-{day}{zone}?"),
        Family::Time => format!("{clock}{zone}?"),
        Family::Year => format!("{year}{zone}?"),
        Family::YearMonth => format!("{year}-{month}{zone}?"),
        Family::Month => format!("--{month}{zone}?"),
        Family::Day => format!("---{day}{zone}?"),
        Family::MonthDay => format!("--{month}-{day}{zone}?"),
        Family::Months => format!("{sign}P{months}"),
        Family::Seconds => format!("{sign}P{seconds}"),
        // rdflib cannot read a negative duration that has both months and days.
        Family::Duration => format!("(P{months}{seconds}|{sign}P{months}|{sign}P{seconds})"),
        _ => return None,
    })
}

/// For the datatypes with no order, each spelling is a value of its own.
fn timeless(syntax: Family) -> &'static str {
    match syntax {
        Family::Integer => r"[+-]?[0-9]+",
        Family::Decimal => r"[+-]?[0-9]+(\.[0-9]+)?",
        Family::Float | Family::Double => r"[+-]?[0-9]+(\.[0-9]+)?([eE][+-]?[0-9])?",
        Family::Language => "[a-z]{2,3}(-[A-Z]{2})?(-[a-z]{5,8})?",
        Family::NcName => "[A-Za-z_][A-Za-z0-9_.-]*",
        Family::Name => "[A-Za-z_:][A-Za-z0-9_.:-]*",
        Family::NmToken => "[A-Za-z0-9_.:-]+",
        Family::Token => r"(\S+( \S+)*)?",
        Family::Normalized => r"[^\t\n\r]*",
        Family::Uri => r"([a-z][a-z0-9+.-]*:[\w/][\w/.~:@+=&?-]*|[\w/.~-]*)(#[\w/.~-]*)?",
        Family::Hex => "([0-9A-F]{2})*",
        Family::Base64 => BASE64_SYNTAX,
        Family::Xml | Family::Html => r"[^<>&\r]*",
        _ => "(?s).*",
    }
}
