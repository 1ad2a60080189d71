//! Reads a trace file, with one thread that fetches and decompresses it and one that parses.

use std::io::{self, BufRead, BufReader, Read};
use std::path::Path;
use std::sync::mpsc::{self, SyncSender};
use std::thread;

use serde::Deserialize;

use super::builder::Builder;
use super::format::Fault;
use super::{BLOCK_BYTES, BLOCKS_AHEAD, EventLog, Header, SCHEMA};
use crate::error::{Error, Result};
use crate::input::source::{self, Reader};
use crate::{interrupt, limits};

const BYTE_ORDER_MARK: &[u8] = "\u{feff}".as_bytes();

/// Gives the reader back whole, since a pipe cannot be opened again.
pub(crate) fn starts_like_trace(path: &Path, reader: Reader) -> Result<(bool, Reader)> {
    let (start, reader) =
        source::peek(reader, 32).map_err(|cause| Error::unreadable(path, &cause))?;
    Ok((without_mark(&start).starts_with(b"{\"t\":"), reader))
}

fn without_mark(start: &[u8]) -> &[u8] {
    start.strip_prefix(BYTE_ORDER_MARK).unwrap_or(start)
}

impl EventLog {
    /// A file that is cut off is read up to its last whole line, with a warning.
    pub fn read(path: &Path) -> Result<Self> {
        Self::from_reader(path, source::open(path)?)
    }

    pub fn from_reader(path: &Path, reader: Reader) -> Result<Self> {
        thread::scope(|scope| {
            let (sender, blocks) = mpsc::sync_channel(BLOCKS_AHEAD);
            scope.spawn(move || {
                fetch(path, reader, &sender).map_err(|error| sender.send(Err(error)).ok())
            });
            Self::from_blocks(blocks.into_iter(), path)
        })
    }

    fn from_blocks(mut blocks: impl Iterator<Item = Result<Vec<u8>>>, path: &Path) -> Result<Self> {
        let block = blocks.next().transpose()?.unwrap_or_default();
        let header = header(without_mark(&block)).map_err(|error| error.at_line(path, 1))?;
        let damaged = |error: Error, line| {
            error.at_line(path, line).help("the trace is damaged or was edited; record it again")
        };
        let mut builder = Builder::new(header).map_err(|error| damaged(error, 1))?;

        let mut number = 1;
        let mut is_cut = false;
        for block in blocks {
            interrupt::check()?;
            for text in lines(&block?) {
                number += 1;
                match builder.add(text) {
                    Ok(()) => {}
                    Err(Fault::Impossible(error)) => return Err(damaged(error, number)),
                    Err(_) if text.trim_ascii().is_empty() => {}
                    // Only the last line of the file can lack its end.
                    Err(_) if !text.ends_with(b"\n") => is_cut = true,
                    Err(Fault::Malformed(cause)) => {
                        let fault = format!("this is not an event: {}", without_position(&cause));
                        return Err(damaged(Error::bad_input(fault), number));
                    }
                }
            }
        }
        let warning = (is_cut || !builder.is_complete()).then(|| {
            format!("{}:{number}: the trace is cut off; it is read up to here", path.display())
        });
        Ok(builder.finish(warning.into_iter().collect()))
    }
}

/// Each line, with its end if it has one.
fn lines(mut text: &[u8]) -> impl Iterator<Item = &[u8]> {
    std::iter::from_fn(move || {
        let length = memchr::memchr(b'\n', text).map_or(text.len(), |end| end + 1);
        text.split_off(..length).filter(|line| !line.is_empty())
    })
}

/// Sends the first line, and then blocks of lines for as long as they are wanted.
fn fetch(path: &Path, reader: Reader, blocks: &SyncSender<Result<Vec<u8>>>) -> Result<()> {
    let mut reader = BufReader::new(reader);
    let mut block = read_lines(&mut reader, 0, path)?;
    loop {
        let is_last = !block.ends_with(b"\n");
        if blocks.send(Ok(block)).is_err() || is_last {
            return Ok(());
        }
        block = read_lines(&mut reader, BLOCK_BYTES, path)?;
    }
}

/// The next `bytes`, and on to the end of a line.
fn read_lines(reader: &mut impl BufRead, bytes: usize, path: &Path) -> Result<Vec<u8>> {
    let mut block = Vec::with_capacity(2 * bytes);
    let read = reader
        .take(bytes as u64)
        .read_to_end(&mut block)
        .and_then(|_| reader.take(limits::TRACE_LINE_BYTES.most + 1).read_until(b'\n', &mut block));
    match read {
        Ok(last_line) => {
            limits::TRACE_LINE_BYTES.check(last_line).map_err(|error| error.in_file(path))?
        }
        // A compressed file that is cut off.
        Err(cause) if cause.kind() == io::ErrorKind::UnexpectedEof => {}
        Err(cause) => return Err(Error::unreadable(path, &cause)),
    }
    Ok(block)
}

fn header(line: &[u8]) -> Result<Header> {
    #[derive(Deserialize)]
    struct Versioned {
        event: String,
        schema: u64,
    }
    let not_a_trace = |why: &str| {
        Error::bad_input(format!("this is not a mecsim trace: {why}"))
            .help("record one with `mecsim run SCENARIO --trace FILE.jsonl`")
    };
    match serde_json::from_slice(line) {
        Ok(Versioned { event, schema }) if event == "run" && schema > SCHEMA.into() => {
            Err(Error::newer_format("trace", schema, SCHEMA.into()))
        }
        Ok(Versioned { event, .. }) if event == "run" => {
            serde_json::from_slice(line).map_err(|cause| not_a_trace(&without_position(&cause)))
        }
        _ if line.is_empty() => Err(not_a_trace("it is empty")),
        _ => Err(not_a_trace("it does not start with a whole `run` event")),
    }
}

fn without_position(cause: &serde_json::Error) -> String {
    let text = cause.to_string();
    crate::text::shorten(text.rsplit_once(" at line ").map_or(&text, |(message, _)| message), 120)
}
