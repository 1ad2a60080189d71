//! Opens a file however it was saved: compressed or not, in any common encoding.

use std::fs::File;
use std::io::{self, Cursor, Read};
use std::path::{Path, PathBuf};

use encoding_rs::{UTF_16BE, UTF_16LE, WINDOWS_1252};
use encoding_rs_io::DecodeReaderBytesBuilder;

use super::gzip;
use crate::error::{Error, Result};
use crate::limits::{self, Limit};

pub(crate) type Reader = Box<dyn Read + Send>;

const BLOCK_BYTES: usize = 256 * 1024;
/// The most that `zstd --long` can use: a window of 2 GiB, or half that with 32-bit addresses.
const ZSTD_WINDOW_LOG: u32 = if usize::BITS > 32 { 31 } else { 30 };

/// Reads the first `count` bytes without losing them.
pub(crate) fn peek(mut reader: Reader, count: u64) -> io::Result<(Vec<u8>, Reader)> {
    let mut start = Vec::new();
    reader.by_ref().take(count).read_to_end(&mut start)?;
    Ok((start.clone(), Box::new(Cursor::new(start).chain(reader))))
}

/// The bytes of a file, decompressed if it is gzip or zstd, whatever its name.
pub(crate) fn open(path: &Path) -> Result<Reader> {
    let unreadable = |cause| Error::unreadable(path, &cause);
    let (start, reader) =
        peek(super::meter::metered(path, File::open(path).map_err(unreadable)?), 6)
            .map_err(unreadable)?;
    let refuse = |what: &str, help: &str| {
        Err(Error::bad_input(format!("this is {what}")).in_file(path).help(help))
    };
    match start[..] {
        [0x1f, 0x8b, 8, ..] => Ok(Box::new(gzip::Members::new(reader))),
        [0x28, 0xb5, 0x2f, 0xfd, ..] | [0x50..=0x5f, 0x2a, 0x4d, 0x18, ..] => {
            let mut decoder = zstd::Decoder::new(reader).map_err(unreadable)?;
            decoder.window_log_max(ZSTD_WINDOW_LOG).map_err(unreadable)?;
            Ok(Box::new(decoder))
        }
        [b'P', b'K', 3, 4, ..] | [0xd0, 0xcf, 0x11, 0xe0, ..] => {
            refuse("a spreadsheet or a zip archive", "unpack it, or save it as CSV")
        }
        [0xfd, b'7', b'z', b'X', b'Z', 0] | [b'B', b'Z', b'h', b'1'..=b'9', b'1', b'A'] => {
            refuse("compressed with xz or bzip2", "unpack it, or compress it with gzip or zstd")
        }
        _ => Ok(reader),
    }
}

/// A whole text file, with `\n` for every line end.
pub(crate) fn read_text(path: &Path, limit: &Limit) -> Result<String> {
    text_from(path, open(path)?, limit)
}

/// As [`read_text`], for a file that is open already.
pub(crate) fn text_from(path: &Path, reader: Reader, limit: &Limit) -> Result<String> {
    let mut blocks = TextBlocks::new(path, reader)?;
    blocks.line_limit = limit;
    let mut text = String::new();
    while blocks.append_to(&mut text)? {
        limit.check(text.len()).map_err(|error| error.in_file(path))?;
    }
    Ok(text)
}

/// A text file as UTF-8, in blocks of whole lines that each end in `\n`.
pub(crate) struct TextBlocks<'a> {
    path: PathBuf,
    reader: Reader,
    /// Read, but not yet a whole line.
    pending: Vec<u8>,
    line_limit: &'a Limit,
    /// Whether some bytes were not UTF-8, and so were read as Windows-1252.
    pub was_legacy: bool,
}

impl TextBlocks<'_> {
    pub fn new(path: &Path, reader: Reader) -> Result<Self> {
        let (start, reader) = peek(reader, 4).map_err(|cause| Error::unreadable(path, &cause))?;
        let utf16 = match start[..] {
            [0xff, 0xfe, 0, 0] | [0, 0, 0xfe, 0xff] => {
                return Err(Error::bad_input("this file is in UTF-32")
                    .in_file(path)
                    .help("save it as UTF-8"));
            }
            [0xff, 0xfe, ..] | [1..=0xff, 0, 1..=0xff, 0] => Some(UTF_16LE),
            [0xfe, 0xff, ..] | [0, 1..=0xff, 0, 1..=0xff] => Some(UTF_16BE),
            _ => None,
        };
        let mut decoder = DecodeReaderBytesBuilder::new();
        let reader =
            Box::new(decoder.encoding(utf16).utf8_passthru(true).strip_bom(true).build(reader));
        Ok(Self {
            path: path.to_owned(),
            reader,
            pending: Vec::new(),
            line_limit: &limits::LINE_BYTES,
            was_legacy: false,
        })
    }

    /// Appends the next block to `text`. False at the end of the file.
    pub fn append_to(&mut self, text: &mut String) -> Result<bool> {
        let Some(length) = self.fill()? else { return Ok(false) };
        let block = &self.pending[..length];
        if memchr::memchr(0, block).is_some() {
            return Err(Error::bad_input("this is not a text file")
                .in_file(&self.path)
                .help("save it as text, in UTF-8"));
        }
        match std::str::from_utf8(block) {
            Ok(valid) => push_lines(text, valid),
            Err(_) => {
                self.was_legacy = true;
                push_lines(text, &decode_mixed(block));
            }
        }
        self.pending.drain(..length);
        Ok(true)
    }

    /// Reads until some whole lines are pending, and gives their length.
    fn fill(&mut self) -> Result<Option<usize>> {
        loop {
            let read = self.reader.by_ref().take(BLOCK_BYTES as u64).read_to_end(&mut self.pending);
            if read.map_err(|cause| Error::unreadable(&self.path, &cause))? == 0 {
                return Ok(Some(self.pending.len()).filter(|&length| length > 0));
            }
            // A last `\r` may be half of a `\r\n`.
            let settled = self.pending.strip_suffix(b"\r").unwrap_or(&self.pending);
            let first_line = memchr::memchr2(b'\n', b'\r', settled).unwrap_or(settled.len());
            self.line_limit.check(first_line).map_err(|error| error.in_file(&self.path))?;
            if let Some(end) = memchr::memrchr2(b'\n', b'\r', settled) {
                return Ok(Some(end + 1));
            }
        }
    }
}

/// What is valid UTF-8 stays so, or one stray byte would change the names on other lines.
fn decode_mixed(bytes: &[u8]) -> String {
    let mut text = String::with_capacity(bytes.len());
    for chunk in bytes.utf8_chunks() {
        text.push_str(chunk.valid());
        text.push_str(&WINDOWS_1252.decode_without_bom_handling(chunk.invalid()).0);
    }
    text
}

fn push_lines(text: &mut String, lines: &str) {
    if memchr::memchr(b'\r', lines.as_bytes()).is_some() {
        text.push_str(&lines.replace("\r\n", "\n").replace('\r', "\n"));
    } else {
        text.push_str(lines);
    }
    if !text.ends_with('\n') {
        text.push('\n');
    }
}
