//! The part of the search that deals with text: phrases first, then strings spelt by the patterns.

use super::automaton::{self, State, Use};
use super::axis::Axis;
use super::datatype::{Datatype, Family};
use super::form::{Form, LiteralType};
use super::phrase::Phrase;
use super::probe::{Boundaries, Probe};
use super::scale::AxisSearch;
use super::search::{FEW, Search};
use super::space::Space;
use super::spelling::Spelling;
use super::syntax::safe_syntax;
use super::topic::{self, Topic};
use crate::common::iri::{local_name, rdf};

impl Search<'_> {
    pub fn text(&self, target: &LiteralType, syntax: Family) -> Option<Form> {
        if let Some(form) = self.number_as_text(target, syntax) {
            return Some(form);
        }
        let phrase =
            Phrase::of(layout(target, syntax, &self.topic)).widened(self.at_least).own(self.topic.is_own);
        let fits = self.holds(target, Probe { lengths: phrase.lengths, ..Probe::family(syntax, "") });
        let is_listed = self.marks.listed.iter().any(|(literal, _)| phrase.may_write(literal.value()));
        let enough = self.at_least.max(FEW.min(phrase.size / 2));
        let natural = if !is_listed && fits.unwrap_or_else(|| self.always_matches(&phrase, target)) {
            Some(Form::Phrase(phrase))
        } else {
            self.tested(&Form::Phrase(phrase), target)
        };
        let is_enough = natural.as_ref().is_some_and(|form| form.size() >= enough);
        // A pattern with no anchors, such as `yes|no`, is nearly always meant for the whole text.
        let is_bare = self.marks.patterns.iter().any(|(p, positive)| *positive && !p.is_anchored());
        if is_enough && !(is_bare && self.topic.text == topic::ANYTHING.text) {
            return natural;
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
    fn number_as_text(&self, target: &LiteralType, syntax: Family) -> Option<Form> {
        let (datatype, any) = (self.topic.datatype, Space::any());
        let axis = *Axis::all(Datatype::of(datatype).syntax, &self.topic, true).first()?;
        let fits = self.holds(target, Probe { lengths: (1, 24), ..Probe::family(syntax, "") })?;
        let is_text = matches!(syntax, Family::String | Family::Other) && !is_geometry(target);
        if !fits || !is_text || !self.marks.listed.is_empty() {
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

fn is_geometry(target: &LiteralType) -> bool {
    matches!(
        local_name(&target.datatype),
        "wktLiteral" | "gmlLiteral" | "kmlLiteral" | "geoJSONLiteral" | "JSON"
    )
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
        Family::Xml | Family::Html => "<p>{Coinage}{coda} {noun}{+ }</p>",
        Family::Other => match local_name(&target.datatype) {
            "wktLiteral" => topic::POINT,
            _ if target.datatype == rdf!("JSON") => "\"{coinage}{coda} {noun}{+ }\"",
            "QName" | "NOTATION" | "NMTOKENS" | "IDREFS" | "ENTITIES" => "{coinage}{coda}-{noun}{+-}",
            _ => topic.text,
        },
        _ => topic.text,
    }
}
