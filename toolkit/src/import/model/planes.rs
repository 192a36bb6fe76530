//! Layers that slide a window over each channel. A channel is one row-major plane.

#[derive(Clone, Copy)]
pub struct Axis {
    pub size: usize,
    pub kernel: usize,
    pub stride: usize,
    /// The padding at each end.
    pub before: usize,
    pub after: usize,
}

#[derive(Clone, Copy)]
pub struct Window {
    pub down: Axis,
    pub across: Axis,
}

#[derive(Clone)]
pub struct Convolution {
    pub window: Window,
    /// How many input channels each filter reads.
    pub depth: usize,
    pub groups: usize,
    /// `depth` kernels for each filter.
    pub kernels: Vec<Vec<f64>>,
    pub bias: Vec<f64>,
}

#[derive(Clone)]
pub struct Pool {
    pub window: Window,
    /// Or else the mean.
    pub is_max: bool,
}

impl Axis {
    /// Down a signal.
    pub const SINGLE: Self = Self { size: 1, kernel: 1, stride: 1, before: 0, after: 0 };

    pub fn padded(&self) -> usize {
        self.before + self.size + self.after
    }

    pub fn places(&self) -> usize {
        (self.padded() - self.kernel) / self.stride + 1
    }

    /// The taps of the window at `place` that are not in the padding, each with its index.
    fn covered(self, place: usize) -> impl Iterator<Item = (usize, usize)> {
        let index = move |tap: usize| (place * self.stride + tap).wrapping_sub(self.before);
        (0..self.kernel).map(move |tap| (tap, index(tap))).filter(move |&(_, at)| at < self.size)
    }
}

impl Window {
    pub fn area(&self) -> usize {
        self.down.kernel * self.across.kernel
    }

    pub fn plane(&self) -> usize {
        self.down.size * self.across.size
    }

    pub fn places(&self) -> usize {
        self.down.places() * self.across.places()
    }

    pub fn is_padded(&self) -> bool {
        self.down.padded() * self.across.padded() > self.plane()
    }

    /// As for one axis, with row-major places, taps and indices.
    fn covered(self, place: usize) -> impl Iterator<Item = (usize, usize)> {
        let Self { down, across } = self;
        down.covered(place / across.places()).flat_map(move |(tap_row, row)| {
            let columns = across.covered(place % across.places());
            columns.map(move |(tap, at)| (tap_row * across.kernel + tap, row * across.size + at))
        })
    }
}

impl Convolution {
    pub fn filters_per_group(&self) -> usize {
        self.bias.len() / self.groups
    }

    /// `observe` sees each sum after each input channel, and again with its bias.
    pub fn apply(&self, values: &[f64], mut observe: impl FnMut(f64)) -> Vec<f64> {
        let places = self.window.places();
        let planes: Vec<&[f64]> = values.chunks(self.window.plane()).collect();
        let mut outputs = vec![0.0; self.bias.len() * places];
        for place in 0..places {
            let covered: Vec<(usize, usize)> = self.window.covered(place).collect();
            for (filter, kernels) in self.kernels.chunks(self.depth).enumerate() {
                let first = filter / self.filters_per_group() * self.depth;
                let mut sum = 0.0;
                for (kernel, plane) in kernels.iter().zip(&planes[first..]) {
                    sum += covered.iter().map(|&(tap, at)| kernel[tap] * plane[at]).sum::<f64>();
                    observe(sum);
                }
                sum += self.bias[filter];
                observe(sum);
                outputs[filter * places + place] = sum;
            }
        }
        outputs
    }
}

impl Pool {
    pub fn apply(&self, values: &[f64]) -> Vec<f64> {
        let pool_at = |plane: &[f64], place| {
            let covered = self.window.covered(place).map(|(_, at)| plane[at]);
            match self.is_max {
                true => covered.fold(f64::MIN, f64::max),
                false => covered.sum::<f64>() / self.window.area() as f64,
            }
        };
        let planes = values.chunks(self.window.plane());
        planes
            .flat_map(|plane| (0..self.window.places()).map(move |at| pool_at(plane, at)))
            .collect()
    }
}
