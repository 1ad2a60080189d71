//! The lines of a curator's remarks. They annotate their request, and are no events of their own.

use super::Context;
use crate::engine::Remark;
use crate::error::{Error, Result};
use crate::model::{Bytes, FetchStep, Rank, ServerId, Time, Version, VideoId};
use crate::trace::Entry;
use crate::trace::annotations::{StoringVerdict, Valued};
use crate::trace::builder::Builder;
use crate::trace::format::{Fault, Line, LineWriter, Text, missing, object};

pub(super) const VERDICT: &str = "verdict";
pub(super) const VALUE: &str = "value";

object! {
    pub(super) struct VerdictLine<'a> {
        id: Option<u64>,
        stores: bool,
        reason: Text<'a>,
        /// Without it, the request's home.
        server: Option<ServerId>,
    }
}

object! {
    pub(super) struct ValueLine {
        id: Option<u64>,
        server: ServerId,
        video: VideoId,
        segment: Option<u64>,
        version: Version,
        bytes: Option<Bytes>,
        /// Its key is the value.
        rank: Option<Rank>,
    }
}

pub(in crate::trace) fn write_remark(
    remark: &Remark<'_>,
    context: &Context<'_>,
    writer: LineWriter<'_>,
) {
    let id = context.cause;
    match *remark {
        Remark::Verdict { server, stores, reason } => {
            writer.write(
                VERDICT,
                &VerdictLine { id, stores, reason: reason.into(), server: Some(server) },
            );
        }
        Remark::Value(copy) => {
            let line = ValueLine {
                id,
                server: copy.server,
                video: copy.video,
                segment: context.segment_number(copy.video),
                version: copy.version,
                bytes: Some(copy.size),
                rank: copy.rank,
            };
            writer.write(VALUE, &line);
        }
    }
}

/// Whether `line` is a remark.
pub(super) fn read_remark(
    line: &Line<'_>,
    builder: &mut Builder,
) -> std::result::Result<bool, Fault> {
    match &*line.name {
        VERDICT => {
            let VerdictLine { id, stores, reason, server } = line.fields(&mut builder.names)?;
            let id = annotated(builder, id, line.time)?;
            let verdict = StoringVerdict { stores, reason: reason.to_owned(), server };
            builder.annotations.verdicts.extend(id, [verdict])?;
        }
        VALUE => {
            let ValueLine { id, server, video, segment, version, rank, .. } =
                line.fields(&mut builder.names)?;
            let video = builder.names.segment(video, segment)?;
            let value = rank.ok_or_else(|| missing("rank"))?.key;
            let id = annotated(builder, id, line.time)?;
            let after = builder.events.len() as u32;
            builder
                .annotations
                .values
                .extend(id, [Valued { server, video, version, value, after }])?;
        }
        _ => return Ok(false),
    }
    Ok(true)
}

/// What a remark is listed under. It must follow its request, or under playback that one's last byte.
fn annotated(builder: &Builder, id: Option<u64>, time: Time) -> Result<u32> {
    // Servers earlier on the way may have stored and evicted for it already.
    let is_own_change =
        |entry: &Entry| matches!(entry, Entry::Copy(copy) if id == Some(copy.cause.into()));
    let key = match builder.events.iter().rfind(|(_, entry)| !is_own_change(entry)) {
        Some(&(
            at,
            Entry::Request(last) | Entry::Fetch { id: last, step: FetchStep::LastByte },
        )) if at == time && id == Some(last.into()) => builder.playback.remark_key(last),
        _ => None,
    };
    key.ok_or_else(|| Error::bad_input("it does not follow its request"))
}
