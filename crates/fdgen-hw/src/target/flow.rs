//! How `fdgen synth` measures a core, as plain data.

/// How a core is synthesized, and how the result is counted.
#[derive(Clone, Copy, Debug)]
pub struct Flow {
    pub device: &'static str,
    /// Yosys commands, in which `{top}` stands for the module.
    pub script: &'static str,
    pub luts: Option<Kinds>,
    pub flip_flops: Kinds,
    pub dsps: Option<Kinds>,
    pub rams: Option<Kinds>,
    pub finish: Finish,
    /// What a reader of the figures has to know.
    pub note: Option<&'static str>,
}

impl Flow {
    /// Whether it goes on to place and route.
    pub fn places(&self) -> bool {
        matches!(self.finish, Finish::Place(_))
    }

    /// The standard cells that it maps to by default. `None` for an FPGA.
    pub fn library(&self) -> Option<&'static str> {
        if let Finish::Liberty(library) = self.finish { Some(library) } else { None }
    }
}

/// The starts of the names of cell types, each with how many it counts for. The first that matches holds.
pub type Kinds = &'static [(&'static str, u64)];

/// What follows the script.
#[derive(Clone, Copy, Debug)]
pub enum Finish {
    /// Nothing, for this reason.
    Unplaced(&'static str),
    Place(Placer),
    /// Mapping to the cells of a Liberty file: those of this library, unless the user names others.
    Liberty(&'static str),
}

/// A nextpnr and its device.
#[derive(Clone, Copy, Debug)]
pub struct Placer {
    /// The first that is installed is used.
    pub programs: &'static [&'static str],
    /// The Debian package that has it.
    pub package: &'static str,
    /// How to install it, if the flow is of use without.
    pub optional: Option<&'static str>,
    pub device: &'static [&'static str],
    /// The resource that is reported as cells.
    pub cell: &'static str,
    /// The package's pins; `None` if so few that the ports go through an iCE40 shift register.
    pub pins: Option<u32>,
}
