"""Fixtures for every Python suite: the program under test and the real recordings."""

import functools
import json
import os
import subprocess

import pytest

from check_data import what_is_missing
from support.figures import score_sets
from support.paths import DATA, HRTD

SLOW_FILES = ("test_install.py", "test_machine_faults.py", "test_device_faults.py", "test_central.py")


def pytest_collection_modifyitems(items):
    """Workers take tests in runs, so the slow ones are spread over the first half. Else one worker ends up with all."""
    slow = [item for name in SLOW_FILES for item in items if item.path.name == name]
    items[:] = [item for item in items if item.path.name not in SLOW_FILES]
    step = 1 + len(items) // (2 * max(len(slow), 1))
    for number, item in enumerate(slow):
        items.insert(number * step, item)


@pytest.fixture(scope="session")
def hrtd():
    return HRTD


@pytest.fixture(scope="session")
def data():
    if os.environ.get("WITHOUT_DATA"):
        pytest.skip("needs the real recordings")
    if missing := what_is_missing(DATA):
        pytest.fail(missing, pytrace=False)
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
    return functools.cache(functools.partial(score_sets, data))
