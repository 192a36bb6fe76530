//! `vecinterp`.

use crate::rig::{array, printed};

fn interpolated(points: &[i16], inputs: &[i16]) -> Vec<i32> {
    printed(&(array("p", points) + &array("a", inputs) + "a p a vecinterp a vecprint"))
}

#[test]
fn it_follows_the_lines_and_stays_level_outside() {
    let points = [0, 100, 10, 0, 11, 50, 14, 51];
    assert_eq!(
        interpolated(&points, &[-5, 0, 3, 10, 11, 12, 13, 14, 99]),
        [100, 100, 70, 0, 50, 50, 51, 51, 51]
    );
    assert_eq!(interpolated(&[5, 7], &[0, 5, 9]), [7, 7, 7]);
}

#[test]
fn one_line_may_span_every_cell() {
    let inputs = [i16::MIN, -1, 0, 12_345, i16::MAX];
    let falling = interpolated(&[i16::MIN, i16::MAX, i16::MAX, i16::MIN], &inputs);
    assert_eq!(falling, inputs.map(|x| -1 - i32::from(x)));
}
