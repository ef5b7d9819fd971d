//! A tree of independent random streams.
//!
//! Each trial, and each input or source of noise within it, branches off by its own index or
//! name. So adding an input or more trials changes no other draw.

use rand::SeedableRng;
use rand::rngs::Xoshiro256PlusPlus;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Seed(u64);

impl Seed {
    pub(crate) fn new(seed: u64) -> Self {
        Self(scramble(seed))
    }

    pub(crate) fn nth(self, index: u64) -> Self {
        Self(scramble(self.0 ^ scramble(index).rotate_left(17)))
    }

    pub(crate) fn named(self, name: &str) -> Self {
        // FNV-1a, because the standard library's hash may change between releases.
        let step = |hash: u64, byte| (hash ^ u64::from(byte)).wrapping_mul(0x0100_0000_01b3);
        self.nth(name.bytes().fold(0xcbf2_9ce4_8422_2325, step))
    }

    /// The place of `index` in a shuffle of `0..count`, found without storing the shuffle.
    pub(crate) fn shuffled(self, mut index: u64, count: u64) -> u64 {
        let half = count.next_power_of_two().ilog2().div_ceil(2).max(1);
        let mask = (1 << half) - 1;
        // A Feistel network shuffles the next power of four; what lands outside goes round again.
        loop {
            for round in 0..6 {
                let (left, right) = (index >> half, index & mask);
                index = right << half | (left ^ self.nth(right << 3 | round).0) & mask;
            }
            if index < count {
                return index;
            }
        }
    }

    pub(crate) fn bits(self) -> u64 {
        self.0
    }

    pub(crate) fn generator(self) -> Xoshiro256PlusPlus {
        Xoshiro256PlusPlus::seed_from_u64(self.0)
    }
}

/// One step of SplitMix64: a bijection in which every input bit reaches every output bit.
fn scramble(value: u64) -> u64 {
    let z = value.wrapping_add(0x9e37_79b9_7f4a_7c15);
    let z = (z ^ (z >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let z = (z ^ (z >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    z ^ (z >> 31)
}

#[cfg(test)]
mod tests {
    use std::collections::HashSet;

    use super::*;

    #[test]
    fn a_shuffle_holds_every_index_once() {
        for count in [1, 2, 7, 64, 1000] {
            let places: HashSet<u64> =
                (0..count).map(|i| Seed::new(1).shuffled(i, count)).collect();
            assert_eq!(places, (0..count).collect());
        }
    }

    #[test]
    fn nearby_seeds_trials_and_names_share_no_stream() {
        let trials = (0..200).flat_map(|seed| (0..200).map(move |k| Seed::new(seed).nth(k)));
        let streams: HashSet<u64> =
            trials.flat_map(|trial| ["a", "b"].map(|name| trial.named(name).bits())).collect();
        assert_eq!(streams.len(), 200 * 200 * 2);
    }
}
