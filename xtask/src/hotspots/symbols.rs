//! The kernel's functions, from its symbol table.

use std::ops::Range;
use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result};
use virga_boot::output_of;

pub struct Function {
    pub address: u64,
    pub name: String,
}

pub struct Symbols {
    /// By address. Functions that the compiler has merged share one.
    functions: Vec<Function>,
    pub code: Range<u64>,
}

impl Symbols {
    pub fn read(elf: &Path) -> Result<Self> {
        let mut nm = Command::new("nm");
        nm.args(["--demangle", "--numeric-sort", "--defined-only"]).arg(elf);
        Self::parse(&output_of(&mut nm)?)
            .with_context(|| format!("{} has no symbol table", elf.display()))
    }

    pub fn parse(table: &str) -> Option<Self> {
        let symbols = table.lines().filter_map(|line| {
            let (address, rest) = line.split_once(' ')?;
            let (kind, name) = rest.split_once(' ')?;
            Some((u64::from_str_radix(address, 16).ok()?, matches!(kind, "t" | "T" | "W"), name))
        });
        let functions: Vec<_> = (symbols.clone().filter(|&(_, is_code, _)| is_code))
            .map(|(address, _, name)| Function { address, name: shortened(name) })
            .collect();
        let (first, last) = (functions.first()?.address, functions.last()?.address);
        let end = symbols.map(|(address, ..)| address).find(|&address| address > last)?;
        Some(Self { functions, code: first..end })
    }

    /// The function that the instruction at `address` belongs to.
    pub fn around(&self, address: u64) -> &Function {
        let after = self.functions.partition_point(|function| function.address <= address);
        &self.functions[after.saturating_sub(1)]
    }

    /// Where the functions start whose names fit one of `patterns`.
    pub fn starts_of(&self, patterns: &[&str]) -> Vec<u64> {
        let is_named = |function: &&Function| patterns.iter().any(|it| fits(&function.name, it));
        self.functions.iter().filter(is_named).map(|function| function.address).collect()
    }
}

/// In `pattern`, `*` stands for any text.
fn fits(name: &str, pattern: &str) -> bool {
    let Some((start, rest)) = pattern.split_once('*') else { return name == pattern };
    name.strip_prefix(start).is_some_and(|name| {
        (0..=name.len()).any(|skipped| name.get(skipped..).is_some_and(|end| fits(end, rest)))
    })
}

/// Drops the hash and the optimiser's suffix, and the modules of every path but the first.
fn shortened(name: &str) -> String {
    let name = name.split_once(".llvm.").map_or(name, |(name, _)| name);
    let name = match name.rsplit_once("::h") {
        Some((path, hash)) if hash.len() == 16 && u64::from_str_radix(hash, 16).is_ok() => path,
        _ => name,
    };
    let mut has_path = false;
    let pieces = name.split_inclusive(['<', '>', ' ', '&', '(', '[']).map(|piece| {
        let is_path = piece.contains("::") && !piece.starts_with("::");
        if !is_path || !std::mem::replace(&mut has_path, true) {
            return piece;
        }
        // A closure is known only by the function around it.
        let named = piece.find("::{").unwrap_or(piece.len());
        piece[..named].rfind("::").map_or(piece, |last| &piece[last + 2..])
    });
    pieces.collect()
}

#[test]
fn names_are_shortened_and_matched_to_their_end() {
    let name = shortened("<k::Watched<a::B<c::D>, e::f::{closure#0}> as g::Device>::show");
    assert_eq!(name, "<k::Watched<B<D>, f::{closure#0}> as Device>::show");
    assert!(fits(&name, "*::Watched<*Device>::show"));
    assert!(!fits(&format!("{name}_stretched"), "*::Watched<*Device>::show"));
}
