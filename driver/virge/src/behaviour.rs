//! The points on which chips, emulators and documents disagree. `probe` settles them at start-up.

use core::fmt;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Behaviour {
    /// Triangles come out at all.
    pub draws_triangles: bool,
    /// Spans are clipped at the sides, even where they start or end left of column 0.
    pub clips_columns: bool,
    /// What depth's x step must be multiplied by.
    pub depth_step_weight: u8,
    /// The correction for a span's fraction of a pixel overflows on steep depth.
    pub steep_depth_overflows: bool,
    pub perspective: Perspective,
    /// Texel centres are on whole coordinates and not on halves: for nearest, and for bilinear.
    pub centres_on_integers: [bool; 2],
    pub mixes_mip_levels: bool,
    /// A negative mip level counts as 0.
    pub clamps_mip_levels: bool,
    pub draws_indexed: bool,
    /// How shallow lines are set up, or `None` if neither way gives the right pixels.
    pub shallow_lines: Option<LineStart>,
}

/// How the chip divides.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Perspective {
    /// The texel is 128 U/W.
    Narrow = 128,
    /// The texel is 2048 U/W.
    Wide = 2048,
}

/// What a shallow line's starting x means.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum LineStart {
    EndOfFirstRun,
    StartOfFirstRun,
}

impl Behaviour {
    /// What the data book says.
    pub const DOCUMENTED: Self = Self {
        draws_triangles: true,
        clips_columns: true,
        depth_step_weight: 1,
        steep_depth_overflows: false,
        perspective: Perspective::Narrow,
        centres_on_integers: [false; 2],
        mixes_mip_levels: true,
        clamps_mip_levels: true,
        draws_indexed: true,
        shallow_lines: Some(LineStart::EndOfFirstRun),
    };
}

impl fmt::Display for Behaviour {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let yes = |answer: bool| if answer { "yes" } else { "no" };
        let centre = |on_integers: bool| if on_integers { "integers" } else { "halves" };
        writeln!(f, "draws triangles: {}", yes(self.draws_triangles))?;
        writeln!(f, "clips columns: {}", yes(self.clips_columns))?;
        writeln!(f, "depth step weight: {}", self.depth_step_weight)?;
        writeln!(f, "steep depth overflows: {}", yes(self.steep_depth_overflows))?;
        writeln!(f, "perspective range: {}", self.perspective as u32)?;
        writeln!(f, "nearest texel centres: {}", centre(self.centres_on_integers[0]))?;
        writeln!(f, "bilinear texel centres: {}", centre(self.centres_on_integers[1]))?;
        writeln!(f, "mixes mip levels: {}", yes(self.mixes_mip_levels))?;
        writeln!(f, "takes negative mip levels: {}", yes(self.clamps_mip_levels))?;
        writeln!(f, "draws indexed triangles: {}", yes(self.draws_indexed))?;
        let lines = match self.shallow_lines {
            Some(LineStart::EndOfFirstRun) => "start at the end of the first run",
            Some(LineStart::StartOfFirstRun) => "start at the start of the first run",
            None => "drawn as fills",
        };
        writeln!(f, "shallow lines: {lines}")
    }
}
