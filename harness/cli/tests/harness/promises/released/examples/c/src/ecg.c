/* The `envelope` detector: band-pass, rectify, low-pass, and a fixed threshold. */
#include "ecg.h"

/* How far the peak test looks to either side, and the samples from an R wave to its detection. */
#define REACH 60u
#define DELAY (REACH + 24u)

/* Gain, a1 and a2 of Butterworth filters at 510 Hz: 10-100 Hz band-pass, then 10 Hz low-pass. */
static const float SECTIONS[4][3] = {
    {0.4119575908f, -1.8291848605f, 0.8454493997f},
    {0.4119575908f, -0.5037226932f, 0.2658440798f},
    {0.0036195285f, -1.8956917312f, 0.9101698451f},
    {0.0034033494f, -1.7824701008f, 0.7960834983f},
};

/* A second-order section in transposed direct form II, with the numerator 1, 0, -1. */
static float band_pass(float *state, const float *section, float x) {
    float y = x + state[0];
    state[0] = state[1] - section[1] * y;
    state[1] = -x - section[2] * y;
    return y;
}

/* The same with 1, 2, 1. */
static float low_pass(float *state, const float *section, float x) {
    float y = x + state[0];
    state[0] = x + x + state[1] - section[1] * y;
    state[1] = x - section[2] * y;
    return y;
}

static bool detect(struct ecg *ecg, uint16_t code, float threshold) {
    ecg->volts = (float)code * (3.3f / 4095.0f) - 1.65f;
    /* One multiplication serves for the gains of two sections. */
    float half = band_pass(ecg->sections[0], SECTIONS[0], SECTIONS[0][0] * SECTIONS[1][0] * ecg->volts);
    ecg->band_pass = band_pass(ecg->sections[1], SECTIONS[1], half);
    half = low_pass(ecg->sections[2], SECTIONS[2], SECTIONS[2][0] * SECTIONS[3][0] * __builtin_fabsf(ecg->band_pass));
    ecg->envelope = low_pass(ecg->sections[3], SECTIONS[3], half);

    float middle = ecg->history[(ecg->samples - REACH) % ECG_HISTORY];
    float oldest = ecg->history[(ecg->samples - 2 * REACH) % ECG_HISTORY];
    bool was_in_peak = ecg->in_peak;
    ecg->in_peak = middle > threshold && middle > oldest && middle > ecg->envelope;
    ecg->history[ecg->samples % ECG_HISTORY] = ecg->envelope;
    return ecg->in_peak && !was_in_peak;
}

static void add(struct ecg_sum *sum, float term) {
    float corrected = term - sum->error, value = sum->value + corrected;
    sum->error = (value - sum->value) - corrected;
    sum->value = value;
}

static uint8_t rounded_up(float value) {
    if (!(value > 0.0f)) {
        return 0;
    }
    if (value >= 255.0f) {
        return 255;
    }
    uint8_t whole = (uint8_t)value;
    return (float)whole < value ? (uint8_t)(whole + 1) : whole;
}

/* Welford's running mean and variance of the beat-to-beat rate. */
static void add_rate(struct ecg *ecg, float rate) {
    float distance = rate - ecg->mean.value;
    ecg->intervals += 1;
    add(&ecg->mean, distance / (float)ecg->intervals);
    add(&ecg->squares, distance * (rate - ecg->mean.value));

    float variance = ecg->intervals < 2 ? 0.0f : ecg->squares.value / (float)(ecg->intervals - 1);
    uint8_t bpm = rounded_up(ecg->mean.value), sd = rounded_up(__builtin_sqrtf(variance));
    ecg->results[ECG_BPM] = bpm;
    ecg->results[ECG_BPM_SD] = sd;
    ecg->results[ECG_BPM_MIN] = (uint8_t)(bpm > sd ? bpm - sd : 0);
    ecg->results[ECG_BPM_MAX] = (uint8_t)(bpm + sd < 255 ? bpm + sd : 255);
}

static void count_beat(struct ecg *ecg) {
    uint32_t beat = ecg->samples - DELAY;
    if (ecg->has_beat) {
        add_rate(ecg, (float)(60 * ECG_RATE_HZ) / (float)(beat - ecg->last_beat));
    }
    ecg->has_beat = true;
    ecg->last_beat = beat;
    /* The filters' start-up can look like a beat from before the first sample. */
    ecg->beat = ecg->results[ECG_VALID] || ecg->samples >= DELAY ? beat : 0;
}

void ecg_reset(struct ecg *ecg) {
    *ecg = (struct ecg){.results[ECG_RESET] = 1};
}

bool ecg_step(struct ecg *ecg, uint16_t code, float threshold) {
    bool beat = detect(ecg, code, threshold);
    if (beat) {
        count_beat(ecg);
    }
    ecg->samples += 1;
    if (ecg->samples == 30 * ECG_RATE_HZ) {
        ecg->results[ECG_VALID] = 1;
    }
    ecg->results[ECG_RESET] = 0;
    return beat;
}
