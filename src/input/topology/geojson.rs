//! Reads the points of GeoJSON (RFC 7946) as sites.

use serde_json::value::RawValue;

use super::json::{self, Json, Object, member};
use super::position::{LATITUDE, LONGITUDE, Position};
use super::sites::{SITE_NAMES, SiteList, Sites};
use crate::error::{Error, Result};
use crate::input::table::normalized;
use crate::limits;
use crate::text::{counted, quoted};

const FEATURE: &str = r#"{"geometry": {"type": "Point", "coordinates": [144.96, -37.81]}}"#;
/// How the names of systems in degrees of longitude and latitude end: WGS 84, ETRS89, NAD83, GDA94
/// and GDA2020, which agree to a few metres.
const IN_DEGREES: [&str; 6] = ["CRS84", "4326", "4258", "4269", "4283", "7844"];

pub(super) fn read(json: &Json<'_>, root: &Object<'_>, features: &RawValue) -> Result<Sites> {
    check_system(json, root)?;
    let features: Vec<&RawValue> =
        json.parse(features, "a list of features", &format!("[{FEATURE}]"))?;
    let mut sites = SiteList::default();
    let mut others = 0;
    let mut name_key = None;
    let mut line = 1;
    let mut counted_to = 0;
    for feature in features {
        let object: Object<'_> = json.parse(feature, "a feature", FEATURE)?;
        let Some(position) = point(json, feature, &member(&object, "geometry"))? else {
            others += 1;
            continue;
        };
        let mut properties: Object<'_> = member(&object, "properties")
            .into_iter()
            .map(|(name, value)| (normalized(&name), value))
            .collect();
        // The feature's own id comes last, since most tools only number the features with it.
        properties.extend(object.get("id").map(|&id| (String::new(), id)));
        if sites.is_empty() {
            let mut keys = SITE_NAMES.iter().map(|name| normalized(name)).chain([String::new()]);
            name_key =
                keys.find(|key| properties.get(key).is_some_and(|value| value.get() != "null"));
        }
        let name = name_key
            .as_ref()
            .map(|key| properties.get(key).map(|name| json::text(name)).unwrap_or_default());
        let offset = json.offset(feature);
        line += json.lines_in(counted_to..offset);
        counted_to = offset;
        let bounded = limits::NAME_BYTES.check(name.as_ref().map_or(0, String::len));
        bounded.map_err(|error| json.locate(offset, error))?;
        sites.add(json.path, line, name.as_deref().map(str::trim), position)?;
    }
    if sites.is_empty() {
        return Err(Error::bad_input("this GeoJSON has no points")
            .in_file(json.path)
            .help("give each site a `Point`, such as the centre of its area"));
    }
    let left_out = (others > 0).then(|| {
        format!(
            "{}: left out {} other than points",
            json.path.display(),
            counted(others, "feature")
        )
    });
    Ok(sites.finish(json.path, left_out.into_iter().collect()))
}

/// GeoJSON from before the RFC may be in metres.
fn check_system(json: &Json<'_>, root: &Object<'_>) -> Result<()> {
    let Some(name) = member(&member(root, "crs"), "properties").get("name").copied() else {
        return Ok(());
    };
    let text = json::text(name);
    match IN_DEGREES.iter().any(|end| text.rsplit([':', '/']).next() == Some(end)) {
        true => Ok(()),
        false => Err(json.refuse(
            name,
            format!("the coordinates are in {}", quoted(&text)),
            "export them as longitude and latitude, in WGS 84 (EPSG:4326)",
        )),
    }
}

/// `None` for a line or an area.
fn point(json: &Json<'_>, feature: &RawValue, geometry: &Object<'_>) -> Result<Option<Position>> {
    let unplaced = || {
        json.refuse(feature, "this feature has no coordinates", "give it a `Point`, or remove it")
    };
    let kind = json::text(geometry.get("type").ok_or_else(unplaced)?);
    if kind != "Point" && kind != "MultiPoint" {
        return Ok(None);
    }
    let coordinates = geometry.get("coordinates").ok_or_else(unplaced)?;
    // Some tools save every point as a `MultiPoint` of one.
    let parts: Option<Vec<&RawValue>> =
        json::parsed(coordinates).and_then(|[only]: [_; 1]| json::parsed(only));
    let parts = parts.or_else(|| json::parsed(coordinates)).unwrap_or_default();
    let numbers: Option<Vec<f64>> =
        parts.iter().take(2).map(|part| json::text(part).parse().ok()).collect();
    let Some(&[east, north, ..]) = numbers.as_deref() else {
        let help = "write the longitude and then the latitude, like `[144.96, -37.81]`";
        return Err(json.refuse(coordinates, "these are not the coordinates of one point", help));
    };
    let blame = |error: Error| {
        json.locate(json.offset(coordinates), error.note("GeoJSON has the longitude first"))
    };
    Ok(Some(Position::from_degrees(
        LATITUDE.check(north).map_err(blame)?,
        LONGITUDE.check(east).map_err(blame)?,
    )))
}
