//! Takes over the terminal, and gives it back however the screen ends.

use std::io::{self, IsTerminal};
use std::mem::ManuallyDrop;
use std::sync::mpsc::{self, Receiver};
use std::time::Duration;
use std::{env, thread};

use ratatui::crossterm::event::{self, Event};
use ratatui::crossterm::{cursor, execute};

use super::Screen;
use crate::error::{Error, Result};
use crate::interrupt;
use crate::stepper::Debugger;

/// How soon a signal is noticed: well within the time that [`interrupt`] allows.
const PATIENCE: Duration = Duration::from_millis(100);

pub(crate) fn is_available() -> bool {
    io::stdin().is_terminal()
        && io::stdout().is_terminal()
        && env::var_os("TERM").is_none_or(|name| name != "dumb")
}

struct RestoreOnDrop;

impl Drop for RestoreOnDrop {
    fn drop(&mut self) {
        // In a panic ratatui's hook has done it, and a second time would draw over the message.
        if !thread::panicking() {
            _ = ratatui::try_restore();
        }
        _ = execute!(io::stdout(), cursor::Show);
    }
}

/// Read on a thread of their own, because crossterm never returns from a terminal that hung up.
fn inputs() -> Receiver<io::Result<Event>> {
    let (sender, receiver) = mpsc::sync_channel(64);
    thread::spawn(move || while sender.send(event::read()).is_ok() {});
    receiver
}

/// Runs the screen until the user leaves it.
pub(crate) fn show(debugger: Debugger) -> Result<()> {
    let broken =
        |cause| Error::failed(format!("cannot use the terminal: {cause}")).help("add --plain");
    let has_colour = env::var_os("NO_COLOR").is_none_or(|value| value.is_empty());
    let mut screen = Screen::new(debugger, has_colour);
    let _restore = RestoreOnDrop;
    // Dropping it would panic after a hang-up, when it reports that the cursor cannot be shown.
    let mut terminal = ManuallyDrop::new(ratatui::try_init().map_err(broken)?);
    let inputs = inputs();
    while !screen.is_done {
        terminal.draw(|frame| screen.draw(frame)).map_err(broken)?;
        let input = loop {
            interrupt::check()?;
            if let Ok(input) = inputs.recv_timeout(PATIENCE) {
                break input;
            }
        };
        if let Some(key) = input.map_err(broken)?.as_key_press_event() {
            screen.press(key);
        }
    }
    Ok(())
}
