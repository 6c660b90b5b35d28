//! A set of files' names that stays in the processor's cache, however many there are.

use std::collections::HashSet;
use std::hash::{BuildHasher, RandomState};

/// It keeps a 64-bit hash of each name, under a key of its own. If two names did share one, only the
/// running count would miss a file: a lot is decided from a new set, with every file read.
#[derive(Debug, Default)]
pub(super) struct NameSet {
    key: RandomState,
    hashes: HashSet<u64>,
}

impl NameSet {
    pub fn insert(&mut self, name: &str) {
        self.hashes.insert(self.key.hash_one(name));
    }

    pub fn remove(&mut self, name: &str) {
        self.hashes.remove(&self.key.hash_one(name));
    }

    pub fn contains(&self, name: &str) -> bool {
        self.hashes.contains(&self.key.hash_one(name))
    }

    pub fn len(&self) -> usize {
        self.hashes.len()
    }
}
