//! Reads XML within stated limits, and without expanding entities.

use std::path::Path;

use encoding_rs::{Encoding, UTF_8};
use encoding_rs_io::DecodeReaderBytesBuilder;
use roxmltree::{Document, Node, ParsingOptions};

use super::source::{self, Reader};
use crate::error::{Error, Result};
use crate::limits;

/// Enough of a file to hold its XML declaration.
const START_BYTES: u64 = 256;

fn start_of(path: &Path) -> Result<(Vec<u8>, Reader)> {
    source::peek(source::open(path)?, START_BYTES).map_err(|cause| Error::unreadable(path, &cause))
}

/// Whether a file starts with a tag, whatever its encoding.
pub(crate) fn is_xml(path: &Path) -> Result<bool> {
    Ok(start_of(path)?.0.into_iter().find(u8::is_ascii_graphic) == Some(b'<'))
}

/// The text of a file, decoded as its declaration says.
pub(crate) fn read_text(path: &Path) -> Result<String> {
    let (start, mut reader) = start_of(path)?;
    // Unicode shows in the bytes, and editors often leave a stale declaration of it behind.
    if let Some(legacy) = declared_encoding(&start).filter(|it| it.output_encoding() != UTF_8) {
        reader = Box::new(DecodeReaderBytesBuilder::new().encoding(Some(legacy)).build(reader));
    }
    source::text_from(path, reader, &limits::XML_BYTES)
}

fn declared_encoding(start: &[u8]) -> Option<&'static Encoding> {
    let start = String::from_utf8_lossy(start);
    let (declaration, _) = start.trim_start().strip_prefix("<?xml")?.split_once("?>")?;
    let label = declaration.split_once("encoding")?.1.split(['"', '\'']).nth(1)?;
    Encoding::for_label(label.as_bytes())
}

/// A parsed file, which can say on which line an element stands.
pub(crate) struct Xml<'a> {
    path: &'a Path,
    document: Document<'a>,
    /// The empty lines at the top, which the parser does not allow.
    skipped_lines: u64,
}

impl<'a> Xml<'a> {
    pub fn parse(path: &'a Path, text: &'a str) -> Result<Self> {
        let lines_before = |offset: usize| text[..offset].matches('\n').count() as u64;
        if let Some(offset) = text.find("<!ENTITY") {
            return Err(Error::bad_input("this declares an XML entity, and none is expanded")
                .at_line(path, lines_before(offset) + 1)
                .help("write the entity's text in its place, and remove the declaration"));
        }
        let body = text.trim_start();
        if body.is_empty() {
            return Err(Error::bad_input("the file is empty")
                .in_file(path)
                .help("export it again"));
        }
        let skipped_lines = lines_before(text.len() - body.len());
        let nodes_limit = limits::XML_NODES.most as u32;
        let options = ParsingOptions { allow_dtd: true, nodes_limit, ..Default::default() };
        let document = Document::parse_with_options(body, options).map_err(|cause| {
            use roxmltree::Error::{NodesLimitReached, UnclosedRootNode, UnexpectedEndOfStream};
            match cause {
                NodesLimitReached => limits::XML_NODES.exceeded().in_file(path),
                UnclosedRootNode | UnexpectedEndOfStream => {
                    Error::bad_input("the XML ends in the middle")
                        .at_line(path, lines_before(text.len()))
                        .help("copy or export the file again")
                }
                _ => Error::bad_input(format!("this is not well-formed XML: {cause}"))
                    .at_line(path, skipped_lines + u64::from(cause.pos().row))
                    .help("mend it there, or export the file again"),
            }
        })?;
        let xml = Self { path, document, skipped_lines };
        let is_too_deep = |node: &Node<'_, '_>| {
            node.is_element() && limits::XML_DEPTH.check(node.ancestors().skip(1).count()).is_err()
        };
        match xml.root().descendants().find(is_too_deep) {
            Some(element) => Err(xml.blame(element, limits::XML_DEPTH.exceeded())),
            None => Ok(xml),
        }
    }

    pub fn root(&self) -> Node<'_, 'a> {
        self.document.root_element()
    }

    /// Places `error` on the line where `element` starts.
    pub fn blame(&self, element: Node<'_, '_>, error: Error) -> Error {
        self.blame_at(element.range().start, error)
    }

    /// `offset` is the start of an element's range.
    pub fn blame_at(&self, offset: usize, error: Error) -> Error {
        let row = self.document.text_pos_at(offset).row;
        error.at_line(self.path, self.skipped_lines + u64::from(row))
    }

    pub fn refuse(
        &self,
        element: Node<'_, '_>,
        message: impl Into<String>,
        help: impl Into<String>,
    ) -> Error {
        self.blame(element, Error::bad_input(message).help(help))
    }

    /// An attribute that `element` must have.
    pub fn require<'n>(&self, element: Node<'n, '_>, name: &str) -> Result<&'n str> {
        let value = element.attribute(name).map(str::trim).filter(|value| !value.is_empty());
        value.ok_or_else(|| {
            let tag = element.tag_name().name();
            self.refuse(element, format!("this `{tag}` has no `{name}`"), "give it one")
        })
    }
}

/// The children of `parent` with this tag, in any namespace.
pub(crate) fn children<'n, 'a>(
    parent: Node<'n, 'a>,
    tag: &'static str,
) -> impl Iterator<Item = Node<'n, 'a>> {
    parent.children().filter(move |child| child.has_tag_name(tag))
}
