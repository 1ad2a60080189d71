//! Tells whoever listens how far a large file has been read.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;
use std::sync::OnceLock;

use super::source::Reader;

/// A smaller file is read before a bar could be seen, even if it is compressed.
const LARGE_BYTES: u64 = 4_000_000;

/// Takes the number of bytes just read, and is dropped with the file.
pub(crate) type Meter = Box<dyn FnMut(u64) + Send>;

static LISTENER: OnceLock<fn(&Path, u64) -> Meter> = OnceLock::new();

/// From now on, `start` gets the path and length of each large file that is opened.
#[cfg(feature = "cli")]
pub(crate) fn listen(start: fn(&Path, u64) -> Meter) {
    _ = LISTENER.set(start);
}

pub(super) fn metered(path: &Path, file: File) -> Reader {
    let length = file.metadata().map_or(0, |metadata| metadata.len());
    match LISTENER.get().filter(|_| length >= LARGE_BYTES) {
        Some(start) => Box::new(Metered { file, meter: start(path, length) }),
        None => Box::new(file),
    }
}

struct Metered {
    file: File,
    meter: Meter,
}

impl Read for Metered {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.file.read(buffer).inspect(|&count| (self.meter)(count as u64))
    }
}
