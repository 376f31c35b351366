//! Sizes a workbook up before it is read, since a small archive can stand for more than any memory holds.

use std::borrow::Cow;
use std::io::{self, BufReader, Cursor, Read};

use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, XmlVersion};
use zip::ZipArchive;

use super::damaged;
use crate::error::{Error, Result};
use crate::formats::store::Store;
use crate::limits::WORKBOOK_BYTES;

/// About what the reader keeps for each cell of an .ods sheet's rectangle, and for each format of an .xlsx file.
const CELL_BYTES: u64 = 64;
const FORMAT_BYTES: u64 = 512;

pub(super) enum Kind {
    Xlsx,
    /// With the names of the sheets that have a cell merged with those below it.
    Ods {
        merged: Vec<String>,
    },
}

pub(super) fn check_bytes(bytes: u64) -> Result<()> {
    if bytes > WORKBOOK_BYTES {
        let what = format!("it comes to more than the limit of {} MiB for a workbook", WORKBOOK_BYTES >> 20);
        return Err(Error::new(
            what,
            "delete any cells that lie far from the rest, or save each sheet as CSV",
        ));
    }
    Ok(())
}

pub(super) fn load(store: &Store) -> Result<Cow<'_, [u8]>> {
    check_bytes(store.len as u64).map_err(|error| error.at(&store.name))?;
    store.read(0..store.len)
}

/// Unpacks every part and throws it away, because the sizes that an archive states may be false.
pub(super) fn inspect(bytes: &[u8]) -> Result<Kind> {
    let mut archive = ZipArchive::new(Cursor::new(bytes)).map_err(damaged)?;
    let (mut unpacked, mut kind) = (0, None);
    for number in 0..archive.len() {
        let part = archive.by_index(number).map_err(damaged)?;
        let name = part.name().map_err(damaged)?.to_ascii_lowercase().replace('\\', "/");
        let room = WORKBOOK_BYTES + 1 - unpacked;
        let mut part = part.take(room);
        let found = match name.trim_start_matches('/') {
            "content.xml" => inspect_sheets(&mut part).map(|merged| Some(Kind::Ods { merged })),
            "_rels/.rels" => Ok(Some(Kind::Xlsx)),
            name if name.ends_with("styles.xml") => inspect_formats(&mut part).map(|()| None),
            _ => Ok(None),
        };
        io::copy(&mut part, &mut io::sink()).map_err(damaged)?;
        unpacked += room - part.limit();
        check_bytes(unpacked)?;
        kind = found?.or(kind);
    }
    kind.ok_or_else(|| Error::new("it is an archive, but no .xlsx or .ods workbook", "unpack it"))
}

/// Visits what an XML part holds, with an end for every start.
fn each_event(part: impl Read, mut visit: impl FnMut(Event<'_>) -> Result<()>) -> Result<()> {
    let (mut reader, mut buffer) = (Reader::from_reader(BufReader::new(part)), Vec::new());
    reader.config_mut().expand_empty_elements = true;
    loop {
        match reader.read_event_into(&mut buffer).map_err(damaged)? {
            Event::Eof => return Ok(()),
            event => visit(event)?,
        }
        buffer.clear();
    }
}

/// Each format gets its own copy of its font's name and its number format.
fn inspect_formats(part: impl Read) -> Result<()> {
    let (mut formats, mut longest) = (0, FORMAT_BYTES);
    each_event(part, |event| {
        if let Event::Start(tag) = event {
            formats += u64::from(["xf", "font", "fill", "border"].contains(&tag.local_name().as_ref()));
            longest = longest.max(tag.attributes_raw().len() as u64);
        }
        check_bytes(formats * longest)
    })
}

/// An .ods file says how often a cell or a row repeats, and its reader makes every sheet a full rectangle.
/// Gives the names of the sheets that have a cell merged with those below it.
fn inspect_sheets(part: impl Read) -> Result<Vec<String>> {
    let (mut size, mut sheet, mut merged) = (Size::default(), String::new(), Vec::new());
    each_event(part, |event| {
        match event {
            Event::Start(tag) => match tag.name().as_ref() {
                "table:table" if size.cell.is_none() => {
                    sheet = attribute(&tag, "table:name")?.unwrap_or_default()
                }
                "table:table-row" if size.cell.is_none() => {
                    size.start_row(count(&tag, "table:number-rows-repeated")?)
                }
                "table:table-cell" | "table:covered-table-cell" if size.cell.is_none() => {
                    if count(&tag, "table:number-rows-spanned")? > 1 && merged.last() != Some(&sheet) {
                        merged.push(sheet.clone());
                    }
                    let is_filled =
                        ["value", "formula"].iter().any(|word| tag.attributes_raw().contains(word));
                    let bytes = tag.attributes_raw().len() as u64;
                    size.cell = Some(Cell {
                        repeats: count(&tag, "table:number-columns-repeated")?,
                        is_filled,
                        bytes,
                    });
                }
                "text:s" => size.add_text(count(&tag, "text:c")?),
                _ => size.add_text(1),
            },
            Event::Text(text) => size.add_text(text.len() as u64),
            Event::GeneralRef(entity) => size.add_text(entity.len() as u64),
            Event::End(tag) => match tag.name().as_ref() {
                "table:table-cell" | "table:covered-table-cell" => size.end_cell(),
                "table:table" if size.cell.is_none() => {
                    size = Size { bytes: size.total(), ..Size::default() }
                }
                _ => {}
            },
            _ => {}
        }
        check_bytes(size.total())
    })?;
    Ok(merged)
}

fn attribute(tag: &BytesStart<'_>, name: &str) -> Result<Option<String>> {
    let found = tag.try_get_attribute(name).map_err(damaged)?;
    found
        .map(|found| found.normalized_value(XmlVersion::Implicit1_0).map(Cow::into_owned).map_err(damaged))
        .transpose()
}

/// It is 1 if the attribute is not there.
fn count(tag: &BytesStart<'_>, name: &str) -> Result<u64> {
    match attribute(tag, name)?.map_or(Ok(1), |count| count.parse::<u32>()) {
        Ok(count @ 1..) => Ok(count.into()),
        _ => Err(damaged(format!("{name} is no count"))),
    }
}

/// The memory that the sheets so far will take.
#[derive(Default)]
struct Size {
    /// Of earlier sheets, and of this one's text and its rows as they are written.
    bytes: u64,
    /// This sheet's rows and columns, up to the last that holds something.
    filled_rows: u64,
    filled_columns: u64,
    /// The rows up to the end of this one, its repeats, and its cells so far.
    rows: u64,
    row_repeats: u64,
    columns: u64,
    /// The empty cells that end the row so far, which take no room unless another follows.
    trailing: u64,
    cell: Option<Cell>,
}

struct Cell {
    repeats: u64,
    is_filled: bool,
    bytes: u64,
}

impl Size {
    fn total(&self) -> u64 {
        self.filled_rows
            .saturating_mul(self.filled_columns)
            .saturating_mul(CELL_BYTES)
            .saturating_add(self.bytes)
    }

    fn start_row(&mut self, repeats: u64) {
        (self.rows, self.row_repeats, self.columns, self.trailing) = (self.rows + repeats, repeats, 0, 0);
    }

    fn add_text(&mut self, bytes: u64) {
        self.cell.iter_mut().for_each(|cell| cell.bytes += bytes);
    }

    fn end_cell(&mut self) {
        let Some(Cell { repeats, is_filled, bytes }) = self.cell.take() else { return };
        self.columns += repeats;
        self.bytes += std::mem::replace(&mut self.trailing, if is_filled { 0 } else { repeats }) * CELL_BYTES;
        if is_filled {
            (self.filled_rows, self.filled_columns) = (self.rows, self.filled_columns.max(self.columns));
            self.bytes =
                bytes.saturating_mul(repeats).saturating_mul(self.row_repeats).saturating_add(self.bytes);
        }
    }
}
