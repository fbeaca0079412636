//! The file in which the plug-in counts. `plugin.c` defines its layout.

use std::collections::BTreeMap;
use std::fs::File;
use std::io::{self, BufReader, Read};
use std::path::Path;

/// A part of a run. Each instruction that runs is counted in exactly one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Part {
    /// Up to the end of the first frame.
    StartUp,
    /// From there to the last flip.
    Frames,
    /// After the last flip.
    SinceFlip,
    /// Spinning for the retrace or for the host.
    Waiting,
    /// Inside a chosen function, or one that it called.
    Focused,
}

const PARTS: usize = 5;
const HEADER_WORDS: usize = 2;
const SLOT_WORDS: usize = 2 + PARTS;

pub struct Counts {
    /// How many frames [`Part::Frames`] has.
    pub frames: u64,
    /// How often the instruction at each address ran in each part.
    pub runs: BTreeMap<u64, [u64; PARTS]>,
}

impl Counts {
    /// Makes an empty file for `code_bytes` of code. It is sparse.
    pub fn create(path: &Path, code_bytes: u64) -> io::Result<()> {
        File::create(path)?.set_len(8 * (HEADER_WORDS as u64 + SLOT_WORDS as u64 * code_bytes))
    }

    pub fn read(path: &Path) -> io::Result<Self> {
        let mut file = BufReader::new(File::open(path)?);
        let [frames, used] = words::<HEADER_WORDS>(&mut file)?;
        let slots = (0..used).map(|_| {
            words::<SLOT_WORDS>(&mut file).map(|[address, _roles, runs @ ..]| (address, runs))
        });
        Ok(Self { frames, runs: slots.collect::<io::Result<_>>()? })
    }

    /// Each address that ran in `parts`, and how often.
    pub fn during(&self, parts: &[Part]) -> BTreeMap<u64, u64> {
        let sum = |runs: &[u64; PARTS]| parts.iter().map(|&part| runs[part as usize]).sum();
        let sums = self.runs.iter().map(|(&address, runs)| (address, sum(runs)));
        sums.filter(|&(_, sum)| sum > 0).collect()
    }

    pub fn total(&self, parts: &[Part]) -> u64 {
        self.during(parts).values().sum()
    }
}

fn words<const N: usize>(file: &mut impl Read) -> io::Result<[u64; N]> {
    let mut bytes = [[0; 8]; N];
    file.read_exact(bytes.as_flattened_mut())?;
    Ok(bytes.map(u64::from_ne_bytes))
}
