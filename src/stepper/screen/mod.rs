//! The debugger on a whole terminal: what is shown, and what keys and commands do to it.

mod draw;
mod help;
mod keys;
mod metrics;
mod panes;
mod terminal;

use super::Debugger;
use super::command::{Command, Move};
use super::explanation::Tone;
use super::filter::find_server;
use super::session::SessionExplanation;
use crate::error::{Error, Result};
use crate::model::ServerId;
use crate::trace::{Entry, Kind, Simple, Subject};

pub(crate) use terminal::{is_available, show};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Pane {
    Explanation,
    Cache,
    Streams,
    Metrics,
    Links,
}

impl Pane {
    const ALL: [Self; 5] =
        [Self::Explanation, Self::Cache, Self::Streams, Self::Metrics, Self::Links];

    fn name(self) -> &'static str {
        ["Explanation", "Cache", "Streams", "Metrics", "Links"][self as usize]
    }
}

/// Which rows of a list are in view.
#[derive(Clone, Copy, Default)]
struct Scroll {
    first: usize,
    /// How many fitted when it was last drawn.
    page: usize,
}

/// A session, or the lines of a request or an incident, with its number. A session's chart is drawn to fit its pane.
enum Explained {
    Request(u32, Vec<(Tone, String)>),
    Session(u32, Box<SessionExplanation>),
    Incident(u32, Vec<(Tone, String)>),
}

struct Screen {
    debugger: Debugger,
    has_colour: bool,
    /// The pane that scrolls, and in a small window the only one shown.
    focus: Pane,
    scrolls: [Scroll; Pane::ALL.len()],
    /// Present while the help is open.
    help: Option<Scroll>,
    /// Without one, the server of the current event is shown.
    picked_server: Option<ServerId>,
    /// The command being typed.
    prompt: Option<String>,
    history: Vec<String>,
    /// Why the last key or command did nothing.
    complaint: Option<Error>,
    /// Explaining replays events, so it is not done for each frame.
    explained: Option<Explained>,
    is_done: bool,
}

impl Screen {
    fn new(debugger: Debugger, has_colour: bool) -> Self {
        Self {
            debugger,
            has_colour,
            focus: Pane::Explanation,
            scrolls: Default::default(),
            help: None,
            picked_server: None,
            prompt: None,
            history: Vec::new(),
            complaint: None,
            explained: None,
            is_done: false,
        }
    }

    fn carry_out(&mut self, line: &str) {
        self.complaint = Command::parse(line).and_then(|command| self.obey(command)).err();
    }

    fn obey(&mut self, command: Command) -> Result<()> {
        match command {
            Command::Move(how @ Move::Session(_)) => {
                self.debugger.go(how)?;
                self.focus = Pane::Explanation;
            }
            Command::Move(how) => self.debugger.go(how)?,
            Command::Explain(number) => {
                number.map_or(Ok(()), |number| self.debugger.go(Move::Request(number)))?;
                self.focus = Pane::Explanation;
            }
            Command::Servers(name) => {
                if let Some(name) = name {
                    self.picked_server = Some(find_server(&self.debugger.log, &name)?);
                }
                self.focus = Pane::Cache;
            }
            // They are always in view.
            Command::Events => {}
            Command::Metrics => self.focus = Pane::Metrics,
            Command::Links => self.focus = Pane::Links,
            Command::Help => self.help = Some(Scroll::default()),
            Command::Quit => self.is_done = true,
        }
        Ok(())
    }

    /// The server whose cache and streams are listed.
    fn server(&self) -> ServerId {
        let log = &self.debugger.log;
        // An `assigned` concludes the moves before it, so their server stays in view.
        let mut past = log.events[..self.debugger.now.position].iter().map(|(_, entry)| entry);
        let of_event = || match past.rfind(|entry| entry.kind() != Kind::Assigned)? {
            Entry::Copy(copy) => Some(copy.server),
            &Entry::Simple { request: 0, position, .. } => match log.simple(position) {
                Simple::Handover { to, .. } => Some(log.world.network().station(to).home),
                other => other.find_subject(Subject::server),
            },
            &(Entry::Disrupt(position) | Entry::Restore(position)) => {
                log.incident(position).disruption.servers().next()
            }
            &(Entry::Session(number) | Entry::Leave(number)) => {
                Some(log.world.network().station(log.session(number).session.station).home)
            }
            entry => Some(log.request(entry.request()?).stream.request.home),
        };
        self.picked_server.or_else(of_event).unwrap_or(ServerId::new(0))
    }

    fn refresh_explanation(&mut self) {
        let debugger = &self.debugger;
        let request = debugger.current_request();
        self.explained = match (request, debugger.current_session(), &self.explained) {
            (Some(id), _, Some(Explained::Request(shown, _))) if id == *shown => return,
            (None, Some(number), Some(Explained::Session(shown, _))) if number == *shown => return,
            (Some(id), ..) => Some(Explained::Request(id, debugger.explain(id).lines())),
            (None, _, shown) if let Some(position) = debugger.current_incident() => match shown {
                Some(Explained::Incident(shown, _)) if position == *shown => return,
                _ => Some(Explained::Incident(position, debugger.explain_incident(position))),
            },
            (None, session, _) => {
                session.map(|it| Explained::Session(it, debugger.explain_session(it).into()))
            }
        };
        self.scrolls[Pane::Explanation as usize].first = 0;
    }
}

#[cfg(test)]
mod tests;
