//! The machine as one program that the shell started sees it.

use alloc::boxed::Box;
use alloc::format;
use core::cell::Cell;
use core::error::Error;

use virga_core::Adapter;
use virga_hal::pci::Function;
use virga_kernel::picture;
use virga_options::Options;
use virga_programs::{Key, Module, Outcome, Program, System};
use virga_protocol::{EXIT_CHECKPOINT, EXPERIMENT_CHECKPOINTS, Message, TALLY};

use super::display::Setting;
use crate::console;
use crate::graphics::watched::SHOWN;

/// The options that do not have to be known when the machine starts.
const LATE_OPTIONS: [&str; 5] = ["program", "frames", "fallback", "log", "rows"];

pub fn find(name: &str) -> Result<&'static Program, Box<dyn Error>> {
    let found = crate::programs().find(|program| program.name == name && name != super::MENU.name);
    Ok(found.ok_or_else(|| format!("there is no program `{name}`; `help` lists them"))?)
}

pub struct Launch<'a> {
    machine: &'a dyn System,
    pub options: Options,
    /// Whether each checkpoint sends the screen to the host.
    pub sends_pictures: bool,
    has_sent_picture: Cell<bool>,
    console: Option<Setting>,
}

impl<'a> Launch<'a> {
    pub fn new(machine: &'a dyn System) -> Self {
        let mut options = Options::default();
        (options.frames, options.fallback) = (machine.frame_limit(), machine.fallback());
        options.log = log::max_level();
        Self {
            machine,
            options,
            sends_pictures: false,
            has_sent_picture: Cell::new(false),
            console: None,
        }
    }

    pub fn set_options(&mut self, words: &[&str]) -> Outcome {
        for word in words {
            self.options.apply_word(word)?;
            let name = word.split('=').next().unwrap_or_default();
            if !LATE_OPTIONS.iter().any(|late| late.eq_ignore_ascii_case(name)) {
                return Err(format!("`{name}` is read only at boot; put it in VIRGA.TXT").into());
            }
        }
        Ok(())
    }

    pub fn share_console(&mut self, setting: Option<Setting>) {
        self.console = setting;
    }

    pub fn run(&self, program: &Program) -> Outcome {
        let level = log::max_level();
        log::set_max_level(self.options.log);
        let outcome = (program.run)(self);
        self.report_fallback();
        log::set_max_level(level);
        if self.sends_pictures && !self.has_sent_picture.get() {
            self.checkpoint(EXIT_CHECKPOINT);
        }
        outcome
    }

    fn send_screen(&self, name: &str) -> Outcome {
        let (surface, palette) = {
            let shown = SHOWN.lock();
            (shown.surface, shown.palette)
        };
        if let Some(surface) = surface {
            let mut send = |bytes: &[u8]| console::send(Message::Data(bytes));
            picture::send_surface(&self.machine.adapter()?, &surface, &palette, &mut send)?;
            console::send(Message::Picture(name));
            self.has_sent_picture.set(true);
        }
        Ok(())
    }
}

#[deny(clippy::missing_trait_methods)]
impl System for Launch<'_> {
    fn adapters(&self) -> &[Adapter] {
        self.machine.adapters()
    }

    fn write(&self, bytes: &[u8]) {
        self.machine.write(bytes);
    }

    fn micros(&self) -> u64 {
        self.machine.micros()
    }

    fn ticks(&self) -> u64 {
        self.machine.ticks()
    }

    fn frame_limit(&self) -> Option<u32> {
        self.options.frames
    }

    fn fallback(&self) -> bool {
        self.options.fallback
    }

    fn report_fallback(&self) {
        self.machine.report_fallback();
    }

    fn chosen_size(&self) -> Option<(u32, u32)> {
        self.console.as_ref()?.mode.map(|mode| (mode.width, mode.height))
    }

    fn bench_rows(&self) -> Option<&str> {
        self.options.rows.as_deref().or(self.machine.bench_rows())
    }

    fn draw_frame(&self, draw: &mut dyn FnMut() -> Outcome) -> Outcome {
        self.machine.draw_frame(draw)
    }

    fn modules(&self) -> &[Module] {
        self.machine.modules()
    }

    fn pci_functions(&self) -> &[Function] {
        self.machine.pci_functions()
    }

    fn key(&self) -> Option<Key> {
        let key = self.machine.key();
        if let (None, Some(setting)) = (key, &self.console) {
            setting.show_prompt();
        }
        key
    }

    fn checkpoint(&self, name: &str) {
        if !self.sends_pictures || EXPERIMENT_CHECKPOINTS.contains(&name) || name.starts_with(TALLY)
        {
            self.machine.checkpoint(name);
        } else if let Err(error) = self.send_screen(name) {
            log::error!("cannot send the screen: {error}");
        }
    }
}
