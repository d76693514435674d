//! `kgsynth bench`, against stub servers. `scripts/stores` runs it against real ones.

mod stub;
mod updates;

use std::io::{self, Write};
use std::net::TcpListener;
use std::process::Output;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Duration;
use std::{fs, thread};

use serde_json::Value;
use tempfile::TempDir;

use crate::harness::{checksums, copy_of_data, json_file, kgsynth, refuses, run};
use stub::{Request, Stub, TRIPLES, WORKLOAD, count, queries, response};

const ONCE: &str = "--warm-up 0 --mixes 1";

struct Ran {
    code: Option<i32>,
    /// Stdout, then stderr.
    said: String,
    json: Value,
    page: String,
    folder: TempDir,
}

impl Ran {
    fn of(folder: TempDir, output: &Output) -> Self {
        let text = |name| fs::read_to_string(folder.path().join(name)).unwrap_or_default();
        let said = String::from_utf8([&output.stdout[..], &output.stderr].concat()).unwrap();
        let json = serde_json::from_str(&text("r.json")).unwrap_or_default();
        Self { code: output.status.code(), said, json, page: text("r.html"), folder }
    }

    #[track_caller]
    fn ends(self, code: i32, saying: &str) -> Self {
        assert!(self.code == Some(code) && self.said.contains(saying), "{:?}: {}", self.code, self.said);
        self
    }

    fn query(&self, query: &Value) -> &Value {
        self.json["queries"].as_array().unwrap().iter().find(|own| own["name"] == query["name"]).unwrap()
    }
}

fn prepare(url: &str, flags: &str) -> (TempDir, Vec<String>) {
    let folder = TempDir::new().unwrap();
    fs::write(folder.path().join("workload.json"), WORKLOAD.to_string()).unwrap();
    fs::write(folder.path().join("login"), "annika:s3cr&t pw\n").unwrap();
    let line = format!("bench . --endpoint {url} --json r.json --html r.html {flags}");
    (folder, line.split_whitespace().map(str::to_owned).collect())
}

fn bench_with(url: &str, flags: &str, variables: &[(&str, &str)]) -> Ran {
    let (folder, arguments) = prepare(url, flags);
    let output = kgsynth().current_dir(&folder).args(arguments).envs(variables.iter().copied()).output();
    Ran::of(folder, &output.unwrap())
}

fn bench(url: &str, flags: &str) -> Ran {
    bench_with(url, flags, &[])
}

/// A `SELECT` with a few rows of IRIs, and a text of its own.
fn victim() -> &'static Value {
    let fits = |query: &&Value| {
        query["rows"].as_u64() >= Some(3)
            && query["sparql"].as_str().unwrap().starts_with("SELECT")
            && query["answer"]["kept"][0].as_str().unwrap().starts_with("<http")
            && queries().iter().filter(|other| other["sparql"] == query["sparql"]).count() == 1
    };
    queries().iter().find(fits).unwrap()
}

/// A store that is right except for the victim.
fn but_for_one(reply: impl Fn(&Request, &mut dyn Write) -> io::Result<()> + Send + Sync + 'static) -> Stub {
    Stub::new(move |request, out| {
        if request.is(victim()) { reply(request, out) } else { out.write_all(request.right().as_bytes()) }
    })
}

#[test]
fn a_right_store_passes_and_hears_the_count_and_then_seeded_mixes() {
    let heard = |flags: &str| {
        let stub = Stub::saying(Request::right);
        let ran = bench(&stub.url, flags).ends(0, &format!("all {} queries are right", queries().len()));
        (ran, Vec::from_iter(stub.heard.lock().unwrap().iter().map(|it| it.1.clone())))
    };
    let ((ran, first), each) = (heard("--mixes 2"), queries().len());
    assert!(first[0].contains("COUNT(*)") && first.len() == 1 + 3 * each);
    assert_ne!(first[1..][..each], first[1 + each..][..each]);
    assert_eq!(first, heard("--mixes 2").1);
    assert_ne!(first, heard("--mixes 2 --seed 1").1);
    assert_eq!(heard("--mixes 2 --clients 5").1.len(), first.len());
    for form in ["SELECT", "ASK", "CONSTRUCT"] {
        assert!(first[1..].iter().any(|sparql| sparql.starts_with(form)), "{form}");
    }
    let (all, seconds) = (&ran.json["all"], ran.json["seconds"].as_f64().unwrap());
    assert!(ran.json["version"] == 1 && all["replies"]["right"] == 2 * each);
    assert!((all["queries_per_second"].as_f64().unwrap() * seconds - 2.0 * each as f64).abs() < 1e-6);
}

#[test]
fn a_changed_dropped_or_repeated_row_is_wrong_and_is_shown_and_not_timed() {
    type Change = fn(&mut Vec<String>);
    let changes: [(Change, usize, usize); 3] = [
        (|rows| rows[0] = rows[0].replacen("<http", "<other", 1), 1, 1),
        (|rows| drop(rows.remove(0)), 1, 0),
        (|rows| rows.push(rows[0].clone()), 0, 1),
    ];
    for (change, missing, surplus) in changes {
        let stub = but_for_one(move |request, out| {
            let mut rows = request.rows();
            change(&mut rows);
            out.write_all(request.with_rows(&rows, "").as_bytes())
        });
        let ran = bench(&stub.url, ONCE).ends(1, "1 wrong");
        let (query, shown) = (ran.query(victim()), |label| ran.said.matches(label).count());
        assert!(query["verdict"] == "wrong" && query["latency_ms"].is_null());
        assert_eq!((shown("missing: ?"), shown("surplus: ?")), (missing, surplus));
        assert_eq!(ran.json["all"]["replies"]["right"], queries().len() - 1);
    }
}

#[test]
fn an_answer_that_is_wrong_only_in_the_warm_up_is_wrong() {
    let calls = AtomicUsize::new(0);
    let stub = but_for_one(move |request, out| {
        let from = usize::from(calls.fetch_add(1, Ordering::Relaxed) == 0);
        out.write_all(request.with_rows(&request.rows()[from..], "").as_bytes())
    });
    bench(&stub.url, "--mixes 1").ends(1, "1 wrong");
}

#[test]
fn a_wrong_triple_count_fails() {
    let stub = Stub::saying(|request| request.query.map_or(count(TRIPLES - 3), |_| request.right()));
    bench(&stub.url, ONCE).ends(1, "the store has 1,497, and the workload's graph has 1,500");
}

#[test]
fn caps_are_named() {
    for (header, named) in [
        ("X-SPARQL-MaxRows: 2\r\n", "caps replies at 2 rows (Virtuoso's ResultSetMaxRows)"),
        ("X-SQL-State: S1TAT\r\nX-SQL-Message: RC...: incomplete\r\n", "anytime timeout): RC...: incomplete"),
        ("", "seems to cap replies at 2 rows"),
    ] {
        let stub = Stub::saying(move |it| it.with_rows(&it.rows()[..it.rows().len().min(2)], header));
        let ran = bench(&stub.url, ONCE).ends(1, named);
        assert!(ran.query(victim())["verdict"] == "truncated" && ran.json["all"]["queries"]["wrong"] == 0);
    }
    let refusal =
        response(500, "", "Virtuoso 22023 Error SR353: Sorted TOP clause specifies more then 10001 rows");
    let stub = but_for_one(move |_, out| out.write_all(refusal.as_bytes()));
    bench(&stub.url, ONCE).ends(1, "truncated: the store caps sorted rows (Virtuoso's MaxSortedTopRows)");
}

#[test]
fn the_time_limit_covers_a_reply_that_is_late_drips_or_never_ends() {
    let start = "HTTP/1.1 200 OK\r\n\r\n{\"results\": {\"bindings\": [";
    for (start, more, pause) in [("", "", 30_000), (start, " ", 50), (start, "{},{},{},{},", 0)] {
        let stub = but_for_one(move |_, out| {
            out.write_all(start.as_bytes())?;
            loop {
                out.write_all(more.as_bytes())?;
                thread::sleep(Duration::from_millis(pause));
            }
        });
        let ran = bench(&stub.url, &format!("{ONCE} --time-limit 2")).ends(1, "1 timed out");
        assert_eq!(ran.query(victim())["verdict"], "timed_out");
    }
}

#[test]
fn a_cut_or_malformed_reply_fails_that_query_alone() {
    type Reply = fn(String) -> String;
    let replies: [(Reply, &str); 5] = [
        (|right| right[..right.len() - 1].to_owned(), "cut short"),
        (|right| right[..right.len() - 60].replace("Content-Length", "X"), "cut short"),
        (|right| right.replace("Content-Length", "X") + "Exception", "something follows"),
        (|_| response(200, "", r#"{"exception": "out of memory"}"#), "out of memory"),
        (|_| response(200, "", &format!("{{\"x\": {}", " ".repeat(65 << 20))), "too long to hold"),
    ];
    for (reply, cause) in replies {
        let stub = but_for_one(move |request, out| {
            out.write_all(reply(request.right()).as_bytes())?;
            Err(io::ErrorKind::Other.into())
        });
        bench(&stub.url, ONCE).ends(1, cause).ends(1, "right, 1 failed");
    }
}

#[test]
fn a_dead_endpoint_is_an_error_with_the_results_so_far() {
    let closed = TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap();
    let ran =
        bench(&format!("http://{closed}/q"), "--time-limit 0.2").ends(2, "/q: the connection was refused");
    assert!(ran.json.is_null() && ran.page.is_empty());

    let calls = AtomicUsize::new(0);
    let stub = Stub::new(move |request, out| match calls.fetch_add(1, Ordering::Relaxed) {
        0..=10 => out.write_all(request.right().as_bytes()),
        _ => Err(io::ErrorKind::Other.into()),
    });
    let ran = bench(&stub.url, ONCE).ends(2, "stopped answering").ends(2, "10 right, 1 failed");
    assert!(ran.json["stopped"]["reason"] == "unreachable" && ran.page.contains("stopped early"));

    let page = Stub::saying(|_| response(200, "Content-Type: text/html\r\n", "<p>Welcome"));
    bench(&page.url, "").ends(2, "its type is text/html");
}

#[test]
fn only_the_given_host_is_contacted() {
    let other = Stub::saying(Request::right);
    let location = format!("Location: {}\r\n", other.url);
    let away = Stub::saying(move |_| response(307, &location, ""));
    bench(&away.url, "--credentials login").ends(2, "a redirect to another host");

    let moved = Stub::saying(|request| match request.head.starts_with("POST /new ") {
        true => request.right(),
        false => response(301, "Location: new\r\n", ""),
    });
    let proxy = other.url.trim_end_matches("/sparql");
    let variables = [("ALL_PROXY", proxy), ("http_proxy", proxy), ("NO_PROXY", ""), ("no_proxy", "")];
    bench_with(&moved.url, ONCE, &variables).ends(0, "are right");
    assert!(other.heard.lock().unwrap().is_empty());

    let circle = Stub::saying(|_| response(307, "Location: /sparql\r\n", ""));
    bench(&circle.url, "").ends(2, "more than 5 redirects");
}

#[test]
fn credentials_are_sent_and_reach_no_report_even_if_the_server_echoes_them() {
    const BASIC: &str = "YW5uaWthOnMzY3ImdCBwdw";
    let stub =
        Stub::saying(|request| match (request.head.contains(BASIC), request.head.contains("Bearer t0ken")) {
            (false, false) => response(401, "", &request.head),
            _ if !request.is(victim()) => request.right(),
            (true, _) => response(500, "", &format!("annika, s3cr&amp;t pw: {}", request.head)),
            _ => response(500, "", &request.head),
        });
    let url = format!("{}?key=k3y-value", stub.url);
    let runs = [
        bench(&url, &format!("{ONCE} --credentials login")),
        bench(&url.replace("//", "//annika:s3cr%26t%20pw@"), ONCE),
        bench_with(&url, ONCE, &[("KGSYNTH_USER", "annika"), ("KGSYNTH_PASSWORD", "s3cr&t pw")]),
        bench_with(&url, ONCE, &[("KGSYNTH_TOKEN", "t0ken")]),
    ];
    let refused = [
        bench(&url, "").ends(2, "it needs credentials"),
        bench_with(&url, "", &[("KGSYNTH_TOKEN", "s3cr")]).ends(2, "the credentials were refused"),
        bench(&url.replace("//", "//annika:s3cr/t@"), "").ends(2, "percent-encoded"),
    ];
    for ran in runs.map(|ran| ran.ends(1, "right, 1 failed").ends(1, "key=***")).iter().chain(&refused) {
        let all = format!("{}{}{}", ran.said, ran.json, ran.page);
        assert!(["annika", "s3cr", BASIC, "t0ken", "k3y"].iter().all(|it| !all.contains(it)), "{}", ran.said);
    }
}

#[test]
fn what_a_server_says_stays_text_and_runs_stand_side_by_side() {
    let refusal = response(500, "", "<script>alert('x')</script>\x1b[2J\u{9b}");
    let stub = but_for_one(move |_, out| out.write_all(refusal.as_bytes()));
    let ran = bench(&stub.url, &format!("{ONCE} --name <b>bad")).ends(1, "HTTP 500: <script>");
    assert!(!ran.said.contains(['\x1b', '\u{9b}']));

    let good = Stub::saying(Request::right);
    let line =
        format!("bench . --endpoint {} {ONCE} --name good --json good.json --compare r.json", good.url);
    let table = run(&ran.folder, &line).success().get_output().stdout.clone();
    let again = run(&ran.folder, "bench --compare r.json good.json --html both.html").success();
    assert_eq!(table, again.get_output().stdout);
    let common = format!("geometric mean of {} without fault", queries().len() - 1);
    assert!(String::from_utf8(table).unwrap().contains(&common));
    let page = fs::read_to_string(ran.folder.path().join("both.html")).unwrap();
    assert!(page.contains("&lt;script&gt;alert(&#39;x&#39;)") && page.matches("<polyline").count() == 2);
    assert!(["<script", "<b>bad", "src=", "href=", "url("].iter().all(|markup| !page.contains(markup)));
    refuses(&ran.folder, "bench --compare r.json --html r.json", "r.json");
    refuses(&ran.folder, "bench --compare workload.json", "workload.json");
}

#[cfg(unix)]
#[test]
fn ctrl_c_gives_the_results_so_far_while_the_store_is_silent() {
    use std::os::unix::process::ExitStatusExt;
    use std::process::{Command, Stdio};

    let (calls, (sender, is_waiting)) = (AtomicUsize::new(0), std::sync::mpsc::channel());
    let stub = Stub::new(move |request, out| match calls.fetch_add(1, Ordering::Relaxed) {
        0..=10 => out.write_all(request.right().as_bytes()),
        _ => sender.send(()).map_err(io::Error::other),
    });
    let (folder, arguments) = prepare(&stub.url, ONCE);
    let mut command = Command::new(env!("CARGO_BIN_EXE_kgsynth"));
    command.current_dir(&folder).args(arguments).stdout(Stdio::piped()).stderr(Stdio::piped());
    let child = command.spawn().unwrap();
    is_waiting.recv().unwrap();
    // SIGTERM takes the path of SIGINT, which is ignored if the tests run in the background.
    Command::new("kill").args(["-TERM", &child.id().to_string()]).status().unwrap();
    let output = child.wait_with_output().unwrap();
    let ran = Ran::of(folder, &output);
    assert!(output.status.signal() == Some(15) && ran.said.contains("interrupted"), "{}", ran.said);
    assert!(ran.said.contains("queries/s") && ran.page.contains("stopped early"));
    assert!(ran.json["stopped"]["reason"] == "cancelled" && ran.json["all"]["queries"]["right"] == 10);
}

#[test]
fn a_workload_of_version_1_runs_unchecked() {
    let (folder, stub) = (copy_of_data("release-0.1.0"), Stub::saying(|_| count(7)));
    let line = format!("bench workload --endpoint {} --json r.json", stub.url);
    let output = run(&folder, &line).get_output().clone();
    let ran = Ran::of(folder, &output).ends(0, "8 unchecked; the workload has no answers");
    assert!(ran.json["all"]["replies"]["unchecked"] == 24 && ran.json["all"]["replies"]["right"] == 0);
}

#[test]
fn bad_flags_are_refused_before_anything_is_sent() {
    let stub = Stub::saying(Request::right);
    for (flags, cause) in [
        ("--clients 0", "0 clients"),
        ("--mixes 0", "at least one mix"),
        ("--time-limit 0", "above zero"),
        ("--time-limit nan", "number of seconds"),
        ("--ca-cert login", "login: there is no PEM certificate"),
        ("--compare none.json", "none.json"),
    ] {
        bench(&stub.url, flags).ends(2, cause);
    }
    bench(&stub.url.replace("http", "ftp"), "").ends(2, "must be a URL");
    let (folder, line) = (prepare("", "").0, format!("bench . --endpoint {}", stub.url));
    refuses(&folder, &format!("{line} --json workload.json"), "workload.json");
    refuses(&folder, &format!("{line} --html none/r.html"), "none/r.html");
    assert!(stub.heard.lock().unwrap().is_empty());
}

#[test]
fn the_files_for_other_runners_hold_the_queries_and_are_replaced_only_if_they_are_ours() {
    let folder = TempDir::new().unwrap();
    run(&folder, "owl --triples 500 -o kg.nt").success();
    run(&folder, "queries kg.nt -o w --count 40 --no-answers").success();
    run(&folder, "queries kg.nt -o w --count 3 --no-answers --seed 1").success();
    let (workload, sets) = (folder.path().join("w"), folder.path().join("w/sparql-benchmark-runner"));
    let text = |path| fs::read_to_string(path).unwrap();
    let all = json_file(workload.join("workload.json"))["queries"].as_array().unwrap().clone();
    let selects = all.iter().filter(|query| query["sparql"].as_str().unwrap().starts_with("SELECT")).count();
    let in_sets = checksums(&sets).into_keys().map(|name| text(sets.join(name)).split("\n\n").count());
    assert_eq!((text(workload.join("qlever.tsv")).lines().count(), in_sets.sum()), (all.len(), selects));

    let edited = checksums(&sets).into_keys().next().unwrap();
    fs::write(sets.join(&edited), "ASK {}").unwrap();
    refuses(&folder, "queries kg.nt -o w", &edited);
}
