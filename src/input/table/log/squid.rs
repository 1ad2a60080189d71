//! Squid's native format: `time elapsed client result/status bytes method url user hierarchy/peer type`.

use super::Row;
use crate::error::Error;

#[rustfmt::skip]
pub(super) const FIELDS: [&str; 12] = [
    "time", "elapsed", "client", "result", "status", "bytes", "method", "url", "remote_user",
    "hierarchy", "peer", "content_type",
];

pub(super) fn misfit() -> Error {
    super::misfit(
        "Squid's native format",
        "1709294405.120 35 192.0.2.1 TCP_MISS/200 512 GET http://example.com/a.mp4",
    )
}

pub(super) fn split(line: &str, row: &mut Row<'_>) -> Option<()> {
    let mut words = line.split_ascii_whitespace();
    let [time, elapsed, client, outcome, bytes, method, url] =
        std::array::from_fn(|_| words.next());
    let (result, status) = outcome?.split_once('/')?;
    let is_number = |text: &str| text.bytes().all(|byte| byte.is_ascii_digit() || byte == b'.');
    let is_code = result.starts_with(|first: char| first.is_ascii_uppercase());
    if !(is_number(time?) && is_code && status.len() == 3 && is_number(status)) {
        return None;
    }
    let needed = [time?, elapsed?, client?, result, status, bytes?, method?, url?];
    let [user, route, content_type] = std::array::from_fn(|_| words.next().unwrap_or_default());
    let (hierarchy, peer) = route.split_once('/').unwrap_or((route, ""));
    let cells = needed.into_iter().chain([user, hierarchy, peer, content_type]);
    cells.enumerate().for_each(|(position, cell)| row.put(position, cell));
    Some(())
}
