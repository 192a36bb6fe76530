//! Source for the compiler of a device at the other end of a link. It goes a token at a time, so
//! that the device's answers lead back to places in the source.

use super::compile::SourceMap;
use super::explain::explain;
use super::tokens::tokens;
use crate::Error;
use crate::rexa::{Config, Options};
use crate::text::{Diagnostic, Span};
use alloc::vec::Vec;

pub struct Upload<'s> {
    source: &'s str,
    pieces: Vec<(Vec<u8>, Span)>,
}

impl<'s> Upload<'s> {
    /// Cuts `source` into pieces of 1 to `longest` bytes. Comments stay behind, but for one that is
    /// never closed, which the device refuses.
    pub fn new(source: &'s str, longest: usize) -> Self {
        let mut pieces = Vec::new();
        for token in tokens(source) {
            let is_unclosed = token.word.starts_with('(') && !token.word.ends_with(')');
            if is_unclosed || !token.is_comment() {
                let text = token.pieces().concat();
                let parts = text.as_bytes().chunks(longest.max(1));
                pieces.extend(parts.map(|part| (part.to_vec(), token.span)));
            }
        }
        Self { source, pieces }
    }

    pub fn pieces(&self) -> impl Iterator<Item = &[u8]> {
        self.pieces.iter().map(|(text, _)| text.as_slice())
    }

    /// `code_lens` has the length of the code after each piece, and then that of the whole frame.
    pub fn map(&self, code_lens: &[u16]) -> SourceMap {
        let end = self.pieces.last().map_or(0, |(_, span)| span.end);
        let spans = self.pieces.iter().map(|&(_, span)| span).chain([Span::new(end, end)]);
        let mut map = SourceMap::default();
        spans.zip(code_lens).for_each(|(span, &len)| {
            map.extend_to(len.into(), span, &self.source[span.start..span.end])
        });
        map
    }

    /// Explains a refusal at `offset` in the pieces, by a device with these sizes and names.
    pub fn explain(
        &self,
        error: Error,
        offset: u32,
        config: Config,
        names: Vec<&str>,
    ) -> Diagnostic {
        let mut end = 0;
        let culprit = self.pieces.iter().find(|(text, _)| {
            end += text.len();
            end > offset as usize
        });
        let span = culprit.map_or_else(Span::default, |&(_, span)| span);
        explain(config, names, self.source, Options::NONE, error, span)
    }
}
