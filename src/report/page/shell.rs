//! A page of sections, tables and figures, in one file that needs nothing else.

use crate::report::chart::{Chart, escaped};

/// Forbids every script and request, should a user's text ever get past [`escaped`].
const POLICY: &str = "default-src 'none'; style-src 'unsafe-inline'; img-src data:";

/// Its first `labels` columns are text, and the others figures.
pub(crate) struct Table {
    pub labels: usize,
    pub headings: Vec<String>,
    /// Each cell's text, and whether it stands out.
    pub rows: Vec<Vec<(String, bool)>>,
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
            self.add(&format!("<p>{}</p>", escaped(text)));
        }
    }

    pub fn warning(&mut self, text: &str) {
        self.add(&format!("<p class=\"warning\"><b>Warning:</b> {}</p>", escaped(text)));
    }

    pub fn code(&mut self, text: &str) {
        let lines: Vec<String> = text.lines().map(escaped).collect();
        self.add(&format!("<pre>{}</pre>", lines.join("\n")));
    }

    /// A long table starts folded, so that the figures stay near the top.
    pub fn table(&mut self, caption: &str, table: &Table) {
        const MOST_ROWS_UNFOLDED: usize = 12;
        self.add_table(caption, table, table.rows.len() <= MOST_ROWS_UNFOLDED);
    }

    pub fn open_table(&mut self, caption: &str, table: &Table) {
        self.add_table(caption, table, true);
    }

    fn add_table(&mut self, caption: &str, table: &Table, is_open: bool) {
        let cell = |tag: &str, column: usize, text: &str, is_strong: bool| {
            let class = if column < table.labels { " class=\"label\"" } else { "" };
            let text = if is_strong { format!("<b>{}</b>", escaped(text)) } else { escaped(text) };
            format!("<{tag}{class}>{text}</{tag}>")
        };
        let open = if is_open { " open" } else { "" };
        let mut html = format!(
            "<details{open}><summary>{}</summary><div class=\"scroll\" tabindex=\"0\"><table>\n<tr>",
            escaped(caption)
        );
        html.extend(
            table.headings.iter().enumerate().map(|(at, text)| cell("th", at, text, false)),
        );
        for row in &table.rows {
            html += "</tr>\n<tr>";
            html.extend(
                row.iter().enumerate().map(|(at, (text, strong))| cell("td", at, text, *strong)),
            );
        }
        self.add(&(html + "</tr>\n</table></div></details>"));
    }

    /// Shows `chart` and adds its two files, unless it has nothing to show.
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
             <a href=\"figures/{name}.svg\">SVG</a>&nbsp;<a href=\"figures/{name}.csv\">CSV</a>\
             </figcaption>\n<ul class=\"legend\">{legend}</ul>\n<div class=\"panels\">{}</div></figure>",
            chart.panels.len(),
            escaped(&chart.title),
            escaped(caption),
            chart.inline_panels().collect::<String>()
        ));
        self.files.push((format!("figures/{}.svg", chart.name), chart.svg()));
        self.files.push((format!("figures/{}.csv", chart.name), chart.csv()));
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
