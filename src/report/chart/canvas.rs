//! SVG elements, and the room that text takes.

use unicode_width::UnicodeWidthChar;

use crate::text::printable;

const FONT_SIZE: f64 = 12.0;
/// A column of a journal. A panel of this width has text of 8 pt.
const COLUMN_MM: f64 = 85.0;
/// The height of a line of text.
pub(super) const LINE: f64 = 15.0;
/// The colour of the text around the drawing, so that it follows a dark page.
pub(super) const INK: &str = "currentColor";

/// A grey, and the slopes of the lines on it.
const HATCHES: [(&str, &[f64]); 8] = [
    ("#444444", &[]),
    ("#ffffff", &[-1.0]),
    ("#bbbbbb", &[]),
    ("#ffffff", &[1.0, -1.0]),
    ("#888888", &[]),
    ("#ffffff", &[]),
    ("#bbbbbb", &[1.0]),
    ("#000000", &[]),
];

pub(super) type Spot = (f64, f64);

#[derive(Clone, Copy)]
pub(super) enum Anchor {
    Start,
    Middle,
    End,
}

/// `text` as it must be written in HTML or XML, between tags or in an attribute.
pub(crate) fn escaped(text: &str) -> String {
    let mut safe = String::with_capacity(text.len());
    for c in printable(text).chars() {
        match c {
            '&' => safe += "&amp;",
            '<' => safe += "&lt;",
            '>' => safe += "&gt;",
            '"' => safe += "&quot;",
            '\'' => safe += "&#39;",
            // XML has no way to write these two.
            '\u{fffe}' | '\u{ffff}' => safe.push(char::REPLACEMENT_CHARACTER),
            _ => safe.push(c),
        }
    }
    safe
}

/// In DejaVu Sans, which is wider than Helvetica and Arial, and stands in for them on bare Linux.
fn advance(c: char) -> f64 {
    let ems = match c {
        'i' | 'j' | 'l' | 'I' | '\'' => 0.29,
        ' ' | '.' | ',' | ':' | '/' => 0.33,
        'f' | 't' | 'r' | '-' | '(' | ')' => 0.39,
        'm' | 'w' | 'M' | 'W' | '%' | '@' | '…' => 1.0,
        'A'..='Z' | '&' | '+' | '=' | '<' | '>' => 0.76,
        'c' | 's' | 'z' | '_' => 0.55,
        _ if c.is_ascii() => 0.63,
        _ => 0.65 * c.width().unwrap_or(1) as f64,
    };
    ems * FONT_SIZE
}

pub(super) fn width_of(text: &str) -> f64 {
    printable(text).chars().map(advance).sum()
}

pub(super) fn widest<S: AsRef<str>>(texts: impl IntoIterator<Item = S>) -> f64 {
    texts.into_iter().map(|text| width_of(text.as_ref())).fold(0.0, f64::max)
}

/// `text` within `width`. It loses its middle, since long names often differ only at the end.
pub(super) fn fitted(text: &str, width: f64) -> String {
    if width_of(text) <= width {
        return text.to_owned();
    }
    let text = printable(text);
    let half = || {
        let mut room = (width - advance('…')) / 2.0;
        move |c: &char| {
            room -= advance(*c);
            room >= 0.0
        }
    };
    let end: Vec<char> = text.chars().rev().take_while(half()).collect();
    text.chars().take_while(half()).chain(['…']).chain(end.into_iter().rev()).collect()
}

/// `text` broken at spaces into at most `most` lines.
pub(super) fn wrapped(text: &str, width: f64, most: usize) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for word in text.split_whitespace() {
        let is_last = lines.len() == most;
        let has_room = |line: &str| width_of(line) + advance(' ') + width_of(word) <= width;
        match lines.last_mut().filter(|line| is_last || has_room(line)) {
            Some(line) => *line += &format!(" {word}"),
            None => lines.push(word.to_owned()),
        }
    }
    lines.iter().map(|line| fitted(line, width)).collect()
}

/// Path data for straight lines through `spots`.
pub(super) fn through(spots: impl IntoIterator<Item = Spot>) -> String {
    let step = |(index, (x, y)): (usize, Spot)| {
        format!("{}{x:.1} {y:.1}", if index == 0 { 'M' } else { 'L' })
    };
    spots.into_iter().enumerate().map(step).collect()
}

/// Styles are attributes and never CSS, which converters to PDF often ignore.
#[derive(Default)]
pub(crate) struct Canvas {
    elements: String,
    /// Whether it must read without colour.
    pub(super) is_for_print: bool,
}

impl Canvas {
    pub(super) fn new(is_for_print: bool) -> Self {
        Self { elements: String::new(), is_for_print }
    }

    pub(super) fn stroke(&mut self, path: &str, colour: &str, attributes: &str) {
        self.elements +=
            &format!("<path d=\"{path}\" fill=\"none\" stroke=\"{colour}\" {attributes}/>\n");
    }

    pub(super) fn fill(&mut self, path: &str, colour: &str, attributes: &str) {
        self.elements += &format!("<path d=\"{path}Z\" fill=\"{colour}\" {attributes}/>\n");
    }

    pub(super) fn rule(&mut self, from: Spot, to: Spot, opacity: f64) {
        self.stroke(&through([from, to]), INK, &format!("stroke-opacity=\"{opacity}\""));
    }

    pub(super) fn rect(&mut self, (x, y): Spot, (width, height): Spot, colour: &str) {
        self.elements += &format!(
            "<rect x=\"{x:.1}\" y=\"{y:.1}\" width=\"{width:.1}\" height=\"{height:.1}\" fill=\"{colour}\"/>\n"
        );
    }

    /// The part of a stack with this number. In print it is white or grey, and hatched.
    pub(super) fn part(&mut self, (x, y): Spot, (width, height): Spot, index: usize, colour: &str) {
        if !self.is_for_print {
            return self.rect((x, y), (width, height), colour);
        }
        let (grey, slopes) = HATCHES[index % HATCHES.len()];
        let right = x + width;
        let outline = through([(x, y), (right, y), (right, y + height), (x, y + height)]);
        self.fill(&outline, grey, "stroke=\"#000\" stroke-width=\"0.6\"");
        let mut strokes = String::new();
        for &slope in slopes {
            for start in
                (0..).map(|at| x - height + 5.0 * f64::from(at)).take_while(|&it| it < right)
            {
                let ends = [start.max(x), (start + height).min(right)];
                let down = |at: f64| y + height / 2.0 + slope * (at - start - height / 2.0);
                strokes += &through(ends.map(|at| (at, down(at))));
            }
        }
        if !strokes.is_empty() {
            self.stroke(&strokes, "#000", "stroke-width=\"0.5\"");
        }
    }

    pub(super) fn dot(&mut self, (x, y): Spot, radius: f64, colour: &str) {
        self.elements +=
            &format!("<circle cx=\"{x:.1}\" cy=\"{y:.1}\" r=\"{radius:.1}\" fill=\"{colour}\"/>\n");
    }

    /// `y` is the middle of the line.
    fn styled(&mut self, (x, y): Spot, anchor: Anchor, attributes: &str, text: &str) {
        let anchor = ["start", "middle", "end"][anchor as usize];
        self.elements += &format!(
            "<text x=\"{x:.1}\" y=\"{:.1}\" text-anchor=\"{anchor}\"{attributes}>{}</text>\n",
            y + 0.35 * FONT_SIZE,
            escaped(text)
        );
    }

    pub(super) fn text(&mut self, at: Spot, anchor: Anchor, text: &str) {
        self.styled(at, anchor, "", text);
    }

    pub(super) fn heading(&mut self, at: Spot, text: &str) {
        self.styled(at, Anchor::Middle, " font-weight=\"bold\"", text);
    }

    /// In black or white, whichever shows better on `ground`, a colour as `#rrggbb`.
    pub(super) fn text_on(&mut self, ground: &str, at: Spot, text: &str) {
        let channel =
            |at: usize| u8::from_str_radix(&ground[at..at + 2], 16).map_or(0.0, f64::from);
        let is_light = 0.3 * channel(1) + 0.59 * channel(3) + 0.11 * channel(5) > 125.0;
        let fill = if is_light { " fill=\"#000\"" } else { " fill=\"#fff\"" };
        self.styled(at, Anchor::Middle, fill, text);
    }

    /// Turned anticlockwise.
    pub(super) fn turned(&mut self, (x, y): Spot, anchor: Anchor, degrees: u8, text: &str) {
        let turn = format!(" transform=\"rotate(-{degrees} {x:.1} {y:.1})\"");
        self.styled((x, y), anchor, &turn, text);
    }

    pub(super) fn place(&mut self, (x, y): Spot, other: &Self) {
        self.elements += &format!("<g transform=\"translate({x} {y})\">\n{}</g>\n", other.elements);
    }

    pub(super) fn on_paper(self) -> Self {
        let paper = "<rect width=\"100%\" height=\"100%\" fill=\"#fff\"/>";
        let elements =
            format!("{paper}\n<g color=\"#000\" fill=\"#000\">\n{}</g>\n", self.elements);
        Self { elements, ..self }
    }

    /// Without a `label` it is decoration, which a screen reader skips.
    pub(super) fn svg(&self, width: f64, height: f64, label: &str) -> String {
        let role = match label {
            "" => "aria-hidden=\"true\"".to_owned(),
            _ => format!("role=\"img\" aria-label=\"{}\"", escaped(label)),
        };
        let size = match self.is_for_print {
            true => {
                format!("width=\"{COLUMN_MM}mm\" height=\"{:.1}mm\"", COLUMN_MM * height / width)
            }
            false => format!("width=\"{width}\" height=\"{height}\""),
        };
        format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" {size} \
             viewBox=\"0 0 {width} {height}\" font-family=\"Helvetica, Arial, sans-serif\" \
             font-size=\"{FONT_SIZE}\" fill=\"{INK}\" {role}>\n{}</svg>",
            self.elements
        )
    }
}
