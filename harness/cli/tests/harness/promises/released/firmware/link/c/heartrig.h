/* heartrig's link for C and C++ firmware on a Cortex-M3 or later. C99; it allocates nothing and
 * needs no library. Add heartrig.c to the build, and in one source file:
 *
 *     HEARTRIG_DESCRIBE(HEARTRIG_APP("my-ecg") HEARTRIG_CHIP("STM32F407") HEARTRIG_RATE(510)
 *                       HEARTRIG_CHANNELS("ecg") HEARTRIG_OUTPUTS("beats:time", "bpm")
 *                       HEARTRIG_TASKS("step:510"));
 *
 *     heartrig_open(SystemCoreClock, NULL, 0);
 *     for (;;) {
 *         uint16_t code;
 *         if (!heartrig_fetch(&code, 1)) continue;
 *         if (heartrig_is_reset()) { my_reset(); continue; }
 *         heartrig_begin(0);
 *         bool beat = my_step(code);
 *         heartrig_end(0);
 *         if (beat) { heartrig_output(0, heartrig_frame()); heartrig_output(1, my_bpm()); }
 *     }
 *
 * An index is a position in the description's list. Call everything from one context, except
 * heartrig_begin and heartrig_end, which interrupt handlers may call too.
 *
 * SPDX-License-Identifier: MIT OR Apache-2.0 */
#ifndef HEARTRIG_H
#define HEARTRIG_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/* The rings' sizes, powers of two. Larger ones save the probe round trips. To change them, define
 * them for every file that includes this one. */
#ifndef HEARTRIG_SAMPLE_WORDS
#define HEARTRIG_SAMPLE_WORDS 512
#endif
#ifndef HEARTRIG_EVENT_SLOTS
#define HEARTRIG_EVENT_SLOTS 128
#endif

/* The image's description, from the parts below. The first four are required. */
#define HEARTRIG_DESCRIBE(parts) __attribute__((used)) const char HEARTRIG_DESCRIPTION[] = "link=1\n" parts
#define HEARTRIG_APP(name) "app=\"" name "\"\n"
/* The chip's name in probe-rs, or the start of it. */
#define HEARTRIG_CHIP(name) "chip=\"" name "\"\n"
/* Frames a second, as a plain number or a macro for one. A frame has one sample of each channel. */
#define HEARTRIG_RATE(hertz) "rate=" HEARTRIG_TEXT_(hertz) "\n"
#define HEARTRIG_CHANNELS(...) "channels=[" HEARTRIG_TEXT_(__VA_ARGS__) "]\n"
/* Each "name", or "name:kind" with u32, i32, f32 or time. */
#define HEARTRIG_OUTPUTS(...) "outputs=[" HEARTRIG_TEXT_(__VA_ARGS__) "]\n"
#define HEARTRIG_STAGES(...) "stages=[" HEARTRIG_TEXT_(__VA_ARGS__) "]\n"
#define HEARTRIG_PARAMETERS(...) "parameters=[" HEARTRIG_TEXT_(__VA_ARGS__) "]\n"
/* Each "name", or "name:hertz" if it is periodic. */
#define HEARTRIG_TASKS(...) "tasks=[" HEARTRIG_TEXT_(__VA_ARGS__) "]\n"
/* Names for the tables. */
#define HEARTRIG_DETECTOR(name) "detector=\"" name "\"\n"
#define HEARTRIG_DRIVERS(name) "drivers=\"" name "\"\n"
#define HEARTRIG_TEXT_(...) #__VA_ARGS__

/* Starts the cycle counter and announces the link. Call it once the clock is set up, with the
 * parameters' defaults in the description's order. */
void heartrig_open(uint32_t clock_hz, const float *defaults, size_t count);

/* Optional: paints the free part of the stack that you are on, so that its peak can be reported.
 * `limit` is its lowest address, and `top` is just past its highest. Call it early. */
void heartrig_paint_stack(void *limit, void *top);

/* Ends the last frame, serves the host, and gets the next frame if there is one. Call it at least
 * every 100 ms. It never waits. With no host it is always false, so the firmware can run on its
 * own; nothing that it reports before the first frame counts. */
bool heartrig_fetch(uint16_t *frame, size_t channels);

/* False if the host wants the core to stay awake. No interrupt announces a sample, so sleep only
 * while a timer runs, and with DBGMCU's sleep bit set. */
bool heartrig_may_sleep(void);

/* Whether the frame just fetched stands for a reset: clear every state, and drop its samples. */
bool heartrig_is_reset(void);

/* The number of the frame just fetched, since the last reset: the value of a `time` output. */
uint32_t heartrig_frame(void);

/* A parameter's current value. */
float heartrig_parameter(unsigned index);

/* Report an output's new value: at most 24 reports for one frame. */
void heartrig_output(unsigned index, uint32_t value);
void heartrig_output_float(unsigned index, float value);

/* Reports an intermediate value, for each frame. Only a checksum travels, unless it differs. */
void heartrig_stage(unsigned index, float value);

/* Bracket one call of a task, of up to 2^31 cycles. Brackets may nest, and their own cost is taken
 * off. A task bracketed in an interrupt handler is not charged to the task that it pre-empts, except
 * for the cycles that entering and leaving the handler take. The figures are those of the calls in
 * a case; a task that is not called in it, such as start-up, keeps its first call. */
void heartrig_begin(unsigned task);
void heartrig_end(unsigned task);

/* The control block, as docs/link.md describes it. Only heartrig.c touches it. */
struct heartrig_block {
    struct { uint32_t version, description, sample_words, event_slots, clock_hz, magic; } header;
    struct { uint32_t token, answer, consumed, events_written, panicked; } status;
    struct { uint32_t checksum, underruns, dropped, missed, latency_min, latency_max; } totals;
    struct { uint32_t released, streaming, events_read; } feed;
    struct { uint32_t command, a, b, token; } request;
    uint32_t stay_awake;
    uint32_t parameters[8];
    struct { uint32_t calls, total_low, total_high, max, max_frame; } tasks[16];
    uint32_t message[32];
    uint32_t samples[HEARTRIG_SAMPLE_WORDS];
    uint32_t events[HEARTRIG_EVENT_SLOTS][2];
};
extern volatile struct heartrig_block HEARTRIG_LINK;
extern const char HEARTRIG_DESCRIPTION[];

/* For a failed assertion or an error handler: fails the case with this text and a backtrace. */
void heartrig_panic(const char *message) __attribute__((noreturn));

#ifdef __cplusplus
}
#endif

#endif
