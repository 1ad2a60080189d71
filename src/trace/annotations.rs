//! What only some policies say of a request: prices, charges, offers, a verdict on storing, and values.

use serde::Serialize;

use super::{EventLog, OptionRecord};
use crate::error::Result;
use crate::limits;
use crate::model::{ServerId, Time, Version, VideoId};

/// A list for each request, which takes no memory in a trace that has none.
#[derive(Debug)]
pub(crate) struct ByRequest<T> {
    items: Vec<T>,
    starts: Vec<u32>,
}

impl<T> Default for ByRequest<T> {
    fn default() -> Self {
        Self { items: Vec::new(), starts: Vec::new() }
    }
}

impl<T> ByRequest<T> {
    /// Adds to the list of the latest request, `id`.
    pub(super) fn extend(&mut self, id: u32, items: impl IntoIterator<Item = T>) -> Result<()> {
        for item in items {
            self.starts.resize(id as usize, self.items.len() as u32);
            self.items.push(item);
        }
        limits::TRACE_NOTES.check(self.items.len())
    }

    pub fn of(&self, id: u32) -> &[T] {
        let start = |id: usize| self.starts.get(id - 1).map_or(self.items.len(), |&at| at as usize);
        &self.items[start(id as usize)..start(id as usize + 1)]
    }

    pub fn is_empty(&self) -> bool {
        self.items.is_empty()
    }
}

/// Whether a curator stored what a request delivered, and why.
#[derive(Clone, Debug, Serialize)]
pub(crate) struct StoringVerdict {
    pub stores: bool,
    pub reason: String,
    #[serde(skip)]
    pub(super) server: Option<ServerId>,
}

/// The new value of a copy that a server holds.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Valued {
    pub server: ServerId,
    pub video: VideoId,
    pub version: Version,
    pub value: f64,
    /// How many events came before it. Under tiers, some are its request's own changes.
    pub after: u32,
}

/// These belong to their request and are no events of their own, since they would be most events.
#[derive(Debug, Default)]
pub(crate) struct Annotations {
    /// By server.
    pub prices: ByRequest<Time>,
    /// By option.
    pub charges: ByRequest<Option<Time>>,
    /// Those that did not fit, and the one accepted.
    pub offers: ByRequest<(VideoId, OptionRecord)>,
    /// One at most for each server.
    pub(super) verdicts: ByRequest<StoringVerdict>,
    pub(super) values: ByRequest<Valued>,
}

impl EventLog {
    /// On storing at `server` what request `id` delivered.
    pub fn verdict(&self, id: u32, server: ServerId) -> Option<&StoringVerdict> {
        let home = self.request(id).stream.request.home;
        let verdicts = self.annotations.verdicts.of(self.playback.remark_key(id)?);
        verdicts.iter().find(|verdict| verdict.server.unwrap_or(home) == server)
    }

    /// The copies that a curator valued when request `id` had delivered.
    pub fn values(&self, id: u32) -> &[Valued] {
        self.playback.remark_key(id).map_or(&[], |key| self.annotations.values.of(key))
    }
}
