//! The syntax of GML: keys, each with a number, a string, or a list of more keys in brackets.

use super::attributes::Locate;
use crate::error::{Error, Result};
use crate::limits;
use crate::text::quoted;

/// HTML's names for the characters of ISO 8859-1, from U+00A0 on.
const LATIN_1: &str = "nbsp iexcl cent pound curren yen brvbar sect uml copy ordf laquo not shy reg macr deg plusmn \
    sup2 sup3 acute micro para middot cedil sup1 ordm raquo frac14 frac12 frac34 iquest Agrave \
    Aacute Acirc Atilde Auml Aring AElig Ccedil Egrave Eacute Ecirc Euml Igrave Iacute Icirc \
    Iuml ETH Ntilde Ograve Oacute Ocirc Otilde Ouml times Oslash Ugrave Uacute Ucirc Uuml Yacute \
    THORN szlig agrave aacute acirc atilde auml aring aelig ccedil egrave eacute ecirc euml \
    igrave iacute icirc iuml eth ntilde ograve oacute ocirc otilde ouml divide oslash ugrave \
    uacute ucirc uuml yacute thorn yuml";

pub(super) struct Entry<'a> {
    pub key: &'a str,
    pub offset: usize,
    pub value: Value<'a>,
}

pub(super) enum Value<'a> {
    /// A number, or a string with its entities as written.
    Text(&'a str),
    List(Vec<Entry<'a>>),
}

enum Token<'a> {
    Open,
    Close,
    Word(&'a str),
    Quoted(&'a str),
    LoneQuote,
}

/// The tokens of `text`, each with its offset.
fn tokens(text: &str) -> impl Iterator<Item = (usize, Token<'_>)> {
    let mut rest = text;
    std::iter::from_fn(move || {
        rest = rest.trim_start();
        while rest.starts_with('#') {
            rest = rest.split_once('\n')?.1.trim_start();
        }
        let (token, length) = match rest.chars().next()? {
            '[' => (Token::Open, 1),
            ']' => (Token::Close, 1),
            '"' => match rest[1..].split_once('"') {
                Some((string, _)) => (Token::Quoted(string), string.len() + 2),
                None => (Token::LoneQuote, rest.len()),
            },
            _ => {
                let is_end = |next: char| next.is_whitespace() || "[]\"#".contains(next);
                let length = rest.find(is_end).unwrap_or(rest.len());
                (Token::Word(&rest[..length]), length)
            }
        };
        let offset = text.len() - rest.len();
        rest = &rest[length..];
        Some((offset, token))
    })
}

/// Takes `NAN` and `+INF` too, which NetworkX writes.
fn is_number(word: &str) -> bool {
    word.parse::<f64>().is_ok()
}

/// Whether `graph [` comes first, or after keys such as `Creator`.
pub(super) fn starts_graph(text: &str) -> bool {
    let mut tokens = tokens(text).map(|(_, token)| token);
    loop {
        match (tokens.next(), tokens.next()) {
            (Some(Token::Word("graph")), Some(Token::Open)) => return true,
            (Some(Token::Word(_)), Some(Token::Quoted(_))) => {}
            (Some(Token::Word(_)), Some(Token::Word(word))) if is_number(word) => {}
            _ => return false,
        }
    }
}

pub(super) fn parse<'a>(text: &'a str, locate: Locate<'_>) -> Result<Vec<Entry<'a>>> {
    let refuse = |offset, message: &str, help: &str| {
        Err(locate(offset, Error::bad_input(message).help(help)))
    };
    let mut tokens = tokens(text);
    let mut entries = Vec::new();
    // For each list that is open: its key, its offset and the entries before it.
    let mut open: Vec<(&str, usize, Vec<Entry<'a>>)> = Vec::new();
    let mut count = 0_u64;
    while let Some((offset, token)) = tokens.next() {
        let key = match token {
            Token::Word(key)
                if key.starts_with(|first: char| first.is_alphabetic() || first == '_') =>
            {
                key
            }
            Token::Close => {
                let Some((key, offset, before)) = open.pop() else {
                    return refuse(offset, "this `]` closes no list", "remove it");
                };
                let value = Value::List(std::mem::replace(&mut entries, before));
                entries.push(Entry { key, offset, value });
                continue;
            }
            _ => {
                let help = "write a key before each value, and `&quot;` for a quote in a string";
                return refuse(offset, "GML needs a key here", help);
            }
        };
        count += 1;
        limits::NETWORK_VALUES.check(count).map_err(|error| locate(offset, error))?;
        let value = match tokens.next().map(|(_, token)| token) {
            Some(Token::Open) => {
                open.push((key, offset, std::mem::take(&mut entries)));
                limits::NETWORK_DEPTH.check(open.len()).map_err(|error| locate(offset, error))?;
                continue;
            }
            Some(Token::Quoted(string)) => string,
            // NetworkX allows these to be bare words.
            Some(Token::Word(word))
                if is_number(word) || matches!(key, "id" | "label" | "source" | "target") =>
            {
                word
            }
            Some(Token::LoneQuote) => {
                return refuse(offset, "a quote opens here and never closes", "close it");
            }
            _ => {
                let help = "give it a number such as 1.5, a string in double quotes, or a list in brackets";
                return refuse(offset, &format!("the key {} has no value", quoted(key)), help);
            }
        };
        entries.push(Entry { key, offset, value: Value::Text(value) });
    }
    match open.pop() {
        Some((key, offset, _)) => {
            let message = format!("the list of {} never closes", quoted(key));
            refuse(offset, &message, "add its `]`, or copy the file again")
        }
        None => Ok(entries),
    }
}

/// Replaces entities such as `&uuml;` and `&#252;`. Any other `&` stays.
pub(super) fn unescaped(text: &str) -> String {
    let mut parts = text.split('&');
    let mut plain = parts.next().unwrap_or_default().to_owned();
    for part in parts {
        let known = part.split_once(';').and_then(|(name, rest)| Some((character(name)?, rest)));
        let (character, rest) = known.unwrap_or(('&', part));
        plain.push(character);
        plain.push_str(rest);
    }
    plain
}

fn character(entity: &str) -> Option<char> {
    match entity {
        "amp" => Some('&'),
        "quot" => Some('"'),
        "apos" => Some('\''),
        "lt" => Some('<'),
        "gt" => Some('>'),
        _ => char::from_u32(match (entity.strip_prefix("#x"), entity.strip_prefix('#')) {
            (Some(hex), _) => u32::from_str_radix(hex, 16).ok()?,
            (_, Some(decimal)) => decimal.parse().ok()?,
            _ => 0xa0 + LATIN_1.split(' ').position(|name| name == entity)? as u32,
        }),
    }
}
