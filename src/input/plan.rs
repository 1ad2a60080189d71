//! Reads a saved plan: the JSON of `mecsim plan`, or a table of server, video, version
//! and perhaps segment.

use std::borrow::Cow;

use serde::Deserialize;
use serde_json::Value as Json;

use super::source;
use super::table::{Column, ColumnType, Table, TableFile};
use super::trace::{VIDEO_ALIASES, VIDEO_NAMES};
use crate::error::{Error, Result};
use crate::limits;
use crate::model::quantity;

pub(crate) const COLUMNS: &[Column] = &[
    Column::required(&["server", "server_id", "node", "cache"], ColumnType::Text).or(&[
        "server_name",
        "node_id",
        "cache_id",
        "edge",
        "edge_id",
    ]),
    Column::required(VIDEO_NAMES, ColumnType::Text).or(VIDEO_ALIASES),
    Column::required(&["version", "bitrate"], ColumnType::Quantity(&quantity::BITRATE)).or(&[
        "rendition",
        "representation",
        "variant",
        "quality",
    ]),
    Column::optional(&["segment", "segment_number", "chunk", "chunk_number"], ColumnType::Number),
];
const SERVER: usize = 0;
const VIDEO: usize = 1;
const VERSION: usize = 2;
const SEGMENT: usize = 3;

/// The newest format of `mecsim plan` that this release reads.
const SCHEMA: u64 = 1;

/// One copy, by the names in the file.
#[derive(Debug)]
pub(crate) struct Row {
    pub server: String,
    pub video: String,
    pub version: String,
    /// `None` for all of the video.
    pub segment: Option<String>,
    /// The file, and the line or row.
    pub place: String,
}

#[derive(Debug, Default)]
pub(crate) struct SavedPlan {
    /// Empty for a table.
    pub policy: String,
    pub rows: Vec<Row>,
    /// The length of the segments that it was made for, if it says.
    pub segment_s: Option<f64>,
    /// Of a table.
    pub version_header: Option<String>,
    pub warnings: Vec<String>,
}

#[derive(Deserialize)]
struct Document {
    plans: Vec<JsonPlan>,
}

#[derive(Deserialize)]
struct JsonPlan {
    #[serde(default)]
    policy: String,
    segment_s: Option<f64>,
    placement: Vec<JsonRow>,
}

/// Another tool may write a name as a number.
#[derive(Deserialize)]
struct JsonRow {
    server: Json,
    video: Json,
    version: Json,
    segment: Option<Json>,
}

pub(crate) fn read(file: &TableFile) -> Result<Vec<SavedPlan>> {
    let text = source::read_text(&file.path, &limits::PLAN_BYTES)?;
    if text.trim_start().starts_with(['{', '[']) {
        return from_json(&text, file);
    }
    let mut table = Table::open(file, COLUMNS)?;
    let mut rows = Vec::new();
    while table.advance()? {
        let server = table.filled(SERVER)?.to_owned();
        let video = table.filled(VIDEO)?.to_owned();
        let version = table.version(VERSION)?.into_owned();
        let segment = Some(table.cell(SEGMENT)).filter(|cell| !cell.is_empty());
        let segment = segment.map(|cell| table.whole(SEGMENT, cell)).transpose()?;
        rows.push(Row {
            server,
            video,
            version,
            segment: segment.map(Cow::into_owned),
            place: format!("{}:{}", file.path.display(), table.line()),
        });
    }
    let version_header = table.header(VERSION).map(str::to_owned);
    Ok(vec![SavedPlan { rows, version_header, warnings: table.warnings(), ..SavedPlan::default() }])
}

fn from_json(text: &str, file: &TableFile) -> Result<Vec<SavedPlan>> {
    #[derive(Deserialize)]
    struct Versioned {
        schema: Option<u64>,
    }
    let malformed = |cause: serde_json::Error| {
        let error = Error::bad_input(format!("this is not a plan: {cause}"))
            .at_line(&file.path, cause.line() as u64);
        error.help(
            "save one with `mecsim plan --format json`, or give a CSV of server, video and version",
        )
    };
    if let Some(schema) = serde_json::from_str::<Versioned>(text)
        .map_err(malformed)?
        .schema
        .filter(|&schema| schema > SCHEMA)
    {
        return Err(Error::newer_format("plan", schema, SCHEMA).in_file(&file.path));
    }
    let document: Document = serde_json::from_str(text).map_err(malformed)?;
    let name = |value: Json| value.as_str().map_or_else(|| value.to_string(), str::to_owned);
    let row = |(copy, number): (JsonRow, usize)| Row {
        server: name(copy.server),
        video: name(copy.video),
        version: name(copy.version),
        segment: copy.segment.map(name),
        place: format!("{}, row {number} of the placement", file.path.display()),
    };
    let plan = |plan: JsonPlan| SavedPlan {
        policy: plan.policy,
        segment_s: plan.segment_s,
        rows: plan.placement.into_iter().zip(1..).map(row).collect(),
        ..SavedPlan::default()
    };
    Ok(document.plans.into_iter().map(plan).collect())
}
