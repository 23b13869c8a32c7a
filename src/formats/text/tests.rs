use super::testing::{Folder, assert_refused, assert_warned, utf16};
use super::*;

#[test]
fn every_form_of_unicode_gives_the_same_text() {
    let text = "Höhe;名前\r\n1;é\r\n";
    let marked = format!("\u{feff}{text}");
    let utf32: Vec<u8> = marked.chars().flat_map(|character| u32::from(character).to_le_bytes()).collect();
    let mut forms = vec![text.into(), marked.clone().into(), format!("{text}\x1a").into(), utf32];
    for order in [u16::to_le_bytes, u16::to_be_bytes] {
        forms.extend([utf16(text, order), utf16(&marked, order)]);
    }
    for bytes in forms {
        assert_eq!(decode(bytes, None, Path::new("a")).unwrap(), text);
    }
    assert_eq!(decode(marked, Some("latin1"), Path::new("a")).unwrap(), text, "a mark outranks the key");
    assert_eq!(decode("a\rb\r", None, Path::new("a")).unwrap(), "a\nb\n");
}

#[test]
fn code_pages_are_named_declared_or_guessed_aloud() {
    let named = [
        ("CP850", 0x82, "é"),
        ("ANSI 1251", 0xc6, "Ж"),
        ("88592", 0xb3, "ł"),
        ("Latin-1", 0xe9, "é"),
        ("852", 0x88, "ł"),
    ];
    for (name, byte, letter) in named {
        assert_eq!(decode([byte], Some(name), Path::new("a")).unwrap(), letter, "{name}");
    }
    assert_refused(decode("a", Some("klingon"), Path::new("a")), "windows-1252");
    let declared = decode(*b"<?xml version='1.0' encoding='ISO-8859-2'?><a>\xb3</a>", None, Path::new("a"));
    assert!(declared.unwrap().contains('ł'));
    let stray = [b"\xe9 ", "Süd Île Höhe".as_bytes()].concat();
    assert_eq!(decode(stray, None, Path::new("a")).unwrap(), "\u{fffd} Süd Île Höhe");
    let folder = Folder::new();
    let path = folder.write("a.csv", b"M\xfcnchen, Z\xfcrich, Gro\xdfglockner");
    assert_eq!(read(&path, None).unwrap(), "München, Zürich, Großglockner");
    assert_warned(&path, "windows-1252; set `encoding`");
}

#[test]
fn a_file_past_the_limit_is_not_read() {
    let folder = Folder::new();
    File::create(folder.path("huge")).unwrap().set_len(MAX_BYTES + 1).unwrap();
    assert_refused(read(&folder.path("huge"), None), "limit of 4 GiB");
    assert_refused(read(&folder.path(""), None), "folder");
}

#[test]
fn xml_expands_no_entity_and_nests_within_bounds() {
    let text = |document: &str| xml::parse(document.to_owned(), |root| Ok(root.text().unwrap_or_default().to_owned()));
    assert_refused(text("<!DOCTYPE a [<!ENTITY b 'c'>]><a>&b;</a>"), "never expanded");
    assert_refused(text("<!DOCTYPE a [<!-- ' --><!ENTITY b SYSTEM 'b.txt'>]><a>&b;</a>"), "never expanded");
    assert_refused(text(&"<a b='/>'>".repeat(100_000)), "limit of 100");
    assert_eq!(text("\n<?xml version='1.0'?><!DOCTYPE a SYSTEM 'a.dtd'><a x:b=''>&lt;<y:c/></a>").unwrap(), "<");
}
