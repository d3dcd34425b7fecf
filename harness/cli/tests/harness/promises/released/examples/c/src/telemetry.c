#include "telemetry.h"

struct due telemetry_schedule(struct telemetry *telemetry) {
    uint32_t phase = telemetry->phase, next = phase == 2 * ECG_RATE_HZ - 1 ? 0 : phase + 1;
    telemetry->phase = next;
    return (struct due){.decimate = phase % 4 == 0, .publish = next == ECG_RATE_HZ || next == 0};
}

void telemetry_decimate(struct telemetry *telemetry, uint16_t code) {
    uint32_t limited = code < 4095u ? code : 4095u;
    telemetry->ring[telemetry->kept++ % TELEMETRY_RING] = (uint8_t)(1 + (limited * 126 + 2047) / 4095);
}

void telemetry_publish(const struct telemetry *telemetry, const uint8_t *results, struct packet *packet) {
    uint32_t first = telemetry->kept - PACKET_SAMPLES;
    packet->first = first;
    for (uint32_t at = 0; at < PACKET_SAMPLES; at++) {
        packet->samples[at] = telemetry->ring[(first + at) % TELEMETRY_RING];
    }
    for (uint32_t at = 0; at < ECG_RESULTS; at++) {
        packet->results[at] = results[at];
    }
}

uint32_t packet_checksum(const struct packet *packet) {
    uint32_t sum = packet->first;
    for (uint32_t at = 0; at < PACKET_SAMPLES; at++) {
        sum = sum * 31 + packet->samples[at];
    }
    for (uint32_t at = 0; at < ECG_RESULTS; at++) {
        sum = sum * 31 + packet->results[at];
    }
    return sum;
}
