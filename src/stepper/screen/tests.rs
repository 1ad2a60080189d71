//! The screen as drawn, after keys.

use insta::assert_snapshot;
use ratatui::Terminal;
use ratatui::backend::TestBackend;
use ratatui::crossterm::event::KeyCode;
use ratatui::style::Color;

use super::Screen;
use crate::stepper::Debugger;
use crate::stepper::text::wrap;
use crate::trace::EventLog;
use crate::{Experiment, Scenario};

const MANY_SERVERS: &str = "
catalog: {videos: 3, duration: 100 s, bitrates: [1 Mbps, 2 Mbps]}
network: {servers: 30, storage: 50 MB, transcoder: 2 Mbps}
workload: {rate: 6/min, requests: 200, warmup: 0, popularity: {zipf: 0.8}}
policies: [jccp]";

fn open(experiment: &Experiment) -> Screen {
    Screen::new(Debugger::new(experiment.event_log(1, None).unwrap()), true)
}

fn walkthrough_experiment() -> Experiment {
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/cases/walkthrough/scenario.yaml");
    Experiment::new(&Scenario::load(std::path::Path::new(path)).unwrap()).unwrap()
}

fn walkthrough(keys: &str) -> Screen {
    let mut screen = open(&walkthrough_experiment());
    type_in(&mut screen, keys);
    screen
}

fn type_in(screen: &mut Screen, keys: &str) {
    for key in keys.chars() {
        screen.press(if key == '\n' { KeyCode::Enter } else { KeyCode::Char(key) }.into());
    }
}

fn drawn(screen: &mut Screen, width: u16, height: u16) -> TestBackend {
    let mut terminal = Terminal::new(TestBackend::new(width, height)).unwrap();
    terminal.draw(|frame| screen.draw(frame)).unwrap();
    terminal.backend().clone()
}

#[test]
fn the_walkthrough_is_drawn_as_recorded() {
    for (name, keys, width, height) in [
        ("explanation", "g8\n", 80, 24),
        ("cache", "g8\n2", 80, 24),
        ("metrics", ">m", 80, 24),
        ("help", "?", 80, 24),
        ("mistake", "/outcome=orign\n", 80, 24),
        ("large", "/blocked\n", 150, 40),
        ("tiny", "", 30, 4),
    ] {
        assert_snapshot!(name, drawn(&mut walkthrough(keys), width, height));
    }
}

#[test]
fn hostile_names_and_warnings_stay_text() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("run.jsonl");
    walkthrough_experiment().record_first(&path, 1, None).unwrap();
    let trace = std::fs::read_to_string(&path).unwrap();
    let trace = trace.replace(r#""1""#, r#""東京\u001b[2J\u0007の長い名前""#);
    std::fs::write(&path, trace.replace(r#""jccp""#, r#""\u001b]0;方針\n""#)).unwrap();
    let mut log = EventLog::read(&path).unwrap();
    log.warnings.push("run\u{9b}.jsonl is cut off".to_owned());
    let mut screen = Screen::new(Debugger::new(log), true);
    for (name, keys) in [("hostile_explanation", "g8\n"), ("hostile_cache", "<s2")] {
        type_in(&mut screen, keys);
        let backend = drawn(&mut screen, 80, 24);
        assert!(
            !backend.buffer().content.iter().any(|cell| cell.symbol().contains(char::is_control))
        );
        assert_snapshot!(name, backend);
    }
}

#[test]
fn the_last_of_many_servers_scrolls_into_view() {
    let mut screen = open(&Experiment::new(&Scenario::from_yaml(MANY_SERVERS).unwrap()).unwrap());
    type_in(&mut screen, "g200\n:servers 1\n[3");
    assert_snapshot!("many_servers", drawn(&mut screen, 80, 24));
}

#[test]
fn without_colour_only_the_colours_differ() {
    let mut screen = walkthrough("g8\n");
    let is_plain = |backend: &TestBackend| {
        backend
            .buffer()
            .content
            .iter()
            .all(|cell| (cell.fg, cell.bg) == (Color::Reset, Color::Reset))
    };
    let coloured = drawn(&mut screen, 150, 40);
    screen.has_colour = false;
    let plain = drawn(&mut screen, 150, 40);
    assert!(is_plain(&plain) && !is_plain(&coloured));
    assert_eq!(plain.to_string(), coloured.to_string());
}

#[test]
fn every_size_shows_where_it_stands_or_that_it_is_too_small() {
    for keys in
        ["g8\njjjj", "2] ", "3[", "4  ", "?  ", ":gto 1\n", &format!(":{}", "語".repeat(99))]
    {
        let mut screen = walkthrough(keys);
        for (width, height) in [(1, 0), (1, 1), (49, 14), (50, 14), (139, 60), (140, 32), (400, 99)]
        {
            let text = drawn(&mut screen, width, height).to_string();
            assert_eq!(text.contains(" jccp "), width >= 50, "{text}");
        }
    }
}

#[test]
fn wrapping_counts_columns_and_keeps_the_indent() {
    assert_eq!(wrap("  one two three", 9), ["  one two", "    three"]);
    assert_eq!(wrap("東京大阪京都", 7), ["東京大", "  阪京", "  都"]);
    assert_eq!(wrap("", 7), [""]);
}

#[test]
fn a_session_is_drawn_to_fit_its_pane() {
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/samples/trace-playback.jsonl");
    let log = EventLog::read(path.as_ref()).unwrap();
    let mut screen = Screen::new(Debugger::new(log), true);
    type_in(&mut screen, "2v2\n");
    assert_snapshot!("session", drawn(&mut screen, 80, 24));
    assert_snapshot!("narrow_session", drawn(&mut screen, 50, 30));
}
