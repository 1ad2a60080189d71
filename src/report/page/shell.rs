//! A page of sections, tables and figures, in one file that needs nothing else.

use crate::experiment::About;
use crate::report::chart::{Chart, escaped};
use crate::report::sheet::Sheet;
use crate::text::{counted, grouped, shorten};

const MOST_ROWS: usize = 500;
const MOST_ROWS_UNFOLDED: usize = 12;
const LONGEST_CELL: usize = 80;

/// Forbids every script and request, should a user's text ever get past [`escaped`].
const POLICY: &str = "default-src 'none'; style-src 'unsafe-inline'; img-src data:";

/// `text` as HTML, with what stands between backticks as code.
fn prose(text: &str) -> String {
    let html = escaped(text);
    let mut rest = html.as_str();
    let mut marked = String::new();
    while let [before, code, after] = rest.splitn(3, '`').collect::<Vec<_>>()[..] {
        marked += &format!("{before}<code>{code}</code>");
        rest = after;
    }
    marked + rest
}

/// Every method takes plain text.
pub(crate) struct Page {
    title: String,
    body: String,
    /// A heading that is written only once something comes under it.
    pending: Option<String>,
    files: Vec<(String, String)>,
}

impl Page {
    pub fn new(title: &str) -> Self {
        Self { title: escaped(title), body: String::new(), pending: None, files: Vec::new() }
    }

    fn add(&mut self, html: &str) {
        if let Some(heading) = self.pending.take() {
            self.body += &format!("<h2>{}</h2>\n", escaped(&heading));
        }
        self.body += html;
        self.body.push('\n');
    }

    pub fn section(&mut self, heading: &str) {
        self.pending = Some(heading.to_owned());
    }

    pub fn paragraph(&mut self, text: &str) {
        if !text.is_empty() {
            self.add(&format!("<p>{}</p>", prose(text)));
        }
    }

    pub fn warning(&mut self, text: &str) {
        self.add(&format!("<p class=\"warning\"><b>Warning:</b> {}</p>", prose(text)));
    }

    pub fn code(&mut self, text: &str) {
        let lines: Vec<String> = text.lines().map(escaped).collect();
        self.add(&format!("<pre>{}</pre>", lines.join("\n")));
    }

    /// The last section: the command, and the scenario folded away.
    pub fn provenance(&mut self, about: &About) {
        self.section("How this was made");
        self.code(&about.command);
        self.add("<details><summary>The scenario, with every default</summary>");
        self.code(&about.scenario);
        self.add("</details>");
    }

    /// A long table starts folded, so that the figures stay near the top.
    pub fn table(&mut self, sheet: &Sheet) {
        let extent = match sheet.rows.len() {
            rows @ ..=MOST_ROWS => counted(rows, "row"),
            rows => format!(
                "the first {MOST_ROWS} of {} rows; results.csv has every run",
                grouped(rows)
            ),
        };
        let caption = format!("{} ({extent})", sheet.caption.trim_end_matches('.'));
        let open = if sheet.rows.len() <= MOST_ROWS_UNFOLDED { " open" } else { "" };
        self.add_table(&caption, sheet, open);
    }

    /// A table of sentences, which are always shown and wrap on a narrow screen.
    pub fn open_table(&mut self, sheet: &Sheet) {
        self.add_table(&sheet.caption, sheet, " open class=\"wrapping\"");
    }

    fn add_table(&mut self, caption: &str, sheet: &Sheet, attributes: &str) {
        let cell = |tag: &str, column: usize, text: &str, is_strong: bool| {
            let class = if column < sheet.labels { " class=\"label\"" } else { "" };
            let text = escaped(&shorten(text, LONGEST_CELL));
            let text = if is_strong { format!("<b>{text}</b>") } else { text };
            format!("<{tag}{class}>{text}</{tag}>")
        };
        let mut html = format!(
            "<details{attributes}><summary>{}</summary><div class=\"scroll\" tabindex=\"0\"><table>\n<tr>",
            prose(caption)
        );
        html.extend(
            sheet.headings.iter().enumerate().map(|(at, text)| cell("th", at, text, false)),
        );
        for row in sheet.rows.iter().take(MOST_ROWS) {
            html += "</tr>\n<tr>";
            html.extend(
                row.iter().enumerate().map(|(at, (text, strong))| cell("td", at, text, *strong)),
            );
        }
        self.add(&(html + "</tr>\n</table></div></details>"));
    }

    /// Shows `chart` and adds its files, unless it has nothing to show.
    pub fn figure(&mut self, chart: &Chart, caption: &str) {
        if chart.panels.is_empty() {
            return;
        }
        let name = escaped(&chart.name);
        let legend: String = chart
            .legend()
            .map(|(name, sample)| format!("<li>{sample}{}</li>", escaped(name)))
            .collect();
        self.add(&format!(
            "<figure id=\"{name}\" class=\"of-{}\"><figcaption><b>{}.</b> {} \
             <span class=\"files\"><a href=\"figures/{name}.svg\">SVG</a> \
             <a href=\"figures/column/{name}.svg\">for a column</a> \
             <a href=\"figures/{name}.tex\">pgfplots</a> <a href=\"figures/{name}.csv\">CSV</a></span>\
             </figcaption>\n<ul class=\"legend\">{legend}</ul>\n<div class=\"panels\">{}</div></figure>",
            chart.panels.len(),
            escaped(&chart.title),
            prose(caption),
            chart.inline_panels().collect::<String>()
        ));
        self.files.extend(chart.files());
    }

    /// The path and content of each figure's files and, last, of `report.html`.
    pub fn finish(self) -> Vec<(String, String)> {
        let Self { title, body, mut files, .. } = self;
        let html = format!(
            "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n\
             <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
             <meta http-equiv=\"Content-Security-Policy\" content=\"{POLICY}\">\n\
             <link rel=\"icon\" href=\"data:,\">\n<title>{title} · mecsim</title>\n\
             <style>\n{}</style>\n</head>\n<body>\n<h1>{title}</h1>\n{body}</body>\n</html>\n",
            include_str!("style.css")
        );
        files.push(("report.html".to_owned(), html));
        files
    }
}
