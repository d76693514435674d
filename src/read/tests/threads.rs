//! Threads, files and frames change neither what is read nor which fault is reported.

use super::*;

const THREADS: [usize; 4] = [1, 2, 4, 9];

fn text(lines: std::ops::Range<usize>) -> String {
    lines.map(|n| format!("<https://e.org/E{}> <https://e.org/p> \"é{n}\" .\n", n / 7)).collect()
}

/// Frames that cut lines and characters anywhere.
fn frames(text: &str) -> Vec<u8> {
    text.as_bytes().chunks(100_001).flat_map(zstandard).collect()
}

fn shown(dataset: &Dataset) -> Vec<String> {
    dataset.triples().iter().map(|triple| triple.map(|id| dataset.term(id).to_string()).join(" ")).collect()
}

/// The error, which must be the same for any threads.
#[track_caller]
fn error(inputs: &[Input]) -> String {
    let errors = THREADS.map(|threads| dataset(inputs, threads).err().expect("it should fail").to_string());
    assert!(errors.iter().all(|error| *error == errors[0]), "{errors:#?}");
    errors[0].clone()
}

#[test]
fn frames_of_any_kind_read_as_the_plain_text() {
    let (front, back) = (text(0..10_000), text(10_000..20_000));
    let expected = shown(&dataset(&[Input::bytes("g", front.clone() + &back)], 1).unwrap());
    assert_eq!(expected.len(), 20_000);
    let skippable = b"\x50\x2a\x4d\x18\x02\0\0\0ab".to_vec();
    let too_large = zstandard(format!("#{}\n", " ".repeat(1 << 20)).repeat(33).as_bytes());
    for between in [Vec::new(), skippable, zstandard(b""), long_window(b"\n"), too_large] {
        let input = [Input::bytes("g", [frames(&front), between, frames(&back)].concat())];
        assert!(shown(&dataset(&input, 4).unwrap()) == expected);
    }
}

#[test]
fn the_first_fault_among_frames_is_reported() {
    let fault = |pieces: &[&[u8]]| error(&[Input::bytes("g", pieces.concat())]);
    let (good, bad) = (frames(&text(0..12_000)), zstandard(b"<x:a> <x:p> 5 .\n"));
    let (cut, mut damaged) = (&good[..good.len() - 9], bad.clone());
    damaged[4] = 0xff;
    assert!(fault(&[&good, &bad, &good, &bad, cut]).starts_with("g:12001:13: "));
    assert!(fault(&[&good, cut]).contains("ends early"));
    assert!(fault(&[&good, &damaged, &good, &bad]).contains("cannot be decompressed"));
    assert!(fault(&[&good, b"no frame"]).contains("cannot be decompressed"));
}

#[test]
fn files_give_their_notes_prefixes_and_faults_in_order() {
    let mut inputs = vec![
        Input::bytes("a.nt", text(0..15_000) + "_:b <x:p> <a b> .\n_:b <x:p> _:b <x:g> .\n"),
        Input::bytes("b.ttl", "@prefix p: <x:first> . _:b <x:p> p:, \"\"@abcdefghijk ."),
        Input::bytes("c.ttl", "@prefix p: <x:second> . <x:g> { _:b <x:p> p: }"),
        Input::bytes("d.nt", frames(&text(14_000..21_000))),
    ];
    let one = dataset(&inputs, 1).unwrap();
    assert_eq!((one.triples().len(), one.notes().len()), (21_003, 3));
    assert_eq!(one.prefixes(), [("p".to_owned(), "x:first".to_owned())]);
    for threads in THREADS {
        let many = dataset(&inputs, threads).unwrap();
        assert!(shown(&many) == shown(&one));
        assert_eq!(
            (many.notes(), many.prefixes(), many.digests()),
            (one.notes(), one.prefixes(), one.digests())
        );
    }
    inputs[2] = Input::bytes("c.nt", "nonsense");
    assert!(error(&inputs).starts_with("c.nt:1:"));
    inputs[0] = inputs[0].clone().recorded_as("0".repeat(64), 1).without_digest();
    assert!(error(&inputs).starts_with("a.nt: its checksum"));
    inputs[0] = Input::bytes("a.nt", text(0..15_000) + "<x:a> .\n");
    assert!(error(&inputs).starts_with("a.nt:15001:7: "));
}
