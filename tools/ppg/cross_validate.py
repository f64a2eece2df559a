"""Scores every method on patients that none of its models was fitted to.

usage: cross_validate.py DATA TOOLS
Each fold repeats the whole fit. The scorer then reads the held-out beats in place of the program's.
"""

import json
import subprocess
import sys
import tempfile
from pathlib import Path

from ppg.analyser import PULSE_NONE, Analyser
from ppg.fit import training_recordings
from ppg.recording import Floats, as_oximeter
from ppg.stages import fit_all

FOLDS = 4
METHODS = ["default", "gil-2011", "gil-2013", "solosenko"]
SETS = ["pulses", "ppg-vpb", "ppg-strips", "long"]
COARSE = "default at 60 Hz and 7 bits"
SCORER = Path(__file__).resolve().parents[2] / "tests/accuracy/score.py"
REPLAY = '#!/bin/sh\nfor record; do :; done\nexec cat "${0%/*}/${record##*/}"\n'


def write_events(folder: Path, name: str, beats: Floats) -> None:
    folder.mkdir(exist_ok=True)
    with (folder / f"{name}.hea").open("w") as out:
        for t_s, label, pulse, *_ in beats:
            beat = dict(type="beat", source="ppg", t=t_s, label=chr(int(label)))
            print(json.dumps(beat | ({"pulse": "none"} if pulse == PULSE_NONE else {})), file=out)


def score(data: Path, folder: Path, sets: list[str]) -> None:
    replay = folder / "replay"
    replay.write_text(REPLAY)
    replay.chmod(0o755)
    print(f"\n{folder.name}", flush=True)
    subprocess.run([sys.executable, "-B", SCORER, "--data", data, replay, *sets])


def main(data: Path, tools: Path, work: Path) -> None:
    recordings = training_recordings(data, tools)
    scored = [r for r in recordings if r.source in SETS and not r.altered]
    for fold in range(FOLDS):
        analyser = Analyser(tools / "trace", work / f"fold-{fold}")
        fit_all(analyser, [recording for recording in recordings if recording.fold(FOLDS) != fold])
        for held_out in (recording for recording in scored if recording.fold(FOLDS) == fold):
            for method in METHODS:
                write_events(work / method, held_out.name, analyser.beats(held_out, method))
            if held_out.source == "ppg-vpb":
                write_events(work / COARSE, held_out.name, analyser.beats(as_oximeter(held_out, 60, 7)))
    for method in METHODS:
        score(data, work / method, SETS)
    score(data, work / COARSE, ["ppg-vpb"])


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(sys.argv[1]), Path(sys.argv[2]), Path(scratch))
