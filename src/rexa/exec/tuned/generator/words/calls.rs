//! Calls of words and host functions, and returns.

use crate::generator::entry::{ENTER_FRAME, frame_of};
use crate::generator::handler::Handler;
use crate::generator::ir::{Alu::*, Test::*, *};
use crate::generator::values::{Bits, Value};
use crate::isa::{Word, op};
use crate::offsets::{frame, host, link, task};

/// The top cell of the record of a call into another frame.
const FAR_CALL: i32 = -1;

pub fn describe(h: &mut Handler, word: &Word) {
    match word.code {
        op::RETURN => return_from_word(h),
        op::LINK => follow_link(h),
        op::HOST => {
            let slot = h.byte_operand();
            call_host(h, slot);
        }
        _ => {
            let top = h.state(State::Returns);
            h.exit_unless_free(top, State::ReturnEnd, 1, Exit::ReturnOverflow);
            h.finish_with(|h| {
                let (alu, distance) = super::control::distance(h, word);
                leave_way_back(h, top);
                h.assign(State::Returns, top, Add, 2);
                h.assign(State::Pc, State::Pc, alu, distance);
                0
            });
        }
    }
}

/// Moves `Pc` past the instruction, and stores its offset above `top`.
fn leave_way_back(h: &mut Handler, top: Reg) {
    h.assign(State::Pc, State::Pc, Add, h.size);
    let offset = h.alu(State::Pc, Sub, State::Code);
    h.store(Width::U16, offset, h.cell(top, 1));
}

/// The end of the task and the records of exceptions are for Rust.
fn return_from_word(h: &mut Handler) {
    let top = h.state(State::Returns);
    h.exit_unless_filled(top, State::ReturnFloor, 1, Exit::Pause);
    let entry = h.signed(Value::Stored(h.cell(top, 0)));
    h.end_when(is(entry, NotLess, 0), |h| {
        h.assign(State::Returns, top, Sub, 2);
        h.finish_with(|h| {
            h.assign(State::Pc, entry, Add, State::Code);
            0
        });
    });
    let other = h.alu(entry, Sub, FAR_CALL);
    h.exit_if(is(other, Unequal, 0), Exit::Pause);
    h.commit();
    h.ops.push(Op::Load(Width::U16, State::Pc.into(), h.cell(top, -2)));
    h.ops.push(Op::Load(Width::U16, State::Slot.into(), h.cell(top, -1)));
    h.assign(State::Returns, top, Sub, 6);
    h.jump(Target::Label(ENTER_FRAME.into()));
}

fn follow_link(h: &mut Handler) {
    assert!(!h.is_phrase);
    let index = h.byte_operand();
    let cells = h.alu(index, Add, Operand::Shifted(index, 1));
    let entry = h.alu(State::Links, Add, Operand::Shifted(cells, 1));
    let kind = h.load(Width::U16, at(entry, link::KIND));
    let (value, extra) = (at(entry, link::VALUE), at(entry, link::EXTRA));

    h.end_when(is(kind, Equal, link::CONSTANT), |h| h.push(Value::Stored(value)));
    h.end_when(is(kind, Equal, link::WORD), |h| {
        let top = h.state(State::Returns);
        h.exit_unless_free(top, State::ReturnEnd, 3, Exit::ReturnOverflow);
        leave_way_back(h, top);
        h.store(Width::U16, State::Slot.into(), h.cell(top, 2));
        let tag = h.copy(FAR_CALL);
        h.store(Width::U16, tag, h.cell(top, 3));
        h.assign(State::Returns, top, Add, 6);
        h.ops.push(Op::Load(Width::U16, State::Pc.into(), value));
        h.ops.push(Op::Load(Width::U16, State::Slot.into(), extra));
        h.jump(Target::Label(ENTER_FRAME.into()));
    });
    h.end_when(is(kind, Equal, link::DATA), |h| {
        let (slot, store) = (h.load(Width::U16, extra), h.state(State::Store));
        let owner = frame_of(h, store, slot);
        let (first, offset) =
            (h.load(Width::U16, at(owner, frame::FIRST_ADDRESS)), h.load(Width::U16, value));
        let address = h.alu(first, Add, offset);
        h.push_cell(address, Bits::Scrap);
    });
    h.end_when(is(kind, Equal, link::DOUBLE), |h| super::data::push_stored_double(h, value));
    h.exit_if(is(kind, Unequal, link::HOST_FUNCTION), Exit::Opcode);
    let slot = h.load(Width::U16, value);
    call_host(h, slot);
}

/// The registration that is so many bytes into the table, if there is one.
pub fn host_at(h: &mut Handler, bytes: Reg, exit: Exit) -> Reg {
    h.exit_if(is(bytes, NotBelow, State::HostBytes), exit);
    h.alu(bytes, Add, State::Hosts)
}

fn call_host(h: &mut Handler, slot: Reg) {
    assert!(!h.is_phrase);
    let bytes = h.alu(slot, ShiftLeft, host::SIZE_SHIFT as i32);
    let function = host_at(h, bytes, Exit::Reference);
    let element_size = h.load(Width::U8, at(function, host::ELEMENT_SIZE));
    h.exit_if(is(element_size, Unequal, 0), Exit::Reference);

    // Differences, because 255 cells may reach past either end of the address space.
    let takes = h.load(Width::U8, at(function, host::TAKES));
    let under = h.alu(State::Sp, Sub, Operand::Shifted(takes, 1));
    let left = h.alu(under, Sub, State::Floor);
    let left = h.alu(left, Add, 2);
    h.exit_if(is(left, Less, 0), Exit::StackUnderflow);
    let gives = h.load(Width::U8, at(function, host::GIVES));
    let count = h.copy(takes);
    h.when(is(count, Below, gives), |h| h.set(count, gives));
    let results = h.alu(gives, ShiftLeft, 1);
    let excess = h.alu(results, Add, under);
    h.ops.push(Op::Store(Width::U16, State::Top.into(), h.cell(State::Sp, 0)));
    // The top's register is free now, and outlasts the call.
    h.set(State::Top, excess);
    let excess = h.alu(State::Limit, Sub, State::Top);
    h.when(is(excess, Less, 0), |h| give_up(h, Exit::StackOverflow));

    let cells = h.alu(under, Add, h.cell(under, 1).offset);
    let context = h.load(Width::Word, at(function, host::POINTER));
    let function = h.load(Width::Word, at(function, host::TARGET));
    let answer = h.call(None, &[context, cells, count, function]);
    h.end_when(is(answer, Equal, 0), |h| {
        h.set(State::Sp, State::Top);
        reload_top(h);
    });
    h.ops.push(Op::Store(Width::Word, answer, at(State::Task, task::DETAIL)));
    give_up(h, Exit::Answered);
}

fn reload_top(h: &mut Handler) {
    let top = h.any(Value::Stored(h.cell(State::Sp, 0)));
    h.set(State::Top, top);
}

fn give_up(h: &mut Handler, exit: Exit) {
    reload_top(h);
    h.jump(Target::Exit(exit));
}
