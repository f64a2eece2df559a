"""Fails unless a folder holds every recording that records.ini lists.

usage: check_data.py DATA
"""

import configparser
import sys
from pathlib import Path

RECORDS = Path(__file__).with_name("records.ini")


def what_is_missing(data: Path) -> str:
    """In words; empty if nothing is."""
    sets = configparser.ConfigParser(interpolation=None)
    sets.read_string(RECORDS.read_text())
    faults = []
    for name in sets.sections():
        files = [record + sets[name]["suffix"] for record in sets[name]["records"].split()]
        if missing := [file for file in files if not (data / name / file).is_file()]:
            faults.append(f"  {name} lacks {len(missing)} of its {len(files)} records, such as {missing[0]}")
    if not faults:
        return ""
    advice = "tools/records.ini names their sources. WITHOUT_DATA=1 runs only the tests that need none of them."
    return "\n".join([f"The real recordings are not all in {data}:", *faults, advice])


if __name__ == "__main__":
    sys.exit(what_is_missing(Path(sys.argv[1])) or 0)
