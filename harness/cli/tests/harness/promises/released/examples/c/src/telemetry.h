/* The slower rates: a reduced signal at 127.5 Hz, and a packet of it each second. */
#ifndef TELEMETRY_H
#define TELEMETRY_H

#include "ecg.h"

#define PACKET_SAMPLES 127u
/* A power of two that holds a packet's samples. */
#define TELEMETRY_RING 128u

struct packet {
    /* The number of samples[0] in the reduced signal, which makes gaps visible. */
    uint32_t first;
    uint8_t samples[PACKET_SAMPLES], results[ECG_RESULTS];
};

/* All zeros at power-up and after a reset. */
struct telemetry {
    uint8_t ring[TELEMETRY_RING];
    uint32_t kept;
    /* Samples into the current two seconds, in which both tasks' periods fit whole. */
    uint32_t phase;
};

/* Which of the slower tasks follow a sample. */
struct due {
    bool decimate, publish;
};

/* Counts a sample. */
struct due telemetry_schedule(struct telemetry *telemetry);
/* Keeps a 12-bit code, scaled to 1-127. */
void telemetry_decimate(struct telemetry *telemetry, uint16_t code);
void telemetry_publish(const struct telemetry *telemetry, const uint8_t *results, struct packet *packet);
/* Stands for the packet in the comparison of target and host. */
uint32_t packet_checksum(const struct packet *packet);

#endif
