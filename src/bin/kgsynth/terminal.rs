//! What goes to stderr: notes, progress and summaries.

use std::fmt::{self, Display};
use std::io::{self, Write};

use indicatif::{ProgressBar, ProgressFinish, ProgressState, ProgressStyle};
use kgsynth::{Control, Note, NoteKind, Progress, Stage};
use parking_lot::Mutex;

use crate::count;

/// Notes shown for each kind. The report has them all.
const SHOWN: usize = 10;

/// Writes a line to stderr. Unlike `eprintln!`, it does not panic if stderr is closed.
pub(crate) fn say(line: impl Display) {
    writeln!(io::stderr(), "{line}").ok();
}

pub(crate) fn warn(notes: &[Note]) {
    for notes in notes.chunk_by(|a, b| a.kind == b.kind) {
        let label = label(notes[0].kind);
        let shown = if notes[0].kind == NoteKind::LeftOut { 3 } else { SHOWN };
        warn_all(&notes[..shown.min(notes.len())]);
        if notes.len() > shown {
            say(format_args!(
                "{label}: and {} more of this kind; --report FILE lists them",
                notes.len() - shown
            ));
        }
    }
}

/// Like [`warn`], for a command that has no report to point to.
pub(crate) fn warn_all(notes: &[Note]) {
    for note in notes {
        say(format_args!("{}: {note}", label(note.kind)));
    }
}

fn label(kind: NoteKind) -> &'static str {
    if kind == NoteKind::LeftOut { "note" } else { "warning" }
}

/// Shows each stage while it lasts.
pub(crate) fn show_progress(control: Control) -> Control {
    let shown = Mutex::new(None);
    control.on_progress(move |Progress { stage, done, total, is_last, .. }| {
        let mut shown = shown.lock();
        if is_last {
            *shown = None;
        } else if stage != Stage::Planning {
            let bar = shown.get_or_insert_with(|| match (stage, total) {
                (Stage::Verifying, Some(total)) => progress_bar(total, "parts"),
                (Stage::Reading, Some(total)) => progress_bar(total, "triples read"),
                (Stage::Sorting, Some(total)) => progress_bar(total, "triples sorted"),
                (Stage::Answering | Stage::Querying, Some(total)) => progress_bar(total, "queries"),
                (_, Some(total)) => progress_bar(total, "triples"),
                (_, None) => spinner("triples read"),
            });
            if done > 0 {
                bar.set_position(done);
            }
        }
    })
}

/// For output that goes to the terminal, which a bar would garble.
pub(crate) fn hide_progress(control: Control) -> Control {
    control.on_progress(|_| ())
}

/// A bar with rate and time left. It is drawn only if stderr is a terminal, and cleared when dropped.
fn progress_bar(total: u64, unit: &'static str) -> ProgressBar {
    let figures = move |state: &ProgressState, out: &mut dyn fmt::Write| {
        let [done, rate] = [state.pos() as f64, state.per_sec()].map(count::short);
        write!(out, "{done} {unit}, {rate}/s").ok();
    };
    let style = ProgressStyle::with_template("{wide_bar} {percent:>3}% {figures}, {eta} left");
    let style = style.unwrap_or_else(|_| ProgressStyle::default_bar()).with_key("figures", figures);
    ProgressBar::new(total).with_style(style).with_finish(ProgressFinish::AndClear)
}

/// Like [`progress_bar`], for work whose total is not known.
fn spinner(unit: &'static str) -> ProgressBar {
    let style = ProgressStyle::with_template("{spinner} {human_pos} {msg}, {elapsed}");
    let style = style.unwrap_or_else(|_| ProgressStyle::default_spinner());
    ProgressBar::no_length().with_style(style).with_message(unit).with_finish(ProgressFinish::AndClear)
}
