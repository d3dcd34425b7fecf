//! Other people's drivers on each model. A program must have exactly the checks that are named here.

use heartrig_test_hals::{Rig, judge};

fn run(package: &str, chip: &str, groups: &[(&str, &str)]) {
    let mut rig = Rig::new(package, chip).unwrap_or_else(|error| panic!("{error}"));
    let names = groups.iter().flat_map(|(group, names)| names.split(' ').map(move |name| format!("{group}::{name}")));
    let names = Vec::from_iter(names);
    assert_eq!(rig.checks().unwrap(), names);

    let filter = std::env::var("HEARTRIG_CHECK").ok();
    let mut failures = Vec::new();
    for name in names.iter().filter(|name| filter.as_ref().is_none_or(|filter| name.contains(filter))) {
        match rig.check(name) {
            Ok(values) if filter.is_some() => println!("{name}\n{values}"),
            Ok(_) => {}
            Err(error) => failures.push(format!("{name} failed: {error}")),
        }
    }
    assert!(failures.is_empty(), "{package} on the {chip}:\n{}", failures.join("\n"));
}

fn run_embassy(chip: &str, more_timers: &str) {
    let timers = format!("every_timer interrupt pwm centered_pwm complementary one_pulse encoder{more_timers}");
    let groups = [
        ("adc", "polling resolutions internal timer_and_ring continuous double_buffer injected watchdog"),
        ("dac", "levels timer_and_dma"),
        ("timer", &timers),
        ("usart", "every_usart parity interrupt dma idle_line"),
        ("buses", "spi spi_words spi_dma i2c i2c_dma"),
        ("system", "memory_to_memory exti crc unique_id iwdg wwdg rtc_on_lse rtc_on_lsi stop"),
    ];
    run("on-embassy", chip, &groups);
}

#[test]
fn embassy_on_the_f446() {
    run_embassy("f446", "");
}

#[test]
fn embassy_on_the_f767() {
    run_embassy("f767", " low_power");
}

#[test]
fn stm32f4xx_hal_on_the_f411() {
    let groups = [
        ("adc", "polling internal interrupt timer_and_double_buffer"),
        ("timer", "interrupt pwm capture encoder"),
        ("buses", "every_usart usart_dma spi i2c"),
        ("system", "memory_to_memory exti crc unique_id iwdg rtc_alarm stop"),
    ];
    run("on-stm32f4xx", "f411", &groups);
}

#[test]
fn stm32f1xx_hal_on_the_f103() {
    let groups = [
        ("adc", "polling internal interrupt continuous timer_and_ring injected watchdog"),
        ("timer", "every_timer interrupt pwm one_pulse encoder"),
        ("buses", "every_usart usart_interrupt usart_dma spi spi_dma i2c"),
        ("system", "memory_to_memory exti crc unique_id iwdg wwdg rtc_on_lse rtc_on_lsi stop"),
    ];
    run("on-stm32f1xx", "f103", &groups);
}

/// The kernel is C. Without a compiler for it the test says so and is skipped, which HEARTRIG_REQUIRE_C forbids.
fn run_freertos(chip: &str) {
    if std::process::Command::new("arm-none-eabi-gcc").arg("--version").output().is_err() {
        assert!(std::env::var_os("HEARTRIG_REQUIRE_C").is_none(), "arm-none-eabi-gcc is not on PATH");
        // Past the test runner, which would hide it.
        let note = format!("skipped FreeRTOS on the {chip}: arm-none-eabi-gcc is not on PATH\n");
        return std::io::Write::write_all(&mut std::io::stderr(), note.as_bytes()).unwrap();
    }
    let groups = [("kernel", "preemption time_slices floating_point queue_from_adc"), ("debug", "itm semihosting")];
    run("on-freertos", chip, &groups);
}

#[test]
fn freertos_on_the_f103() {
    run_freertos("f103");
}

#[test]
fn freertos_on_the_f407() {
    run_freertos("f407");
}

#[test]
fn freertos_on_the_f767() {
    run_freertos("f767");
}

#[test]
fn only_a_report_of_values_within_their_bounds_passes() {
    assert!(judge("a\t1\t1\t2\nb\t2\t1\t2\n").is_ok());
    for report in
        ["", "a\t0\t1\t2\n", "a\t3\t1\t2\nb\t1\t1\t2\n", "a\t1\t1\t2\npanicked at main.rs\n", "adc::polling\n"]
    {
        assert!(judge(report).is_err(), "{report:?}");
    }
}
