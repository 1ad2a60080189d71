//! Reads a table of videos.

use std::sync::Arc;

use super::table::{Column, ColumnType, Table, TableFile};
use super::trace::VIDEO_NAMES;
use crate::error::{Error, Result};
use crate::limits;
use crate::model::quantity;
use crate::model::{Bytes, GenreId, Genres, NameTable, Names, Time};
use crate::text::{counted, quoted};

pub(crate) const COLUMNS: &[Column] = &[
    Column { names: VIDEO_NAMES, required: true, kind: ColumnType::Text },
    Column {
        names: &["duration", "duration_s", "seconds", "length"],
        required: false,
        kind: ColumnType::Quantity(&quantity::TIME),
    },
    Column {
        names: &["genres", "genre", "category", "categories"],
        required: false,
        kind: ColumnType::Text,
    },
    Column {
        names: &["weight", "popularity", "views", "view_count"],
        required: false,
        kind: ColumnType::Number,
    },
    Column {
        names: &["sizes", "size", "bytes"],
        required: false,
        kind: ColumnType::Quantity(&quantity::SIZE),
    },
];
const VIDEO: usize = 0;
const DURATION: usize = 1;
const GENRES: usize = 2;
const WEIGHT: usize = 3;
const SIZES: usize = 4;

/// The headers of a weight that is a count.
const VIEWS: [&str; 2] = ["views", "view_count"];
/// What spreadsheets call the row that adds up the others.
const TOTALS: [&str; 5] = ["total", "totals", "grand total", "subtotal", "sum"];

/// Videos as a file lists them. A list is empty when the file lacks its column.
#[derive(Debug)]
pub(crate) struct Listing {
    pub names: Names,
    /// `None` where the cell is empty.
    pub durations: Vec<Option<Time>>,
    /// By video, then version.
    pub sizes: Vec<Bytes>,
    pub genres: Arc<Genres>,
    pub weights: Option<Arc<[f64]>>,
    /// The first line without a duration, if the file has that column.
    pub line_without_duration: Option<u64>,
    pub warnings: Vec<String>,
}

impl Listing {
    /// Videos of which only the names are known.
    pub fn of_names(names: Names) -> Self {
        Self {
            names,
            durations: Vec::new(),
            sizes: Vec::new(),
            genres: Arc::default(),
            weights: None,
            line_without_duration: None,
            warnings: Vec::new(),
        }
    }
}

pub(crate) fn read(file: &TableFile) -> Result<Listing> {
    let mut table = Table::open(file, COLUMNS)?;
    let mut names = NameTable::default();
    let mut genres = Genres::default();
    let mut weights = Vec::new();
    let mut listing = Listing::of_names(Names::Numbered(0));
    let mut last_line = 0;
    let counts_views = VIEWS.iter().any(|name| table.is_headed(WEIGHT, name));
    while table.advance()? {
        last_line = table.line();
        let name = table.filled(VIDEO)?;
        if !names.insert(name) {
            return Err(table
                .error(format!("video {} is listed twice", quoted(name)))
                .help("keep one row for each video"));
        }
        limits::VIDEOS.check(names.len()).map_err(|error| table.blame(VIDEO, error))?;
        if table.has(DURATION) {
            let duration = duration(&table)?;
            listing.line_without_duration =
                listing.line_without_duration.or(duration.is_none().then_some(table.line()));
            listing.durations.push(duration);
        }
        if table.has(GENRES) {
            push_genres(&mut genres, table.cell(GENRES))
                .map_err(|error| table.blame(GENRES, error))?;
        }
        if table.has(WEIGHT) {
            weights.push(weight(&table, counts_views)?);
        }
        if table.has(SIZES) {
            push_sizes(&table, &mut listing.sizes, names.len() - 1)?;
        }
    }
    if names.len() == 0 {
        return Err(Error::bad_input("the catalog has no videos")
            .in_file(&file.path)
            .help("add a row for each video"));
    }
    let last = names.name(names.len() - 1);
    if names.len() > 1 && TOTALS.contains(&last.trim_end_matches(':').to_lowercase().as_str()) {
        return Err(Error::bad_input(format!("the last row, {}, looks like a sum", quoted(last)))
            .at_line(&file.path, last_line)
            .help("remove it, or if it is a video, move it up"));
    }
    let total: f64 = weights.iter().sum();
    if table.has(WEIGHT) && !(total > 0.0 && total.is_finite()) {
        return Err(Error::bad_input(format!("the weights add up to {total}"))
            .in_file(&file.path)
            .help("give some video a weight above zero, and none an enormous one"));
    }
    let weights = table.has(WEIGHT).then(|| weights.into());
    Ok(Listing {
        names: names.into(),
        genres: Arc::new(genres),
        weights,
        warnings: table.warnings(),
        ..listing
    })
}

/// Gives the next video the genres in `cell`, such as `Comedy|Drama`.
pub(super) fn push_genres(genres: &mut Genres, cell: &str) -> Result<()> {
    let named =
        cell.split('|').map(str::trim).filter(|name| !matches!(*name, "" | "(no genres listed)"));
    let set = named.map(|name| GenreId::new(genres.names.intern(name))).collect();
    genres.push(set);
    limits::GENRES.check(genres.names.len())
}

fn duration(table: &Table) -> Result<Option<Time>> {
    let cell = table.cell(DURATION);
    if cell.is_empty() {
        return Ok(None);
    }
    let unit = table.unit(DURATION).unwrap_or(Time::SECOND.0);
    let nanos = clock_length(cell)
        .map_or_else(|| table.quantity(DURATION, cell, &quantity::TIME, unit), Ok)?;
    limits::YEARS
        .check(nanos.div_ceil(Time::YEAR.0))
        .map_err(|error| table.blame(DURATION, error))?;
    if nanos == 0 {
        return Err(table.blame(
            DURATION,
            Error::bad_input("a video cannot last no time").help("give its length in seconds"),
        ));
    }
    Ok(Some(Time(nanos)))
}

/// The nanoseconds in `1:30:00` or `PT1H30M`. `1:30` could be either hours or minutes.
fn clock_length(cell: &str) -> Option<u64> {
    let is_clear = cell.starts_with("PT") || cell.matches(':').count() == 2;
    let length: jiff::SignedDuration = is_clear.then(|| cell.parse().ok())??;
    length.as_nanos().try_into().ok()
}

fn weight(table: &Table, is_count: bool) -> Result<f64> {
    let cell = table.filled(WEIGHT)?;
    let help = "write whole numbers with no separator, or name the column `weight`";
    let number = match is_count {
        true => table.whole(WEIGHT, cell).map_err(|error| error.help(help))?,
        false => cell.into(),
    };
    let weight = table.real_in(WEIGHT, &number)?;
    if weight < 0.0 {
        return Err(table.blame(WEIGHT, quantity::NumberFault::Negative.error(table.cell(WEIGHT))));
    }
    Ok(weight)
}

fn push_sizes(table: &Table, sizes: &mut Vec<Bytes>, earlier_videos: usize) -> Result<()> {
    let start = sizes.len();
    for text in table.filled(SIZES)?.split('|') {
        sizes.push(Bytes(table.bytes(SIZES, text.trim())?));
    }
    let row = &sizes[start..];
    let refuse = |message: String| {
        Err(table.blame(
            SIZES,
            Error::bad_input(message)
                .help("give one size for each version, smallest first: `3 MB|8 MB`"),
        ))
    };
    if earlier_videos > 0 && row.len() != start / earlier_videos {
        return refuse(format!(
            "this video has {}, the first has {}",
            counted(row.len(), "size"),
            start / earlier_videos
        ));
    }
    if row[0] == Bytes(0) || !row.is_sorted() {
        return refuse("sizes must be above zero and must not fall".to_owned());
    }
    limits::VERSIONS.check(row.len()).map_err(|error| table.blame(SIZES, error))
}
