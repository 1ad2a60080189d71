//! The lines of a copy that enters or leaves a cache.

use super::{Context, Kind};
use crate::error::Result;
use crate::model::{Bytes, Placed, Rank, ServerId, Time, Version, VideoId};
use crate::trace::builder::Builder;
use crate::trace::format::{RequestId, object};
use crate::trace::{Change, CopyChange, Entry};

object! {
    pub(super) struct CopyLine {
        /// The request that caused it: any earlier one, with any home.
        id: Option<RequestId>,
        server: ServerId,
        video: VideoId,
        segment: Option<u64>,
        version: Version,
        bytes: Bytes,
        rank: Option<Rank>,
    }
}

impl CopyLine {
    pub(super) fn of(copy: &Placed, context: &Context<'_>) -> Self {
        Self {
            id: context.cause.map(RequestId),
            server: copy.server,
            video: copy.video,
            segment: context.segment_number(copy.video),
            version: copy.version,
            bytes: copy.size,
            rank: copy.rank,
        }
    }

    pub(super) fn add_to(self, builder: &mut Builder, kind: Kind, _: Time) -> Result<Entry> {
        let Self { id, server, video, segment, version, bytes, rank } = self;
        let video = builder.names.segment(video, segment)?;
        builder.names.set_size(video, version, bytes);
        let change = Change::ALL.into_iter().find(|change| change.kind() == kind);
        let copy = CopyChange {
            change: change.expect("each row of the table with a `CopyLine` is a `Change`"),
            server,
            video,
            version,
            cause: id.map_or(0, |id| id.0 as u32),
            rank: builder.keep_rank(rank),
        };
        if let Some(id) = copy.cause() {
            builder.requests[id as usize - 1].last_change = builder.events.len() as u32;
        }
        Ok(Entry::Copy(copy))
    }
}
