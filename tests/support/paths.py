"""Where the tree, the program under test and the real recordings are."""

import os
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
HRTD = Path(os.environ.get("HRTD", ROOT / "build/hrtd"))
DATA = Path(os.environ.get("HRTD_DATA", ROOT.parent / "shared/data"))
