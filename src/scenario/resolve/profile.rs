//! Resolves the `profile` of the workload or of a station.

use crate::error::Result;
use crate::limits;
use crate::model::Time;
use crate::scenario::field::Field;
use crate::text::counted;
use crate::workload::Profile;

const SHORTEST_STEP: Time = Time(1_000_000);

pub(super) fn resolve(field: &Field<'_>) -> Result<Profile> {
    if !field.is_map() {
        return field.choice(&["daily"], |name| name).map(|_| Profile::daily());
    }
    let list = field.require("shares", "[1, 3, 2]")?;
    let shares = list.list(&limits::PROFILE_STEPS, |share| share.number())?;
    if shares.iter().all(|&share| share == 0.0) {
        return Err(list.refuse("no step has any requests", "give at least one a share above zero"));
    }
    let period = field.or_default("period", |period| match period.time()? {
        time if time.0 / shares.len() as u64 >= SHORTEST_STEP.0 => Ok(time),
        time => Err(period.refuse(
            format!("{time} is too short for {}", counted(shares.len(), "step")),
            format!("give each step at least {SHORTEST_STEP}"),
        )),
    })?;
    Ok(Profile::new(&shares, period))
}
