//! What the applications on the ticker share: the chosen driver set, start-up, time, and the end.
//! Their first three tasks are `initialize`, `terminate` and `tick`.
#![no_std]

#[cfg(feature = "hal")]
pub use heartrig_hal as drivers;
#[cfg(feature = "register")]
pub use heartrig_register as drivers;

use core::sync::atomic::{AtomicBool, AtomicU32, Ordering::Relaxed};
use drivers::{Line, Tim3};
use heartrig_board::{Board, Serial, Ticker};
use heartrig_link::{Link, layout::Block, meter, stack};

/// The index of an application's first own task.
pub const FIRST_TASK: u8 = 3;

static TICKS: AtomicU32 = AtomicU32::new(0);
static TICK_CYCLES: AtomicU32 = AtomicU32::new(0);
static SERIAL_CYCLES: AtomicU32 = AtomicU32::new(0);
static DMA_CYCLES: AtomicU32 = AtomicU32::new(0);
static WOKEN: AtomicBool = AtomicBool::new(false);

/// TIM3's handler.
pub fn on_tick() {
    let count = || TICKS.store(TICKS.load(Relaxed).wrapping_add(Tim3::acknowledge().into()), Relaxed);
    meter::interrupt(count, &TICK_CYCLES);
}

/// The serial line's handler.
pub fn on_serial() {
    meter::interrupt(Line::on_interrupt, &SERIAL_CYCLES);
    WOKEN.store(true, Relaxed);
}

/// The body of a DMA stream's handler.
pub fn on_dma(work: fn()) {
    meter::interrupt(work, &DMA_CYCLES);
}

/// Records the latest call of [`on_dma`] as a task, if there was one.
#[inline]
pub fn record_dma<const S: usize, const E: usize>(link: &mut Link<S, E>, task: u8) {
    if DMA_CYCLES.load(Relaxed) != 0 {
        link.task(task, DMA_CYCLES.swap(0, Relaxed));
    }
}

/// The ticks that the main loop has seen.
pub struct Ticks(u32);

impl Ticks {
    /// How many have come since the last call. It records the latest as a task.
    #[inline]
    pub fn take<const S: usize, const E: usize>(&mut self, link: &mut Link<S, E>) -> u32 {
        WOKEN.store(false, Relaxed);
        let elapsed = TICKS.load(Relaxed).wrapping_sub(self.0);
        self.0 = self.0.wrapping_add(elapsed);
        if elapsed != 0 {
            link.task(2, TICK_CYCLES.load(Relaxed));
        }
        elapsed
    }

    /// Whether one has come since [`Self::take`].
    #[inline]
    pub fn are_waiting(&self) -> bool {
        TICKS.load(Relaxed) != self.0
    }

    /// Sleeps until an interrupt, unless one has come since [`Self::take`].
    #[inline]
    pub fn sleep<const S: usize, const E: usize>(&self, link: &Link<S, E>) {
        heartrig_board::sleep_if(|| link.may_sleep() && !self.are_waiting() && !WOKEN.load(Relaxed));
    }
}

#[inline(never)]
fn initialize<B: Board>() -> B {
    let board = B::initialize();
    heartrig_board::enable_caches();
    board
}

#[inline(never)]
fn terminate(board: impl Board) {
    board.terminate();
}

/// Call it first thing in `main`.
#[inline(always)]
pub fn start<B: Board, const S: usize, const E: usize>(
    block: &'static Block<S, E>,
    description: &'static [u8],
    parameters: &[f32],
) -> (B, Link<S, E>, Ticks) {
    stack::paint();
    meter::start();
    let (board, cycles) = meter::measure(initialize);
    meter::calibrate();
    meter::calibrate_interrupt(Tim3::pend);
    let mut link = Link::open(block, description, heartrig_board::CLOCK_HZ, parameters);
    link.task(0, cycles);
    (board, link, Ticks(TICKS.load(Relaxed)))
}

/// Answers the link's `Finish`.
pub fn finish<const S: usize, const E: usize>(board: impl Board, mut link: Link<S, E>) -> ! {
    link.task(1, meter::measure(|| terminate(board)).1);
    link.finish(stack::peak());
    loop {
        heartrig_board::sleep_if(|| link.may_sleep());
    }
}
