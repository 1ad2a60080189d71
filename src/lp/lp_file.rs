//! Writes the integer program in CPLEX's LP format.
//!
//! Every name in the program is made of numbers. Users' names stand only in comments after `End`,
//! where no solver's limit on characters or on the length of a line can meet them.

use std::io::{self, Write};
use std::path::Path;

use super::integer::{Integer, Row, Variable};
use crate::error::{Error, Result};
use crate::files::{self, AtomicFile};
use crate::interrupt;
use crate::text::printable_json;

const SIGNATURE: &str = "\\ An integer program written by mecsim.";
const GUIDE: &str = "\
\\ The variable c_S_V_L is 1 if server S stores version L of video V, each counted from 1.
\\ Each x is the share of one demand that one option serves. The origin serves the rest.
\\ The comments at the end give each c with its server, video and version by name.
\\ Those of the c that are 1, as a CSV under the header server,video,version, are a plan:
\\ give a policy placement: {file: plan.csv}.";
const TERMS_A_LINE: usize = 4;

impl Integer<'_> {
    /// The file's objective is the program's × `factor`, which makes it the metric `name`.
    pub fn export(&self, path: &Path, name: &str, factor: f64) -> Result<()> {
        let is_ours = || files::is_empty_or_starts_with(path, SIGNATURE.as_bytes());
        if path.exists() && !is_ours() {
            return Err(Error::bad_input("this exists and is not mecsim's, so it is left alone")
                .in_file(path)
                .help("choose another path, or remove it"));
        }
        let mut file = AtomicFile::create(path)?;
        let written = self.write(&mut file, name, factor);
        interrupt::check()?;
        written.map_err(|cause| Error::unwritable(path, &cause))?;
        file.finish()
    }

    fn write(&self, out: &mut impl Write, name: &str, factor: f64) -> io::Result<()> {
        // Solvers differ on constants in the objective, and agree on a variable that is fixed.
        let constant = factor * self.with_empty_caches();
        writeln!(out, "{SIGNATURE}\n{GUIDE}\nMinimize\n {name}: {constant:e} one")?;
        let shares = self.shares.iter().enumerate();
        self.write_sum(out, shares.map(|(at, x)| (Variable::Share(at), -factor * x.saving())))?;
        writeln!(out, "\nSubject To\n constant: one = 1")?;
        for (Row { kind, terms, most }, number) in self.rows().zip(1_u64..) {
            write!(out, " {kind}{number}:")?;
            self.write_sum(out, terms)?;
            writeln!(out, " <= {most}")?;
        }
        let copies = || (0..self.copies.len()).map(|copy| self.name(Variable::Copy(copy)));
        if !self.copies.is_empty() {
            writeln!(out, "Binaries")?;
        }
        copies().try_for_each(|name| writeln!(out, " {name}"))?;
        writeln!(out, "End")?;
        let catalog = self.program.world.catalog();
        let network = self.program.world.network();
        for (name, &(server, video, version)) in copies().zip(&self.copies) {
            let copy = (&network.server(server).name, catalog.name(video), version.number());
            writeln!(out, "\\ {name} {}", printable_json(&serde_json::to_string(&copy)?))?;
        }
        Ok(())
    }

    fn write_sum(
        &self,
        out: &mut impl Write,
        terms: impl IntoIterator<Item = (Variable, f64)>,
    ) -> io::Result<()> {
        for (index, (variable, factor)) in terms.into_iter().enumerate() {
            interrupt::check().map_err(io::Error::other)?;
            let gap = if index > 0 && index % TERMS_A_LINE == 0 { "\n  " } else { " " };
            let sign = if factor < 0.0 { '-' } else { '+' };
            let name = self.name(variable);
            match factor.abs() {
                1.0 => write!(out, "{gap}{sign} {name}")?,
                size => write!(out, "{gap}{sign} {size:e} {name}")?,
            }
        }
        Ok(())
    }

    fn name(&self, variable: Variable) -> String {
        match variable {
            Variable::Share(number) => format!("x{}", number + 1),
            Variable::Copy(number) => {
                let (server, video, version) = self.copies[number];
                format!("c_{}_{}_{}", server.index() + 1, video.index() + 1, version.number())
            }
        }
    }
}
