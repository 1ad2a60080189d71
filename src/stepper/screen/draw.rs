//! Shares the window among the panes, and draws the lines above and below them.

use ratatui::Frame;
use ratatui::layout::Constraint::{Fill, Length};
use ratatui::layout::{Layout, Rect};
use ratatui::style::{Color, Stylize};
use ratatui::text::{Line, Span};
use ratatui::widgets::{Block, Borders, Clear, Paragraph};
use unicode_width::UnicodeWidthStr;

use super::{Pane, Screen};
use crate::stepper::text::{fit, wrap};
use crate::stepper::views;
use crate::text::{grouped, printable};

const LEAST: (u16, u16) = (50, 14);
/// From this size on, all panes are shown at once.
const ROOMY: (u16, u16) = (140, 32);
const MOST_NOTICE_ROWS: usize = 3;
const HINTS: &str = "←→ request  ↑↓ event  g goto  / find  Tab pane  j k scroll  ? help  q quit";

/// A rule with a title. Without side borders, text can be copied from the terminal as it is.
pub(super) fn heading<'a>(title: impl Into<Line<'a>>) -> Block<'a> {
    Block::new().borders(Borders::TOP).title(title)
}

fn notice(text: &str, width: u16) -> Vec<Line<'static>> {
    let rows = text.lines().flat_map(|line| wrap(line, width.into()));
    rows.take(MOST_NOTICE_ROWS).map(Line::from).collect()
}

impl Screen {
    pub(super) fn draw(&mut self, frame: &mut Frame) {
        let window = frame.area();
        if window.width < LEAST.0 || window.height < LEAST.1 {
            let text = format!("Too small: needs {}×{}. q quits.", LEAST.0, LEAST.1);
            return frame.render_widget(Paragraph::new(notice(&text, window.width)), window);
        }
        let warnings = self.debugger.log.warnings.iter();
        let warnings: String =
            warnings.map(|text| format!("warning: {}\n", printable(text))).collect();
        let warnings = notice(&warnings, window.width);
        let [top, warning, body, bottom] = window.layout(&Layout::vertical([
            Length(1),
            Length(warnings.len() as u16),
            Fill(1),
            Length(1),
        ]));
        frame.render_widget(Line::from(self.headline(top.width.into())).reversed(), top);
        frame.render_widget(Paragraph::new(warnings).yellow().bold(), warning);
        self.refresh_explanation();
        if self.help.is_some() {
            self.draw_help(frame, body);
        } else if window.width >= ROOMY.0 && window.height >= ROOMY.1 {
            self.draw_all_panes(frame, body);
        } else {
            self.draw_one_pane(frame, body);
        }
        self.draw_bottom(frame, bottom);
        if !self.has_colour {
            frame.buffer_mut().content.iter_mut().for_each(|cell| cell.fg = Color::Reset);
        }
    }

    fn headline(&self, width: usize) -> String {
        let now = &self.debugger.now;
        let log = &self.debugger.log;
        let place = format!(
            "  request {} of {}  at {} ",
            grouped(log.arrived(now.position)),
            grouped(log.requests.len()),
            views::seconds(now.time.seconds())
        );
        let down = self.debugger.down().map(|down| format!("  down: {down}"));
        let policy = format!(" {}{}", printable(&log.header.policy), down.unwrap_or_default());
        fit(&policy, width.saturating_sub(place.width())) + &place
    }

    fn tab(&self, pane: Pane) -> Span<'static> {
        let number = pane as usize + 1;
        let name = pane.name();
        match pane == self.focus {
            true => format!("[{number} {name}]").cyan().bold(),
            false => format!(" {number} {name} ").into(),
        }
    }

    fn server_rows(&self, most: u16) -> u16 {
        self.debugger.log.world.network().servers.len().min(most.into()) as u16 + 1
    }

    fn draw_one_pane(&mut self, frame: &mut Frame, area: Rect) {
        let [events, mut rest] =
            area.layout(&Layout::vertical([Length(area.height / 4 + 1), Fill(1)]));
        self.draw_events(frame, events);
        if matches!(self.focus, Pane::Cache | Pane::Streams) {
            let rows = self.server_rows(rest.height / 3);
            let [servers, list] = rest.layout(&Layout::vertical([Length(rows), Fill(1)]));
            self.draw_servers(frame, servers);
            rest = list;
        }
        let mut tabs = Line::from_iter(Pane::ALL.map(|pane| self.tab(pane)));
        if tabs.width() > rest.width.into() {
            tabs = self.tab(self.focus).into();
        }
        self.draw_pane(frame, rest, self.focus, tabs);
    }

    fn draw_all_panes(&mut self, frame: &mut Frame, area: Rect) {
        let [left, right] = area.layout(&Layout::horizontal([Fill(1); 2]).spacing(2));
        let [events, explanation] = left.layout(&Layout::vertical([Fill(1), Fill(2)]));
        let servers = Length(self.server_rows(area.height / 4));
        let [servers, cache, streams, metrics, links] =
            right.layout(&Layout::vertical([servers, Fill(3), Fill(2), Fill(3), Fill(2)]));
        self.draw_events(frame, events);
        self.draw_servers(frame, servers);
        for (pane, area) in Pane::ALL.into_iter().zip([explanation, cache, streams, metrics, links])
        {
            self.draw_pane(frame, area, pane, self.tab(pane).into());
        }
    }

    fn draw_bottom(&self, frame: &mut Frame, area: Rect) {
        let width = usize::from(area.width);
        if let Some(typed) = &self.prompt {
            let line = format!(":{}", printable(typed));
            let hidden = (line.width() + 1).saturating_sub(width);
            frame.set_cursor_position(((line.width() - hidden) as u16, area.y));
            frame.render_widget(Paragraph::new(line).scroll((0, hidden as u16)), area);
        } else if let Some(error) = &self.complaint {
            // It grows upwards over the panes, so that they do not jump.
            for (row, y) in
                notice(&error.to_string(), area.width).into_iter().rev().zip((0..=area.y).rev())
            {
                frame.render_widget(Clear, Rect { y, ..area });
                frame.render_widget(row.red().bold(), Rect { y, ..area });
            }
        } else {
            let hints = match self.help {
                Some(_) => "j k scroll  any other key closes the help",
                None if HINTS.width() > width => "? help  q quit",
                None => HINTS,
            };
            frame.render_widget(Line::from(hints).dim(), area);
        }
    }
}
