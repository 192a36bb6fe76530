//! Checkpoints in flash with ECC, large write units and an erased value of zero.

use crate::checkpoints::generation;
use crate::nor::{CHIPS, Nor, TEARS};
use crate::rig::Rig;
use motekit::rexa::checkpoint::Clock;
use motekit::rexa::error;

fn generation_in(mut flash: &mut Nor) -> Option<i16> {
    flash.power_on();
    let mut rig = Rig::new();
    if let Err(refusal) = rig.vm.restore(&mut flash, &[], Clock::Restarted { now_ms: rig.now_ms }) {
        assert_eq!(refusal.error, error::CHECKPOINT_NONE);
        return None;
    }
    Some(rig.finish().unwrap().parse().unwrap())
}

#[test]
fn a_cut_in_any_save_leaves_the_old_state_or_the_new_and_the_next_save_works() {
    for (chip, tear) in CHIPS.into_iter().flat_map(|chip| TEARS.map(|tear| (chip, tear))) {
        let (mut flash, mut old) = (Nor::of(chip, 2 * 1024u32.div_ceil(chip.erase_size)), None);
        for number in 1..=3 {
            let (start, new) = (flash.clone(), Some(number));
            generation(number).vm.save(&mut &mut flash).unwrap();
            for point in 0..flash.changes - start.changes {
                let mut cut = start.clone();
                cut.cut_after(point, tear);
                generation(number).vm.save(&mut &mut cut).unwrap_err();
                let found = generation_in(&mut cut);
                assert!(found == old || found == new, "{chip:?} {tear:?} {point}");
                generation(number).vm.save(&mut &mut cut).unwrap();
                assert_eq!(generation_in(&mut cut), new);
            }
            old = new;
        }
    }
}
