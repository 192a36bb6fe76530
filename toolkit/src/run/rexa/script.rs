//! What a frame was made from, and places in it.

use super::board::Equipment;
use crate::failure::{Failure, Outcome};
use crate::frontend::Frontend;
use crate::language::Language;
use crate::source::Source;
use motekit::rexa::tool::{self, SourceMap};
use motekit::rexa::{FrameId, Options, Vm, error};
use motekit::text::Span;
use std::path::{Path, PathBuf};
use std::rc::Rc;

#[derive(Clone)]
pub enum Script {
    Text { source: Rc<Source>, map: SourceMap, line_starts: Rc<[usize]> },
    Image { path: PathBuf, bytes: Rc<[u8]> },
}

impl Script {
    pub fn read(frontend: &dyn Frontend, path: &Path) -> Outcome<Self> {
        if Language::of(frontend, path)? != Language::Rexa {
            return Err(Failure::usage(format!("{} is not a REXA file", path.display())));
        }
        let bytes = frontend.read(path)?;
        // An image may have any name, even a source's.
        if Language::of_source(path).is_none() || motekit::image::Image::parse(&bytes).is_ok() {
            return Ok(Self::Image { path: path.to_owned(), bytes: bytes.into() });
        }
        Source::decode(path, &bytes).map(|source| Self::of_text(source, SourceMap::default()))
    }

    /// An entry at a prompt.
    pub fn typed(text: &str) -> Self {
        Self::of_text(Source { path: "input".into(), text: text.into() }, SourceMap::default())
    }

    pub fn of_text(source: Source, map: SourceMap) -> Self {
        let after_breaks = source.text.match_indices('\n').map(|(at, _)| at + 1);
        let line_starts = [0].into_iter().chain(after_breaks).collect();
        Self::Text { source: source.into(), map, line_starts }
    }

    /// Compiles or loads the script, and shows why if it is refused.
    pub fn install<'a>(
        &mut self,
        kit: &'a Equipment,
        vm: &mut Vm<'a>,
        options: Options,
    ) -> Outcome<FrameId> {
        match self {
            Self::Text { source, map, .. } => {
                let compiled = tool::compile(vm, &source.text, options)
                    .map_err(|refusal| source.refuse(kit.frontend, &[refusal.diagnostic]))?;
                *map = compiled.map;
                Ok(compiled.frame)
            }
            Self::Image { path, bytes } => {
                let loaded = vm.load(kit.arena.alloc_slice_copy(bytes), options);
                if loaded == Err(error::IMPORT_MISSING) {
                    let name = &bytes[vm.fault().offset as usize..][..vm.fault().detail as usize];
                    let name = String::from_utf8_lossy(name).escape_debug().to_string();
                    return Err(Failure::in_file(
                        path,
                        format!("no earlier frame exports `{name}`"),
                    ));
                }
                loaded.map_err(|error| Failure::in_file(path, error))
            }
        }
    }

    /// `file:line:column`, or for an image the offset as `mote dump` shows it.
    pub fn place(&self, offset: u32) -> String {
        match self {
            Self::Text { source, map, line_starts } => {
                let start = map.span_at(offset).unwrap_or_default().start;
                let line = line_starts.partition_point(|&line_start| line_start <= start);
                let column = source.text[line_starts[line - 1]..start].chars().count() + 1;
                format!("{}:{line}:{column}", source.path.display())
            }
            Self::Image { path, .. } => format!("{} at offset {offset:04x}", path.display()),
        }
    }

    /// The source of the instruction at `offset`; empty for an image.
    pub fn word(&self, offset: u32) -> &str {
        let Self::Text { source, map, .. } = self else { return "" };
        match map.span_at(offset) {
            Some(Span { start, end }) if start < end => {
                // The jump over a definition belongs to its name, and would look like a call.
                let before = source.text[..start].trim_end();
                let colon =
                    before.rsplit(char::is_whitespace).next().filter(|&w| w == ":" || w == ":*");
                &source.text[colon.map_or(start, |colon| before.len() - colon.len())..end]
            }
            _ => "end",
        }
    }

    /// Names the word whose code starts at `offset`. Only the VM knows the names of an image.
    pub fn title(&self, offset: u32, name: Option<&str>) -> String {
        let path = match self {
            Self::Text { source, .. } => &source.path,
            Self::Image { path, .. } => path,
        };
        // The instruction before a word is the jump over it, which stands for `: NAME`.
        let Some(jump) = offset.checked_sub(1) else {
            return format!("top level of {}", path.display());
        };
        match self.word(jump).split_whitespace().last() {
            Some(name) => format!("{name}  {}", self.place(jump)),
            None => format!("{}  {}", name.unwrap_or("private"), self.place(offset)),
        }
    }

    /// The first instruction from a line on, if this is that file.
    pub fn offset_of(&self, file: &str, line: usize) -> Option<u32> {
        let Self::Text { source, map, line_starts } = self else { return None };
        let start =
            line_starts.get(line.checked_sub(1)?).filter(|_| source.path.ends_with(file))?;
        map.offset_from(*start)
    }
}
