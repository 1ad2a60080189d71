//! Reads a MovieLens folder: `movies.csv` for the genres, `ratings.csv` for the popularity.

use std::cmp::Reverse;
use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use foldhash::fast::FixedState;

use super::catalog::{Listing, push_genres};
use super::table::{Column, ColumnType, Table};
use crate::error::{Error, Result};
use crate::limits;
use crate::model::{Genres, NameTable};

const COLUMNS: &[Column] = &[
    Column::required(&["movieId"], ColumnType::Number),
    Column::required(&["genres"], ColumnType::Text),
];
const MOVIE: usize = 0;
const GENRES: usize = 1;

/// The two files that are read, each compressed if only that form is there.
pub(crate) fn files(folder: &Path) -> [PathBuf; 2] {
    ["movies", "ratings"].map(|name| {
        let forms = ["csv", "csv.gz", "csv.zst"]
            .map(|extension| folder.join(format!("{name}.{extension}")));
        forms.iter().find(|path| path.exists()).unwrap_or(&forms[0]).clone()
    })
}

/// The `most` most rated films, or all rated ones, weighted by their number of ratings.
pub(crate) fn read(folder: &Path, most: Option<usize>) -> Result<Listing> {
    let [movies_path, ratings_path] = files(folder);
    let mut films: HashMap<u64, (u64, String), FixedState> = HashMap::default();
    let mut movies = Table::open(&movies_path.as_path().into(), COLUMNS)?;
    while movies.advance()? {
        let id = movies.scaled(MOVIE, 1)?;
        if films.insert(id, (0, movies.cell(GENRES).to_owned())).is_some() {
            return Err(movies
                .error(format!("film {id} is listed twice"))
                .help("keep one row for each film"));
        }
        limits::VIDEOS.check(films.len()).map_err(|error| movies.blame(MOVIE, error))?;
    }
    let mut ratings = Table::open(&ratings_path.as_path().into(), &COLUMNS[..GENRES])?;
    while ratings.advance()? {
        let id = ratings.scaled(MOVIE, 1)?;
        let unlisted = || {
            ratings
                .error(format!("film {id} is not in movies.csv"))
                .help("take both files from the same data set")
        };
        films.get_mut(&id).ok_or_else(unlisted)?.0 += 1;
    }

    let mut rated: Vec<_> = films.into_iter().filter(|(_, (count, _))| *count > 0).collect();
    rated.sort_unstable_by_key(|&(id, (count, _))| (Reverse(count), id));
    let wanted = most.unwrap_or(rated.len()).max(1);
    if wanted > rated.len() {
        let message = format!("only {} films have ratings, not {wanted}", rated.len());
        return Err(Error::bad_input(message)
            .in_file(&ratings_path)
            .help("lower `catalog.videos`, or use a larger data set"));
    }
    rated.truncate(wanted);
    let mut genres = Genres::default();
    rated
        .iter()
        .try_for_each(|(_, (_, cell))| push_genres(&mut genres, cell))
        .map_err(|error| error.in_file(&movies_path))?;
    let names: NameTable = rated.iter().map(|(id, _)| id.to_string()).collect();
    Ok(Listing {
        genres: Arc::new(genres),
        weights: Some(rated.iter().map(|&(_, (count, _))| count as f64).collect()),
        warnings: [movies.warnings(), ratings.warnings()].concat(),
        ..Listing::of_names(names.into())
    })
}
