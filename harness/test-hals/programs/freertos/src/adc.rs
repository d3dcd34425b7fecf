//! A timer triggers ADC1, whose handler puts PA0's codes in a queue.

use checks::time::pause;
use core::sync::atomic::{AtomicPtr, Ordering::SeqCst};
use cortex_m::peripheral::NVIC;
use freertos_next::{InterruptContext, Queue};

const IS_F1: bool = cfg!(feature = "f103");
const ADC1: u32 = if IS_F1 { 0x4001_2400 } else { 0x4001_2000 };
/// TIM3 on the F103, and TIM2 on the others.
const TIMER: u32 = if IS_F1 { 0x4000_0400 } else { 0x4000_0000 };
const INTERRUPT: usize = 18;

static QUEUE: AtomicPtr<Queue<u32>> = AtomicPtr::new(core::ptr::null_mut());

fn read(address: u32) -> u32 {
    // SAFETY: this file passes only the addresses of registers.
    unsafe { (address as *const u32).read_volatile() }
}

fn write(address: u32, value: u32) {
    // SAFETY: this file passes only the addresses of registers, and none of them starts DMA.
    unsafe { (address as *mut u32).write_volatile(value) }
}

pub fn start(queue: &'static Queue<u32>, cycles: u32) {
    QUEUE.store(core::ptr::from_ref(queue).cast_mut(), SeqCst);
    // The clocks of port A, ADC1 and the timer; then PA0's mode.
    let steps: &[(u32, u32)] = match IS_F1 {
        true => &[(0x4002_1018, 1 << 2 | 1 << 9), (0x4002_101c, 1 << 1), (0x4001_0800, 0x4444_4440)],
        false => &[(0x4002_3830, 1), (0x4002_3844, 1 << 8), (0x4002_3840, 1), (0x4002_0000, 0xa800_0003)],
    };
    steps.iter().for_each(|&(address, value)| write(address, value));
    // CR1 gets EOCIE. CR2 gets ADON, and the timer's trigger output, whose code differs in each family.
    write(ADC1 + 0x04, 1 << 5);
    let trigger = match () {
        _ if IS_F1 => 1 << 20 | 4 << 17,
        _ if cfg!(feature = "f407") => 1 << 28 | 6 << 24,
        _ => 1 << 28 | 11 << 24,
    };
    write(ADC1 + 0x08, trigger | 1);
    pause(100);
    // ARR, then MMS for updates, then CEN.
    [(0x2c, cycles - 1), (0x04, 2 << 4), (0x00, 1)]
        .into_iter()
        .for_each(|(offset, value)| write(TIMER + offset, value));
    // SAFETY: the kernel allows calls from handlers of this priority, and masks them when it must.
    unsafe {
        (*NVIC::PTR).ipr[INTERRUPT].write(6 << 4);
        (*NVIC::PTR).iser[0].write(1 << INTERRUPT);
    }
}

// SAFETY: the handler is given no arguments that it relies on, and only the ADC's interrupt is enabled.
#[cortex_m_rt::exception]
unsafe fn DefaultHandler(number: i16) {
    assert_eq!(number, INTERRUPT as i16);
    // SAFETY: `start` has stored a static reference.
    let queue = unsafe { &*QUEUE.load(SeqCst) };
    // Dropping the context asks for a switch to the task that the code has woken.
    assert!(queue.send_from_isr(&mut InterruptContext::new(), read(ADC1 + 0x4c)).is_ok());
}
