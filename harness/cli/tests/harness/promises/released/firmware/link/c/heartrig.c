/* The firmware's end of heartrig's link, by memory injection through a probe. It needs the inline
 * assembly of GCC or Clang.
 *
 * SPDX-License-Identifier: MIT OR Apache-2.0 */
#include "heartrig.h"

#if defined(__ARM_ARCH_ISA_THUMB) && __ARM_ARCH_ISA_THUMB < 2
#error "heartrig's link needs the cycle counter of a Cortex-M3 or later; check -mcpu and -mthumb"
#endif

/* Each use of a bracket must cost what heartrig_open measured. */
#ifdef __clang__
#define ONE_COPY __attribute__((noinline))
#else
#define ONE_COPY __attribute__((noinline, noclone))
#endif

#define LINK_VERSION 1u
#define MAGIC 0x47495248u
#define CHECKSUM_START 0x811c9dc5u
#define CHECKPOINT_FRAMES 2048u
#define EVENTS_PER_FRAME 32u
#define PARAMETERS 8u
#define TASKS 16u
#define PAINT 0x5ca1ab1eu
#define NEVER UINT32_MAX

enum { CHECK_IMAGE = 1, START, TRACE, RESET, FINISH };
enum { OUTPUT = 0, STAGE = 64, TASK = 128, CHECKPOINT = 255 };

#define WORD_AT(address) (*(volatile uint32_t *)(uintptr_t)(address))
#define DEMCR WORD_AT(0xe000edfcu)
#define DWT_CTRL WORD_AT(0xe0001000u)
#define DWT_CYCCNT WORD_AT(0xe0001004u)
#define DWT_LAR WORD_AT(0xe0001fb0u)

/* An array of negative size stops the build. */
typedef char rings_are_powers_of_two[(HEARTRIG_SAMPLE_WORDS & (HEARTRIG_SAMPLE_WORDS - 1)) == 0 &&
                                     (HEARTRIG_EVENT_SLOTS & (HEARTRIG_EVENT_SLOTS - 1)) == 0 &&
                                     HEARTRIG_EVENT_SLOTS >= 2 * EVENTS_PER_FRAME ? 1 : -1];

/* On a Cortex-M7 with its data cache on, this must lie in the DTCM or in uncached RAM. */
__attribute__((used)) volatile struct heartrig_block HEARTRIG_LINK;
#define BLOCK HEARTRIG_LINK

static struct {
    /* A case is live from its first frame until the host ends it. */
    bool started, live, finished, timing, reset_requested, is_reset;
    /* The samples of the frame that the application is working on; 0 between frames. */
    uint32_t held;
    uint32_t frame, first_frame, checksum, trace_from, trace_frames;
    uint32_t *stack_limit, *stack_top;
    /* The tasks' clock is the cycle counter less `stolen`: bracketed interrupts, and bookkeeping. */
    uint32_t stolen;
    /* What an empty bracket reads, and what it would add to a bracket around it. */
    uint32_t overhead, nesting;
    /* The exception in which the innermost open bracket began; 0 outside handlers. */
    uint32_t context;
    /* For each task: when its call began, the context before that, and its last call's cycles. */
    uint32_t began[TASKS], outer[TASKS], last[TASKS];
} state;

static inline __attribute__((always_inline)) uint32_t mask_interrupts(void) {
    uint32_t mask;
    __asm__ volatile("mrs %0, PRIMASK\n cpsid i" : "=r"(mask) : : "memory");
    return mask;
}

static inline __attribute__((always_inline)) void restore_interrupts(uint32_t mask) {
    __asm__ volatile("msr PRIMASK, %0" : : "r"(mask) : "memory");
}

/* The probe must see a ring's contents before the index that announces them. */
static void barrier(void) {
    __asm__ volatile("dmb" : : : "memory");
}

static uint32_t fold(uint32_t sum, uint32_t word) {
    return ((sum << 5 | sum >> 27) ^ word) * 0x01000193u;
}

static uint32_t bits_of(float value) {
    union { float value; uint32_t bits; } both;
    both.value = value;
    return both.bits;
}

static uint32_t free_slots(void) {
    uint32_t unread = BLOCK.status.events_written - BLOCK.feed.events_read;
    return unread < HEARTRIG_EVENT_SLOTS ? HEARTRIG_EVENT_SLOTS - unread : 0;
}

static void push(uint32_t kind, uint32_t number, uint32_t value) {
    uint32_t mask = mask_interrupts();
    if (state.live && free_slots() == 0) {
        BLOCK.totals.dropped += 1;
    } else if (state.live) {
        volatile uint32_t *slot = BLOCK.events[BLOCK.status.events_written % HEARTRIG_EVENT_SLOTS];
        slot[0] = kind << 24 | (number & 0xffffffu);
        slot[1] = value;
        barrier();
        BLOCK.status.events_written += 1;
    }
    restore_interrupts(mask);
}

static void forget(size_t task) {
    BLOCK.tasks[task].calls = BLOCK.tasks[task].total_low = BLOCK.tasks[task].total_high = 0;
    BLOCK.tasks[task].max = BLOCK.tasks[task].max_frame = 0;
    state.last[task] = NEVER;
}

static ONE_COPY void empty_bracket(void) {
    heartrig_begin(0);
    heartrig_end(0);
    __asm__ volatile(""); /* A tail call would cost more than an ordinary one. */
}

static ONE_COPY void nested_brackets(void) {
    heartrig_begin(0);
    heartrig_begin(1);
    heartrig_end(1);
    heartrig_end(0);
    __asm__ volatile("");
}

/* The least that task 0 reads in a few turns: the first one fills the caches. */
static uint32_t least_of(void (*brackets)(void)) {
    uint32_t least = UINT32_MAX;
    for (int turn = 0; turn < 4; turn++) {
        forget(0);
        brackets();
        least = BLOCK.tasks[0].max < least ? BLOCK.tasks[0].max : least;
    }
    return least;
}

void heartrig_open(uint32_t clock_hz, const float *defaults, size_t count) {
    uint32_t mask = mask_interrupts();
    DEMCR |= 1u << 24;
    /* A Cortex-M7 ignores writes to its DWT until it is unlocked. Other cores ignore this. */
    DWT_LAR = 0xc5acce55u;
    DWT_CTRL |= 1u;

    state.overhead = state.nesting = 0;
    state.overhead = least_of(empty_bracket);
    state.nesting = least_of(nested_brackets);
    /* This also drops what handlers have recorded without the counter. */
    for (size_t task = 0; task < TASKS; task++) {
        forget(task);
    }
    restore_interrupts(mask);

    for (size_t index = 0; index < count && index < PARAMETERS; index++) {
        BLOCK.parameters[index] = bits_of(defaults[index]);
    }
    BLOCK.header.version = LINK_VERSION;
    BLOCK.header.description = (uint32_t)(uintptr_t)HEARTRIG_DESCRIPTION;
    BLOCK.header.sample_words = HEARTRIG_SAMPLE_WORDS;
    BLOCK.header.event_slots = HEARTRIG_EVENT_SLOTS;
    BLOCK.header.clock_hz = clock_hz;
    barrier();
    BLOCK.header.magic = MAGIC;
}

void heartrig_paint_stack(void *limit, void *top) {
    const uint32_t *in_use;
    __asm__ volatile("mov %0, sp" : "=r"(in_use));
    state.stack_limit = (uint32_t *)limit;
    state.stack_top = (uint32_t *)top;
    for (volatile uint32_t *word = state.stack_limit; word < in_use; word++) {
        *word = PAINT;
    }
}

static uint32_t stack_peak(void) {
    const volatile uint32_t *word = state.stack_limit;
    while (word != state.stack_top && *word == PAINT) {
        word++;
    }
    return (uint32_t)((uintptr_t)state.stack_top - (uintptr_t)word);
}

static void obey(uint32_t token) {
    uint32_t a = BLOCK.request.a, b = BLOCK.request.b, sum = CHECKSUM_START;
    switch (BLOCK.request.command) {
    case CHECK_IMAGE:
        for (uint32_t offset = 0; offset < b; offset++) {
            sum = fold(sum, *(const volatile uint8_t *)(uintptr_t)(a + offset));
        }
        BLOCK.status.answer = sum;
        break;
    case START:
        state.timing = b == 1;
        state.started = true;
        BLOCK.totals.checksum = CHECKSUM_START;
        BLOCK.totals.latency_min = UINT32_MAX;
        break;
    case TRACE:
        state.trace_from = a;
        state.trace_frames = b;
        break;
    case RESET:
        state.reset_requested = true;
        break;
    case FINISH:
        state.finished = true;
        state.started = state.live = false;
        BLOCK.status.answer = stack_peak();
        break;
    default:
        break;
    }
    barrier();
    BLOCK.status.token = token;
}

static void end_frame(void) {
    if (state.frame % CHECKPOINT_FRAMES == CHECKPOINT_FRAMES - 1) {
        push(CHECKPOINT, state.frame, state.checksum);
    }
    state.frame += 1;
    if (state.is_reset) {
        state.first_frame = state.frame;
    }
    BLOCK.totals.checksum = state.checksum;
    barrier();
    BLOCK.status.consumed += state.held;
    state.held = 0;
}

bool heartrig_fetch(uint16_t *frame, size_t channels) {
    uint32_t token, next;
    if (state.held != 0) {
        end_frame();
    }
    token = BLOCK.request.token;
    if (token != BLOCK.status.token) {
        obey(token);
    }
    next = BLOCK.status.consumed;
    if (!state.started || BLOCK.feed.released - next < channels || free_slots() < EVENTS_PER_FRAME) {
        return false;
    }
    for (size_t channel = 0; channel < channels; channel++, next++) {
        frame[channel] = (uint16_t)(BLOCK.samples[next / 2 % HEARTRIG_SAMPLE_WORDS] >> (next % 2 * 16));
    }
    state.held = (uint32_t)channels;
    if (!state.live) {
        /* Whatever the firmware has reported on its own is no part of the case. */
        state.checksum = CHECKSUM_START;
        state.live = true;
    }
    state.is_reset = state.reset_requested;
    state.reset_requested = false;
    return true;
}

bool heartrig_may_sleep(void) {
    return BLOCK.stay_awake == 0;
}

bool heartrig_is_reset(void) {
    return state.is_reset;
}

uint32_t heartrig_frame(void) {
    return state.frame - state.first_frame;
}

float heartrig_parameter(unsigned index) {
    union { uint32_t bits; float value; } both;
    both.bits = BLOCK.parameters[index % PARAMETERS];
    return both.value;
}

void heartrig_output(unsigned index, uint32_t value) {
    state.checksum = fold(state.checksum, value);
    push(OUTPUT + index, state.frame, value);
}

void heartrig_output_float(unsigned index, float value) {
    heartrig_output(index, bits_of(value));
}

void heartrig_stage(unsigned index, float value) {
    state.checksum = fold(state.checksum, bits_of(value));
    if (state.frame - state.trace_from < state.trace_frames) {
        push(STAGE + index, state.frame, bits_of(value));
    }
}

ONE_COPY void heartrig_begin(unsigned task) {
    uint32_t mask = mask_interrupts();
    task %= TASKS;
    state.outer[task] = state.context;
    __asm__ volatile("mrs %0, IPSR" : "=r"(state.context) : : "memory");
    state.began[task] = DWT_CYCCNT - state.stolen;
    restore_interrupts(mask);
}

static void record(unsigned task, uint32_t cycles) {
    uint32_t call;
    if (!state.live) {
        /* A first call is kept, so that start-up can be timed. After the case the host is reading. */
        if (state.finished || BLOCK.tasks[task].calls != 0) {
            return;
        }
    } else if (state.timing && (state.context != 0 || state.held == 0) && free_slots() < EVENTS_PER_FRAME) {
        /* Other work goes on while the host is away, and its events must not crowd out a frame's. */
        return;
    } else if (state.last[task] == NEVER) {
        forget(task);
    }
    call = BLOCK.tasks[task].calls;
    BLOCK.tasks[task].calls = call + 1;
    BLOCK.tasks[task].total_low += cycles;
    if (BLOCK.tasks[task].total_low < cycles) {
        BLOCK.tasks[task].total_high += 1;
    }
    if (cycles > BLOCK.tasks[task].max) {
        BLOCK.tasks[task].max = cycles;
        BLOCK.tasks[task].max_frame = state.frame;
    }
    if (state.live && state.last[task] != cycles) {
        state.last[task] = cycles;
        if (state.timing) {
            push(TASK + task, call, cycles);
        }
    }
}

/* Records a call that ended at `now`, and gives the time from which the tasks' clock goes on. */
static ONE_COPY uint32_t close_bracket(unsigned task, uint32_t now) {
    uint32_t empty = state.began[task] + state.overhead;
    bool pre_empted = state.context != state.outer[task];
    record(task, (int32_t)(now - empty) > 0 ? now - empty : 0);
    state.context = state.outer[task];
    return (pre_empted ? empty : now) - state.nesting;
}

ONE_COPY void heartrig_end(unsigned task) {
    uint32_t mask = mask_interrupts();
    uint32_t resume = close_bracket(task % TASKS, DWT_CYCCNT - state.stolen);
    state.stolen = DWT_CYCCNT - resume;
    restore_interrupts(mask);
}

void heartrig_panic(const char *message) {
    (void)mask_interrupts();
    for (size_t at = 0; at < sizeof BLOCK.message && message[at] != '\0'; at++) {
        BLOCK.message[at / 4] |= (uint32_t)(uint8_t)message[at] << (at % 4 * 8);
    }
    barrier();
    BLOCK.status.panicked = 1;
    for (;;) {
    }
}
