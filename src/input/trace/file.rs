//! What a user can say of a trace's file, and the columns that it may have.

use super::date::DateOrder;
use super::selection::Selection;
use crate::input::table::{Column, ColumnType, LogFormat, Syntax, TableFile};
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

#[rustfmt::skip]
pub(crate) const VIDEO_ALIASES: &[&str] = &[
    "vid", "movie", "asset", "object_key", "cache_key", "uri", "request_uri", "request_url", "path",
    "request_path", "cs_uri_stem", "client_request_uri", "client_request_path", "file_name",
    "cs_uri",
];

/// The times that nginx can log. Its `request_time` is how long a request took.
pub(super) const NGINX_CLOCKS: [&str; 3] = ["time_local", "time_iso8601", "msec"];

#[rustfmt::skip]
pub(crate) const COLUMNS: &[Column] = &[
    Column::required(
        &["time", "timestamp", "time_s", "clock_time", "request_time", "datetime", "ts", "t", "date"],
        ColumnType::Quantity(&quantity::TIME),
    ).or(&[
        "msec", "time_iso8601", "time_local", "event_time", "start_time", "arrival_time",
        "access_time", "request_timestamp", "edge_start_timestamp", "unix_time", "epoch", "time_start",
    ]).or_none(),
    Column::required(VIDEO_NAMES, ColumnType::Text).or(VIDEO_ALIASES),
    Column::optional(
        &["station", "station_id", "base_station", "cell", "cell_id", "site", "site_id"],
        ColumnType::Text,
    ).or(&[
        "station_name", "base_station_id", "bs", "bs_id", "enb", "enb_id", "enodeb", "enodeb_id",
        "gnb", "gnb_id", "site_name", "edge", "edge_id", "edge_server", "x_edge_location", "pop",
        "server", "server_id", "edge_colo_code", "fastly_pop",
    ]),
    Column::optional(&["client", "client_id", "user", "user_id", "client_ip"], ColumnType::Text).or(&[
        "viewer", "viewer_id", "uid", "ue", "ue_id", "device_id", "remote_addr", "c_ip", "src_ip",
        "ip", "ip_address", "session_id",
    ]),
    Column::optional(&["version", "bitrate"], ColumnType::Quantity(&quantity::BITRATE)).or(&[
        "rendition", "representation", "variant", "video_bitrate", "quality_level", "quality",
    ]),
    Column::optional(
        &["size", "bytes", "size_bytes", "obj_size", "object_size"],
        ColumnType::Quantity(&quantity::SIZE),
    ).or(&[
        "file_size", "video_size", "content_size", "content_length", "body_bytes_sent",
        "response_size", "response_bytes", "bytes_sent", "sc_bytes", "edge_response_bytes",
        "response_body_size", "resp_body_size",
    ]),
    Column::optional(&["date"], ColumnType::Number),
    Column::optional(
        &["watched", "watch_time", "time_watched", "watch_duration", "play_time", "viewing_time"],
        ColumnType::Quantity(&quantity::TIME),
    ),
    Column::incidental(&[
        "method", "cs_method", "request_method", "client_request_method", "http_method",
        "req_method", "http_request_method",
    ]),
    Column::incidental(&[
        "status", "sc_status", "edge_response_status", "response_status", "status_code",
        "http_status", "resp_status", "response_code", "http_request_status",
        "http_response_status_code",
    ]),
];
pub(super) const TIME: usize = 0;
pub(super) const VIDEO: usize = 1;
pub(super) const STATION: usize = 2;
pub(super) const CLIENT: usize = 3;
pub(super) const VERSION: usize = 4;
pub(super) const BYTES: usize = 5;
pub(super) const DATE: usize = 6;
pub(super) const WATCHED: usize = 7;
pub(super) const METHOD: usize = 8;
pub(super) const STATUS: usize = 9;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum TraceFormat {
    Table,
    Common,
    Combined,
    Squid,
    W3c,
    JsonLines,
    OracleGeneral,
    Lcs,
}

impl TraceFormat {
    pub const ALL: [Self; 8] = [
        Self::Table,
        Self::Common,
        Self::Combined,
        Self::Squid,
        Self::W3c,
        Self::JsonLines,
        Self::OracleGeneral,
        Self::Lcs,
    ];

    pub fn name(self) -> &'static str {
        match self {
            Self::Table => "table",
            Self::Common => "common",
            Self::Combined => "combined",
            Self::Squid => "squid",
            Self::W3c => "w3c",
            Self::JsonLines => "jsonl",
            Self::OracleGeneral => "oracleGeneral",
            Self::Lcs => "lcs",
        }
    }

    pub(super) fn syntax(self) -> Syntax {
        match self {
            Self::Common | Self::Combined => Syntax::Log(LogFormat::Combined),
            Self::Squid => Syntax::Log(LogFormat::Squid),
            Self::W3c => Syntax::Log(LogFormat::W3c),
            Self::JsonLines => Syntax::Log(LogFormat::JsonLines),
            _ => Syntax::Delimited,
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
    /// Requests a second, for a file without times. These are the bits of an `f64`, which has no hash.
    pub rate: Option<u64>,
    pub selection: Selection,
    /// Only playback has a use for the time watched.
    pub reads_watched: bool,
}
