//! The Common and Combined Log Formats of Apache and nginx:
//! `client ident user [time] "request" status bytes "referer" "user agent"`.

use memchr::memchr_iter;

use super::{Row, request_parts, word};
use crate::error::Error;

#[rustfmt::skip]
pub(super) const FIELDS: [&str; 11] = [
    "client", "remote_user", "time", "method", "url", "protocol", "status", "bytes", "referer",
    "user_agent", "vhost",
];
const CLIENT: usize = 0;
const USER: usize = 1;
const TIME: usize = 2;
const METHOD: usize = 3;
const STATUS: usize = 6;
const BYTES: usize = 7;
const REFERER: usize = 8;
const USER_AGENT: usize = 9;
const VHOST: usize = 10;
/// Further fields at the end of a line are passed over.
const MOST_EXTRAS: usize = 50;

pub(super) fn misfit() -> Error {
    super::misfit(
        "the Common or Combined Log Format",
        r#"192.0.2.1 - - [01/Mar/2024:12:00:05 +0100] "GET /a.mp4 HTTP/1.1" 200 512"#,
    )
}

#[inline]
pub(super) fn split(line: &str, row: &mut Row<'_>) -> Option<()> {
    let parts = Parts::of(line)?;
    put_sender(parts.sender, row);
    row.put(TIME, parts.time);
    for (position, part) in (METHOD..).zip(request_parts(parts.request)) {
        row.put(position, part);
    }
    row.put(STATUS, parts.status);
    row.put(BYTES, parts.bytes);
    for (position, field) in last_fields(parts.rest) {
        row.put(position, field);
    }
    Some(())
}

/// How many fields `line` has after the usual ones.
pub(super) fn extras(line: &str) -> usize {
    let fields = Parts::of(line).into_iter().flat_map(|parts| last_fields(parts.rest));
    fields.filter(|&(position, _)| position >= FIELDS.len()).take(MOST_EXTRAS).count()
}

struct Parts<'a> {
    sender: &'a str,
    time: &'a str,
    request: &'a str,
    status: &'a str,
    bytes: &'a str,
    rest: &'a str,
}

impl<'a> Parts<'a> {
    #[inline(always)]
    fn of(line: &'a str) -> Option<Self> {
        // An IPv6 address or a syslog tag before the time has brackets too.
        let close =
            memchr_iter(b']', line.as_bytes()).find(|&at| line[at..].starts_with("] \""))?;
        let open = memchr::memrchr(b'[', &line.as_bytes()[..close])?;
        let sender = line[..open].strip_suffix(' ')?.trim_ascii_start();
        let quoted = &line[close + 3..];
        let end = end_of_request(quoted)?;
        let (status, rest) = word(&quoted[end + 2..]);
        let (bytes, rest) = word(rest);
        Some(Self {
            sender,
            time: &line[open + 1..close],
            request: &quoted[..end],
            status,
            bytes,
            rest,
        })
    }
}

/// The quote that a status follows. Apache before 2.0.46 escaped neither quotes nor backslashes.
#[inline(always)]
fn end_of_request(text: &str) -> Option<usize> {
    let precedes_status = |&at: &usize| match text.as_bytes()[at + 1..] {
        [b' ', b'0'..=b'9', b'0'..=b'9', b'0'..=b'9', ref rest @ ..]
        | [b' ', b'-', ref rest @ ..] => {
            matches!(rest, [] | [b' ', ..])
        }
        _ => false,
    };
    let ends = || memchr_iter(b'"', text.as_bytes()).filter(precedes_status);
    ends().find(|&at| !is_escaped(text, at)).or_else(|| ends().next())
}

#[inline(always)]
fn is_escaped(text: &str, at: usize) -> bool {
    text.as_bytes()[..at].iter().rev().take_while(|&&byte| byte == b'\\').count() % 2 == 1
}

/// `[vhost] client ident user`. The ident is `-` nearly always, and so marks the client's end.
#[inline(always)]
fn put_sender(sender: &str, row: &mut Row<'_>) {
    let Some(ident) = sender.as_bytes().windows(3).position(|bytes| bytes == b" - ") else {
        let (client, rest) = word(sender);
        row.put(CLIENT, client);
        row.put(USER, word(rest).1);
        return;
    };
    row.put(USER, &sender[ident + 3..]);
    // X-Forwarded-For lists the client and then its proxies, as `a, b`.
    let hosts = &sender[..ident];
    let hosts = &hosts[..hosts.bytes().position(|byte| byte == b',').unwrap_or(ident)];
    match hosts.bytes().rposition(|byte| byte == b' ') {
        Some(at) => {
            row.put(VHOST, &hosts[..at]);
            row.put(CLIENT, &hosts[at + 1..]);
        }
        None => row.put(CLIENT, hosts),
    }
}

/// The fields after the size, with their positions. The line may end in the middle of one.
#[inline(always)]
fn last_fields(mut rest: &str) -> impl Iterator<Item = (usize, &str)> {
    let mut position = if rest.starts_with('"') { REFERER } else { FIELDS.len() };
    std::iter::from_fn(move || {
        let field;
        (field, rest) = match rest.strip_prefix('"') {
            Some(text) => {
                match memchr_iter(b'"', text.as_bytes()).find(|&at| !is_escaped(text, at)) {
                    Some(end) => (&text[..end], text[end + 1..].trim_ascii_start()),
                    None => (text, ""),
                }
            }
            None if rest.is_empty() => return None,
            None => word(rest),
        };
        let next = if position == USER_AGENT { FIELDS.len() } else { position + 1 };
        Some((std::mem::replace(&mut position, next), field))
    })
}
