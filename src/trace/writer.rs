//! Records one run in a trace file.

use std::io::{self, Read, Write};
use std::panic::resume_unwind;
use std::path::Path;
use std::sync::mpsc;
use std::thread;

use tracing_subscriber::layer::SubscriberExt;

use super::layer::JsonLines;
use super::recorder::Recorder;
use super::{BLOCKS_AHEAD, Header};
use crate::engine::Listener;
use crate::error::{Error, Result};
use crate::files::AtomicFile;
use crate::input::source;

/// How every trace starts.
const SIGNATURE: &[u8] = br#"{"t":0.0,"event":"run","schema":"#;

pub(crate) fn is_trace_name(path: &Path) -> bool {
    let name = path.to_string_lossy().to_ascii_lowercase();
    name.ends_with(".jsonl") || name.ends_with(".jsonl.zst")
}

/// Refuses a path that holds anything but an earlier trace or an empty file.
pub(crate) fn check_replaceable(path: &Path) -> Result<()> {
    let is_ours = || {
        let mut start = Vec::new();
        source::open(path)
            .is_ok_and(|reader| reader.take(SIGNATURE.len() as u64).read_to_end(&mut start).is_ok())
            && (start.is_empty() || start == SIGNATURE)
    };
    if !path.exists() || (path.is_file() && is_ours()) {
        return Ok(());
    }
    Err(Error::bad_input("this exists and is not a mecsim trace, so it is left alone")
        .in_file(path)
        .help("choose another path, or remove it"))
}

/// Writes whatever `run` tells its listener. The file appears only if `run` succeeds.
pub(crate) fn record<T>(
    path: &Path,
    header: &Header,
    run: impl FnOnce(&mut dyn Listener) -> Result<T>,
) -> Result<T> {
    let file = AtomicFile::create(path)?;
    let unwritable = |cause: io::Error| Error::unwritable(path, &cause);
    let (result, file) =
        if path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("zst")) {
            let (result, encoder) =
                record_to(zstd::Encoder::new(file, 1).map_err(unwritable)?, header, run)?;
            (result, encoder.and_then(zstd::Encoder::finish))
        } else {
            record_to(file, header, run)?
        };
    file.map_err(unwritable)?.finish().map(|()| result)
}

/// The subscriber is this thread's alone, so parallel runs never mix their lines. Another
/// thread compresses and writes them.
fn record_to<W: Write + Send, T>(
    mut writer: W,
    header: &Header,
    run: impl FnOnce(&mut dyn Listener) -> Result<T>,
) -> Result<(T, io::Result<W>)> {
    thread::scope(|scope| {
        let (sender, blocks) = mpsc::sync_channel::<Vec<u8>>(BLOCKS_AHEAD);
        let writing = scope.spawn(move || {
            blocks.iter().try_for_each(|block| writer.write_all(&block)).map(|()| writer)
        });
        let subscriber = tracing_subscriber::registry().with(JsonLines::new(sender));
        let result =
            tracing::subscriber::with_default(subscriber, || run(&mut Recorder::begin(header)));
        Ok((result?, writing.join().unwrap_or_else(|panic| resume_unwind(panic))))
    })
}
