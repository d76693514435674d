//! Runs a workload against a store, checks each answer and times the right ones.
//!
//! A [`client`] sends requests to an [`endpoint`], [`reply`] turns what comes back into rows as it arrives, and
//! [`judge`] compares those with the workload's answer. The [`runner`] gives each client a thread and the next
//! query of the mix, and enters what happened in a [`ledger`]. That is summed up as [`results`], which
//! [`table`](mod@table) and [`page`](mod@page) show. All that a server says passes through [`secrets`] first.
//!
//! The threads of a run share a [`store`]. The [`stream`] sends the updates and keeps track of the store's
//! [`state`], and [`update_results`] and [`update_table`] sum that up and show it.

mod chart;
mod client;
mod endpoint;
mod json;
mod judge;
mod ledger;
mod options;
mod page;
mod reply;
mod results;
mod runner;
mod secrets;
mod state;
mod store;
mod stream;
mod table;
mod update_results;
mod update_table;

pub use endpoint::Endpoint;
pub use options::BenchOptions;
pub use page::page;
pub use results::{
    Latency, QueryResult, Results, Stop, Summary, TemplateResult, TripleCount, Verdict, Verdicts,
};
pub use runner::Bench;
pub use state::{Restore, StoreState};
pub use table::table;
pub use update_results::{BatchResult, Readers, UpdateResult, UpdateResults, UpdateSummary};
