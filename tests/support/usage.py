"""What a running process has used, for the benchmarks."""

import os
import re
from pathlib import Path


def cpu_s(process):
    """User and system time of all its threads."""
    fields = Path(f"/proc/{process.pid}/stat").read_text().rpartition(")")[2].split()
    return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")


def memory_mb(process, kind="VmHWM"):
    """VmHWM is the peak of resident memory, VmRSS the present."""
    return int(re.search(rf"{kind}:\s+(\d+)", Path(f"/proc/{process.pid}/status").read_text())[1]) * 1024 / 1e6


def report(name, value, unit, at_most=None):
    """Prints a figure, and returns whether it meets its target."""
    met = at_most is None or value <= at_most
    target = "" if at_most is None else f"at most {at_most:g}" + ("" if met else ": MISSED")
    print(f"  {name:<52}{value:>10.{0 if isinstance(value, int) else 1}f} {unit:<12}{target}", flush=True)
    return met
