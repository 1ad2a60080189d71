//! The debugger without a screen: a command in, text out.

use super::command::{COMMANDS, Command, Move};
use super::filter::{self, find_server};
use super::links::NO_LINKS;
use super::{Debugger, views};
use crate::error::{Error, Result};
use crate::model::ServerId;
use crate::report::grid::Grid;
use crate::text::{counted, grouped};
use crate::trace::Entry;

const EVENTS_AROUND: usize = 8;
/// Of each server's copies and streams, when all servers are shown.
const MOST_IN_OVERVIEW: usize = 8;

impl Debugger {
    /// Carries out one line. `None` means that the user wants to leave.
    pub fn answer(&mut self, line: &str) -> Result<Option<String>> {
        if line.trim().is_empty() || line.trim_start().starts_with('#') {
            return Ok(Some(String::new()));
        }
        Ok(Some(match Command::parse(line)? {
            Command::Move(how) => self.move_and_tell(how)?,
            Command::Explain(None)
                if self.current_request().is_none() && self.current_session().is_some() =>
            {
                self.session_text()
            }
            Command::Explain(None) if let Some(incident) = self.current_incident() => {
                self.incident_text(incident)
            }
            Command::Explain(number) => {
                let current = || {
                    self.current_request().ok_or_else(|| {
                        Error::bad_input("this event belongs to no request")
                            .help("name one: explain 8")
                    })
                };
                self.explain(number.map_or_else(current, |number| self.checked_id(number))?)
                    .to_string()
            }
            Command::Servers(Some(name)) => {
                self.down_line() + &self.server_text(find_server(&self.log, &name)?, usize::MAX)
            }
            Command::Servers(None) => {
                let servers = self.log.world.network().servers();
                let each = servers.map(|server| self.server_text(server, MOST_IN_OVERVIEW));
                std::iter::once(self.down_line()).chain(each).collect()
            }
            Command::Events => {
                let around = self.now.position.saturating_sub(EVENTS_AROUND + 1)
                    ..(self.now.position + EVENTS_AROUND).min(self.log.events.len());
                around
                    .map(|event| {
                        format!(
                            "{} {}",
                            if Some(event) == self.current() { '>' } else { ' ' },
                            self.event_line(event)
                        )
                    })
                    .collect()
            }
            Command::Links => self.links_text(),
            Command::Metrics => {
                let metrics = self.now.metrics();
                let line = |(key, value): (&str, Option<f64>)| {
                    format!("{key:<28}{}\n", value.map_or("-".to_owned(), views::figure))
                };
                metrics.iter().map(line).collect()
            }
            Command::Help => help(),
            Command::Quit => return Ok(None),
        }))
    }

    /// Where the debugger stands.
    pub fn current_line(&self) -> String {
        self.current().map(|event| self.event_line(event)).unwrap_or_default()
    }

    /// A jump to a request, a session or an outage is made to see why, so it is explained too.
    fn move_and_tell(&mut self, how: Move) -> Result<String> {
        let is_jump = matches!(how, Move::Request(_) | Move::Session(_) | Move::Find(..));
        self.go(how)?;
        Ok(match self.current().map(|event| self.log.events[event].1) {
            Some(
                Entry::Request(id)
                | Entry::Segment(id)
                | Entry::Interrupt { id, .. }
                | Entry::Resume { id, .. },
            ) if is_jump => {
                format!("{}{}", self.current_line(), self.explain(id))
            }
            Some(Entry::Session(_) | Entry::Leave(_)) if is_jump => {
                self.current_line() + &self.session_text()
            }
            Some(Entry::Disrupt(incident)) if is_jump => {
                self.current_line() + &self.incident_text(incident)
            }
            _ => self.current_line(),
        })
    }

    fn incident_text(&self, position: u32) -> String {
        self.explain_incident(position).into_iter().map(|(_, line)| line + "\n").collect()
    }

    fn down_line(&self) -> String {
        self.down().map(|down| format!("Down: {down}\n")).unwrap_or_default()
    }

    fn session_text(&self) -> String {
        self.current_session().map(|it| self.explain_session(it).to_string()).unwrap_or_default()
    }

    fn event_line(&self, event: usize) -> String {
        format!(
            "event {} at {}: {}\n",
            grouped(event + 1),
            views::seconds(self.log.events[event].0.seconds()),
            views::event(&self.log, event)
        )
    }

    fn links_text(&self) -> String {
        let links = self.links();
        let mut grid = Grid::new(2);
        for link in links.iter().map(|link| link.view(&self.log)) {
            grid.row([link.name, link.load.label]);
        }
        if links.is_empty() { format!("{NO_LINKS}\n") } else { grid.to_string() }
    }

    fn server_text(&self, server: ServerId, most: usize) -> String {
        let view = self.server(server, 0..most);
        let list = |items: &[String], count: usize| {
            let more =
                (count > items.len()).then(|| format!("and {} more", grouped(count - items.len())));
            items
                .iter()
                .cloned()
                .chain(more)
                .map(|item| format!("    {item}\n"))
                .collect::<String>()
        };
        format!(
            "Server {}{}: storage {}, transcoder {}\n  {}, {}\n{}  {}\n{}",
            view.name,
            if view.has_failed { " (failed)" } else { "" },
            view.storage.label,
            view.transcoder.label,
            counted(view.copy_count, "copy"),
            view.order,
            list(&view.copies, view.copy_count),
            counted(view.stream_count, views::stream_noun(&self.log)),
            list(&view.streams, view.stream_count)
        )
    }
}

pub(super) fn help() -> String {
    let mut grid = Grid::new(3);
    COMMANDS.iter().for_each(|(name, short, argument, about)| {
        grid.row([&format!("{name} {argument}"), *short, *about])
    });
    format!("{grid}{}\n", filter::help().join("\n"))
}
