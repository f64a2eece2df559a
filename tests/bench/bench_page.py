"""What the ward view costs a browser. Chromium is driven from Node.js, so the work is in tests/browser/bench.js."""

import subprocess

from support.paths import ROOT

if __name__ == "__main__":
    raise SystemExit(subprocess.call(["node", ROOT / "tests/browser/bench.js"]))
