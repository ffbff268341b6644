"""`cosmoloom report` on the folders of real runs."""

import json
import os
import shutil
import subprocess
import sys
import venv
from html.parser import HTMLParser
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import pytest
from getdist import loadMCSamples
from scipy.interpolate import BSpline

from cosmoloom import BadInput, Samples, Summary, open_results, plots
from cosmoloom.report import write_report

ROOT = Path(__file__).parents[2]
COMMAND = ROOT / "build/bin/cosmoloom"
TINY = json.loads((ROOT / "tests/configs/tiny.json").read_text())
CONFIGS = sorted(str(path.relative_to(ROOT / "configs")) for path in (ROOT / "configs").rglob("*.json"))
CONFIGS.remove("hod_recovery_from_file.json")  # It needs a file, and has the outputs of hod_recovery.json
CONFIGS.remove("hod_fit.json")  # Likewise

TEXT = '</p><script>alert("x")</script> \\ $\\frac{ &lt;\n\'><img src=x>'
ODD_TYPE = '<b>"odd\\N"\n&lt;'


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.texts = [], []
        self.feed(Path(path).read_text())
        self.text = "".join(self.texts)

    def handle_starttag(self, tag, attrs):
        self.tags.append((tag, dict(attrs)))

    def handle_data(self, data):
        self.texts.append(data)

    def all(self, name):
        return [attributes for tag, attributes in self.tags if tag == name]


@pytest.fixture(autouse=True)
def no_windows():
    plt.switch_backend("agg")
    yield
    plt.close("all")


def cosmoloom(*words, python=sys.executable, folder=None, command=COMMAND):
    environment = os.environ | {"COSMOLOOM_PYTHON": str(python)}
    environment.pop("PYTHONPATH", None)
    return subprocess.run([command, *words], env=environment, cwd=folder, capture_output=True, text=True)


def run(pipeline, folder, *words):
    if isinstance(pipeline, dict):
        (folder / "pipeline.json").write_text(json.dumps(pipeline))
        pipeline = folder / "pipeline.json"
    finished = cosmoloom("run", pipeline, "--output", folder / "out", *words)
    assert finished.returncode == 0, finished.stderr
    return folder / "out"


@pytest.fixture(scope="module")
def fitted(tmp_path_factory):
    """A fit of a toy curve, beside a stranger's nodes, with awkward text wherever a file can put it."""
    compared = {"model": "@curve", "data": "@data", "covariance": "@covariance"}
    pipeline = {
        "plugins": [str(ROOT / f"build/tests/fixtures/{name}.so") for name in ("toys", "awkward")],
        "parameters": {"a": {"value": 0.5, "prior": [-1, 1], "latex": TEXT}},
        "nodes": {
            "curve": {"type": "toy_curve", "c": ["$a"]},
            "data": {"type": "mock_data", "model": "@curve"},
            "covariance": {"type": "mock_covariance", "model": "@curve", "mocks": 60},
            "likelihood": {"type": "gaussian_likelihood", **compared},
            "posterior": {"type": "mcmc", "likelihood": "@likelihood", "effective_samples": 200},
            "first": {"type": ODD_TYPE, "text": "plain"},
            "odd": {"type": ODD_TYPE, "text": TEXT, 'in"];\\': "@first"},
            "unused": {"type": "t_likelihood", **compared},
        },
        "outputs": ["posterior", "odd"],
    }
    return run(pipeline, tmp_path_factory.mktemp("fitted"))


@pytest.fixture(scope="module")
def page(fitted):
    """Made by the command, in a folder whose name is awkward, beside files that Python must not import."""
    folder = shutil.copytree(fitted, fitted.parent / "-<i>'a b\"")
    for name in ("numpy", "cosmoloom"):
        (fitted.parent / f"{name}.py").write_text("raise SystemExit(9)")
    (fitted.parent / "matplotlibrc").write_text("text.usetex: True")
    finished = cosmoloom("report", "--", folder.name, folder=fitted.parent)
    assert (finished.returncode, finished.stderr) == (0, "")
    assert finished.stdout == f"{folder}/report.html\n"
    return Page(folder / "report.html")


def test_a_fit_of_observed_data_shows_its_derived_quantities_and_no_truth(tmp_path):
    (tmp_path / "curve.txt").write_text("x value\n0.3 0.6\n0.6 0.4\n0.9 0.5\n")
    compared = {"model": "@curve", "data": "@data", "covariance": "@covariance"}
    pipeline = {
        "plugins": str(ROOT / "build/tests/fixtures/toys.so"),
        "parameters": {"a": {"value": 0.5, "prior": [-1, 1.4]}},
        "derived": {"doubled": "2 * $a", "never": "sqrt(-2 - $a)", "partly": "sqrt($a - 0.5)"},
        "nodes": {
            "curve": {"type": "toy_curve", "c": "$a", "bins": 3},
            "data": {"type": "read_summary", "path": "curve.txt", "like": "@curve"},
            "covariance": {"type": "mock_covariance", "model": "@curve", "mocks": 60},
            "likelihood": {"type": "gaussian_likelihood", **compared},
            "posterior": {"type": "mcmc", "likelihood": "@likelihood", "effective_samples": 200},
        },
        "outputs": "posterior",
    }
    folder = run(pipeline, tmp_path)
    page, samples = Page(write_report(folder)), open_results(folder)["posterior"]
    assert {"doubled", "never", "partly"} <= set(page.texts)
    assert not {"truth", "pull"} & set(page.texts)
    assert "A plot is left out" not in page.text
    assert f"The probability to exceed that is {np.exp(-samples.chi2 / 2):.2g}." in page.text
    assert np.isnan(samples.mean("never"))
    for chains in (samples.to_getdist(), loadMCSamples(str(folder / "chains/posterior"), no_cache=True)):
        assert chains.getMargeStats().parWithName("doubled").mean == pytest.approx(2 * samples.mean("a"))


def test_names_and_labels_stay_text(page):
    assert not {"script", "b", "i", "u"} & {tag for tag, _ in page.tags}
    assert f'warning: node "odd": {TEXT}' in page.texts
    for text in (ODD_TYPE, "<u>$kind", 'in"];\\: @first', "-<i>'a b\""):
        assert text in page.texts


def test_the_page_has_every_plot_within_it(page):
    # The corner plot, the traces, the fit, the correlations, and the stranger's statistic.
    assert [image["src"][:22] for image in page.all("img")] == ["data:image/png;base64,"] * 5
    assert all(link["href"].startswith("#") for link in page.all("a"))
    assert not page.all("link")


def test_the_papers_are_those_of_the_nodes_that_ran(page):
    assert "Hartlap, Simon & Schneider 2007" in page.text
    assert '<i>A paper</i> & its "title"' in page.text
    assert not any(name in page.text for name in ("Sellentin", "Percival", "Another paper"))


def test_the_graph_has_a_box_for_each_node_that_ran_and_none_overlap(page):
    boxes = [[float(box[key]) for key in ("x", "y", "width", "height")] for box in page.all("rect")]
    assert len(boxes) == 7
    assert [path["class"] for path in page.all("path")].count("model") == 3
    for index, (x, y, width, height) in enumerate(boxes):
        for u, v, other_width, other_height in boxes[:index]:
            assert x + width < u or u + other_width < x or y + height < v or v + other_height < y


def test_the_table_of_a_posterior_is_the_one_that_the_command_prints(page, fitted):
    printed = cosmoloom("inspect", fitted).stdout.splitlines()
    row = next(line for line in printed if line.startswith("a ")).split()
    assert " ".join(row) in " ".join(page.texts)


def test_the_drawn_residuals_give_the_chi_squared_of_the_best_sample(fitted):
    results = open_results(fitted)
    compared = results.fits["posterior"]["likelihood"]
    residuals = plots.fit(**compared).axes[1].lines[0].get_ydata()
    hartlap = (60 - 10 - 2) / (60 - 1)
    chi2 = hartlap * residuals @ np.linalg.solve(compared["covariance"].correlation, residuals)
    assert chi2 == pytest.approx(results["posterior"].best_fit["chi2"], rel=1e-9)


@pytest.mark.skipif(not shutil.which("dot"), reason="Graphviz is not installed")
def test_graphviz_reads_a_strangers_names_as_they_are(fitted):
    dot = cosmoloom("check", fitted.parent / "pipeline.json", "--dot").stdout
    drawing = subprocess.run(["dot", "-Tsvg"], input=dot, capture_output=True, text=True, check=True)
    (fitted.parent / "graph.svg").write_text(drawing.stdout)
    assert {*ODD_TYPE.split("\n"), 'in"];\\'} <= set(Page(fitted.parent / "graph.svg").texts)


def test_xi_is_drawn_with_scipys_splines(tmp_path):
    basis = {"spline": {"min": 5, "max": 20, "count": 6}}
    nodes = {
        "points": {"type": "uniform_points", "box": 100, "count": 500},
        "xi": {"type": "continuous_correlation", "catalog": "@points", "basis": basis, "r": [6, 12]},
    }
    xi = open_results(run({"nodes": nodes, "outputs": "xi"}, tmp_path))["xi"]
    estimate, functions = plots.summary(xi).axes
    knots = [5] * 4 + [10, 15] + [20] * 4
    for line, unit in zip(functions.lines, np.eye(6), strict=True):
        np.testing.assert_allclose(line.get_ydata(), BSpline(knots, unit, 3)(line.get_xdata()), atol=1e-12)
    r, y = estimate.lines[6].get_data()
    np.testing.assert_allclose(y, r**2 * BSpline(knots, xi.extras["amplitudes"], 3)(r), atol=1e-9)


def test_results_alone_give_a_report_that_says_what_it_lacks(fitted, tmp_path):
    shutil.copy(fitted / "results.h5", tmp_path)
    finished = subprocess.run([sys.executable, "-m", "cosmoloom.report", tmp_path], capture_output=True)
    assert finished.returncode == 0, finished.stderr
    assert "The folder has no run.json" in Page(tmp_path / "report.html").text


@pytest.mark.parametrize(
    ("account", "cause"),
    [
        ("{", "Expecting"),
        ('{"format": "cosmoloom run", "format_version": 2}', "format version 2"),
        ('{"format": "cosmoloom run", "format_version": 1}', "lacks 'nodes'"),
    ],
)
def test_an_account_that_cannot_be_read_is_refused(fitted, tmp_path, account, cause):
    shutil.copy(fitted / "results.h5", tmp_path)
    (tmp_path / "run.json").write_text(account)
    with pytest.raises(BadInput, match=f"run.json: cannot be read: .*{cause}"):
        write_report(tmp_path)


def test_what_is_missing_is_named(fitted, tmp_path):
    venv.create(tmp_path / "bare")
    for python, folder, advice in (
        (tmp_path / "bare/bin/python", fitted, "-m pip install numpy scipy h5py matplotlib getdist"),
        (tmp_path / "absent", fitted, "install python3, or name an interpreter in COSMOLOOM_PYTHON"),
        (sys.executable, tmp_path, "results.h5: there is no such file"),
    ):
        finished = cosmoloom("report", folder, python=python)
        assert (finished.returncode, finished.stdout) == (2, "")
        assert advice in finished.stderr


def test_an_installed_tree_that_was_moved_uses_its_own_package(fitted, tmp_path):
    subprocess.run(
        ["cmake", "--install", ROOT / "build", "--prefix", tmp_path / "a"], check=True, capture_output=True
    )
    tree = (tmp_path / "a").rename(tmp_path / "moved here")
    (style,) = tree.glob("**/page.css")
    style.write_text("/* installed */")
    folder = shutil.copytree(fitted, tmp_path / "out")
    assert cosmoloom("report", folder, command=tree / "bin/cosmoloom").returncode == 0
    assert "/* installed */" in (folder / "report.html").read_text()


def measurements(folder, config):
    """Writes power laws in the layout of Guo et al.'s files, and gives the settings that name them."""
    r = 0.129 * 10 ** (0.2 * np.arange(12))
    columns = [130 * r**-0.85, 14 / r, 14 / r, 14 / r]
    np.savetxt(folder / "wpxi", np.column_stack([r, *columns]))
    np.savetxt(folder / "wpxicov", np.diag((0.5 * np.concatenate(columns)) ** 2))
    readers = ["data", "multipole_data"] if "multipoles" in config else ["data"]
    return [
        *(f"nodes.{name}.path={folder}/wpxi" for name in readers),
        f"nodes.covariance.path={folder}/wpxicov",
    ]


@pytest.mark.parametrize("config", CONFIGS)
def test_every_shipped_pipeline_gives_a_report(config, tmp_path):
    settings = TINY.get(config, []) + (measurements(tmp_path, config) if config.startswith("sdss") else [])
    folder = run(ROOT / "configs" / config, tmp_path, *(f"--set={word}" for word in settings))
    page, results = Page(write_report(folder)), open_results(folder)
    # So few realisations may leave a Fisher matrix singular.
    assert all(
        "not positive definite" in text for text in page.texts if text.startswith("A plot is left out")
    )
    assert len(page.all("h3")) == len(results)
    summaries = sum(isinstance(value, Summary) and value.values.size > 1 for value in results.values())
    posteriors = sum(isinstance(value, Samples) for value in results.values())
    assert len(page.all("img")) >= summaries + 4 * posteriors
