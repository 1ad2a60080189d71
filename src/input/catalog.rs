//! Reads a table of videos.

use std::sync::Arc;

use super::table::{Column, ColumnType, ColumnUsage, Table, TableFile};
use super::trace::{VIDEO_ALIASES, VIDEO_NAMES};
use crate::error::{Error, Result};
use crate::limits;
use crate::model::quantity;
use crate::model::{Bytes, GenreId, Genres, NameTable, Names, Time};
use crate::text::{counted, quoted};

#[rustfmt::skip]
pub(crate) const COLUMNS: &[Column] = &[
    Column::required(VIDEO_NAMES, ColumnType::Text).or(VIDEO_ALIASES),
    Column::optional(
        &["duration", "duration_s", "seconds", "length"],
        ColumnType::Quantity(&quantity::TIME),
    ).or(&["video_duration", "video_length", "runtime", "running_time"]),
    Column::optional(&["genres", "genre", "category", "categories"], ColumnType::Text),
    Column::optional(&["weight", "popularity", "views", "view_count"], ColumnType::Number).or(&[
        "num_views", "total_views", "plays", "play_count", "watch_count", "requests",
        "request_count", "hits", "probability",
    ]),
    Column::optional(&["sizes", "size", "bytes"], ColumnType::Quantity(&quantity::SIZE))
        .or(&["file_size", "video_size", "content_size", "content_length"]),
];
const VIDEO: usize = 0;
const DURATION: usize = 1;
const GENRES: usize = 2;
const WEIGHT: usize = 3;
const SIZES: usize = 4;

/// The headers of a weight that is a count.
const VIEWS: [&str; 2] = ["views", "view_count"];
/// Few catalogs have a longer median, so beyond it a bare number is likely milliseconds or bytes.
const LONGEST_USUAL: Time = Time(4 * 3_600 * Time::SECOND.0);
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
    pub usage: ColumnUsage,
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
            usage: ColumnUsage::default(),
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
    let counts_views = VIEWS.iter().any(|name| table.is_headed(WEIGHT, name))
        || (table.is_by_alias(WEIGHT) && !table.is_headed(WEIGHT, "probability"));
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
    let mut warnings = table.warnings();
    let unclear =
        [unclear_durations(&table, &listing.durations), unclear_weights(&table, &weights)];
    warnings
        .extend(unclear.iter().flatten().map(|text| format!("{}: {text}", file.path.display())));
    let weights = table.has(WEIGHT).then(|| weights.into());
    Ok(Listing {
        names: names.into(),
        genres: Arc::new(genres),
        weights,
        usage: table.usage(),
        warnings,
        ..listing
    })
}

/// Bare numbers are seconds, but a `runtime` is often minutes, and a `length` bytes.
fn unclear_durations(table: &Table, durations: &[Option<Time>]) -> Option<String> {
    let position = table.position(DURATION).filter(|_| table.unit(DURATION).is_none())?;
    let is_bare = |cell: &str| !cell.contains(|it: char| it.is_alphabetic() || it == ':');
    let long = durations.iter().flatten().filter(|&&duration| duration > LONGEST_USUAL).count();
    let is_suspect = table.is_by_alias(DURATION) || 2 * long > durations.len();
    let example = table.sample(position).next().filter(|cell| is_suspect && is_bare(cell))?;
    Some(format!(
        "read {} in column {} as seconds; to be sure, put the unit in the header, as in \
         `duration_s`, `duration_ms` or `duration_min`",
        quoted(example),
        quoted(&table.label(position))
    ))
}

/// Ranks taken for weights make the most popular video the least.
fn unclear_weights(table: &Table, weights: &[f64]) -> Option<String> {
    let is_vague = table.is_headed(WEIGHT, "popularity") && !table.is_given(WEIGHT);
    let mut sorted = is_vague.then(|| weights.to_vec())?;
    sorted.sort_by(f64::total_cmp);
    let are_ranks = sorted.iter().zip(1_u32..).all(|(&weight, rank)| weight == f64::from(rank));
    (are_ranks && sorted.len() > 3).then(|| {
        "`popularity` looks like a rank, but is read as a weight, so 1 is the least popular; \
         leave it out with `columns: {weight: none}`, or confirm with `columns: {weight: popularity}`"
            .to_owned()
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
    if table.cell(DURATION).is_empty() {
        return Ok(None);
    }
    let Time(nanos) = table.length(DURATION)?;
    if nanos == 0 {
        return Err(table.blame(
            DURATION,
            Error::bad_input("a video cannot last no time").help("give its length in seconds"),
        ));
    }
    Ok(Some(Time(nanos)))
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
