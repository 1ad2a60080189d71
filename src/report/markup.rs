//! Tables in LaTeX and Markdown, in which a user's text stays text.

use std::io::{self, Write};

use super::sheet::Sheet;
use crate::text::printable;

/// A table of more columns spans both of a page's.
const MOST_IN_A_COLUMN: usize = 4;

/// `text` as LaTeX must be given it.
pub(crate) fn tex(text: &str) -> String {
    let mut safe = String::new();
    for c in printable(text).chars() {
        match c {
            '#' | '$' | '%' | '&' | '_' | '{' | '}' => safe.extend(['\\', c]),
            // These would be read as an option of `\\`, end one of pgfplots', or join a ligature.
            '[' | ']' | '*' | '`' => safe.extend(['{', c, '}']),
            '-' if safe.ends_with('-') => safe += "{}-",
            '\\' => safe += r"\textbackslash{}",
            '^' => safe += r"\textasciicircum{}",
            '~' => safe += r"\textasciitilde{}",
            '<' => safe += r"\textless{}",
            '>' => safe += r"\textgreater{}",
            '|' => safe += r"\textbar{}",
            '"' => safe += r"\texttt{\char34}",
            '±' => safe += r"$\pm$",
            '−' => safe += "$-$",
            '≥' => safe += r"$\geq$",
            '≤' => safe += r"$\leq$",
            _ => safe.push(c),
        }
    }
    safe
}

fn markdown(text: &str) -> String {
    let mut safe = String::new();
    for c in printable(text).chars() {
        if r"\`*_[]<>|~&$#".contains(c) {
            safe.push('\\');
        }
        safe.push(c);
    }
    safe
}

/// Floats to `\input` in a document that loads booktabs.
pub(crate) fn write_latex(out: &mut dyn Write, sheets: &[Sheet]) -> io::Result<()> {
    writeln!(out, r"% Needs \usepackage{{booktabs}}.")?;
    for Sheet { caption, labels, headings, rows } in sheets {
        let float = if headings.len() > MOST_IN_A_COLUMN { "table*" } else { "table" };
        let columns = "l".repeat(*labels) + &"r".repeat(headings.len().saturating_sub(*labels));
        // A word a line keeps the columns as narrow as their figures.
        let heading = |(column, text): (usize, &String)| match column < *labels {
            true => tex(text),
            false => format!(r"\shortstack[r]{{\strut {}}}", tex(text).replace(' ', r"\\\strut ")),
        };
        let cell = |(text, is_strong): &(String, bool)| match is_strong {
            true => format!(r"\textbf{{{}}}", tex(text)),
            false => tex(text),
        };
        writeln!(out, "\n\\begin{{{float}}}\n\\centering\\small\n\\caption{{{}}}", tex(caption))?;
        writeln!(out, "\\begin{{tabular}}{{{columns}}}\n\\toprule")?;
        let headings: Vec<String> = headings.iter().enumerate().map(heading).collect();
        writeln!(out, "{} \\\\\n\\midrule", headings.join(" & "))?;
        for row in rows {
            writeln!(out, r"{} \\", row.iter().map(cell).collect::<Vec<_>>().join(" & "))?;
        }
        writeln!(out, "\\bottomrule\n\\end{{tabular}}\n\\end{{{float}}}")?;
    }
    Ok(())
}

/// As GitHub and pandoc read it.
pub(crate) fn write_markdown(out: &mut dyn Write, sheets: &[Sheet]) -> io::Result<()> {
    let line = |cells: Vec<String>| format!("| {} |", cells.join(" | "));
    for (index, Sheet { caption, labels, headings, rows }) in sheets.iter().enumerate() {
        let rule = |column| if column < *labels { "---" } else { "---:" }.to_owned();
        let cell = |(text, is_strong): &(String, bool)| match is_strong {
            true => format!("**{}**", markdown(text)),
            false => markdown(text),
        };
        writeln!(out, "{}{}\n", if index > 0 { "\n" } else { "" }, markdown(caption))?;
        writeln!(out, "{}", line(headings.iter().map(|text| markdown(text)).collect()))?;
        writeln!(out, "{}", line((0..headings.len()).map(rule).collect()))?;
        for row in rows {
            writeln!(out, "{}", line(row.iter().map(cell).collect()))?;
        }
    }
    Ok(())
}
