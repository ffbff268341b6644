"""What is drawn, read back from the figures."""

import io
import math

import matplotlib.pyplot as plt
import numpy as np
import pytest
from matplotlib.contour import ContourSet

from cosmoloom import (
    Axis,
    BadInput,
    Chain,
    Covariance,
    Coverage,
    Forecast,
    SampleColumn,
    Samples,
    Summary,
    plots,
)

MEAN, COVARIANCE = np.array([1.0, -2.0]), np.array([[0.04, 0.03], [0.03, 0.09]])
AWKWARD = [
    "<b>&amp;",
    'a"b\\',
    "$\\frac{",
    "$x^$",
    "\\nosuch{x}",
    "a\nb",
    "_",
    "\\$",
    "%#\0",
    "{" * 150,
    "漢",
]


@pytest.fixture(autouse=True)
def no_windows():
    plt.switch_backend("agg")
    yield
    plt.close("all")


def lines(axes, linestyle="None"):
    return [line for line in axes.lines if line.get_linestyle() == linestyle]


def key_of(figure):
    return [text.get_text() for legend in figure.legends for text in legend.get_texts()]


def render(figure):
    figure.savefig(io.BytesIO(), dpi=20)


def cdfs(values, k, r, statistic="knn", **more):
    return Summary(statistic, {"k": k, "r": Axis(r, "Mpc/h")}, values, **more)


def gaussian_samples(truth=MEAN, names=("a", "b"), latex=""):
    values = np.random.default_rng(1).multivariate_normal(MEAN, COVARIANCE, 20000)
    columns = {name: SampleColumn(latex, truth=true) for name, true in zip(names, truth, strict=True)}
    return Samples("uncorrelated", columns, [Chain(np.ones(len(values)), np.zeros(len(values)), values)])


def forecast_of(covariance):
    parameters = {name: {"fiducial": value} for name, value in zip("ab", MEAN, strict=True)}
    matrix = np.linalg.inv(COVARIANCE)
    return Forecast(["a", "b"], parameters, matrix, covariance, matrix, matrix, matrix, 1.0, 0.0, 1)


def contour_chi2(figure):
    """The least and greatest χ² along the edge of the inner filled region, and along the outer line."""
    sets = {c.filled: c for axes in figure.axes for c in axes.collections if isinstance(c, ContourSet)}
    offsets = [path.vertices - MEAN for path in (sets[True].get_paths()[-1], sets[False].get_paths()[0])]
    chi2 = [np.einsum("ni,ij,nj->n", d, np.linalg.inv(COVARIANCE), d) for d in offsets]
    return [(values.min(), values.max()) for values in chi2]


@pytest.mark.parametrize("around_objects", [False, True])
def test_peaked_cdfs_are_drawn_beside_the_sums_of_poisson_terms(around_objects):
    statistic = "knn (self)" if around_objects else "knn"
    measured = cdfs(
        [[0.1, 0.7, 0.99], [0.01, 0.4, 1]], [2, 3], [4, 8, 12], number_density=1e-3, statistic=statistic
    )
    (axes,) = plots.summary(measured).axes
    np.testing.assert_allclose(
        [line.get_ydata() for line in lines(axes)], [[0.1, 0.3, 0.01], [0.01, 0.4, np.nan]]
    )
    assert axes.get_yscale() == "log"
    assert "Mpc" in axes.get_xlabel()
    for k, line in zip([2, 3], lines(axes, "--"), strict=True):
        mean = 1e-3 * 4 / 3 * math.pi * line.get_xdata() ** 3
        fewer = sum(mean**n / math.factorial(n) for n in range(k - around_objects)) * np.exp(-mean)
        np.testing.assert_allclose(line.get_ydata(), np.minimum(fewer, 1 - fewer), rtol=1e-9)


def test_without_a_density_no_poisson_curve_is_made_up():
    figure = plots.summary(cdfs([[0.1, 0.7]], [1], [4, 8]))
    assert not lines(figure.axes[0], "--")
    assert "Poisson" not in key_of(figure)


def test_the_title_says_when_curves_are_left_out():
    figure = plots.summary(cdfs(np.full((48, 2), 0.3), np.arange(1, 49), [4, 8]))
    assert "9 of 48 curves" in figure.get_suptitle()
    assert key_of(figure)[0::8] == ["$k$ = 1", "$k$ = 48"]
    assert len(set(key_of(figure))) == 9


def test_a_2d_knn_is_a_map_for_each_k_with_rp_across_on_one_colour_scale():
    values = np.random.default_rng(2).uniform(0.2, 0.6, (2, 4, 3))
    mask = np.ones(values.shape, bool)
    mask[1, 3, 0] = False
    axes = {"k": [2, 3], "rp": Axis([1, 4, 16, 64], "Mpc/h"), "pi": Axis([10, 20, 30], "Mpc/h")}
    panels = plots.summary(Summary("dd_knn (split)", axes, values, mask=mask)).axes[:2]
    for panel, own in zip(panels, values, strict=True):
        (mesh,) = panel.collections
        np.testing.assert_array_equal(mesh.get_array(), own.T)
        np.testing.assert_allclose(mesh.get_coordinates()[0, :, 0], [0.5, 2, 8, 32, 128])
        assert mesh.get_clim() == (0, 1)
        assert (panel.get_xscale(), panel.get_yscale()) == ("log", "linear")
    assert [line.get_xydata().tolist() for panel in panels for line in panel.lines] == [[[64, 10]]]


def test_a_map_with_both_signs_is_white_at_zero():
    axes = {"s": Axis([1, 3], "Mpc/h", [0, 2, 4]), "mu": Axis([0.25, 0.75], edges=[0, 0.5, 1])}
    (mesh,) = plots.summary(Summary("correlation", axes, [[3, 2], [1, -1]])).axes[0].collections
    assert min(mesh.to_rgba(np.zeros(1))[0]) > 0.95


def test_a_power_law_is_straight_on_log_bins_and_times_r_squared_on_even_ones():
    r = np.geomspace(0.5, 50, 8)
    (axes,) = plots.summary(Summary("correlation", {"r": Axis(r, "Mpc/h")}, 25 / r**2)).axes
    assert (axes.get_xscale(), axes.get_yscale()) == ("log", "log")
    r = np.linspace(10, 150, 8)
    (axes,) = plots.summary(Summary("correlation", {"r": Axis(r, "Mpc/h")}, 25 / r**2)).axes
    np.testing.assert_allclose(axes.lines[0].get_ydata(), 25)
    assert axes.get_ylabel() == r"$r^2$ $\xi$ [$h^{-2}\,\mathrm{Mpc}^{2}$]"


def test_a_negative_value_is_not_lost_on_a_log_scale():
    r = np.geomspace(0.5, 50, 5)
    (axes,) = plots.summary(Summary("correlation", {"r": Axis(r, "Mpc/h")}, [900, 50, 2, 0.1, -0.02])).axes
    assert axes.get_ylim()[0] < -0.02


@pytest.mark.parametrize("seed", range(12))
def test_every_value_of_a_strangers_summary_is_drawn_whatever_its_axes(seed):
    random = np.random.default_rng(seed)
    kinds = [
        lambda n: Axis(np.arange(n)),
        lambda n: Axis(np.geomspace(1, 100, n), "km/s"),
        lambda n: Axis([f"name {i}" for i in range(n)]),
        lambda n: Axis(np.arange(2 * n).reshape(n, 2)),
    ]
    axes = {
        f"axis{i}": kinds[random.integers(4)](random.integers(1, 4)) for i in range(random.integers(1, 4))
    }
    shape = [len(axis) for axis in axes.values()]
    values = random.normal(size=shape) * 10.0 ** random.integers(-3, 4, shape)
    figure = plots.summary(Summary("strange", axes, values))
    drawn = [line.get_ydata() for panel in figure.axes for line in panel.lines]
    drawn += [np.ravel(mesh.get_array()) for panel in figure.axes for mesh in panel.collections]
    assert set(values.ravel()) <= set(np.concatenate(drawn).tolist())


@pytest.mark.parametrize("value", [0, np.nan, np.inf])
def test_a_summary_of_an_empty_catalogue_can_be_drawn(value):
    scale = Axis([1, 10, 100], "Mpc/h")
    for statistic, axes in (
        ("knn", {"k": [1, 2, 3], "r": scale}),
        ("correlation", {"rp": scale, "pi": scale}),
        ("correlation_multipoles", {"ell": [0, 2, 4], "s": scale}),
    ):
        figure = plots.summary(Summary(statistic, axes, np.full((3, 3), value), number_density=0))
        render(figure)
        assert figure.get_suptitle() == statistic


def test_a_published_covariance_is_drawn_as_given_against_a_mock():
    data, model = Summary("s", {"x": [1]}, [10]), Summary("s", {"x": [1]}, [4], volume=4)
    _, below = plots.fit(data, model, Covariance(data, [[4]])).axes
    np.testing.assert_allclose(lines(below)[0].get_xydata(), [[1, 3]])


def test_residuals_are_in_units_of_the_error_of_data_minus_model():
    axes = {"x": [1, 2, 3]}
    data = Summary("s", axes, [10, 99, 30], mask=[True, False, True], volume=2)
    model = Summary("s", axes, [4, 0, 40], volume=4, realisations=2, model_error=np.diag([4, 0, 5]))
    covariance = Covariance(Summary("s", axes, [0, 0, 0], volume=8), np.diag([1, 1, 4]), mocks=10)
    above, below = plots.fit(data, model, covariance).axes
    # The mocks' variance counts 8/2 times for the data and 8/4/2 times for the model: 5 + 4 and 20 + 5.
    np.testing.assert_allclose(lines(below)[0].get_xydata(), [[1, 6 / 3], [3, -10 / 5]])
    bars, band = above.collections
    np.testing.assert_allclose(bars.get_segments(), [[[1, 8], [1, 12]], [[3, 26], [3, 34]]])
    ends = [4 - 5**0.5, 4 + 5**0.5, 37, 43]
    np.testing.assert_allclose(np.unique(band.get_paths()[0].vertices[:, 1]), ends)
    np.testing.assert_array_equal(lines(above, "-")[0].get_ydata(), [4, 40])


def test_a_model_on_other_scales_is_refused():
    with pytest.raises(BadInput, match="the model has other bins"):
        plots.fit(Summary("s", {"x": [1, 2]}, [0, 0]), Summary("s", {"x": [1, 3]}, [0, 0]))


def test_a_concatenation_is_taken_apart_onto_its_own_scales():
    labels = [f"1. knn: k = {k}, r = {r}" for k in (1, 2) for r in (5, 10)]
    labels += [f"auto: ell = 0, k = {k}" for k in (0.1, 0.2, 0.3)]
    data = Summary("knn + power_spectrum", {"bin": labels}, np.arange(7))
    model = Summary(data.statistic, data.axes, np.zeros(7))
    _, knn, above, power = plots.fit(data, model).axes
    assert [line.get_xydata().tolist() for line in lines(knn)] == [[[5, 0], [10, 1]], [[5, 2], [10, 3]]]
    assert lines(power)[0].get_xydata().tolist() == [[0.1, 4], [0.2, 5], [0.3, 6]]
    assert power.get_xlabel() == r"$k$ [$h\,\mathrm{Mpc}^{-1}$]"
    assert above.get_title() == "auto"


def test_wp_and_each_multipole_joined_to_it_have_a_panel_with_their_own_error_bars():
    labels = [f"wp: rp = {rp}" for rp in (1, 2)]
    labels += [f"xi: ell = {ell}, s = {s}" for ell in (0, 2) for s in (1, 3)]
    data = Summary("wp + xi", {"bin": labels}, np.zeros(6))
    model = Summary(data.statistic, data.axes, np.zeros(6), realisations=0)
    panels = plots.fit(data, model, Covariance(data, np.diag(np.arange(1, 7) ** 2))).axes[::2]
    tops = [[bar[1, 1] for bar in axes.collections[0].get_segments()] for axes in panels]
    assert tops == [[1, 2], [3, 4], [5, 6]]


def test_the_correlation_matrix_is_numpys_in_the_bins_that_count():
    mocks = np.random.default_rng(3).normal(size=(30, 4)).cumsum(axis=1) * [1, 10, 100, 1000]
    mean = Summary("s", {"x": [1, 2, 3, 4]}, mocks.mean(axis=0), mask=[True, True, False, True])
    figure = plots.correlation_matrix(Covariance(mean, np.cov(mocks.T)), [False, True, True, True])
    (image,) = figure.axes[0].images
    np.testing.assert_allclose(image.get_array(), np.corrcoef(mocks[:, [1, 3]].T))
    assert image.get_clim() == (-1, 1)
    assert [label.get_text() for label in figure.axes[0].get_xticklabels()] == ["2", "4"]


def test_fisher_ellipses_lie_where_chi_squared_holds_68_and_95_percent():
    for found, share in zip(contour_chi2(plots.fisher(forecast_of(COVARIANCE))), (0.68, 0.95), strict=True):
        assert found == pytest.approx([-2 * math.log(1 - share)] * 2, rel=0.02)


def test_a_singular_forecast_is_refused():
    with pytest.raises(BadInput, match="not positive definite"):
        plots.fisher(forecast_of(np.full((2, 2), np.nan)))


def test_the_contours_of_gaussian_samples_are_their_ellipses():
    for found, share in zip(contour_chi2(plots.corner(gaussian_samples())), (0.68, 0.95), strict=True):
        assert found == pytest.approx([-2 * math.log(1 - share)] * 2, rel=0.15)


def test_a_corner_plot_shows_a_truth_that_the_fit_missed():
    figure = plots.corner(gaussian_samples(truth=[5, -9]), forecast_of(COVARIANCE))
    (joint,) = [axes for axes in figure.axes if axes.collections]
    marks = [(line.get_xdata()[0], line.get_ydata()[0]) for line in lines(joint, "--")]
    assert sorted(marks) == [(0, -9), (5, 0)]
    assert joint.get_xlim()[1] > 5
    assert joint.get_ylim()[0] < -9
    assert (joint.get_xlabel(), joint.get_ylabel()) == ("a", "b")
    assert key_of(figure) == ["posterior (68%, 95%)", "Fisher forecast (68%, 95%)", "truth"]


def test_a_trace_stays_at_a_sample_for_as_many_steps_as_its_weight():
    chain = Chain(np.array([3.0, 1, 2]), np.array([-1.0, -2, -3]), np.array([[0.5], [0.7], [0.6]]))
    parameter, posterior = plots.traces(Samples("mcmc", {"a": SampleColumn()}, [chain])).axes
    assert parameter.lines[0].get_xydata().tolist() == [[0, 0.5], [3, 0.7], [4, 0.6]]
    assert posterior.lines[0].get_ydata().tolist() == [-1, -2, -3]


def test_coverage_is_set_against_the_central_range_of_a_binomial():
    pulls = np.random.default_rng(4).normal(size=200)
    fits = {"a": {"coverage68": 0.61, "coverage95": 0.97, "pulls": pulls}}
    left, right = plots.coverage(Coverage(200, 0, fits)).axes
    assert [line.get_ydata()[0] for line in lines(left)] == [61, 97]
    for band, p in zip(left.patches, (0.68, 0.95), strict=True):
        below = np.cumsum([math.comb(200, n) * p**n * (1 - p) ** (200 - n) for n in range(201)])
        ends = np.searchsorted(below, [0.025, 0.975]) / 2
        assert [band.get_y(), band.get_y() + band.get_height()] == pytest.approx(ends)
    density, edges, _ = right.patches[0].get_data()
    np.testing.assert_allclose(density, np.histogram(pulls, edges, density=True)[0])


@pytest.mark.filterwarnings("ignore:Glyph")
@pytest.mark.parametrize("text", AWKWARD, ids=range(len(AWKWARD)))
def test_no_label_breaks_a_plot(text):
    axes = {text: Axis([1, 2], text), "names": [text], text + "x": Axis([1, 2, 3])}
    figure = plots.summary(Summary(text, axes, np.ones((2, 1, 3))))
    render(figure)
    assert len(key_of(figure)) == 3
    chain = Chain(np.ones(2), np.ones(2), np.eye(2))
    render(plots.traces(Samples("mcmc", {text: SampleColumn(), "b": SampleColumn(text)}, [chain])))


def test_latex_that_cannot_be_set_gives_way_to_the_name():
    for latex, expected in (("\\alpha_{s}", "$\\alpha_{s}$"), ("\\nosuch{", "a \\$*")):
        figure = plots.corner(gaussian_samples(names=("a $*", "b"), latex=latex), parameters=["a $*"])
        render(figure)
        assert figure.axes[0].get_xlabel() == expected


def band_of(statistic, axes, median):
    factors = np.array([0.5, 0.8, 1, 1.2, 1.5])
    axes = {"percentile": [2.5, 16, 50, 84, 97.5], **axes}
    return Summary(f"posterior_band of {statistic}", axes, np.multiply.outer(factors, median))


def test_a_band_is_its_median_within_two_shades():
    rp = np.geomspace(0.1, 10, 5)
    figure = plots.summary(band_of("projected_correlation", {"rp": Axis(rp, "Mpc/h")}, 100 / rp))
    (axes,) = figure.axes
    np.testing.assert_allclose(lines(axes, "-")[0].get_ydata(), 100 / rp)
    heights = [shade.get_paths()[0].vertices[:, 1] for shade in axes.collections]
    np.testing.assert_allclose([(y.min(), y.max()) for y in heights], [(5, 1500), (8, 1200)])
    assert key_of(figure) == ["68%", "95%"]
    render(figure)


def test_an_occupation_is_drawn_from_a_hundredth_of_a_galaxy():
    mass = np.geomspace(1e10, 1e15, 51)
    centrals, satellites = 1.0 * (mass > 1.1e12), np.maximum(mass - 2e12, 0) / 1e13
    places = {"galaxies": ["centrals", "satellites", "all"], "mass": Axis(mass, "Msun/h")}
    values = np.array([centrals, satellites, centrals + satellites])
    for value in (Summary("mean_occupation", places, values), band_of("mean_occupation", places, values)):
        figure = plots.summary(value)
        (axes,) = figure.axes
        assert (axes.get_xscale(), axes.get_yscale(), axes.get_ylim()[0]) == ("log", "log", 0.01)
        assert 3e11 < axes.get_xlim()[0] < 1e12
        assert key_of(figure)[:3] == places["galaxies"]
        render(figure)
    two = Summary("mean_occupation", {"tracer": ["LRG", "ELG"], **places}, np.array([values, 0 * values]))
    assert [axes.get_title() for axes in plots.summary(two).axes] == ["LRG", "ELG"]
