//! For `benchmarks/`: the `envelope` detector's four biquads beside CMSIS-DSP's, one sample a call.
#![no_std]
#![no_main]

use heartrig_dsp::ecg::Filters;
use heartrig_link::{Command, Link, meter, stack};

heartrig_link::declare! {
    sample_words: 256,
    event_slots: 256,
    description: [heartrig_board::DESCRIPTION, r#"app="biquads"
rate=510
channels=["ecg"]
outputs=["ours:f32","df1:f32","df2T:f32"]
tasks=["ours","df1","df2T"]
"#],
}

/// b0, b1, b2, −a1 and −a2 of each section.
static COEFFICIENTS: [[f32; 5]; 4] = [
    [0.411_957_6, 0.0, -0.411_957_6, 1.829_184_9, -0.845_449_4],
    [0.411_957_6, 0.0, -0.411_957_6, 0.503_722_7, -0.265_844_08],
    [0.003_619_528_5, 0.007_239_057, 0.003_619_528_5, 1.895_691_8, -0.910_169_84],
    [0.003_403_349_4, 0.006_806_699, 0.003_403_349_4, 1.782_470_1, -0.796_083_5],
];

/// Both forms' instance. The transposed one reads only the low byte of `sections`.
#[repr(C)]
struct Cascade {
    sections: u32,
    state: *mut f32,
    coefficients: *const [f32; 5],
}

type Form = unsafe extern "C" fn(&Cascade, &f32, &mut f32, u32);

unsafe extern "C" {
    fn arm_biquad_cascade_df1_f32(cascade: &Cascade, input: &f32, output: &mut f32, count: u32);
    fn arm_biquad_cascade_df2T_f32(cascade: &Cascade, input: &f32, output: &mut f32, count: u32);
}

/// Gives the output, and the cycles of the call alone.
#[inline(always)]
fn cmsis(form: Form, sections: &[[f32; 5]], state: &mut [f32; 16], input: f32) -> (f32, u32) {
    let cascade =
        Cascade { sections: sections.len() as u32, state: state.as_mut_ptr(), coefficients: sections.as_ptr() };
    let mut output = 0.0;
    // SAFETY: there are at most four sections, each with up to four words of state, and one sample.
    let ((), cycles) = meter::measure(|| unsafe { form(&cascade, &input, &mut output, 1) });
    (output, cycles)
}

#[inline(never)]
fn ours(filters: &mut Filters, volts: f32) -> f32 {
    filters.step(volts).1
}

#[cortex_m_rt::entry]
fn main() -> ! {
    stack::paint();
    meter::start();
    let mut link = Link::open(&HEARTRIG_LINK, &HEARTRIG_DESCRIPTION, 16_000_000, &[]);
    let (mut filters, mut states) = (Filters::default(), [[[0.0; 16]; 3]; 2]);
    loop {
        if let Some(Command::Finish) = link.poll() {
            link.finish(stack::peak());
        }
        let Some([code]) = link.next_frame() else { continue };
        let volts = f32::from(code) * (3.3 / 4095.0) - 1.65;
        let (envelope, cycles) = meter::measure(|| ours(&mut filters, volts));
        link.task(0, cycles);
        link.output(0, envelope.to_bits());
        let forms: [Form; 2] = [arm_biquad_cascade_df1_f32, arm_biquad_cascade_df2T_f32];
        for (index, (form, [whole, front, back])) in (1..).zip(forms.into_iter().zip(&mut states)) {
            // It is timed at its best, in one call. Our work takes two, around the rectifier.
            link.task(index, cmsis(form, &COEFFICIENTS, whole, volts).1);
            let band_pass = cmsis(form, &COEFFICIENTS[..2], front, volts).0;
            link.output(index, cmsis(form, &COEFFICIENTS[2..], back, band_pass.abs()).0.to_bits());
        }
        link.end_frame(1);
    }
}

#[panic_handler]
fn panic(info: &core::panic::PanicInfo) -> ! {
    HEARTRIG_LINK.control.panic(info)
}
