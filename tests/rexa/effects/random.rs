//! Inferred effects against what random programs do when they run.

use super::checker;
use super::generator::Generator;
use crate::support::{Console, config, memory_for};
use motekit::rexa::tool::effects::{Effect, Word};
use motekit::rexa::{Host, Options, Progress, Vm, error};
use std::cell::Cell;

/// Runs a word on exactly its inputs, in exactly the data stack that was inferred for it.
/// True if the word returned.
fn agrees_with_a_run(text: &str, word: &Word, effect: &Effect, rng: &mut fastrand::Rng) -> bool {
    let mut config = config();
    config.code_bytes = 16_384;
    if let Some(room) = word.room {
        config.data_cells = (effect.cells_in() + room.data_cells + room.local_cells).max(1) as u16;
    }
    (config.tasks, config.loop_cells, config.return_cells) = (1, 256, 256);
    let (counter, bytes) = (Cell::new(0_i16), [const { Cell::new(0_u8) }; 4]);
    let mut memory = memory_for(config);
    let mut vm = Vm::new(config, bytemuck::cast_slice_mut(&mut memory)).unwrap();
    vm.add(b"counter", Host::scalar(&counter)).unwrap();
    vm.add(b"data1", Host::array(&bytes)).unwrap();
    vm.compile(text.as_bytes(), Options::NONE).expect(text);
    vm.run(&mut Console::default(), 0, 100).unwrap();

    let inputs: Vec<i16> = (0..effect.cells_in()).map(|_| rng.i16(0..4)).collect();
    vm.start(word.name.as_bytes(), &inputs).unwrap();
    let outcome = vm.run(&mut Console::default(), 0, 20_000);
    let context = format!("{} {effect} on {inputs:?} in\n{text}", word.name);
    assert_ne!(outcome, Err(error::STACK_UNDERFLOW), "{context}");
    assert!(word.room.is_none() || outcome != Err(error::STACK_OVERFLOW), "{context}");
    if outcome == Ok(Progress::Done) {
        assert_eq!(
            (true, vm.data_stack().len()),
            (effect.returns, effect.cells_out()),
            "{context}"
        );
    }
    outcome == Ok(Progress::Done)
}

#[test]
fn balanced_programs_have_their_effects_and_no_warnings() {
    for seed in 0..400 {
        let Generator { text, words, .. } = Generator::program(seed, 0.0);
        let report = checker().check(&text);
        assert_eq!(report.diagnostics, [], "{text}");
        for (word, (takes, gives)) in report.words.iter().zip(words) {
            let effect = word.effect.as_ref().expect(&text);
            assert_eq!(effect.cells_in() + gives, effect.cells_out() + takes, "{text}");
        }
    }
}

#[test]
fn every_known_effect_holds_when_the_word_runs() {
    let (mut returned, mut warned) = (0, 0);
    for seed in 0..1200 {
        let text = Generator::program(seed, [0.0, 0.1, 0.3][seed as usize % 3]).text;
        let (report, mut rng) = (checker().check(&text), fastrand::Rng::with_seed(seed));
        warned += usize::from(!report.diagnostics.is_empty());
        for word in &report.words {
            let Some(effect) = &word.effect else { continue };
            returned += usize::from(agrees_with_a_run(&text, word, effect, &mut rng));
        }
    }
    assert!(returned > 1500 && warned > 200, "{returned} returned, {warned} warned");
}

#[test]
fn a_stray_cell_anywhere_gets_a_warning() {
    for seed in 0..500 {
        let text = Generator::program(seed, 0.0).text;
        let ends = ["then ", "else ", "repeat ", "endof ", "; "];
        let places = ends.iter().flat_map(|end| text.match_indices(end)).map(|(at, _)| at);
        // No path reaches the `then` after an escape.
        let is_reached =
            |&at: &usize| !["leave ", "return "].iter().any(|w| text[..at].ends_with(w));
        let places: Vec<usize> = places.filter(is_reached).collect();
        let at = fastrand::Rng::with_seed(seed).choice(places).unwrap();
        let text = format!("{}77 {}", &text[..at], &text[at..]);
        assert_ne!(checker().check(&text).diagnostics, [], "{text}");
    }
}

#[test]
fn any_jumble_of_words_can_be_checked() {
    let mut words: Vec<&str> = motekit::rexa::tool::built_in_names().collect();
    let common =
        ": w ; if else then do loop begin until case of endof endcase {: d: | -- :} to ( ) 2";
    (0..8).for_each(|_| words.extend(common.split(' ')));
    let mut rng = fastrand::Rng::with_seed(1);
    for _ in 0..500 {
        let text: String = (0..30).map(|_| format!("{} ", rng.choice(&words).unwrap())).collect();
        let report = checker().check(&text);
        assert!(report.diagnostics.iter().all(|it| it.span.end <= text.len() && !it.is_error()));
    }
}
