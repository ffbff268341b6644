import multiprocessing
import pickle

import numpy as np
import pytest
from scipy import stats

import cosmoloom
from cosmoloom import BadInput, ImpossiblePoint, Pipeline

pytestmark = pytest.mark.usefixtures("toys")

MEAN, COVARIANCE = [0, 1], [[1, 0.9], [0.9, 1]]
LOG_NORM = np.log(2 * np.pi * np.sqrt(0.19))  # The toy leaves it out


def toy(shape, **priors):
    nodes = {"likelihood": {"type": "toy_target", "shape": shape, "x": [f"${name}" for name in priors]}}
    return Pipeline(nodes, parameters={name: {"prior": prior} for name, prior in priors.items()})


@pytest.fixture
def gaussian():
    return toy("correlated", a=[-6, 6], b=[-5, 7]).likelihood()


def assert_gaussian(points, weights=None):
    assert np.average(points, axis=0, weights=weights) == pytest.approx(MEAN, abs=0.25)
    assert np.cov(points.T, aweights=weights) == pytest.approx(np.array(COVARIANCE), abs=0.3)


def test_the_likelihood_is_the_formula_at_a_point_a_dict_and_a_batch(gaussian):
    points = np.random.default_rng(1).normal(size=(50, 2))
    expected = stats.multivariate_normal(MEAN, COVARIANCE).logpdf(points) + LOG_NORM
    assert gaussian(points) == pytest.approx(expected)
    assert gaussian({"b": points[0, 1], "a": points[0, 0]}) == gaussian(points[0]) == gaussian(points)[0]
    assert gaussian.log_posterior(points) == pytest.approx(expected - np.log(144))
    assert (gaussian.names, gaussian.bounds.tolist()) == (["a", "b"], [[-6, 6], [-5, 7]])


@pytest.mark.parametrize("point", [[1], [1, 2, 3], [1, np.nan], {"c": 1}])
def test_a_point_that_does_not_fit_is_refused(point, gaussian):
    with pytest.raises(BadInput, match=r"likelihood\(a, b\)"):
        gaussian(point)


def test_an_impossible_point_has_no_likelihood_and_no_value():
    pipeline = toy("half", x=[0, 1])
    assert pipeline.likelihood()([[0.2], [0.7]]).tolist() == [-np.inf, 0]
    with pytest.raises(ImpossiblePoint, match="too small"):
        pipeline.model("likelihood")([0.2])


def test_nan_is_an_error_but_is_not_met_outside_the_prior():
    likelihood = toy("cliff", x=[0, 3]).likelihood()
    assert likelihood.log_posterior([4]) == -np.inf
    with pytest.raises(BadInput, match="nan at {'x': 4.0}"):
        likelihood([4])


def test_a_model_draws_anew_for_each_seed_and_forgets_its_history():
    pipeline = Pipeline({"curve": {"type": "toy_curve", "c": ["$c"]}}, parameters={"c": {"prior": [0, 2]}})
    model = pipeline.model("curve")
    with pytest.raises(BadInput, match="gives a summary"):
        pipeline.likelihood("curve")
    pipeline.nodes.clear()
    first, other, again = (model([1], seed=seed).values for seed in (1, 2, 1))
    assert np.array_equal(first, again) and not np.array_equal(first, other)
    assert cosmoloom.mock_covariance(model, mocks=800).std == pytest.approx(0.1, rel=4 / np.sqrt(2 * 800))


def test_a_likelihood_takes_slow_results_from_an_output_folder(tmp_path, capfd):
    nodes = {
        "slow": {"type": "toy_sum", "add": 5, "slow": True},
        "sum": {"type": "toy_sum", "to": "@slow", "add": "$x"},
    }
    pipeline = Pipeline(nodes, parameters={"x": {"prior": [0, 1]}}, outputs="sum")
    pipeline.run(tmp_path)
    assert pipeline.likelihood("sum", cache=tmp_path)([0.25]) == 5.25
    assert "slow: taken from the cache" in capfd.readouterr().err


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_a_pickled_likelihood_works_in_a_forked_process(gaussian):
    points = np.random.default_rng(1).normal(size=(2, 100, 2))
    expected = [gaussian(batch).tolist() for batch in points]
    assert pickle.loads(pickle.dumps(gaussian))(points[0]).tolist() == expected[0]
    with multiprocessing.get_context("fork").Pool(2) as pool:
        assert [values.tolist() for values in pool.map(gaussian, points)] == expected


def test_our_own_sampler_takes_it(gaussian):
    samples = cosmoloom.mcmc(gaussian, effective_samples=500)
    assert_gaussian(np.column_stack([samples["a"], samples["b"]]), samples.weights)


def test_emcee_recovers_the_gaussian(gaussian):
    import emcee

    sampler = emcee.EnsembleSampler(32, 2, gaussian.log_posterior, vectorize=True)
    start = np.random.default_rng(1).normal(size=(32, 2))
    sampler.run_mcmc(emcee.State(start, random_state=np.random.RandomState(1).get_state()), 500)
    assert_gaussian(sampler.get_chain(discard=100, flat=True))


def test_dynesty_recovers_the_evidence(gaussian):
    import dynesty

    sampler = dynesty.NestedSampler(
        gaussian, gaussian.prior_transform, 2, nlive=200, rstate=np.random.default_rng(1)
    )
    sampler.run_nested(print_progress=False)
    results = sampler.results
    assert results.logz[-1] == pytest.approx(LOG_NORM - np.log(144), abs=3 * results.logzerr[-1])
    assert_gaussian(results.samples, results.importance_weights())


def test_cobaya_recovers_the_gaussian(gaussian):
    import cobaya

    mcmc = {"seed": 1, "max_samples": 3000, "Rminus1_stop": 1e-9}
    _, sampler = cobaya.run({**gaussian.to_cobaya(), "sampler": {"mcmc": mcmc}}, no_mpi=True)
    chain = sampler.products(skip_samples=0.2)["sample"].data
    assert_gaussian(chain[["a", "b"]].to_numpy(float), chain["weight"].to_numpy(float))


def test_every_kind_of_prior_is_scipys_here_and_in_cobaya():
    import cobaya

    priors = {
        "a": ({"dist": "uniform", "loc": 0.5, "scale": 2}, stats.uniform(0.5, 2)),
        "b": ({"dist": "norm", "loc": 1, "scale": 2}, stats.norm(1, 2)),
        "c": ({"dist": "norm", "loc": 1, "scale": 2, "min": 0}, stats.truncnorm(-0.5, np.inf, 1, 2)),
        "d": ({"dist": "loguniform", "min": 0.1, "max": 10}, stats.loguniform(0.1, 10)),
    }
    likelihood = toy("correlated", **{name: written for name, (written, _) in priors.items()}).likelihood()
    point = likelihood.prior_transform([0.3] * 4)
    assert point == pytest.approx([prior.ppf(0.3) for _, prior in priors.values()])
    expected = sum(prior.logpdf(x) for (_, prior), x in zip(priors.values(), point, strict=True))
    assert likelihood.log_prior(point) == pytest.approx(expected)
    assert cobaya.get_model(likelihood.to_cobaya()).logpost(point) == pytest.approx(
        expected + likelihood(point)
    )


def test_a_posterior_with_a_changing_model_error_is_that_of_the_normalised_gaussian():
    def growing(x: float) -> cosmoloom.Summary:
        rows = np.array([[x]])
        error = {"model_error": rows.T @ rows, "model_deviations": rows, "box_fingerprint": 1}
        return cosmoloom.Summary("s", {"i": [0]}, [x], realisations=0, **error)

    def measured(value):
        return cosmoloom.Summary("s", {"i": [0]}, [value])

    data = cosmoloom.concatenate([measured(1), measured(1.5)])
    compared = {"model": "@both", "data": data, "covariance": cosmoloom.Covariance(data, 0.25 * np.eye(2))}
    nodes = {
        "one": {"type": growing, "x": "$x"},
        "both": {"type": "concatenate", "summaries": ["@one", "@one"]},
        "likelihood": {"type": "gaussian_likelihood", **compared},
        "p": {"type": "mcmc", "likelihood": "@likelihood", "effective_samples": 1000},
    }
    posterior = Pipeline(nodes, parameters={"x": {"prior": [0, 5]}}, outputs="p").run()["p"]

    grid = np.linspace(0, 5, 501)
    weights = [stats.multivariate_normal([x, x], 0.25 * np.eye(2) + x**2).pdf([1, 1.5]) for x in grid]
    mean = np.average(grid, weights=weights)
    width = np.sqrt(np.average((grid - mean) ** 2, weights=weights))
    assert posterior.mean("x") == pytest.approx(mean, abs=4 * width / np.sqrt(1000))


def test_a_formula_adds_no_noise():
    data, model = (cosmoloom.Summary("wp", {"rp": [1]}, [value]) for value in (2, 0))
    covariance = cosmoloom.Covariance(data, [[1]])
    assert cosmoloom.gaussian_likelihood(model=model, data=data, covariance=covariance).details["chi2"] == 4


def test_parts_and_cosmic_variance_pass_through_python():
    def sample(value, **facts):
        return cosmoloom.Summary("wp", {"rp": [1]}, [value], **facts)

    data = cosmoloom.concatenate(summaries=[sample(0, volume=4), sample(0, volume=1)])
    predicted = sample(1, volume=2, realisations=0, simulations=1, unconverged="too noisy")
    model = cosmoloom.concatenate(summaries=[predicted, predicted])
    assert [part.volume for part in data.parts] == [4, 1]
    block = cosmoloom.Covariance(sample(0, volume=1), [[5]], halo_matrix=[[2]])
    covariance = cosmoloom.block_covariance(covariances=[block, block])
    result = cosmoloom.gaussian_likelihood(model=model, data=data, covariance=covariance)
    assert result.details["chi2"] == pytest.approx(1 / (5 / 4 + 1) + 1 / (5 + 1))
    assert result.unconverged == "too noisy"
