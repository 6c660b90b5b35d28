//! Plays the runs of a link log again, with the log in the rig's place.

use std::path::Path;

use lcd_rig_bench::Playback;
use lcd_rig_record::{Profile, Record};
use lcd_rig_specs::Spec;
use lcd_rig_specs::input::{self, InputError};
use serde::{Deserialize, Serialize};

use crate::rig::Unobserved;
use crate::run::Job;

/// All of a job that decides what is sent, or the verdict.
#[derive(Serialize, Deserialize)]
struct Run {
    profile: Profile,
    strict: bool,
    spec: Spec,
}

pub(crate) fn describe(job: &Job) -> serde_json::Value {
    serde_json::json!(Run { profile: job.profile, strict: job.strict, spec: job.spec.clone() })
}

/// The record that this version makes of each run's answers, without the glass. If it asks something
/// else than the logged run did, that record ends as a bench error that says where.
pub fn replay(link_log: &Path) -> Result<Vec<Record>, InputError> {
    let play = |mut playback: Playback| {
        let Run { profile, strict, spec } = input::parse_json(&playback.run().to_string(), link_log)?;
        Ok(Job { strict, ..Job::new(&spec, profile) }.run(&mut playback, &Unobserved))
    };
    Playback::of_each_run(link_log)?.into_iter().map(play).collect()
}
