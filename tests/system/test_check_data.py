"""The checks refuse to run on recordings that are missing."""

import subprocess
import sys

from support.paths import ROOT


def test_an_empty_set_is_named(tmp_path, data):
    for folder in data.iterdir():
        (tmp_path / folder.name).symlink_to(folder)
    command = [sys.executable, "-B", ROOT / "tools/check_data.py", tmp_path]
    assert subprocess.run(command).returncode == 0
    (tmp_path / "paired").unlink()
    (tmp_path / "paired").mkdir()
    refused = subprocess.run(command, capture_output=True, text=True)
    assert refused.returncode == 1 and "paired lacks 358 of its 358 records" in refused.stderr
