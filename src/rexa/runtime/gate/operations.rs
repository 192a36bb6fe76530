//! The requests that act on the VM at once. One that is malformed is refused before it acts.

use super::message::{MAGIC, Reader, Writer, command, key};
use crate::rexa::{Vm, error};
use crate::{Result, status};

pub(super) fn perform(
    vm: &mut Vm,
    command: u8,
    mut arguments: Reader,
    reply: &mut Writer,
) -> Result<()> {
    match command {
        command::MAGIC => arguments.end().map(|()| reply.u32(MAGIC)),
        command::GET => get(vm, arguments.u8()?, arguments, reply),
        command::SET => set(vm, arguments.u8()?, arguments),
        #[cfg(feature = "rexa-core")]
        command::COMPILE => compile(vm, arguments.u8()?, arguments, reply),
        #[cfg(not(feature = "rexa-core"))]
        command::COMPILE => Err(status::NOT_IN_BUILD),
        command::RESET => arguments.end().map(|()| vm.reset()),
        command::START => {
            let (name, mut cells) = (arguments.counted()?, arguments.cells()?);
            if cells.len() > vm.config().data_cells.into() {
                return Err(error::STACK_OVERFLOW);
            }
            vm.start(name, &[])?;
            cells.try_for_each(|cell| vm.push(cell))
        }
        command::ABORT => arguments.end().map(|()| {
            vm.machine.store.has_draft = false;
            vm.abort();
        }),
        _ => Err(error::GATE_REQUEST),
    }
}

fn get(vm: &mut Vm, key: u8, mut arguments: Reader, reply: &mut Writer) -> Result<()> {
    let is_list = matches!(key, key::DATA | key::NAMES | key::STACK);
    let first = if is_list { arguments.u16()?.into() } else { 0 };
    let name = if key == key::DATA { arguments.counted()? } else { &[] };
    arguments.end()?;
    match key {
        key::STEPS => reply.u32(vm.steps()),
        key::FREE_BYTES => reply.u32(vm.free_bytes() as u32),
        key::DEPTH => reply.u32(vm.data_stack().len() as u32),
        key::TOP => reply.u16(vm.pop()? as u16),
        key::FAULT => reply.fault(&vm.fault()),
        key::DATA | key::STACK => {
            let cells = if key == key::DATA { vm.exported_data(name)? } else { vm.data_stack() };
            let fitting = cells.iter().skip(first).take(reply.room() / 2);
            fitting.for_each(|&cell| reply.u16(cell as u16));
        }
        key::NAMES => {
            for (_, name) in vm.names().enumerate().filter(|&(index, _)| index >= first) {
                if name.len() >= reply.room() {
                    break;
                }
                reply.u8(name.len() as u8);
                reply.bytes(name);
            }
        }
        _ => return Err(error::GATE_REQUEST),
    }
    Ok(())
}

fn set(vm: &mut Vm, key: u8, mut arguments: Reader) -> Result<()> {
    match key {
        key::TOP => {
            let mut cells = arguments.cells()?;
            if vm.data_stack().len() + cells.len() > vm.config().data_cells.into() {
                return Err(error::STACK_OVERFLOW);
            }
            cells.try_for_each(|cell| vm.push(cell))
        }
        key::DATA => {
            let first = usize::from(arguments.u16()?);
            let (name, cells) = (arguments.counted()?, arguments.cells()?);
            let places = vm.exported_data(name)?.get_mut(first..first + cells.len());
            places.ok_or(error::INDEX)?.iter_mut().zip(cells).for_each(|(to, cell)| *to = cell);
            Ok(())
        }
        _ => Err(error::GATE_REQUEST),
    }
}

/// The length of the code after each piece lets the client map a fault to its source.
#[cfg(feature = "rexa-core")]
fn compile(vm: &mut Vm, flags: u8, mut pieces: Reader, reply: &mut Writer) -> Result<()> {
    use super::message::compile::{FIRST, LAST, OPTIONS};

    let mut unchecked = pieces;
    while unchecked.end().is_err() {
        if unchecked.counted()?.is_empty() {
            return Err(error::GATE_REQUEST);
        }
    }
    if flags & !(FIRST | LAST | OPTIONS) != 0 {
        return Err(status::ARGUMENT);
    }
    if flags & FIRST != 0 {
        vm.begin_frame(crate::rexa::Options((flags & OPTIONS).into()))?;
    } else if !vm.store().has_draft {
        return Err(status::STATE);
    }
    let mut attempt = || {
        while let Ok(piece) = pieces.counted() {
            vm.feed(piece)?;
            reply.u16(vm.compiled_len() as u16);
        }
        if flags & LAST != 0 {
            let frame = vm.finish_frame()?;
            reply.u16(vm.compiled_len() as u16);
            reply.u16(frame);
            reply.u8(vm.scheduler.current() as u8);
        }
        Ok(())
    };
    attempt().inspect_err(|_| {
        reply.clear();
        reply.fault(&vm.fault());
    })
}
