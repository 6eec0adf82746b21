"""The script's own logic, with a stand-in for Python that records what it is asked."""

import shutil
import subprocess
import sys

import pytest

from tests.support import ROOT

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="needs a POSIX shell")

STAND_IN = """#!/bin/sh
case "$1 $2" in
"-c "*) exit "${TOO_OLD:-0}" ;;
"-m venv") mkdir -p "$4/bin" && cp "$0" "$4/bin/python" && cp "$0" "$4/bin/xlplan" ;;
"-m pip") exit "${PIP:-0}" ;;
"addin install") [ "${ADDIN:-0}" = 2 ] || echo "$0" >"$HOME/addin"; exit "${ADDIN:-0}" ;;
"addin remove") rm "$HOME/addin" ;;
esac
"""


@pytest.fixture
def home(tmp_path):
    (tmp_path / "Zoé Muñoz").mkdir()
    return tmp_path / "Zoé Muñoz"


@pytest.fixture
def script(tmp_path, home):
    for tool in ("cp", "dirname", "ln", "mkdir", "readlink", "rm", "rmdir"):
        (tmp_path / tool).symlink_to(shutil.which(tool))
    (tmp_path / "python3").write_text(STAND_IN)
    (tmp_path / "python3").chmod(0o755)

    def script(*args, **faults):
        env = {"HOME": str(home), "PATH": str(tmp_path), **faults}
        return subprocess.run(["/bin/sh", ROOT / "installer/macos.sh", *args], env=env, capture_output=True, text=True)

    return script


def test_install_upgrade_and_remove(script, home):
    folder, command = home / ".local/share/xlplan", home / ".local/bin/xlplan"
    for place, code in (("a", 0), ("b", 1), ("a", 0)):
        assert script(ADDIN=str(code)).returncode == code
        assert sorted(path.name for path in folder.iterdir()) == [place, "current"]
        assert (home / "addin").read_text().strip() == str(command.resolve()) == str(folder / place / "bin/xlplan")
    assert script("--remove").returncode == 0
    assert not folder.exists() and not command.is_symlink() and not (home / "addin").exists()


@pytest.mark.parametrize("fault", [{"PIP": "1"}, {"ADDIN": "2"}, {"TOO_OLD": "1"}])
def test_a_failed_upgrade_changes_nothing(script, home, fault):
    script()
    before = sorted(home.rglob("*"))
    failed = script(**fault)
    assert failed.returncode == 2 and ("python.org" if "TOO_OLD" in fault else "Nothing was changed") in failed.stderr
    assert sorted(home.rglob("*")) == before and (home / ".local/bin/xlplan").exists()
