//! Fits text to columns, of which a character may take two.

use unicode_width::UnicodeWidthStr;

/// The length in bytes of the longest start of `text` that fits.
fn fitting(text: &str, width: usize) -> usize {
    let ends = text.char_indices().map(|(start, character)| start + character.len_utf8());
    ends.take_while(|&end| text[..end].width() <= width).last().unwrap_or(0)
}

/// Exactly `width` columns: padded, or cut with an ellipsis.
pub(super) fn fit(text: &str, width: usize) -> String {
    let shown = match text.width() > width && width > 0 {
        true => format!("{}…", &text[..fitting(text, width - 1)]),
        false => text[..fitting(text, width)].to_owned(),
    };
    format!("{shown}{}", " ".repeat(width.saturating_sub(shown.width())))
}

/// Breaks at spaces where it can, and indents the later rows further than the first.
pub(super) fn wrap(text: &str, width: usize) -> Vec<String> {
    let mut rest = text.trim_start_matches(' ');
    let first_indent = (text.len() - rest.len()).min(width / 2);
    let mut rows = Vec::new();
    let mut indent = first_indent;
    loop {
        let end = fitting(rest, width.saturating_sub(indent)).max(rest.ceil_char_boundary(1));
        let is_clean = end == rest.len() || rest[end..].starts_with(' ');
        let end = if is_clean { end } else { rest[..end].rfind(' ').unwrap_or(end) };
        rows.push(format!("{:indent$}{}", "", &rest[..end]));
        (rest, indent) = (rest[end..].trim_start_matches(' '), first_indent + 2);
        if rest.is_empty() {
            return rows;
        }
    }
}
