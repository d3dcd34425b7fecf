"""A reference model of the detector in double precision, for heartrig's [reference].

It reads a header and one ADC code a line, and writes `frame,output,value` rows for its stages and outputs.
"""

import math
import os
import statistics
import sys
from collections import deque
from collections.abc import Iterable, Iterator

# How far the peak test looks to either side, and the samples from an R wave to its detection.
REACH = 60
DELAY = 84

# Gain, b1, b2, a1 and a2 of Butterworth sections at 510 Hz.
Section = tuple[float, float, float, float, float]
BAND_PASS: list[Section] = [
    (0.4119575908, 0, -1, -1.8291848605, 0.8454493997),
    (0.4119575908, 0, -1, -0.5037226932, 0.2658440798),
]
LOW_PASS: list[Section] = [
    (0.0036195285, 2, 1, -1.8956917312, 0.9101698451),
    (0.0034033494, 2, 1, -1.7824701008, 0.7960834983),
]


def filtered(signal: Iterable[float], sections: list[Section]) -> Iterator[float]:
    """The signal after each section in turn, in direct form I."""
    *earlier, (gain, b1, b2, a1, a2) = sections
    x1 = x2 = y1 = y2 = 0.0
    for x in filtered(signal, earlier) if earlier else signal:
        y = gain * (x + b1 * x1 + b2 * x2) - a1 * y1 - a2 * y2
        x1, x2, y1, y2 = x, x1, y, y1
        yield y


def stages(codes: Iterable[int]) -> dict[str, list[float]]:
    """The signal after each step, under the names that the firmware gives its stages."""
    volts = [code * 3.3 / 4095 - 1.65 for code in codes]
    band_pass = list(filtered(volts, BAND_PASS))
    envelope = list(filtered(map(abs, band_pass), LOW_PASS))
    return {"volts": volts, "band_pass": band_pass, "envelope": envelope}


def detections(envelopes: Iterable[float], threshold: float) -> Iterator[int]:
    """The frames in which the detector fires."""
    window = deque([0.0] * (2 * REACH + 1), maxlen=2 * REACH + 1)
    was_in_peak = False
    for frame, envelope in enumerate(envelopes):
        window.append(envelope)
        in_peak = window[REACH] > max(threshold, window[0], envelope)
        if in_peak and not was_in_peak:
            yield frame
        was_in_peak = in_peak


def main() -> None:
    rate_hz = float(os.environ["HEARTRIG_RATE"])
    threshold = float(os.environ.get("HEARTRIG_PARAMETER_THRESHOLD", "0.15"))
    next(sys.stdin)
    signals = stages(map(int, sys.stdin))
    print("frame,output,value")
    # Only the stages that this image reports can be compared.
    for name in os.environ.get("HEARTRIG_STAGES", "").split(","):
        sys.stdout.writelines(f"{frame},{name},{value:.7f}\n" for frame, value in enumerate(signals.get(name, [])))
    rates: list[float] = []
    last: int | None = None
    for frame in detections(signals["envelope"], threshold):
        print(f"{frame},beats,{max(frame - DELAY, 0)}")
        if last is not None:
            rates.append(60 * rate_hz / (frame - last))
            print(f"{frame},bpm,{min(math.ceil(statistics.fmean(rates)), 255)}")
        last = frame


if __name__ == "__main__":
    main()
