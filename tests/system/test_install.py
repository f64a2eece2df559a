"""From a fresh copy of the sources to a bed on the page, by `make install` and by the package.
It is one test, so that the copy is compiled once. Nothing outside its temporary folder is changed."""

import os
import re
import shutil
import subprocess

import pytest

import support.daemon
from support.daemon import Daemon, wait_until
from support.paths import ROOT


def run(*command, **options):
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout + done.stderr


def copy_sources(clone):
    """What a clone would hold once the changes in hand are committed."""
    if not (ROOT / ".git").exists():
        pytest.skip("needs a git checkout")
    for name in run("git", "ls-files", "-z", "--cached", "--others", "--exclude-standard", cwd=ROOT).split("\0"):
        if (ROOT / name).is_file():
            (clone / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(ROOT / name, clone / name)


def make(clone, *arguments):
    unset = ("MAKEFLAGS", "MFLAGS", "MAKELEVEL", "FLAVOUR")
    environment = {key: value for key, value in os.environ.items() if key not in unset}
    # Every other test has the optimised program, which takes several times as long to compile.
    run("make", "-s", "CFLAGS=-O0", *arguments, cwd=clone, env=environment)


def files_in(folder):
    return {str(path.relative_to(folder)) for path in folder.rglob("*") if path.is_file()}


def check_unit(root, unit):
    """With the paths of the temporary root, since `verify` wants the program to be there."""
    copy = root / "hrtd.service"
    copy.write_text(re.sub(r"(?m)^Documentation=.*$", "", unit.read_text()).replace("=/usr/", f"={root}/usr/"))
    assert run("systemd-analyze", "verify", "--recursive-errors=no", copy) == ""
    run("systemd-analyze", "security", "--offline=true", "--threshold=20", unit)


def watch_a_simulated_bed(program, folder, monkeypatch):
    monkeypatch.setattr(support.daemon, "HRTD", program)
    (folder / "conf.d").mkdir(parents=True)
    command = [program, "simulate", "--dir", folder / "conf.d", "ppg=nonin-7", "heart_rate=72"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.DEVNULL, cwd=folder) as simulator:
        try:
            wait_until((folder / "conf.d/devices.conf").exists)
            with Daemon(folder) as daemon:
                run("node", ROOT / "tests/browser/support/see-bed.js", daemon.url)
        finally:
            simulator.terminate()


def test_a_fresh_build_and_its_package_each_show_a_bed(tmp_path, monkeypatch):
    clone, staged, removed, unpacked = (tmp_path / name for name in ("clone", "staged", "removed", "unpacked"))
    copy_sources(clone)
    sources = files_in(clone)
    make(clone, "install", f"DESTDIR={staged}")
    make(clone, "deb")
    assert {name for name in files_in(clone) - sources if not re.match("build/|web/node_modules/", name)} == set()

    (removed / "etc/hrtd").mkdir(parents=True)
    (removed / "etc/hrtd/hrtd.conf").write_text("the admin's own")
    make(clone, "install", "PREFIX=/usr", f"DESTDIR={removed}")
    make(clone, "uninstall", "PREFIX=/usr", f"DESTDIR={removed}")
    assert files_in(removed) == {"etc/hrtd/hrtd.conf"}
    assert (removed / "etc/hrtd/hrtd.conf").read_text() == "the admin's own"

    [package] = (clone / "build/deb").glob("hrtd_*.deb")
    run("lintian", "--fail-on", "error,warning", package)
    assert "libwebsockets-evlib-uv" in run("dpkg-deb", "--field", package, "Depends")
    assert "Inst hrtd " in run("apt-get", "install", "--simulate", "--reinstall", package)
    assert run("dpkg-deb", "--info", package, "conffiles").split() == ["/etc/hrtd/hrtd.conf"]
    postinst = run("dpkg-deb", "--info", package, "postinst")
    assert postinst.index("systemd-sysusers") < postinst.index("systemd-tmpfiles") < postinst.index("systemd-invoke")
    run("dpkg-deb", "--extract", package, unpacked)
    shutil.rmtree(clone)

    for root, prefix, lib in ((staged, "usr/local", "usr/local/lib"), (unpacked, "usr", "lib")):
        program, unit = root / prefix / "bin/hrtd", root / lib / "systemd/system/hrtd.service"
        assert f"ExecStart=/{prefix}/bin/hrtd run -c /etc/hrtd/hrtd.conf\n" in unit.read_text()
        check_unit(root, unit)
        assert "u hrtd " in (root / prefix / "lib/sysusers.d/hrtd.conf").read_text()
        assert (root / lib / "udev/rules.d/70-hrtd.rules").is_file()
        run(program, "check", "-c", root / "etc/hrtd/hrtd.conf")
        watch_a_simulated_bed(program, root / "ward", monkeypatch)
