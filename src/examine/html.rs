//! What the pages share. A page loads nothing and runs nothing.

pub(super) fn escape(text: &str) -> String {
    let escapes = [('&', "&amp;"), ('<', "&lt;"), ('>', "&gt;"), ('"', "&quot;"), ('\'', "&#39;")];
    escapes.into_iter().fold(text.to_owned(), |text, (plain, escaped)| text.replace(plain, escaped))
}

/// `title` is text, and `body` is markup. `own_style` is added to the style of all pages.
pub(super) fn document(title: &str, own_style: &str, body: &str) -> String {
    let (title, style) = (escape(title), include_str!("page.css"));
    format!(
        "<!doctype html>
<html lang='en'>
<head>
<meta charset='utf-8'>
<meta name='viewport' content='width=device-width, initial-scale=1'>
<title>{title}</title>
<style>
{style}{own_style}</style>
</head>
<body>
{body}</body>
</html>
"
    )
}

/// The cells are text.
pub(super) fn table(heading: Vec<String>, rows: Vec<Vec<String>>) -> String {
    let row = |tag: &str, cells: &[String]| {
        let cells: String = cells.iter().map(|cell| format!("<{tag}>{}</{tag}>", escape(cell))).collect();
        format!("<tr>{cells}</tr>\n")
    };
    format!(
        "<table>{}{}</table>",
        row("th", &heading),
        rows.iter().map(|cells| row("td", cells)).collect::<String>()
    )
}
