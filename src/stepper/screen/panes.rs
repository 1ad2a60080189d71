//! What is in each pane. Of the long lists, only the rows in view are formatted.

use std::ops::Range;

use ratatui::Frame;
use ratatui::layout::Rect;
use ratatui::style::{Style, Stylize};
use ratatui::text::{Line, Span};
use ratatui::widgets::Paragraph;
use unicode_width::UnicodeWidthStr;

use super::draw::heading;
use super::metrics::named;
use super::{Explained, Pane, Screen, Scroll, help};
use crate::model::{Outcome, ServerId};
use crate::stepper::explanation::Tone;
use crate::stepper::links::NO_LINKS;
use crate::stepper::text::{fit, wrap};
use crate::stepper::views::{self, Gauge};
use crate::text::{counted, grouped};
use crate::trace::Entry;

const MOST_NAME_COLUMNS: usize = 14;
const MOST_BAR_COLUMNS: usize = 20;

/// The rows of a list that are in view, out of `count`.
struct Page {
    rows: Vec<Line<'static>>,
    shown: Range<usize>,
    count: usize,
}

impl Page {
    fn draw(self, frame: &mut Frame, area: Rect, title: Line<'_>) {
        let Self { rows, shown, count } = self;
        let place =
            format!(" {}–{} of {}", grouped(shown.start + 1), grouped(shown.end), grouped(count));
        let has_room = title.width() + place.width() <= area.width.into();
        let mut block = heading(title);
        if shown.len() < count && has_room {
            block = block.title(Line::from(place).right_aligned());
        }
        frame.render_widget(Paragraph::new(rows).block(block), area);
    }
}

impl Scroll {
    fn window(&mut self, count: usize, page: usize) -> Range<usize> {
        *self = Self { first: self.first.min(count.saturating_sub(page)), page };
        self.first..count.min(self.first + page)
    }

    fn over(&mut self, rows: Vec<Line<'static>>, page: usize) -> Page {
        let shown = self.window(rows.len(), page);
        Page { rows: rows[shown.clone()].to_vec(), shown, count: rows.len() }
    }
}

fn around(middle: usize, count: usize, page: usize) -> Range<usize> {
    Scroll { first: middle.saturating_sub(page / 2), page }.window(count, page)
}

/// The columns and rows under a heading.
fn room(area: Rect) -> (usize, usize) {
    (area.width.into(), area.height.saturating_sub(1).into())
}

fn widest<S: AsRef<str>>(texts: impl Iterator<Item = S>) -> usize {
    texts.map(|text| text.as_ref().width()).max().unwrap_or(0)
}

fn bar(gauge: &Gauge, width: usize) -> Span<'static> {
    let Some(share) = gauge.share else { return " ".repeat(width).into() };
    let filled = (share * width as f64).round() as usize;
    let bar = "█".repeat(filled) + &"░".repeat(width - filled);
    if share < 0.9 { bar.green() } else { bar.yellow() }
}

fn style(tone: Tone) -> Style {
    match tone {
        Tone::Heading => Style::new().bold(),
        Tone::Taken => Style::new().green().bold(),
        Tone::Refused => Style::new().red(),
        Tone::Plain | Tone::Detail => Style::new(),
    }
}

impl Screen {
    pub(super) fn draw_events(&self, frame: &mut Frame, area: Rect) {
        let (width, height) = room(area);
        let log = &self.debugger.log;
        let current = self.debugger.current().unwrap_or(0);
        let count = log.events.len();
        let time = |event: usize| format!("{:.3}", log.events[event].0.seconds());
        let shown = around(current, count, height);
        let time_width = widest(shown.clone().map(time));
        let rows = shown.map(|event| {
            let mark = if event == current { '>' } else { ' ' };
            let text =
                format!("{mark} {:>time_width$} s  {}", time(event), views::event(log, event));
            let row = Line::from(fit(&text, width));
            match log.events[event].1 {
                _ if event == current => row.reversed(),
                _ if event > current => row.dim(),
                Entry::Request(id) | Entry::Segment(id) => {
                    match log.request(id).stream.delivery.outcome {
                        Outcome::Rejected => row.red(),
                        outcome if outcome.is_hit() => row.green(),
                        _ => row.yellow(),
                    }
                }
                Entry::Arrive(id) if matches!(log.wait_for(id), Some((_, false))) => row.red(),
                Entry::Interrupt { .. } => row.red(),
                Entry::Resume { position, .. } if log.is_dropped(log.interruption(position)) => {
                    row.red()
                }
                Entry::Redirect { .. } | Entry::Resume { .. } => row.cyan(),
                Entry::Disrupt(_) | Entry::Restore(_) => row.magenta().bold(),
                _ => row,
            }
        });
        let title =
            format!(" Event {} of {} ", grouped(self.debugger.now.position), grouped(count));
        frame.render_widget(Paragraph::new(Vec::from_iter(rows)).block(heading(title)), area);
    }

    pub(super) fn draw_servers(&self, frame: &mut Frame, area: Rect) {
        let (width, height) = room(area);
        let current = self.server().index();
        let count = self.debugger.log.world.network().servers.len();
        let shown = around(current, count, height);
        let servers: Vec<_> =
            shown.clone().map(|index| self.debugger.server(ServerId::new(index), 0..0)).collect();
        let name = widest(servers.iter().map(|server| &server.name)).min(MOST_NAME_COLUMNS);
        let storage = widest(servers.iter().map(|server| &server.storage.label));
        let transcoder = widest(servers.iter().map(|server| &server.transcoder.label));
        let gaps = 7;
        let bars =
            (width.saturating_sub(name + storage + transcoder + gaps) / 2).min(MOST_BAR_COLUMNS);
        let rows = servers.iter().zip(shown.clone()).map(|(server, index)| {
            let mark = if index == current { '>' } else { ' ' };
            let name = format!("{mark} {} ", fit(&server.name, name));
            if server.has_failed {
                return Line::from(format!("{name}failed, with {}", server.storage.label)).red();
            }
            Line::from(vec![
                name.into(),
                bar(&server.storage, bars),
                format!(" {}  ", fit(&server.storage.label, storage)).into(),
                bar(&server.transcoder, bars),
                format!(" {}", server.transcoder.label).into(),
            ])
        });
        let keys = if self.picked_server.is_some() { "Esc follows events" } else { "[ ] pick one" };
        let title = format!(" Servers: storage, transcoder ({keys}) ");
        Page { rows: rows.collect(), shown, count }.draw(frame, area, title.into());
    }

    pub(super) fn draw_pane(&mut self, frame: &mut Frame, area: Rect, pane: Pane, title: Line<'_>) {
        let (width, height) = room(area);
        let page = match pane {
            Pane::Cache | Pane::Streams => self.server_list(pane, width, height),
            Pane::Explanation => self.explanation_page(width, height),
            Pane::Links => self.links(width, height),
            Pane::Metrics => {
                let rows = self.metrics(width);
                self.scrolls[pane as usize].over(rows, height)
            }
        };
        page.draw(frame, area, title);
    }

    pub(super) fn draw_help(&mut self, frame: &mut Frame, area: Rect) {
        let (width, height) = room(area);
        let lines = help::lines();
        let rows = lines.iter().flat_map(|line| wrap(line, width)).map(Line::from).collect();
        self.help.get_or_insert_default().over(rows, height).draw(frame, area, " Keys ".into());
    }

    /// The option that was taken stays in view, at the edge that it lies beyond.
    fn explanation_page(&mut self, width: usize, height: usize) -> Page {
        let rows = self.explanation(width);
        let taken = rows.iter().position(|row| row.style == style(Tone::Taken));
        let pinned = taken.filter(|_| height > 1 && rows.len() > height);
        let pinned = pinned.map(|position| (position, rows[position].clone()));
        let scroll = &mut self.scrolls[Pane::Explanation as usize];
        let Some((position, row)) = pinned else { return scroll.over(rows, height) };
        let mut page = scroll.over(rows, height - 1);
        if position < page.shown.start {
            page.rows.insert(0, row);
        } else if position >= page.shown.end {
            page.rows.push(row);
        }
        page
    }

    fn explanation(&self, width: usize) -> Vec<Line<'static>> {
        let lines = match &self.explained {
            Some(Explained::Request(_, lines) | Explained::Incident(_, lines)) => lines,
            Some(Explained::Session(_, session)) => &session.lines(width),
            None => return vec!["This event belongs to no request.".into()],
        };
        let rows = lines.iter().flat_map(|(tone, text)| {
            wrap(text, width).into_iter().map(|row| Line::styled(row, style(*tone)))
        });
        rows.collect()
    }

    /// In as many columns as fit.
    fn metrics(&self, width: usize) -> Vec<Line<'static>> {
        let metrics = self.debugger.now.metrics();
        let metrics = Vec::from_iter(metrics.iter().map(|(key, value)| named(key, value)));
        let column = widest(metrics.iter().map(|(name, value)| format!("{name} {value}")));
        let columns = ((width + 2) / (column + 2)).max(1);
        let column = (width + 2) / columns - 2;
        let height = metrics.len().div_ceil(columns);
        let cell = |(name, value): &(String, String)| {
            format!("{} {value}  ", fit(name, column.saturating_sub(value.width() + 1)))
        };
        (0..height).map(|row| metrics[row..].iter().step_by(height).map(cell).collect()).collect()
    }

    fn links(&mut self, width: usize, height: usize) -> Page {
        let all = self.debugger.links();
        let count = all.len();
        let shown = self.scrolls[Pane::Links as usize].window(count, height);
        let links = Vec::from_iter(all[shown.clone()].iter().map(|it| it.view(&self.debugger.log)));
        let name = widest(links.iter().map(|link| &link.name)).min(width / 2);
        let label = widest(links.iter().map(|link| &link.load.label));
        let bars = width.saturating_sub(name + label + 2).min(MOST_BAR_COLUMNS);
        let rows = links.iter().map(|link| {
            let [name, label] = [fit(&link.name, name) + " ", format!(" {}", link.load.label)];
            Line::from(vec![name.into(), bar(&link.load, bars), label.into()])
        });
        let none = (count == 0).then(|| Line::from(NO_LINKS));
        Page { rows: rows.chain(none).collect(), shown, count }
    }

    /// One server's copies or streams, under a line that stays in view.
    fn server_list(&mut self, pane: Pane, width: usize, height: usize) -> Page {
        let id = self.server();
        let server = self.debugger.server(id, 0..0);
        let (count, summary) = match pane {
            Pane::Cache => (
                server.copy_count,
                format!("{}, {}", counted(server.copy_count, "copy"), server.order),
            ),
            _ => (
                server.stream_count,
                counted(server.stream_count, views::stream_noun(&self.debugger.log)),
            ),
        };
        let shown = self.scrolls[pane as usize].window(count, height.saturating_sub(1));
        let server = self.debugger.server(id, shown.clone());
        let items = if pane == Pane::Cache { server.copies } else { server.streams };
        let mut rows =
            vec![Line::from(fit(&format!("Server {}: {summary}", server.name), width)).bold()];
        rows.extend(items.iter().map(|item| Line::from(fit(&format!("  {item}"), width))));
        Page { rows, shown, count }
    }
}
