//! As much Markdown as the pages use: fenced blocks, headings and inline links.

use std::fs;
use std::path::Path;

use crate::support::read;

pub fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

pub struct Page {
    /// Its path from the root of the repository.
    pub name: String,
    pub text: String,
    pub blocks: Vec<Block>,
    /// The lines outside the blocks.
    prose: Vec<String>,
}

pub struct Block {
    pub line: usize,
    pub language: String,
    pub text: String,
    /// The words of an HTML comment just above it.
    pub comment: String,
    /// Whether anything else stands between it and the block before.
    pub follows_prose: bool,
}

impl Page {
    pub fn all() -> impl Iterator<Item = Self> {
        let files = fs::read_dir(root().join("docs")).unwrap();
        let names = files.map(|file| format!("docs/{}", file.unwrap().file_name().display()));
        let mut names: Vec<_> = names.filter(|name| name.ends_with(".md")).collect();
        names.push("README.md".to_owned());
        names.sort();
        names.into_iter().map(|name| Self::read(&name))
    }

    pub fn read(name: &str) -> Self {
        let text = read(&root().join(name));
        let mut blocks = Vec::new();
        let mut prose = Vec::new();
        let mut comment = "";
        let mut follows_prose = false;
        let mut lines = text.lines().map(str::trim_end).zip(1..);
        while let Some((line, number)) = lines.next() {
            if let Some(language) = line.trim_start().strip_prefix("```") {
                let inside = lines.by_ref().take_while(|(line, _)| line.trim_start() != "```");
                blocks.push(Block {
                    line: number,
                    language: language.to_owned(),
                    text: inside.map(|(line, _)| format!("{line}\n")).collect(),
                    comment: comment.to_owned(),
                    follows_prose,
                });
                (comment, follows_prose) = ("", false);
            } else if let Some(words) = line.strip_prefix("<!--") {
                comment = words.trim_end_matches("-->").trim();
            } else if !line.is_empty() {
                (comment, follows_prose) = ("", true);
                prose.push(line.to_owned());
            }
        }
        Self { name: name.to_owned(), text, blocks, prose }
    }

    pub fn links(&self) -> impl Iterator<Item = &str> {
        let starts = self.prose.iter().flat_map(|line| line.split("](").skip(1));
        starts.filter_map(|start| start.split(')').next())
    }

    /// The anchor that GitHub gives each heading.
    pub fn anchors(&self) -> impl Iterator<Item = String> {
        self.prose.iter().filter(|line| line.starts_with('#')).map(|heading| {
            let words = heading.trim_start_matches('#').trim().to_lowercase().replace(' ', "-");
            words.chars().filter(|&c| c.is_alphanumeric() || c == '-' || c == '_').collect()
        })
    }
}
