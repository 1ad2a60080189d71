//! Users with a favourite genre.

use rand::RngExt;

use super::weighted::Weighted;
use crate::model::{GenreId, StationId};
use crate::random::{Generator, Purpose, Seed};

#[derive(Clone, Debug)]
pub(crate) struct Users {
    /// At least one for each station.
    pub count: usize,
    /// Each below 1.
    pub strengths: Vec<f64>,
    /// A weight for each genre of the catalog.
    pub favourites: Vec<f64>,
}

/// What one user likes.
#[derive(Clone, Copy, Debug)]
pub(super) struct Taste {
    pub genre: GenreId,
    pub strength: f64,
}

impl Taste {
    /// What it multiplies the weight of a video of `genres` by.
    pub fn factor(self, genres: &[GenreId]) -> f64 {
        if genres.contains(&self.genre) { 1.0 + self.strength } else { 1.0 - self.strength }
    }

    /// Keeping a video with this chance multiplies its weight by 1 ± strength, up to a constant.
    #[inline]
    pub fn keeps(self, genres: &[GenreId], generator: &mut Generator) -> bool {
        genres.contains(&self.genre)
            || generator.random::<f64>() * (1.0 + self.strength) < 1.0 - self.strength
    }
}

/// The users of one replication, by station.
pub(super) struct Population(Vec<Vec<Taste>>);

impl Population {
    pub fn draw(users: &Users, stations: usize, seed: Seed) -> Self {
        let favourites = Weighted::new(&users.favourites);
        let mut generator = seed.generator(Purpose::Users);
        let mut by_station = vec![Vec::new(); stations];
        for user in 0..users.count {
            let genre = GenreId::new(favourites.draw(&mut generator));
            let strength = users.strengths[generator.random_range(0..users.strengths.len())];
            by_station[user % stations].push(Taste { genre, strength });
        }
        Self(by_station)
    }

    pub fn at(&self, station: StationId) -> &[Taste] {
        &self.0[station.index()]
    }
}
