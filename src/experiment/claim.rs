//! Takes a folder for `--out`, and never one that holds somebody else's files.

use std::fs::{self, File, TryLockError};
use std::io::{self, Write};
use std::path::Path;

use crate::error::{Error, Result};
use crate::files::{self, UNFINISHED_PREFIX};
use crate::text::{quoted, shell_word};

/// Endings that show a file to be meant, each with the format that prints one.
const FILE_ENDINGS: [(&str, Option<&str>); 10] = [
    ("csv", Some("csv")),
    ("json", Some("json")),
    ("tex", Some("latex")),
    ("md", Some("markdown")),
    ("txt", Some("table")),
    ("xlsx", None),
    ("html", None),
    ("svg", None),
    ("png", None),
    ("pdf", None),
];

/// A folder that a file of fixed content marks as ours, and that this process alone is writing.
pub(crate) struct MarkedFolder<'a> {
    path: &'a Path,
    _lock: Option<File>,
}

impl<'a> MarkedFolder<'a> {
    /// Takes a folder that is new, empty or marked, and refuses any other.
    pub fn claim(path: &'a Path, (mark, text): (&str, &str)) -> Result<Self> {
        let folder = Self { path, _lock: claim_folder(path)? };
        if !fs::read_to_string(path.join(mark)).is_ok_and(|found| found.trim() == text.trim()) {
            check_empty(path, mark)?;
            folder.write(mark, |out| out.write_all(text.as_bytes()))?;
        }
        tidy(path);
        Ok(folder)
    }

    pub fn write(
        &self,
        name: &str,
        content: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    ) -> Result<()> {
        files::write(&self.path.join(name), content)
    }

    pub fn write_all(&self, contents: &[(String, String)]) -> Result<()> {
        files::write_all(self.path, contents)
    }
}

/// Removes what a killed process left unfinished in a folder of ours.
pub(super) fn tidy(path: &Path) {
    for part in [".", "figures", "figures/column"] {
        files::remove_unfinished(&path.join(part));
    }
}

/// Makes the folder, and locks it until the result is dropped, where its file system can.
pub(super) fn claim_folder(path: &Path) -> Result<Option<File>> {
    if path.exists() && !path.is_dir() {
        return Err(Error::bad_input("this is not a folder")
            .in_file(path)
            .help("give --out a new or empty folder"));
    }
    check_name(path)?;
    let new_levels = path.ancestors().take_while(|folder| !folder.exists()).count();
    fs::create_dir_all(path).map_err(|cause| Error::unwritable(path, &cause))?;
    for parent in path.ancestors().skip(1).take(new_levels) {
        // The last ancestor of a relative path is empty.
        files::sync_folder(&Path::new(".").join(parent));
    }
    let folder = File::open(path).ok();
    match folder.as_ref().map(File::try_lock) {
        Some(Err(TryLockError::WouldBlock)) => {
            Err(Error::bad_input("another mecsim is writing to this folder")
                .in_file(path)
                .help("wait for it, and give each shard its own folder"))
        }
        _ => Ok(folder),
    }
}

/// Refuses to make a folder with the name of a file, unless a slash ends it.
fn check_name(path: &Path) -> Result<()> {
    let name = path.to_string_lossy();
    let has = |ending: &str| name.to_lowercase().ends_with(&format!(".{ending}"));
    let Some((_, format)) = FILE_ENDINGS.iter().find(|(ending, _)| has(ending) && !path.exists())
    else {
        return Ok(());
    };
    let folder = format!("`--out {}`", shell_word(&path.with_extension("").to_string_lossy()));
    let remedy = match format {
        Some(format) => {
            format!(
                "for one file, write `--format {format} > {}`; or give {folder}",
                shell_word(&name)
            )
        }
        None => format!("give {folder}, which will hold CSV, a report and its figures"),
    };
    Err(Error::bad_input("--out makes a folder, and this is the name of a file")
        .in_file(path)
        .help(remedy))
}

/// Refuses a folder that has files, for it lacks the `mark` of being ours.
pub(super) fn check_empty(path: &Path, mark: &str) -> Result<()> {
    let entries = fs::read_dir(path).map_err(|cause| Error::unreadable(path, &cause))?;
    let names = entries.flatten().map(|entry| entry.file_name().to_string_lossy().into_owned());
    match names.filter(|name| !name.starts_with(UNFINISHED_PREFIX) && name != ".DS_Store").min() {
        Some(name) => Err(Error::bad_input(format!(
            "this folder holds other files, such as {}, and no {mark} of mecsim's",
            quoted(&name)
        ))
        .in_file(path)
        .help("give --out a new or empty folder")),
        None => Ok(()),
    }
}
