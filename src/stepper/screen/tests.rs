//! The screen as drawn, after keys.

use insta::assert_snapshot;
use ratatui::Terminal;
use ratatui::backend::TestBackend;
use ratatui::crossterm::event::KeyCode;
use ratatui::style::{Color, Modifier};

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

const FULL_LINKS: &str = "
catalog: {videos: 50, duration: 100 s, bitrates: [1 Mbps, 2 Mbps]}
network: {servers: 12, storage: 10%, transcoder: 2 Mbps, origin: {latency: 0.1 s, capacity: 5 Mbps},
  peer: {latency: 5..50 ms, capacity: 2 Mbps}}
workload: {rate: 6/min, requests: 400, warmup: 0, popularity: {zipf: 0.8}}
policies: [jccp]";

fn full_links() -> Screen {
    open(&Experiment::new(&Scenario::from_yaml(FULL_LINKS).unwrap()).unwrap())
}

#[test]
fn a_rejection_names_its_link_whose_gauge_is_full() {
    let mut screen = full_links();
    type_in(&mut screen, "/rejected\n");
    assert_snapshot!("rejection", drawn(&mut screen, 80, 24));
    type_in(&mut screen, "5");
    assert_snapshot!("links", drawn(&mut screen, 80, 24));
}

#[test]
fn the_option_that_was_taken_is_always_in_view() {
    let mut screen = full_links();
    let mut long = 0;
    for _ in 0..200 {
        type_in(&mut screen, "/!rejected\n");
        for keys in ["", "   "] {
            type_in(&mut screen, keys);
            let text = drawn(&mut screen, 80, 24).to_string();
            let pane = text.split_once("[1 Explanation]").unwrap().1;
            assert!(pane.contains("\n\"> "), "{text}");
            long += usize::from(pane.lines().next().unwrap().contains(" of "));
        }
    }
    assert!(long > 50);
}

/// The screen as a picture: a piece of text for each run of cells in one style.
fn picture(backend: &TestBackend) -> String {
    const CELL: (usize, usize) = (9, 18);
    let buffer = backend.buffer();
    let columns = usize::from(buffer.area.width);
    let (width, height) = (CELL.0 * (columns + 2), CELL.1 * (usize::from(buffer.area.height) + 1));
    let mut svg = format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" viewBox=\"0 0 {width} {height}\" width=\"{width}\" \
         font-family=\"DejaVu Sans Mono, Menlo, Consolas, monospace\" font-size=\"15\" xml:space=\"preserve\">\n\
         <rect width=\"100%\" height=\"100%\" rx=\"6\" fill=\"#1e2127\"/>\n"
    );
    for (cells, row) in buffer.content.chunks(columns).zip(0..) {
        let (mut x, top) = (CELL.0, CELL.1 * row + CELL.1 / 2);
        for run in cells.chunk_by(|a, b| a.style() == b.style()) {
            let has = |modifier| run[0].modifier.contains(modifier);
            let length = CELL.0 * run.len();
            let mut fill = match run[0].fg {
                Color::Red => "#ef7a82",
                Color::Green => "#98c379",
                Color::Yellow => "#e5c07b",
                Color::Cyan => "#56b6c2",
                _ if has(Modifier::DIM) => "#8b919c",
                _ => "#dcdfe4",
            };
            if has(Modifier::REVERSED) {
                svg += &format!(
                    "<rect x=\"{x}\" y=\"{top}\" width=\"{length}\" height=\"{}\" fill=\"{fill}\"/>\n",
                    CELL.1
                );
                fill = "#1e2127";
            }
            let text = String::from_iter(run.iter().map(|cell| cell.symbol()));
            let text = text.replace('&', "&amp;").replace('<', "&lt;").replace(' ', "\u{a0}");
            let weight = if has(Modifier::BOLD) { "bold" } else { "normal" };
            svg += &format!(
                "<text x=\"{x}\" y=\"{}\" textLength=\"{length}\" fill=\"{fill}\" font-weight=\"{weight}\">{text}</text>\n",
                top + 14
            );
            x += length;
        }
    }
    svg + "</svg>\n"
}

#[test]
fn the_readme_shows_the_screen_as_it_is() {
    let mut screen = open(&Experiment::new(&Scenario::load("jccp").unwrap()).unwrap());
    type_in(&mut screen, "g2490\n");
    let svg = picture(&drawn(&mut screen, 80, 24));
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/docs/images/debugger.svg");
    if std::env::var("INSTA_UPDATE").is_ok_and(|mode| mode == "always") {
        std::fs::write(path, &svg).unwrap();
    }
    assert!(std::fs::read_to_string(path).unwrap() == svg, "run this with INSTA_UPDATE=always");
}
