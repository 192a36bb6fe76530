//! Convolution and pooling. `vecconv` knows one plane, so a loop makes each output channel in
//! turn, and activates and pools it before it is stored.

use super::{Quantiser, Signal, Wish};
use crate::import::fixed::{self, Scaling, cell};
use crate::import::model::{Convolution, Layer, Pool, Window};

const POOL_MAX: usize = 2;
const POOL_MEAN: usize = 4;
/// Cells are coarse when they could be this many times larger.
const COARSE: f64 = 16.0;

impl Quantiser {
    pub(super) fn planes<'a>(
        &mut self,
        input: Signal,
        first: &Layer,
        mut later: &'a [Layer],
        wish: Wish,
    ) -> (Signal, &'a [Layer]) {
        let (channels, mut plane) = match first {
            Layer::Convolution(convolution) => {
                let input = self.make_uniform(input);
                self.frame.begin_loop(convolution.bias.len());
                (convolution.bias.len(), self.convolve(&input, convolution, wish))
            }
            Layer::Pool(pool) => {
                let input = self.make_uniform(input);
                let channels = input.len() / pool.window.plane();
                self.frame.begin_loop(channels);
                let plane = self.load_plane(&input, &pool.window, "i");
                (channels, self.pool(plane, pool))
            }
            _ => unreachable!("only convolution and pooling work on planes"),
        };
        self.advance(first);
        while let [layer, rest @ ..] = later {
            plane = match layer {
                Layer::Activation(activation) => self.activate(plane, activation, Wish::Precise),
                Layer::Pool(pool) if pool.window.plane() == plane.len() => self.pool(plane, pool),
                _ => break,
            };
            self.advance(layer);
            later = rest;
        }
        let (from, size) = (&plane.array, plane.len());
        let array = self.frame.buffer(&self.name("values"), channels * size);
        self.frame.code(format_args!(
            "{size} 0 do  {from} i cell+ @  {array} j {size} * i + cell+ !  loop"
        ));
        self.frame.end_loop();
        (Signal::uniform(array, channels * size, plane.units[0].step.recip()), later)
    }

    /// One filter, whose number is the loop's index.
    fn convolve(&mut self, input: &Signal, convolution: &Convolution, wish: Wish) -> Signal {
        let Convolution { window, depth, groups, kernels, bias } = convolution;
        let mut reach = fixed::peak(bias);
        for row in &self.rows {
            convolution.apply(row, |sum| reach = reach.max(sum.abs()));
        }
        let factor = match (wish, fixed::roomy_factor(reach)) {
            (Wish::Exactly(wished), roomy) if wished <= roomy => wished,
            (_, roomy) => roomy,
        };
        // The float weights meet real values, and ours meet cells.
        let per_cell = factor * input.units[0].step;
        let scaling = Scaling::of(&kernels.concat(), per_cell);

        let rows = kernels.iter().map(|kernel| scaling.weights(kernel));
        let table = self.frame.table(&self.name("kernels"), rows);
        let cells: Vec<i16> = bias.iter().map(|bias| cell(bias * factor)).collect();
        let biases = self.frame.array(&self.name("biases"), &cells);
        let (area, places) = (window.area(), window.places());
        let kernel = self.frame.buffer(&self.name("kernel"), area);
        let bias = self.frame.buffer(&self.name("bias"), 1);
        let sum = self.frame.buffer(&self.name("sum"), places);

        let first_channel =
            |filter: &str| format!("{filter} {} /", convolution.filters_per_group());
        let (channel, kernel_index, result) = if *depth == 1 {
            (first_channel("i"), "i".to_owned(), sum.clone())
        } else {
            let zero = self.frame.buffer(&self.name("zero"), 1);
            self.frame.code(format_args!("{sum} {zero} {sum} 0 vecmul"));
            self.frame.begin_loop(*depth);
            let channel = match groups {
                1 => "i".to_owned(),
                _ => format!("{} {depth} * i +", first_channel("j")),
            };
            (channel, format!("j {depth} * i +"), self.frame.buffer(&self.name("part"), places))
        };
        let plane = self.load_plane(input, window, &channel);
        self.frame.code(format_args!("{table} {kernel_index} {area} * {kernel} vecload"));
        let (source, width, pad) = self.padded(&plane.array, window, 0);
        self.frame.code(format_args!(
            "{source} {kernel} {result} {} {width} {} {} {pad} vecconv",
            scaling.scale, window.across.kernel, window.across.stride
        ));
        if *depth > 1 {
            self.frame.code(format_args!("{sum} {result} {sum} 0 vecadd"));
            self.frame.end_loop();
        }
        self.frame.code(format_args!("{biases} i {bias} vecload  {sum} {bias} {sum} 0 vecadd"));
        Signal::uniform(sum, places, factor)
    }

    /// `channel` is code that gives the channel's number.
    fn load_plane(&mut self, input: &Signal, window: &Window, channel: &str) -> Signal {
        let size = window.plane();
        if input.len() == size {
            return input.clone();
        }
        let array = self.frame.buffer(&self.name("plane"), size);
        self.frame.code(format_args!("{} {channel} {size} * {array} vecload", input.array));
        Signal::uniform(array, size, input.units[0].step.recip())
    }

    fn pool(&mut self, mut plane: Signal, Pool { window, is_max }: &Pool) -> Signal {
        // The mean of small counts needs digits that they do not have.
        let roomy = fixed::roomy_factor(self.peak());
        if !is_max && plane.units[0].step * roomy > COARSE {
            plane = self.rescale(plane, roomy);
        }
        let (operation, filler) = if *is_max { (POOL_MAX, i16::MIN) } else { (POOL_MEAN, 0) };
        let (source, width, pad) = self.padded(&plane.array, window, filler);
        let array = self.frame.buffer(&self.name("pooled"), window.places());
        let Window { down, across } = window;
        self.frame.code(format_args!(
            "{source} {} {array} 0 {width} -{} {} {pad} vecconv  \\ the {} of {} by {1}",
            256 * operation + down.kernel,
            across.kernel,
            across.stride,
            if *is_max { "largest" } else { "mean" },
            down.kernel,
        ));
        Signal::uniform(array, window.places(), plane.units[0].step.recip())
    }

    /// The source, width and padding for `vecconv`. It pads with zeros and equally all round;
    /// for anything else the plane is copied into the middle of a larger one.
    fn padded(&mut self, plane: &str, window: &Window, filler: i16) -> (String, usize, usize) {
        let Window { down, across } = window;
        let pad = across.before;
        let pad_down = if (down.size, down.kernel) == (1, 1) { 0 } else { pad };
        let is_even = [across.after, down.before, down.after] == [pad, pad_down, pad_down];
        if !window.is_padded() || is_even && filler == 0 {
            return (plane.to_owned(), across.size, pad);
        }
        let (width, name) = (across.padded(), self.name("padded"));
        let array = match filler {
            0 => self.frame.buffer(&name, down.padded() * width),
            _ => self.frame.table(&name, vec![vec![filler; width]; down.padded()]),
        };
        self.frame.begin_loop(down.size);
        self.frame.code(format_args!(
            "{0} 0 do  {plane} j {0} * i + cell+ @  {array} j {width} * i + {1} + cell+ !  loop",
            across.size,
            down.before * width + across.before
        ));
        self.frame.end_loop();
        (array, width, 0)
    }
}
