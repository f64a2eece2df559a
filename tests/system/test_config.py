"""`hrtd check`: files as admins save them, and every fault by file and line."""

import re
import subprocess

import pytest

from support.paths import HRTD, ROOT

pytestmark = pytest.mark.sanitized

PORT = "/dev/serial/by-id/usb-" + "long_" * 60 + "if00-port0"
PLAIN = f"""\
[server]
listen = 127.0.0.1:9000
database = data/hrtd.db
auth = off

[bed Süd 3]
unit = 透析室 #2
profile = icu

[device ecg-3]
bed = Süd 3
port = {PORT}
protocol = p2
rate = 250
"""
DEVICE = "[bed 1]\n[device a]\nbed = 1\nport = /dev/a\nprotocol = nonin-7\n"


def check(folder, content, name="hrtd.conf"):
    (folder / name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return subprocess.run([HRTD, "check", "-qs", "-c", "hrtd.conf"], cwd=folder, capture_output=True, text=True)


def shown(folder, content):
    done = check(folder, content)
    assert (done.returncode, done.stderr) == (0, "")
    return done.stdout


def faults(folder, content):
    done = check(folder, content)
    assert done.returncode == 1
    return done.stderr.splitlines()


def each_value(pattern):
    return re.sub(r"= (.*)", pattern, PLAIN)


SAME_SETTINGS = {
    "plain": PLAIN,
    "bom and crlf": PLAIN.replace("\n", "\r\n").encode("utf-8-sig"),
    "notepad's unicode": PLAIN.replace("\n", "\r\n").encode("utf-16"),
    "utf-16 big": ("\ufeff" + PLAIN).encode("utf-16-be"),
    "capitals": re.sub(r"(?m)^\[?\w+", lambda word: word[0].upper(), PLAIN).replace("= off", "= OFF"),
    "indented": re.sub(r"(?m)^(?=\w)", " \t", PLAIN),
    "no-break spaces": PLAIN.replace(" = ", "\u00a0=\u00a0"),
    "pasted names": PLAIN.replace("[bed Süd 3]", "[bed Su\u0308d\u00a03]"),
    "colons": PLAIN.replace(" = ", ": "),
    "quotes": each_value(r'= "\1"').replace("[bed Süd 3]", '[bed "Süd 3"]'),
    "typographic quotes": each_value(r"= “\1”"),
    "semicolon comments": each_value(r"= \1  ; it's so").replace("]", "] ; [x]"),
    "hash comments": each_value(r"= '\1' # so").replace("]", "]# x"),
    "legacy comment": b"; Ger\xe4t\n" + PLAIN.encode(),
    "devices first": PLAIN[PLAIN.index("[device") :] + PLAIN[: PLAIN.index("[device")].rstrip(),
}


@pytest.mark.parametrize("form", SAME_SETTINGS)
def test_the_form_of_a_file_does_not_change_its_settings(tmp_path, form):
    lines = shown(tmp_path, SAME_SETTINGS[form]).splitlines()
    assert lines[0] == "server on 127.0.0.1:9000, auth off, TLS off"
    assert lines[1].startswith(f"database {tmp_path}/data/hrtd.db: waves 30 days, details 90, results 0")
    assert lines[-2:] == [
        "bed 'Süd 3': profile 'icu', unit '透析室 #2'",
        f"device 'ecg-3': bed 'Süd 3', p2 at 250 Hz and 57600 baud on {PORT}",
    ]


def test_every_fault_is_reported_at_once_and_in_order(tmp_path):
    text = PLAIN.replace("auth", "atuh").replace("= icu", "= ICV").replace("250", "fast") + "[hl 7]\nx = 1\nnonsense\n"
    assert faults(tmp_path, text) == [
        "hrtd.conf:4: [server] has no key 'atuh'; did you mean 'auth'?",
        "hrtd.conf:8: there is no profile 'ICV'; did you mean 'icu'?",
        "hrtd.conf:14: rate must be a number from 20 to 2000, not 'fast'",
        "hrtd.conf:15: there is no section [hl]; did you mean 'hl7'?",
        "hrtd.conf:17: expected KEY = VALUE, a [section] or a comment, not 'nonsense'",
    ]


@pytest.mark.parametrize(
    "text, line, cause",
    [
        ("", 1, "has no section"),
        ("auth = off\n[server]", 1, "before any section"),
        ("[server", 1, "ends with ]"),
        ("[server]\nauth = on\nAuth = off", 3, "set twice; it was set on line 2"),
        ("[server]\nauth =", 2, "must be yes or no"),
        ('[server]\nhosts = "a', 2, "quote is not closed"),
        ("[bed Süd]".encode("cp1252"), 1, "save the file as UTF-8"),
        ("[server]\nlisten = 8480", 2, "must be HOST:PORT"),
        ("[server]\nlisten = 127.0.0.1:99999", 2, "from 0 to 65535"),
        ("[server]\nlisten = monitor:80", 2, "needs an IP address"),
        ("[server]\nlisten = 0.0.0.0:8480", 2, "needs TLS"),
        ("[server]\nlisten = [::]:8480\nbehind_proxy = yes\nauth = off", 4, "loopback only"),
        ("[server]\nbehind_proxy = yes\nauth = off", 3, "loopback only"),
        ("[server]\ndatabase = x.db\nlisten = 0.0.0.0:8480\nbehind_proxy = yes", 3, "no accounts"),
        ("[server]\ntls_certificate = hrtd.conf", 2, "needs a tls_key"),
        ("[server]\ntls_certificate = hrtd.conf\ntls_key = k.pem", 3, "k.pem: No such file"),
        ("[server]\ntls_certificate = hrtd.conf\ntls_key = hrtd.conf", 2, "certificate"),
        ("[server]\nage_model = none.json", 2, "none.json"),
        ("[storage]\nkeep_waves_days = 1,5", 2, "decimals with a point"),
        ("[bed]", 1, "needs a name"),
        ("[bed a/b]", 1, "cannot hold '/'"),
        (f"[bed {'床' * 22}]", 1, "66 bytes; the most is 63"),
        ("[bed A]\n[bed a]", 2, "defined twice; see hrtd.conf:1"),
        ("[bed 1]\nbrady_bpm = 45", 2, "belong in a [profile"),
        (DEVICE.replace("bed = 1", "bed = 2"), 3, "there is no [bed 2]"),
        (DEVICE.replace("bed = 1", ""), 2, "needs a bed"),
        (DEVICE.replace("port = /dev/a", ""), 2, "needs a port"),
        (DEVICE.replace("/dev/a", "COM3"), 4, "must be a path"),
        (DEVICE.replace("/dev/a", "tcp://host"), 4, "tcp://HOST:PORT"),
        (DEVICE + "baudrate = 9600", 6, "did you mean 'baud'?"),
        (DEVICE + "columns = ecg", 6, "does not apply"),
        (DEVICE + DEVICE.replace("1", "2").replace("device a", "device b"), 9, "used twice; device 'a' has it"),
        (DEVICE + "[device b]\nbed = 1\nport = /dev/b\nprotocol = bci", 7, "already has its oximetry from device 'a'"),
        (DEVICE + "[device b]\nbed=1\nport=/dev/b\nprotocol=p2\nrate=250\nclock=replay", 11, "other clock"),
        ("[profile x]\ntachy_bpm = 70\nbrady_bpm = 80", 3, "brady_bpm (80) must be below tachy_bpm (70)"),
        ("[profile x]\nbrady = 45", 2, "did you mean 'brady_bpm'?"),
        ("[profile x]\nbrady_bpm_range = 55..70", 2, "leaves out the profile's own brady_bpm"),
        ("[profile x]\nbrady_bpm_range = 40-60", 2, "LOW..HIGH"),
        ("[profile x]\nbase = x", 2, "above this one"),
        ("[mqtt]\nname = a", 1, "needs connect"),
        ("[mqtt]\nconnect = broker\nname = a+b", 3, "cannot hold '+'"),
        ("[mqtt]\nconnect = broker\nrole = central\n[bed 1]", 4, "no beds of its own"),
    ],
)
def test_a_fault_names_its_line_and_cause(tmp_path, text, line, cause):
    [fault] = faults(tmp_path, text)
    assert fault.startswith(f"hrtd.conf:{line}: ") and cause in fault


def test_two_names_of_one_port_are_found(tmp_path):
    (tmp_path / "port").touch()
    (tmp_path / "link").symlink_to("port")
    text = DEVICE.replace("/dev/a", "port") + "[bed 2]\n[device b]\nbed = 2\nport = link\nprotocol = bci"
    assert "port link is used twice" in faults(tmp_path, text)[0]


def test_profiles_build_on_each_other(tmp_path):
    text = """[bed 1]\nprofile = b
        [profile a]\nbase = icu\ntachy_bpm = 130\ntachy_bpm_range = 110 .. 135\nppg_method = gil-2013
        [profile b]\nbase = a\nvpb_per_min = 2\ndialysis_advisories = yes
        [profile icu]\nbrady_bpm = 45"""
    settings = shown(tmp_path, text)
    for line in ("gil-2013", "tachy_bpm = 130 (110..135)", " brady_bpm = 45 (", "vpb_per_min = 2 (2..", "sories = 1"):
        assert line in settings


def test_conf_d_adds_to_the_main_file_and_overrides_it(tmp_path):
    folder = tmp_path / "conf.d"
    folder.mkdir()
    (folder / "20.conf").write_text("[bed c]\n[server]\nlisten = [::1]:2\ndatabase = x.db")
    (folder / "10.conf").write_text("[bed b]\n[server]\nlisten = 127.0.0.1:1")
    for ignored in ("10.conf~", ".#10.conf", "10.conf.dpkg-old"):
        (folder / ignored).write_text("nonsense")
    settings = shown(tmp_path, "[server]\nlisten = localhost\n[bed a]")
    assert f"server on [::1]:2, auth on, TLS off\ndatabase {tmp_path}/x.db" in settings
    assert re.findall(r"bed '(.)'", settings) == ["a", "b", "c"]
    assert faults(tmp_path, "[bed c]") == ["conf.d/20.conf:1: bed 'c' is defined twice; see hrtd.conf:1"]


def test_a_missing_file_is_one_fault(tmp_path):
    done = subprocess.run([HRTD, "check", "-c", tmp_path / "none"], capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (1, f"{tmp_path}/none: No such file or directory\n")


def test_a_thousand_beds(tmp_path):
    bed = "[bed {0}]\n[device e{0}]\nbed={0}\nport=e{0}\nprotocol=p2\nrate=250\n[device p{0}]\nbed={0}\nport=p{0}\n"
    settings = shown(tmp_path, "".join(bed.format(i) + "protocol=bci\n" for i in range(1000)))
    assert len(re.findall(r"device '[ep](\d+)': bed '\1'", settings)) == 2000


@pytest.mark.parametrize("example", sorted((ROOT / "config").glob("*.conf")), ids=lambda path: path.name)
def test_an_example_is_sound_and_its_commented_keys_exist(tmp_path, example):
    shown(tmp_path, example.read_text())
    uncommented = check(tmp_path, re.sub(r"(?m)^;(?=[\w\[])", "", example.read_text()))
    assert all(re.search("No such file|no accounts|Permission", line) for line in uncommented.stderr.splitlines())


def test_the_manual_has_every_key_and_no_other(tmp_path):
    manual = (ROOT / "docs/configuration.md").read_text()
    source = "".join((ROOT / "src" / name).read_text() for name in (
        "config/services.c", "config/webhooks.c", "device/settings.c"))
    keys = re.findall(r"KEY\((?:(?:server|storage|mqtt|hl7), )?(\w+), (?:KEY_|0)", source)
    limits = re.findall(r"(?m)^  (\w+) =", re.sub(r"notice_\w+", "notice_KIND", shown(tmp_path, "[bed 1]")))
    assert len(keys) > 40 and len(limits) > 20
    assert [key for key in keys + limits if f"`{key}`" not in manual] == []
    for heading, text in re.findall(r"(?ms)^## (\[.*?\])$(.*?)(?=^## |\Z)", manual):
        documented = re.findall(r"(?m)^\| `([a-z_0-9]+)`", text)
        assert "has no key" not in check(tmp_path, "\n".join([heading, *(f"{key} = 1" for key in documented)])).stderr


def test_a_papers_method_on_a_live_bed_draws_a_warning(tmp_path):
    config = tmp_path / "hrtd.conf"
    config.write_text("[server]\nauth = off\n[profile study]\nppg_method = gil-2013\n"
                      "[profile unused]\nppg_method = solosenko\n[bed 1]\nprofile = study\n")
    said = subprocess.run([HRTD, "check", "-c", config], capture_output=True, text=True, check=True).stdout
    assert "warning: profile 'study' has ppg_method = gil-2013" in said and "unused" not in said
