"""Fuzz the readers with atheris, from synthetic seeds: fuzz.py [SECONDS [READER ...]].

An input that breaks the rule of tests/support/any_bytes.py is kept in build/fuzz.
"""

from __future__ import annotations

import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import atheris
from any_bytes import is_read, seeds
from headless import ROOT

FOLDER = ROOT / "build" / "fuzz"


def fuzz(reader: str, seconds: str) -> None:
    corpus = FOLDER / reader
    corpus.mkdir(parents=True, exist_ok=True)
    with atheris.instrument_imports(include=["pdop_gis"]):
        for number, seed in enumerate(seeds()[reader]):
            (corpus / f"seed{number}").write_bytes(seed)
            is_read(reader, seed)
    limits = [f"-max_total_time={seconds}", "-timeout=10", "-rss_limit_mb=1500", "-max_len=16384"]
    atheris.Setup(
        [reader, str(corpus), f"-artifact_prefix={corpus}-", *limits], partial(is_read, reader)
    )
    atheris.Fuzz()


def passes(seconds: str, reader: str) -> bool:
    command, one_thread = (
        [sys.executable, __file__, "--one", reader, seconds],
        {"OPENBLAS_NUM_THREADS": "1"},
    )
    done = subprocess.run(
        command, capture_output=True, text=True, errors="replace", env=os.environ | one_thread
    )
    report = (
        done.stdout[-2500:] + done.stderr[-300:]
        if done.returncode
        else done.stderr.splitlines()[-1]
    )
    print(f"{reader}: {report}", flush=True)
    return not done.returncode


if __name__ == "__main__":
    if sys.argv[1:2] == ["--one"]:
        fuzz(*sys.argv[2:])
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        results = list(pool.map(partial(passes, [*sys.argv, "300"][1]), sys.argv[2:] or seeds()))
    sys.exit(not all(results))
