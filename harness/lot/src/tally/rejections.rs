//! The rejections that a lot has noted under one of its plans.

use crate::count::Share;
use crate::plan::Plan;

/// Of each, the units that counted against the lot, and among how many.
#[derive(Debug, Default)]
pub(super) struct Rejections(Vec<(Vec<String>, u64)>);

impl Rejections {
    pub fn add(&mut self, serials: &[String], among: u64) {
        self.0.push((serials.to_vec(), among));
    }

    /// One that still rejects without its units that have been lifted, with the units that are left.
    pub fn standing(&self, plan: &Plan, is_lifted: impl Fn(&str) -> bool) -> Option<(Share, Vec<&str>)> {
        self.0.iter().find_map(|(serials, among)| {
            let left: Vec<_> =
                serials.iter().map(String::as_str).filter(|serial| !is_lifted(serial)).collect();
            let share = Share { defective: left.len() as u64, among: *among };
            share.rejects(plan).then_some((share, left))
        })
    }
}
