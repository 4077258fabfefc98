//! A file's bytes, in the cache and on the platter.

use std::sync::Arc;

use fastrand::Rng;

const SECTOR: usize = 512;

/// How kind a crash is to changes that were not synced.
#[derive(Debug)]
pub(super) enum Luck {
    KeepAll,
    LoseAll,
    /// Each change is harmed with a chance of one in `odds`.
    Mixed {
        rng: Rng,
        odds: u8,
    },
}

impl Luck {
    /// The extremes get a share of their own, since independent fates would hardly ever reach them.
    pub(super) fn from_seed(seed: u64) -> Self {
        let mut rng = Rng::with_seed(seed);
        match rng.u8(..8) {
            0 => Self::KeepAll,
            1 => Self::LoseAll,
            2 | 3 => Self::Mixed { rng, odds: 5 },
            _ => Self::Mixed { rng, odds: 2 },
        }
    }

    pub(super) fn keeps(&mut self) -> bool {
        match self {
            Self::KeepAll => true,
            Self::LoseAll => false,
            Self::Mixed { rng, odds } => rng.u8(..*odds) != 0,
        }
    }
}

#[derive(Clone, Debug)]
pub(super) enum Edit {
    Write { offset: usize, bytes: Arc<[u8]> },
    SetLen(usize),
}

impl Edit {
    fn apply(&self, file: &mut Vec<u8>) {
        match self {
            Self::Write { offset, bytes } => {
                span(file, *offset, bytes.len()).copy_from_slice(bytes)
            }
            Self::SetLen(len) => file.resize(*len, 0),
        }
    }

    fn apply_with(&self, luck: &mut Luck, file: &mut Vec<u8>) {
        if luck.keeps() {
            self.apply(file);
        } else if let (Self::Write { offset, bytes }, Luck::Mixed { rng, .. }) = (self, luck) {
            write_badly(file, *offset, bytes, rng);
        }
    }
}

/// The bytes at `offset`, for which the file grows if need be.
fn span(file: &mut Vec<u8>, offset: usize, len: usize) -> &mut [u8] {
    file.resize(file.len().max(offset + len), 0);
    &mut file[offset..offset + len]
}

fn write_badly(file: &mut Vec<u8>, offset: usize, bytes: &[u8], rng: &mut Rng) {
    let cut = rng.usize(..bytes.len());
    match rng.u8(..7) {
        0 => {}
        1 => span(file, offset, bytes.len()).fill(0),
        2 => rng.fill(span(file, offset, bytes.len())),
        3 => span(file, offset, cut).copy_from_slice(&bytes[..cut]),
        4 => span(file, offset, bytes.len())[..cut].copy_from_slice(&bytes[..cut]),
        5 => {
            let target = span(file, offset, bytes.len());
            target.copy_from_slice(bytes);
            target[cut] ^= rng.u8(1..);
        }
        _ => write_some_sectors(span(file, offset, bytes.len()), offset, bytes, rng),
    }
}

fn write_some_sectors(target: &mut [u8], offset: usize, bytes: &[u8], rng: &mut Rng) {
    let mut start = 0;
    while start < bytes.len() {
        let end = bytes.len().min(start + SECTOR - (offset + start) % SECTOR);
        match rng.u8(..5) {
            0 => {}
            1 => target[start..end].fill(0),
            2 => rng.fill(&mut target[start..end]),
            _ => target[start..end].copy_from_slice(&bytes[start..end]),
        }
        start = end;
    }
}

#[derive(Clone, Debug, Default)]
pub(super) struct Contents {
    /// What a read sees.
    pub(super) cached: Vec<u8>,
    durable: Vec<u8>,
    unsynced: Vec<Edit>,
}

impl Contents {
    pub(super) fn edit(&mut self, edit: Edit) {
        edit.apply(&mut self.cached);
        self.unsynced.push(edit);
    }

    pub(super) fn sync(&mut self) {
        self.write_back(&mut Luck::KeepAll);
    }

    /// Like Linux, forgets the changes that it could not write, so the next sync skips them. The
    /// cache goes on showing them.
    pub(super) fn fail_sync(&mut self, seed: u64) {
        self.write_back(&mut Luck::from_seed(seed));
        // The length is not in the pages, and is still to be written.
        self.unsynced.push(Edit::SetLen(self.cached.len()));
    }

    /// Leaves in the cache only what is on the platter or on its way there.
    pub(super) fn evict(&mut self) {
        self.cached = self.after_power_loss(&mut Luck::KeepAll).cached;
    }

    pub(super) fn after_power_loss(&self, luck: &mut Luck) -> Self {
        let mut durable = self.durable.clone();
        for edit in &self.unsynced {
            edit.apply_with(luck, &mut durable);
        }
        Self { cached: durable.clone(), durable, ..Self::default() }
    }

    fn write_back(&mut self, luck: &mut Luck) {
        for edit in self.unsynced.drain(..) {
            edit.apply_with(luck, &mut self.durable);
        }
    }
}
