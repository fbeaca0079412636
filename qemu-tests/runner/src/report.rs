//! What a run came to.

use std::fmt;
use std::time::Duration;

use anyhow::{Context, Result, bail};
use virga_card::{Counters, Picture, Violation};
use virga_protocol::{Cause, EXIT_CHECKPOINT};

/// How a run ended.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Ending {
    /// The program returned this status.
    Exit(i32),
    /// The kernel stopped, and said why.
    Abort(Cause, String),
    /// The program was still running after this long.
    TimedOut(Duration),
    /// The kernel had not spoken after this long.
    Silent(Duration),
    /// The machine or the line to it failed.
    Lost(String),
    /// The observer ended it.
    Stopped,
}

impl fmt::Display for Ending {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Exit(status) => write!(f, "the program ended with status {status}"),
            Self::Abort(cause, reason) => write!(f, "{cause}: {reason}"),
            Self::TimedOut(limit) => write!(f, "time-out: the program still ran after {limit:?}"),
            Self::Silent(limit) => write!(f, "silent guest: the kernel said nothing in {limit:?}"),
            Self::Lost(reason) => write!(f, "the guest was lost: {reason}"),
            Self::Stopped => write!(f, "stopped before the program ended"),
        }
    }
}

/// A picture that the guest named.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Checkpoint {
    /// Its name.
    pub name: String,
    /// What the monitor showed, or why it showed nothing.
    pub picture: Result<Picture, String>,
}

impl Checkpoint {
    fn shown(&self) -> Result<&Picture> {
        self.picture.as_ref().or_else(|why| bail!("no picture at `{}`: {why}", self.name))
    }
}

/// What a chip model counted between two of the guest's tallies.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Tally {
    /// What the guest said at the later one.
    pub note: String,
    /// The traffic since the earlier one.
    pub traffic: Counters,
}

/// Everything that a run produced.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Report {
    /// How it ended.
    pub ending: Ending,
    /// What the program printed.
    pub output: Vec<u8>,
    /// What the kernel and the firmware printed.
    pub log: String,
    /// The checkpoints in order. One whose name comes again keeps only its latest picture.
    pub checkpoints: Vec<Checkpoint>,
    /// The tallies in order, if the card is a model.
    pub tallies: Vec<Tally>,
    /// The rules of the chip model that the driver broke.
    pub violations: Vec<Violation>,
    /// Those that `report` broke on purpose, in its experiments. They do not fail the run.
    pub provoked: Vec<Violation>,
    /// The screen after the kernel halted, if it was asked for and there was a picture.
    pub end_picture: Option<Picture>,
    /// The characters on that screen, where the machine can tell.
    pub end_text: Option<String>,
}

impl Report {
    pub(crate) fn empty() -> Self {
        Self {
            ending: Ending::Stopped,
            output: Vec::new(),
            log: String::new(),
            checkpoints: Vec::new(),
            tallies: Vec::new(),
            violations: Vec::new(),
            provoked: Vec::new(),
            end_picture: None,
            end_text: None,
        }
    }

    pub(crate) fn add(&mut self, checkpoint: Checkpoint) {
        self.checkpoints.retain(|earlier| earlier.name != checkpoint.name);
        self.checkpoints.push(checkpoint);
    }

    /// Succeeds only if the program did, and the model found no fault. The error lists all that
    /// went wrong.
    pub fn verdict(&self) -> Result<()> {
        let ending = (self.ending != Ending::Exit(0)).then(|| self.ending.to_string());
        let violations = self.violations.iter().map(|broken| format!("model violation: {broken}"));
        let failures: Vec<_> = ending.into_iter().chain(violations).collect();
        if failures.is_empty() { Ok(()) } else { bail!(failures.join("\n")) }
    }

    /// The program's output as text.
    pub fn text(&self) -> String {
        String::from_utf8_lossy(&self.output).into_owned()
    }

    /// The picture at the checkpoint with this name.
    pub fn picture(&self, name: &str) -> Result<&Picture> {
        let found = self.checkpoints.iter().find(|checkpoint| checkpoint.name == name);
        found.with_context(|| format!("the program reached no checkpoint `{name}`"))?.shown()
    }

    /// The program's last checkpoint, or failing that the screen as the program left it.
    pub fn last_frame(&self) -> Result<&Picture> {
        let own = self.checkpoints.iter().rfind(|checkpoint| checkpoint.name != EXIT_CHECKPOINT);
        match own.or(self.checkpoints.last()) {
            Some(checkpoint) => checkpoint.shown(),
            None => self.end_picture.as_ref().context("the program showed no picture"),
        }
    }
}
