//! The part of the search that deals with text: phrases first, then strings spelt by the patterns.

use super::automaton::{self, State, Use};
use super::axis::Axis;
use super::datatype::{Datatype, Family};
use super::form::{Form, LiteralType};
use super::phrase::Phrase;
use super::probe::{Boundaries, Probe};
use super::prose::Prose;
use super::scale::AxisSearch;
use super::search::{FEW, Search};
use super::space::Space;
use super::spelling::Spelling;
use super::syntax::safe_syntax;
use super::topic::{self, Topic};
use crate::common::iri::{local_name, rdf};

/// The lengths of a description of which nothing is demanded: a sentence or two.
const USUAL: (u64, u64) = (46, 110);
/// How much longer than it must be prose gets. A limit such as 65,535 is that of a database, and no wish.
const SPREAD: u64 = 2000;

impl Search<'_> {
    pub fn text(&self, target: &LiteralType, syntax: Family) -> Option<Form> {
        if let Some(form) = self.number_as_text(target) {
            return Some(form);
        }
        if self.topic.text == topic::SENTENCE
            && let Some(form) = self.long_text(target, 0)
        {
            return Some(form);
        }
        let phrase = Phrase::of(layout(target, syntax, &self.with_address()))
            .widened(self.at_least)
            .own(self.topic.is_own);
        let enough = self.at_least.max(FEW.min(phrase.size / 2));
        let natural = self.natural(phrase, target);
        let is_enough = natural.as_ref().is_some_and(|form| form.size() >= enough);
        // A pattern with no anchors, such as `yes|no`, is nearly always meant for the whole text.
        let is_bare = self.marks.patterns.iter().any(|(p, positive)| *positive && !p.is_anchored());
        if is_enough && !(is_bare && self.topic.text == topic::ANYTHING.text) {
            return natural;
        }
        // A code may be as long as a SHA-256 in hex.
        let is_wordy = [topic::ANYTHING.text, topic::THING, topic::TITLE].contains(&self.topic.text);
        if !is_bare && let Some(form) = self.long_text(target, if is_wordy { 16 } else { 65 }) {
            return Some(form);
        }
        let hopeful = self.spellings(target, syntax, true).filter_map(|form| self.tested(&form, target));
        let listed =
            self.marks.listed.iter().map(|(literal, _)| literal).filter(|l| LiteralType::of(l) == *target);
        let listed = std::iter::once_with(|| self.table(listed.cloned(), usize::MAX)).flatten();
        let mut spelt = self.spellings(target, syntax, false).peekable();
        spelt
            .next_if(|form| is_bare && form.size() >= self.at_least.max(2))
            .or_else(|| self.best(natural.into_iter().chain(spelt).chain(hopeful).chain(listed)))
            .or_else(|| self.guessed(target))
    }

    /// The topic. Where the name says nothing, a pattern may show that it is a link or an e-mail address.
    fn with_address(&self) -> Topic {
        let spells =
            |mark| self.marks.patterns.iter().any(|(p, positive)| *positive && p.as_str().contains(mark));
        match self.topic.text == topic::ANYTHING.text {
            true if spells("^http") => topic::text(topic::URL),
            true if spells("@") => topic::text(topic::EMAIL),
            _ => self.topic,
        }
    }

    /// The texts of a phrase that are in the space.
    pub fn natural(&self, phrase: Phrase, target: &LiteralType) -> Option<Form> {
        let fits = self.holds_lengths(target, phrase.lengths);
        let is_listed = self.marks.listed.iter().any(|(literal, _)| phrase.may_write(literal.value()));
        if !is_listed && fits.unwrap_or_else(|| self.always_matches(&phrase, target)) {
            Some(Form::Phrase(phrase))
        } else {
            self.tested(&Form::Phrase(phrase), target)
        }
    }

    /// Likewise for prose.
    pub fn prose(&self, prose: Prose, target: &LiteralType) -> Option<Form> {
        let is_listed = self.marks.listed.iter().any(|(literal, _)| prose.may_write(literal.value()));
        match self.holds_lengths(target, prose.lengths) {
            Some(false) => None,
            Some(true) if !is_listed => Some(Form::Prose(prose)),
            _ => self.tested(&Form::Prose(prose), target),
        }
    }

    /// Prose across a range of lengths that the space allows, and that starts at `least` or above.
    fn long_text(&self, target: &LiteralType, least: u64) -> Option<Form> {
        let bands = self.marks.bands().filter(|band| band.0 >= least && is_free_text(target));
        let mut forms = bands.filter_map(|(least, most)| {
            let shortest = least.max(USUAL.0.min(most / 2));
            let longest = if most == u64::MAX { USUAL.1.max(least.saturating_mul(2)) } else { most };
            self.prose(Prose::new((shortest, longest.min(least.saturating_add(SPREAD))))?, target)
        });
        forms.find(|form| form.size() >= self.at_least.max(FEW))
    }

    fn holds_lengths(&self, target: &LiteralType, lengths: (u64, u64)) -> Option<bool> {
        self.holds(target, Probe { lengths, ..Probe::family(Family::Other, "") })
    }

    /// Whether the patterns accept every text of a phrase.
    fn always_matches(&self, phrase: &Phrase, target: &LiteralType) -> bool {
        let states = (!self.marks.patterns.is_empty()).then(|| self.automaton(&[], false)).flatten();
        states.is_some_and(|states| {
            let next = |state: usize, c| Some(states[state].edges.iter().find(|edge| edge.0.contains(&c))?.1);
            let probe = Probe { lengths: phrase.lengths, ..Probe::family(Family::Other, "") };
            let accepts = |&state: &usize| self.accepts(&states[state], target, probe) == Some(true);
            phrase.end_states(next).is_some_and(|ends| ends.iter().all(accepts))
        })
    }

    /// A string that is called a date or a price holds one.
    pub fn number_as_text(&self, target: &LiteralType) -> Option<Form> {
        let (datatype, any) = (self.topic.datatype, Space::any());
        let axis = *Axis::all(Datatype::of(datatype).syntax, &self.topic, true).first()?;
        if !self.holds_lengths(target, (1, 24))? || !is_free_text(target) || !self.marks.listed.is_empty() {
            return None;
        }
        let search = AxisSearch { space: &any, marks: &Boundaries::of(&any), axis, datatype };
        search
            .scale(&self.topic, self.at_least, false)
            .filter(|scale| scale.size >= self.at_least)
            .map(Form::Scale)
    }

    /// Strings that match the patterns: first as a whole, then anywhere, then with any characters. If
    /// `hopeful`, they include strings that other facets may rule out.
    pub fn spellings(
        &self,
        target: &LiteralType,
        syntax: Family,
        hopeful: bool,
    ) -> impl Iterator<Item = Form> {
        let leading = self.marks.patterns.iter().find(|(_, positive)| *positive);
        let leading = leading.map_or("[a-z]*", |(pattern, _)| pattern.as_str());
        let styles = match syntax {
            Family::Base64 => [("[^=]*", false, 0), ("[^=]*=", false, 1), (".*==", false, 2)],
            _ => [(leading, true, 0), ("(?s).*", true, 0), ("(?s).*", false, 0)],
        };
        styles.into_iter().filter_map(move |(whole, plain, padding)| {
            let states = self.automaton(&[&safe_syntax(syntax, plain), whole], plain)?;
            self.best(self.marks.bands().filter_map(|lengths| {
                let probe = Probe { lengths, padding: (padding, padding), ..Probe::family(syntax, "") };
                let accepts = |state| self.accepts(state, target, probe).unwrap_or(hopeful);
                let accepts: Vec<_> = states.iter().map(accepts).collect();
                Spelling::new(&states, &accepts, lengths, self.at_least).map(Form::Spelling)
            }))
        })
    }

    /// It watches the space's patterns, and last of all for the listed texts.
    fn automaton(&self, required: &[&str], plain: bool) -> Option<Vec<State>> {
        let listed: Vec<_> =
            self.marks.listed.iter().map(|(literal, _)| regex::escape(literal.value())).collect();
        let listed =
            if listed.is_empty() { r"[^\s\S]".to_owned() } else { format!("^(?:{})$", listed.join("|")) };
        let watched =
            self.marks.patterns.iter().map(|(pattern, _)| pattern.as_str()).chain([listed.as_str()]);
        let required = required.iter().map(|&pattern| (pattern, Use::Required));
        automaton::build(
            &required.chain(watched.map(|pattern| (pattern, Use::Watched))).collect::<Vec<_>>(),
            plain,
        )
    }

    fn accepts(&self, state: &State, target: &LiteralType, probe: Probe) -> Option<bool> {
        let Some([found @ .., false]) = state.found.as_deref() else { return Some(false) };
        let matches: Vec<_> =
            self.marks.patterns.iter().zip(found).map(|(pattern, &found)| (pattern.0, found)).collect();
        self.holds(target, Probe { matches: &matches, ..probe })
    }
}

/// Whether any words with single spaces between them are well-formed.
pub(super) fn is_free_text(target: &LiteralType) -> bool {
    let syntax = Datatype::of(&target.datatype).syntax;
    matches!(syntax, Family::String | Family::Normalized | Family::Token | Family::Tagged | Family::Other)
        && layout(target, syntax, &topic::ANYTHING) == topic::ANYTHING.text
}

/// The phrase that suits both a datatype and a topic.
fn layout(target: &LiteralType, syntax: Family, topic: &Topic) -> &'static str {
    match syntax {
        Family::Language => topic::LANGUAGE,
        Family::NcName | Family::Name | Family::NmToken => "{coinage}{coda}-{noun}{+-}",
        Family::Uri if topic.text == topic::EMAIL => topic::MAILBOX,
        Family::Uri if topic.text == topic::IMAGE => topic::IMAGE,
        Family::Uri => topic::URL,
        Family::Hex => "{octet}{octet}{octet}{octet}{octet}{octet}{!}",
        Family::Base64 => "{base64}{base64}{base64}{base64}{base64}{base64}{base64}{base64}{!}",
        Family::Xml | Family::Html => "<p>{Determiner} {quality} {thing} {acts} the {thing}{+ }.</p>",
        Family::Other => match local_name(&target.datatype) {
            "wktLiteral" if topic.text == topic::POLYGON => topic::POLYGON,
            "wktLiteral" => topic::POINT,
            "geoJSONLiteral" => topic::GEO_JSON,
            "gmlLiteral" => topic::GML,
            "kmlLiteral" => topic::KML,
            "dggsLiteral" => topic::DGGS,
            _ if target.datatype == rdf!("JSON") => topic::JSON,
            "QName" | "NOTATION" | "NMTOKENS" | "IDREFS" | "ENTITIES" => "{coinage}{coda}-{noun}{+-}",
            _ => topic.text,
        },
        _ => topic.text,
    }
}
