//! The files that a path with wildcards stands for.

use std::path::{Path, PathBuf};

use glob::{MatchOptions, Pattern};

use crate::error::{Error, Result};
use crate::{interrupt, limits};

/// A file may have a wildcard in its own name, and is then meant.
pub(crate) fn is_glob(path: &Path) -> bool {
    !path.exists() && split(path).1.to_string_lossy().contains(['*', '?', '['])
}

/// The part that exists, whatever characters it has, and the rest.
fn split(path: &Path) -> (&Path, &Path) {
    let folder = path.ancestors().skip(1).find(|folder| folder.is_dir()).unwrap_or(Path::new(""));
    (folder, path.strip_prefix(folder).unwrap_or(path))
}

/// The files that a glob matches, by name. Any other path stands for itself.
pub(crate) fn expand(path: &Path) -> Result<Vec<PathBuf>> {
    if !is_glob(path) {
        return Ok(vec![path.to_owned()]);
    }
    let refuse = |message: &str, help: &str| Error::bad_input(message).in_file(path).help(help);
    let (folder, rest) = split(path);
    // It would follow links to folders round in circles.
    if rest.to_string_lossy().contains("**") {
        return Err(refuse("`**` is not supported", "write `*/` for each level of folders"));
    }
    let pattern = Path::new(&Pattern::escape(&folder.to_string_lossy())).join(rest);
    let matches =
        glob::glob_with(&pattern.to_string_lossy(), MatchOptions::new()).map_err(|cause| {
            refuse(&format!("this is not a glob: {}", cause.msg), "use *, ? or [a-z]")
        })?;
    // The crate's own option for this panics at a name that is not UTF-8.
    let is_hidden =
        |path: &Path| path.file_name().is_some_and(|it| it.as_encoded_bytes()[0] == b'.');
    let mut files = Vec::new();
    for found in matches {
        interrupt::check()?;
        let found = found.map_err(|cause| Error::unreadable(cause.path(), cause.error()))?;
        if found.is_file() && (is_hidden(path) || !is_hidden(&found)) {
            files.push(found);
            limits::TRACE_FILES.check(files.len()).map_err(|error| error.in_file(path))?;
        }
    }
    if files.is_empty() {
        return Err(refuse("no file matches", "check the path, which is relative to the scenario"));
    }
    Ok(files)
}
