//! Writes files so that a reader finds the old content or the new, never a part.

use std::collections::BTreeSet;
use std::io::{self, BufWriter, Read, Write};
use std::path::{Component, Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use tempfile::NamedTempFile;

use crate::error::{Error, Result};

/// Starts the name of a file that is not finished yet.
pub(crate) const UNFINISHED_PREFIX: &str = ".mecsim-unfinished-";

/// The temporary paths of the files that this process is writing.
static UNFINISHED: Mutex<BTreeSet<PathBuf>> = Mutex::new(BTreeSet::new());

fn unfinished() -> MutexGuard<'static, BTreeSet<PathBuf>> {
    UNFINISHED.lock().unwrap_or_else(PoisonError::into_inner)
}

/// An entry of [`UNFINISHED`], for as long as it lives.
struct Listing(PathBuf);

impl Drop for Listing {
    fn drop(&mut self) {
        unfinished().remove(&self.0);
    }
}

/// Removes every file that is being written, for a process about to exit without unwinding.
pub(crate) fn abandon_all() {
    let paths = unfinished();
    paths.iter().for_each(|path| _ = std::fs::remove_file(path));
    // The lock is kept, so that no other thread starts a file before the exit.
    std::mem::forget(paths);
}

/// A file that takes its name only when it is finished. Dropped before that, it leaves nothing.
pub(crate) struct AtomicFile {
    path: PathBuf,
    writer: BufWriter<NamedTempFile>,
    _listing: Listing,
}

impl AtomicFile {
    /// Makes the folder if it is missing.
    pub fn create(path: &Path) -> Result<Self> {
        let folder =
            path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
        let mut builder = tempfile::Builder::new();
        // A temporary file is private by default; this one should follow the umask.
        #[cfg(unix)]
        builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o666));
        let mut listed = unfinished();
        let file = std::fs::create_dir_all(folder)
            .and_then(|()| builder.prefix(UNFINISHED_PREFIX).tempfile_in(folder));
        let file = file.map_err(|cause| Error::unwritable(path, &cause))?;
        listed.insert(file.path().to_owned());
        Ok(Self {
            path: path.to_owned(),
            _listing: Listing(file.path().to_owned()),
            writer: BufWriter::with_capacity(1 << 16, file),
        })
    }

    pub fn finish(self) -> Result<()> {
        let file = self.writer.into_inner().map_err(io::IntoInnerError::into_error);
        let synced = file.and_then(|file| file.as_file().sync_data().map(|()| file));
        synced
            .and_then(|file| Ok(file.persist(&self.path)?))
            .map(drop)
            .map_err(|cause| Error::unwritable(&self.path, &cause))
    }
}

impl Write for AtomicFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.writer.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.writer.flush()
    }
}

pub(crate) fn write(
    path: &Path,
    content: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> Result<()> {
    let mut file = AtomicFile::create(path)?;
    content(&mut file).map_err(|cause| Error::unwritable(path, &cause))?;
    file.finish()
}

/// Each of `contents` is a path within `folder`, and its text.
pub(crate) fn write_all(folder: &Path, contents: &[(String, String)]) -> Result<()> {
    contents.iter().try_for_each(|(name, content)| {
        write(&folder.join(name), |out| out.write_all(content.as_bytes()))
    })
}

/// Makes the names in `folder` outlast a power cut, as syncing a file does its content. Windows and
/// some network file systems cannot sync a folder, so failing to is no error.
pub(crate) fn sync_folder(folder: &Path) {
    _ = std::fs::File::open(folder).and_then(|folder| folder.sync_all());
}

/// Whether `path` is a plain file that is empty or begins with `signature`.
pub(crate) fn is_empty_or_starts_with(path: &Path, signature: &[u8]) -> bool {
    let mut start = Vec::new();
    let read = |file: std::fs::File| file.take(signature.len() as u64).read_to_end(&mut start);
    path.is_file()
        && std::fs::File::open(path).and_then(read).is_ok()
        && (start.is_empty() || start == signature)
}

/// Removes what a killed process left unfinished in `folder`.
pub(crate) fn remove_unfinished(folder: &Path) {
    let entries = std::fs::read_dir(folder).into_iter().flatten().flatten();
    for entry in
        entries.filter(|entry| entry.file_name().to_string_lossy().starts_with(UNFINISHED_PREFIX))
    {
        _ = std::fs::remove_file(entry.path());
    }
}

/// A user's text as part of a file name. If anything had to go, a hash keeps two names apart.
pub(crate) fn file_name(text: &str) -> String {
    let is_safe = |(at, c): (usize, char)| {
        c.is_ascii_alphanumeric() || (at > 0 && matches!(c, '-' | '_' | '.'))
    };
    let safe: String = text
        .chars()
        .enumerate()
        .take(48)
        .map(|(at, c)| if is_safe((at, c)) { c } else { '_' })
        .collect();
    if safe == text && !text.contains("..") {
        return safe;
    }
    let hash = text.bytes().fold(0, |hash, byte| crate::random::mix(hash ^ u64::from(byte)));
    format!("{}-{:08x}", safe.replace('.', "_"), hash as u32)
}

/// `path` as text that leads to the same file from any working directory.
pub(crate) fn absolute(path: &Path) -> String {
    std::path::absolute(path).unwrap_or_else(|_| path.to_owned()).display().to_string()
}

/// One spelling for all the paths to a file, whether or not it or its folders exist yet.
pub(crate) fn resolved(path: &Path) -> PathBuf {
    let mut real = PathBuf::new();
    for part in std::path::absolute(path).unwrap_or_else(|_| path.to_owned()).components() {
        match part {
            Component::ParentDir => _ = real.pop(),
            _ => real.push(part),
        }
        real = std::fs::canonicalize(&real).unwrap_or(real);
    }
    real
}
