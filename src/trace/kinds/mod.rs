//! Every kind of event, declared once. `docs/trace.md` describes them for users.
//!
//! A new kind is a row of the table. The debugger then needs a sentence for it, which the compiler
//! asks for; it finds the event by its name and by the request, servers and videos in its fields.

mod copy;
mod curator;
mod delivery;
mod incident;
mod interruption;
mod option;
mod request;
mod segment;
mod session;
mod stream;
mod table;

pub(super) use curator::write_remark;

use self::copy::CopyLine;
use self::incident::IncidentLine;
use self::interruption::{InterruptLine, ResumeLine};
use self::request::RequestLine;
use self::segment::{FetchLine, SegmentLine};
use self::session::{ArriveLine, LeaveLine, SessionLine};
use self::stream::{EndLine, RedirectLine};
use super::Entry;
use super::builder::{Builder, ensure};
use super::format::{Fault, Line};
use crate::error::{Error, Result};
use crate::model::{Event, StationId, VideoId, World};
use crate::text::quoted;

table::kinds! {
    "request" => Request(RequestLine<'_>);
    "store" => Store(CopyLine);
    "evict" => Evict(CopyLine);
    "drop" => Drop(CopyLine);
    "load" => Load(CopyLine);
    "end" => End(EndLine);
    "period" => Period { period: u64 } is (Event::Period(period));
    "close" => Close {} is (Event::Close);
    "redirect" => Redirect(RedirectLine);
    "assigned" => Assigned { gap: f64 } is (Event::Assigned { gap });
    "session" => Session(SessionLine<'_>);
    "segment" => Segment(SegmentLine<'_>);
    "fetch" => Fetch(FetchLine<'_>);
    "arrive" => Arrive(ArriveLine<'_>);
    "handover" => Handover { session: u64, from: StationId, to: StationId }
        is (Event::Handover { session, from, to });
    "leave" => Leave(LeaveLine<'_>);
    "disrupt" => Disrupt(IncidentLine<'_>);
    "restore" => Restore(IncidentLine<'_>);
    "interrupt" => Interrupt(InterruptLine<'_>);
    "resume" => Resume(ResumeLine<'_>);
}

/// What a line may need beyond its own event.
pub(super) struct Context<'a> {
    pub world: &'a World,
    /// The request that the changes to caches which follow belong to.
    pub cause: Option<u64>,
}

impl Context<'_> {
    /// From 1. `None` for a whole video.
    fn segment_number(&self, video: VideoId) -> Option<u64> {
        self.world.catalog().segment(video).map(|segment| u64::from(segment.index) + 1)
    }
}

/// Checks a line and keeps what it says. `None` means that it is no event of its own.
pub(super) fn read(
    line: &Line<'_>,
    builder: &mut Builder,
) -> std::result::Result<Option<Entry>, Fault> {
    if let Some(kind) = Kind::named(&line.name) {
        return kind.read(line, builder).map(Some);
    }
    if curator::read_remark(line, builder)? {
        return Ok(None);
    }
    line.check_well_formed()?;
    Err(Error::bad_input(format!("unknown event {}", quoted(&line.name))).into())
}

impl Simple {
    /// A kind needs an arm here only if the types of its fields allow what cannot be.
    fn check(self, builder: &mut Builder) -> Result<()> {
        match self {
            Self::Assigned { gap } => {
                ensure((0.0..=1.0).contains(&gap), "its gap is not between 0 and 1")
            }
            Self::Handover { session, from, to } => {
                let record = session::watching(builder, session)?;
                record.handovers += 1;
                ensure(
                    std::mem::replace(&mut record.station, to) == from,
                    "its viewer is elsewhere",
                )
            }
            Self::Close {} => {
                let was_closed = std::mem::replace(&mut builder.is_closed, true);
                ensure(!was_closed, "the run is closed already")
            }
            _ => Ok(()),
        }
    }

    fn add_to(self, builder: &mut Builder, kind: Kind) -> Result<Entry> {
        self.check(builder)?;
        let position = builder.details.simple.len() as u32;
        builder.details.simple.push(self);
        Ok(Entry::Simple { kind, request: self.request().unwrap_or(0), position })
    }
}

#[cfg(test)]
mod tests;
