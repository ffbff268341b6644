"""What each release stored, printed and built, in tests/compatibility, still opens, runs and builds."""

import json
import shutil
from pathlib import Path

import getdist
import numpy as np
import pytest

import cosmoloom
from cosmoloom.report import write_report

RELEASES = sorted((Path(__file__).parents[1] / "compatibility").iterdir())


@pytest.fixture(params=RELEASES, ids=lambda path: path.name)
def release(request, tmp_path):
    return shutil.copytree(request.param, tmp_path / "release")


@pytest.fixture
def printed(release):
    return json.loads((release / "printed.json").read_text())


def assert_holds(found, stored, place=""):
    """All that was printed then is there now. A later release may add keys."""
    if isinstance(stored, dict):
        for key, part in stored.items():
            assert_holds(found[key], part, f"{place}/{key}")
    elif isinstance(stored, list):
        for found_part, part in zip(found, stored, strict=True):
            assert_holds(found_part, part, place)
    else:
        assert found == (pytest.approx(stored, rel=1e-9) if isinstance(stored, float) else stored), place


def test_results_open_whole_in_the_command_and_in_python(shell, release, printed):
    assert_holds(json.loads(shell("cosmoloom inspect finished --json", release).stdout), printed)
    results = cosmoloom.open_results(release / "finished")
    assert set(results) == set(printed)
    assert results["data"].values.tolist() == printed["data"]["values"]
    assert results["covariance"].matrix.tolist() == printed["covariance"]["matrix"]
    mean = printed["posterior"]["parameters"]["logM1"]["mean"]
    assert results["posterior"].mean("logM1") == pytest.approx(mean)
    chains = getdist.loadMCSamples(str(release / "finished/chains/posterior"), no_cache=True)
    assert chains.mean("logM1") == pytest.approx(mean)
    assert "logM_cut" in Path(write_report(release / "finished")).read_text()


def test_each_written_file_gives_back_what_the_results_hold(release):
    results = cosmoloom.open_results(release / "finished")
    for extension in ("h5", "csv", "fits"):
        catalog, stored = cosmoloom.read_catalog(path=release / f"catalog.{extension}"), results["catalog_h5"]
        if extension != "csv":  # Which holds the columns alone
            assert (catalog.box.tolist(), catalog.redshift) == ([100] * 3, 0.5)
            assert catalog.cosmology == stored.cosmology
        assert all(np.array_equal(catalog[name], column) for name, column in stored.columns.items())
    for extension in ("h5", "txt"):
        summary = cosmoloom.read_summary(path=release / f"summary.{extension}")
        assert (summary.statistic, summary.volume) == ("knn", 1e6)
        assert np.array_equal(summary.values, results["data"].values)
    assert np.array_equal(cosmoloom.read_field(path=release / "field.h5").values, results["field_h5"].values)


@pytest.mark.parametrize("path", ["emulator.h5", "finished/results.h5"])
def test_a_saved_emulator_predicts_what_it_did(shell, release, printed, path):
    shutil.copy(release / path, release / "saved.h5")
    reader = json.dumps({"type": "read_emulator", "path": "saved.h5"})
    command = f"cosmoloom run pipeline.json --json --set outputs=emulated --set 'nodes.emulator={reader}'"
    assert_holds(json.loads(shell(command, release).stdout)["emulated"], printed["emulated"])


def test_a_stopped_run_finishes_and_keeps_its_checkpoint(shell, release, printed):
    checkpoint = {path: path.read_bytes() for path in (release / "stopped/cache").iterdir()}
    assert checkpoint
    found = json.loads(shell("cosmoloom run pipeline.json --output stopped --json", release).stdout)
    # The seed gives other halos than in 0.1, so the two runs are two draws. With some 850 galaxies, their
    # CDFs differ by about 0.03, and their posterior means by √2 standard deviations.
    assert np.allclose(found["data"]["values"], printed["data"]["values"], rtol=0, atol=0.1)
    for name, stored in printed["posterior"]["parameters"].items():
        assert found["posterior"]["parameters"][name]["mean"] == pytest.approx(
            stored["mean"], abs=4 * stored["std"]
        )
    assert all(path.read_bytes().startswith(content) for path, content in checkpoint.items())


def test_its_plugin_builds_and_passes(shell, release):
    build = "cmake -B build -G Ninja && cmake --build build"
    shell(f"{build} && ctest --test-dir build --output-on-failure --no-tests=error", release / "plugin")
