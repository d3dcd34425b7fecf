/* Heart rate from one ECG lead. It knows neither the hardware nor heartrig. */
#ifndef ECG_H
#define ECG_H

#include <stdbool.h>
#include <stdint.h>

#define ECG_RATE_HZ 510
/* In volts. */
#define ECG_THRESHOLD 0.15f
/* A power of two above twice the reach of the peak test. */
#define ECG_HISTORY 128u

/* What the application shows to its user. Rates are rounded up; `valid` is 1 from 30 s on. */
enum { ECG_BPM, ECG_BPM_SD, ECG_BPM_MIN, ECG_BPM_MAX, ECG_VALID, ECG_RESET, ECG_RESULTS };

/* A sum that carries its rounding error along (Kahan), so that it still moves after days. */
struct ecg_sum {
    float value, error;
};

/* All zeros at power-up. */
struct ecg {
    uint8_t results[ECG_RESULTS];
    /* The last sample's intermediate values. */
    float volts, band_pass, envelope;
    /* The latest beat, in samples since the reset. */
    uint32_t beat;

    float sections[4][2], history[ECG_HISTORY];
    bool in_peak, has_beat;
    uint32_t samples, last_beat, intervals;
    struct ecg_sum mean, squares;
};

/* Clears every state. */
void ecg_reset(struct ecg *ecg);
/* Takes a 12-bit code, and says whether it revealed a beat. */
bool ecg_step(struct ecg *ecg, uint16_t code, float threshold);

#endif
