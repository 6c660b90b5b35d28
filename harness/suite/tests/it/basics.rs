//! What tests need that run no bench. The audit's and the lot's tests use it too.

use std::io::Write;
use std::path::{Path, PathBuf};

use lcd_rig_record::{Check, Outcome};
use lcd_rig_specs::Spec;
use proptest::test_runner::{Config, RngSeed};

pub fn spec(name: &str) -> Spec {
    lcd_rig_specs::load(name).unwrap()
}

/// The ids of the checks with this outcome, each once.
pub fn ids(checks: &[Check], outcome: Outcome) -> Vec<String> {
    let ids: std::collections::BTreeSet<_> =
        checks.iter().filter(|check| check.outcome == outcome).map(|check| check.id.to_string()).collect();
    ids.into_iter().collect()
}

pub fn seeded(cases: u32) -> Config {
    Config {
        cases,
        rng_seed: RngSeed::Fixed(44780),
        failure_persistence: None,
        max_shrink_iters: 20,
        ..Config::default()
    }
}

/// Reference material that is kept beside the repository, not in it.
pub fn reference(path: &str) -> Option<PathBuf> {
    let found = Some(Path::new(env!("CARGO_MANIFEST_DIR")).join("../../../shared").join(path))
        .filter(|path| path.exists());
    if found.is_none() {
        let _ = writeln!(std::io::stderr(), "SKIPPED: ../shared/{path} is not here");
    }
    found
}
