//! Reads a saved plan: the JSON of `mecsim plan`, or a table of server, video and version.

use serde::Deserialize;
use serde_json::Value as Json;

use super::source;
use super::table::{Column, ColumnType, Table, TableFile};
use super::trace::VIDEO_NAMES;
use crate::error::{Error, Result};
use crate::limits;
use crate::model::quantity;

pub(crate) const COLUMNS: &[Column] = &[
    Column {
        names: &["server", "server_id", "node", "cache"],
        required: true,
        kind: ColumnType::Text,
    },
    Column { names: VIDEO_NAMES, required: true, kind: ColumnType::Text },
    Column {
        names: &["version", "bitrate"],
        required: true,
        kind: ColumnType::Quantity(&quantity::BITRATE),
    },
];

/// The newest format of `mecsim plan` that this release reads.
const SCHEMA: u64 = 1;

/// One copy, by the names in the file.
#[derive(Debug)]
pub(crate) struct Row {
    pub server: String,
    pub video: String,
    pub version: String,
    /// The file, and the line or row.
    pub place: String,
}

#[derive(Debug)]
pub(crate) struct SavedPlan {
    /// Empty for a table.
    pub policy: String,
    pub rows: Vec<Row>,
}

#[derive(Deserialize)]
struct Document {
    plans: Vec<JsonPlan>,
}

#[derive(Deserialize)]
struct JsonPlan {
    #[serde(default)]
    policy: String,
    placement: Vec<JsonRow>,
}

/// Another tool may write a name as a number.
#[derive(Deserialize)]
struct JsonRow {
    server: Json,
    video: Json,
    version: Json,
}

pub(crate) fn read(file: &TableFile) -> Result<Vec<SavedPlan>> {
    let text = source::read_text(&file.path, &limits::PLAN_BYTES)?;
    if text.trim_start().starts_with(['{', '[']) {
        return from_json(&text, file);
    }
    let mut table = Table::open(file, COLUMNS)?;
    let mut rows = Vec::new();
    while table.advance()? {
        let server = table.filled(0)?.to_owned();
        let video = table.filled(1)?.to_owned();
        let version = table.version(2)?.into_owned();
        rows.push(Row {
            server,
            video,
            version,
            place: format!("{}:{}", file.path.display(), table.line()),
        });
    }
    Ok(vec![SavedPlan { policy: String::new(), rows }])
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
        place: format!("{}, row {number} of the placement", file.path.display()),
    };
    let plan = |plan: JsonPlan| SavedPlan {
        policy: plan.policy,
        rows: plan.placement.into_iter().zip(1..).map(row).collect(),
    };
    Ok(document.plans.into_iter().map(plan).collect())
}
