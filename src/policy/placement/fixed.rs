//! A placement that was read from a file.

use std::sync::Arc;

use super::{Placement, Plan, Planning};
use crate::error::{Error, Result};
use crate::model::{Catalog, ServerId, Version, VideoId};

/// One row of a saved plan.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct SavedCopy {
    pub server: ServerId,
    /// A whole video, under playback too.
    pub video: VideoId,
    pub version: Version,
    /// From 0. `None` for all of the video.
    pub segment: Option<u32>,
}

impl SavedCopy {
    /// What it stands for in `catalog`: a video, or segments. `None` if there is no such segment.
    pub fn ids(&self, catalog: &Catalog) -> Option<impl Iterator<Item = VideoId> + use<>> {
        let (first, count) = match &catalog.segments {
            Some(segments) => (segments.id(self.video, 0), segments.count(self.video)),
            None => (self.video, 1),
        };
        let indices = match self.segment {
            None => 0..count,
            Some(index) if index < count => index..index + 1,
            Some(_) => return None,
        };
        Some(indices.map(move |index| VideoId(first.0 + index)))
    }
}

#[derive(Clone)]
pub(crate) struct Fixed(pub Arc<[SavedCopy]>);

impl Placement for Fixed {
    fn place(&mut self, planning: &Planning<'_>, plan: &mut Plan) -> Result<()> {
        let fits = self.0.iter().all(|copy| {
            copy.ids(planning.world.catalog())
                .is_some_and(|mut ids| ids.all(|id| plan.store(copy.server, id, copy.version)))
        });
        fits.then_some(()).ok_or_else(|| {
            Error::bad_input("the saved plan does not fit the sizes drawn for this replication")
        })
    }
}
