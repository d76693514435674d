//! How a workload is run.

use std::time::Duration;

use super::endpoint::Endpoint;
use crate::common::error::{Error, Result};

/// Each client is a thread and a connection.
const MAX_CLIENTS: usize = 1000;
const MAX_TIME_LIMIT: Duration = Duration::from_secs(7 * 24 * 3600);

/// How a [`Bench`](super::Bench) runs its workload.
#[derive(Clone, Debug)]
#[must_use]
pub struct BenchOptions {
    pub(super) name: Option<String>,
    pub(super) clients: usize,
    pub(super) mixes: u32,
    pub(super) warm_up: u32,
    pub(super) seed: u64,
    pub(super) time_limit: Duration,
    pub(super) update_endpoint: Option<Endpoint>,
    pub(super) update_share: Option<f64>,
    pub(super) count_limit: Duration,
}

impl Default for BenchOptions {
    fn default() -> Self {
        Self {
            name: None,
            clients: 1,
            mixes: Self::DEFAULT_MIXES,
            warm_up: 1,
            seed: 0,
            time_limit: Duration::from_secs(60),
            update_endpoint: None,
            update_share: None,
            count_limit: Duration::from_secs(60),
        }
    }
}

impl BenchOptions {
    /// The timed mixes, unless [`mixes`](Self::mixes) is given.
    pub const DEFAULT_MIXES: u32 = 3;

    /// One client, one mix to warm up, three timed mixes, and a minute for each query.
    pub fn new() -> Self {
        Self::default()
    }

    /// What reports call the run, in place of the endpoint's host and port.
    pub fn name(mut self, name: impl Into<String>) -> Self {
        self.name = Some(name.into());
        self
    }

    /// The clients that send queries at once. Each takes the next query of the mix when it has read a reply.
    pub fn clients(mut self, clients: usize) -> Self {
        self.clients = clients;
        self
    }

    /// The timed mixes. A mix is every query once, in an order of its own.
    pub fn mixes(mut self, mixes: u32) -> Self {
        self.mixes = mixes;
        self
    }

    /// The mixes before those, which are checked and not timed.
    pub fn warm_up(mut self, mixes: u32) -> Self {
        self.warm_up = mixes;
        self
    }

    /// Decides the order of the queries in each mix.
    pub fn seed(mut self, seed: u64) -> Self {
        self.seed = seed;
        self
    }

    /// The longest that a query or an update may take, from connecting to the last byte of its reply.
    pub fn time_limit(mut self, limit: Duration) -> Self {
        self.time_limit = limit;
        self
    }

    /// Sends the workload's updates here after the timed mixes, if the store's triple count is right. Without it,
    /// nothing is written to the store.
    pub fn update_endpoint(mut self, endpoint: Endpoint) -> Self {
        self.update_endpoint = Some(endpoint);
        self
    }

    /// Has the clients send queries beside the updates, so many that the updates are this share of all requests.
    pub fn update_share(mut self, share: f64) -> Self {
        self.update_share = Some(share);
        self
    }

    /// The triples are counted after each update until that has taken this long in all. The default is a minute.
    pub fn count_limit(mut self, limit: Duration) -> Self {
        self.count_limit = limit;
        self
    }

    pub(super) fn validate(&self) -> Result<()> {
        if self.update_share.is_some_and(|share| !(share > 0.0 && share < 1.0)) {
            return Err(Error::option("the share of updates must be above 0 and below 1"));
        }
        if self.update_share.is_some() && self.update_endpoint.is_none() {
            return Err(Error::option("a share of updates needs an update endpoint"));
        }
        if !(1..=MAX_CLIENTS).contains(&self.clients) {
            return Err(Error::option(format!("{} clients is outside 1 to {MAX_CLIENTS}", self.clients)));
        }
        if self.mixes == 0 {
            return Err(Error::option("a run needs at least one mix"));
        }
        if self.time_limit.is_zero() || self.time_limit > MAX_TIME_LIMIT {
            return Err(Error::option("the time limit must be above zero, and at most a week"));
        }
        Ok(())
    }
}
