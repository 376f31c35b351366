//! The files that `solve` writes: their formats, and that none of them harms the problem or another.

use std::path::{Path, PathBuf};

use super::output::Output;
use crate::error::{Error, Result};
use crate::formats::folder::tables::files;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Format {
    Json,
    Csv,
    Html,
    Partition,
    Workbook,
}

impl Format {
    fn endings(self) -> &'static [&'static str] {
        match self {
            Self::Json => &["json"],
            Self::Csv => &["csv"],
            Self::Html => &["html", "htm"],
            Self::Partition => &["part"],
            Self::Workbook => &["xlsx"],
        }
    }
}

/// Endings by which other programs choose how to read a file. Any other ending promises no format.
const KNOWN_ENDINGS: &str = "json csv html htm jsonl ndjson tsv xml yaml yml toml sql sqlite parquet arrow feather \
    xlsx xlsm xlsb xls ods numbers pdf docx odt svg png jpg jpeg gz bz2 xz zst zip tar tgz 7z part sln";

/// An output flag.
pub(super) struct Flag {
    name: &'static str,
    /// The first is for a name whose ending says nothing.
    formats: &'static [Format],
    help: &'static str,
}

pub(super) const OUTPUT: Flag = Flag {
    name: "--output",
    formats: &[Format::Json, Format::Csv, Format::Workbook, Format::Partition],
    help: "end the name in .json for the result, in .csv or .xlsx for a placement that a spreadsheet opens, or in .part for site numbers; --report writes a page",
};
pub(super) const MOVES: Flag = Flag {
    name: "--moves",
    formats: &[Format::Csv, Format::Workbook, Format::Json],
    help: "end the name in .csv or .xlsx, which a spreadsheet opens, or in .json",
};
pub(super) const REPORT: Flag = Flag {
    name: "--report",
    formats: &[Format::Html],
    help: "end the name in .html; a browser can print that as PDF, and --output writes JSON or CSV",
};

pub(super) struct Destination {
    pub output: Output,
    pub format: Format,
}

fn ending(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_ascii_lowercase()
}

impl Destination {
    fn new(flag: &Flag, name: &Path) -> Result<Self> {
        let output = Output::new(name)?;
        let has = |format: &Format, path: &Path| format.endings().contains(&ending(path).as_str());
        // A link's own name decides, or else that of its file.
        let names = [name, &output.path];
        let named = names.iter().find_map(|name| flag.formats.iter().find(|format| has(format, name)));
        let format = *named.unwrap_or(&flag.formats[0]);
        let is_known = |path: &Path| KNOWN_ENDINGS.split_whitespace().any(|known| known == ending(path));
        if let Some(foreign) = names.into_iter().find(|path| is_known(path) && !has(&format, path)) {
            let what = format!(
                "{} would write .{} into a .{} file",
                flag.name,
                format.endings()[0],
                ending(foreign)
            );
            return Err(Error::new(what, flag.help).at(name.display()));
        }
        Ok(Self { output, format })
    }
}

/// Checks every name that was given.
pub(super) fn choose<const N: usize>(
    inputs: &[&Path],
    names: [(Flag, &Option<PathBuf>); N],
) -> Result<[Option<Destination>; N]> {
    let mut chosen = [const { None::<Destination> }; N];
    for (at, (flag, name)) in names.iter().enumerate() {
        let Some(name) = name else { continue };
        let destination = Destination::new(flag, name)?;
        let output = &destination.output;
        // Two that only add to one stream lose nothing.
        let is_shared = |other: &Output| {
            (output.replaces() && output.is_file(&other.path))
                || (other.replaces() && other.is_file(&output.path))
        };
        if inputs.iter().any(|input| is_part_of(input, output))
            || chosen.iter().flatten().any(|other| is_shared(&other.output))
        {
            let what = "writing it would replace the problem or another output";
            return Err(Error::new(what, "choose another name").at(name.display()));
        }
        chosen[at] = Some(destination);
    }
    Ok(chosen)
}

/// For a folder, that is any of its tables, and any file that the next run would read as one.
fn is_part_of(problem: &Path, output: &Output) -> bool {
    if problem.as_os_str() == "-" || !problem.is_dir() {
        return output.is_file(problem);
    }
    let present = problem.read_dir().into_iter().flatten().flatten().map(|entry| entry.file_name());
    let names = present.chain(output.path.file_name().map(ToOwned::to_owned));
    let mut tables = names.filter(|name| files().iter().any(|table| name.eq_ignore_ascii_case(table)));
    tables.any(|name| output.is_file(&problem.join(name)))
}
