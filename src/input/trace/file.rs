//! What a user can say of a trace's file, and the columns that it may have.

use super::date::DateOrder;
use crate::input::table::{Column, ColumnType, TableFile};
use crate::model::{Time, quantity};

pub(crate) const VIDEO_NAMES: &[&str] = &[
    "video",
    "video_id",
    "video_name",
    "obj_id",
    "object_id",
    "object",
    "obj",
    "content_id",
    "content",
    "movie_id",
    "item_id",
    "item",
    "url",
    "key",
    "asset_id",
    "media_id",
    "id",
];

pub(crate) const COLUMNS: &[Column] = &[
    Column {
        names: &[
            "time",
            "timestamp",
            "time_s",
            "clock_time",
            "request_time",
            "datetime",
            "ts",
            "t",
            "date",
        ],
        required: true,
        kind: ColumnType::Quantity(&quantity::TIME),
    },
    Column { names: VIDEO_NAMES, required: true, kind: ColumnType::Text },
    Column {
        names: &["station", "station_id", "base_station", "cell", "cell_id", "site", "site_id"],
        required: false,
        kind: ColumnType::Text,
    },
    Column {
        names: &["client", "client_id", "user", "user_id", "client_ip"],
        required: false,
        kind: ColumnType::Text,
    },
    Column {
        names: &["version", "bitrate"],
        required: false,
        kind: ColumnType::Quantity(&quantity::BITRATE),
    },
    Column {
        names: &["size", "bytes", "size_bytes", "obj_size", "object_size"],
        required: false,
        kind: ColumnType::Quantity(&quantity::SIZE),
    },
    Column { names: &["date"], required: false, kind: ColumnType::Number },
];
pub(super) const TIME: usize = 0;
pub(super) const VIDEO: usize = 1;
pub(super) const STATION: usize = 2;
pub(super) const CLIENT: usize = 3;
pub(super) const VERSION: usize = 4;
pub(super) const BYTES: usize = 5;
pub(super) const DATE: usize = 6;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum TraceFormat {
    Table,
    OracleGeneral,
}

impl TraceFormat {
    pub const ALL: [Self; 2] = [Self::Table, Self::OracleGeneral];

    pub fn name(self) -> &'static str {
        match self {
            Self::Table => "table",
            Self::OracleGeneral => "oracleGeneral",
        }
    }
}

/// A trace's file and how to read it. What is `None`, the file is to tell.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct TraceFile {
    pub table: TableFile,
    /// What a bare number in the time column counts.
    pub time_unit: Option<Time>,
    pub date_order: Option<DateOrder>,
    pub format: Option<TraceFormat>,
}
