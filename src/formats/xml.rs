//! XML from other people's files: no entities are expanded, and nesting is bounded.

use crate::error::{Error, Result};
use roxmltree::{Document, Node};

/// The parser recurses, so deeper documents could overflow the stack.
const MAX_DEPTH: usize = 100;

pub(super) fn parse(text: &str) -> Result<Document<'_>> {
    if depth(text) > MAX_DEPTH {
        return Err(Error::new(format!("its XML is nested deeper than the limit of {MAX_DEPTH}")));
    }
    Document::parse(text.trim_start()).map_err(|error| match error {
        roxmltree::Error::DtdDetected => {
            Error::new("it declares a DTD, and XML entities are not expanded").mend("remove its <!DOCTYPE>")
        }
        other => Error::new(format!("its XML is not well formed: {other}")).mend("export the file again"),
    })
}

/// How deep elements nest. Comments, CDATA and quoted values are skipped, as the parser skips them.
fn depth(mut text: &str) -> usize {
    let (mut depth, mut deepest) = (0usize, 0);
    while let Some((_, rest)) = text.split_once('<') {
        let skipped = [("!--", "-->"), ("![CDATA[", "]]>"), ("?", "?>")]
            .into_iter()
            .find_map(|(start, end)| Some(rest.strip_prefix(start)?.split_once(end).map_or("", |(_, after)| after)));
        text = skipped.unwrap_or_else(|| {
            let mut quote = None;
            let end = rest.bytes().position(|byte| {
                if quote == Some(byte) || quote.is_none() && b"\"'".contains(&byte) {
                    quote = quote.xor(Some(byte));
                }
                quote.is_none() && byte == b'>'
            });
            let (tag, after) = rest.split_at(end.unwrap_or(rest.len()));
            depth =
                if tag.starts_with('/') { depth.saturating_sub(1) } else { depth + usize::from(!tag.ends_with('/')) };
            deepest = deepest.max(depth);
            after
        });
    }
    deepest
}

/// The child elements called `name`, in any letter case.
pub(super) fn children<'a, 'i>(node: Node<'a, 'i>, name: &'a str) -> impl Iterator<Item = Node<'a, 'i>> {
    node.children().filter(move |child| child.tag_name().name().eq_ignore_ascii_case(name))
}

pub(super) fn child_text<'a>(node: Node<'a, '_>, name: &'a str) -> Option<&'a str> {
    children(node, name).next()?.text().map(str::trim)
}

pub(super) fn child_number(node: Node, name: &str) -> Option<f64> {
    child_text(node, name)?.parse().ok()
}

/// An attribute whose name may be in any letter case.
pub(super) fn attribute<T: std::str::FromStr>(node: Node, name: &str) -> Option<T> {
    node.attributes().find(|attribute| attribute.name().eq_ignore_ascii_case(name))?.value().trim().parse().ok()
}
