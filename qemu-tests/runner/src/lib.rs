//! Boots the kernel on some [`Machine`], listens to its serial line, and reports what happened.
//!
//! Describe the machine and the program in a [`Boot`], and [`run`] it. Any number of runs can go on
//! at once. A real machine is a [`Remote`], which boots by itself and then takes jobs.

mod bands;
mod boot;
mod box86;
mod emulator;
mod line;
mod machine;
mod qemu;
mod qmp;
mod remote;
mod report;
mod results;
mod session;
mod suite;

pub use boot::{Boot, CardKind, Cpu, Place};
pub use box86::Box86Install;
pub use line::Line;
pub use machine::{Machine, start, wait_until};
pub use qemu::program as qemu_program;
pub use remote::{Answer, Cable, Remote};
pub use report::{Checkpoint, Ending, Report, Tally};
pub use results::{Outcome, TestResult, summary, write_reports};
pub use session::{Observer, Request, run, supervise};
