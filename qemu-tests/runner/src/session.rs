//! The host's side of the serial protocol, for one boot.

use std::time::{Duration, Instant};

use anyhow::{Result, bail, ensure};
use virga_card::Counters;
use virga_protocol::{
    Cause, Decoder, EXIT_CHECKPOINT, EXPERIMENT_CHECKPOINTS, Event, Message, REFUSAL, TALLY,
    VERSION,
};

use crate::{Boot, Checkpoint, Ending, Machine, Report, Tally};

const POLL_TIME: Duration = Duration::from_millis(15);
/// From the kernel's last word to its halt, in which it restores the text mode.
const HALT_TIME: Duration = Duration::from_secs(30);

/// Watches a run as it happens. `()` watches nothing.
pub trait Observer {
    /// The program printed `bytes`.
    fn output(&mut self, _bytes: &[u8]) {}

    /// The kernel logged `line`.
    fn log(&mut self, _line: &str) {}

    /// A picture is on its way down a cable, which takes a while.
    fn picture_begins(&mut self) {}

    /// Called many times a second once the kernel has started.
    fn tick(&mut self, _machine: &mut dyn Machine) -> Request {
        Request::Continue
    }
}

impl Observer for () {}

/// What an observer wants done.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Request {
    /// Nothing.
    Continue,
    /// Type these bytes, as a terminal would.
    Type(Vec<u8>),
    /// End the run.
    Stop,
}

/// Boots a machine and follows it to its end. An error means that it could not be started.
pub fn run(boot: &Boot, observer: &mut dyn Observer) -> Result<Report> {
    Ok(supervise(crate::start(boot)?.as_mut(), boot, observer))
}

/// Follows a machine that has just been switched on.
pub fn supervise(machine: &mut dyn Machine, boot: &Boot, observer: &mut dyn Observer) -> Report {
    let report = Report::empty();
    let mut session = Session {
        machine,
        observer,
        report,
        log_line: Vec::new(),
        phase: Phase::Booting,
        tallied: Counters::default(),
    };
    if let Err(error) = session.listen(boot) {
        session.end(Ending::Lost(format!("{error:#}")));
    }
    session.finish(boot.capture_end)
}

pub(crate) fn check_version(version: u8) -> Result<()> {
    ensure!(
        version == VERSION,
        "the kernel speaks protocol {version}, and this tool speaks {VERSION}; use a newer tool"
    );
    Ok(())
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Phase {
    Booting,
    /// The kernel first spoke then.
    Running(Instant),
    /// The ending has been known since then.
    Halting(Instant),
    Over,
}

struct Session<'a> {
    machine: &'a mut dyn Machine,
    observer: &'a mut dyn Observer,
    report: Report,
    log_line: Vec<u8>,
    phase: Phase,
    /// The model's counters at the last tally.
    tallied: Counters,
}

impl Session<'_> {
    fn listen(&mut self, boot: &Boot) -> Result<()> {
        let start = Instant::now();
        let mut decoder = Decoder::new();
        while self.phase != Phase::Over {
            let bytes = self.machine.line().receive(POLL_TIME)?;
            for &byte in &bytes {
                match decoder.push(byte) {
                    Some(Event::Plain(byte)) => self.plain(byte),
                    Some(Event::Message(message)) => self.message(message)?,
                    // Firmware may print anything.
                    Some(Event::Damaged) if self.phase != Phase::Booting => {
                        bail!("a frame was damaged on the serial line");
                    }
                    _ => {}
                }
            }
            if bytes.is_empty() {
                self.machine.check_running()?;
            }
            self.keep_watch(start, boot)?;
        }
        Ok(())
    }

    fn keep_watch(&mut self, start: Instant, boot: &Boot) -> Result<()> {
        match (self.phase, boot.timeout) {
            (Phase::Booting, _) if start.elapsed() > boot.boot_time => {
                self.end(Ending::Silent(boot.boot_time));
            }
            (Phase::Running(since), Some(limit)) if since.elapsed() > limit => {
                self.end(Ending::TimedOut(limit));
            }
            (Phase::Running(_), _) => match self.observer.tick(self.machine) {
                Request::Continue => {}
                Request::Type(bytes) => self.machine.line().send(&bytes)?,
                Request::Stop => self.end(Ending::Stopped),
            },
            (Phase::Halting(since), _) if since.elapsed() > HALT_TIME => self.phase = Phase::Over,
            _ => {}
        }
        Ok(())
    }

    fn plain(&mut self, byte: u8) {
        match byte {
            b'\r' => {}
            b'\n' => self.end_log_line(),
            _ => self.log_line.push(byte),
        }
    }

    fn end_log_line(&mut self) {
        let line = String::from_utf8_lossy(&std::mem::take(&mut self.log_line)).into_owned();
        match line.split_once(REFUSAL) {
            Some((_, reason)) => self.end(Ending::Abort(Cause::Boot, reason.into())),
            None => self.log(&line),
        }
    }

    fn log(&mut self, line: &str) {
        self.observer.log(line);
        self.report.log.extend([line, "\n"]);
    }

    fn message(&mut self, message: Message) -> Result<()> {
        match message {
            Message::Hello(version) => {
                ensure!(self.phase == Phase::Booting, "the machine was reset");
                check_version(version)?;
                self.phase = Phase::Running(Instant::now());
            }
            Message::Output(bytes) => {
                self.observer.output(bytes);
                self.report.output.extend(bytes);
            }
            Message::Checkpoint(name) => {
                match EXPERIMENT_CHECKPOINTS.iter().position(|&mark| mark == name) {
                    Some(index) => self.sort_violations(index > 0),
                    None => match name.strip_prefix(TALLY) {
                        Some(note) => self.tally(note),
                        None => self.checkpoint(name),
                    },
                }
                self.machine.line().send_message(Message::Resume)?;
            }
            Message::Exit(status) => self.foresee(Ending::Exit(status)),
            Message::Abort(cause, reason) => self.foresee(Ending::Abort(cause, reason.into())),
            Message::Halted => self.phase = Phase::Over,
            _ => {}
        }
        Ok(())
    }

    fn tally(&mut self, note: &str) {
        let Some(card) = self.machine.model() else { return };
        let now = virga_card::lock(card).counters();
        let traffic = now.since(std::mem::replace(&mut self.tallied, now));
        self.report.tallies.push(Tally { note: note.into(), traffic });
    }

    fn checkpoint(&mut self, name: &str) {
        let mut picture = self.machine.picture().map_err(|error| format!("{error:#}"));
        let model = self.machine.model().map(virga_card::lock);
        if let (Err(_), EXIT_CHECKPOINT, Some(card)) = (&picture, name, &model) {
            // The program may have closed its screen before it returned.
            picture = card.last_picture().map_or(picture, Ok);
        }
        drop(model);
        self.report.add(Checkpoint { name: name.into(), picture });
    }

    /// Takes the model's violations so far.
    fn sort_violations(&mut self, are_provoked: bool) {
        let Some(mut card) = self.machine.model().map(virga_card::lock) else { return };
        card.settle();
        let found = card.take_violations();
        drop(card);
        if are_provoked {
            found
                .iter()
                .for_each(|broken| self.log(&format!("model, provoked on purpose: {broken}")));
            self.report.provoked.extend(found);
        } else {
            self.report.violations.extend(found);
        }
    }

    /// Records the ending. If there already is one, that is the cause and this a consequence.
    fn foresee(&mut self, ending: Ending) {
        if let Phase::Booting | Phase::Running(_) = self.phase {
            self.report.ending = ending;
            self.phase = Phase::Halting(Instant::now());
        } else {
            self.log(&format!("and then: {ending}"));
        }
    }

    fn end(&mut self, ending: Ending) {
        self.foresee(ending);
        self.phase = Phase::Over;
    }

    fn finish(mut self, capture_end: bool) -> Report {
        if !self.log_line.is_empty() {
            self.end_log_line();
        }
        if capture_end {
            self.report.end_picture = self.machine.picture().ok();
            self.report.end_text = self.machine.text().ok().flatten();
        }
        self.sort_violations(false);
        self.report
    }
}
