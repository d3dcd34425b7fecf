"""Detects the beats of a WFDB database with sleepecg, and prints the seconds that it took after the imports."""

import sys
import time
from pathlib import Path

import wfdb  # type: ignore[import-not-found]
from sleepecg import detect_heartbeats  # type: ignore[import-not-found]


def main(database: Path, out: Path) -> None:
    start = time.perf_counter()
    found = {}
    for labels in sorted(database.glob("*.atr")):
        record = wfdb.rdrecord(str(labels.with_suffix("")), channels=[0])
        wfdb.rdann(str(labels.with_suffix("")), "atr")
        found[labels.stem] = detect_heartbeats(record.p_signal[:, 0], record.fs)
    print(time.perf_counter() - start, flush=True)
    if out.is_dir():
        for name, beats in found.items():
            wfdb.wrann(name, "peer", beats, symbol=["N"] * len(beats), write_dir=str(out))


if __name__ == "__main__":
    main(Path(sys.argv[1]), Path(sys.argv[2]))
