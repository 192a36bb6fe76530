//! Turns source into an image, with the device's own compiler.

use super::compile::{Refusal, SourceMap, compile_among};
use super::tokens::tokens;
use crate::image::{Kind, seal};
use crate::rexa::format::{LINK_CELLS, image::FORMAT_VERSION};
use crate::rexa::{Config, Fault, Host, Options, Vm};
use crate::text::{Diagnostic, Span};
use alloc::{collections::BTreeSet, format, vec::Vec};

/// An image, and the map from its code to the source.
#[derive(Clone, Debug)]
pub struct Built {
    pub image: Vec<u8>,
    pub map: SourceMap,
}

/// Compiles `source` for stand-alone use. Each name that it imports, and each of `host_names`
/// that it uses, is bound when the image is loaded.
pub fn build(source: &str, host_names: &[&str], options: Options) -> Result<Built, Refusal> {
    let mut memory = Vec::new();
    let mut vm = scratch_vm(&mut memory);
    // Of any number of names, only those that the text has take a host slot.
    let words: BTreeSet<&str> = tokens(source).map(|token| token.word).collect();
    let used = host_names.iter().copied().filter(|name| words.contains(name));
    for name in used.collect::<BTreeSet<&str>>() {
        declare(&mut vm, name).map_err(|error| {
            let diagnostic = Diagnostic::error(Span::default(), format!("`{name}`: {error}"));
            Refusal { error, diagnostic }
        })?;
    }
    let compiled = compile_among(&mut vm, source, options | Options::UNLINKED, host_names)?;
    Ok(Built { image: image_of(&vm), map: compiled.map })
}

/// As [`build`], for bytes as a device would get them, and with the device's fault.
pub fn build_image(text: &[u8], host_names: &[&str], options: Options) -> Result<Vec<u8>, Fault> {
    let refused = |error| Fault { error: Some(error), ..Fault::default() };
    let mut memory = Vec::new();
    let mut vm = scratch_vm(&mut memory);
    host_names.iter().try_for_each(|name| declare(&mut vm, name)).map_err(refused)?;
    vm.compile(text, options | Options::UNLINKED).map_err(|_| vm.fault())?;
    Ok(image_of(&vm))
}

/// An instance with room for any one frame.
pub(super) fn scratch_vm(memory: &mut Vec<u64>) -> Vm<'_> {
    let config = Config { code_bytes: u16::MAX, hosts: 256, ..Config::DEFAULT };
    memory.resize(config.memory_size().div_ceil(8), 0);
    Vm::new(config, bytemuck::cast_slice_mut(memory)).expect("the memory fits the sizes")
}

fn declare<'m>(vm: &mut Vm<'m>, name: &'m str) -> crate::Result<()> {
    // Only the name matters.
    vm.add(name.as_bytes(), Host::scalar(&0_i16))
}

/// The image of the only frame, which was compiled unlinked and has not run.
fn image_of(vm: &Vm) -> Vec<u8> {
    let (store, layout) = (vm.store(), vm.store().frame(0).layout());
    let cells = store.cells_of(store.frame(0));
    let (data, symbols) = (&cells[..layout.data_end], &cells[layout.code_end..]);
    let code = &store.code(0).bytes[..vm.compiled_len()];
    let links = (layout.links_end - layout.data_end) / LINK_CELLS;

    let mut body = Vec::new();
    put(&mut body, &[data.len(), links, symbols.len(), code.len()].map(|count| count as i16));
    put(&mut body, symbols);
    body.extend(code);
    put_runs(&mut body, data);
    seal(Kind::REXA, FORMAT_VERSION, &body)
}

fn put(body: &mut Vec<u8>, cells: &[i16]) {
    body.extend(cells.iter().flat_map(|cell| cell.to_le_bytes()));
}

fn put_runs(body: &mut Vec<u8>, mut data: &[i16]) {
    // A new run costs two cells, so shorter stretches of zeros are cheaper spelt out.
    const WORTH_A_RUN: usize = 3;
    while let Some(zeros) = data.iter().position(|&cell| cell != 0) {
        let rest = &data[zeros..];
        let starts_gap = |at: &usize| rest[*at..].iter().take(WORTH_A_RUN).all(|&cell| cell == 0);
        let count = (0..rest.len()).find(starts_gap).unwrap_or(rest.len());
        put(body, &[zeros as i16, count as i16]);
        put(body, &rest[..count]);
        data = &rest[count..];
    }
}
