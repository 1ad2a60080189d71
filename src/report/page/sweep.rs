//! The headline metrics against the swept keys.

use super::shell::Page;
use super::swept::{Key, MOST_POLICIES, Point, Swept};
use super::{MOST_PANELS, axis_of, first_of};
use crate::metrics::Estimate;
use crate::report::bounds;
use crate::report::chart::{Chart, Curves, Heat, Panel, Series, Style};
use crate::report::measure::Measure;
use crate::text::grouped;

pub(super) fn figures(page: &mut Page, swept: &Swept<'_>, measures: &[Measure]) {
    let Some(key) = swept.keys.first() else { return };
    let mut groups = swept.points.iter().flat_map(Point::styled);
    if groups.any(|(_, group)| group.0.len() > 1) {
        page.paragraph(
            "Bands and whiskers are 95% confidence intervals. Some are too narrow to see.",
        );
    }
    let all = swept.slices();
    let count = all.len().min(MOST_PANELS);
    let slices: Vec<&[Point<'_>]> =
        (0..count).map(|at| all[at * (all.len() - 1) / (count - 1).max(1)]).collect();
    let caption = if count < all.len() {
        format!("For {count} of the {} settings of the other keys.", grouped(all.len()))
    } else {
        String::new()
    };
    let panel = |slice: &[Point<'_>], measure: &Measure| {
        Panel::new(swept.describe(&slice[0], 1), curves(swept, slice, measure))
    };

    let busy = measures.iter().find(|measure| measure.key == "transcoder_utilisation");
    let pair = busy.filter(|_| count == 1).map(|busy| [*busy, Measure::blocked()]);
    if let Some([busy, blocked]) = pair {
        let mut shown = vec![busy, blocked];
        let mut subject = "Transcoder utilisation and blocking";
        let mut caption =
            "A blocked request went to the origin because its transcode did not fit.".to_owned();
        if let Some(&stalls) = measures.iter().find(|measure| measure.key == "rebuffer_ratio") {
            shown.extend([Measure::transcode_stalls(), stalls]);
            subject = "Transcoder utilisation, blocking and stalls";
            caption += " The time stalled on transcodes is a part of the rebuffer ratio.";
        }
        let title = format!("{subject} against {}", key.axis.name);
        let panels = shown.iter().map(|measure| panel(slices[0], measure));
        page.figure(&Chart::new("utilisation", &title, panels).with_own_scales(), &caption);
    }
    for (index, measure) in measures.iter().enumerate() {
        let name = measure.key.replace('_', "-");
        let label = measure.label[..1].to_uppercase() + &measure.label[1..];
        if !pair.iter().flatten().any(|paired| paired.key == measure.key) {
            let title = format!("{label} against {}", key.axis.name);
            let panels = slices.iter().map(|slice| panel(slice, measure));
            page.figure(&Chart::new(&format!("sweep-{name}"), &title, panels), &caption);
        }
        // Where the curves show every point, one map is enough for an overview.
        if swept.keys.len() == 2 && (index == 0 || count < all.len()) {
            let policies = swept.policies.iter().enumerate().take(MOST_PANELS);
            let panels = policies.map(|(at, policy)| Panel::new(*policy, heat(swept, at, measure)));
            page.figure(
                &Chart::new(&format!("map-{name}"), &format!("{label} over both keys"), panels),
                &first_of(MOST_PANELS, swept.policies.len(), "policies"),
            );
        }
    }
}

fn curves(swept: &Swept<'_>, slice: &[Point<'_>], measure: &Measure) -> Curves {
    let key = &swept.keys[0];
    let series = swept.policies.iter().enumerate().take(MOST_POLICIES).map(|(policy, name)| {
        let point =
            |point: &Point<'_>| (key.values[point.place[0]].1, point.estimate(policy, measure));
        let points = slice.iter().map(point).collect();
        Series { name: (*name).to_owned(), style: swept.styles[policy], points }
    });
    let best =
        |point: &Point<'_>| (key.values[point.place[0]].1, Estimate::of(point.best(measure)));
    let bound = slice.iter().any(|point| point.best(measure).is_some()).then(|| Series {
        name: bounds::LABEL.to_owned(),
        style: Style::Reference,
        points: slice.iter().map(best).collect(),
    });
    let series = series.chain(bound);
    Curves { x: key.axis.clone(), y: axis_of(measure), series: series.collect(), is_stepped: false }
}

fn heat(swept: &Swept<'_>, policy: usize, measure: &Measure) -> Heat {
    let side = |key: &Key| {
        (key.axis.name.clone(), key.values.iter().map(|value| value.0.clone()).collect())
    };
    let cell = |point: &Point<'_>| {
        Some((point.place[0], point.place[1], point.estimate(policy, measure)?))
    };
    Heat {
        x: side(&swept.keys[0]),
        y: side(&swept.keys[1]),
        value: axis_of(measure),
        decimals: measure.decimals,
        cells: swept.points.iter().filter_map(cell).collect(),
    }
}
