"""Lost and flipped bytes make no VPB and no high-priority alert out of a normal rhythm, in any protocol."""

import numpy as np
import pytest

from support.simulator import simulate

SECONDS = 150
DEVICES = {
    **{name: ([f"ppg={name}"], []) for name in
       ("nonin-2", "nonin-7", "contec-legacy", "contec-v7", "bci", "masimo-ascii", "nellcor-ascii")},
    **{name: ([f"ecg={name}"], []) for name in ("pm6750", "faros", "p2", "cyton")},
    "text ecg": (["ecg=text"], ["--rate", 250]),
    "text counted": (["ecg=text", "ecg.columns=counter,ecg"], ["--rate", 250, "--device", "columns=counter,ecg"]),
    "text ppg": (["ppg=text"], ["--rate", 100, "--device", "columns=ppg"]),
}


def lose(stream, random, share):
    return stream[random.random(len(stream)) >= share]


def flip_bits(stream, random, share):
    return stream ^ ((random.random(len(stream)) < share) << random.integers(0, 8, len(stream))).astype(np.uint8)


def replace_bytes(stream, random, share):
    return np.where(random.random(len(stream)) < share, random.integers(0, 256, len(stream), np.uint8), stream)


def lose_runs(stream, random, every_s):
    """As an overrun does: up to 0.6 s at a time."""
    per_s, kept = len(stream) / SECONDS, np.ones(len(stream), bool)
    for start in random.integers(0, len(stream), round(SECONDS / every_s)):
        kept[start:start + random.integers(1, 0.6 * per_s)] = False
    return stream[kept]


DAMAGE = [(lose, 1e-4), (lose, 1e-3), (flip_bits, 2e-4), (flip_bits, 1e-3), (replace_bytes, 5e-4), (lose_runs, 10)]


def events_after(damage, amount, device, seed, folder, analyze):
    words, options = DEVICES[device]
    patient = [f"seed={seed}", f"heart_rate={55 + 9 * (seed % 6)}"]
    clean = simulate("--output", "-", "--duration", SECONDS, *words, *patient)
    stream = np.frombuffer(clean, np.uint8)
    (folder / "line.bin").write_bytes(damage(stream, np.random.default_rng(seed), amount).tobytes())
    return analyze("--protocol", device.split()[0], *options, folder / "line.bin")


def false_findings(events):
    """An unreadable line that nobody answers rightly escalates; nothing else may be of high priority."""
    return [e for e in events if e.get("label") == "V" or
            e.get("priority") == "high" and not (e["class"] == "technical" and e["escalation"])]


@pytest.mark.parametrize("device", DEVICES)
def test_a_damaged_line_invents_nothing(device, tmp_path, analyze):
    for seed, (damage, amount) in enumerate(DAMAGE):
        events = events_after(damage, amount, device, seed, tmp_path, analyze)
        assert not false_findings(events), (damage.__name__, amount)
        # Refusing everything would pass too.
        if device.endswith("ascii"):
            assert sum(e["type"] == "numbers" and e["spo2"] is not None for e in events) > SECONDS / 2
        else:
            assert sum(e.get("label") == "N" for e in events) > SECONDS / 3, (damage.__name__, amount)


@pytest.mark.parametrize("device", DEVICES)
def test_a_ruined_line_invents_nothing(device, tmp_path, analyze):
    assert not false_findings(events_after(flip_bits, 0.01, device, 1, tmp_path, analyze))


def test_a_line_too_torn_to_show_a_pulse_has_not_lost_it(tmp_path, analyze):
    events = events_after(lose, 0.01, "pm6750", 10, tmp_path, analyze)
    assert {e["kind"] for e in events if e["type"] == "alert"} == {"poor-signal"}


@pytest.mark.parametrize("device", [name for name in DEVICES if not name.endswith("ascii")])
def test_true_vpbs_pass_through_every_protocol(device, tmp_path, analyze):
    words, options = DEVICES[device]
    timeline = [f"episode=vpb@{second}" for second in range(30, 110, 10)]
    simulate("--output", tmp_path / "line.bin", "--duration", 120, *words, *timeline)
    events = analyze("--protocol", device.split()[0], *options, tmp_path / "line.bin")
    source = words[0][:3]
    assert sum(e.get("label") == "V" and e["source"] == source for e in events) in (7, 8)
