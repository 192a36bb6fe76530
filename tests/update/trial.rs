//! Which image runs after a trial, a reset or damage.

use crate::support::*;
use motekit::image::{Kind, seal};
use motekit::node::update::{Options, Phase, Place, error, make};
use motekit::status;

#[test]
fn slots_take_turns_and_a_confirmed_image_stays() {
    let (built_in, mut flash) = (image(0, 200), flash());
    let mut old = built_in.clone();
    for (counter, offset) in [(1, 512), (2, 1536), (3, 512)] {
        let new = edited(&old, |body| body[50] = counter as u8);
        let mut node = boot(&mut flash, &built_in);
        install(&mut node, &packets(&old, &new, counter)).unwrap();
        assert_eq!(node.status().phase, Phase::OnTrial);
        node.confirm().unwrap();
        assert_eq!(boot(&mut flash, &built_in).image(), Place::Stored { offset, len: 212 });
        assert_eq!(flash.bytes[offset as usize..][..212], new);
        old = new;
    }
}

#[test]
fn a_reset_or_a_fault_on_trial_brings_back_the_old_image_and_says_why() {
    let (old, new) = (image(0, 200), image(1, 90));
    for cause in [error::RESET_ON_TRIAL, status::IMAGE_MALFORMED] {
        let mut flash = flash();
        let mut node = boot(&mut flash, &old);
        assert_eq!(node.reject(cause), Err(status::STATE));
        install(&mut node, &packets(&old, &new, 4)).unwrap();
        if cause != error::RESET_ON_TRIAL {
            node.reject(cause).unwrap();
            assert_eq!(node.image(), Place::BuiltIn(&old));
        }
        let mut node = boot(&mut flash, &old);
        node.confirm().unwrap();
        let status = node.status();
        assert_eq!(
            (status.phase, status.cause, status.counter),
            (Phase::RolledBack, Some(cause), 4)
        );
        assert_eq!(running(&mut node), old);
    }
}

#[test]
fn a_slot_that_decays_or_new_firmware_gives_the_built_in_image_and_keeps_the_counter() {
    let (built_in, other, mut flash) = (image(0, 60), image(5, 60), flash());
    let update = packets(&built_in, &image(1, 60), 4);
    let mut node = boot(&mut flash, &built_in);
    install(&mut node, &update).and_then(|_| node.confirm()).unwrap();

    let mut node = boot(&mut flash, &other);
    assert_eq!((node.image(), node.status().phase), (Place::BuiltIn(&other), Phase::Original));
    assert_eq!(deliver(&mut node, &update), Err(error::REPLAYED));

    flash.bytes[540] ^= 4;
    let mut node = boot(&mut flash, &built_in);
    assert_eq!(node.image(), Place::BuiltIn(&built_in));
    assert_eq!(node.status().cause, Some(status::IMAGE_CRC));
    assert_eq!(deliver(&mut node, &update), Err(error::REPLAYED));
}

#[test]
fn a_node_without_a_built_in_image_takes_a_whole_one_and_can_revert() {
    let (new, mut flash) = (image(1, 60), flash());
    let update = make(None, &new, &Options::new(&key(), 1, 242));
    let mut node = boot(&mut flash, &[]);
    assert!(node.image().is_empty());
    install(&mut node, &update.unwrap().packets).and_then(|_| node.confirm()).unwrap();
    let mut node = boot(&mut flash, &[]);
    assert_eq!(running(&mut node), new);
    node.revert(status::MEMORY_SHORT).unwrap();
    assert!(boot(&mut flash, &[]).image().is_empty());
}

#[test]
fn a_worn_byte_in_the_slot_is_noticed() {
    let (old, mut flash) = (image(0, 60), flash());
    flash.worn = Some(513);
    let mut node = boot(&mut flash, &old);
    assert_eq!(install(&mut node, &packets(&old, &image(1, 60), 1)), Err(status::STORAGE));
    assert_eq!(running(&mut node), old);
}

#[test]
fn a_trial_outlasts_planned_resets_and_two_others() {
    let (old, new, mut flash) = (image(0, 200), image(1, 90), flash());
    install(&mut boot(&mut flash, &old), &packets(&old, &new, 1)).unwrap();
    let mut restart = |was_planned: bool, then: fn(&mut Node) -> motekit::Result<()>| {
        let mut node = boot(&mut flash, &old);
        node.resume_trial(was_planned).and_then(|()| then(&mut node)).unwrap();
        (running(&mut node), node.status().cause)
    };
    let on_trial = (new.clone(), None);
    for _ in 0..10 {
        assert_eq!(restart(true, |node| node.suspend()), on_trial);
        assert_eq!(restart(false, |_| Ok(())), on_trial);
    }
    assert_eq!(restart(false, |_| Ok(())), on_trial);
    assert_eq!(restart(false, |node| node.forgive_resets()), on_trial);
    assert_eq!(restart(false, |_| Ok(())), on_trial);
    assert_eq!(restart(false, |_| Ok(())), on_trial);
    for was_planned in [false, true] {
        assert_eq!(restart(was_planned, |_| Ok(())), (old.clone(), Some(error::RESET_ON_TRIAL)));
    }
}

#[test]
fn a_confirmed_image_that_faults_or_decays_gives_way_to_the_one_before() {
    let ([built_in, first, second], mut flash) = ([0, 1, 2].map(|seed| image(seed, 90)), flash());
    let mut node = boot(&mut flash, &built_in);
    upgrade(&mut node, &first, 1);
    upgrade(&mut node, &second, 2);
    let foreign = make(None, &seal(Kind::HTDL, 1, b"x"), &Options::new(&key(), 3, 51));
    install(&mut node, &foreign.unwrap().packets).unwrap_err();

    let mut decayed = flash.clone();
    decayed.bytes[1560] ^= 1;
    assert_eq!(running(&mut boot(&mut decayed, &built_in)), first);
    for expected in [&first, &built_in] {
        boot(&mut flash, &built_in).fall_back(status::CALLBACK).unwrap();
        let mut node = boot(&mut flash, &built_in);
        assert_eq!((&running(&mut node), node.status().phase), (expected, Phase::RolledBack));
    }
    assert_eq!(boot(&mut flash, &built_in).fall_back(status::CALLBACK), Err(status::STATE));
}

#[test]
fn a_delta_is_not_built_on_a_base_that_has_decayed() {
    let (built_in, base, mut flash) = (image(0, 90), image(1, 90), flash());
    let mut node = boot(&mut flash, &built_in);
    upgrade(&mut node, &base, 1);
    node.storage().bytes[540] ^= 1;
    let update = packets(&base, &edited(&base, |body| body[80] ^= 1), 2);
    assert_eq!(install(&mut node, &update), Err(status::IMAGE_CRC));
}
