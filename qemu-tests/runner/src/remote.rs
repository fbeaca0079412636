//! The host's side of jobs, for a machine that stands at its menu at the far end of a cable.

use std::path::PathBuf;
use std::process::Command;
use std::time::{Duration, Instant, SystemTime};

use anyhow::{Context, Result, bail, ensure};
use virga_protocol::{BAUD_RATES, Decoder, Event, Message, Stamp, Task, Verdict};

use crate::session::check_version;
use crate::{Checkpoint, Ending, Line, Observer, Report, bands};

const POLL_TIME: Duration = Duration::from_millis(20);
/// After this much silence the host speaks again.
const REPEAT_TIME: Duration = Duration::from_millis(400);
/// A machine that is at its menu, or in a demo, answers within this time.
const ANSWER_TIME: Duration = Duration::from_secs(5);
const LONGEST_LOG_LINE: usize = 1024;
/// More than the largest screen, uncompressed.
const LARGEST_PICTURE: usize = 32 << 20;

/// How to reach a machine. Start from [`Cable::new`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Cable {
    /// The host's serial port.
    pub device: PathBuf,
    /// Its speed, which must be the kernel's `baud` option.
    pub baud: u32,
    /// A shell command that switches the machine off and on.
    pub power_cycle: Option<String>,
    /// How long the machine may take from a reset to its menu.
    pub boot_time: Duration,
}

impl Cable {
    /// Enough for a memory test and a floppy.
    pub const DEFAULT_BOOT_SECONDS: u64 = 180;

    /// The usual settings.
    pub fn new(device: PathBuf) -> Self {
        let boot_time = Duration::from_secs(Self::DEFAULT_BOOT_SECONDS);
        Self { device, baud: BAUD_RATES[0], power_cycle: None, boot_time }
    }
}

/// What a job came to.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Answer {
    /// Its ending, output, log and pictures.
    pub report: Report,
    /// A test's verdict, or why any job failed.
    pub verdict: Option<(Verdict, String)>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum State {
    AtMenu,
    Restarting,
    /// It may be hung or switched off.
    Unknown,
}

/// A machine at the end of a [`Cable`].
pub struct Remote {
    cable: Cable,
    line: Line,
    decoder: Decoder,
    log_line: Vec<u8>,
    state: State,
    job: u32,
    /// How many frames have arrived damaged.
    pub damaged_frames: u64,
}

/// What has been heard during one job, or one wait for the menu.
struct Hearing<'a> {
    observer: &'a mut dyn Observer,
    answer: Answer,
    next: Stamp,
    has_started: bool,
    is_over: bool,
    /// The version that an idle guest gave.
    hello: Option<u8>,
    data: Vec<u8>,
    /// Time spent on pictures, which does not count against the job.
    picture_time: Duration,
    last_message: Instant,
}

impl Remote {
    /// Opens the port. Nothing is sent until the first job.
    pub fn open(cable: &Cable) -> Result<Self> {
        let line = Line::serial_port(&cable.device, cable.baud)
            .with_context(|| format!("cannot use {} as a serial port", cable.device.display()))?;
        // A guest may still be sending a job of an earlier run.
        let job = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default().as_micros() as u32;
        let (cable, decoder, state) = (cable.clone(), Decoder::new(), State::Unknown);
        Ok(Self { cable, line, decoder, log_line: Vec::new(), state, job, damaged_frames: 0 })
    }

    /// Has the machine do one job, first bringing it back from whatever the last one did to it.
    /// An error means that the job could not be started.
    pub fn perform(
        &mut self,
        task: Task,
        argument: &str,
        timeout: Option<Duration>,
        observer: &mut dyn Observer,
    ) -> Result<Answer> {
        for _ in 0..2 {
            self.wake(observer)?;
            let mut hearing = self.begin(observer);
            let request = Message::Request(self.job, task, argument);
            // The machine may have been reset since its last answer.
            if self.repeat(request, self.cable.boot_time, &mut hearing, |it| it.has_started)? {
                self.follow(&mut hearing, timeout)?;
                if task == Task::Reboot {
                    self.state = State::Restarting;
                }
                return Ok(hearing.answer);
            }
            self.state = State::Unknown;
        }
        bail!("the machine answers, but does not accept the job")
    }

    fn begin<'a>(&mut self, observer: &'a mut dyn Observer) -> Hearing<'a> {
        self.job = self.job.wrapping_add(1);
        Hearing {
            observer,
            answer: Answer { report: Report::empty(), verdict: None },
            next: Stamp::first(self.job),
            has_started: false,
            is_over: false,
            hello: None,
            data: Vec::new(),
            picture_time: Duration::ZERO,
            last_message: Instant::now(),
        }
    }

    fn wake(&mut self, observer: &mut dyn Observer) -> Result<()> {
        let Cable { device, baud, boot_time, power_cycle } = self.cable.clone();
        let patience = match self.state {
            State::AtMenu => return Ok(()),
            State::Restarting => boot_time,
            State::Unknown => ANSWER_TIME.min(boot_time),
        };
        if self.reaches_menu(patience, observer)? {
            return Ok(());
        }
        match power_cycle {
            Some(command) => {
                observer.log("virga: no answer; cycling the power");
                let mut shell = Command::new("sh");
                let status = shell.args(["-c", &command]).stdout(std::io::stderr()).status()?;
                ensure!(status.success(), "the power-cycle command failed ({status})");
            }
            None => observer.log(&format!(
                "virga: no answer; switch the machine on or reset it within {boot_time:?}"
            )),
        }
        ensure!(
            self.reaches_menu(boot_time, observer)?,
            "silent guest: no menu answered on {} at {baud} baud in {boot_time:?}",
            device.display()
        );
        Ok(())
    }

    fn reaches_menu(&mut self, patience: Duration, observer: &mut dyn Observer) -> Result<bool> {
        let mut hearing = self.begin(observer);
        self.repeat(Message::Ping(self.job), patience, &mut hearing, |it| it.hello.is_some())?;
        let Some(version) = hearing.hello else { return Ok(false) };
        check_version(version)?;
        self.state = State::AtMenu;
        Ok(true)
    }

    /// Sends `message` again and again. False if patience ran out before `is_answered`.
    fn repeat(
        &mut self,
        message: Message,
        patience: Duration,
        hearing: &mut Hearing,
        is_answered: fn(&Hearing) -> bool,
    ) -> Result<bool> {
        let start = Instant::now();
        while start.elapsed() < patience {
            self.line.send_message(message)?;
            let sent = Instant::now();
            while sent.elapsed() < REPEAT_TIME {
                self.listen(hearing)?;
                if is_answered(hearing) {
                    return Ok(true);
                }
            }
        }
        Ok(false)
    }

    /// Pings a quiet guest, since only one that has been reset answers in the middle of a job.
    fn follow(&mut self, hearing: &mut Hearing, timeout: Option<Duration>) -> Result<()> {
        let (start, mut pinged) = (Instant::now(), Instant::now());
        while !hearing.is_over {
            let spent = start.elapsed().saturating_sub(hearing.picture_time);
            if let Some(limit) = timeout.filter(|&limit| spent > limit) {
                hearing.end(Ending::TimedOut(limit));
            } else if hearing.hello.is_some() {
                hearing.end(Ending::Lost("the machine was reset".into()));
            } else {
                if hearing.last_message.max(pinged).elapsed() > 2 * REPEAT_TIME {
                    self.line.send_message(Message::Ping(self.job))?;
                    pinged = Instant::now();
                }
                self.listen(hearing)?;
            }
        }
        self.state = match hearing.answer.report.ending {
            Ending::TimedOut(_) => State::Unknown,
            Ending::Abort(..) => State::Restarting,
            _ => State::AtMenu,
        };
        Ok(())
    }

    fn listen(&mut self, hearing: &mut Hearing) -> Result<()> {
        let failed = || format!("the serial port {} failed", self.cable.device.display());
        for byte in self.line.receive(POLL_TIME).with_context(failed)? {
            match self.decoder.push(byte) {
                Some(Event::Plain(b'\n')) => hearing.log(&std::mem::take(&mut self.log_line)),
                Some(Event::Plain(byte)) if self.log_line.len() < LONGEST_LOG_LINE => {
                    self.log_line.push(byte);
                }
                Some(Event::Damaged) => {
                    // What looked like text was a frame that had lost its start.
                    self.log_line.clear();
                    self.damaged_frames += 1;
                }
                Some(Event::Message(Message::Hello(version))) => hearing.hello = Some(version),
                Some(Event::Message(Message::Stamped(stamp, body))) if stamp.job == self.job => {
                    // The menu's prompt, which has no line end.
                    self.log_line.clear();
                    self.line.send_message(Message::Ack(stamp))?;
                    if stamp == hearing.next {
                        hearing.take(Message::parse(body));
                    }
                }
                _ => {}
            }
        }
        Ok(())
    }
}

impl Hearing<'_> {
    /// Noise and firmware may send anything, including a terminal's control sequences.
    fn log(&mut self, bytes: &[u8]) {
        let line = String::from_utf8_lossy(bytes).replace(char::is_control, "");
        if self.has_started {
            self.observer.log(&line);
            self.answer.report.log.extend([&line, "\n"]);
        } else if line.starts_with("virga: ") || line.starts_with("[ERROR]") {
            self.observer.log(&line);
        }
    }

    fn take(&mut self, message: Option<Message>) {
        self.next = self.next.next();
        let waited = std::mem::replace(&mut self.last_message, Instant::now()).elapsed();
        match message {
            Some(Message::Started) => (self.has_started, self.hello) = (true, None),
            Some(Message::Output(bytes)) => {
                self.observer.output(bytes);
                self.answer.report.output.extend(bytes);
            }
            Some(Message::Data(bytes)) if self.data.len() < LARGEST_PICTURE => {
                if self.data.is_empty() {
                    self.observer.picture_begins();
                } else {
                    self.picture_time += waited;
                }
                self.data.extend(bytes);
            }
            Some(Message::Picture(name)) => {
                let picture = bands::decode(&std::mem::take(&mut self.data));
                let picture = picture.map_err(|error| format!("{error:#}"));
                self.answer.report.add(Checkpoint { name: name.into(), picture });
            }
            Some(Message::Verdict(verdict, why)) => {
                self.answer.verdict = Some((verdict, why.into()))
            }
            Some(Message::Exit(status)) => self.end(Ending::Exit(status)),
            Some(Message::Abort(cause, reason)) => self.end(Ending::Abort(cause, reason.into())),
            _ => {}
        }
    }

    fn end(&mut self, ending: Ending) {
        (self.answer.report.ending, self.is_over) = (ending, true);
    }
}
