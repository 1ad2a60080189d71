//! Changes one dotted key of a scenario, for `--set` and for each point of a sweep.

use std::sync::Arc;

use super::field;
use super::keys::{SCENARIO, home_of};
use super::node::{Node, Value};
use super::shape::{Key, Shape};
use crate::error::{Error, Result};
use crate::limits;
use crate::policy::presets;
use crate::text::{quoted, suggest};

/// Puts `value` under `key`, and gives the shape that belongs there.
pub(super) fn set(root: &mut Node, key: &str, value: &Node) -> Result<Shape> {
    if root.get("network").is_some_and(|network| network.get("topology").is_some()) {
        key.strip_prefix("network.servers.")
            .map_or(Ok(()), |rest| list_server(root, rest, value))?;
    } else if key.starts_with("network.stations.") {
        list_stations(root)?;
    }
    descend(root, SCENARIO, "", key, value).map_err(|error| value.origin.blame(error.key(key)))
}

/// As [`set`], for a `value` that was typed as `text`. Refuses what was meant as a sweep.
pub(super) fn set_typed(root: &mut Node, key: &str, value: &Node, text: &str) -> Result<()> {
    let outcome = set(root, key, value);
    if !is_several(text) {
        return outcome.map(drop);
    }
    let sweep =
        |key: &str| format!("to run each value, write `--sweep {key}={}`", text.replace(' ', ""));
    match outcome {
        Ok(shape) if takes_one_word(shape) => {
            let error = Error::bad_input(format!("{} is more than one value", quoted(text)));
            Err(value.origin.blame(error.key(key).help(sweep(key))))
        }
        Err(error)
            if let Some(home) = key.rsplit('.').next().and_then(home_of)
                && home != key =>
        {
            Err(error.help(sweep(&home)))
        }
        other => other.map(drop),
    }
}

/// Whether the commas of `text` part values, and not the digits of `1,000`, `0,8` or `1,5 GB`.
fn is_several(text: &str) -> bool {
    let Some((first, second)) = text.split_once(',') else { return false };
    let digits = second.bytes().take_while(u8::is_ascii_digit).count();
    let is_one_number = first.trim().bytes().all(|byte| byte.is_ascii_digit())
        && (digits == 3
            || first == "0"
            || second.contains(|it: char| it == '%' || it.is_alphabetic()));
    !is_one_number && !text.contains(['[', '{', '"', '\'', '#'])
}

fn takes_one_word(shape: Shape) -> bool {
    let shapes = || shape.alternatives().iter();
    !shapes().all(Shape::is_container)
        && !shapes().any(|shape| matches!(shape, Shape::Text | Shape::Path))
}

/// Whether `key` is `outer` or lies under it.
pub(super) fn is_within(key: &str, outer: &str) -> bool {
    key.strip_prefix(outer).is_some_and(|rest| rest.is_empty() || rest.starts_with('.'))
}

/// Whether setting `key` would lose the value of `other`: by covering it, or standing in for it.
pub(super) fn overwrites(root: &Node, key: &str, other: &str) -> bool {
    let stands_in = || {
        let mut names = key.split('.');
        let section = names.next()?;
        let name = names.next()?;
        let is_new = root.get(section).is_none_or(|section| section.get(name).is_none());
        let replaced = SCENARIO.key(section)?.shape.key(name)?.replaces;
        Some(is_new && replaced.iter().any(|name| is_within(other, &format!("{section}.{name}"))))
    };
    is_within(other, key) || stands_in().unwrap_or(false)
}

/// Beside a topology, `servers` lists only those with settings of their own. Adds the one that
/// `key` starts with, so that it can be given some.
fn list_server(root: &mut Node, key: &str, value: &Node) -> Result<()> {
    let servers = root.get("network").and_then(|network| network.get("servers"));
    let listed = servers.map_or(&[][..], Node::items);
    // A name may hold dots, so it ends where a server's own key starts.
    let end = [".storage", ".transcoder", ".origin"].iter().filter_map(|own| key.rfind(own)).max();
    let name = &key[..end.or(key.rfind('.')).unwrap_or(key.len())];
    if listed.iter().any(|item| item.item_name().as_deref() == Some(name)) {
        return Ok(());
    }
    let item = value.with_map([("name", value.with_text(name))]);
    let list = servers.unwrap_or(value).with_list(listed.iter().cloned().chain([item]));
    set(root, "network.servers", &list).map(drop)
}

/// Spells out the stations that a count or the default stands for, so that one can be changed.
fn list_stations(root: &mut Node) -> Result<()> {
    let Some(network) = root.get("network") else { return Ok(()) };
    let Some(servers) = network.get("servers") else { return Ok(()) };
    let homes: Vec<String> = names(servers)
        .unwrap_or_else(|| servers.items().iter().filter_map(Node::item_name).collect());
    let stations = match network.get("stations") {
        None => homes.clone(),
        Some(stations) => names(stations).unwrap_or_default(),
    };
    if stations.is_empty() {
        return Ok(());
    }
    let station = |(name, home): (&String, &String)| {
        servers.with_map([("name", servers.with_text(name)), ("server", servers.with_text(home))])
    };
    let list = servers.with_list(stations.iter().zip(homes.iter().cycle()).map(station));
    set(root, "network.stations", &list).map(drop)
}

/// The names that a count stands for.
fn names(count: &Node) -> Option<Vec<String>> {
    let count = field::whole(count.text()?).ok().filter(|&count| count <= limits::STATIONS.most)?;
    Some((1..=count).map(|number| number.to_string()).collect())
}

/// `node` is under the key `parent`, and `rest` leads on from it.
fn descend(node: &mut Node, shape: Shape, parent: &str, rest: &str, value: &Node) -> Result<Shape> {
    let container = shape.alternatives().iter().find(|shape| shape.is_container());
    let Some(&container) = container else {
        return Err(Error::bad_input(format!("`{parent}` has no keys under it"))
            .help(format!("set `{parent}` itself")));
    };
    if container.of(node).is_none() {
        *node = spelt_out(node, container, parent);
    }
    let blank = value.with(Value::Null);
    let (child, shape, name, rest) = match (container, &mut node.value) {
        (Shape::Map(keys), Value::Map(entries)) => {
            let (name, rest) =
                rest.split_once('.').map_or((rest, None), |(name, rest)| (name, Some(rest)));
            let key = Key::find(keys, name, "")?;
            let entries = Arc::make_mut(entries);
            let is_new = entries.iter().all(|(known, old)| known != name || old.is_null());
            if is_new && !value.is_null() {
                entries.retain(|(other, _)| !key.replaces.contains(&other.as_str()));
            }
            (entry(entries, name, blank), key.shape, name, rest)
        }
        (Shape::Open(shape), Value::Map(entries)) => {
            (entry(Arc::make_mut(entries), rest, blank), *shape, rest, None)
        }
        (Shape::Sweep, Value::Map(entries)) => {
            (entry(Arc::make_mut(entries), rest, blank), Shape::List(&Shape::Text), rest, None)
        }
        (Shape::List(shape), Value::List(items)) => {
            let (position, rest) = find_item(items, parent, rest)?;
            let item = &mut Arc::make_mut(items)[position];
            keep_name(item);
            if parent == "policies" && rest == Some("name") {
                keep_preset(item);
            }
            (item, *shape, parent, rest)
        }
        _ => {
            return Err(Error::bad_input(format!("`{parent}` cannot be changed in part"))
                .help(format!("set `{parent}` itself")));
        }
    };
    match rest {
        Some(rest) => descend(child, shape, name, rest, value),
        None => {
            *child = value.clone();
            Ok(shape)
        }
    }
}

fn entry<'a>(entries: &'a mut Vec<(String, Node)>, name: &str, blank: Node) -> &'a mut Node {
    let position = entries.iter().position(|(known, _)| known == name).unwrap_or_else(|| {
        entries.push((name.to_owned(), blank));
        entries.len() - 1
    });
    &mut entries[position].1
}

/// The long form of a value in its short form: a count, a name or a path.
fn spelt_out(node: &Node, container: Shape, parent: &str) -> Node {
    match (container, node.text()) {
        (Shape::List(_), Some(_)) if parent == "servers" => {
            node.with_list(names(node).unwrap_or_default().iter().map(|name| node.with_text(name)))
        }
        (Shape::List(_), _) => node.clone(),
        (Shape::Map(_), Some(name)) if parent == "policies" && presets::find(name).is_err() => {
            node.with_map([("like", node.clone())])
        }
        (Shape::Map(keys), Some(_))
            if matches!(keys[0].name, "name" | "file") && parent != "placement" =>
        {
            node.with_map([(keys[0].name, node.clone())])
        }
        (Shape::Map(_), None) if parent == "trace" && !node.items().is_empty() => {
            node.with_map([("file", node.clone())])
        }
        _ => node.with_map([]),
    }
}

/// Stops a policy that is named after its parts from changing its name with them.
fn keep_name(item: &mut Node) {
    if let (None, Some(name)) = (item.get("name"), item.item_name()) {
        let name = item.with_text(&name);
        if let Value::Map(entries) = &mut item.value {
            *entry(Arc::make_mut(entries), "name", name.clone()) = name.clone();
        }
    }
}

/// Stops a policy that takes its parts from its name from losing them with it.
fn keep_preset(policy: &mut Node) {
    let preset = policy.item_name().filter(|name| presets::find(name).is_ok());
    if let (None, Some(preset)) = (policy.get("like"), preset) {
        let like = policy.with_text(&preset);
        let others = policy.entries().iter();
        let others = others.filter(|(key, _)| key != "like");
        let others = others.map(|(key, node)| (key.as_str(), node.clone()));
        *policy = policy.with_map(others.chain([("like", like)]));
    }
}

/// The item that `key` starts with, by its name or else its position, and what follows that.
fn find_item<'a>(items: &[Node], list: &str, key: &'a str) -> Result<(usize, Option<&'a str>)> {
    let is_plain = matches!(
        list,
        "bitrates" | "versions" | "strength" | "decode" | "encode" | "between" | "names"
    );
    let names: Vec<Option<String>> =
        items.iter().map(|item| item.item_name().filter(|_| !is_plain)).collect();
    let after = |name: &str| {
        key.strip_prefix(name).and_then(|rest| {
            if rest.is_empty() { Some(None) } else { rest.strip_prefix('.').map(Some) }
        })
    };
    // A name may hold dots, so the longest that matches wins.
    let named = names
        .iter()
        .enumerate()
        .filter_map(|(position, name)| Some((position, after(name.as_deref()?)?)));
    let (first, rest) =
        key.split_once('.').map_or((key, None), |(first, rest)| (first, Some(rest)));
    let numbered = first
        .parse()
        .ok()
        .filter(|number| (1..=items.len()).contains(number))
        .map(|number| (number - 1, rest));
    named.min_by_key(|(_, rest)| rest.map_or(0, str::len)).or(numbered).ok_or_else(|| {
        let help = if names.iter().any(Option::is_some) {
            suggest(first, names.iter().flatten())
        } else {
            format!("use a position from 1 to {}", items.len())
        };
        Error::bad_input(format!("`{list}` has no item {}", quoted(first))).help(help)
    })
}
