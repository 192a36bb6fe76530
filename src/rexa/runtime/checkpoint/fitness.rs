//! What a checkpoint asks of the instance that restores it. This comes first, so that an instance
//! that does not fit is left as it was.

use super::stream::{Fields, Reader};
use super::{CodeId, OutsideCode, Refusal};
use crate::rexa::format::Decoder;
use crate::rexa::isa::Shape;
use crate::rexa::store::Store;
use crate::rexa::{Config, Host, MAX_NAME_LEN, Vm, error};
use crate::status;

fn sizes(config: &Config) -> [u16; 6] {
    let Config { code_bytes, data_cells, loop_cells, return_cells, frames, tasks, .. } = *config;
    [code_bytes & !1, data_cells, loop_cells, return_cells, frames, tasks]
}

pub(super) fn write_needs(vm: &Vm, out: &mut Fields) {
    sizes(&vm.config()).iter().for_each(|&size| out.cell(size.into()));
    out.bytes(&opcodes_in_use(vm.store()));
    out.cell(vm.hosts().len());
    for host in vm.hosts() {
        out.byte(host.name().len());
        out.bytes(host.name());
        let (shape, len) = host.signature();
        out.bytes(&shape);
        out.long(len);
    }
    let outside = vm.store().frames().iter().map(|frame| frame.verified.outside());
    let outside = outside.filter(|code| !code.is_empty());
    out.cell(outside.clone().count());
    for id in outside.map(CodeId::of) {
        out.cell(id.len);
        out.long(id.crc);
    }
}

fn opcodes_in_use(store: &Store) -> [u8; 32] {
    let mut bits = [0; 32];
    for slot in 0..store.frames().len() {
        let mut decoder = Decoder::at(0);
        while decoder.advance(&store.code(slot)).is_some() {
            bits[usize::from(decoder.code / 8)] |= 1 << (decoder.code % 8);
        }
    }
    bits
}

pub(super) fn check_needs(vm: &Vm, body: &mut Reader, outside: OutsideCode) -> Result<(), Refusal> {
    if sizes(&vm.config()).iter().any(|&size| body.cell() > size.into()) {
        return Err(error::CHECKPOINT_CONFIG.into());
    }
    for first in (0..32).map(|byte: u8| 8 * byte) {
        let bits = body.byte();
        if (0..8).any(|bit| bits >> bit & 1 != 0 && Shape::of(first + bit).is_none()) {
            return Err(error::WORD_NOT_IN_BUILD.into());
        }
    }
    check_hosts(vm.hosts(), body)?;
    for _ in 0..body.cell() {
        let id = CodeId { len: body.cell(), crc: body.long() };
        id.find(outside).ok_or(error::CHECKPOINT_IMAGE)?;
    }
    Ok(())
}

/// Code refers to registrations by number, so their order matters too.
fn check_hosts(hosts: &[Host], body: &mut Reader) -> Result<(), Refusal> {
    let mut refusal = Refusal::from(error::CHECKPOINT_HOST);
    let mut hosts = hosts.iter();
    for _ in 0..body.cell() {
        for _ in 0..body.byte() {
            refusal.name.try_push(body.byte() as u8).map_err(|_| status::IMAGE_MALFORMED)?;
        }
        let signature = ([0; 3].map(|_| body.byte() as u8), body.long());
        let is_it = |host: &Host| host.name() == refusal.name() && host.signature() == signature;
        if !hosts.next().is_some_and(is_it) {
            return Err(refusal);
        }
        refusal.name.clear();
    }
    let Some(extra) = hosts.next() else { return Ok(()) };
    for &byte in extra.name().iter().take(MAX_NAME_LEN) {
        let _ = refusal.name.try_push(byte);
    }
    Err(refusal)
}
