"""The manual pages and the shell completion say what --help says, and --help names every option."""

import re
import subprocess

import pytest

from support.paths import HRTD, ROOT

COMMANDS = sorted(path.stem for path in (ROOT / "daemon/cmd").glob("*.c"))


def output(*command):
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")
    return done.stdout


def rendered(page):
    return output("groff", "-man", "-ww", "-Tutf8", "-P-cbou", "-rLL=200n", page)


def words(text):
    return re.findall(r"[\w-]+", text)


def completions(*typed):
    script = """. "$0"; COMP_WORDS=("$@"); COMP_CWORD=$(($# - 1))
        _hrtd "$1" "${@: -1}" "${@: -2:1}"; echo ${COMPREPLY[@]}"""
    return output("bash", "-c", script, ROOT / "man/completion.bash", HRTD, *typed).split()


@pytest.fixture(scope="module")
def pages(tmp_path_factory):
    folder = tmp_path_factory.mktemp("man")
    output(ROOT / "man/generate", HRTD, folder)
    return folder


@pytest.mark.parametrize("command", COMMANDS)
def test_a_page_holds_all_of_the_help_in_order(pages, command):
    page = iter(words(rendered(pages / f"hrtd-{command}.1")))
    assert [word for word in words(output(HRTD, command, "--help"))[1:] if word not in page] == []
    assert f"hrtd-{command}(1)" in rendered(pages / "hrtd.1")


def test_the_config_page_holds_every_code_span_of_the_manual(pages):
    page = rendered(pages / "hrtd.conf.5")
    spans = re.findall(r"`([^` \n]+)`", (ROOT / "docs/configuration.md").read_text())
    assert "`" not in page and [span for span in spans if span not in page] == []


@pytest.mark.parametrize("command", COMMANDS)
def test_every_option_is_completed(command):
    source = (ROOT / f"daemon/cmd/{command}.c").read_text()
    options = {f"--{name}" for name in re.findall(r'\{"([a-z-]+)", (?:no|required|optional)_argument', source)}
    assert options | {"--help"} <= set(completions(command, "--"))


def test_commands_and_actions_are_completed():
    assert completions("") == [*COMMANDS, "--help", "--version"]
    assert completions("user", "to") == ["token", "tokens"]
    assert completions("check", "-c", "") == []
