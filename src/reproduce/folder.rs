//! The folder of a reproduction: the page, the claims, and a folder for each experiment.

use std::fs::{self, File};
use std::path::Path;

use super::{Findings, verdicts};
use crate::error::Result;
use crate::experiment::{check_empty, claim_folder};
use crate::files;

/// The file that marks the folder as ours, and its content.
const MARK: &str = "reproduction.txt";
const MARK_TEXT: &str = "`mecsim reproduce` writes this folder, and resumes from it.\n";

/// A folder that this process alone is writing.
pub(crate) struct Folder<'a> {
    path: &'a Path,
    _lock: Option<File>,
}

impl<'a> Folder<'a> {
    /// Takes a folder that is new, empty or marked, and refuses any other.
    pub fn claim(path: &'a Path) -> Result<Self> {
        let lock = claim_folder(path)?;
        let mark = path.join(MARK);
        let is_ours = fs::read_to_string(&mark).is_ok_and(|text| text.trim() == MARK_TEXT.trim());
        if !is_ours {
            check_empty(path, MARK)?;
            files::write(&mark, |out| out.write_all(MARK_TEXT.as_bytes()))?;
        }
        [path, &path.join("figures")].into_iter().for_each(files::remove_unfinished);
        Ok(Self { path, _lock: lock })
    }

    /// `command` is the command line that the page shows.
    pub fn write(self, findings: &[Findings], command: &str) -> Result<()> {
        files::write(&self.path.join("claims.json"), |out| verdicts::write_json(out, findings))?;
        files::write(&self.path.join("claims.csv"), |out| verdicts::write_csv(out, findings))?;
        verdicts::page(findings, command).iter().try_for_each(|(name, content)| {
            files::write(&self.path.join(name), |out| out.write_all(content.as_bytes()))
        })
    }
}
