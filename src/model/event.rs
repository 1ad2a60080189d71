//! What the engine reports, and the trait of those who listen.

use std::cmp::Ordering;

use super::{
    Asked, Bytes, Delivery, Departure, Disruption, Download, Fetching, Interruption, LinkId,
    ServerId, Session, StationId, Stream, Time, Version, VideoId, World,
};

/// A copy's place in its cache's eviction order: the lowest rank goes first.
#[derive(Clone, Copy, Debug)]
pub struct Rank {
    /// Compared first.
    pub key: f64,
    /// Compared between equal keys.
    pub tie: u64,
}

impl Ord for Rank {
    #[inline]
    fn cmp(&self, other: &Self) -> Ordering {
        self.key.total_cmp(&other.key).then(self.tie.cmp(&other.tie))
    }
}

impl PartialOrd for Rank {
    #[inline]
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Rank {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Rank {}

/// Why an option cannot be taken.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Obstacle {
    Transcoder,
    Link(LinkId),
    SlowerThanOrigin,
}

impl Obstacle {
    pub fn name(self) -> &'static str {
        match self {
            Self::Transcoder => "transcoder",
            Self::Link(_) => "link",
            Self::SlowerThanOrigin => "slower_than_origin",
        }
    }
}

/// An option that existed when a request arrived.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Considered {
    pub delivery: Delivery,
    pub obstacle: Option<Obstacle>,
    /// What the scheduler added to its delay.
    pub charge: Option<Time>,
    /// The video that it would play in place of the one asked for.
    pub offered: Option<VideoId>,
}

/// What became of a request.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Served<'a> {
    /// The request and how it is served.
    pub stream: &'a Stream,
    /// It went to the origin, and a transcode existed that did not fit.
    pub blocked: bool,
    /// The rule that the scheduler named for its choice.
    pub rule: &'static str,
    /// The load afterwards on the transcoding server, or else on the home.
    pub load: u64,
    /// The delivery delay that the video asked for has from the origin.
    pub(crate) origin_delay: Time,
    /// Empty unless the observer asks for details, as are the fields below.
    pub(crate) options: &'a [Considered],
    /// By server: what the scheduler charges a typical transcode, if it has prices.
    pub(crate) prices: &'a [Time],
    /// The videos offered and declined.
    pub(crate) declined: &'a [VideoId],
    /// The offers that did not fit, and the one accepted.
    pub(crate) offers: &'a [Considered],
    /// Of the copy that was read, after the touch.
    pub(crate) rank: Option<Rank>,
}

/// An open stream that the `optimal` scheduler moved.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Redirect<'a> {
    /// The stream, with its new delivery.
    pub stream: &'a Stream,
    /// How it was served until now.
    pub from: Delivery,
}

/// One copy on one server, as an [`Event`] names it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Placed {
    /// Where it is.
    pub server: ServerId,
    /// Which video.
    pub video: VideoId,
    /// Which version.
    pub version: Version,
    /// Its size.
    pub size: Bytes,
    /// Its place in the eviction order, if the observer asks for details and the policy tells.
    pub(crate) rank: Option<Rank>,
}

/// Something that happened in a run.
///
/// At one instant, streams end first, then the scenario's events end and begin, then a period
/// changes, then streams are interrupted and resumed, and then requests arrive. A `Request`
/// is followed by the `Drop`, `Evict` and `Store` events that it causes, in that order. The
/// redirects that make room for it come before it.
///
/// Under playback there is no `Request` or `End`. Each `Session` has a `Segment` and an `Arrive` for
/// each request, and ends with `Leave`. A copy is stored after the last `Fetch` event of its fetch.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Event<'a> {
    /// A request was served or rejected.
    Request(Served<'a>),
    /// A server stored a copy.
    Store(Placed),
    /// A copy was evicted to make room.
    Evict(Placed),
    /// A `keep` rule, a new plan or a wipe removed a copy.
    Drop(Placed),
    /// A plan loaded a copy.
    Load(Placed),
    /// A stream ended.
    End(&'a Stream),
    /// A stream was moved. The moves up to the next `Assigned` are one change: while two streams
    /// swap places, a budget may seem overspent.
    Redirect(Redirect<'a>),
    /// The `optimal` scheduler has made its moves, or its proof has changed.
    #[non_exhaustive]
    Assigned {
        /// How far the cost of the open streams may be above the least, as a share of it.
        gap: f64,
    },
    /// Popularity was drawn again. The first period, number 1, has no event.
    Period(u64),
    /// The last request has arrived, which closes the window of the metrics.
    Close,
    /// A viewer arrived.
    Session(&'a Session),
    /// A player asked for a segment, or its home prefetched one.
    Segment(Asked<'a>),
    /// A fetch took a step.
    Fetch(Fetching<'a>),
    /// A segment reached its player.
    Arrive(Download<'a>),
    /// A viewer has moved since their last request. It is reported just before their next, or before
    /// they leave.
    #[non_exhaustive]
    Handover {
        /// The `id` of their [`Session`].
        session: u64,
        /// Where they were.
        from: StationId,
        /// Where they went.
        to: StationId,
    },
    /// A viewer left.
    Leave(Departure<'a>),
    /// One of the scenario's `events` began. The `Drop` events of a wipe follow.
    Disrupt(Disruption),
    /// One of them ended.
    Restore(Disruption),
    /// A stream or a fetch has let go of all that it held. A `Resume` follows for a stream, and a
    /// `Segment` for a fetch, after the other interruptions of that instant.
    Interrupt(Interruption<'a>),
    /// An interrupted stream was scheduled anew. If its outcome is `Rejected` it is dropped, and has
    /// no `End`.
    Resume(Served<'a>),
}

/// Listens to a run. A closure `|time, event: &Event, world: &World| …` is one.
pub trait Observer {
    /// Takes each event, in order.
    fn observe(&mut self, time: Time, event: &Event<'_>, world: &World);
}

impl<F: FnMut(Time, &Event<'_>, &World)> Observer for F {
    fn observe(&mut self, time: Time, event: &Event<'_>, world: &World) {
        self(time, event, world);
    }
}
