//! The operations that handlers are written in, and what a processor has to say about them.

/// What the interpreter keeps between instructions. Each stack has a pointer to its top cell, a
/// floor, where that points with one cell, and an end, where it points when the stack is full.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum State {
    /// The opcode that is being executed.
    Pc,
    /// The top cell of the data stack. Its place in memory is stale.
    Top,
    Sp,
    Floor,
    /// The data stack's end, which moves with the locals.
    Limit,
    LimitWithoutLocals,
    Loop,
    LoopFloor,
    LoopEnd,
    Returns,
    ReturnFloor,
    ReturnEnd,
    Fuel,
    /// What dispatches opcodes of the running frame's version.
    Dispatch,
    /// Of the running frame.
    Slot,
    Code,
    Data,
    DataBytes,
    FirstAddress,
    Links,
    Hosts,
    HostBytes,
    /// The three arguments.
    Task,
    Stacks,
    Store,
    /// The result.
    Fault,
}

pub const STATE_COUNT: usize = State::Fault as usize + 1;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reg {
    State(State),
    /// Any number at first; in the end, an index into [`Processor::temporaries`].
    Temp(usize),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operand {
    Reg(Reg),
    Shifted(Reg, u32),
    Number(i32),
}

impl From<State> for Reg {
    fn from(state: State) -> Self {
        Self::State(state)
    }
}

impl From<State> for Operand {
    fn from(state: State) -> Self {
        Self::Reg(state.into())
    }
}

impl From<Reg> for Operand {
    fn from(reg: Reg) -> Self {
        Self::Reg(reg)
    }
}

impl From<i32> for Operand {
    fn from(number: i32) -> Self {
        Self::Number(number)
    }
}

impl Operand {
    pub fn reg(&mut self) -> Option<&mut Reg> {
        match self {
            Self::Reg(reg) | Self::Shifted(reg, _) => Some(reg),
            Self::Number(_) => None,
        }
    }
}

/// The memory at `base + index + offset`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Place {
    pub base: Reg,
    pub index: Option<Operand>,
    pub offset: i32,
}

pub fn at(base: impl Into<Reg>, offset: usize) -> Place {
    Place { base: base.into(), index: None, offset: offset as i32 }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Width {
    U8,
    S8,
    U16,
    S16,
    Word,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Alu {
    Add,
    Sub,
    Mul,
    Div,
    DivUnsigned,
    Rem,
    And,
    Or,
    Xor,
    ShiftLeft,
    ShiftRight,
    ShiftSigned,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unary {
    Negate,
    Invert,
    /// Both from 16 bits.
    ExtendSign,
    ExtendZero,
}

/// `Below` and `Above` are unsigned.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Test {
    Equal,
    Unequal,
    Less,
    NotLess,
    Greater,
    NotGreater,
    Below,
    NotBelow,
    Above,
    NotAbove,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Condition(pub Reg, pub Test, pub Operand);

pub fn is(a: impl Into<Reg>, test: Test, b: impl Into<Operand>) -> Condition {
    Condition(a.into(), test, b.into())
}

impl std::ops::Not for Condition {
    type Output = Self;

    fn not(self) -> Self {
        use Test::*;
        let pairs = [
            (Equal, Unequal),
            (Less, NotLess),
            (Greater, NotGreater),
            (Below, NotBelow),
            (Above, NotAbove),
        ];
        let (test, opposite) =
            pairs.into_iter().find(|&(a, b)| self.1 == a || self.1 == b).unwrap();
        Self(self.0, if self.1 == test { opposite } else { test }, self.2)
    }
}

/// Why the interpreter returns. But for `Pause`, these are the names of the assembly's operands.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Exit {
    /// The fuel is spent, or the next instruction is for Rust.
    Pause,
    StackUnderflow,
    StackOverflow,
    LoopUnderflow,
    LoopOverflow,
    ReturnOverflow,
    DivideByZero,
    Reference,
    Opcode,
    /// A host function did not answer `OK`. The task's detail has what it said.
    Answered,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Target {
    Label(String),
    Exit(Exit),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Call {
    pub result: Reg,
    /// The name of one of the assembly's operands; without one, the last argument is the function.
    pub symbol: Option<&'static str>,
    pub arguments: Vec<Reg>,
    /// The temporaries that are needed afterwards.
    pub kept: Vec<Reg>,
}

/// The result comes first.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Op {
    Move(Reg, Operand),
    AddressOf(Reg, &'static str),
    Alu(Alu, Reg, Reg, Operand),
    Unary(Unary, Reg, Reg),
    Load(Width, Reg, Place),
    Store(Width, Reg, Place),
    Call(Call),
    Label(String),
    /// Only forwards.
    Branch(Condition, Target),
    Jump(Target),
    /// Returns the fault whose number this is.
    Leave(Reg),
    /// Goes on with the instruction so many bytes further.
    Dispatch {
        advance: i32,
        costs_step: bool,
    },
}

impl Op {
    /// The register that it writes, and those that it reads.
    pub fn registers(&mut self) -> (Option<&mut Reg>, Vec<&mut Reg>) {
        fn of_place(place: &mut Place) -> impl Iterator<Item = &mut Reg> {
            [&mut place.base].into_iter().chain(place.index.as_mut().and_then(Operand::reg))
        }
        match self {
            Self::Move(to, from) => (Some(to), from.reg().into_iter().collect()),
            Self::AddressOf(to, _) => (Some(to), Vec::new()),
            Self::Alu(_, to, a, b) => (Some(to), [a].into_iter().chain(b.reg()).collect()),
            Self::Unary(_, to, from) => (Some(to), vec![from]),
            Self::Load(_, to, place) => (Some(to), of_place(place).collect()),
            Self::Store(_, from, place) => {
                (None, [from].into_iter().chain(of_place(place)).collect())
            }
            Self::Call(call) => (Some(&mut call.result), call.arguments.iter_mut().collect()),
            Self::Branch(Condition(a, _, b), _) => (None, [a].into_iter().chain(b.reg()).collect()),
            Self::Leave(fault) => (None, vec![fault]),
            Self::Label(_) | Self::Jump(_) | Self::Dispatch { .. } => (None, Vec::new()),
        }
    }

    pub fn reads(&self, reg: Reg) -> bool {
        self.clone().registers().1.into_iter().any(|read| *read == reg)
    }

    pub fn written(&self) -> Option<Reg> {
        self.clone().registers().0.copied()
    }

    pub fn mentions(&self, reg: Reg) -> bool {
        self.reads(reg) || self.written() == Some(reg)
    }

    pub fn rename(&mut self, new_name: impl Fn(Reg) -> Reg) {
        let (written, read) = self.registers();
        written.into_iter().chain(read).for_each(|reg| *reg = new_name(*reg));
    }
}

/// A line of assembly.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Line {
    Code(String),
    /// It is part of a call, and so cannot be moved into a subroutine.
    Calling(String),
    /// Nothing after it is executed.
    Last(String),
    Label(String),
    /// The text before the label of a conditional branch.
    Branch(String, Target),
    Jump(Target),
    /// With its size.
    Data(String, usize),
}

#[derive(Clone, Copy)]
pub enum Home {
    Register(&'static str),
    /// One that can only be moved, added and compared with.
    HighRegister(&'static str),
    /// Its offset on the C stack.
    Stack(usize),
}

#[derive(Clone, Copy)]
pub struct Traits {
    /// Stack pointers are this much too low, for a processor whose offsets cannot be negative.
    pub bias: i32,
    pub has_unaligned_loads: bool,
    pub has_shifted_operands: bool,
    /// Whether a signed load costs no more than an unsigned one. If so, the top of the stack is kept
    /// with its sign extended. If not, its upper bits are scrap.
    pub has_signed_loads: bool,
    /// Whether a shift by 32 to 255 moves all bits out.
    pub has_long_shifts: bool,
    /// Handlers then share the code that they have in common, at a jump or two each.
    pub is_short_of_flash: bool,
    /// Bytes that a conditional branch should stay within.
    pub branch_reach: usize,
    /// The most bytes that a line takes, but for a call or a jump.
    pub line_bytes: usize,
}

pub trait Processor {
    fn traits(&self) -> Traits;
    /// The first three carry a call's arguments.
    fn temporaries(&self) -> &'static [&'static str];
    fn home(&self, state: State) -> Home;
    /// Whether it has an instruction for the operation, with registers where the homes are.
    fn accepts(&self, op: &Op) -> bool;
    fn print(&self, ops: &[Op]) -> Vec<Line>;
    fn jump(&self, label: &str, distance: usize) -> String;
    /// Puts an operand of the assembly, or 0, into the first temporary.
    fn load_constant(&self, constant: &str) -> String;
    fn prologue(&self) -> Vec<Line>;
    fn epilogue(&self) -> Vec<Line>;
    /// What `DISPATCH` and `DISPATCH_VERSION_1` label.
    fn dispatcher(&self, label_of: &dyn Fn(u8) -> String) -> Vec<Line>;

    fn name(&self, reg: Reg) -> &'static str {
        match reg {
            Reg::Temp(index) => self.temporaries()[index],
            Reg::State(state) => match self.home(state) {
                Home::Register(name) | Home::HighRegister(name) => name,
                Home::Stack(_) => panic!("{state:?} has no register"),
            },
        }
    }

    /// Its offset, if it lives on the C stack.
    fn stack_offset(&self, reg: Reg) -> Option<usize> {
        let Reg::State(state) = reg else { return None };
        if let Home::Stack(offset) = self.home(state) { Some(offset) } else { None }
    }
}

pub const DISPATCH: &str = ".Lrexa_dispatch";
pub const DISPATCH_VERSION_1: &str = ".Lrexa_dispatch_1";
pub const LEAVE: &str = ".Lrexa_leave";

/// The home of a state, given those that have registers.
pub fn home_among(registers: &[(State, Home)], state: State) -> Home {
    let earlier = registers.iter().filter(|(other, _)| (*other as usize) < state as usize).count();
    let own = registers.iter().find(|(other, _)| *other == state);
    own.map_or(Home::Stack(4 * (state as usize - earlier)), |&(_, home)| home)
}

/// Two tables of whole addresses, for the two versions of code.
pub fn address_tables(label_of: &dyn Fn(u8) -> String, suffix: &str) -> Vec<Line> {
    let entry = |code: u8| Line::Data(format!(".word {}{suffix}", label_of(code)), 4);
    let mut lines = vec![Line::Data(".p2align 2".into(), 2), Line::Label(DISPATCH.into())];
    lines.extend((0..=u8::MAX).map(entry));
    lines.push(Line::Label(DISPATCH_VERSION_1.into()));
    lines.extend((0..=u8::MAX).map(crate::isa::version1::instruction_of).map(entry));
    lines
}
