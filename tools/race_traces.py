"""The traces of the race: Zipf requests for objects with random ids and log-normal sizes."""

import os
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import zstandard
from numpy.typing import NDArray

ZIPF, SEED = 0.8, 1
# Sizes have a median of 60 kB, and 99.8% of them lie within five orders of magnitude.
LOG_SIZE, LOG_SIZE_DEVIATION = 11.0, 1.86
REQUESTS_A_SECOND = 100
BINARY, ZSTD, CSV, URLS = "oracleGeneral", "oracleGeneral.zst", "csv", "urls.csv"
NAMES = {BINARY: "oracleGeneral", ZSTD: "zstd", CSV: "CSV", URLS: "CSV of URLs"}
RECORD = np.dtype([("time", "<u4"), ("video", "<u8"), ("size", "<u4"), ("next", "<i8")])
ROWS = {CSV: b"%d,%d,%d\n", URLS: b"%d,https://cdn.example.com/vod/%016x/index.mp4,%d\n"}


@dataclass(frozen=True)
class Trace:
    """Every format holds the same requests."""

    folder: Path
    objects: int
    requests: int
    format: str

    def __str__(self) -> str:
        return f"{NAMES[self.format]}, {self.objects:,} objects"

    @property
    def path(self) -> Path:
        return self.folder / f"{self.objects}-{self.requests}.{self.format}"

    def sizes(self) -> NDArray[np.uint32]:
        sizes = np.random.default_rng(SEED).lognormal(LOG_SIZE, LOG_SIZE_DEVIATION, self.objects)
        return np.clip(sizes, 1, 2**31 - 1).astype(np.uint32)

    def storage(self, share: float) -> int:
        return int(share * self.sizes().sum(dtype=np.uint64))

    def write(self) -> None:
        unfinished = self.path.with_name(f".{self.path.name}")
        with unfinished.open("wb") as file:
            file.writelines(self.contents())
            # Or the system would be writing it out during the first laps.
            file.flush()
            os.fsync(file.fileno())
        unfinished.replace(self.path)

    def contents(self) -> Iterator[bytes]:
        random = np.random.default_rng(SEED + 1)
        ids = random.integers(2**64, size=self.objects, dtype=np.uint64)
        weights = np.arange(1, self.objects + 1) ** -ZIPF
        ranks = random.choice(self.objects, self.requests, p=weights / weights.sum())
        records = np.empty(self.requests, RECORD)
        records["time"] = np.arange(self.requests) // REQUESTS_A_SECOND
        records["video"], records["size"], records["next"] = ids[ranks], self.sizes()[ranks], -1
        if self.format in ROWS:
            yield b"time,video,size\n"
            for part in np.array_split(records[["time", "video", "size"]], 100):
                yield b"".join(ROWS[self.format] % row for row in part.tolist())
        elif self.format == ZSTD:
            yield zstandard.compress(records.tobytes())
        else:
            yield records.tobytes()
