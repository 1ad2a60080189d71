//! Notices a log with a row for each segment or byte range, where mecsim expects one for a viewing.

use std::collections::HashMap;
use std::hash::BuildHasher;

use foldhash::fast::FixedState;

use super::file::{CLIENT, VIDEO};
use super::recording::Recording;
use crate::input::table::{Table, normalized};
use crate::model::Time;
use crate::text::{grouped, quoted};

/// No segment lasts longer.
pub(crate) const LONGEST_SEGMENT: Time = Time(30 * Time::SECOND.0);
const SAMPLE_ROWS: u64 = 100_000;
const SAMPLE_NAMES: usize = 1_000;
const LEAST_REPEATS: u64 = 10;
const EXTENSIONS: [&str; 6] = [".ts", ".m4s", ".cmfv", ".cmfa", ".m4f", ".fmp4"];
const HEADERS: [&str; 6] = ["segment", "seg", "chunk", "fragment", "byterange", "httprange"];
const HEADER_ENDINGS: [&str; 7] = ["", "id", "no", "num", "number", "idx", "index"];

/// Counts the first rows in which a client asks again for the video that it has just asked for.
#[derive(Default)]
pub(super) struct Repeats {
    /// By the hash of a client: the hash of its last video, and when it asked.
    last: HashMap<u64, (u64, Time), FixedState>,
    rows: u64,
    repeats: u64,
}

impl Repeats {
    /// `video` is the part of the cell that names it, if not all does.
    #[inline(always)]
    pub fn push(&mut self, table: &Table, video: Option<&str>, time: Time) {
        if self.rows < SAMPLE_ROWS && table.has(CLIENT) {
            self.count(table.cell(CLIENT), video.unwrap_or(table.cell(VIDEO)), time);
        }
    }

    #[inline(never)]
    fn count(&mut self, client: &str, video: &str, time: Time) {
        let hasher = FixedState::default();
        let video = hasher.hash_one(video);
        let last = self.last.insert(hasher.hash_one(client), (video, time));
        let is_repeat = last.is_some_and(|(last, then)| {
            last == video && time.0.abs_diff(then.0) <= LONGEST_SEGMENT.0
        });
        self.rows += 1;
        self.repeats += u64::from(is_repeat);
    }

    pub fn evidence(&self) -> Option<String> {
        (self.repeats >= LEAST_REPEATS && 2 * self.repeats >= self.rows).then(|| {
            format!(
                "in {} of the first {} rows a client asks for the same video again within {LONGEST_SEGMENT}",
                grouped(self.repeats),
                grouped(self.rows)
            )
        })
    }
}

/// An unread column that numbers the segments.
pub(super) fn evidence_in_headers(unread: &[String]) -> Option<String> {
    let is_segment = |header: &&String| {
        let header = normalized(header);
        let mut endings = HEADERS.iter().filter_map(|start| header.strip_prefix(start));
        endings.any(|ending| HEADER_ENDINGS.contains(&ending))
    };
    unread.iter().find(is_segment).map(|header| format!("there is a column {}", quoted(header)))
}

impl Recording {
    /// Whether most videos are named like segments. That is sound if they are sized like segments.
    pub fn evidence_of_segment_names(&self) -> Option<String> {
        let is_segment = |name: &str| {
            let path = name.split('?').next().unwrap_or(name).to_lowercase();
            EXTENSIONS.iter().any(|ending| path.ends_with(ending)) || path.contains("/fragments(")
        };
        let names = self.videos.names.iter().take(SAMPLE_NAMES);
        let segments: Vec<_> = names.filter(|name| is_segment(name)).collect();
        let is_most = 2 * segments.len() > self.videos.names.len().min(SAMPLE_NAMES);
        is_most.then(|| format!("the videos have names such as {}", quoted(&segments[0])))
    }

    pub fn segment_warning(&self, evidence: &str) -> String {
        format!(
            "{}: this looks like a log of segments, since {evidence}; each row counts as a whole \
             video, so find the video in the URL with `pattern`, and fold the rows with `viewings`",
            self.path.display()
        )
    }
}
