//! A second account of what a task computes, in wide integers and strings of bits.

/// What a task does with one datum after `comb`.
#[derive(Clone, Copy, Debug)]
pub enum Filter {
    Test { inside: bool, low: i64, high: i64 },
    Sub,
    SubTest { inside: bool, low: i64, high: i64 },
    Avg { queue: usize, every: usize, test: Option<(bool, i64, i64)> },
}

#[derive(Clone, Debug)]
pub struct Datum {
    pub is_signed: bool,
    /// A register with its lowest and highest bit; the most significant comes first.
    pub pieces: Vec<(usize, usize, usize)>,
    pub filters: Vec<Filter>,
    pub width: usize,
}

impl Datum {
    pub fn source(&self, number: usize) -> String {
        let side = |inside| if inside { "between" } else { "outside" };
        let pieces = self.pieces.iter().map(|(r, low, high)| format!(", r[{r}][{low}:{high}]"));
        let kind = if self.is_signed { "signed" } else { "unsigned" };
        let mut text = format!("comb({number}, {kind}{})\n", pieces.collect::<String>());
        for filter in &self.filters {
            text += &match *filter {
                Filter::Test { inside, low, high } => {
                    format!("{}({number}, {low}, {high}, 1)\n", side(inside))
                }
                Filter::Sub => format!("sub({number})\n"),
                Filter::SubTest { inside, low, high } => {
                    format!("sub-{}({number}, {low}, {high})\n", side(inside))
                }
                Filter::Avg { queue, every, test: None } => {
                    format!("avg({number}, {queue}, {every})\n")
                }
                Filter::Avg { queue, every, test: Some((inside, low, high)) } => {
                    format!("avg-{}({number}, {queue}, {every}, {low}, {high})\n", side(inside))
                }
            };
        }
        text
    }

    /// The datum after each of `runs`, or `None` where it is not valid.
    pub fn values(&self, runs: &[[u8; 8]]) -> Vec<Option<i64>> {
        let mut inputs = vec![Vec::new(); self.filters.len()];
        let mut uploaded = 0;
        let mut run = |registers: &[u8; 8]| {
            let piece = |&(r, low, high): &(usize, usize, usize)| {
                format!("{:08b}", registers[r])[7 - high..=7 - low].to_owned()
            };
            let bits: String = self.pieces.iter().map(piece).collect();
            let (mut value, mut is_valid, mut sample) = (number(&bits, self.is_signed), true, 0);
            for (filter, seen) in self.filters.iter().zip(&mut inputs) {
                seen.insert(0, value);
                match *filter {
                    Filter::Test { inside, low, high } => {
                        is_valid = (low <= value && value <= high) == inside;
                    }
                    Filter::Sub => (sample, value) = (value, value - uploaded),
                    Filter::SubTest { inside, low, high } => {
                        let passes = |before| (low..high).contains(&(value - before)) == inside;
                        is_valid = seen.get(1).is_none_or(passes);
                    }
                    Filter::Avg { queue, every, test } => {
                        let last = &seen[..queue.min(seen.len())];
                        value = last.iter().sum::<i64>() / last.len() as i64;
                        let passes = |(inside, low, high)| (low..high).contains(&value) == inside;
                        is_valid = seen.len() % every == 0 && test.is_none_or(passes);
                    }
                }
            }
            if is_valid && self.width > 0 {
                uploaded = sample;
            }
            is_valid.then_some(value)
        };
        runs.iter().map(&mut run).collect()
    }

    /// The bits that an uplink carries of `value`.
    pub fn sent(&self, value: Option<i64>) -> Option<String> {
        value
            .filter(|_| self.width > 0)
            .map(|value| format!("{value:064b}")[64 - self.width..].into())
    }
}

fn number(bits: &str, is_signed: bool) -> i64 {
    let unsigned = i64::from_str_radix(bits, 2).unwrap();
    if is_signed && bits.starts_with('1') { unsigned - (1 << bits.len()) } else { unsigned }
}

/// The uplink of task 0.
pub fn uplink(sent: &[Option<String>; 3]) -> Vec<u8> {
    if sent.iter().all(Option::is_none) {
        return Vec::new();
    }
    let flags: String = sent.iter().map(|bits| if bits.is_some() { '1' } else { '0' }).collect();
    let bits = format!("000{flags}{}", sent.iter().flatten().cloned().collect::<String>());
    let byte = |start| format!("{:0<8}", &bits[start..bits.len().min(start + 8)]);
    (0..bits.len()).step_by(8).map(|start| u8::from_str_radix(&byte(start), 2).unwrap()).collect()
}
