//! Every key of a scenario. This one table feeds the checks, `--set`, the JSON Schema and the
//! defaults, which a resolver takes through `Field::or_default`.

use super::shape::Shape::{
    Choice, Either, Flag, FlagOr, List, Map, Number, Open, Path, Quantity, Sweep, Text, Whole,
};
use super::shape::{Key, Shape, key};
use crate::input::trace::DateOrder;
use crate::input::trace::{SizeRule, TraceFormat};
use crate::policy::abr::ABRS;
use crate::policy::eviction::EVICTIONS;
use crate::policy::placement::PLACEMENTS;
use crate::policy::scheduler::SCHEDULERS;
use crate::policy::{Keep, Store, presets};

pub(super) const SCENARIO: Shape = Map(TOP);
pub(super) const ONE_POLICY: Shape = Map(POLICY);

#[rustfmt::skip]
const TOP: &[Key] = &[
    key("version", Whole, "The version of the scenario format.").or("1"),
    key("name", Text, "A name for reports. By default the file's."),
    key("description", Text, "What the scenario is for."),
    key("seed", Whole, "The root of every random draw.").or("1"),
    key("catalog", Map(CATALOG), "The videos and their versions."),
    key("network", Map(NETWORK), "The servers, stations and links."),
    key("workload", Map(WORKLOAD), "The requests."),
    key("playback", Map(PLAYBACK),
        "Makes each request a viewer's session, which fetches segments. `{}` takes the defaults."),
    key("events", List(&Map(EVENT)), "Failures, cuts and crowds. They may overlap."),
    key("interval", Quantity("1 h"), "Also measures each run in intervals of this length."),
    key("prices", Map(PRICES), "What things cost in a month of 30 days. What is left out is free."),
    key("policies", List(&Either(&[PRESET, Map(POLICY)])),
        "The policies to compare: presets, or mixes of parts."),
    key("replications", Whole, "How often each run is repeated with new random draws.").or("1"),
    key("sweep", Sweep, "Dotted keys, each with a list of values or a range with a step. Every combination runs."),
];

const FILE: Key = key("file", Path, "The file's path, relative to the scenario.");
const COLUMNS: Key = key(
    "columns",
    Open(&Text),
    "Where each column is: its header, its position from 1, or `none`.",
);
const VERSION_UNIT: Key = key(
    "version_unit",
    Text,
    "What a bare number in the version column counts: position, name, bps, kbps or Mbps.",
);
const TABLE: Shape = Either(&[Path, Map(&[FILE, COLUMNS])]);

#[rustfmt::skip]
const CATALOG: &[Key] = &[
    key("videos", Whole, "The number of videos, named 1, 2, …").replacing(&["file"]),
    key("duration", Quantity("10 min"), "How long a video lasts: a time or a range."),
    key("bitrates", Either(&[List(&Quantity("2.5 Mbps")), Path]),
        "The bitrate of each version, or an HLS or DASH manifest that lists them."),
    key("file", TABLE,
        "A table with video and any of duration, genres, weight and sizes.")
        .replacing(&["videos", "movielens"]),
    key("movielens", Path,
        "A MovieLens folder, whose most rated films are the videos.")
        .replacing(&["file", "genres"]),
    key("genres", Map(&[
        key("names", List(&Text), "The genres."),
        key("per_video", Quantity("1..3"),
            "How many each video draws: a count or a range.").or("1"),
    ]), "Genres to draw for videos that have none."),
    key("cores", Map(&[
        key("decode", List(&Number), "The cores that decoding each version takes."),
        key("encode", List(&Number), "The cores that encoding each version takes."),
    ]), "What a transcode takes from a budget in cores."),
];

const LATENCY: Key = key(
    "latency",
    Quantity("5..10 ms"),
    "A time, or a range drawn once for each link. By default 0.",
);
const RATE: Key = key("rate", Quantity("5 Mbps"), "What each transfer gets. By default unlimited.");
const CAPACITY: Key =
    key("capacity", Quantity("1 Gbps"), "What all streams share. By default unlimited.");
const LINK: Shape = Map(&[LATENCY, RATE, CAPACITY]);
const NAME: Key = key("name", Text, "Its name, which is also how --set and sweeps reach it.");
const STORAGE: Key =
    key("storage", Quantity("500 GB"), "Bytes, a share of the library, or unlimited.");
const TRANSCODER: Key = key(
    "transcoder",
    Quantity("10 Mbps"),
    "A budget in Mbps, streams or cores; unlimited; or none.",
);

#[rustfmt::skip]
const PROFILE: Shape = Either(&[Choice(|| vec!["daily"]), Map(&[
    key("shares", List(&Number), "The weight of each of the period's equal steps."),
    key("period", Quantity("24 h"), "The time after which it repeats.").or("24 h"),
])]);

#[rustfmt::skip]
const NETWORK: &[Key] = &[
    key("servers", Either(&[Whole, List(&Either(&[Text, Map(&[
        NAME,
        STORAGE,
        TRANSCODER,
        key("origin", Either(&[Choice(|| vec!["none"]), LINK]),
            "Its link to the origin, or none to go through another server."),
    ])]))]),
        "A count, or a list. What a server leaves out comes from network. Beside topology, only \
         those with settings of their own."),
    key("topology", Either(&[Path, Map(&[
        FILE,
        key("servers", Whole,
            "How many servers a table's sites are grouped onto. By default each has its own."),
        key("neighbours", Whole,
            "How many of its nearest each of those servers is joined to.").or_unshown("3"),
        key("capacities", Flag,
            "Whether the link speeds in a graph's file become capacities.").or_unshown("false"),
        key("transit", Choice(|| vec!["forward", "serve"]),
            "Whether the junctions and outside networks of a graph only forward, or are \
             servers with users. By default they serve, with a warning."),
        COLUMNS,
    ])]),
        "A graph (GraphML, GML, node-link JSON or an edge list) or sites (a table or GeoJSON), in \
         place of servers and links.")
        .replacing(&["servers", "links"]),
    STORAGE,
    TRANSCODER.or("unlimited"),
    key("access", LINK, "The link from each station to its server."),
    key("peer", LINK, "The links between servers."),
    key("origin", LINK, "The link from each server to the origin."),
    key("links", List(&Map(&[
        key("between", List(&Text), "The names of its two servers."),
        LATENCY,
        RATE,
        CAPACITY,
    ])),
        "The links between servers, in place of a full mesh. What a link leaves out comes from peer."),
    key("stations", Either(&[Whole, List(&Either(&[Text, Map(&[
        NAME,
        key("server", Text, "Its home. By default the server of the same name, or the only one."),
        key("rate", Quantity("8/min"), "Its own arrival rate."),
        key("profile", PROFILE, "Its own profile."),
        key("neighbours", List(&Text), "The stations that its viewers move to under handover."),
        key("access", LINK, "Its own link to its home."),
    ])]))]), "A count, dealt to the servers in turn, or a list. By default one for each server."),
    key("reach", Whole, "The most hops to a peer."),
];

#[rustfmt::skip]
const WORKLOAD: &[Key] = &[
    key("rate", Quantity("8/min"), "The arrival rate at each station."),
    key("profile", PROFILE, "How the rate rises and falls around its mean. By default it is flat."),
    key("requests", Whole,
        "Stop after this many requests, warm-up included.").replacing(&["duration"]),
    key("duration", Quantity("2 day"), "Stop at this time.").replacing(&["requests"]),
    key("warmup", Quantity("20%"),
        "What is not counted: a number of requests, a time, or a share of the requests.").or("0"),
    key("popularity", Map(&[
        key("zipf", Number, "The skew: the video of rank i has weight i^(−zipf)."),
        key("shuffle", Flag, "Whether each station has its own ranking.").or("false"),
        key("redraw", Quantity("1 day"), "How often the ranking is drawn again."),
        key("lifetime", Quantity("2 day"),
            "Gives each video a release, from which its weight falls by e^(−age / lifetime)."),
    ]), "How often each video is asked for."),
    key("versions", Either(&[Choice(|| vec!["uniform", "by-rank"]), List(&Number)]),
        "Which version is asked for: uniform, a share for each, or by-rank.").or("uniform"),
    key("users", Map(&[
        key("count", Whole, "How many there are, dealt to the stations in turn."),
        key("strength", Either(&[Number, List(&Number)]),
            "How strongly a user prefers a genre, from 0 to 0.99. Each draws one of these."),
        key("favourite", Open(&Number),
            "The weight of each genre as a favourite. By default all are equal."),
    ]), "Users with a favourite genre."),
    key("handover", Quantity("2 min"),
        "Under playback, a viewer's mean time at a station before moving to a neighbour."),
    key("trace", Either(&[Path, Map(&[
        key("file", Either(&[Path, List(&Path)]),
            "A path or a glob, relative to the scenario, or a list of them. The files are merged by time."),
        COLUMNS,
        key("time_unit", Text,
            "What a number in the time column counts: s, ms, us, ns, min, h or day.").or("s"),
        VERSION_UNIT,
        key("date_order", Choice(|| DateOrder::ALL.map(DateOrder::name).to_vec()),
            "How to read a date such as 01/03/2024. By default the file must show it."),
        key("format", Choice(|| TraceFormat::ALL.map(TraceFormat::name).to_vec()),
            "The kind of file. By default its name or content tells."),
        key("station", Text,
            "Takes the station from each file's name: file, or a regular expression with a group."),
        key("where", Open(&Either(&[Text, List(&Text)])),
            "Keeps the rows with one of these values in each column, in place of a log's default filter."),
        key("from", Text, "Keeps the requests from this date, or time since the start."),
        key("until", Text, "Keeps the requests before this date, or time since the start."),
        key("query", Choice(|| vec!["keep", "drop"]),
            "Whether a URL's query is part of the video's name.").or_unshown("keep"),
        key("pattern", Text,
            "A regular expression that the URL must match, with groups named video, version and segment."),
        key("viewings", Map(&[
            key("gap", Quantity("30 s"), "A longer silence ends a viewing.").or("30 s"),
            key("segment", Quantity("4 s"),
                "The length of the log's segments. Under playback, by default its own.").or_unshown("4 s"),
        ]), "Folds a client's requests for the segments of one video into one arrival."),
        key("sizes", Choice(|| SizeRule::ALL.map(SizeRule::name).to_vec()),
            "Which of a video's sizes holds. By default the largest in a log, and else the first."),
        key("bad_rows", Choice(|| vec!["stop", "skip"]),
            "What to do at a row that cannot be read.").or_unshown("stop"),
        key("sample", Quantity("1%"), "Keeps this share of the videos, and of the storage."),
    ]), List(&Path)]),
        "Recorded requests, in place of generated ones.")
        .replacing(&["rate", "profile", "requests", "duration", "popularity", "users"]),
];

const ABR: Shape = Choice(|| ABRS.iter().map(|known| known.name).collect());

#[rustfmt::skip]
const PLAYBACK: &[Key] = &[
    key("segment", Quantity("4 s"), "The length of a segment.").or("4 s"),
    key("buffer", Quantity("30 s"), "The most video that a player holds.").or("30 s"),
    key("patience", Quantity("30 s"),
        "How long a viewer waits to join, or in one stall; or unlimited.").or("30 s"),
    key("abr", ABR, "What picks each segment's version. By default bola, or throughput when live."),
    key("transcode_speed", Number,
        "The most seconds of video that one transcode makes in a second.").or("4"),
    key("watch", Either(&[Choice(|| vec!["all"]), Map(&[
        key("mean", Quantity("3 min"), "The mean of an exponential time.").replacing(&["retention"]),
        key("retention", List(&Quantity("60%")),
            "The share still watching at evenly spaced points from start to end.")
            .replacing(&["mean"]),
    ])]), "How long viewers watch, unless a trace has a watched column.").or("all"),
    key("live", Whole,
        "Makes every video a channel, which viewers join this many segments behind its edge."),
    key("bandwidth", Either(&[Path, Map(&[
        key("file", Path,
            "A log of Sabre's or Mahimahi's, a table of times and rates, or a folder of them.")
            .replacing(&["mean", "variation", "step"]),
        key("unit", Text, "What a rate in a table counts, such as kbps. By default Mbps."),
        key("time_unit", Text, "What a time in a table counts, such as ms. By default s."),
        COLUMNS,
        key("mean", Quantity("5 Mbps"), "The mean of a log-normal rate, in place of logs.")
            .replacing(&["file", "unit", "time_unit", "columns"]),
        key("variation", Quantity("50%"),
            "Its standard deviation, as a share of the mean.").or_unshown("50%"),
        key("step", Quantity("2 s"), "How often each viewer's rate is drawn again.").or_unshown("2 s"),
    ])]), "Each viewer's radio. By default it is unlimited."),
    key("sizes", Path, "A movie file of Sabre's, whose segment sizes every video takes."),
];

#[rustfmt::skip]
const EVENT: &[Key] = &[
    key("at", Quantity("20 h"), "When it begins, from the start of the run."),
    key("for", Quantity("30 min"), "How long it lasts. By default to the end."),
    key("fail", Text, "A server that serves, stores and transcodes nothing.").replacing(&["cut", "crowd"]),
    key("wipe", Flag, "Whether that server returns empty.").or_unshown("false"),
    key("cut", List(&Text), "The two ends of a link that is gone: servers, or one and origin.")
        .replacing(&["fail", "wipe", "crowd"]),
    key("crowd", Map(&[
        key("video", Text, "What they ask for."),
        key("rate", Quantity("50/min"), "Their arrival rate at each station."),
        key("stations", List(&Text), "Where they arrive. By default at all."),
    ]), "More viewers for one video.").replacing(&["fail", "wipe", "cut"]),
];

#[rustfmt::skip]
const LINK_PRICES: Shape = Map(&[
    key("traffic", Quantity("0.02/GB"), "For the bytes moved."),
    key("capacity", Quantity("0.3/Mbps"), "For each link's capacity."),
    key("p95", Quantity("0.5/Mbps"), "For the 95th percentile of each link's five-minute means."),
]);

#[rustfmt::skip]
const PRICES: &[Key] = &[
    key("currency", Text, "The name of the money, for reports."),
    key("server", Quantity("150"), "For each server that has storage or a transcoder."),
    key("storage", Quantity("0.04/GB"), "For the servers' storage."),
    key("transcoder", Quantity("12/stream"), "Per stream, core or Mbps, as the budgets are."),
    key("origin", LINK_PRICES, "Of the links to the origin."),
    key("peer", LINK_PRICES, "Of the links between servers."),
];

const PRESET: Shape = Choice(|| presets::all().map(|preset| preset.name).collect());
const PLACEMENT: Shape =
    Choice(|| PLACEMENTS.iter().map(|known| known.name).chain(["none"]).collect());

#[rustfmt::skip]
const POLICY: &[Key] = &[
    NAME,
    key("like", PRESET, "The preset to start from. By default the one of the same name, or lru."),
    key("peers", FlagOr("path"),
        "Whether servers serve each other; or path, for only those on the way to the origin."),
    key("transcode", Flag, "Whether servers transcode."),
    key("scheduler", Choice(|| SCHEDULERS.iter().map(|known| known.name).collect()),
        "What picks among the ways to serve a request."),
    key("keep", Choice(|| Keep::ALL.map(Keep::name).to_vec()),
        "Which versions of a video a server keeps."),
    key("store", Choice(|| Store::ALL.map(Store::name).to_vec()),
        "Which of the servers that a delivery passes store it. By default the home."),
    key("admit", Whole, "Store a copy from this time on that it would be stored. By default 1."),
    key("eviction", Choice(|| EVICTIONS.iter().map(|known| known.name).collect()),
        "What picks the copy that leaves a full cache."),
    key("placement", Either(&[PLACEMENT, Map(&[
        FILE,
        COLUMNS,
        VERSION_UNIT,
        key("policy", Text, "Whose plan to take, if the file has several."),
    ])]), "What fills the caches ahead of time: an algorithm, or a saved plan."),
    key("recommend", Quantity("0.8"),
        "Offer videos whose similarity is above this, from 0 to 1; or none."),
    key("k", Whole, "Which last use counts under lru-k. By default 2."),
    key("beta", Number, "The ageing of gd-star, from 0.05 to 20. By default 1, which is gdsf."),
    key("selective", Flag,
        "Whether s3fifo, w-tinylfu, gdsf and gd-star turn away the copies that libCacheSim's would."),
    key("abr", ABR, "What picks each segment's version. By default that of playback."),
    key("coalesce", Flag, "Whether a request joins a fetch that is under way. By default it does."),
    key("prefetch", Whole, "How many segments a home fetches ahead of each request. By default 0."),
    key("headroom", Number, "The least speed at which a segment is transcoded. By default 1."),
];

/// The full key of `name`, if there is only one nearest to the top.
pub(super) fn home_of(name: &str) -> Option<String> {
    // A price is named after what it is for, and is seldom what was meant.
    let sections = TOP.iter().filter(|section| section.name != "prices");
    let mut level = Vec::from_iter(sections.map(|key| (key.name.to_owned(), key.shape)));
    while !level.is_empty() {
        let mut homes = level.iter().filter(|(_, shape)| shape.key(name).is_some());
        if let Some((home, _)) = homes.next() {
            return homes.next().is_none().then(|| format!("{home}.{name}"));
        }
        let inner = level.iter().flat_map(|(outer, shape)| {
            shape.keys().map(move |key| (format!("{outer}.{}", key.name), key.shape))
        });
        level = inner.collect();
    }
    None
}
