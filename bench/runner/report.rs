//! The figures of one folder.

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Unit {
    /// Executed in QEMU. Held to the baseline.
    Instructions,
    /// Flash, RAM, stack or payload. Held to the baseline.
    Bytes,
    /// Anything else, such as a ratio or a time, under this name. Not held to the baseline.
    Other(&'static str),
}

#[derive(Clone, Copy)]
pub enum Target {
    AtMost(f64),
    AtLeast(f64),
}

pub struct Figure {
    pub key: String,
    pub description: String,
    pub value: f64,
    pub unit: Unit,
    pub target: Option<Target>,
}

impl Figure {
    pub fn at_most(&mut self, limit: impl Number) {
        self.target = Some(Target::AtMost(limit.to_f64()));
    }

    pub fn at_least(&mut self, limit: impl Number) {
        self.target = Some(Target::AtLeast(limit.to_f64()));
    }

    pub fn misses_target(&self) -> bool {
        match self.target {
            Some(Target::AtMost(limit)) => self.value > limit,
            Some(Target::AtLeast(limit)) => self.value < limit,
            None => false,
        }
    }

    pub fn repeats_exactly(&self) -> bool {
        !matches!(self.unit, Unit::Other(_))
    }
}

pub struct Report {
    pub folder: &'static str,
    pub figures: Vec<Figure>,
    /// Whether to compare with other projects, which take a while to build.
    pub wants_peers: bool,
}

impl Report {
    pub fn new(folder: &'static str) -> Self {
        Self { folder, figures: Vec::new(), wants_peers: true }
    }

    pub fn add(
        &mut self,
        key: &str,
        description: &str,
        value: impl Number,
        unit: Unit,
    ) -> &mut Figure {
        assert!(self.figures.iter().all(|figure| figure.key != key), "{key} is reported twice");
        let value = (value.to_f64() * 100.0).round() / 100.0;
        assert!(value.is_finite(), "{key} is {value}");
        self.figures.push(Figure {
            key: key.into(),
            description: description.into(),
            value,
            unit,
            target: None,
        });
        self.figures.last_mut().unwrap()
    }

    /// Whether to take times on the host. They mean nothing in an unoptimised build.
    pub fn wants_timings(&self) -> bool {
        !cfg!(debug_assertions)
    }
}

pub trait Number {
    fn to_f64(self) -> f64;
}

macro_rules! numbers {
    ($($type:ty),*) => {
        $(impl Number for $type {
            fn to_f64(self) -> f64 {
                self as f64
            }
        })*
    };
}

numbers!(i32, u32, i64, u64, usize, f64);
