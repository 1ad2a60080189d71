//! What each key does.

use ratatui::crossterm::event::{KeyCode, KeyEvent, KeyModifiers};

use super::{Pane, Screen, Scroll};
use crate::model::ServerId;

impl Scroll {
    /// Drawing pulls it back if it goes past the end.
    fn press(&mut self, key: KeyCode) -> bool {
        self.first = match key {
            KeyCode::Char('j') | KeyCode::Down => self.first + 1,
            KeyCode::Char('k') | KeyCode::Up => self.first.saturating_sub(1),
            KeyCode::Char(' ') | KeyCode::PageDown => self.first + self.page,
            KeyCode::PageUp => self.first.saturating_sub(self.page),
            _ => return false,
        };
        true
    }
}

impl Screen {
    pub(super) fn press(&mut self, key: KeyEvent) {
        self.complaint = None;
        // Windows reports AltGr, which types `[` on many keyboards, as Ctrl with Alt.
        if key.modifiers == KeyModifiers::CONTROL {
            match key.code {
                KeyCode::Char('c') => self.is_done = true,
                KeyCode::Char('u') => self.prompt.iter_mut().for_each(String::clear),
                KeyCode::Char('h') if self.prompt.is_some() => self.edit(KeyCode::Backspace),
                KeyCode::Char('j') if self.prompt.is_some() => self.edit(KeyCode::Enter),
                _ => {}
            }
        } else if self.prompt.is_some() {
            self.edit(key.code);
        } else if let Some(scroll) = &mut self.help {
            if !scroll.press(key.code) {
                self.help = None;
            }
        } else {
            self.browse(key.code);
        }
    }

    fn browse(&mut self, key: KeyCode) {
        let pane_after = |steps| Pane::ALL[(self.focus as usize + steps) % Pane::ALL.len()];
        match key {
            KeyCode::Right => self.carry_out("next"),
            KeyCode::Left => self.carry_out("prev"),
            KeyCode::Down => self.carry_out("step"),
            KeyCode::Up => self.carry_out("back"),
            KeyCode::Home => self.carry_out("first"),
            KeyCode::End => self.carry_out("last"),
            KeyCode::Char(short) if "npsbfF<>ecmL?q".contains(short) => {
                self.carry_out(&short.to_string())
            }
            KeyCode::Char('g') => self.prompt = Some("goto ".to_owned()),
            KeyCode::Char('t') => self.prompt = Some("time ".to_owned()),
            KeyCode::Char('v') => self.prompt = Some("session ".to_owned()),
            KeyCode::Char('/') => self.prompt = Some("find ".to_owned()),
            KeyCode::Char(':') => self.prompt = Some(String::new()),
            KeyCode::Tab => self.focus = pane_after(1),
            KeyCode::BackTab => self.focus = pane_after(Pane::ALL.len() - 1),
            KeyCode::Char(digit @ '1'..='5') => {
                self.focus = Pane::ALL[digit as usize - '1' as usize]
            }
            KeyCode::Char(']') => self.pick_server(1),
            KeyCode::Char('[') => self.pick_server(-1),
            KeyCode::Esc => self.picked_server = None,
            key => _ = self.scrolls[self.focus as usize].press(key),
        }
    }

    fn pick_server(&mut self, steps: isize) {
        let count = self.debugger.log.world.network().servers.len();
        let index = (self.server().index() + count).saturating_add_signed(steps) % count;
        self.picked_server = Some(ServerId::new(index));
        if !matches!(self.focus, Pane::Cache | Pane::Streams) {
            self.focus = Pane::Cache;
        }
    }

    fn edit(&mut self, key: KeyCode) {
        let Some(mut line) = self.prompt.take() else { return };
        match key {
            KeyCode::Esc => return,
            KeyCode::Enter | KeyCode::Backspace if line.trim().is_empty() => return,
            KeyCode::Enter => {
                self.carry_out(&line);
                self.history.retain(|earlier| *earlier != line);
                return self.history.push(line);
            }
            KeyCode::Backspace => _ = line.pop(),
            KeyCode::Char(character) => line.push(character),
            KeyCode::Up | KeyCode::Down => {
                let shown = self.history.iter().position(|earlier| *earlier == line);
                let shown = shown.unwrap_or(self.history.len());
                let wanted = if key == KeyCode::Up { shown.saturating_sub(1) } else { shown + 1 };
                line = self.history.get(wanted).cloned().unwrap_or(line);
            }
            _ => {}
        }
        self.prompt = Some(line);
    }
}
