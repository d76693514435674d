//! Updates, against a stub that keeps the triples that it is sent.

use std::collections::BTreeSet;
use std::io::{self, Write};
use std::process::Command;
use std::sync::{Arc, Mutex};
use std::time::Duration;
use std::{fs, thread};

use serde_json::{Value, json};
use tempfile::TempDir;
use twox_hash::XxHash3_64;

use super::stub::{Request, Stub, TRIPLES, WORKLOAD, count, queries, response};
use super::{ONCE, Ran, bench, prepare, victim};
use crate::harness::kgsynth;

/// Three episodes. Each request has its name, the numbers of its triples, those that are there after it, and its
/// episode's last request. A probe looks for the first triple of its request.
const STREAM: [(&str, std::ops::Range<u64>, u64, &str); 7] = [
    ("1-insert", 0..1, 1, "2-delete"),
    ("2-delete", 0..1, 0, "2-delete"),
    ("3-insert", 100..120, 20, "5-delete"),
    ("4-insert", 120..130, 30, "5-delete"),
    ("5-delete", 100..130, 0, "5-delete"),
    ("6-insert", 200..220, 20, "7-delete"),
    ("7-delete", 200..220, 0, "7-delete"),
];

fn triple(number: u64) -> String {
    format!("<urn:x:{number}> <urn:x:p> 'a+b%20&é' .")
}

fn write_stream(folder: &TempDir) {
    let update = |(name, numbers, after, restore): (&str, std::ops::Range<u64>, u64, &str)| {
        let (kind, size) = (&name[2..], numbers.end - numbers.start);
        let lines: String = numbers.clone().map(|number| triple(number) + "\n").collect();
        let text = format!("# {name}\n{} DATA {{\n{lines}}}\n", kind.to_uppercase());
        fs::write(folder.path().join(format!("{name}.ru")), &text).unwrap();
        let mut probe = json!({"rows": victim()["rows"], "answer": victim()["answer"]});
        if kind == "delete" {
            probe = json!({"rows": 0, "answer": {"variables": ["x"], "digest": "0".repeat(16), "kept": []}});
        }
        probe["sparql"] = format!("SELECT probe {}", triple(numbers.start)).into();
        let (inserted, deleted) = if kind == "insert" { (size, 0) } else { (0, size) };
        json!({
            "name": name, "kind": kind, "inserted": inserted, "deleted": deleted, "triples": TRIPLES + after,
            "keeps_consistency": true, "restore": restore, "probe": probe,
            "hash": format!("{:016x}", XxHash3_64::oneshot(text.as_bytes())),
        })
    };
    let mut record = WORKLOAD.clone();
    record["updates"] = STREAM.map(update).into_iter().collect();
    record["triples_by_value"] = (TRIPLES - 2).into();
    fs::write(folder.path().join("workload.json"), record.to_string()).unwrap();
}

#[derive(Default)]
struct Held {
    triples: BTreeSet<String>,
    /// How many triples of the first graph it lacks.
    fewer: u64,
}

impl Held {
    /// Carries out an update for this share of its triples.
    fn apply(&mut self, request: &Request, share: f64) {
        let lines: Vec<&str> = request.sparql.lines().filter(|line| line.starts_with('<')).collect();
        for line in &lines[..(lines.len() as f64 * share).ceil() as usize] {
            if request.sparql.contains("INSERT") {
                self.triples.insert((*line).to_owned());
            } else {
                self.triples.remove(*line);
            }
        }
    }

    fn right(&mut self, request: &Request) -> String {
        if update(request).is_some() {
            self.apply(request, 1.0);
            return response(200, "", "");
        }
        if let Some(triple) = request.sparql.strip_prefix("SELECT probe ") {
            let probe = Request { head: String::new(), sparql: String::new(), query: Some(victim()) };
            return if self.triples.contains(triple) { probe.right() } else { probe.with_rows(&[], "") };
        }
        request.query.map_or(count(TRIPLES + self.triples.len() as u64 - self.fewer), |_| request.right())
    }
}

/// The name of an update.
fn update(request: &Request) -> Option<&str> {
    request.sparql.lines().next()?.strip_prefix("# ")
}

struct Writable {
    stub: Stub,
    held: Arc<Mutex<Held>>,
}

/// An answer that closes the connection.
const HANG_UP: &str = "hang up";
const SILENCE: &str = "silence";

impl Writable {
    /// A store that is right wherever `quirk` gives no reply.
    fn new(quirk: impl Fn(&Request, &mut Held) -> Option<String> + Send + Sync + 'static) -> Self {
        let held = Arc::<Mutex<Held>>::default();
        let own = Arc::clone(&held);
        let stub = Stub::new(move |request, out| {
            let mut held = own.lock().unwrap();
            let reply = quirk(request, &mut held).unwrap_or_else(|| held.right(request));
            drop(held);
            match &*reply {
                HANG_UP => Err(io::ErrorKind::ConnectionReset.into()),
                SILENCE => Ok(()),
                reply => out.write_all(reply.as_bytes()),
            }
        });
        Self { stub, held }
    }

    /// A store that has this reply to one update, and does not carry it out.
    fn answering(name: &'static str, reply: &str) -> Self {
        let reply = reply.to_owned();
        Self::new(move |request, _| (update(request) == Some(name)).then(|| reply.clone()))
    }

    fn command(&self, flags: &str) -> (TempDir, Command) {
        let (folder, arguments) =
            prepare(&self.stub.url, &format!("{ONCE} {flags}").replace("URL", &self.stub.url));
        write_stream(&folder);
        let mut command = Command::new(kgsynth().get_program());
        command.current_dir(&folder).args(arguments);
        (folder, command)
    }

    fn run(&self, flags: &str) -> Ran {
        let (folder, mut command) = self.command(flags);
        Ran::of(folder, &command.output().unwrap())
    }

    fn bench(&self, flags: &str) -> Ran {
        self.run(&format!("--update-endpoint URL {flags}"))
    }

    /// A character for each request so far: an update's number, `p` for a probe, `c` for a count and `q` for a query.
    fn heard(&self) -> String {
        let letter = |(_, sparql): &(String, String)| match sparql.strip_prefix("# ") {
            Some(name) => name.chars().next().unwrap(),
            None if sparql.starts_with("SELECT probe") => 'p',
            None if queries().iter().any(|query| query["sparql"] == **sparql) => 'q',
            None if sparql.starts_with("ASK") => 'a',
            None => 'c',
        };
        self.stub.heard.lock().unwrap().iter().map(letter).collect()
    }

    fn updates(&self) -> String {
        self.heard().matches(char::is_numeric).collect()
    }

    fn extra_triples(&self) -> usize {
        self.held.lock().unwrap().triples.len()
    }
}

fn verdicts(ran: &Ran) -> String {
    let requests = ran.json["updates"]["requests"].as_array().unwrap();
    requests.iter().map(|it| it["verdict"].as_str().unwrap()).collect::<Vec<_>>().join(" ")
}

fn state(ran: &Ran) -> &Value {
    &ran.json["updates"]["store"]
}

#[test]
fn each_update_is_sent_once_and_checked_and_then_every_answer_again() {
    let (store, mix) = (Writable::new(|_, _| None), "q".repeat(queries().len()));
    // It merges equal values, so its counts are lower throughout.
    store.held.lock().unwrap().fewer = 2;
    let ran = store.bench("").ends(0, "all 7 updates are right").ends(0, "the store is as it began");
    assert_eq!(store.heard(), format!("c{mix}1pc2pc3pc4pc5pc6pc7pcc{mix}"));
    let updates = &ran.json["updates"];
    let batches = updates["batches"].as_array().unwrap().iter();
    let batches: Vec<_> =
        batches.map(|it| json!([it["kind"], it["up_to"], it["verdicts"]["right"]])).collect();
    let right = json!([
        ["delete", 1, 1],
        ["delete", 100, 2],
        ["insert", 1, 1],
        ["insert", 10, 1],
        ["insert", 100, 2]
    ]);
    assert_eq!(Value::from(batches), right);
    let ms: f64 =
        updates["requests"].as_array().unwrap().iter().map(|it| it["latency_ms"].as_f64().unwrap()).sum();
    assert!((updates["all"]["triples_per_second"].as_f64().unwrap() * ms / 1000.0 - 102.0).abs() < 0.01);
    assert!(ran.said.contains("triples/s") && ran.page.contains("<h2>Updates"));
    let again = kgsynth().current_dir(&ran.folder).args(["bench", "--compare", "r.json"]).output().unwrap();
    assert!(ran.said.starts_with(&String::from_utf8(again.stdout).unwrap()) && again.status.success());

    let store = Writable::new(|_, _| None);
    store.bench("--count-limit 0").ends(0, "count after 0 of 7");
    assert_eq!(store.heard(), format!("c{mix}1p2p3p4p5p6p7pc{mix}"));
}

#[test]
fn no_update_is_sent_without_an_endpoint_a_right_count_and_whole_files() {
    let store = Writable::new(|_, _| None);
    store.run("").ends(0, "none of the workload's 7 updates was sent, since there is no update endpoint");
    bench(&store.stub.url, &format!("--update-endpoint {}", store.stub.url))
        .ends(2, "the workload has no updates");
    store.run("--update-share 0.1").ends(2, "--update-endpoint");
    for share in ["0", "1", "nan"] {
        store.bench(&format!("--update-share {share}")).ends(2, "above 0 and below 1");
    }
    let (folder, mut command) = store.command("--update-endpoint URL");
    fs::write(folder.path().join("7-delete.ru"), "DROP ALL").unwrap();
    Ran::of(folder, &command.output().unwrap()).ends(2, "7-delete.ru: this file was changed");
    store.held.lock().unwrap().fewer = 3;
    store.bench("").ends(1, "was sent, since the triple count has not shown");
    let mute = Writable::new(|request, _| request.query.is_none().then(|| response(500, "", "")));
    mute.bench("").ends(1, "was sent, since the triple count has not shown");
    assert_eq!(store.updates() + &mute.updates(), "");
}

#[test]
fn readers_get_their_share_and_may_see_other_answers_and_never_meet_a_count() {
    let store = Writable::new(|request, held| {
        (request.query.is_some() && !held.triples.is_empty()).then(|| request.with_rows(&[], ""))
    });
    let ran = store.bench("--update-share 0.1 --clients 3").ends(0, "times as long");
    let readers = &ran.json["updates"]["readers"];
    assert!(readers["replies"]["unchecked"] == 63 && readers["replies_alone"]["unchecked"] == 63);
    assert!(readers["slowdown"].as_f64() > Some(0.0) && ran.page.contains("beside updates"));
    let heard = store.heard();
    let rounds: Vec<&str> = heard[1 + queries().len() + 63..].split("pc").take(7).collect();
    assert!(rounds.iter().all(|round| round.len() == 10 && round.matches('q').count() == 9), "{rounds:?}");

    let store = Writable::new(|request, held| {
        (request.query.is_some() && !held.triples.is_empty()).then(|| response(500, "", "locked"))
    });
    store.bench("--update-share 0.1").ends(1, " beside updates:").ends(1, "HTTP 500: locked");
}

#[test]
fn a_store_that_ignores_updates_or_half_does_them_is_found_out_and_restored() {
    let store = Writable::new(|request, _| update(request).map(|_| response(200, "", "")));
    let ran = store.bench("--count-limit 0").ends(1, "of 7 updates, 3 unchecked, 3 wrong");
    assert_eq!(verdicts(&ran), "wrong unchecked wrong not_run unchecked wrong unchecked");
    assert!(ran.said.contains("its probe: 0 rows") && ran.json["updates"]["all"]["latency_ms"].is_null());

    let store = Writable::new(|request, held| {
        update(request).filter(|name| *name == "3-insert")?;
        held.apply(request, 0.5);
        Some(response(200, "", ""))
    });
    let ran = store.bench("").ends(1, "1,510 triples in place of 1,520; 5-delete was then sent to restore");
    assert_eq!(verdicts(&ran), "right right wrong not_run unchecked right right");
    assert!(
        store.updates() == "123567" && store.extra_triples() == 0 && state(&ran)["state"] == "as_it_began"
    );
}

#[test]
fn a_store_that_does_not_come_back_must_be_loaded_again() {
    let half = |request: &Request, held: &mut Held| {
        update(request).filter(|name| *name == "5-delete")?;
        held.apply(request, 0.5);
        Some(response(200, "", ""))
    };
    let store = Writable::new(half);
    let ran = store.bench("").ends(1, "load it again");
    assert!(store.updates() == "12345" && state(&ran)["state"] == "changed");
    // Only the last count can show it.
    let ran = Writable::new(half).bench("--count-limit 0").ends(1, "after the updates, the store has 1,515");
    assert!(ran.json["updates"]["all"]["verdicts"]["right"] == 7 && state(&ran)["state"] == "changed");
    // Only the answers can.
    let is_spoilt = Mutex::new(false);
    let store = Writable::new(move |request, _| {
        let mut is_spoilt = is_spoilt.lock().unwrap();
        *is_spoilt |= update(request).is_some();
        (*is_spoilt && request.is(victim())).then(|| request.with_rows(&[], ""))
    });
    let ran = store.bench("").ends(1, " after updates:").ends(1, "load it again");
    assert_eq!(ran.json["updates"]["faults"][0]["name"], victim()["name"]);
}

#[test]
fn a_refused_update_is_not_sent_again() {
    let store = Writable::answering("4-insert", &response(500, "", "disk full"));
    store.bench("").ends(1, "HTTP 500: disk full; 5-delete was then sent");
    assert!(store.updates() == "1234567" && store.extra_triples() == 0);

    let store = Writable::answering("5-delete", &response(500, "", ""));
    let ran = store.bench("").ends(1, "5-delete may or may not be carried out");
    assert!(store.updates() == "12345" && state(&ran)["state"] == "in_doubt");

    let store = Writable::new(|request, _| update(request).map(|_| response(403, "", "read only")));
    store.bench("").ends(1, "read only").ends(1, "the store is as it began");
    assert_eq!(store.updates(), "12");
}

#[test]
fn an_update_follows_only_a_redirect_that_repeats_it_on_the_same_host() {
    let other = Writable::new(|_, _| None);
    for (status, to) in [(301, "/moved"), (302, "/moved"), (303, "/moved"), (307, &*other.stub.url)] {
        let store = Writable::answering("1-insert", &response(status, &format!("Location: {to}\r\n"), ""));
        store.bench("").ends(1, "is not followed");
        assert!(store.updates() == "1234567" && other.heard().is_empty());
    }
    let store = Writable::new(|request, _| {
        let is_old = update(request).is_some() && !request.head.starts_with("POST /moved");
        is_old.then(|| response(307, "Location: /moved\r\n", ""))
    });
    store.bench("").ends(0, "all 7 updates are right");
}

#[test]
fn a_lost_update_ends_the_stream_and_a_later_run_knows_the_episode() {
    for reply in [HANG_UP, SILENCE, &response(504, "", "")] {
        let store = Writable::answering("4-insert", reply);
        let ran = store.bench("--time-limit 3").ends(1, "4-insert may or may not be carried out");
        let file = state(&ran)["restore"]["file"].as_str().unwrap();
        assert!(
            store.updates() == "1234" && file.ends_with("5-delete.ru") && ran.page.contains("5-delete.ru")
        );
    }
    // The third update leaves the same count.
    let store = Writable::new(|_, _| None);
    store.held.lock().unwrap().triples.extend((200..220).map(triple));
    store.bench("").ends(1, "seems to have stopped after 6-insert").ends(1, "7-delete.ru");
    assert_eq!(store.updates(), "");
}

#[test]
fn a_store_that_dies_is_said_to_be_in_mid_episode() {
    let store = Writable::new(|_, held| (held.triples.len() == 30).then(|| HANG_UP.to_owned()));
    let ran = store.bench("").ends(2, "stopped answering").ends(2, "as 4-insert left it");
    assert!(state(&ran)["state"] == "after" && store.updates() == "1234");
}

#[cfg(unix)]
#[test]
fn an_interrupted_run_gives_a_command_that_restores_the_store() {
    let store = Writable::new(|request, held| {
        let is_let_in = request.head.contains("Basic YW5uaWthOnMzY3ImdCBwdw==");
        let is_probe = request.sparql.starts_with("SELECT probe");
        let silence = (is_probe && held.triples.len() == 30).then(|| SILENCE.to_owned());
        if is_let_in { silence } else { Some(response(401, "", "")) }
    });
    let (folder, mut command) = store.command("--update-endpoint URL --credentials login");
    let child =
        command.stdout(std::process::Stdio::piped()).stderr(std::process::Stdio::piped()).spawn().unwrap();
    assert!((0..6000).any(|_| {
        thread::sleep(Duration::from_millis(10));
        store.heard().ends_with("4p")
    }));
    Command::new("kill").args(["-TERM", &child.id().to_string()]).status().unwrap();
    let ran = Ran::of(folder, &child.wait_with_output().unwrap());
    let restore = state(&ran)["restore"]["command"].as_str().unwrap();
    assert!(ran.said.contains("as 4-insert left it") && ran.said.contains(restore), "{}", ran.said);
    assert!(!ran.said.contains("s3cr") && store.extra_triples() == 30);
    // Not every machine has curl.
    if Command::new("curl").arg("--version").output().is_ok() {
        let login = [("KGSYNTH_USER", "annika"), ("KGSYNTH_PASSWORD", "s3cr&t pw")];
        assert!(Command::new("sh").args(["-c", restore]).envs(login).output().unwrap().status.success());
        assert_eq!(store.extra_triples(), 0);
    }
}

#[test]
fn a_password_in_a_url_goes_to_that_url_alone_and_is_never_shown() {
    let store = Writable::new(|request, _| {
        (update(request) == Some("2-delete")).then(|| response(500, "", &format!("hunter2 {}", request.head)))
    });
    let url = store.stub.url.replace("//", "//writer:hunter2@") + "?key=k3y5";
    let ran =
        store.run(&format!("--update-endpoint {url}")).ends(1, "HTTP 500: ***").ends(1, "$UPDATE_ENDPOINT");
    let all = format!("{}{}{}", ran.said, ran.json, ran.page);
    assert!(["hunter2", "k3y5", "d3JpdGVy"].iter().all(|secret| !all.contains(secret)));
    for (head, sparql) in store.stub.heard.lock().unwrap().iter() {
        assert_eq!(head.contains("authorization"), sparql.starts_with("# "));
    }
}
