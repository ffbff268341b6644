import json
import pickle
import subprocess
import sys
from pathlib import Path

import h5py
import numpy as np
import pytest

import cosmoloom
from cosmoloom import BadInput, Catalog, ImpossiblePoint, Pipeline, Scalar, Summary

pytestmark = pytest.mark.usefixtures("toys")


@pytest.fixture
def fit(tmp_path, toys):
    """A file that samples a Gaussian of means 0 and 1."""
    pipeline = {
        "plugins": [str(toys)],
        "parameters": {"a": {"value": 0, "prior": [-6, 6], "latex": "\\alpha"}, "b": {"prior": [-5, 7]}},
        "nodes": {
            "likelihood": {"type": "toy_target", "shape": "correlated", "x": ["$a", "$b"]},
            "posterior": {"type": "mcmc", "likelihood": "@likelihood", "effective_samples": 400},
        },
        "outputs": "posterior",
    }
    (tmp_path / "fit.json").write_text("// A comment\n" + json.dumps(pipeline))
    return tmp_path / "fit.json"


def test_derived_quantities_are_columns_and_the_stored_pipeline_repeats_them(fit, tmp_path):
    pipeline = Pipeline.load(fit)
    pipeline.parameters["half"] = "1 / 2"
    pipeline.nodes["likelihood"]["x"] = ["$a", "$half * $b + $half * $b"]
    pipeline.derived = {"sum": "$a + $b", "misfit": {"value": "@likelihood.chi2", "latex": "m"}}
    results = pipeline.run(quiet=True)
    samples = results["posterior"]
    assert (samples.parameters, samples.derived) == (["a", "b"], ["sum", "misfit"])
    np.testing.assert_array_equal(samples["sum"], samples["a"] + samples["b"])
    np.testing.assert_array_equal(samples["misfit"], samples["chi2"])
    (tmp_path / "again.json").write_text(json.dumps(results.pipeline))
    again = Pipeline.load(tmp_path / "again.json").run(quiet=True)["posterior"]
    np.testing.assert_array_equal(again["sum"], samples["sum"])


def test_a_run_gives_the_samples_that_the_command_does(fit, command, tmp_path):
    words = [command, "run", fit, "--set", "seed=3", "--json", "--output", tmp_path / "out"]
    printed = json.loads(subprocess.check_output(words))["posterior"]["parameters"]["b"]
    pipeline = Pipeline.load(fit)
    pipeline.seed = 3
    results, stored = pipeline.run(threads=1), cosmoloom.open_results(tmp_path / "out")
    samples = results["posterior"]
    np.testing.assert_array_equal(samples["b"], stored["posterior"]["b"])
    assert (results.pipeline, results.seed) == (stored.pipeline, 3)
    assert (samples.mean("b"), samples.std("b")) == pytest.approx((printed["mean"], printed["std"]))
    assert samples.quantile("b", [0.16, 0.84]).tolist() == printed["interval68"]
    assert samples.best_fit["b"] == printed["best_fit"]
    pipeline.run(tmp_path / "out")  # The same pipeline, so it needs no force


def test_getdist_gets_what_it_reads_from_the_chain_files(fit, tmp_path):
    import getdist

    ours = Pipeline.load(fit).run(tmp_path / "out")["posterior"].to_getdist()
    theirs = getdist.loadMCSamples(str(tmp_path / "out/chains/posterior"), no_cache=True)
    for part in ("samples", "weights", "loglikes"):
        np.testing.assert_array_equal(getattr(ours, part), getattr(theirs, part))
    assert str(ours.paramNames) == str(theirs.paramNames)
    assert (ours.getLower("b"), ours.getUpper("b")) == (-5, 7)


def test_paths_start_from_where_they_were_written(tmp_path, monkeypatch):
    (tmp_path / "inner").mkdir()
    (tmp_path / "inner/text").write_text("12")
    (tmp_path / "text").write_text("12345")
    (tmp_path / "inner/a.json").write_text('{"nodes": {"sum": {"type": "toy_sum", "length_of": "text"}}}')
    (tmp_path / "inner/b.json").write_text('{"include": "a.json", "outputs": ["sum"]}')
    monkeypatch.chdir(tmp_path)
    pipeline = Pipeline.load("inner/b.json")
    pipeline.nodes["sum"]["add"] = np.float32(10)
    assert pipeline.run()["sum"].value == 12
    pipeline.nodes["sum"]["length_of"] = "./text"
    assert pipeline.run()["sum"].value == 15


def test_a_fault_is_blamed_on_the_file_only_if_it_is_there(fit):
    pipeline = Pipeline.load(fit)
    pipeline.nodes["posterior"]["chainz"] = 4
    with pytest.raises(BadInput, match='^nodes.posterior.chainz: .*did you mean "chains"'):
        pipeline.check()
    fit.write_text(fit.read_text().replace("400", "-1"))
    with pytest.raises(BadInput, match="fit.json: nodes.posterior.effective_samples"):
        Pipeline.load(fit).check()


def test_a_value_in_a_pipeline_is_known_by_its_content(tmp_path):
    pipeline = Pipeline({"sum": {"type": cosmoloom.toy_sum, "to": Scalar(1), "slow": True}}, outputs="sum")
    with pytest.warns(cosmoloom.NodeWarning, match="that was slow"):
        assert pipeline.run(tmp_path, quiet=True)["sum"].value == 1
    pipeline.nodes["sum"]["to"] = Scalar(2)
    with pytest.raises(BadInput, match="another pipeline") as refusal:
        pipeline.run(tmp_path)
    # The refusal, which is still at hand, does not keep the folder locked.
    assert refusal.value and pipeline.run(tmp_path, force=True)["sum"].value == 2


def test_every_kind_of_value_comes_back_from_the_file(positions, tmp_path):
    summary = Summary(
        "toy", {"a": ["p", "q"], "b": [[1, 2]]}, [[1], [np.nan]], mask=[[1], [0]], extras={"n": 3}
    )
    values = {
        "catalog": Catalog(positions, box=100, redshift=0.5, cosmology={"Omega_m": 0.3}),
        "summary": summary,
        "covariance": cosmoloom.Covariance(summary, [[4, 1], [1, 1]], mocks=9),
        "field": cosmoloom.Field(np.arange(24).reshape(2, 3, 4), box=[2, 3, 4]),
        "spectrum": cosmoloom.LinearSpectrum(np.geomspace(0.01, 1, 5), np.ones(5), redshift=1),
        "scalar": Scalar(2, {"chi2": 1}, "doubtful"),
    }
    Pipeline(values, outputs=list(values)).run(tmp_path)
    stored = pickle.loads(pickle.dumps(cosmoloom.open_results(tmp_path)))
    assert list(stored) == list(values)
    np.testing.assert_array_equal(stored["catalog"].positions, positions)
    assert stored["catalog"].cosmology["Omega_m"] == 0.3
    assert stored["summary"].axes["a"].values.tolist() == ["p", "q"]
    assert (stored["summary"].mask.tolist(), stored["summary"].extras) == ([[True], [False]], {"n": 3})
    assert (stored["covariance"].correlation[0, 1], stored["covariance"].mocks) == (0.5, 9)
    assert stored["field"].values[1, 0, 2] == 14
    assert (stored["spectrum"].redshift, stored["scalar"]) == (1, values["scalar"])


def test_results_open_without_the_compiled_module(tmp_path):
    Pipeline({"n": Scalar(4)}, outputs="n").run(tmp_path)
    script = f"""
import sys
sys.modules["cosmoloom._core"] = None
import cosmoloom
print(cosmoloom.open_results({str(tmp_path)!r})["n"].value, hasattr(cosmoloom, "knn"))"""
    assert subprocess.check_output([sys.executable, "-c", script]) == b"4.0 False\n"


def test_damaged_and_foreign_files_are_refused(tmp_path):
    Pipeline({"s": Summary("toy", {"r": [1]}, [1.2345])}, outputs="s").run(tmp_path)
    file = tmp_path / "results.h5"
    file.write_bytes(file.read_bytes().replace(np.float64(1.2345).tobytes(), bytes(8)))
    with pytest.raises(BadInput, match="damaged"):
        cosmoloom.open_results(tmp_path)
    for attributes, problem in [
        ({}, "not a file of"),
        ({"format": "cosmoloom results", "format_version": 9}, "up to 1"),
    ]:
        with h5py.File(file, "w") as other:
            other.attrs.update(attributes)
        with pytest.raises(BadInput, match=problem):
            cosmoloom.open_results(file)


# Python functions as nodes


def test_a_function_gets_its_arguments_as_annotated(tmp_path):
    seen = {}

    def probe(
        terms: list[Scalar],
        x: float,
        n: int,
        file: Path,
        other,
        absent: Catalog | None = None,
        word: str = "a",
    ) -> float:
        seen.update(x=x, n=n, file=file, other=other, absent=absent, word=word)
        return sum(term.value for term in terms)

    options = {"x": "$x", "n": 1e3, "file": tmp_path, "other": {"a": [1, "$x", True, "é"]}}
    nodes = {"one": Scalar(1), "probe": {"type": probe, "terms": ["@one", Scalar(2)], **options}}
    assert Pipeline(nodes, parameters={"x": 2}, outputs="probe").run()["probe"].value == 3
    assert seen == {
        "x": 2,
        "n": 1000,
        "file": tmp_path,
        "other": {"a": [1, 2, True, "é"]},
        "absent": None,
        "word": "a",
    }
    assert (type(seen["x"]), type(seen["n"])) == (float, int)


def noisy(rng: np.random.Generator, width: float) -> Summary:
    return Summary("noise", {"i": [0, 1]}, rng.normal(0, width, 2))


def test_a_function_that_draws_has_its_variance_on_any_number_of_threads():
    nodes = {
        "noise": {"type": noisy, "width": 3},
        "c": {"type": "mock_covariance", "model": "@noise", "mocks": 800},
    }
    one, seven = (Pipeline(nodes, outputs="c").run(threads=threads)["c"] for threads in (1, 7))
    np.testing.assert_array_equal(one.matrix, seven.matrix)
    assert one.std == pytest.approx([3, 3], rel=4 / np.sqrt(2 * 800))


def test_a_function_can_call_nodes_from_the_threads_of_a_run():
    def pairs(points: Catalog) -> Summary:
        return cosmoloom.pair_counts(points.positions, box=points.box, r=[1, 3])

    def covariance(statistic):
        nodes = {
            "points": {"type": "uniform_points", "box": 10, "count": 200},
            "pairs": statistic,
            "c": {"type": "mock_covariance", "model": "@pairs", "mocks": 40},
        }
        return Pipeline(nodes, outputs="c").run(threads=3)["c"].matrix

    built_in = covariance({"type": "pair_counts", "catalog": "@points", "r": [1, 3]})
    np.testing.assert_array_equal(covariance({"type": pairs, "points": "@points"}), built_in)


def sampled(function):
    nodes = {
        "f": {"type": function, "x": "$x"},
        "p": {"type": "mcmc", "likelihood": "@f", "effective_samples": 500},
    }
    return Pipeline(nodes, parameters={"x": {"prior": [0, 1]}}, outputs="p")


def test_a_sampler_rejects_the_points_that_a_function_calls_impossible():
    def upper_half(x: float) -> float:
        if x < 0.5:
            raise ImpossiblePoint("too small")
        return 0

    results = sampled(upper_half).run()
    assert results["p"]["x"].min() >= 0.5
    assert results["p"].mean("x") == pytest.approx(0.75, abs=0.03)
    assert any("too small" in message for message in results.messages)


@pytest.mark.parametrize("kind", [ZeroDivisionError, BadInput, KeyboardInterrupt])
def test_the_exception_of_a_function_arrives_with_the_node_and_the_point(kind):
    def failing(x: float) -> float:
        if x > 0.9:
            raise kind("no further")
        return 0

    with pytest.raises(kind, match="no further") as caught:
        sampled(failing).run()
    assert 'node "f"' in caught.value.__notes__[0]
    assert "at x = 0.9" in caught.value.__notes__[0] or kind is KeyboardInterrupt  # Which stops every thread
    assert caught.traceback[-1].name == "failing"


def test_a_function_must_say_what_it_returns_and_keep_to_it():
    def wrong(x: float) -> Scalar:
        return [x]

    with pytest.raises(BadInput, match="nodes.f.type: .*what it returns"):
        sampled(lambda x: x).check()
    with pytest.raises(TypeError, match="should return a scalar, not a list"):
        sampled(wrong).run()
    with pytest.raises(BadInput, match='nodes.n.width: "wide" is not a number'):
        Pipeline({"n": {"type": noisy, "width": "wide"}}, outputs="n").check()


def test_what_lies_below_a_function_is_taken_from_the_disk_only_with_a_cache_key(tmp_path):
    hidden = [1]

    def reads_a_global() -> float:
        return hidden[0]

    def run(**key):
        nodes = {"f": {"type": reads_a_global, **key}, "slow": {"type": "toy_sum", "to": "@f", "slow": True}}
        hidden[0] += 1
        return Pipeline(nodes, outputs="slow").run(tmp_path)["slow"].value

    assert [run(), run(), run(cache_key=1), run(cache_key=1), run(cache_key=2)] == [2, 3, 4, 4, 6]
