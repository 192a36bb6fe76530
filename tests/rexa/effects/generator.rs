//! Writes random programs, keeping its own count of the stack.

use fastrand::Rng;

pub const PREAMBLE: &str = "var v 2var big array a { 1 2 3 4 }\n";

/// Each with the cells that it takes and gives.
const PHRASES: &[(&str, usize, usize)] = &[
    ("0", 0, 1),
    ("3", 0, 1),
    ("70000l", 0, 2),
    ("dup", 1, 2),
    ("drop", 1, 0),
    ("swap", 2, 2),
    ("over", 2, 3),
    ("rot", 3, 3),
    ("tuck", 2, 3),
    ("2swap", 4, 4),
    ("2over", 4, 6),
    ("3 pick", 3, 4),
    ("+", 2, 1),
    ("<", 2, 1),
    ("2+", 4, 2),
    ("2ext", 1, 2),
    ("2red", 2, 1),
    ("v read", 0, 1),
    ("v write", 1, 0),
    ("big 2@", 0, 2),
    ("3 and a read", 1, 1),
    ("1 data1 write", 1, 0),
    (">r drop r>", 2, 1),
    ("$ xor execute", 2, 1),
    ("?dup if v ! then", 1, 0),
    ("a a dotprod", 0, 2),
];

/// What unbalances a word, or makes its effect depend on values.
const HAZARDS: &[&str] = &[
    "dup",
    "drop",
    "2drop",
    "1",
    "2",
    "a",
    "v",
    "swap",
    "over",
    "read",
    "write",
    "pick",
    "$ dup",
    "$ drop",
    "execute",
    "?dup",
    ">r",
    "r>",
    "return",
    "throw",
    "1 +",
    "s\" abc\"",
    ".s",
];

pub struct Generator {
    pub text: String,
    /// The cells that each word `wN` takes and gives.
    pub words: Vec<(usize, usize)>,
    rng: Rng,
    /// The chance of a hazard before each statement.
    hazard: f32,
    depth: usize,
    gives: usize,
    /// The depth that each open loop ends with.
    loops: Vec<usize>,
    has_locals: bool,
}

impl Generator {
    pub fn program(seed: u64, hazard: f32) -> Self {
        let (text, rng) = (PREAMBLE.into(), Rng::with_seed(seed));
        let (words, loops) = (Vec::new(), Vec::new());
        let mut this =
            Self { text, words, rng, hazard, depth: 0, gives: 0, loops, has_locals: false };
        (0..3).for_each(|_| this.definition());
        this
    }

    fn say(&mut self, text: &str, takes: usize, gives: usize) {
        while self.depth < takes {
            self.say("5", 0, 1);
        }
        self.depth = self.depth - takes + gives;
        self.text += &format!("{text} ");
    }

    fn settle_at(&mut self, depth: usize) {
        while self.depth > depth {
            self.say("drop", 1, 0);
        }
        self.say("", depth, depth);
    }

    fn definition(&mut self) {
        let (name, takes) = (self.words.len(), self.rng.usize(..5));
        (self.depth, self.gives) = (takes, self.rng.usize(..5));
        self.text += &format!(": w{name} ( {}-- {}) ", "n ".repeat(takes), "n ".repeat(self.gives));
        self.has_locals = self.rng.bool();
        if self.has_locals {
            self.say("{: x d: y | z :}", 3, 0);
        }
        self.block(3, self.gives);
        self.text += &format!("; export w{name}\n");
        self.words.push((takes, self.gives));
    }

    fn block(&mut self, nesting: usize, final_depth: usize) {
        for _ in 0..self.rng.usize(..5) {
            if self.rng.f32() < self.hazard {
                self.text += &format!("{} ", self.rng.choice(HAZARDS).unwrap());
            }
            match self.rng.u8(..if nesting == 0 { 6 } else { 10 }) {
                0..6 => self.phrase(),
                6 => self.branch(nesting - 1),
                7 => self.repetition(nesting - 1),
                8 => self.case(nesting - 1),
                _ => self.escape(),
            }
        }
        self.settle_at(final_depth);
    }

    fn phrase(&mut self) {
        let locals = [("x", 0, 1), ("y", 0, 2), ("z", 0, 1), ("to y", 2, 0), ("to z", 1, 0)];
        let (text, takes, gives) = match self.rng.usize(..8) {
            word if word < self.words.len() => {
                return self.say(&format!("w{word}"), self.words[word].0, self.words[word].1);
            }
            7 if self.has_locals => self.rng.choice(locals).unwrap(),
            _ => *self.rng.choice(PHRASES).unwrap(),
        };
        self.say(text, takes, gives);
    }

    fn branch(&mut self, nesting: usize) {
        self.say("1 and if", 1, 0);
        let (before, mut after) = (self.depth, self.depth);
        if self.rng.bool() {
            after = self.rng.usize(..6);
            self.block(nesting, after);
            self.say("else", after, before);
        }
        self.block(nesting, after);
        self.say("then", 0, 0);
    }

    fn case(&mut self, nesting: usize) {
        self.say("3 and case", 1, 0);
        let (before, after) = (self.depth, self.rng.usize(..6));
        for clause in 0..self.rng.usize(..3) {
            self.say(&format!("{clause} of"), 0, 0);
            self.block(nesting, after);
            self.say("endof", after, before);
        }
        self.say(">r", 0, 0);
        self.settle_at(after);
        self.say("r> endcase", 0, 0);
    }

    fn repetition(&mut self, nesting: usize) {
        let tick = "1 counter +! counter @ 3 and";
        let forms = [
            ("3 0 do".into(), "loop".into()),
            ("0 4 do".into(), "-2 +loop".into()),
            ("v @ 3 and 0 do".into(), "loop".into()),
            ("begin".into(), format!("{tick} 0= until")),
            (format!("begin {tick} while"), "repeat".to_owned()),
        ];
        let (opener, closer): (String, String) = self.rng.choice(forms).unwrap();
        self.say(&opener, 0, 0);
        self.loops.push(self.depth);
        self.block(nesting, self.depth);
        self.loops.pop();
        self.say(&closer, 0, 0);
    }

    fn escape(&mut self) {
        self.say("1 and if", 1, 0);
        let before = self.depth;
        let (word, depth) = match self.loops.last() {
            Some(&depth) if self.rng.bool() => ("leave then", depth),
            _ => ("return then", self.gives),
        };
        self.settle_at(depth);
        self.say(word, depth, before);
    }
}
