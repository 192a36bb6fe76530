//! What reaches the drivers, and what comes of their answers.

use crate::board::{Node, memory, program_of};
use motekit::htdl::{self, Engine, Reply, Resources, Step, error};
use motekit::status;

const THERMOMETER: &str = "sensor s busconfig(0, I2C) write(0x90) write(0) read(1)
                           task t call(s) comb(1, signed, r[0]) upload(9)";

fn calls_of(sensor: &str) -> Vec<String> {
    let mut node = Node::new(&format!("sensor s {sensor} task t call(s)"));
    assert_eq!(node.run(0, &[]).fault(), None);
    node.take_log()
}

#[test]
fn i2c_transactions_end_at_another_statement_or_a_write_after_a_read() {
    let calls = calls_of(
        "busconfig(2, I2C) write(0x90) write(1) write(0x60) delay(0, us) write(0x90)
         busconfig(1, I2C) write(0x3C) write(3) read(1) read(2) write(0x3D) read(1)",
    );
    assert_eq!(calls, ["i2c2 48 [01, 60] 0", "i2c2 48 [] 0", "i2c1 1e [03] 3", "i2c1 1e [] 1"]);
}

#[test]
fn spi_holds_chip_select_for_the_whole_run() {
    let calls =
        calls_of("busconfig(3, SPI) read(1) write(7) read(2) write(8) delay(1, us) read(1)");
    assert_eq!(calls, ["spi3 [] 1 hold", "spi3 [07] 2 hold", "spi3 [08] 0", "spi3 [] 1"]);
}

#[test]
fn the_longest_run_of_writes_is_one_transaction() {
    let calls = calls_of(&format!("busconfig(0, SPI) {}", "write(1) ".repeat(htdl::MAX_WRITES)));
    assert_eq!(calls, [format!("spi0 {:02x?} 0", [1; 64])]);
}

#[test]
fn pins_are_configured_written_and_read_into_registers() {
    let mut node = Node::new(
        "sensor s pinconfig(1, input, pull-up) pinconfig(2, input, pull-down)
           pinconfig(3, output, OD) pinconfig(15, output, PP) pinwrite(15, 1) pinread(1) pinread(2)
         task t call(s) call(s) comb(1, unsigned, r[0], r[1], r[3])",
    );
    node.board.pins = 1 << 2;
    assert_eq!(node.run(0, &[]).reading.values[0], 0x00_0101);
    let modes = ["pin1 InputPullUp", "pin2 InputPullDown", "pin3 OutputOpenDrain"];
    assert_eq!(node.board.log[..3], modes);
    assert_eq!(node.board.log[3..7], ["pin15 OutputPushPull", "pin15=1", "pin1?", "pin2?"]);
}

#[test]
fn each_bus_failure_has_its_own_status_and_the_next_run_works() {
    let mut node = Node::new(THERMOMETER);
    for (replies, expected) in [
        (vec![Reply::NACK], error::NACK),
        (vec![Reply(-5)], error::BUS),
        (vec![Reply::PENDING, Reply(1)], error::BUS),
        (vec![Reply::PENDING, Reply::PENDING], error::BUS_TIMEOUT),
    ] {
        node.board.replies.extend(&replies);
        let report = node.run(0, &[7]);
        let fault = report.fault().unwrap();
        assert_eq!((fault.error, fault.driver_status), (expected, replies.last().unwrap().0));
        // Five bytes of table and nine bits of busconfig precede the transaction.
        assert_eq!(fault.position, 49);
        assert_eq!((report.reading.valid, report.uplink().len()), (0, 0));
        assert_eq!(node.take_log().contains(&"abort0".into()), expected == error::BUS_TIMEOUT);
        assert_eq!(node.run(0, &[9]).reading.data()[0], Some(9));
    }
}

#[test]
fn every_pin_callback_may_fail_hang_or_answer_later() {
    for statement in [
        "pinconfig(1, input, pull-up) task t call(s)",
        "pinwrite(1, 1) task t call(s)",
        "pinread(1) task t call(s) comb(1, unsigned, r[0])",
        "wait(1, 0, 0, ms) task t call(s)",
    ] {
        let mut node = Node::new(&format!("sensor s {statement}"));
        node.board.replies.push_back(Reply(-9));
        assert_eq!(node.run(0, &[]).fault().unwrap().error, error::PIN);
        node.board.replies.extend([Reply::PENDING; 2]);
        assert_eq!(node.run(0, &[]).fault().unwrap().error, error::PIN_TIMEOUT);
        node.board.replies.push_back(Reply::PENDING);
        assert_eq!(node.run(0, &[]).fault(), None);
    }
}

#[test]
fn a_response_pin_may_answer_later_or_fail() {
    let mut node = Node::new(&format!("{THERMOMETER} between(1, 0, 9, 1)"));
    node.board.replies.extend([Reply::DONE, Reply::PENDING]);
    assert_eq!(node.run(0, &[4]).reading.data()[0], Some(4));
    assert_eq!(node.take_log()[1..], ["response0.1=1", "response0.1=1"]);
    node.board.replies.extend([Reply::DONE, Reply(-1)]);
    let report = node.run(0, &[4]);
    assert_eq!((report.fault().unwrap().error, report.uplink().len()), (error::PIN, 0));
}

#[test]
fn a_pending_transfer_is_asked_again_with_the_same_arguments() {
    let mut node = Node::new(THERMOMETER);
    node.engine.set_timing(htdl::Timing { driver_timeout_us: 500, ..Default::default() });
    node.board.replies.extend([Reply::PENDING; 2]);
    node.board.reads.push_back(42);
    node.engine.start(0).unwrap();
    assert_eq!(node.poll(), Step::Waiting { deadline_us: 500 });
    node.now_us = 499;
    assert_eq!(node.poll(), Step::Waiting { deadline_us: 500 });
    assert_eq!(node.finish().reading.data()[0], Some(42));
    assert_eq!(node.take_log(), ["i2c0 48 [00] 1"; 3]);
}

#[test]
fn a_failed_run_leaves_the_base_of_differences_alone() {
    let mut node = Node::new(
        "sensor s busconfig(0, SPI) read(1)
         task t call(s) comb(1, signed, r[0]) sub(1) upload(9) call(s)",
    );
    assert_eq!(node.run(0, &[10]).reading.values[0], 10);
    node.board.replies.extend([Reply::DONE, Reply(-1)]);
    assert_eq!(node.run(0, &[50]).uplink().len(), 0);
    assert_eq!(node.run(0, &[13]).reading.values[0], 3);
}

#[test]
fn an_image_that_names_what_is_not_allowed_is_refused() {
    let allowed =
        Resources { i2c_buses: 0b01, spi_buses: 0b10, input_pins: 0b11, output_pins: 0b10 };
    for (statement, expected) in [
        ("busconfig(0, I2C) busconfig(1, SPI) pinread(0) pinread(1) pinwrite(1, 0)", None),
        ("busconfig(1, I2C)", Some(error::BUS_DENIED)),
        ("busconfig(0, SPI)", Some(error::BUS_DENIED)),
        ("pinread(2)", Some(error::PIN_DENIED)),
        ("wait(15, 1, 1, s)", Some(error::PIN_DENIED)),
        ("pinconfig(2, input, pull-up)", Some(error::PIN_DENIED)),
        ("pinconfig(0, output, PP)", Some(error::PIN_DENIED)),
        ("pinwrite(0, 1)", Some(error::PIN_DENIED)),
    ] {
        let program = program_of(&format!("sensor s {statement} task t"));
        let engine = Engine::new(program, &allowed, memory(htdl::TASK_SIZE));
        assert_eq!(engine.err(), expected, "{statement}");
    }
}

#[test]
fn short_or_misaligned_memory_is_refused() {
    let new = |memory| Engine::new(program_of(THERMOMETER), &Resources::ALL, memory).err();
    assert_eq!(new(&mut memory(htdl::TASK_SIZE)[8..]), Some(status::MEMORY_SHORT));
    assert_eq!(new(&mut memory(2 * htdl::TASK_SIZE)[1..]), Some(status::MEMORY_ALIGNMENT));
}

#[test]
fn loading_frees_the_bus_and_a_refused_load_changes_nothing() {
    let mut node = Node::new(&format!("{THERMOMETER} sub(1)"));
    node.run(0, &[5]);
    node.board.replies.push_back(Reply::PENDING);
    node.engine.start(0).unwrap();
    assert!(matches!(node.poll(), Step::Waiting { .. }));
    let too_many = program_of("task a task b");
    let refused = node.engine.load(&mut node.board, &too_many, &Resources::ALL);
    assert_eq!((refused, node.engine.is_running(0)), (Err(status::MEMORY_SHORT), true));

    let again = program_of(&format!("{THERMOMETER} sub(1)"));
    node.engine.load(&mut node.board, &again, &Resources::ALL).unwrap();
    assert_eq!(node.board.log.last().unwrap(), "abort0");
    assert_eq!(node.run(0, &[8]).reading.values[0], 8);
}
