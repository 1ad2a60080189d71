//! The event trace: a JSON object a line, written through `tracing` and read into an [`EventLog`].

mod annotations;
mod builder;
mod format;
mod header;
mod kinds;
mod layer;
mod log;
mod names;
mod network;
mod outages;
mod playback;
mod reader;
mod recorder;
mod redirects;
mod writer;

pub(crate) use annotations::StoringVerdict;
pub(crate) use format::Subject;
pub(crate) use header::{Header, NetworkLine};
pub(crate) use kinds::{Kind, Simple};
pub(crate) use log::{Change, CopyChange, Entry, EventLog, OptionRecord, RequestRecord};
pub(crate) use outages::{IncidentRecord, InterruptionRecord, isolates};
pub(crate) use playback::{FETCH_STEPS, SegmentRecord, WaitRecord, begins_fetch};
pub(crate) use reader::starts_like_trace;
pub(crate) use redirects::{RedirectRecord, Trigger};
pub(crate) use writer::{check_replaceable, is_trace_name, record};

/// The newest trace format that this release reads, and the one it writes.
const SCHEMA: u32 = 1;

/// Lines pass between the thread that has the file and the one that works in blocks of this size.
const BLOCK_BYTES: usize = 1 << 17;
const BLOCKS_AHEAD: usize = 8;
