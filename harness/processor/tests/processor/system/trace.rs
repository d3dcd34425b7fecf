//! The ITM's packets, as they leave the SWO pin.

use super::program::*;
use heartrig_processor::Config;

const UNLOCK: &str = "put DEMCR, 1 << 24; put 0xe0000fb0, 0xc5acce55";
/// Ports 0 and 9, and a UART's frames at a hundredth of the core's clock.
const ENABLE: &str =
    "put 0xe0040010, 99; put 0xe00400f0, 2; put 0xe0040304, 0; put 0xe0000e80, 1; put 0xe0000e00, 0x201";

/// The bytes on the pin. r0 points to the ports, and r1 holds `abcd`.
fn sent(config: &Config, set_up: &str, writes: &str) -> Vec<u8> {
    let main = format!("{set_up}; mov r0, #0xe0000000; ldr r1, =0x64636261; {writes}");
    let mut chip = Program::new(&main, &[]).load(config);
    chip.run();
    let bytes = chip.processor.take_trace();
    assert!(bytes.iter().all(|byte| byte.bit_cycles == 100));
    bytes.iter().map(|byte| byte.value).collect()
}

#[test]
fn an_enabled_port_sends_a_header_and_as_many_bytes_as_were_written() {
    let writes = "strb r1, [r0]; strb r1, [r0, #4]; strh r1, [r0, #36]; str r1, [r0]";
    for config in ALL {
        assert_eq!(sent(config, &format!("{UNLOCK}; {ENABLE}"), writes), b"\x01a\x4aab\x03abcd");
        for lacking in [ENABLE.into(), format!("put DEMCR, 1 << 24; {ENABLE}"), UNLOCK.into()] {
            assert_eq!(sent(config, &lacking, writes), b"");
        }
    }
}

#[test]
fn unprivileged_code_can_be_barred_from_eight_ports_at_a_time() {
    let set_up = format!("{UNLOCK}; {ENABLE}; put 0xe0000e40, 1; set control, 1");
    assert_eq!(sent(&Config::F407, &set_up, "strb r1, [r0]; strb r1, [r0, #36]"), b"\x49a");
}

#[test]
fn a_writer_that_does_not_wait_for_the_port_loses_packets() {
    let ten_times = |wait| {
        let writes = format!("movs r2, #10; 1: {wait}; strb r1, [r0]; subs r2, #1; bne 1b");
        sent(&Config::F407, &format!("{UNLOCK}; {ENABLE}"), &writes)
    };
    assert_eq!(ten_times("ldr r3, [r0]; cmp r3, #0; beq 1b"), b"\x01a".repeat(10));
    assert_eq!(ten_times("nop"), b"\x01a\x01a\x01a\x01a\x70");
}
