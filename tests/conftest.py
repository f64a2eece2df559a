"""Fixtures for every Python suite: the program under test and the real recordings."""

import functools
import json
import re
import subprocess
import sys

import pytest

from support.paths import DATA, HRTD, ROOT


@pytest.fixture(scope="session")
def hrtd():
    return HRTD


@pytest.fixture(scope="session")
def data():
    if not (DATA / "mitdb").is_dir():
        pytest.skip(f"needs the real recordings, which are not in {DATA}")
    return DATA


@pytest.fixture(scope="session")
def analyze():
    """analyze(*arguments) is the list of events that `hrtd analyze --events` prints."""

    def run(*arguments):
        done = subprocess.run([HRTD, "analyze", "--events", *map(str, arguments)], capture_output=True, text=True)
        assert done.returncode == 0, done.stderr
        return [json.loads(line) for line in done.stdout.splitlines()]

    return run


@pytest.fixture(scope="session")
def score(data):
    """score("mitdb")["mitdb VPB Se"] is that figure from the scorer."""

    @functools.cache
    def run(*sets):
        command = [sys.executable, "-B", ROOT / "tests/accuracy/score.py", "--data", data, HRTD, *sets]
        done = subprocess.run(command, capture_output=True, text=True)
        figures = re.findall(r"^(\S.*?) +(-?\d+\.\d{3}|nan)  ", done.stdout, re.MULTILINE)
        assert figures, done.stderr
        return {name: float(value) for name, value in figures}

    return run
