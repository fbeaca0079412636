//! QEMU, with a chip model attached through `x-pci-proxy-dev`.

use std::os::fd::{AsRawFd, OwnedFd};
use std::os::unix::net::UnixStream;
use std::path::Path;
use std::process::{Command, Stdio};
use std::thread::{self, JoinHandle};
use std::{fs, io};

use anyhow::{Context, Result, anyhow, bail};
use rustix::fs::{MemfdFlags, memfd_create};
use virga_boot::{Arch, Medium};
use virga_card::{Picture, SharedCard};
use virga_proxy::Shortcut;

use crate::emulator::{self, Emulator};
use crate::qmp::{self, Qmp};
use crate::{Boot, CardKind, Cpu, Line, Machine};

const TEXT_SCREEN: usize = 0xB_8000;
const TEXT_ROW_BYTES: usize = 2 * 80;
const TEXT_ROWS: usize = 25;

/// The slot and function of the device that maps video memory. The slot has no function 0, so
/// neither the BIOS nor the kernel finds it.
const HIDDEN_SLOT: u32 = 0x1F;
const HIDDEN_FUNCTION: u32 = 1;

/// The QEMU that runs a kernel for `arch`.
pub fn program(arch: Arch) -> &'static str {
    match arch {
        Arch::I586 => "qemu-system-i386",
        Arch::X86_64 => "qemu-system-x86_64",
    }
}

pub struct Qemu {
    emulator: Emulator,
    line: Line,
    qmp: Qmp,
    card: Option<SharedCard>,
    server: Option<JoinHandle<io::Result<()>>>,
}

/// QEMU's command line, and the descriptors that it names.
struct Launch {
    command: Command,
    files: Vec<OwnedFd>,
}

impl Launch {
    fn words(&mut self, words: &str) {
        self.command.args(words.split(' '));
    }

    /// Adds `words` with a descriptor's number after them, and returns the other end.
    fn connect(&mut self, words: &str) -> Result<UnixStream> {
        let (ours, theirs) = UnixStream::pair()?;
        self.words(&format!("{words},fd={}", theirs.as_raw_fd()));
        self.files.push(theirs.into());
        Ok(ours)
    }

    fn add_board(&mut self, boot: &Boot) {
        self.words("-nodefaults -no-user-config -display none");
        if !boot.stands_alone {
            self.words("-no-reboot");
        }
        // A model that masters the bus reads guest RAM through this file.
        let ram = format!("id=ram,size={}M,share=on", boot.memory_mib);
        self.words(&format!("-object memory-backend-memfd,{ram} -machine pc,memory-backend=ram"));
        if boot.kernel.arch == Arch::I586 {
            self.words(match boot.cpu {
                Cpu::Pentium => "-cpu pentium,-mmx",
                Cpu::PentiumMmx => "-cpu pentium",
            });
        }
        if boot.behind_bridge {
            self.words("-device pci-bridge,id=bridge,chassis_nr=1,shpc=off");
        }
    }

    fn add_card(&mut self, boot: &Boot) -> Result<Option<(SharedCard, UnixStream)>> {
        let slot = if boot.behind_bridge { ",bus=bridge,addr=1" } else { "" };
        match CardKind::of(&boot.card)? {
            CardKind::Framebuffer => self.words(&format!("-device VGA{slot}")),
            CardKind::Unsupported => self.words(&format!("-device cirrus-vga{slot}")),
            CardKind::Accelerator => {
                let card = virga_card::share(virga_rig::build_card(&boot.card, &boot.setup)?);
                let socket = self.connect(&format!("-device x-pci-proxy-dev,id=card{slot}"))?;
                return Ok(Some((card, socket)));
            }
        }
        Ok(None)
    }

    /// QEMU's `ivshmem` device is a BAR of RAM from a file. Of two BARs at one address, the one that
    /// was switched on last is seen.
    fn add_shortcut(&mut self, card: &SharedCard) -> Result<Shortcut> {
        const COMMAND: u32 = 0x04;
        const MEMORY_ENABLE: u32 = 2;
        const RAM_BAR: u32 = 0x18;
        let mut monitor = Qmp::new(self.connect("-mon lay,mode=control -chardev socket,id=lay")?)?;
        let lay = move |base: u64| {
            let writes = [(COMMAND, 0), (RAM_BAR, base as u32), (COMMAND, MEMORY_ENABLE)];
            let written = writes.into_iter().try_for_each(|(offset, value)| {
                monitor.write_config(HIDDEN_SLOT << 11 | HIDDEN_FUNCTION << 8 | offset, value)
            });
            written.map_err(io::Error::other)
        };
        let file = fs::File::from(memfd_create("vram", MemfdFlags::CLOEXEC)?);
        let shortcut = Shortcut::new(virga_card::lock(card).as_mut(), &file, lay)?;
        let (size, number) = (file.metadata()?.len(), file.as_raw_fd());
        self.words(&format!(
            "-object memory-backend-file,id=vram,size={size},share=on,mem-path=/proc/self/fd/{number} \
             -device ivshmem-plain,memdev=vram,addr={HIDDEN_SLOT:x}.{HIDDEN_FUNCTION}"
        ));
        self.files.push(file.into());
        Ok(shortcut)
    }

    fn add_files(&mut self, boot: &Boot, folder: &Path) -> Result<()> {
        if let Some(medium) = boot.medium {
            self.words(match medium {
                Medium::Floppy => "-drive if=floppy,format=raw,file=boot.img -boot a",
                Medium::Iso => "-drive if=ide,media=cdrom,format=raw,file=boot.img -boot d",
                Medium::Disk => "-drive if=ide,format=raw,file=boot.img -boot c",
            });
            return Ok(fs::write(folder.join("boot.img"), boot.image(medium, &boot.kernel)?)?);
        }
        let options = boot.kernel_options()?;
        fs::write(folder.join("virga"), &boot.kernel.image)?;
        self.command.args(["-kernel", "virga", "-append", &options.join(" ")]);
        let mut strings = Vec::new();
        for (index, module) in boot.modules.iter().enumerate() {
            let file = format!("module{index}");
            fs::write(folder.join(&file), module.stored_bytes())?;
            strings.push(module.loader_string(&file));
        }
        if !strings.is_empty() {
            self.command.args(["-initrd", &strings.join(",")]);
        }
        Ok(())
    }
}

impl Qemu {
    pub fn start(boot: &Boot) -> Result<Self> {
        let folder = emulator::new_folder()?;
        let mut launch =
            Launch { command: Command::new(program(boot.kernel.arch)), files: Vec::new() };
        launch.add_board(boot);
        launch.add_files(boot, folder.path())?;
        let model = launch.add_card(boot)?;
        let mapped = model.as_ref().filter(|_| boot.maps_vram);
        let shortcut = mapped.map(|(card, _)| launch.add_shortcut(card)).transpose()?;
        let qmp = Qmp::new(launch.connect("-mon qmp,mode=control -chardev socket,id=qmp")?)?;
        let line = Line::duplex(launch.connect("-chardev socket,id=com1")?)?;
        if boot.has_uart {
            launch.words("-serial chardev:com1");
        }

        let Launch { mut command, files } = launch;
        command.args(&boot.qemu_args).stdin(Stdio::null()).stdout(Stdio::null());
        let descriptors = files.iter().map(AsRawFd::as_raw_fd).collect();
        let emulator = Emulator::spawn("QEMU", command, folder, descriptors)?;
        let card = model.as_ref().map(|(card, _)| card.clone());
        let server = model.map(|(card, socket)| {
            thread::spawn(move || virga_proxy::serve(socket, &card, shortcut))
        });
        Ok(Self { emulator, line, qmp, card, server })
    }

    /// Runs a command that writes a file, and returns the file.
    fn dump(&mut self, command: &str, arguments: &str) -> Result<Vec<u8>> {
        self.qmp.execute(command, &format!(r#"{arguments} "filename": "dump""#))?;
        Ok(fs::read(self.emulator.path("dump"))?)
    }
}

impl Machine for Qemu {
    fn line(&mut self) -> &mut Line {
        &mut self.line
    }

    fn picture(&mut self) -> Result<Picture> {
        match &self.card {
            Some(card) => Ok(virga_card::lock(card).screen()?),
            None => qmp::parse_screendump(&self.dump("screendump", "")?)
                .context("QEMU's screen dump is not a PPM file"),
        }
    }

    fn text(&mut self) -> Result<Option<String>> {
        if self.card.is_some() {
            return Ok(None);
        }
        let range = format!(r#""val": {TEXT_SCREEN}, "size": {},"#, TEXT_ROWS * TEXT_ROW_BYTES);
        let cells = self.dump("pmemsave", &range)?;
        let rows = cells.chunks(TEXT_ROW_BYTES).flat_map(|row| row.iter().step_by(2).chain(b"\n"));
        Ok(Some(rows.map(|&byte| char::from(byte)).collect()))
    }

    fn reset(&mut self) -> Result<()> {
        self.qmp.execute("system_reset", "")
    }

    fn press(&mut self, key: &str) -> Result<()> {
        self.qmp.execute("send-key", &format!(r#""keys": [{{"type": "qcode", "data": "{key}"}}]"#))
    }

    fn raise_nmi(&mut self) -> Result<()> {
        self.qmp.execute("inject-nmi", "")
    }

    fn model(&self) -> Option<&SharedCard> {
        self.card.as_ref()
    }

    fn check_running(&mut self) -> Result<()> {
        if let Some(server) = self.server.take_if(|server| server.is_finished()) {
            match server.join() {
                Ok(served) => {
                    served.map_err(|error| anyhow!("the link to the model broke: {error}"))?
                }
                Err(_) => bail!("the chip model panicked"),
            }
        }
        self.emulator.check_running()
    }
}
