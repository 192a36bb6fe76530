//! Radios with a preset. Expected times follow from IEEE 802.15.4's 32 µs a byte and 17 bytes of
//! headers, and from LoRa's symbol times.

use crate::{HELLO, assert_has, facts, lines, receptions, run};

/// Nodes 0 and 2 send a long frame at the same moment, a thousand times.
const RIVALS: &str = "Predicate: heard @unique.
Shell: boot() -> setTimer(t, 1, 1000 * (sys_nodeId - 1) * (sys_nodeId - 1))
  t() -> send(1, 1, <sys_nodeId, 1e0, 1e0, 1e0, 1e0, 1e0, 1e0, 1e0, 1e0, 1e0, 1e0, 1e0, 1e0, 1e0, 1e0>)
  receive(1, <From, _, _, _, _, _, _, _, _, _, _, _, _, _, _>) -> insert heard(From)";

fn heard(source: &str, flags: &str) -> usize {
    run(source, &format!("--layout line --watch heard {flags}")).ok().matches("\"heard\"").count()
}

#[test]
fn hidden_senders_collide_and_those_in_earshot_take_turns() {
    let flags = "--nodes 3 --for 1001s --radio 802.15.4";
    // A frame takes 2.5 ms. Their waits differ by at most 2.3 ms, and their ticks by less than 1.
    let hidden = heard(RIVALS, flags);
    assert!(hidden <= 2000 * 7 / 64, "{hidden}");
    // They collide only if they look within 192 µs, which two of eight waits at most lead to.
    let in_earshot = heard(RIVALS, &format!("{flags} --range 25"));
    assert!((1450..1900).contains(&in_earshot), "{in_earshot}");
    assert_eq!(heard(RIVALS, "--nodes 3 --for 1001s"), 2000);
    assert_has(
        &run(RIVALS, &format!("{flags} --layout line")).stderr,
        &format!("{hidden} of 2000, {} in collisions", 2000 - hidden),
    );
}

/// Node 0 sends three bytes each second, a thousand times.
const SENDER: &str = "Predicate: heard @unique.
Shell: boot() -> setTimer(t, 1, 1000 * (1 / (1 + sys_nodeId)))
  t() -> send(sys_broadcast, 1, <0>)
  receive(1, <From>) -> insert heard(From)";

fn radio_times(source: &str, flags: &str) -> Vec<(i64, i64)> {
    lines(&run(source, flags).ok())
        .iter()
        .filter_map(|it| it.radio_on_ms.zip(it.sending_ms))
        .collect()
}

#[test]
fn air_time_and_the_time_that_each_radio_is_on_are_reported() {
    let flags = "--nodes 3 --layout line --for 2000s --radio 802.15.4";
    let times = radio_times(SENDER, &format!("{flags} --kill 1@500s --join 2@1500s"));
    assert_eq!(times, [(2_000_000, 640), (500_000, 0), (500_000, 0)]);

    // At 10% it sleeps 9 ms between looks, and each frame is as much longer.
    let sleepy = format!("# sys_dutyCycle = 10\n{SENDER}");
    let [sender, hearer, far] = radio_times(&sleepy, flags)[..] else { panic!() };
    assert_eq!((sender.1, far), (9640, (200_000, 0)));
    assert!(
        hearer.0.abs_diff(200_000 + 9640 * 9 / 10) <= 1 && sender.0 > hearer.0,
        "{sender:?} {hearer:?}"
    );
    assert_eq!(heard(&sleepy, "--nodes 2 --for 2000s --radio 802.15.4"), 1000);
    let sleeps_alone = format!("# sys_dutyCycle = 100 - 90 * sys_nodeId\n{SENDER}");
    assert_has(&run(&sleeps_alone, flags).stderr, "to a sleeping radio");
}

#[test]
fn lora_keeps_to_its_share_of_the_hour() {
    // Three bytes take 30.976 ms at spreading factor 7, and 827.392 ms at 12.
    let flags = "--nodes 2 --radio LoRa";
    assert_eq!(radio_times(SENDER, &format!("{flags} --for 10500ms"))[0].1, 309);
    assert_eq!(radio_times(SENDER, &format!("{flags} --for 2s --spreading-factor 12"))[0].1, 827);
    let eager = SENDER.replace("1000 *", "10000 *");
    let [one, tenth] = ["", "--duty-cycle 0.1%"]
        .map(|share| radio_times(&eager, &format!("{flags} --for 1h {share}"))[0].1);
    assert!((35_000..=36_031).contains(&one) && (3500..=3631).contains(&tenth), "{one} {tenth}");
}

#[test]
fn less_power_reaches_less_far() {
    // 9 dB less is half the range.
    for (dbm, hearers) in [(5, 4), (0, 4), (-9, 2), (-15, 1), (-30, 0)] {
        let ran = run(
            &format!("# sys_TxPower = {dbm}\n{SENDER}"),
            "--nodes 6 --layout line --range 41 --for 1500ms --watch heard --radio 802.15.4",
        );
        assert_eq!(facts(&ran.ok()).len(), hearers, "{dbm} dBm");
    }
    let weak = format!("# sys_TxPower = -30\n{HELLO}");
    assert_eq!(receptions(run(&weak, "--nodes 2 --for 1500ms --watch heard")), [(0, 1), (1, 0)]);
}

#[test]
fn flags_that_do_not_go_together_are_refused() {
    for (flags, words) in [
        ("--radio 802.15.4 --delay 5ms", "--delay"),
        ("--radio 802.15.4 --spreading-factor 9", "is for LoRa"),
        ("--radio wifi", "802.15.4, lora"),
        ("--join 7@1s", "no node 7"),
        ("--join 1@2s --kill 1@1s", "dies before it joins"),
    ] {
        assert_has(&run(HELLO, &format!("--nodes 2 {flags}")).failed(2), words);
    }
}
