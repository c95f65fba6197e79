import os
import subprocess
import sys

import pytest
from support.cases import ROOT

from vrplite_batch.kernels import cache
from vrplite_batch.kernels.second_process import compiling_backwards


@pytest.fixture
def package(tmp_path, monkeypatch):
    """A package in which `caller` imports `callee`."""
    folder = tmp_path / "vrplite_batch"
    folder.mkdir()
    (folder / "caller.py").write_text("from vrplite_batch.callee import step\n")
    (folder / "callee.py").write_text("step = 1\n")
    monkeypatch.setattr(cache, "PACKAGE", folder)
    monkeypatch.setattr(cache, "_source", cache._source.__wrapped__)
    for variable in ("NUMBA_CACHE_DIR", "LOCALAPPDATA"):
        monkeypatch.delenv(variable, raising=False)
    return folder


def caller_folder():
    return cache.cache_folder.__wrapped__("vrplite_batch.caller")


def test_editing_a_callee_discards_the_callers_cache(package):
    before = caller_folder()
    (package / "callee.py").write_text("step = 2\n")
    assert caller_folder() != before
    assert not before.exists()


def test_an_unwritable_package_caches_in_the_users_folder(package, tmp_path, monkeypatch):
    (package / "__pycache__").write_text("a file, so that not even root can make the folder")
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "user"))
    assert tmp_path / "user" in caller_folder().parents


def test_the_second_process_fills_the_cache(tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    with compiling_backwards(["vrplite_batch.network.paths"]) as process:
        assert process.wait(120) == 0
    assert list(tmp_path.rglob("*.nbc"))


def test_compiling_goes_on_without_a_second_process(tmp_path, monkeypatch):
    monkeypatch.setattr(sys, "executable", str(tmp_path / "missing"))
    with compiling_backwards(["vrplite_batch.network.paths"]) as started:
        assert started is None


def test_on_windows_a_cache_whose_paths_would_be_too_long_is_passed_over(
    package, tmp_path, monkeypatch
):
    monkeypatch.setattr(sys, "platform", "win32")
    monkeypatch.setattr(cache, "LONGEST_WINDOWS_PATH", len(str(package)) + 200)
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / ("deep" * 30)))
    assert package in caller_folder().parents


def test_numbas_own_names_are_as_short_as_is_allowed_for():
    folder = cache.cache_folder("vrplite_batch.network.paths").parent
    lengths = [len(str(file.relative_to(file.parents[1]))) for file in folder.rglob("*.nbc")]
    assert max(lengths) + len("/.tmp.0123456789abcdef") <= cache.NUMBAS_SHARE


def test_an_untested_numba_compiles_through_its_public_interface(folder, tmp_path):
    program = f"""
import sys, numba
numba.version_info = numba.version_info._replace(short=(99, 0))
from vrplite_batch import read_case
from vrplite_batch.network.joints import joints_of
from vrplite_batch.network.paths import PathFinder
from vrplite_batch.network.classes import FleetRoads
case = read_case({str(folder)!r})
print(PathFinder(FleetRoads(case).usual, joints_of(case)).ticks(0, 2, 0))
print("vrplite_batch.kernels.linking" in sys.modules)
"""
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
    said = subprocess.check_output([sys.executable, "-c", program], cwd=ROOT, env=environment)
    assert said.split() == [b"480", b"False"]
