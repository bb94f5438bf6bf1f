"""Setting up the virtual environment, and saying why that failed."""

import errno
import runpy
import signal
import sys
from types import SimpleNamespace

import pytest

import bootstrap

RETRY = "WARNING: Retrying (Retry(total=0)) after connection broken by 'NewConnectionError(...)': /simple/numpy/\n"
NO_VERSION = (
    "ERROR: Could not find a version that satisfies the requirement numpy==9 (from versions: {})\n"
    "ERROR: No matching distribution found for numpy==9\n"
)


@pytest.mark.parametrize(
    ("output", "cause"),
    [
        (RETRY + NO_VERSION.format("none"), "Check the network"),
        (NO_VERSION.format("none"), "offers no version"),
        (RETRY + NO_VERSION.format("1.0, 2.0"), "offers no version"),
        (RETRY + "ERROR: Could not install packages: [Errno 28] No space left on device\n", "disk is full"),
        ("ERROR: Could not install packages due to an OSError: [WinError 5] Access is denied\n", "read-only"),
        (RETRY + "[SSL: CERTIFICATE_VERIFY_FAILED]\n" + NO_VERSION.format("none"), "not trusted"),
        ("error: subprocess-exited-with-error\n", "could not be built"),
        ("not created successfully because ensurepip is not\navailable.\n", "python3-venv"),
        ("ERROR: Something new\n", "lines above"),
        ("", "status 3"),
    ],
)
def test_a_failed_install_shows_its_output_and_names_its_cause(output, cause, capsys):
    failing = [sys.executable, "-Sc", "import sys; sys.stderr.write(sys.argv[1]); sys.exit(3)", output]
    with pytest.raises(SystemExit, match=f"^Could not install. .*{cause}"):
        bootstrap._call(failing, "Could not install.")
    assert tuple(capsys.readouterr()) == ("", output)


def test_a_folder_that_cannot_be_written_is_named(tmp_path, monkeypatch):
    monkeypatch.setattr(bootstrap, "ROOT", tmp_path / "gone")
    monkeypatch.setattr(bootstrap, "PYTHON", tmp_path / "python")
    with pytest.raises(SystemExit, match=r"Could not set up .*No such file.*gone"):
        bootstrap.prepare("requirements.txt")


def test_on_windows_it_waits_for_the_lock_and_passes_on_the_exit_code(tmp_path, monkeypatch):
    refusals = [PermissionError(errno.EACCES, "Another run has it")]

    def locking(descriptor, mode, size):
        if refusals:
            raise refusals.pop()

    with monkeypatch.context() as patch, (tmp_path / "lock").open("a") as lock:
        patch.setitem(sys.modules, "fcntl", None)
        patch.setitem(sys.modules, "msvcrt", SimpleNamespace(locking=locking, LK_NBLCK=2))
        patch.setattr(sys, "platform", "win32")
        patch.setattr(signal, "signal", lambda number, handler: None)
        patch.delattr("os.execv")
        windows = runpy.run_path(bootstrap.__file__)
        windows["_wait_for"](lock)
        with pytest.raises(SystemExit) as ended:
            windows["hand_over"](sys.executable, "-Sc", "raise SystemExit(7)")
    assert (windows["PYTHON"].parts[-2:], refusals, ended.value.code) == (("Scripts", "python.exe"), [], 7)
