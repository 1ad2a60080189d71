//! Who holds what: a bit for each version on each server, those of one video side by side.
//!
//! In a small network all that a request needs to know is in one word, and in a large one a request
//! costs by the holders of its video.

use std::collections::HashMap;
use std::ops::Range;

use foldhash::fast::FixedState;

use crate::model::{ServerId, Version, VideoId};

const WORD_BITS: usize = u64::BITS as usize;
/// Videos that share a word make a request wait for the stores of the one before. That is worth
/// it only when a word for each would not fit the processor's cache.
const MOST_UNPACKED: usize = 1 << 16;

/// Beyond this many bits for all segments, only those that someone holds get any.
const MOST_SEGMENT_BITS: usize = 1 << 26;

/// Some versions of one video, a bit for each.
#[derive(Clone, Copy, Debug)]
pub(crate) struct VersionSet(u64);

impl VersionSet {
    pub const NONE: Self = Self(0);

    #[inline]
    pub fn only(version: Version) -> Self {
        Self(1 << version.index())
    }

    /// Includes versions beyond the catalog's, which no one holds.
    #[inline]
    pub fn above(version: Version) -> Self {
        Self(!1 << version.index())
    }

    #[inline]
    pub fn at_least(version: Version) -> Self {
        Self(!0 << version.index())
    }

    #[inline]
    pub fn range(versions: Range<usize>) -> Self {
        Self(versions.fold(0, |set, version| set | 1 << version))
    }

    #[inline]
    pub fn contains(self, version: Version) -> bool {
        self.0 >> version.index() & 1 == 1
    }

    #[inline]
    pub fn lowest(self) -> Option<Version> {
        (self.0 != 0).then(|| Version::new(self.0.trailing_zeros() as usize))
    }

    #[inline]
    pub fn lowest_above(self, version: Version) -> Option<Version> {
        Self(self.0 & Self::above(version).0).lowest()
    }
}

#[derive(Debug)]
pub(super) struct Holders {
    /// A server's share of a video's bits is 2 to this power, so that it never straddles two words.
    server_shift: u32,
    /// A power of two, or a whole number of words.
    video_bits: usize,
    one_server: u64,
    /// The lowest bit of each server in a video's word.
    each_server: u64,
    words: Vec<u64>,
    /// Without these, each video has the row of its own id.
    rows: Option<Box<Rows>>,
}

/// The rows of the videos that someone holds. All others share row 0, which stays empty.
#[derive(Debug, Default)]
struct Rows {
    of_video: HashMap<VideoId, u32, FixedState>,
    free: Vec<u32>,
}

impl Rows {
    #[inline(never)]
    fn of(&self, video: VideoId) -> usize {
        self.of_video.get(&video).map_or(0, |&row| row as usize)
    }
}

impl Holders {
    pub fn new(videos: usize, versions: usize, servers: usize, are_segments: bool) -> Self {
        let server_bits = versions.next_power_of_two();
        let is_sparse = are_segments && videos * servers * server_bits > MOST_SEGMENT_BITS;
        let videos = if is_sparse { 1 } else { videos };
        let video_bits = match servers * server_bits {
            bits @ ..WORD_BITS if videos > MOST_UNPACKED => bits.next_power_of_two(),
            bits => bits.next_multiple_of(WORD_BITS),
        };
        let firsts = (0..video_bits.min(WORD_BITS)).step_by(server_bits);
        Self {
            server_shift: server_bits.ilog2(),
            video_bits,
            one_server: u64::MAX >> (WORD_BITS - server_bits),
            each_server: firsts.fold(0, |bits, first| bits | 1 << first),
            words: vec![0; (videos * video_bits).div_ceil(WORD_BITS)],
            rows: is_sparse.then(Box::default),
        }
    }

    #[inline]
    fn first_bit(&self, server: ServerId, video: VideoId) -> usize {
        let row = self.rows.as_ref().map_or(video.index(), |rows| rows.of(video));
        row * self.video_bits + (server.index() << self.server_shift)
    }

    #[inline]
    pub fn versions(&self, server: ServerId, video: VideoId) -> VersionSet {
        let bit = self.first_bit(server, video);
        VersionSet(self.words[bit / WORD_BITS] >> (bit % WORD_BITS) & self.one_server)
    }

    #[inline]
    pub fn toggle(&mut self, server: ServerId, video: VideoId, version: Version) {
        let offset = (server.index() << self.server_shift) + version.index();
        if self.rows.is_some() {
            return self.toggle_sparse(video, offset);
        }
        let bit = video.index() * self.video_bits + offset;
        self.words[bit / WORD_BITS] ^= 1 << (bit % WORD_BITS);
    }

    /// Takes a row with a video's first copy, and frees it with the last. A row is whole words.
    #[inline(never)]
    fn toggle_sparse(&mut self, video: VideoId, offset: usize) {
        let Some(Rows { of_video, free }) = self.rows.as_deref_mut() else { return };
        let width = self.video_bits / WORD_BITS;
        let row = *of_video.entry(video).or_insert_with(|| {
            free.pop().unwrap_or_else(|| {
                self.words.resize(self.words.len() + width, 0);
                (self.words.len() / width - 1) as u32
            })
        });
        let words = &mut self.words[row as usize * width..][..width];
        words[offset / WORD_BITS] ^= 1 << (offset % WORD_BITS);
        if words.iter().all(|&word| word == 0) {
            of_video.remove(&video);
            free.push(row);
        }
    }

    /// Each server that holds any of the `wanted` versions, in order, with the lowest of those.
    #[inline]
    pub fn of(
        &self,
        video: VideoId,
        wanted: VersionSet,
    ) -> impl Iterator<Item = (ServerId, Version)> {
        let first = self.first_bit(ServerId(0), video);
        let mask = (wanted.0 & self.one_server) * self.each_server;
        let mut scanned = if mask == 0 { self.video_bits } else { 0 };
        let mut bits = 0_u64;
        std::iter::from_fn(move || {
            while bits == 0 {
                if scanned >= self.video_bits {
                    return None;
                }
                bits = self.words[(first + scanned) / WORD_BITS] >> (first % WORD_BITS) & mask;
                scanned += WORD_BITS;
            }
            let bit = bits.trailing_zeros() as usize;
            let version = bit & ((1 << self.server_shift) - 1);
            bits &= !(self.one_server << (bit - version));
            Some((
                ServerId::new((scanned - WORD_BITS + bit) >> self.server_shift),
                Version::new(version),
            ))
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random::mix;

    #[test]
    fn every_layout_agrees_with_a_plain_list() {
        for (versions, servers) in
            [(1, 1), (1, 64), (1, 65), (2, 3), (3, 3), (4, 3), (4, 16), (4, 40), (5, 30), (64, 3)]
        {
            let is_held = |server: usize, video: usize, version: usize| {
                mix((server * 1000 + video * 100 + version) as u64).is_multiple_of(3)
            };
            let mut holders = match versions {
                3 => Holders::new(5, versions, servers, false),
                4 => Holders::new(MOST_SEGMENT_BITS, versions, servers, true),
                _ => Holders::new(MOST_UNPACKED + 1, versions, servers, false),
            };
            for (server, video, version) in (0..servers * 5 * versions)
                .map(|at| (at % servers, at / servers % 5, at / servers / 5))
            {
                if is_held(server, video, version) {
                    holders.toggle(
                        ServerId::new(server),
                        VideoId::new(video),
                        Version::new(version),
                    );
                }
            }
            for (video, floor) in
                (0..5).flat_map(|video| (0..versions).map(move |floor| (video, floor)))
            {
                let lowest =
                    |server| (floor + 1..versions).find(|&version| is_held(server, video, version));
                let expected = (0..servers).filter_map(|server| {
                    Some((ServerId::new(server), Version::new(lowest(server)?)))
                });
                let video = VideoId::new(video);
                let floor = Version::new(floor);
                assert!(holders.of(video, VersionSet::above(floor)).eq(expected.clone()));
                for (server, version) in expected {
                    assert_eq!(holders.versions(server, video).lowest_above(floor), Some(version));
                }
            }
        }
    }
}
