//! The lines of a scenario's event that begins or ends. They spell it as the scenario does.

use super::{Context, Kind};
use crate::error::{Error, Result};
use crate::model::{Disruption, ServerId, Time};
use crate::trace::builder::{Builder, ensure};
use crate::trace::format::{Text, not_null, object};
use crate::trace::{Entry, IncidentRecord};

object! {
    pub(super) struct IncidentLine<'a> {
        fail: Option<ServerId>,
        wipe: Option<bool>,
        #[serde(default, deserialize_with = "not_null")]
        cut: Option<Vec<Text<'a>>>,
        crowd: Option<Text<'a>>,
    }
}

impl<'a> IncidentLine<'a> {
    pub(super) fn of(disruption: &Disruption, &Context { world, .. }: &Context<'a>) -> Self {
        let name = |server| world.network().server(server).name.as_str();
        let none = Self { fail: None, wipe: None, cut: None, crowd: None };
        match *disruption {
            Disruption::Fail { server, wipes } => {
                Self { fail: Some(server), wipe: Some(wipes), ..none }
            }
            Disruption::Cut { server, other } => Self {
                cut: Some(vec![name(server).into(), other.map_or("origin", name).into()]),
                ..none
            },
            Disruption::Crowd { video } => {
                Self { crowd: Some(world.catalog().whole_videos().name(video).into()), ..none }
            }
        }
    }

    pub(super) fn add_to(self, builder: &mut Builder, kind: Kind, _: Time) -> Result<Entry> {
        let disruption = self.disruption(builder)?;
        let event = builder.events.len() as u32;
        let incidents = &mut builder.outages.incidents;
        let entry = if kind == Kind::Disrupt {
            let position = incidents.len() as u32;
            incidents.push(IncidentRecord { disruption, begins: event, ends: None });
            builder.ongoing.push(position);
            Entry::Disrupt(position)
        } else {
            let is_it = |&position: &u32| incidents[position as usize].disruption == disruption;
            let found = builder.ongoing.iter().position(is_it);
            let found = found.ok_or_else(|| Error::bad_input("no such event is under way"))?;
            let position = builder.ongoing.remove(found);
            incidents[position as usize].ends = Some(event);
            Entry::Restore(position)
        };
        builder.intact.get_or_insert_with(|| builder.network.clone());
        builder.network.disrupt(disruption, kind == Kind::Disrupt);
        Ok(entry)
    }

    fn disruption(self, builder: &mut Builder) -> Result<Disruption> {
        let names = &mut builder.names;
        match (self.fail, self.cut.as_deref(), self.crowd) {
            (Some(server), None, None) => {
                Ok(Disruption::Fail { server, wipes: self.wipe == Some(true) })
            }
            (None, Some([server, other]), None) => {
                let other = (&**other != "origin").then(|| names.server(other)).transpose()?;
                let cut = Disruption::Cut { server: names.server(server)?, other };
                let is_link = builder.network.links.iter().any(|link| cut.cuts(link.ends));
                ensure(is_link, "the first line has no such link").map(|()| cut)
            }
            (None, None, Some(video)) => Ok(Disruption::Crowd { video: names.video(&video) }),
            _ => Err(Error::bad_input("it needs one of `fail`, `cut` with two ends, and `crowd`")),
        }
    }
}
