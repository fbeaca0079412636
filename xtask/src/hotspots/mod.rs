//! `run --hotspots`: an exact profile of the kernel, from a QEMU plug-in.
//!
//! The plug-in counts every instruction by its address. It also follows calls and returns, so it
//! knows when the kernel is inside one of a few named functions. That sorts the counts into
//! start-up, frames and waiting, with no help from the program.

mod counts;
mod symbols;
mod table;

use std::fs;
use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::process::Command;

use anyhow::{Context, Result, ensure};
use tempfile::TempDir;
use virga_boot::output_of;
use virga_runner::Boot;

use self::counts::{Counts, Part};
use self::symbols::Symbols;
use self::table::Profile;
use crate::packages;

/// The function that ends a frame. In these names `*` stands for any text.
const FLIPS: &[&str] = &["*::Watched<*Device>::show"];
/// Those that only let time pass.
const WAITS: &[&str] = &[
    "*::Watched<*Device>::wait_flip",
    "*::Watched<*Device>::in_retrace",
    "*::console::checkpoint",
    "*::clock::calibrate",
];
/// The one in which `bench` does all that it times.
const STOPWATCH: &str = "*::bench::Stopwatch*::cost_of";

const COUNTS_FILE: &str = "counts";

#[derive(clap::Args)]
#[group(id = "profiler")]
pub struct Arguments {
    /// Count as --count does, and print the functions that took the most instructions
    #[arg(long)]
    pub hotspots: bool,
    /// How many functions --hotspots prints
    #[arg(long, value_name = "N", default_value = "25", requires = "hotspots")]
    top: NonZeroUsize,
    /// Profile only the functions with this in their name, and all that they call
    #[arg(long, value_name = "FUNCTION", requires = "hotspots")]
    within: Option<String>,
    /// Write each instruction that ran, with its address and its count
    #[arg(long, value_name = "FILE", requires = "hotspots")]
    listing: Option<PathBuf>,
}

/// The profiling of one boot.
pub struct Profiler<'a> {
    arguments: &'a Arguments,
    elf: PathBuf,
    symbols: Symbols,
    folder: TempDir,
}

impl Arguments {
    /// Builds the plug-in for the kernel of `boot`, and has QEMU load it, if a profile is wanted.
    pub fn attach(&self, boot: &mut Boot) -> Result<Option<Profiler<'_>>> {
        if !self.hotspots {
            return Ok(None);
        }
        self.listing.as_deref().map_or(Ok(()), crate::run::check_destination)?;
        packages::require(&[packages::BINUTILS, packages::C_COMPILER].concat())
            .context("--hotspots needs a C compiler and binutils")?;
        let folder = tempfile::tempdir().context("cannot make a temporary folder")?;
        // A copy, since another run may rebuild the kernel meanwhile.
        let elf = folder.path().join("kernel");
        fs::copy(&boot.kernel.elf, &elf)
            .with_context(|| format!("cannot read {}", boot.kernel.elf.display()))?;
        let profiler = Profiler { arguments: self, symbols: Symbols::read(&elf)?, elf, folder };
        let plugin = profiler.build_plugin()?.display().to_string().replace(',', ",,");
        boot.qemu_args.extend(["-plugin".into(), format!("file={plugin}")]);
        Ok(Some(profiler))
    }
}

impl Profiler<'_> {
    fn build_plugin(&self) -> Result<PathBuf> {
        let (symbols, within) = (&self.symbols, self.arguments.within.as_deref());
        let focus =
            symbols.starts_of(&[&within.map_or(STOPWATCH.into(), |name| format!("*{name}*"))]);
        if let Some(name) = within {
            ensure!(
                !focus.is_empty(),
                "no function has `{name}` in its name; the compiler may have inlined it"
            );
        }
        let [source, plugin, counts] =
            ["plugin.c", "plugin.so", COUNTS_FILE].map(|name| self.folder.path().join(name));
        Counts::create(&counts, symbols.code.end - symbols.code.start)?;
        let list = |starts: Vec<u64>| starts.iter().map(|at| format!("{at},")).collect::<String>();
        let path = counts.as_os_str().as_encoded_bytes().iter();
        let path: String = path.map(|byte| format!("\\{byte:03o}")).collect();
        let definitions = [
            ("COUNTS_FILE", format!("\"{path}\"")),
            ("CODE_START", symbols.code.start.to_string()),
            ("CODE_END", symbols.code.end.to_string()),
            ("FLIPS", list(symbols.starts_of(FLIPS))),
            ("WAITS", list(symbols.starts_of(WAITS))),
            ("FOCUS", list(focus)),
        ];
        let definitions = definitions.map(|(name, value)| format!("#define {name} {value}\n"));
        fs::write(&source, definitions.concat() + include_str!("plugin.c"))?;
        let mut cc = Command::new("cc");
        cc.args(["-O2", "-shared", "-fPIC", "-nostdlib"]).arg(source).arg("-o").arg(&plugin);
        output_of(&mut cc).context("cannot compile the plug-in that --hotspots needs")?;
        Ok(plugin)
    }

    /// Prints the profile, once QEMU has ended.
    pub fn report(self) -> Result<()> {
        let counts = Counts::read(&self.folder.path().join(COUNTS_FILE))?;
        ensure!(!counts.runs.is_empty(), "the profile is empty: the kernel never ran");
        let has_focus = counts.total(&[Part::Focused]) > 0;
        let focus = match &self.arguments.within {
            Some(name) => {
                ensure!(has_focus, "no function with `{name}` in its name ran, or it only waited");
                Some(format!("within `{name}`"))
            }
            None => has_focus.then(|| "in what the benchmark timed".into()),
        };
        let profile = Profile::new(&counts, &self.symbols, focus.as_deref());
        eprint!("\n{}", profile.table(self.arguments.top.get()));
        let Some(path) = &self.arguments.listing else { return Ok(()) };
        let mut objdump = Command::new("objdump");
        objdump.args(["--disassemble", "--demangle", "--no-show-raw-insn", "-Mintel"]);
        let listing = profile.listing(&self.symbols, &output_of(objdump.arg(&self.elf))?);
        fs::write(path, listing).with_context(|| format!("cannot write {}", path.display()))
    }
}
