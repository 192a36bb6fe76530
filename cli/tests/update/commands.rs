//! `mote confirm`, `mote reject` and `mote rekey`, judged by what a node then does.

#[path = "../../../tests/update/nor.rs"]
mod nor;

use crate::folder;
use motekit::node::update::{Change, Key, Phase, Updater, error};
use nor::Nor;

#[test]
fn a_node_obeys_each_verb_at_the_least_mtu() {
    let folder = folder();
    folder.mote(&["keygen", "--project", "next.key"]).ok();
    let (old, mut flash) = (folder.read("old.bin"), Nor::new(10, 512, 4));
    let key = Key::new(&std::array::from_fn(|index| index as u8)).unwrap().of_node(b"hall");
    let mut node = Updater::open(&mut flash, &old, key).unwrap();
    let mut send = |line: &str| {
        let line = format!("{line} --node hall --mtu 11");
        for hex in folder.mote(&Vec::from_iter(line.split(' '))).ok().lines() {
            assert!(hex.len() <= 22);
            node.receive(&toolkit::hex::parse(hex).unwrap())?;
        }
        node.install(None).map(|change| (change, node.status().phase))
    };
    for (line, outcome) in [
        ("update old.bin new.bin --key node.key --counter 1", Ok((Change::Trial, Phase::OnTrial))),
        ("confirm old.bin --key node.key --counter 2", Err(error::WRONG_BASE)),
        ("confirm new.bin --key node.key --counter 3", Ok((Change::Confirmed, Phase::Confirmed))),
        ("rekey next.key --key node.key --counter 4", Ok((Change::Key, Phase::Confirmed))),
        ("reject new.bin --key node.key --counter 5", Err(error::FORGED)),
        ("reject new.bin --key next.key --counter 5", Ok((Change::Rejected, Phase::RolledBack))),
    ] {
        assert_eq!(send(line), outcome, "{line}");
    }
}
