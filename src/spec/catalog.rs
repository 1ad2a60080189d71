//! Draws a catalog's durations and genres.

use std::sync::Arc;

use rand::RngExt;

use super::draw_time;
use crate::input::catalog::Listing;
use crate::input::ladder::VersionNames;
use crate::model::{Bitrate, BudgetUnit, Bytes, Catalog, Cores, GenreId, Genres, NameTable, Time};
use crate::random::{Purpose, Seed};

#[derive(Clone, Debug)]
pub(crate) enum Sizes {
    ByBitrate,
    /// In the catalog's file.
    Listed,
    /// From a trace, one for each video.
    Recorded(Arc<[Bytes]>),
}

#[derive(Clone, Debug)]
pub(crate) struct GenreSpec {
    pub names: NameTable,
    pub per_video: (usize, usize),
}

#[derive(Clone, Debug)]
pub(crate) struct CatalogSpec {
    pub listing: Arc<Listing>,
    pub version_count: usize,
    /// Ascending. Empty when only sizes are known.
    pub ladder: Vec<Bitrate>,
    /// Empty unless the ladder is a manifest's.
    pub version_names: VersionNames,
    /// The range for the videos whose duration is not listed.
    pub duration: (Time, Time),
    pub sizes: Sizes,
    pub cores: Cores,
    pub genres: Option<GenreSpec>,
}

impl CatalogSpec {
    pub fn draw(&self, seed: Seed) -> Catalog {
        let Listing { names, durations: listed, .. } = &*self.listing;
        let mut generator = seed.generator(Purpose::Durations);
        let distinct =
            if listed.is_empty() && self.duration.0 == self.duration.1 { 1 } else { names.len() };
        let duration = |video| {
            listed
                .get(video)
                .copied()
                .flatten()
                .unwrap_or_else(|| draw_time(self.duration, &mut generator))
        };
        let durations: Vec<Time> = (0..distinct).map(duration).collect();
        let mut sizes = self.given_sizes().map(<[Bytes]>::to_vec).unwrap_or_else(|| {
            let of_distinct = durations.iter().flat_map(|&duration| {
                self.ladder.iter().map(move |bitrate| bitrate.size_of(duration).max(Bytes(1)))
            });
            of_distinct.collect()
        });
        if sizes.chunks(self.version_count).all(|own| own == &sizes[..own.len()]) {
            sizes = sizes[..self.version_count].to_vec();
        }
        Catalog {
            names: names.clone(),
            version_count: self.version_count,
            ladder: self.ladder.clone(),
            durations,
            size_stride: if sizes.len() == self.version_count { 0 } else { self.version_count },
            sizes,
            cores: self.cores.clone(),
            genres: self.genres.as_ref().map_or_else(
                || Arc::clone(&self.listing.genres),
                |genres| Arc::new(genres.draw(names.len(), seed)),
            ),
            weights: self.listing.weights.clone(),
            is_sized_by_bitrate: self.given_sizes().is_none(),
            segments: None,
        }
    }

    fn given_sizes(&self) -> Option<&[Bytes]> {
        match &self.sizes {
            Sizes::ByBitrate => None,
            Sizes::Listed => Some(&self.listing.sizes),
            Sizes::Recorded(sizes) => Some(sizes),
        }
    }

    pub fn genre_names(&self) -> &NameTable {
        self.genres.as_ref().map_or(&self.listing.genres.names, |genres| &genres.names)
    }

    fn mid_range(&self) -> Time {
        Time(self.duration.0.0.midpoint(self.duration.1.0))
    }

    /// The length of all videos together, if each that is drawn lasts `drawn`.
    fn total_seconds(&self, drawn: Time) -> f64 {
        match &self.listing.durations[..] {
            [] => drawn.seconds() * self.listing.names.len() as f64,
            listed => listed.iter().map(|duration| duration.unwrap_or(drawn).seconds()).sum(),
        }
    }

    pub fn mean_duration(&self) -> Time {
        Time((self.total_seconds(self.mid_range()) / self.listing.names.len() as f64 * 1e9) as u64)
    }

    /// The library size, if each duration that is drawn comes out as `drawn`.
    pub fn library_bytes(&self, drawn: Time) -> f64 {
        match self.given_sizes() {
            Some(sizes) => sizes.iter().map(|size| size.0 as f64).sum(),
            None => {
                let bytes_a_second = self.ladder.iter().map(|bitrate| bitrate.0 as f64 / 8.0);
                // No version is smaller than a byte.
                let least = (self.listing.names.len() * self.version_count) as f64;
                (self.total_seconds(drawn) * bytes_a_second.sum::<f64>()).max(least)
            }
        }
    }

    pub fn mean_library_bytes(&self) -> f64 {
        self.library_bytes(self.mid_range())
    }

    pub fn shortest_duration(&self) -> Time {
        let listed = self.listing.durations.iter();
        listed.map(|duration| duration.unwrap_or(self.duration.0)).min().unwrap_or(self.duration.0)
    }

    /// How many segments of this `length` the videos can come to.
    pub fn most_segments(&self, length: Time) -> u64 {
        let count =
            |duration: Option<Time>| duration.unwrap_or(self.duration.1).0.div_ceil(length.0);
        match &self.listing.durations[..] {
            [] => count(None).saturating_mul(self.listing.names.len() as u64),
            listed => listed.iter().copied().map(count).fold(0, u64::saturating_add),
        }
    }

    pub fn smallest_size(&self) -> Bytes {
        self.given_sizes()
            .and_then(|sizes| sizes.iter().copied().min())
            .unwrap_or_else(|| self.ladder[0].size_of(self.shortest_duration()).max(Bytes(1)))
    }

    /// `None` if no version can be made from another, or the cost depends on the video.
    pub fn cheapest_transcode(&self, unit: BudgetUnit) -> Option<u64> {
        let pairs = (1..self.version_count).flat_map(|from| (0..from).map(move |to| (from, to)));
        let cost = |(from, to): (usize, usize)| match unit {
            BudgetUnit::Bitrate => self.ladder.get(to).map(|bitrate| bitrate.0),
            BudgetUnit::Streams => Some(1),
            BudgetUnit::Cores => Some(self.cores.decode.get(from)? + self.cores.encode.get(to)?),
        };
        pairs.filter_map(cost).min()
    }
}

impl GenreSpec {
    fn draw(&self, videos: usize, seed: Seed) -> Genres {
        let mut generator = seed.generator(Purpose::Genres);
        let mut genres = Genres { names: self.names.clone(), ..Genres::default() };
        let mut deck: Vec<GenreId> = (0..self.names.len()).map(GenreId::new).collect();
        for _ in 0..videos {
            let count = generator.random_range(self.per_video.0..=self.per_video.1);
            for dealt in 0..count {
                deck.swap(dealt, generator.random_range(dealt..self.names.len()));
            }
            genres.push(deck[..count].to_vec());
        }
        genres
    }
}
