"""Prints the `[reference.values]` of a three-channel EMG fixture at 1 kHz, as SciPy works them out."""

import sys
import tomllib
from pathlib import Path

import numpy as np  # type: ignore[import-not-found]
from scipy import signal  # type: ignore[import-untyped]

RATE_HZ = 5000
CONTRACTION = 6 * RATE_HZ
POINTS = 8192


def main(folder: Path) -> None:
    stored = tomllib.loads((folder / "fixture.toml").read_text())["signal"]
    counts = np.fromfile(folder / stored["file"], "<i2").reshape(-1, 3)
    millivolts = counts / [channel["gain"] for channel in stored["channels"]]
    taps, beta = signal.kaiserord(90, 120 / (RATE_HZ / 2))
    kernel = signal.firwin(taps | 1, 440, window=("kaiser", beta), fs=RATE_HZ)
    for index, channel in enumerate(signal.resample_poly(millivolts, 5, 1, window=kernel).T):
        parts = channel[:CONTRACTION], channel[CONTRACTION : 16 * RATE_HZ]
        contraction, envelope = (np.sqrt(signal.convolve(part**2, np.full(500, 1 / 500), "valid")) for part in parts)
        mvc, mav, rms = contraction.mean(), envelope.mean(), np.sqrt(np.mean(envelope**2))
        start = (len(parts[1]) - POINTS) // 2
        hertz, power = (one[1:-1] for one in signal.periodogram(parts[1][start : start + POINTS], RATE_HZ, "hann"))
        values = {
            "mvc_mv": mvc,
            "mav_mv": mav,
            "rms_mv": rms,
            "mav_percent": 100 * mav / mvc,
            "rms_percent": 100 * rms / mvc,
            "mean_hz": np.average(hertz, weights=power),
            "median_hz": hertz[np.searchsorted(np.cumsum(power), power.sum() / 2)],
        }
        for name, value in values.items():
            print(f"{name}_{index} = {value:.7g}")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
