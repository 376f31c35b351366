//! The ways in for `cargo fuzz`. This module exists in no other build.

pub mod systems;

use std::io::{Cursor, Write};
use std::path::Path;

use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, ZipWriter};

use crate::formats::folder::tables::{self, Container, Tables};
use crate::formats::{Source, document::Document, folder, graph, placement, store::Store};
use crate::model::draft::Draft;
use crate::report::{page::report, summary::summary};
use crate::study::{rank, records::Records};
use crate::{Options, Problem, Topology};

fn source(bytes: &[u8]) -> crate::error::Result<Source> {
    Source::decode("input".to_owned(), bytes.to_vec())
}

/// What is read must also solve, and its result must read back as a placement that keeps every rule.
fn solve(problem: &Problem) {
    let options = Options::default().threads(1).steps(30).time_limit(std::time::Duration::from_millis(20));
    let Ok(solution) = problem.solve(&options) else { return };
    _ = (summary(&solution), report(&solution, "input"));
    if let Some(best) = &solution.best {
        let (read, _) = placement::read(problem, source(solution.to_json().as_bytes()).unwrap()).unwrap();
        assert_eq!(read, best.layout);
        assert!(solution.lower_bound.as_ref() <= Some(&best.cost));
    }
}

/// A JSON, QAPLIB or GQAP problem.
pub fn problem(bytes: &[u8]) {
    Problem::parse(bytes).iter().for_each(solve);
}

/// The files of a folder, with `~` between them.
pub fn folder(bytes: &[u8]) {
    let files: Vec<&[u8]> = bytes.split(|&byte| byte == b'~').collect();
    let names = tables::files();
    let open = |name: &str, _: &mut Draft| {
        let file = names.iter().zip(&files).find(|(known, bytes)| *known == name && !bytes.is_empty());
        file.map(|(_, bytes)| Document::new(Store::new(name.to_owned(), bytes.to_vec()))).transpose()
    };
    let mut draft = Draft::default();
    let tables = Tables::find(Container::Folder(Path::new("input")), &names, &mut draft, open);
    tables.and_then(|tables| folder::assemble(draft, tables)).and_then(Draft::finish).iter().for_each(solve);
}

/// The parts of an .xlsx or .ods file, each as a line with its name and then its XML, with `~` between them. They are
/// packed here, since a checksum would refuse nearly every change to an archive.
pub fn workbook(bytes: &[u8]) {
    let mut archive = ZipWriter::new(Cursor::new(Vec::new()));
    let stored = SimpleFileOptions::default().compression_method(CompressionMethod::Stored);
    for part in bytes.split(|&byte| byte == b'~') {
        let (name, contents) =
            part.split_at(part.iter().position(|&byte| byte == b'\n').map_or(0, |at| at + 1));
        if archive.start_file(String::from_utf8_lossy(name).trim(), stored).is_ok() {
            archive.write_all(contents).unwrap();
        }
    }
    problem(archive.finish().unwrap().get_ref());
}

/// A placement, a rank table and benchmark records.
pub fn tables(bytes: &[u8]) {
    let problem = Problem::parse("3\n0 1 2 1 0 3 2 4 0\n0 5 2 5 0 1 2 1 0").unwrap();
    _ = source(bytes).and_then(|source| placement::read(&problem, source));
    _ = source(bytes).and_then(|source| rank::rank(source, false, false, &mut Vec::new()));
    _ = Records::default().read("input", bytes);
}

/// A METIS graph or a Matrix Market file, and a table of sites.
pub fn graph(bytes: &[u8]) {
    graph::read("input".to_owned(), bytes, &Topology::hierarchy([(2, 1), (2, 10)])).iter().for_each(solve);
    _ = source(bytes).and_then(graph::topology::of_table);
}
