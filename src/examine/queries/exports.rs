//! A workload in the forms that other benchmark runners read.

use super::workload::{Form, Query, Workload};

/// sparql-benchmark-runner reads every query file in and below a folder, so it gets one to itself.
const RUNNER_FOLDER: &str = "sparql-benchmark-runner";

/// The files' paths from the workload's folder, and their contents.
pub(super) fn files(workload: &Workload) -> Vec<(String, String)> {
    let line = |query: &Query| format!("{}\t{}\n", query.name, one_line(&workload.text(query)));
    let mut files = vec![("qlever.tsv".to_owned(), workload.queries().iter().map(line).collect::<String>())];
    // There a file is a set of queries, with empty lines between them. It asks for rows whatever the query.
    for query in workload.queries().iter().filter(|query| Form::of(&query.sparql) == Form::Select) {
        let (name, text) = (format!("{RUNNER_FOLDER}/{}.sparql", query.template), workload.text(query));
        match files.iter_mut().find(|(known, _)| *known == name) {
            Some((_, set)) => set.extend(["\n", &text]),
            None => files.push((name, text)),
        }
    }
    files
}

/// qlever-control splits lines at any of Unicode's line ends, shortens each run of white space to one space, and
/// drops a full stop before a `}`, all within strings too. So whatever that would change is written as `\uXXXX`.
fn one_line(text: &str) -> String {
    let (mut line, mut is_quoted, mut is_escaped) = (String::new(), false, false);
    for c in text.trim_end().chars() {
        let is_layout = !is_quoted && c.is_ascii_whitespace();
        let is_at_risk = match c {
            ' ' => line.ends_with(' '),
            '}' => is_quoted,
            _ => c.is_whitespace() || c.is_control(),
        };
        match (is_layout, is_at_risk) {
            (true, _) if line.ends_with(' ') => {}
            (true, _) => line.push(' '),
            (false, true) => line += &format!("\\u{:04X}", u32::from(c)),
            (false, false) => line.push(c),
        }
        is_quoted ^= c == '"' && !is_escaped;
        is_escaped = c == '\\' && !is_escaped;
    }
    line
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn strings_and_iris_outlast_the_tidying_of_white_space() {
        let text = "ASK\nWHERE {\n  <x:\u{a0}> ?p \"a  \\\" . }\u{2028}\\\\\" .\n}\n";
        assert_eq!(one_line(text), r#"ASK WHERE { <x:\u00A0> ?p "a \u0020\" . \u007D\u2028\\" . }"#);
    }
}
