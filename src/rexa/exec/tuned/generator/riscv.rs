//! 32-bit RISC-V.

use super::ir::{State::*, *};
use super::lower::argument_moves;

pub struct RiscV {
    /// Whether it has the M extension.
    pub multiplies: bool,
}

/// All are saved by whatever is called.
const HOMES: [(State, &str); 12] = [
    (Pc, "s0"),
    (Top, "s1"),
    (Sp, "s2"),
    (Floor, "s3"),
    (Limit, "s4"),
    (Dispatch, "s5"),
    (Fuel, "s6"),
    (Loop, "s7"),
    (LoopFloor, "s8"),
    (Data, "s9"),
    (Returns, "s10"),
    (Code, "s11"),
];
const TEMPORARIES: [&str; 6] = ["a0", "a1", "a2", "a3", "a4", "a5"];

/// The C stack has the other states, then temporaries during a call, then the saved registers.
const KEPT: usize = 4 * (STATE_COUNT - HOMES.len());
const SAVED: usize = KEPT + 4 * TEMPORARIES.len();
const FRAME_BYTES: usize = (SAVED + 4 * (HOMES.len() + 1)).next_multiple_of(16);

macro_rules! code {
    ($($text:tt)*) => { Line::Code(format!($($text)*)) };
}

fn on_stack<'n>(verb: &str, first: usize, names: impl IntoIterator<Item = &'n str>) -> Vec<Line> {
    names
        .into_iter()
        .zip((first..).step_by(4))
        .map(|(name, offset)| code!("{verb} {name}, {offset}(sp)"))
        .collect()
}

fn saved_registers() -> impl Iterator<Item = &'static str> {
    HOMES.into_iter().map(|(_, name)| name).chain(["ra"])
}

impl RiscV {
    fn alu(&self, alu: Alu, to: Reg, a: Reg, b: Operand) -> Line {
        let names =
            ["add", "sub", "mul", "div", "divu", "rem", "and", "or", "xor", "sll", "srl", "sra"];
        let (name, to, a) = (names[alu as usize], self.name(to), self.name(a));
        match b {
            Operand::Number(number) if alu == Alu::Sub => code!("addi {to}, {a}, {}", -number),
            Operand::Number(number) => code!("{name}i {to}, {a}, {number}"),
            Operand::Reg(b) => code!("{name} {to}, {a}, {}", self.name(b)),
            Operand::Shifted(..) => unreachable!(),
        }
    }

    fn call(&self, call: &Call) -> Vec<Line> {
        let kept = || call.kept.iter().map(|&reg| self.name(reg));
        let mut lines = on_stack("sw", KEPT, kept());
        lines.extend(
            argument_moves(self, &call.arguments, "t0")
                .into_iter()
                .map(|(to, from)| code!("mv {to}, {from}")),
        );
        lines.push(match call.symbol {
            Some(symbol) => Line::Data(format!("call {{{symbol}}}"), 8),
            None => code!("jalr {}", TEMPORARIES[call.arguments.len() - 1]),
        });
        lines.extend(
            (self.name(call.result) != "a0").then(|| code!("mv {}, a0", self.name(call.result))),
        );
        lines.extend(on_stack("lw", KEPT, kept()));
        lines
    }

    fn dispatch(&self, advance: i32, costs_step: bool) -> Vec<Line> {
        let [pc, fuel, table] = [Pc, Fuel, Dispatch].map(|state| self.name(state.into()));
        let mut lines = Vec::from_iter((advance != 0).then(|| code!("addi {pc}, {pc}, {advance}")));
        if costs_step {
            lines.extend([
                code!("addi {fuel}, {fuel}, -1"),
                Line::Branch(format!("beqz {fuel},"), Target::Exit(Exit::Pause)),
            ]);
        }
        lines.extend([
            code!("lbu a0, 0({pc})"),
            code!("slli a0, a0, 2"),
            code!("add a0, a0, {table}"),
        ]);
        lines.extend([code!("lw a0, 0(a0)"), Line::Last("jr a0".into())]);
        lines
    }

    fn print_one(&self, op: &Op) -> Vec<Line> {
        vec![match *op {
            Op::Move(to, Operand::Number(number)) => code!("li {}, {number}", self.name(to)),
            Op::Move(to, Operand::Reg(from)) => {
                match (self.stack_offset(to), self.stack_offset(from)) {
                    (Some(offset), _) => code!("sw {}, {offset}(sp)", self.name(from)),
                    (_, Some(offset)) => code!("lw {}, {offset}(sp)", self.name(to)),
                    _ => code!("mv {}, {}", self.name(to), self.name(from)),
                }
            }
            Op::Move(..) => unreachable!(),
            Op::AddressOf(to, label) => Line::Data(format!("lla {}, {label}", self.name(to)), 8),
            Op::Alu(alu, to, a, b) => self.alu(alu, to, a, b),
            Op::Unary(Unary::Negate, to, from) => {
                code!("neg {}, {}", self.name(to), self.name(from))
            }
            Op::Unary(Unary::Invert, to, from) => {
                code!("not {}, {}", self.name(to), self.name(from))
            }
            Op::Unary(unary, to, from) => {
                let back =
                    if unary == Unary::ExtendSign { Alu::ShiftSigned } else { Alu::ShiftRight };
                return vec![
                    self.alu(Alu::ShiftLeft, to, from, 16.into()),
                    self.alu(back, to, to, 16.into()),
                ];
            }
            Op::Load(width, to, at) => {
                code!(
                    "l{} {}, {}({})",
                    ["bu", "b", "hu", "h", "w"][width as usize],
                    self.name(to),
                    at.offset,
                    self.name(at.base)
                )
            }
            Op::Store(width, from, at) => {
                code!(
                    "s{} {}, {}({})",
                    ["b", "b", "h", "h", "w"][width as usize],
                    self.name(from),
                    at.offset,
                    self.name(at.base)
                )
            }
            Op::Call(ref call) => return self.call(call),
            Op::Label(ref label) => Line::Label(label.clone()),
            Op::Branch(Condition(a, test, mut b), ref target) => {
                let name =
                    ["eq", "ne", "lt", "ge", "gt", "le", "ltu", "geu", "gtu", "leu"][test as usize];
                let b = b.reg().map_or("zero", |reg| self.name(*reg));
                Line::Branch(format!("b{name} {}, {b},", self.name(a)), target.clone())
            }
            Op::Jump(ref target) => Line::Jump(target.clone()),
            Op::Leave(fault) => {
                return vec![
                    code!("mv a0, {}", self.name(fault)),
                    Line::Jump(Target::Label(LEAVE.into())),
                ];
            }
            Op::Dispatch { advance, costs_step } => return self.dispatch(advance, costs_step),
        }]
    }
}

impl Processor for RiscV {
    fn traits(&self) -> Traits {
        Traits {
            bias: 0,
            has_unaligned_loads: false,
            has_shifted_operands: false,
            has_signed_loads: true,
            has_long_shifts: false,
            is_short_of_flash: false,
            branch_reach: 3800,
            line_bytes: 4,
        }
    }

    fn temporaries(&self) -> &'static [&'static str] {
        &TEMPORARIES
    }

    fn home(&self, state: State) -> Home {
        home_among(&HOMES.map(|(state, name)| (state, Home::Register(name))), state)
    }

    fn accepts(&self, op: &Op) -> bool {
        match *op {
            Op::Alu(.., Operand::Shifted(..)) => false,
            Op::Alu(Alu::Mul | Alu::Div | Alu::DivUnsigned | Alu::Rem, ..) => self.multiplies,
            Op::Alu(.., Operand::Number(number)) => number.abs() < 2048,
            Op::Load(_, _, place) | Op::Store(_, _, place) => place.index.is_none(),
            Op::Branch(Condition(.., Operand::Number(number)), _) => number == 0,
            _ => true,
        }
    }

    fn print(&self, ops: &[Op]) -> Vec<Line> {
        ops.iter().flat_map(|op| self.print_one(op)).collect()
    }

    fn jump(&self, label: &str, _distance: usize) -> String {
        format!("j {label}")
    }

    fn load_constant(&self, constant: &str) -> String {
        format!("li a0, {constant}")
    }

    fn prologue(&self) -> Vec<Line> {
        // The assembler of a naked function does not know the target's extensions.
        let extension = self.multiplies.then(|| Line::Data(".option arch, +m".into(), 0));
        let frame = code!("addi sp, sp, -{FRAME_BYTES}");
        extension
            .into_iter()
            .chain([frame])
            .chain(on_stack("sw", SAVED, saved_registers()))
            .collect()
    }

    fn epilogue(&self) -> Vec<Line> {
        let mut lines = on_stack("lw", SAVED, saved_registers());
        lines.extend([code!("addi sp, sp, {FRAME_BYTES}"), Line::Last("ret".into())]);
        lines
    }

    fn dispatcher(&self, label_of: &dyn Fn(u8) -> String) -> Vec<Line> {
        address_tables(label_of, "")
    }
}
