//! The debugger's commands, as typed.

use crate::error::{Error, Result};
use crate::model::{Time, quantity};
use crate::text::{quoted, suggest};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Direction {
    Forwards,
    Backwards,
}

impl Direction {
    pub fn nothing(self, what: &str) -> Error {
        Error::bad_input(format!(
            "there is no {} {what}",
            if self == Self::Forwards { "later" } else { "earlier" }
        ))
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Move {
    Events(Direction, usize),
    Requests(Direction, usize),
    Request(u64),
    /// To its start. Without a number, that of the current event.
    Session(Option<u64>),
    Time(Time),
    /// With the text of a filter, or none for the last one.
    Find(Direction, String),
    First,
    Last,
}

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Command {
    Move(Move),
    Explain(Option<u64>),
    Servers(Option<String>),
    Links,
    Events,
    Metrics,
    Help,
    Quit,
}

/// Each command's name, its short form, what follows it and what it does.
#[rustfmt::skip]
pub(super) const COMMANDS: [(&str, &str, &str, &str); 18] = [
    ("next", "n", "[N]", "go forwards by requests"),
    ("prev", "p", "[N]", "go back by requests"),
    ("step", "s", "[N]", "go forwards by events"),
    ("back", "b", "[N]", "go back by events"),
    ("goto", "g", "N", "go to request N"),
    ("session", "v", "[N]", "go to the start of this session, or session N, and draw it"),
    ("time", "t", "T", "go to the first event from T on: seconds, or a time such as 2 h"),
    ("find", "f", "[FILTER]", "go to the next match, such as: outcome=origin blocked server=2 video=31"),
    ("rfind", "F", "[FILTER]", "go to the match before"),
    ("first", "<", "", "go to the first event"),
    ("last", ">", "", "go to the last event"),
    ("explain", "e", "[N]", "explain this request, or request N"),
    ("servers", "c", "[NAME]", "show each server's cache, transcoder and streams, or all of one's"),
    ("links", "L", "", "show the load on each link, the fullest first"),
    ("events", "l", "", "list the events around this one"),
    ("metrics", "m", "", "show the metrics so far"),
    ("help", "?", "", "list the commands"),
    ("quit", "q", "", "leave"),
];

impl Command {
    pub fn parse(line: &str) -> Result<Self> {
        let (word, rest) = line
            .trim()
            .split_once(char::is_whitespace)
            .map_or((line.trim(), ""), |(word, rest)| (word, rest.trim()));
        let synonym = match word {
            "request" => "goto",
            "previous" => "prev",
            "server" | "cache" | "state" => "servers",
            "exit" => "quit",
            word => word,
        };
        let unknown = || {
            Error::bad_input(format!("unknown command {}", quoted(word)))
                .help(suggest(word, COMMANDS.map(|(name, ..)| name)))
        };
        let (name, _, argument, _) = COMMANDS
            .into_iter()
            .find(|(name, short, ..)| [*name, *short].contains(&synonym))
            .ok_or_else(unknown)?;
        if (argument.is_empty() && !rest.is_empty())
            || (!argument.is_empty() && !argument.starts_with('[') && rest.is_empty())
        {
            return Err(Error::bad_input(format!("this is not how `{name}` is used"))
                .help(format!("write: {name} {argument}")));
        }
        let given = || (!rest.is_empty()).then(|| number(rest)).transpose();
        let count = || given().map(|count| count.unwrap_or(1) as usize);
        Ok(match name {
            "next" => Self::Move(Move::Requests(Direction::Forwards, count()?)),
            "prev" => Self::Move(Move::Requests(Direction::Backwards, count()?)),
            "step" => Self::Move(Move::Events(Direction::Forwards, count()?)),
            "back" => Self::Move(Move::Events(Direction::Backwards, count()?)),
            "goto" => Self::Move(Move::Request(number(rest)?)),
            "session" => Self::Move(Move::Session(given()?)),
            "time" => Self::Move(Move::Time(
                quantity::scaled(rest, Time::SECOND.0)
                    .map(Time)
                    .or_else(|_| quantity::time(rest))?,
            )),
            "find" => Self::Move(Move::Find(Direction::Forwards, rest.to_owned())),
            "rfind" => Self::Move(Move::Find(Direction::Backwards, rest.to_owned())),
            "first" => Self::Move(Move::First),
            "last" => Self::Move(Move::Last),
            "explain" => Self::Explain(given()?),
            "servers" => Self::Servers((!rest.is_empty()).then(|| rest.to_owned())),
            "links" => Self::Links,
            "events" => Self::Events,
            "metrics" => Self::Metrics,
            "help" => Self::Help,
            _ => Self::Quit,
        })
    }
}

/// Takes `48,211` as the screen shows it.
pub(super) fn number(text: &str) -> Result<u64> {
    let number = text
        .trim_start_matches('#')
        .replace([',', '_'], "")
        .parse()
        .ok()
        .filter(|&number| number > 0);
    number.ok_or_else(|| Error::bad_input(format!("{} is not a number from 1", quoted(text))))
}
