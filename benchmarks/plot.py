"""Draw time and memory against size for docs/speed.md: plot.py CURVES-AS-JSON."""

import json
import sys

from headless import ROOT
from matplotlib.figure import Figure

figure = Figure(figsize=(9, 3.9), layout="constrained")
time, memory = figure.subplots(1, 2)
for (work, runs), marker in zip(json.loads(sys.argv[1]).items(), "osD^vP"):
    sizes, seconds, megabytes = zip(*runs)
    time.loglog(sizes, seconds, marker=marker, label=work)
    memory.semilogx(sizes, megabytes, marker=marker)
time.set(xlabel="size of the job", ylabel="seconds")
memory.set(xlabel="size of the job", ylabel="peak memory of the process (MB)", ylim=(0, 1000))
for axes in (time, memory):
    axes.grid(alpha=0.3)
figure.legend(loc="outside lower center", ncols=3, frameon=False)
figure.savefig(ROOT / "docs/images/scaling.png", dpi=100)
