extern crate alloc;

use checks::analog::{LEVELS_MV, level};
use checks::time::{now, since};
use checks::{equal, finish, holds, near, within};
use core::hint::black_box;
use core::sync::atomic::{AtomicU32, Ordering::SeqCst};
use freertos_next::{CurrentTask, Duration, FreeRtosUtils, Queue, Task, TaskDelay, TaskPriority};

/// The cycles of a tick, which is a millisecond.
const TICK: u32 = if cfg!(feature = "f103") { 8000 } else { 16_000 };

static TURNS: [AtomicU32; 2] = [const { AtomicU32::new(0) }; 2];

fn spawn(priority: u8, work: impl FnOnce() + Send + 'static) {
    Task::new().stack_size(400).priority(TaskPriority(priority)).start(|_| work()).unwrap();
}

/// A task that never gives the core up.
fn spawn_busy(priority: u8, index: usize) {
    spawn(priority, move || {
        loop {
            TURNS[index].fetch_add(1, SeqCst);
        }
    });
}

/// Starts the kernel, with the check as its most urgent task.
fn run(check: impl FnOnce() + Send + 'static) {
    spawn(3, || {
        check();
        finish();
    });
    FreeRtosUtils::start_scheduler();
}

pub fn preemption() {
    spawn_busy(2, 0);
    spawn_busy(1, 1);
    run(|| {
        let mut delay = TaskDelay::new();
        let times = [(); 7].map(|()| {
            delay.delay_until(Duration::ms(5));
            now()
        });
        equal("ticks", FreeRtosUtils::get_tick_count(), 35);
        near("cycles of five delays", times[6].wrapping_sub(times[1]), 25 * TICK, 50);
        within("turns of the busy task", TURNS[0].load(SeqCst), 35 * TICK / 50, 35 * TICK);
        equal("turns of the one below it", TURNS[1].load(SeqCst), 0);
    });
}

pub fn time_slices() {
    spawn_busy(1, 0);
    spawn_busy(1, 1);
    run(|| {
        CurrentTask::delay(Duration::ms(40));
        let [first, second] = TURNS.each_ref().map(|turns| turns.load(SeqCst));
        within("turns of one task", first, 20 * TICK / 50, 20 * TICK);
        // They may differ by a tick in twenty.
        near("turns of the other", second, first, first / 19);
    });
}

/// Two tasks keep sums in registers while the ticks switch between them. The M3 does this in software.
pub fn floating_point() {
    const TERMS: u32 = if cfg!(feature = "f103") { 1000 } else { 20_000 };
    static SUMS: [AtomicU32; 2] = [const { AtomicU32::new(0) }; 2];
    static RUNNING: AtomicU32 = AtomicU32::new(0);
    for (index, step) in [1.0f32, 3.0].into_iter().enumerate() {
        spawn(1, move || {
            // More sums than the 16 registers that the core saves by itself. All stay below 2^24, and so exact.
            let mut sums = [0.0f32; 20];
            let step = black_box(step);
            for _ in 0..TERMS {
                let mut term = step;
                macro_rules! add {
                    ($($at:literal)*) => { $(sums[$at] += term; term += step;)* };
                }
                add!(0 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15 16 17 18);
                sums[19] += term;
                if RUNNING.swap(index as u32, SeqCst) != index as u32 {
                    TURNS[index].fetch_add(1, SeqCst);
                }
            }
            SUMS[index].store(sums.iter().map(|&sum| sum as u32).sum(), SeqCst);
            loop {
                CurrentTask::delay(Duration::ms(1000));
            }
        });
    }
    run(|| {
        while SUMS.iter().any(|sum| sum.load(SeqCst) == 0) {
            CurrentTask::delay(Duration::ms(7));
        }
        equal("the first task's sum", SUMS[0].load(SeqCst), TERMS * 210);
        equal("the second task's sum", SUMS[1].load(SeqCst), 3 * TERMS * 210);
        holds("they took turns", TURNS.iter().all(|turns| turns.load(SeqCst) >= 10));
    });
}

pub fn queue_from_adc() {
    // No multiple of a tick, so a task that waited for the next tick would be seen.
    const PERIOD: u32 = TICK * 13 / 10;
    spawn_busy(1, 0);
    run(|| {
        let queue = alloc::boxed::Box::leak(Queue::new(4).unwrap().into());
        crate::adc::start(queue, PERIOD);
        let (mut last, mut gaps) = (now(), [0; 20]);
        let codes = gaps.each_mut().map(|gap| {
            let code = queue.receive(Duration::ms(10)).unwrap();
            (*gap, last) = (since(last), now());
            code
        });
        level("the lowest code", codes.into_iter().min().unwrap(), LEVELS_MV[0]);
        level("the highest code", codes.into_iter().max().unwrap(), LEVELS_MV[0]);
        // A tick's handler may come in between.
        near("the shortest gap in cycles", *gaps[2..].iter().min().unwrap(), PERIOD, TICK / 20);
        near("the longest", *gaps[2..].iter().max().unwrap(), PERIOD, TICK / 20);
        holds("the busy task ran meanwhile", TURNS[0].load(SeqCst) > 0);
    });
}
