//! The dBASE table of a Shapefile: rows of fixed width.

use crate::error::{Error, Result};
use crate::formats::Source;
use crate::formats::text::{self, CodePage};
use crate::formats::vector::bytes::Bytes;
use crate::formats::vector::collector::Collector;
use crate::formats::vector::input::Input;
use crate::formats::vector::model::Value;
use crate::warnings::warn;
use std::ops::Range;

pub(super) struct Table {
    file: Vec<u8>,
    body: Range<usize>,
    row_bytes: usize,
    columns: Vec<Column>,
    /// The collector's field for each column.
    fields: Vec<usize>,
    code_page: CodePage,
}

struct Column {
    name: Vec<u8>,
    kind: u8,
    place: Range<usize>,
}

impl Table {
    pub fn open(input: &Input, source: &Source, collector: &mut Collector) -> Result<Self> {
        let mut table = Self::parse(input.bytes()?).map_err(|error| error.in_file(input.path()))?;
        table.code_page = table.choose_code_page(input, source)?;
        table.fields = collector.columns(table.columns.iter().map(|column| table.code_page.decode(&column.name)))?;
        Ok(table)
    }

    fn parse(file: Vec<u8>) -> Result<Self> {
        let mut bytes = Bytes::little_endian(&file);
        bytes.take(4)?;
        let (rows, header_bytes, row_bytes) =
            (bytes.u32()? as usize, usize::from(bytes.u16()?), usize::from(bytes.u16()?));
        let mut bytes = Bytes::little_endian(&file);
        let descriptors = bytes.take(header_bytes.max(32))?.chunks_exact(32).skip(1);
        let body = header_bytes..header_bytes + bytes.take(rows.saturating_mul(row_bytes))?.len();
        // The first byte of a row marks it as deleted.
        let mut end = 1;
        let columns = descriptors.take_while(|descriptor| descriptor[0] != b'\r').map(|descriptor| {
            let start = end;
            end += usize::from(descriptor[16]);
            Column { name: trimmed(&descriptor[..11]).to_vec(), kind: descriptor[11], place: start..end }
        });
        let columns = columns.collect();
        if end > row_bytes {
            return Err(Error::new("the table's columns are wider than its rows").mend("export the Shapefile again"));
        }
        Ok(Self { file, body, row_bytes, columns, fields: Vec::new(), code_page: CodePage::UTF_8 })
    }

    /// The user's word, then the `.cpg`, then the text itself if it is UTF-8, then the header's mark, then a guess.
    fn choose_code_page(&self, input: &Input, source: &Source) -> Result<CodePage> {
        if let Some(name) = &source.encoding {
            return CodePage::asked(name);
        }
        let text_columns = || self.columns.iter().filter(|column| column.kind == b'C');
        let rows = self.file[self.body.clone()].chunks_exact(self.row_bytes);
        let cells = rows.flat_map(|row| text_columns().map(|column| trimmed(&row[column.place.clone()])));
        let foreign = cells.chain(self.columns.iter().map(|column| &column.name[..])).filter(|cell| !cell.is_ascii());
        // A full cell may end in half a character.
        let is_utf8 = || {
            let faults = foreign.clone().map(|cell| str::from_utf8(cell).err());
            let (whole, cut) = faults.fold((0, 0), |(whole, cut), fault| match fault {
                None => (whole + 1, cut),
                Some(fault) if fault.error_len().is_none() => (whole, cut + 1),
                Some(_) => (i64::MIN / 2, cut),
            });
            whole > 0 || (whole, cut) == (0, 0)
        };
        if let Some(cpg) = input.sibling("cpg") {
            let name = cpg.text(None)?;
            match CodePage::named(name.trim()) {
                Some(page) if page != CodePage::UTF_8 || is_utf8() => return Ok(page),
                _ => warn(format!("{}: `{}` is not the table's encoding", cpg.path().display(), text::excerpt(&name))),
            }
        }
        if is_utf8() {
            return Ok(CodePage::UTF_8);
        }
        // "ANSI" means the code page of the writer's computer. Western words have few accents in a row.
        let is_western =
            || !foreign.clone().any(|cell| cell.windows(4).any(|run| run.iter().all(|&byte| byte >= 0x80)));
        let marked = match self.file[29] {
            0x57 if is_western() => "1252",
            mark => MARKS.iter().find(|(_, marks)| marks.contains(&mark)).map_or("", |(page, _)| page),
        };
        Ok(CodePage::named(marked).unwrap_or_else(|| CodePage::guess(foreign.clone(), input.path())))
    }

    pub fn rows(&self) -> usize {
        self.body.len() / self.row_bytes
    }

    fn row(&self, row: usize) -> Option<&[u8]> {
        self.file[self.body.clone()].chunks_exact(self.row_bytes).nth(row)
    }

    pub fn is_deleted(&self, row: usize) -> bool {
        self.row(row).is_some_and(|row| row[0] == b'*')
    }

    /// Gives a row's values to the feature that is being read.
    pub fn read(&self, row: usize, collector: &mut Collector) {
        let Some(row) = self.row(row) else { return };
        for (column, &field) in self.columns.iter().zip(&self.fields) {
            collector.set(field, self.value(column.kind, &row[column.place.clone()]).unwrap_or_default());
        }
    }

    fn value(&self, kind: u8, stored: &[u8]) -> Option<Value> {
        let cell = trimmed(stored);
        Some(match (kind, cell) {
            (b'I', _) => Value::Number(i32::from_le_bytes(stored.try_into().ok()?).into()),
            (b'B' | b'O', _) => Value::Number(f64::from_le_bytes(stored.try_into().ok()?)),
            (_, []) | (b'D', b"00000000") | (b'M' | b'G', _) => return None,
            (b'N' | b'F', _) => {
                let digits = str::from_utf8(cell).ok()?;
                digits.parse().map(Value::from_integer).ok().or_else(|| text::number(digits).map(Value::Number))?
            }
            (b'L', [b'T' | b't' | b'Y' | b'y', ..]) => Value::Bool(true),
            (b'L', [b'F' | b'f' | b'N' | b'n', ..]) => Value::Bool(false),
            (b'L', _) => return None,
            (b'D', _) if cell.len() == 8 && cell.iter().all(u8::is_ascii_digit) => {
                let digits = str::from_utf8(cell).ok()?;
                Value::Text(format!("{}-{}-{}", &digits[..4], &digits[4..6], &digits[6..]))
            }
            _ => Value::Text(self.code_page.decode(cell).trim_end_matches(char::REPLACEMENT_CHARACTER).to_owned()),
        })
    }
}

/// Without its padding of spaces or zeros.
fn trimmed(cell: &[u8]) -> &[u8] {
    let cell = cell.trim_ascii();
    cell[..cell.iter().position(|&byte| byte == 0).unwrap_or(cell.len())].trim_ascii_end()
}

/// Code pages, and the "language drivers" that stand for them in the header.
const MARKS: [(&str, &[u8]); 19] = [
    ("437", &[0x01, 0x09, 0x0b, 0x0d, 0x0f, 0x11, 0x15, 0x18, 0x19, 0x1b]),
    ("850", &[0x02, 0x0a, 0x0e, 0x10, 0x12, 0x14, 0x16, 0x1a, 0x1d, 0x25, 0x37]),
    ("852", &[0x1f, 0x22, 0x23, 0x40, 0x64, 0x87]),
    ("857", &[0x6b, 0x88]),
    ("860", &[0x24]),
    ("863", &[0x1c, 0x6c]),
    ("865", &[0x08, 0x17, 0x66]),
    ("866", &[0x26, 0x65]),
    ("874", &[0x50, 0x7c]),
    ("932", &[0x13, 0x7b]),
    ("936", &[0x4d, 0x7a]),
    ("949", &[0x4e, 0x79]),
    ("950", &[0x4f, 0x78]),
    ("1250", &[0xc8]),
    ("1251", &[0xc9]),
    ("1252", &[0x03, 0x58, 0x59]),
    ("1253", &[0xcb]),
    ("1254", &[0xca]),
    ("1257", &[0xcc]),
];
