//! The program as variables and rows, for a general solver.
//!
//! The origin serves whatever share of a client no offer does, so it needs no variable.

use std::ptr;

use indexmap::IndexSet;

use super::{Client, Offer, Program};
use crate::model::{ServerId, Version, VideoId};

#[derive(Clone, Copy, Debug)]
pub(super) enum Variable {
    /// 0 or 1: whether this one of [`Integer::copies`] is stored.
    Copy(usize),
    /// From 0 to 1: this one of [`Integer::shares`].
    Share(usize),
}

/// The part of a client's requests that one offer serves.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Share<'a> {
    pub client: &'a Client,
    pub offer: &'a Offer,
    /// The one of [`Integer::copies`] that it reads.
    pub(super) copy: usize,
}

impl Share<'_> {
    /// What it takes off the objective when it is 1.
    pub fn saving(&self) -> f64 {
        self.client.from_origin - self.offer.cost
    }
}

/// Says that the sum of `terms` is at most `most`.
pub(super) struct Row {
    pub kind: &'static str,
    pub terms: Vec<(Variable, f64)>,
    pub most: f64,
}

/// Minimises [`Self::with_empty_caches`] less the saving of every share.
pub(crate) struct Integer<'a> {
    pub(super) program: &'a Program<'a>,
    /// Those that some offer reads.
    pub(super) copies: IndexSet<(ServerId, VideoId, Version)>,
    /// A client's are adjacent.
    pub(super) shares: Vec<Share<'a>>,
}

impl<'a> Integer<'a> {
    pub fn new(program: &'a Program<'a>) -> Self {
        let mut copies = IndexSet::new();
        let mut shares = Vec::new();
        for video in program.world.catalog().videos() {
            for client in program.clients(video) {
                shares.extend(program.offers(client).iter().map(|offer| {
                    let (copy, _) = copies.insert_full((offer.source, video, offer.held));
                    Share { client, offer, copy }
                }));
            }
        }
        Self { program, copies, shares }
    }

    pub fn with_empty_caches(&self) -> f64 {
        self.program.constant + self.program.all_from_origin()
    }

    /// Each client's shares, with their numbers.
    pub(super) fn by_client(&self) -> impl Iterator<Item = Vec<(usize, Share<'a>)>> {
        let mut numbers = 0..;
        let clients = self.shares.chunk_by(|a, b| ptr::eq(a.client, b.client));
        clients.map(move |shares| {
            shares.iter().zip(&mut numbers).map(|(&share, number)| (number, share)).collect()
        })
    }

    pub(super) fn rows(&self) -> impl Iterator<Item = Row> {
        let of_clients = self.by_client().flat_map(|shares| client_rows(&shares));
        of_clients.chain(self.storage_rows()).chain(self.transcoder_rows())
    }

    pub(super) fn size_of(&self, copy: usize) -> u64 {
        let (_, video, version) = self.copies[copy];
        self.program.world.catalog().size(video, version).0
    }

    /// In units of the server's largest copy. A server with room for everything has none.
    fn storage_rows(&self) -> impl Iterator<Item = Row> {
        let servers = &self.program.world.network().servers;
        let mut sizes = vec![Vec::new(); servers.len()];
        for (copy, (server, ..)) in self.copies.iter().enumerate() {
            sizes[server.index()].push((Variable::Copy(copy), self.size_of(copy)));
        }
        sizes.into_iter().zip(servers).filter_map(|(copies, server)| {
            let sizes = || copies.iter().map(|&(_, size)| size);
            let unit = sizes().max().filter(|_| sizes().sum::<u64>() > server.storage.0)? as f64;
            // Room that no set of copies can fill would only mislead the search.
            let usable = server.storage.0 - server.storage.0 % sizes().fold(0, common_divisor);
            let terms = copies.iter().map(|&(copy, size)| (copy, size as f64 / unit)).collect();
            Some(Row { kind: "storage", terms, most: usable as f64 / unit })
        })
    }

    /// In units of the server's budget.
    fn transcoder_rows(&self) -> impl Iterator<Item = Row> {
        let mut loads = vec![Vec::new(); self.program.world.network().servers.len()];
        for (number, Share { offer, .. }) in self.shares.iter().enumerate() {
            if offer.load > 0.0 {
                loads[offer.transcoder.index()].push((Variable::Share(number), offer.load));
            }
        }
        let can_fill = |terms: &Vec<(_, f64)>| terms.iter().map(|term| term.1).sum::<f64>() > 1.0;
        loads.into_iter().filter(can_fill).map(|terms| Row { kind: "transcoder", terms, most: 1.0 })
    }
}

/// A client is served at most once, and reads only what is stored.
fn client_rows(shares: &[(usize, Share<'_>)]) -> Vec<Row> {
    let whole = |&(number, _): &(usize, Share<'_>)| (Variable::Share(number), 1.0);
    let reads = shares.chunk_by(|a, b| a.1.copy == b.1.copy).map(|readers| {
        let copy = (Variable::Copy(readers[0].1.copy), -1.0);
        Row { kind: "read", terms: readers.iter().map(whole).chain([copy]).collect(), most: 0.0 }
    });
    let demand = Row { kind: "demand", terms: shares.iter().map(whole).collect(), most: 1.0 };
    reads.chain([demand]).collect()
}

fn common_divisor(a: u64, b: u64) -> u64 {
    if b == 0 { a } else { common_divisor(b, a % b) }
}
