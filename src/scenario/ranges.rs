//! Spells out the ranges of a sweep: `FROM..TO:STEP` and `FROM..TO:xFACTOR`.

use super::edit;
use super::field::{self, Field};
use super::node::Node;
use crate::error::{Error, Result};
use crate::limits;
use crate::model::quantity::{BITRATE, SIZE, TIME, split_unit};
use crate::text::{quoted, rounded};

const HELP: &str = "write a range such as `5%..20%:5%`, or with a factor `10GB..160GB:x2`";
/// The end is reached if rounding falls short of it by no more than this share.
const SLACK: f64 = 1e-9;

/// Replaces each range under `sweep` by its values.
pub(super) fn expand(root: &mut Node) -> Result<()> {
    let Some(sweep) = Field::root(root).get("sweep").filter(Field::is_map) else { return Ok(()) };
    let mut axes = Vec::new();
    for (key, given) in sweep.entries() {
        let items: Vec<Field<'_>> =
            if given.is_list() { given.items().collect() } else { vec![given.clone()] };
        let mut values = Vec::new();
        for item in &items {
            match Range::of(item.text()) {
                Some(range) => values
                    .extend(item.own(range.values())?.iter().map(|it| item.node.with_text(it))),
                None => values.push(item.node.clone()),
            }
            item.own(limits::SWEEP_POINTS.check(values.len()))?;
        }
        let has_range = items.iter().any(|item| Range::of(item.text()).is_some());
        axes.push((key, if has_range { given.node.with_list(values) } else { given.node.clone() }));
    }
    let expanded = sweep.node.with_map(axes);
    edit::set(root, "sweep", &expanded).map(drop)
}

struct Range<'a> {
    from: &'a str,
    to: &'a str,
    step: &'a str,
}

impl<'a> Range<'a> {
    /// `None` for any other text, such as a path or the `5..10 ms` of a latency that is drawn.
    fn of(text: &'a str) -> Option<Self> {
        let (from, rest) = text.split_once("..")?;
        let (to, step) = rest.split_once(':')?;
        let starts_with_digit =
            from.trim_start_matches('-').starts_with(|it: char| it.is_ascii_digit());
        starts_with_digit.then(|| Self { from: from.trim(), to: to.trim(), step: step.trim() })
    }

    /// In the first unit that the range names, and with a space before it if it has one there.
    fn values(&self) -> Result<Vec<String>> {
        let refuse = |message: &str| Error::bad_input(message).help(HELP);
        let factor = self.step.strip_prefix(['x', '×', '*']);
        let quantities =
            [self.from, self.to].into_iter().chain(factor.is_none().then_some(self.step));
        let suffix =
            quantities.map(|text| &text[split_unit(text).0.len()..]).find(|it| !it.is_empty());
        let suffix = suffix.unwrap_or_default();
        let unit = suffix.trim();
        let from = amount(self.from, unit)?;
        let to = amount(self.to, unit)?;
        let value: Box<dyn Fn(f64) -> f64> = match factor {
            Some(factor) => match field::number(factor.trim())? {
                factor if factor <= 1.0 => return Err(refuse("the factor must be above 1")),
                _ if from == 0.0 => return Err(refuse("no factor leads away from zero")),
                factor => Box::new(move |count| from * libm::pow(factor, count)),
            },
            None => match amount(self.step, unit)? {
                0.0 => return Err(refuse("the step is zero")),
                step => Box::new(move |count| from + step * count),
            },
        };
        if from > to {
            return Err(refuse("the range ends below its start"));
        }
        // Streams, and counts such as `videos`, have no fractions.
        let is_count = unit.starts_with("stream") || unit.is_empty() && !self.from.contains('.');
        let values = (0..=limits::SWEEP_POINTS.most).map(|count| value(count as f64));
        let mut texts: Vec<String> = values
            .take_while(|&value| value <= to * (1.0 + SLACK))
            .map(|value| if is_count && factor.is_some() { value.round() } else { value })
            .map(|value| rounded(value, if factor.is_some() { 6 } else { 12 }) + suffix)
            .collect();
        limits::SWEEP_POINTS.check(texts.len())?;
        texts.dedup();
        Ok(texts)
    }
}

/// The number of `unit`s in `text`, which may have none, the same or another of that kind.
fn amount(text: &str, unit: &str) -> Result<f64> {
    let (number, own) = split_unit(text);
    let number = field::number(number).map_err(|error| error.help(HELP))?;
    if own.is_empty() || own.trim_end_matches('s') == unit.trim_end_matches('s') {
        return Ok(number);
    }
    let per_time = |unit: &str| Some(1.0 / TIME.scale(unit.strip_prefix('/')?.trim())? as f64);
    let of_kinds = [&TIME, &SIZE, &BITRATE]
        .into_iter()
        .filter_map(|kind| Some(kind.scale(own)? as f64 / kind.scale(unit)? as f64));
    let ratio = of_kinds.chain(per_time(own).zip(per_time(unit)).map(|(a, b)| a / b)).next();
    ratio.map(|ratio| number * ratio).ok_or_else(|| {
        Error::bad_input(format!("{} cannot be counted in {}", quoted(text), quoted(unit)))
            .help("give the start, the end and the step in one unit")
    })
}
