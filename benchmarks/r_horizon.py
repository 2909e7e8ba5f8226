"""GRASS's r.horizon on the mountains, as a peer for time and for angles."""

from __future__ import annotations

import subprocess
import time
from pathlib import Path
from typing import Any

import numpy as np
from inputs import MOUNTAINS


class Grass:
    def __init__(self, folder: Path) -> None:
        self._mapset = folder / "grass" / "PERMANENT"
        subprocess.run(
            ["grass", "-c", MOUNTAINS, "-e", self._mapset.parent], check=True, capture_output=True
        )
        self._run(f"r.in.gdal input='{MOUNTAINS}' output=dem")

    def _run(self, script: str) -> tuple[str, float]:
        command, begun = ["grass", self._mapset, "--exec", "sh", "-ec", script], time.perf_counter()
        done = subprocess.run(command, check=True, capture_output=True, text=True)
        return done.stdout, time.perf_counter() - begun

    def _timed(self, script: str) -> tuple[str, float]:
        """Without the time that GRASS takes to start."""
        output, seconds = self._run(script)
        return output, seconds - self._run("true")[1]

    def horizons(self, xy: Any) -> tuple[Any, float]:
        """(N, 360) elevations clockwise from grid north, and the seconds for each point."""
        call = "r.horizon --q -d elevation=dem direction=0 step=1 maxdistance=20000 coordinates="
        output, seconds = self._timed("\n".join(f"{call}{x},{y}" for x, y in xy))
        rows = [line.split(",") for line in output.splitlines() if line[:1].isdigit()]
        from_east = np.array(rows, dtype=float).reshape(len(xy), 360, 2)[..., 1]
        return from_east[:, (90 - np.arange(360)) % 360], seconds / len(xy)

    def map_s(self) -> float:
        return self._timed("r.horizon --q elevation=dem step=10 maxdistance=20000 output=h")[1]
