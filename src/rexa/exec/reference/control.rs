//! Jumps, calls, the loop stack and locals.

use crate::Result;
use crate::rexa::error;
use crate::rexa::exec::{Machine, Task, Which};
use crate::rexa::format::Kind;
use crate::rexa::isa::op;

pub fn execute(machine: &mut Machine, code: u8, operand: usize) -> Result<()> {
    let task = &mut machine.task;
    let (pc, back) = (task.pc(), task.pc().wrapping_sub(operand));
    task.registers.pc = match code {
        op::JUMP => pc + operand,
        op::JUMP_ZERO if task.take().unsigned() == 0 => pc + operand,
        op::OF if task.take() != task.pick(Which::Data, 1)? => pc + operand,
        op::AGAIN | op::NEAR_AGAIN => back,
        op::UNTIL | op::NEAR_UNTIL if task.take().unsigned() == 0 => back,
        op::LOOP | op::NEAR_LOOP if repeats(task, 1)? => back,
        op::PLUS_LOOP
            if {
                let step = task.take().signed();
                repeats(task, step)?
            } =>
        {
            back
        }
        op::JUMP_ZERO
        | op::OF
        | op::UNTIL
        | op::NEAR_UNTIL
        | op::LOOP
        | op::NEAR_LOOP
        | op::PLUS_LOOP => pc,
        op::CALL | op::NEAR_CALL => {
            task.push(Which::Return, pc)?;
            back
        }
        op::HOST => return call_host(machine, operand),
        op::LINK => return follow_link(machine, operand),
        _ => return move_cells(task, code, operand),
    };
    Ok(())
}

fn move_cells(task: &mut Task, code: u8, operand: usize) -> Result<()> {
    let local = task.place_of_local(operand);
    let result = match code {
        op::DO => {
            let (start, limit) = (task.take(), task.take());
            task.push(Which::Loop, limit.unsigned())?;
            return task.push(Which::Loop, start.unsigned());
        }
        op::UNLOOP => return task.drop(Which::Loop, 2),
        op::TO_LOOP => {
            let cell = task.take();
            return task.push(Which::Loop, cell.unsigned());
        }
        op::LOOP_DROP => {
            let count = task.take();
            return task.drop(Which::Loop, count.unsigned());
        }
        op::NEW_LOCAL | op::SET_LOCAL | op::SET_LOCAL2 => {
            let top = task.take().unsigned();
            match code {
                op::NEW_LOCAL => {
                    task.stack(Which::Data).size -= 1;
                    task.memory.set(local - 1, top);
                }
                op::SET_LOCAL => task.memory.set(local, top),
                _ => {
                    let low = task.take().unsigned();
                    task.memory.set_double(local, (low | top << 16) as u32);
                }
            }
            return Ok(());
        }
        op::LOCAL2 => {
            task.give(task.memory.get(local));
            task.memory.get(local + 1)
        }
        op::J => task.pick(Which::Loop, 3)?.unsigned(),
        op::FROM_LOOP => task.pop(Which::Loop)?.unsigned(),
        op::LOOP_PICK | op::PICK => {
            let n = task.take().unsigned();
            task.pick(if code == op::PICK { Which::Data } else { Which::Loop }, n)?.unsigned()
        }
        op::DEPTH => task.depth(Which::Data),
        op::QUESTION_DUP => match task.pick(Which::Data, 1)?.unsigned() {
            0 => return Ok(()),
            top => return task.push(Which::Data, top),
        },
        _ => return Err(error::OPCODE),
    };
    task.give(result);
    Ok(())
}

/// Ends a round. The sum is wide, so an index that would overflow ends the loop.
fn repeats(task: &mut Task, step: i32) -> Result<bool> {
    let limit = task.pick(Which::Loop, 2)?.signed();
    let index = task.pop(Which::Loop)?.signed() + step;
    let repeats = if step < 0 { index >= limit } else { index < limit };
    if repeats { task.push(Which::Loop, index as usize) } else { task.drop(Which::Loop, 1) }?;
    Ok(repeats)
}

fn call_host(machine: &mut Machine, slot: usize) -> Result<()> {
    let host = machine.store.hosts().get(slot).filter(|host| host.is_function());
    let host = host.ok_or(error::REFERENCE)?;
    let (takes, gives) = host.effect();
    machine.task.check(takes, gives)?;
    let answer = host.call(machine.task.exchange(takes, gives));
    machine.answered(answer)
}

fn follow_link(machine: &mut Machine, index: usize) -> Result<()> {
    let link = machine.store.link(machine.task.frame(), index);
    match link.kind {
        Kind::WORD => machine.enter_word(link.extra, link.value),
        Kind::HOST_FUNCTION => call_host(machine, link.value),
        _ => machine.refer_to_link(index),
    }
}
