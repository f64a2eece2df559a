"""docs/hazards.md names tests that exist."""

import re

from support.paths import ROOT


def test_every_hazard_names_a_test_that_exists():
    rows = [line for line in (ROOT / "docs/hazards.md").read_text().splitlines()
            if line.startswith("| ") and not line.startswith("| Hazard")]
    assert rows
    for row in rows:
        for citation in row.split("|")[3].split(";"):
            file, *cases = re.findall("`(.*?)`", citation)
            source = (ROOT / "tests" / file).read_text()
            assert cases and [case for case in cases if case not in source] == [], row
