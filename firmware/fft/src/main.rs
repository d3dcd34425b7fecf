//! For `benchmarks/`: the EMG's FFT beside CMSIS-DSP's, whose real one ends at 4096 points.
#![no_std]
#![no_main]

use heartrig_link::{Command, Link, meter, stack};

heartrig_link::declare! {
    sample_words: 4,
    event_slots: 64,
    description: [heartrig_board::DESCRIPTION, r#"app="fft"
rate=1
channels=["go"]
outputs=["peak:f32","difference:f32"]
tasks=["real_4096","cmsis_real_4096","real_8192","cmsis_complex_4096"]
"#],
}

/// Room for either instance.
type Instance = [u32; 16];

unsafe extern "C" {
    static arm_cfft_sR_f32_len4096: u32;
    fn arm_rfft_fast_init_4096_f32(instance: &mut Instance) -> i32;
    fn arm_rfft_fast_f32(instance: &Instance, input: &mut [f32; 4096], output: &mut [f32; 4096], inverse: u8);
    fn arm_cfft_f32(instance: *const u32, values: &mut [f32; 8192], inverse: u8, in_order: u8);
}

fn fill(values: &mut [f32]) {
    (0u32..).zip(values).for_each(|(n, value)| *value = (n * n % 251) as f32 - 125.0);
}

#[cortex_m_rt::entry]
fn main() -> ! {
    static mut LONG: [f32; 8192] = [0.0; 8192];
    static mut SHORT: [[f32; 4096]; 3] = [[0.0; 4096]; 3];
    stack::paint();
    meter::start();
    let (mut link, [ours, input, theirs]) = (Link::open(&HEARTRIG_LINK, &HEARTRIG_DESCRIPTION, 16_000_000, &[]), SHORT);
    let mut instance = [0; 16];
    // SAFETY: the instance is smaller than its room.
    unsafe { arm_rfft_fast_init_4096_f32(&mut instance) };
    loop {
        if let Some(Command::Finish) = link.poll() {
            link.finish(stack::peak());
        }
        let Some([_]) = link.next_frame() else { continue };
        [&mut ours[..], input, LONG].into_iter().for_each(fill);
        link.task(0, meter::measure(|| _ = core::hint::black_box(microfft::real::rfft_4096(ours))).1);
        // SAFETY: the instance is set up for the length of both arrays.
        link.task(1, meter::measure(|| unsafe { arm_rfft_fast_f32(&instance, input, theirs, 0) }).1);
        link.task(2, meter::measure(|| _ = core::hint::black_box(microfft::real::rfft_8192(LONG))).1);
        fill(LONG);
        // SAFETY: the array holds 4096 complex numbers.
        link.task(3, meter::measure(|| unsafe { arm_cfft_f32(&raw const arm_cfft_sR_f32_len4096, LONG, 0, 1) }).1);
        let largest =
            |of: fn(f32, f32) -> f32| ours.iter().zip(&*theirs).fold(0f32, |most, (&a, &b)| most.max(of(a, b).abs()));
        link.output(0, largest(|a, _| a).to_bits());
        link.output(1, largest(|a, b| a - b).to_bits());
        link.end_frame(1);
    }
}

#[panic_handler]
fn panic(info: &core::panic::PanicInfo) -> ! {
    HEARTRIG_LINK.control.panic(info)
}
