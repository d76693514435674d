//! A SPARQL endpoint on loopback that serves a workload's kept answers, or whatever a test has it say.

use std::io::{self, BufRead, BufReader, Read, Write};
use std::net::{TcpListener, TcpStream};
use std::str::FromStr;
use std::sync::{Arc, LazyLock, Mutex};
use std::thread;

use oxrdf::Term;
use serde_json::{Value, json};
use tempfile::TempDir;

use crate::harness::{json_file, run};

pub const TRIPLES: u64 = 1500;

/// A real workload, less the queries whose answers are too large to be kept.
pub static WORKLOAD: LazyLock<Value> = LazyLock::new(|| {
    let folder = TempDir::new().unwrap();
    run(&folder, &format!("owl --triples {TRIPLES} -o kg.nt")).success();
    run(&folder, "queries kg.nt -o workload").success();
    let mut record = json_file(folder.path().join("workload/workload.json"));
    let is_ask = |query: &Value| query["sparql"].as_str().unwrap().starts_with("ASK");
    record["queries"].as_array_mut().unwrap().retain(|it| it["answer"]["kept"].is_array() || is_ask(it));
    record
});

pub fn queries() -> &'static [Value] {
    WORKLOAD["queries"].as_array().unwrap()
}

pub struct Request {
    pub head: String,
    pub sparql: String,
    /// The workload's entry for it.
    pub query: Option<&'static Value>,
}

impl Request {
    pub fn is(&self, query: &Value) -> bool {
        self.query.is_some_and(|own| own["name"] == query["name"])
    }

    /// The rows of the right answer, as the workload keeps them.
    pub fn rows(&self) -> Vec<String> {
        self.query.map_or(vec![], |query| {
            serde_json::from_value(query["answer"]["kept"].clone()).unwrap_or_default()
        })
    }

    pub fn right(&self) -> String {
        self.with_rows(&self.rows(), "")
    }

    /// A whole response. `headers` are lines that end in CRLF.
    pub fn with_rows(&self, rows: &[String], headers: &str) -> String {
        let Some(query) = self.query else { return count(TRIPLES) };
        if self.sparql.starts_with("CONSTRUCT") {
            // A store may repeat a triple.
            let lines: String = rows.iter().chain(rows).map(|row| format!("{row} .\n")).collect();
            return response(200, &format!("{headers}Content-Type: application/n-triples\r\n"), &lines);
        }
        if self.sparql.starts_with("ASK") {
            return response(200, headers, &json!({"head": {}, "boolean": query["rows"] == 1}).to_string());
        }
        let lists = ["variables", "approximate"].map(|key| query["answer"][key].as_array());
        let names: Vec<&str> = lists.into_iter().flatten().flatten().filter_map(Value::as_str).collect();
        let binding = |row: &String| -> Value {
            let cells = names.iter().zip(row.split('\t')).filter(|(_, cell)| !cell.is_empty());
            cells.map(|(name, cell)| (*name, term(cell))).collect()
        };
        let bindings: Vec<Value> = rows.iter().map(binding).collect();
        response(
            200,
            headers,
            &json!({"results": {"bindings": bindings}, "head": {"vars": names}}).to_string(),
        )
    }
}

fn term(text: &str) -> Value {
    match Term::from_str(text).unwrap() {
        Term::NamedNode(node) => json!({"type": "uri", "value": node.as_str()}),
        Term::Literal(it) if it.language().is_some() => {
            json!({"value": it.value(), "xml:lang": it.language(), "type": "literal"})
        }
        Term::Literal(it) => {
            json!({"type": "typed-literal", "datatype": it.datatype().as_str(), "value": it.value()})
        }
        _ => json!({"type": "bnode", "value": "nodeID://b1"}),
    }
}

pub fn count(triples: u64) -> String {
    let row = json!({"count": {"type": "literal", "value": triples.to_string()}});
    response(200, "", &json!({"results": {"bindings": [row]}}).to_string())
}

pub fn response(status: u16, headers: &str, body: &str) -> String {
    format!("HTTP/1.1 {status} X\r\n{headers}Content-Length: {}\r\n\r\n{body}", body.len())
}

pub struct Stub {
    pub url: String,
    /// The head and the query of each request so far.
    pub heard: Arc<Mutex<Vec<(String, String)>>>,
}

impl Stub {
    pub fn saying(reply: impl Fn(&Request) -> String + Send + Sync + 'static) -> Self {
        Self::new(move |request, out| out.write_all(reply(request).as_bytes()))
    }

    /// An error from `reply` closes the connection.
    pub fn new(reply: impl Fn(&Request, &mut TcpStream) -> io::Result<()> + Send + Sync + 'static) -> Self {
        LazyLock::force(&WORKLOAD);
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let stub =
            Self { url: format!("http://{}/sparql", listener.local_addr().unwrap()), heard: Arc::default() };
        let (reply, heard) = (Arc::new(reply), Arc::clone(&stub.heard));
        thread::spawn(move || {
            for stream in listener.incoming().flatten() {
                let (reply, heard, mut stream) =
                    (Arc::clone(&reply), Arc::clone(&heard), BufReader::new(stream));
                thread::spawn(move || -> io::Result<()> {
                    loop {
                        let request = read(&mut stream)?;
                        heard.lock().unwrap().push((request.head.clone(), request.sparql.clone()));
                        reply(&request, stream.get_mut())?;
                    }
                });
            }
        });
        stub
    }
}

fn read(stream: &mut BufReader<TcpStream>) -> io::Result<Request> {
    let mut head = String::new();
    while !head.ends_with("\r\n\r\n") {
        if stream.read_line(&mut head)? == 0 {
            return Err(io::ErrorKind::UnexpectedEof.into());
        }
    }
    let length =
        head.lines().find_map(|line| line.to_lowercase().strip_prefix("content-length: ")?.parse().ok());
    let mut form = vec![0; length.unwrap_or(0)];
    stream.read_exact(&mut form)?;
    let text = form.strip_prefix(b"query=").unwrap_or_default();
    let sparql = if head.contains("application/sparql-update") {
        String::from_utf8(form).unwrap()
    } else {
        percent_encoding::percent_decode(text).decode_utf8_lossy().trim_end().to_owned()
    };
    let query = queries().iter().find(|query| query["sparql"] == *sparql);
    Ok(Request { head, sparql, query })
}
