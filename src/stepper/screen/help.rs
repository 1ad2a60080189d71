//! The help, which fits a terminal of 80 × 24.

use crate::stepper::command::COMMANDS;
use crate::stepper::filter;

const KEYS: [(&str, &str); 9] = [
    ("→ ←  n p", "next or previous request"),
    ("↓ ↑  s b", "next or previous event; Home End or < > for the first or last"),
    ("g  t  v", "go to a request, a time, or a viewer's session"),
    ("/  f F", "find, as in /origin blocked server=2; next or previous match"),
    ("Tab  1 to 5", "explanation, cache, streams, metrics or links"),
    ("j k", "scroll that pane; PgDn PgUp by pages"),
    ("] [", "stay on the next or previous server; Esc follows events again"),
    (":", "type a command; ↑ recalls earlier ones"),
    ("?  q", "open or close this help; leave"),
];

/// Not wrapped.
pub(super) fn lines() -> Vec<String> {
    let keys = KEYS.iter().map(|(keys, about)| format!("  {keys:<14}{about}"));
    let commands = COMMANDS.map(|(name, _, argument, _)| format!("{name} {argument}"));
    let commands = Vec::from_iter(commands.iter().map(|command| command.trim_end()));
    let others = [String::new(), format!("Commands: {}", commands.join(", ")), String::new()];
    keys.chain(others).chain(filter::help()).collect()
}
