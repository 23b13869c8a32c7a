//! XML documents, with no entity expanded and with bounded nesting. Names match in any namespace and letter case.

use super::CodePage;
use crate::error::{Error, Result};
pub(crate) use roxmltree::Node;
use roxmltree::{Document, ParsingOptions};

/// The parser recurses, so this protects the stack.
const MAX_DEPTH: usize = 100;
/// How many undeclared namespace prefixes are forgiven. Each costs one more parse.
const MAX_UNDECLARED_PREFIXES: usize = 4;

/// Parses `text` and hands its root element to `read`.
pub(crate) fn parse<T>(mut text: String, read: impl FnOnce(Node) -> Result<T>) -> Result<T> {
    text.drain(..text.len() - text.trim_start().len());
    let root_name_end = check_tags(&text)?;
    let mut forgiven = 0;
    loop {
        let options = ParsingOptions { allow_dtd: true, ..ParsingOptions::default() };
        match Document::parse_with_options(&text, options) {
            Ok(document) => return read(document.root_element()),
            // Several GIS programs write `xsi:` or `gx:` without declaring them.
            Err(roxmltree::Error::UnknownNamespace(prefix, _)) if forgiven < MAX_UNDECLARED_PREFIXES => {
                text.insert_str(root_name_end, &format!(" xmlns:{prefix}=\"{prefix}\""));
                forgiven += 1;
            }
            Err(error) => {
                return Err(Error::new(format!("the XML is damaged: {error}")).mend("export or copy the file again"));
            }
        }
    }
}

/// Refuses entity declarations and deep nesting. Returns where the root element's name ends.
fn check_tags(text: &str) -> Result<usize> {
    let (mut rest, mut depth, mut root_name_end) = (text, 0_usize, None);
    while let Some((_, tag)) = rest.split_once('<') {
        let after = |end: &str| tag.split_once(end).map_or("", |(_, rest)| rest);
        rest = match tag.as_bytes() {
            [b'!', b'-', b'-', ..] => tag[3..].split_once("-->").map_or("", |(_, rest)| rest),
            [b'!', b'[', ..] => after("]]>"),
            [b'?', ..] => after("?>"),
            [b'!', ..] if tag[..tag_end(tag)].contains('[') => {
                return Err(Error::new("the XML has a DTD of its own, and entities are never expanded")
                    .mend("remove its <!DOCTYPE> and write the values out"));
            }
            [b'!', ..] => &tag[tag_end(tag)..],
            [b'/', ..] => {
                depth = depth.saturating_sub(1);
                tag
            }
            _ => {
                let name = || tag.find([' ', '\t', '\r', '\n', '/', '>']).unwrap_or(0);
                root_name_end.get_or_insert_with(|| text.len() - tag.len() + name());
                let (inside, rest) = tag.split_at(tag_end(tag));
                depth += usize::from(!inside.ends_with('/'));
                rest
            }
        };
        if depth > MAX_DEPTH {
            return Err(Error::new(format!("the XML nests deeper than the limit of {MAX_DEPTH} elements"))
                .mend("flatten its folders"));
        }
    }
    Ok(root_name_end.unwrap_or(0))
}

/// The place of the first `>` that is not in quotes.
fn tag_end(tag: &str) -> usize {
    let mut quote = None;
    let ends = |byte| {
        match (quote, byte) {
            (None, b'"' | b'\'') => quote = Some(byte),
            (Some(opening), _) if opening == byte => quote = None,
            _ => {}
        }
        quote.is_none() && byte == b'>'
    };
    tag.bytes().position(ends).unwrap_or(tag.len())
}

/// The encoding that `<?xml ... ?>` names.
pub(super) fn declared_code_page(bytes: &[u8]) -> Option<CodePage> {
    let start = String::from_utf8_lossy(&bytes[..bytes.len().min(200)]);
    let declaration = start.trim_start().strip_prefix("<?xml")?.split_once("?>")?.0;
    let name = declaration.split_once("encoding")?.1.split(['"', '\'']).nth(1)?;
    // Had the text been UTF-16, this declaration could not have been read.
    CodePage::named(name).filter(|_| !name.to_lowercase().starts_with("utf"))
}

pub(crate) fn is(node: Node, name: &str) -> bool {
    node.tag_name().name().eq_ignore_ascii_case(name)
}

pub(crate) fn children<'a, 'text>(node: Node<'a, 'text>, name: &str) -> impl Iterator<Item = Node<'a, 'text>> {
    node.children().filter(move |&child| is(child, name))
}

pub(crate) fn descendants<'a, 'text>(node: Node<'a, 'text>, name: &str) -> impl Iterator<Item = Node<'a, 'text>> {
    node.descendants().filter(move |&child| is(child, name))
}

/// The trimmed text of the first child called `name`, unless it is empty.
pub(crate) fn child_text<'a>(node: Node<'a, '_>, name: &str) -> Option<&'a str> {
    children(node, name).next()?.text().map(str::trim).filter(|text| !text.is_empty())
}

/// An error that points at the line of `node`.
pub(crate) fn error_at(node: Node, cause: impl std::fmt::Display) -> Error {
    Error::new(cause).at_line(node.document().text_pos_at(node.range().start).row as usize)
}
