//! Workbooks, written here as their formats' XML rather than by the crates that devns uses.

use std::io::{Cursor, Read, Write};

use zip::write::SimpleFileOptions;

use crate::run::Desk;

const TABLES: [&str; 5] = ["sites", "fragments", "unit_cost", "access", "traffic"];
const RELATIONS: &str = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";

/// Each as its name and the XML of its rows.
type Sheets = Vec<(String, String)>;

fn pack(parts: impl IntoIterator<Item = (String, String)>) -> Vec<u8> {
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, contents) in parts {
        archive.start_file(name, SimpleFileOptions::default()).unwrap();
        archive.write_all(contents.as_bytes()).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

fn xlsx_rows(csv: &str) -> String {
    let row = |(row, line): (usize, &str)| {
        let cell = |(column, text): (char, &str)| match text.parse::<f64>() {
            Ok(number) => format!(r#"<c r="{column}{row}"><v>{number:.16e}</v></c>"#),
            Err(_) => format!(r#"<c r="{column}{row}" t="inlineStr"><is><t>{text}</t></is></c>"#),
        };
        format!(r#"<row r="{row}">{}</row>"#, ('A'..).zip(line.split(',')).map(cell).collect::<String>())
    };
    (1..).zip(csv.lines()).map(row).collect()
}

/// The style numbered 1 shows a date.
fn xlsx(sheets: &Sheets) -> Vec<u8> {
    let (mut names, mut links, mut parts) = (String::new(), String::new(), Vec::new());
    let link = |id: &str, kind: &str, target: &str| {
        format!(r#"<Relationship Id="{id}" Type="{RELATIONS}/{kind}" Target="{target}"/>"#)
    };
    for (number, (name, rows)) in (1..).zip(sheets) {
        let part = format!("worksheets/sheet{number}.xml");
        names += &format!(r#"<sheet name="{name}" sheetId="{number}" r:id="r{number}"/>"#);
        links += &link(&format!("r{number}"), "worksheet", &part);
        parts.push((format!("xl/{part}"), format!("<worksheet><sheetData>{rows}</sheetData></worksheet>")));
    }
    let (root, styles) = (link("r0", "officeDocument", "xl/workbook.xml"), r#"<xf/><xf numFmtId="14"/>"#);
    let others = [
        ("_rels/.rels", format!("<Relationships>{root}</Relationships>")),
        ("xl/_rels/workbook.xml.rels", format!("<Relationships>{links}</Relationships>")),
        (
            "xl/workbook.xml",
            format!(r#"<workbook xmlns:r="{RELATIONS}"><sheets>{names}</sheets></workbook>"#),
        ),
        ("xl/styles.xml", format!("<styleSheet><cellXfs>{styles}</cellXfs></styleSheet>")),
    ];
    pack(others.map(|(name, xml)| (name.to_owned(), xml)).into_iter().chain(parts))
}

/// With the empty cells and rows by which a spreadsheet fills a sheet to its edges.
fn ods_rows(csv: &str) -> String {
    let cell = |text: &str| match text.parse::<f64>() {
        _ if text.is_empty() => "<table:table-cell/>".to_owned(),
        Ok(_) => format!(r#"<table:table-cell office:value-type="float" office:value="{text}"/>"#),
        Err(_) => format!(
            r#"<table:table-cell office:value-type="string"><text:p>{text}</text:p></table:table-cell>"#
        ),
    };
    let rest = r#"<table:table-cell table:number-columns-repeated="16000"/></table:table-row>"#;
    let row =
        |line: &str| format!("<table:table-row>{}{rest}", line.split(',').map(cell).collect::<String>());
    let rows: String = csv.lines().map(row).collect();
    format!(r#"{rows}<table:table-row table:number-rows-repeated="1048000">{rest}"#)
}

fn ods(sheets: &Sheets) -> Vec<u8> {
    let table =
        |(name, rows): &(String, String)| format!(r#"<table:table table:name="{name}">{rows}</table:table>"#);
    let tables: String = sheets.iter().map(table).collect();
    let parts = [
        ("mimetype", "application/vnd.oasis.opendocument.spreadsheet".to_owned()),
        ("META-INF/manifest.xml", "<manifest:manifest/>".to_owned()),
        ("content.xml", format!("<office:spreadsheet>{tables}</office:spreadsheet>")),
    ];
    pack(parts.map(|(name, xml)| (name.to_owned(), xml)))
}

/// The example's tables, after a sheet of notes.
fn shop(desk: &Desk, rows: fn(&str) -> String) -> Sheets {
    let tables =
        TABLES.map(|name| (name.replace('_', " ").to_uppercase(), desk.get(&format!("shop/{name}.csv"))));
    let notes = ("Notes".to_owned(), "as of today".to_owned());
    [notes].into_iter().chain(tables).map(|(name, csv)| (name, rows(&csv))).collect()
}

#[test]
fn a_workbook_is_read_as_its_folder_is() {
    let desk = Desk::with_shop();
    let expected = desk.run("solve shop --json --threads 1").ok().json();
    for book in [xlsx(&shop(&desk, xlsx_rows)), ods(&shop(&desk, ods_rows))] {
        let ran = desk.put("book", &book).run("solve book --json --threads 1");
        let found = ran.exits(0, &["sheet \"Notes\" is not read"]).json();
        assert!(["cost", "placement", "moves"].iter().all(|key| found[key] == expected[key]));
        assert_eq!(devns::Problem::parse(book).unwrap().warnings().len(), 1);
    }
}

#[test]
fn a_fault_names_its_sheet_and_cell() {
    let desk = Desk::with_shop();
    for (cell, words) in [
        (
            r#"<c r="C2" t="e"><v>#N/A</v></c>"#,
            &["sheet \"ACCESS\", cell C2", "\"#N/A\" is not a number"][..],
        ),
        (r#"<c r="C2" s="1"><v>46027</v></c>"#, &["cell C2", "\"2026-01-05\" is not a number"]),
        (r#"<c r="C2"><f>1+1</f></c>"#, &["the formula in cell C2 was saved without its value"]),
        (r#"<c r="C2"><v>1</v></c><c r="XFD1048576"><v>1</v></c>"#, &["row 1048576", "columns"]),
    ] {
        let mut sheets = shop(&desk, xlsx_rows);
        sheets[4].1 = xlsx_rows("site,fragment,amount\ndublin,stock,")
            .replace(r#"<c r="C2" t="inlineStr"><is><t></t></is></c>"#, cell);
        desk.put("book", xlsx(&sheets)).run("solve book").exits(2, words);
    }
    let mut sheets = shop(&desk, xlsx_rows);
    sheets[4].1 = xlsx_rows("site,fragment,amount\ndublin,stock,?").replace('?', "2.600");
    desk.put("book", xlsx(&sheets)).run("solve book").exits(0, &["cell C2 holds the text \"2.600\""]);
    let mut sheets = shop(&desk, ods_rows);
    sheets[5].0 = "trafic".to_owned();
    desk.put("book", ods(&sheets)).run("solve book").exits(2, &["sheet \"trafic\"", "nearly \"traffic\""]);
    desk.put("book", ods(&sheets[..2].to_vec())).run("solve book").exits(2, &["there is no \"fragments\""]);
}

#[test]
fn a_broken_or_vast_workbook_is_refused() {
    let desk = Desk::with_shop();
    let book = xlsx(&shop(&desk, xlsx_rows));
    desk.put("book", &book[..book.len() / 2]).run("solve book").exits(2, &["cannot be read as a workbook"]);
    let other = pack([("sites.csv".to_owned(), "name\na\n".to_owned())]);
    desk.put("book", other).run("solve book").exits(2, &["no .xlsx or .ods workbook"]);
    desk.put("book", b"\xd0\xcf\x11\xe0").run("solve book").exits(2, &["old .xls format"]);
    // A few bytes that stand for a cell in the far corner.
    let far = r#"<table:table-row><table:table-cell table:number-columns-repeated="16000"/>
        <table:table-cell office:value-type="float" office:value="1"/></table:table-row>"#;
    let mut sheets = shop(&desk, ods_rows);
    sheets[0].1 += far;
    desk.put("book", ods(&sheets)).run("solve book").exits(2, &["limit of 512 MiB"]);
}

#[test]
fn a_result_as_a_workbook_reads_back_and_holds_no_formula() {
    let desk = Desk::with_shop();
    desk.put("shop.json", desk.get("shop.json").replace("stock", "=1+1").replace("carts", "007"));
    let result = desk.run("solve shop.json --json --output r.xlsx --moves m.xlsx").ok().json();
    assert_eq!(desk.run("check shop.json r.xlsx --json").ok().json()["cost"], result["cost"]);
    let part = |book: &str, name: &str| {
        let mut archive = zip::ZipArchive::new(std::fs::File::open(desk.path(book)).unwrap()).unwrap();
        let mut xml = String::new();
        archive.by_name(name).unwrap().read_to_string(&mut xml).unwrap();
        xml
    };
    let texts = part("r.xlsx", "xl/sharedStrings.xml");
    assert!(texts.contains("<t>=1+1</t>") && texts.contains("<t>007</t>"));
    for plan in [part("r.xlsx", "xl/worksheets/sheet2.xml"), part("m.xlsx", "xl/worksheets/sheet1.xml")] {
        assert_eq!(plan.matches("<row ").count(), 1 + result["moves"].as_array().unwrap().len());
        assert!(!plan.contains("<f>"));
    }
}
