//! What the applications share: the chosen driver set, start-up, time, and the end.
//! Their first three tasks are `initialize`, `terminate` and `tick`.
//!
//! Most count time on TIM3, and use [`start`], [`Ticks`] and [`finish`]. `ecg` paces its samples with TIM2 and
//! has its own handlers, so it uses only [`bring_up`], [`open_link`] and [`release`].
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
fn initialize<B>(set_up: impl FnOnce() -> B) -> B {
    let board = set_up();
    heartrig_board::enable_caches();
    board
}

#[inline(never)]
fn terminate<B>(board: B, shut_down: impl FnOnce(B)) {
    shut_down(board);
}

/// Call it first thing in `main`.
#[inline(always)]
pub fn start<B: Board, const S: usize, const E: usize>(
    block: &'static Block<S, E>,
    description: &'static [u8],
    parameters: &[f32],
) -> (B, Link<S, E>, Ticks) {
    let (board, cycles) = bring_up(B::initialize);
    let mut link = open_link(Tim3::pend, block, description, parameters);
    link.task(0, cycles);
    (board, link, Ticks(TICKS.load(Relaxed)))
}

/// The first half of [`start`]: paints the stack, and sets the board up. Gives the cycles that `set_up` took.
///
/// Each half ends with the call that makes its result. One function for both would copy the board or the link.
#[inline(always)]
pub fn bring_up<B>(set_up: impl FnOnce() -> B) -> (B, u32) {
    stack::paint();
    meter::start();
    meter::measure(|| initialize(set_up))
}

/// The second half: calibrates the meter on the timer's interrupt, which `pend_tick` raises, and opens the link.
#[inline(always)]
pub fn open_link<const S: usize, const E: usize>(
    pend_tick: impl Fn(),
    block: &'static Block<S, E>,
    description: &'static [u8],
    parameters: &[f32],
) -> Link<S, E> {
    meter::calibrate();
    meter::calibrate_interrupt(pend_tick);
    Link::open(block, description, heartrig_board::CLOCK_HZ, parameters)
}

/// Shuts the board down, and answers the link's `Finish`.
#[inline(always)]
pub fn release<B, const S: usize, const E: usize>(board: B, shut_down: impl FnOnce(B), link: &mut Link<S, E>) {
    link.task(1, meter::measure(|| terminate(board, shut_down)).1);
    link.finish(stack::peak());
}

/// Answers the link's `Finish`, and sleeps from then on.
pub fn finish<const S: usize, const E: usize>(board: impl Board, mut link: Link<S, E>) -> ! {
    release(board, Board::terminate, &mut link);
    loop {
        heartrig_board::sleep_if(|| link.may_sleep());
    }
}
