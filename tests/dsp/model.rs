//! What the words mean, written the plain way in wide integers.

pub fn saturate(value: i64) -> i32 {
    value.clamp(-32768, 32767) as i32
}

/// One factor for each result.
pub fn scale(values: impl IntoIterator<Item = i64>, factors: &[i16]) -> Vec<i32> {
    let scaled = |(value, &factor): (i64, &i16)| match i64::from(factor) {
        factor if factor >= 0 => saturate(value * factor),
        divisor => saturate(value / -divisor),
    };
    values.into_iter().zip(factors).map(scaled).collect()
}

pub fn dot(a: &[i16], b: &[i16]) -> i64 {
    a.iter().zip(b).map(|(&a, &b)| i64::from(a) * i64::from(b)).sum()
}

pub fn reduce(values: &[i16], operation: i16) -> i64 {
    let all = || values.iter().map(|&value| i64::from(value));
    match operation {
        1 => all().min().unwrap(),
        2 => all().max().unwrap(),
        4 => all().sum::<i64>() / values.len() as i64,
        _ => all().sum(),
    }
}

/// Every window of an image with `pad` zeros around it, row by row.
pub fn windows(
    image: &[i16],
    width: usize,
    (kernel_height, kernel_width): (usize, usize),
    stride: usize,
    pad: usize,
) -> Vec<Vec<i16>> {
    let border = vec![vec![0; width + 2 * pad]; pad];
    let rows = image.chunks(width).map(|row| [&vec![0; pad], row, &vec![0; pad]].concat());
    let padded = [border.clone(), rows.collect(), border].concat();
    let mut windows = Vec::new();
    for band in padded.windows(kernel_height).step_by(stride) {
        for left in (0..=width + 2 * pad - kernel_width).step_by(stride) {
            windows
                .push(band.iter().flat_map(|row| &row[left..][..kernel_width]).copied().collect());
        }
    }
    windows
}

pub fn low_pass(signal: &[f64], thousandths: i16) -> Vec<f64> {
    let follow = |y: &mut f64, x: &f64| {
        *y += (x - *y) * f64::from(thousandths) / 1000.0;
        Some(*y)
    };
    signal.iter().scan(signal[0], follow).collect()
}

pub fn sigmoid(x: f64) -> f64 {
    1000.0 / (1.0 + (-x / 1000.0).exp())
}
