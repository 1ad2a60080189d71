//! The README and `docs/` as a test: their commands run, their YAML is valid, their links lead
//! somewhere, and the output that they show is real.
//!
//! A `text` block right under an `sh` block is an excerpt of its output, in which a line `…` stands
//! for any lines. A comment on the line above a block changes how it is treated:
//!
//! | Comment | Above | Means |
//! | --- | --- | --- |
//! | `<!-- slow -->` | `sh` | arguments and scenarios are validated, and nothing is simulated |
//! | `<!-- output -->` | `text` | this is output of the last `sh` block, despite the prose between |
//! | `<!-- not compared -->` | `text` | this output needs more than the commands shown |
//!
//! `docs/shell.sh` says how each command is run. `MECSIM` can name a faster binary to run.

mod page;

use std::process::Command;
use std::{env, fs};

use crate::support::{PATIENCE, Sandbox, contents, read};
use page::{Block, Page, root};

/// What the pages take the reader to have, beside the files in the folders of `docs`.
const STAND_INS: &[(&str, &str)] = &[
    ("cdn.log.gz", "0 1 500\n40 2 700\n"),
    ("access.log.gz", "192.0.2.1 - - [01/Mar/2024:12:00:05 +0100] \"GET /a HTTP/1.1\" 200 512\n"),
    ("edge.jsonl", r#"{"at": 0, "request": {"path": "/a"}, "response": {"bytes": 512}}"#),
    ("plan.csv", "server,video,version\n1,1,4\n"),
    (
        "Abilene.graphml",
        r#"<graphml><graph edgedefault="undirected"><node id="Chicago"/><node id="Denver"/>
        <edge source="Chicago" target="Denver"/></graph></graphml>"#,
    ),
];

/// The top-level keys that complete a fragment of a scenario.
const SECTIONS: &[(&str, &str)] = &[
    ("catalog", "{videos: 20, duration: 1 min, bitrates: [1 Mbps, 2 Mbps]}"),
    ("network", "{servers: 1, storage: 20%}"),
    ("workload", "{rate: 8/min, requests: 300, popularity: {zipf: 0.8}}"),
    ("policies", "[jccp]"),
];

/// A folder in which to follow one page from top to bottom.
struct Desk(Sandbox);

impl Desk {
    fn new(page: &Page) -> Self {
        let sandbox = Sandbox::new();
        let folders = ["docs/planning", "docs/cdn-log"].map(|folder| root().join(folder));
        for entry in folders.iter().flat_map(|it| fs::read_dir(it).unwrap()).map(Result::unwrap) {
            sandbox.write(entry.file_name().to_str().unwrap(), read(&entry.path()));
        }
        for (name, contents) in STAND_INS {
            sandbox.write(name, contents);
        }
        let films = |row: fn(u32) -> String| (1..=1000).map(row).collect::<String>();
        let movies = films(|id| format!("{id},Film,Drama\n"));
        let ratings = films(|id| format!("1,{id},4.0,0\n"));
        sandbox.write("ml-latest-small/movies.csv", format!("movieId,title,genres\n{movies}"));
        sandbox.write(
            "ml-latest-small/ratings.csv",
            format!("userId,movieId,rating,timestamp\n{ratings}"),
        );
        let desk = Self(sandbox);
        if page.text.contains("mecsim diff") {
            desk.shell("mecsim run jccp --policy cocache --trace mine.jsonl", "brief").unwrap();
        }
        desk
    }

    /// The standard output of a command, or what went wrong.
    fn shell(&self, command: &str, pace: &str) -> Result<String, String> {
        let binary = env::var_os("MECSIM").unwrap_or(env!("CARGO_BIN_EXE_mecsim").into());
        let mut bash = Command::new("bash");
        bash.args(["-c", &format!("{}\n{command}", include_str!("docs/shell.sh"))]);
        bash.current_dir(self.0.path(".")).env_remove("COLUMNS");
        bash.env("MECSIM", std::path::absolute(binary).unwrap()).env("PACE", pace);
        let output = assert_cmd::Command::from_std(bash).timeout(PATIENCE).output().unwrap();
        if output.status.success() {
            Ok(String::from_utf8(output.stdout).unwrap())
        } else {
            Err(format!("{command}\n{}", String::from_utf8_lossy(&output.stderr)))
        }
    }

    /// Runs the commands of an `sh` block, and looks for `shown` in their output.
    fn follow(&self, block: &Block, shown: Option<&Block>) -> Result<(), String> {
        let commands = commands(&block.text);
        let is_slow = block.comment == "slow"
            || commands.iter().any(|line| line.contains("mecsim reproduce"));
        let pace = match shown {
            _ if is_slow => "slow",
            Some(_) => "full",
            None => "brief",
        };
        let outputs = commands.iter().map(|command| self.shell(command, pace));
        let output = outputs.collect::<Result<String, _>>()?;
        let lacks_jq = block.text.contains("jq ") && self.shell("type -P jq", pace).is_err();
        match shown {
            Some(shown) if !is_slow && !lacks_jq && !is_excerpt(&shown.text, &output) => {
                Err(format!("line {} shows other output than this:\n{output}", shown.line))
            }
            _ => Ok(()),
        }
    }

    fn check(&self, fragment: &str) -> Result<(), String> {
        let has = |key| fragment.lines().any(|line| line.starts_with(&format!("{key}:")));
        let missing = SECTIONS.iter().filter(|(key, _)| !has(key));
        let mut rest: String = missing.map(|(key, value)| format!("{key}: {value}\n")).collect();
        if fragment.contains("trace:") {
            // A trace names its own videos.
            rest = rest.replace("videos: 20, ", "");
        }
        self.0.write("block.yaml", format!("{fragment}{rest}"));
        self.shell("mecsim check block.yaml", "full").map(drop)
    }
}

/// The commands that call mecsim or read its files with jq. Others build or install.
fn commands(script: &str) -> Vec<String> {
    let script = (script.replace("\\\n", " ").replace("|\n", "|"))
        .replace("cargo run --release -- ", "mecsim ")
        .replace("tools/dask-sweep ", "PACE=slow mecsim run ");
    let is_ours = |line: &&str| line.contains("mecsim ") || line.starts_with("jq ");
    script.lines().filter(is_ours).map(str::to_owned).collect()
}

/// Compares whole lines, word by word, since a page has spaces for tabs.
fn is_excerpt(shown: &str, output: &str) -> bool {
    fn lines(text: &str) -> Vec<Vec<&str>> {
        text.lines().map(|line| line.split_whitespace().collect()).collect()
    }
    let output = lines(output);
    let mut rest = &output[..];
    lines(shown).split(|line| *line == ["…"]).filter(|part| !part.is_empty()).all(|part| {
        let start = rest.windows(part.len()).position(|lines| lines == part);
        start.inspect(|start| rest = &rest[start + part.len()..]).is_some()
    })
}

/// The block among `later` that shows the output of the `sh` block just before them.
fn shown_output(later: &[Block]) -> Option<&Block> {
    later.first().filter(|block| {
        let is_under = !block.follows_prose && block.comment != "not compared";
        block.language == "text" && (is_under || block.comment == "output")
    })
}

#[track_caller]
fn assert_none(faults: &[String]) {
    assert!(faults.is_empty(), "\n{}", faults.join("\n\n"));
}

#[test]
fn commands_run_and_yaml_is_valid() {
    let mut faults = Vec::new();
    for page in Page::all() {
        let desk = Desk::new(&page);
        for (index, block) in page.blocks.iter().enumerate() {
            let verdict = match block.language.as_str() {
                "sh" => desk.follow(block, shown_output(&page.blocks[index + 1..])),
                "yaml" => desk.check(&block.text),
                _ => Ok(()),
            };
            faults.extend(verdict.err().map(|why| format!("{}:{}: {why}", page.name, block.line)));
        }
    }
    assert_none(&faults);
}

#[test]
fn stale_commands_output_and_yaml_are_caught() {
    let page = Page::read("docs/planning.md");
    let desk = Desk::new(&page);
    for pace in ["full", "brief", "slow"] {
        for stale in ["town.yaml --fast", "town.yaml --set network.disk=1GB | cat", "city.yaml"] {
            assert!(desk.shell(&format!("mecsim run {stale}"), pace).is_err(), "{pace}: {stale}");
        }
    }
    assert!(desk.shell("mecsim reproduce unknown --out papers", "slow").is_err());
    assert!(desk.check("network: {servers: 1, disk: 1 GB}\n").is_err());
    assert!(is_excerpt("b  1\n…\nd\n", "a\nb\t1\nc\nd\ne\n"));
    assert!(!is_excerpt("b\nd\n", "b\nc\nd\n") && !is_excerpt("d\n…\nb\n", "b\nc\nd\n"));
}

#[test]
fn links_and_anchors_resolve() {
    let mut faults = Vec::new();
    for page in Page::all() {
        for link in page.links().filter(|link| !link.contains("://")) {
            let (file, anchor) = link.split_once('#').unwrap_or((link, ""));
            let folder = if page.name.starts_with("docs/") { "docs/" } else { "" };
            let target =
                if file.is_empty() { page.name.clone() } else { format!("{folder}{file}") };
            let resolves = root().join(&target).exists()
                && (anchor.is_empty() || Page::read(&target).anchors().any(|own| own == anchor));
            faults.extend((!resolves).then(|| format!("{}: {link} leads nowhere", page.name)));
        }
    }
    assert_none(&faults);
}

#[test]
fn the_readme_links_to_every_page() {
    let readme = Page::read("README.md");
    for page in Page::all().filter(|page| page.name != readme.name) {
        assert!(readme.links().any(|link| link == page.name), "{} is not listed", page.name);
    }
}

#[test]
fn the_rust_of_writing_a_policy_is_that_of_the_examples() {
    let examples = String::from_iter(contents(&root().join("examples")).into_values());
    let page = Page::read("docs/writing-a-policy.md");
    let shown = Vec::from_iter(page.blocks.iter().filter(|block| block.language == "rust"));
    assert!(shown.len() >= 2 && shown.iter().all(|block| examples.contains(&block.text)));
}
