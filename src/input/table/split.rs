//! Splits one row into cells, by the quoting rules of RFC 4180.

use std::ops::Range;

/// As a delimiter, stands for any run of spaces and tabs.
pub(super) const SPACES: u8 = b' ';
/// As a delimiter, stands for `::`, which MovieLens uses.
pub(super) const COLONS: u8 = b':';
/// The bytes searched at once. Most rows fit, so that no branch depends on their length.
const WINDOW: usize = 32;

pub(super) struct Split {
    /// Where the next row starts.
    pub end: usize,
    /// More than one when a quoted cell holds line ends.
    pub lines: u64,
}

/// The trimmed cells of a row: ranges of the text itself, or of a copy if the row has quotes.
#[derive(Default)]
pub(super) struct Cells {
    ranges: Vec<Range<usize>>,
    unquoted: String,
    is_copied: bool,
}

impl Cells {
    /// The cells of a single line, for looking at the start of a file.
    pub fn of_line(line: &str, delimiter: u8) -> Vec<String> {
        let text = format!("{line}\n");
        let mut cells = Self::default();
        let count = cells.split(&text, 0, delimiter).map_or(0, |_| cells.ranges.len());
        (0..count).map(|position| cells.get(&text, position).to_owned()).collect()
    }

    /// Splits the row at `start`. `None` if `text` ends inside quotes.
    #[inline(always)]
    pub fn split(&mut self, text: &str, start: usize, delimiter: u8) -> Option<Split> {
        self.is_copied = false;
        if delimiter == COLONS {
            return self.split_at_colons(text, start);
        }
        self.split_plain(text.as_bytes(), start, delimiter)
            .or_else(|| self.split_any(text, start, delimiter))
    }

    /// `None` at anything that may need trimming or unquoting.
    #[inline(always)]
    fn split_plain(&mut self, bytes: &[u8], start: usize, delimiter: u8) -> Option<Split> {
        self.ranges.clear();
        let mut cell_start = start;
        let mut window_start = start;
        loop {
            let window = bytes.get(window_start..)?.first_chunk()?;
            let mut marks = marks(window, delimiter);
            while marks != 0 {
                let offset = marks.trailing_zeros() as usize;
                let at = window_start + offset;
                let byte = window[offset];
                if (byte != delimiter && byte != b'\n') || at == cell_start {
                    return None;
                }
                self.ranges.push(cell_start..at);
                if byte == b'\n' {
                    return Some(Split { end: at + 1, lines: 1 });
                }
                (cell_start, marks) = (at + 1, marks & (marks - 1));
            }
            window_start += WINDOW;
        }
    }

    #[inline(never)]
    fn split_any(&mut self, text: &str, start: usize, delimiter: u8) -> Option<Split> {
        self.ranges.clear();
        let other = if delimiter == SPACES { b'\t' } else { delimiter };
        let mut cell_start = start;
        for (at, &byte) in (start..).zip(&text.as_bytes()[start..]) {
            if byte == delimiter || byte == other || byte == b'\n' {
                if delimiter != SPACES || cell_start < at {
                    self.ranges.push(trimmed(text, cell_start..at));
                }
                if byte == b'\n' {
                    return Some(Split { end: at + 1, lines: 1 });
                }
                cell_start = at + 1;
            } else if byte == b'"' {
                return self.split_quoted(text, start, delimiter);
            }
        }
        None
    }

    /// Such files quote nothing, so a quote is a part of its cell.
    #[inline(never)]
    fn split_at_colons(&mut self, text: &str, start: usize) -> Option<Split> {
        self.ranges.clear();
        let line = &text[start..start + text[start..].find('\n')?];
        let mut cell_start = start;
        for cell in line.split("::") {
            self.ranges.push(trimmed(text, cell_start..cell_start + cell.len()));
            cell_start += cell.len() + 2;
        }
        Some(Split { end: start + line.len() + 1, lines: 1 })
    }

    fn split_quoted(&mut self, text: &str, start: usize, delimiter: u8) -> Option<Split> {
        self.ranges.clear();
        self.unquoted.clear();
        self.is_copied = true;
        let mut cell_start = 0;
        let mut lines = 1;
        let mut inside = false;
        let mut begun = false;
        let mut characters = text[start..].char_indices().peekable();
        while let Some((at, character)) = characters.next() {
            let separates =
                character == char::from(delimiter) || (delimiter == SPACES && character == '\t');
            match character {
                ' ' if is_inside_log_time(text, start + at) => self.unquoted.push(' '),
                '"' if inside && characters.next_if(|&(_, next)| next == '"').is_none() => {
                    inside = false
                }
                '"' if !begun => (inside, begun) = (true, true),
                _ if !inside && (separates || character == '\n') => {
                    if delimiter != SPACES || begun {
                        self.ranges.push(trimmed(&self.unquoted, cell_start..self.unquoted.len()));
                    }
                    if character == '\n' {
                        return Some(Split { end: start + at + 1, lines });
                    }
                    (cell_start, begun) = (self.unquoted.len(), false);
                }
                _ => {
                    lines += u64::from(character == '\n');
                    begun |= !character.is_whitespace();
                    self.unquoted.push(character);
                }
            }
        }
        None
    }

    /// Makes `width` empty cells, to be filled either by `set` or by `set_copy`.
    #[inline]
    pub fn clear(&mut self, width: usize) {
        self.ranges.clear();
        self.ranges.resize(width, 0..0);
        self.unquoted.clear();
        self.is_copied = false;
    }

    #[inline(always)]
    pub fn set(&mut self, position: usize, range: Range<usize>) {
        if let Some(cell) = self.ranges.get_mut(position) {
            *cell = range;
        }
    }

    pub fn set_copy(&mut self, position: usize, cell: &str) {
        self.is_copied = true;
        self.set(position, self.unquoted.len()..self.unquoted.len() + cell.len());
        self.unquoted.push_str(cell);
    }

    #[inline(always)]
    pub fn get<'a>(&'a self, text: &'a str, position: usize) -> &'a str {
        let text = if self.is_copied { &self.unquoted } else { text };
        self.ranges.get(position).map_or("", |range| &text[range.clone()])
    }

    /// The bytes from the start of a cell to the end of the text, and how many are the cell's.
    #[inline(always)]
    pub fn onwards<'a>(&'a self, text: &'a str, position: usize) -> Option<(&'a [u8], usize)> {
        let text = if self.is_copied { &self.unquoted } else { text };
        let range = self.ranges.get(position)?;
        Some((text.as_bytes().get(range.start..)?, range.end - range.start))
    }

    /// The number of cells up to the last that is not empty.
    #[inline]
    pub fn filled(&self) -> usize {
        self.ranges.iter().rposition(|range| !range.is_empty()).map_or(0, |last| last + 1)
    }
}

/// Whether the space at `at` is the one in a web server's `[01/Mar/2024:12:00:05 +0100]`.
fn is_inside_log_time(text: &str, at: usize) -> bool {
    let around = at.checked_sub(21).and_then(|start| text.as_bytes().get(start..at + 7));
    matches!(around, Some([b'[', _, _, b'/', .., b']']))
}

/// A bit for each byte that is the delimiter, is not ASCII, or is a quote or anything below it.
#[inline(always)]
fn marks(window: &[u8; WINDOW], delimiter: u8) -> u32 {
    // The product has the lowest bit of each byte side by side in its top byte.
    let gather = |flags: &[u8; 8]| u64::from_le_bytes(*flags).wrapping_mul(0x0102_0408_1020_4080);
    let flags = flags(window, delimiter);
    u32::from_le_bytes(std::array::from_fn(|at| (gather(&flags.as_chunks().0[at]) >> 56) as u8))
}

/// The compiler uses vector instructions here only while this is a function of its own.
#[inline(never)]
fn flags(window: &[u8; WINDOW], delimiter: u8) -> [u8; WINDOW] {
    window.map(|byte| u8::from((byte == delimiter) | (byte as i8 <= b'"' as i8)))
}

#[inline]
fn trimmed(text: &str, range: Range<usize>) -> Range<usize> {
    let bytes = &text.as_bytes()[range.clone()];
    if bytes.first().is_none_or(u8::is_ascii_graphic)
        && bytes.last().is_none_or(u8::is_ascii_graphic)
    {
        return range;
    }
    // Files joined end to end leave byte-order marks inside.
    let blank = |character: char| {
        character.is_whitespace() || matches!(character, '\u{feff}' | '\u{200b}' | '\u{1a}')
    };
    let tail = text[range.clone()].trim_start_matches(blank);
    let start = range.end - tail.len();
    start..start + tail.trim_end_matches(blank).len()
}
