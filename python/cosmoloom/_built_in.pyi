# Written by `scripts/lint --fix` from the nodes' own declarations.

from collections.abc import Mapping, Sequence
from os import PathLike
from typing import Any, Literal

from numpy.typing import ArrayLike

from ._catalog import Catalog
from ._field import Field, LinearSpectrum
from ._model import Model
from ._samples import Coverage, Forecast, Samples
from ._summary import Covariance, Scalar, Summary
from ._tables import Data
from ._value import Opaque

def alcock_paczynski(
    catalog: Catalog | Data,
    *,
    cosmology: Mapping[str, float] | Opaque | None = None,
    q_parallel: float | None = None,
    q_perpendicular: float | None = None,
    los: Literal["x", "y", "z"] = "z",
    box: ArrayLike | None = None,
    redshift: float | None = None,
    threads: int | None = None,
) -> Catalog:
    """Moves objects to where an observer who assumes another cosmology would put them. Apply it after
    redshift_space.
    """

def angular_knn(
    catalog: Catalog | Data,
    *,
    k: ArrayLike,
    theta: ArrayLike | Mapping[str, Any],
    queries: Any,
    precision: Literal["auto", "double"] = "auto",
    seed: int | None = None,
    box: ArrayLike | None = None,
    redshift: float | None = None,
    cosmology: Mapping[str, float] | None = None,
    threads: int | None = None,
) -> Summary:
    """The share of queries whose k-th nearest object on the sky is within an angle."""

def average(summaries: Sequence[Summary], *, threads: int | None = None) -> Summary:
    """The mean of measurements of one statistic; a likelihood scales its noise to match. Those from one
    simulation keep its cosmic variance.
    """

def average_realisations(
    model: Model, *, realisations: int | None = None, seed: int | None = None, threads: int | None = None
) -> Summary:
    """The mean of a model at the current parameters, over several seeds or over its list of files; a
    likelihood scales its noise to match.
    """

def background(
    cosmology: Mapping[str, float] | Opaque,
    *,
    redshift: ArrayLike | Mapping[str, Any],
    threads: int | None = None,
) -> Summary:
    """Distances in Mpc/h, the Hubble rate in km/s per Mpc/h, and the linear growth factor and rate, by
    redshift.
    """

def bao_basis(
    template: Summary, *, r_min: float = 36, r_max: float = 156, alpha: float = 1, threads: int | None = None
) -> Opaque:
    """A basis for continuous_correlation: a dilated template, its derivative in the dilation, and three
    broadband terms.
    """

def basis_amplitudes(correlation: Summary, *, threads: int | None = None) -> Summary:
    """The amplitudes of a continuous correlation function, as a statistic for a covariance or a
    likelihood.
    """

def best_fit(
    likelihood: Model,
    *,
    within: Opaque | None = None,
    tolerance: float = 0.001,
    max_evaluations: int = 20000,
    seed: int | None = None,
    threads: int | None = None,
) -> Scalar:
    """The peak of the posterior: its logarithm, with each parameter and the likelihood's details there."""

def bias_field(components: Opaque, biases: Opaque, *, threads: int | None = None) -> Field:
    """The density contrast of a tracer: the sum of the advected components."""

def bias_knn(
    components: Opaque,
    biases: Opaque,
    *,
    density: float,
    r: ArrayLike | Mapping[str, Any],
    independent: bool | None = None,
    k: ArrayLike,
    threads: int | None = None,
) -> Summary:
    """Predicts what knn would measure for a biased tracer; new biases cost no Fourier transform."""

def bias_parameters(
    *,
    b1: float = 0,
    b2: float = 0,
    bs2: float = 0,
    bnabla2: float = 0,
    noise: float = 0,
    threads: int | None = None,
) -> Opaque:
    """The Lagrangian bias parameters of a tracer; with all at zero it is the matter."""

def bias_power(
    components: Opaque,
    biases: Opaque,
    *,
    with_: Opaque | None = None,
    k: ArrayLike | Mapping[str, Any],
    ell: ArrayLike = [0],
    los: Literal["x", "y", "z"] = "z",
    shot_noise: float = 0,
    independent: bool | None = None,
    threads: int | None = None,
) -> Summary:
    """Predicts what power_spectrum would measure for a biased tracer, from the component spectra."""

def bias_weights(components: Opaque, biases: Opaque, *, threads: int | None = None) -> Catalog:
    """The particles with a tracer's weights and the operators, ready for poisson_sample."""

def binned_bao(
    correlation: Summary,
    covariance: Covariance,
    template: Summary,
    *,
    alpha_min: float = 0.8,
    alpha_max: float = 1.2,
    threads: int | None = None,
) -> Summary:
    """The BAO dilation alpha from the standard chi-squared fit to a binned correlation function, with its
    interval beside it.
    """

def block_covariance(covariances: Sequence[Covariance], *, threads: int | None = None) -> Covariance:
    """The block-diagonal covariance of concatenated statistics that are taken to be independent."""

def cdf_mask(
    cdf: Summary, *, min: float = 0.05, max: float = 0.95, min_queries: float = 30, threads: int | None = None
) -> Summary:
    """Masks a kNN-CDF's tails, and the bins that add almost no queries to those before them. Apply it to
    the data: a likelihood uses their mask for the model and the covariance too.
    """

def component_spectra(
    components: Opaque,
    *,
    k: ArrayLike | Mapping[str, Any],
    ell: ArrayLike = [0],
    los: Literal["x", "y", "z"] = "z",
    threads: int | None = None,
) -> Summary:
    """The power spectra P_ij of all pairs of bias components."""

def compress(summary: Summary, compression: Opaque, *, threads: int | None = None) -> Summary:
    """Applies a compression to the data or to a model. Take the covariance of the result from new mocks."""

def concatenate(summaries: Sequence[Summary], *, names: Any = None, threads: int | None = None) -> Summary:
    """Joins several statistics, with their masks, into one data vector for a joint fit."""

def continuous_bao(
    catalog: Catalog | Data,
    template: Summary,
    *,
    with_: Catalog | Data | None = None,
    weighted: bool = True,
    los: Literal["x", "y", "z", "midpoint"] | None = None,
    precision: Literal["auto", "double"] = "auto",
    r_min: float = 36,
    r_max: float = 156,
    alpha_start: float = 1,
    alpha_min: float = 0.8,
    alpha_max: float = 1.2,
    tolerance: float = 1e-05,
    max_iterations: int = 200,
    randoms: Catalog | Data | None = None,
    with_randoms: Catalog | Data | None = None,
    estimator: Literal["landy_szalay", "natural", "davis_peebles", "hewett"] = "landy_szalay",
    box: ArrayLike | None = None,
    redshift: float | None = None,
    cosmology: Mapping[str, float] | None = None,
    threads: int | None = None,
) -> Summary:
    """The BAO dilation alpha straight from the pairs, by iterating the continuous-function estimator, with
    the history of the iteration beside it.
    """

def continuous_correlation(
    catalog: Catalog | Data,
    *,
    with_: Catalog | Data | None = None,
    weighted: bool = True,
    los: Literal["x", "y", "z", "midpoint"] | None = None,
    precision: Literal["auto", "double"] = "auto",
    basis: Any,
    r: ArrayLike | Mapping[str, Any] | None = None,
    randoms: Catalog | Data | None = None,
    with_randoms: Catalog | Data | None = None,
    estimator: Literal["landy_szalay", "natural", "davis_peebles", "hewett"] = "landy_szalay",
    box: ArrayLike | None = None,
    redshift: float | None = None,
    cosmology: Mapping[str, float] | None = None,
    threads: int | None = None,
) -> Summary:
    """The correlation function without bins, as a sum of basis functions, with their amplitudes and the
    condition number beside it.
    """

def correlation(
    catalog: Catalog | Data,
    *,
    with_: Catalog | Data | None = None,
    weighted: bool = True,
    los: Literal["x", "y", "z", "midpoint"] | None = None,
    precision: Literal["auto", "double"] = "auto",
    r: ArrayLike | Mapping[str, Any] | None = None,
    rp: ArrayLike | Mapping[str, Any] | None = None,
    pi: ArrayLike | Mapping[str, Any] | None = None,
    s: ArrayLike | Mapping[str, Any] | None = None,
    mu: ArrayLike | Mapping[str, Any] | None = None,
    theta: ArrayLike | Mapping[str, Any] | None = None,
    randoms: Catalog | Data | None = None,
    with_randoms: Catalog | Data | None = None,
    estimator: Literal["landy_szalay", "natural", "davis_peebles", "hewett"] = "landy_szalay",
    box: ArrayLike | None = None,
    redshift: float | None = None,
    cosmology: Mapping[str, float] | None = None,
    threads: int | None = None,
) -> Summary:
    """The two-point correlation function in bins of separation."""

def correlation_multipoles(
    catalog: Catalog | Data,
    *,
    with_: Catalog | Data | None = None,
    weighted: bool = True,
    los: Literal["x", "y", "z", "midpoint"] | None = None,
    precision: Literal["auto", "double"] = "auto",
    s: ArrayLike | Mapping[str, Any],
    ell: ArrayLike = [0, 2, 4],
    mu_bins: int = 100,
    randoms: Catalog | Data | None = None,
    with_randoms: Catalog | Data | None = None,
    estimator: Literal["landy_szalay", "natural", "davis_peebles", "hewett"] = "landy_szalay",
    box: ArrayLike | None = None,
    redshift: float | None = None,
    cosmology: Mapping[str, float] | None = None,
    threads: int | None = None,
) -> Summary:
    """Legendre multipoles of the correlation function, from bins in s and mu."""

def cosmology(
    *,
    Omega_m: float,
    h: float | None = None,
    Omega_b: float | None = None,
    n_s: float | None = None,
    sigma8: float | None = None,
    Omega_k: float = 0,
    w0: float = -1,
    wa: float = 0,
    T_cmb: float | None = None,
    N_eff: float | None = None,
    m_nu: float = 0,
    threads: int | None = None,
) -> Opaque:
    """A cosmology for several nodes to share, as their option "cosmology"."""

def count_cumulants(
    cdf: Summary, *, cumulants: Any = ["mean", "variance", "skewness", "kurtosis"], threads: int | None = None
) -> Summary:
    """The mean, variance, skewness and kurtosis of the count in a cell, from kNN-CDFs."""

def counts_in_cells(cdf: Summary, *, threads: int | None = None) -> Summary:
    """The probability that a sphere, cylinder or cap holds exactly N objects, from kNN-CDFs."""

def coverage(
    posterior: Model,
    *,
    data_sets: int = 200,
    simulations: int | None = None,
    seed: int | None = None,
    threads: int | None = None,
) -> Coverage:
    """Repeats a recovery on many mock data sets, and reports each parameter's bias, its pulls and how
    often its intervals hold the truth.
    """

def dd_knn(
    catalog: Catalog | Data,
    *,
    k: ArrayLike,
    rp: ArrayLike | Mapping[str, Any],
    pi: ArrayLike | Mapping[str, Any],
    los: Literal["x", "y", "z", "midpoint"] | None = None,
    shape: Literal["split", "cylinder"] = "split",
    precision: Literal["auto", "double"] = "auto",
    box: ArrayLike | None = None,
    redshift: float | None = None,
    cosmology: Mapping[str, float] | None = None,
    threads: int | None = None,
) -> Summary:
    """The share of objects whose k-th nearest neighbour is within rp across the line of sight and pi along
    it.
    """

def decorrelate_parts(covariance: Covariance, *, threads: int | None = None) -> Covariance:
    """Takes the parts of a concatenated statistic to be independent, as where the same mocks stand for
    samples at several redshifts.
    """

def deposit(
    catalog: Catalog | Data,
    *,
    mesh: int,
    assignment: Literal["ngp", "cic", "tsc"] = "cic",
    interlace: bool = False,
    correct_window: bool = False,
    box: ArrayLike | None = None,
    redshift: float | None = None,
    cosmology: Mapping[str, float] | None = None,
    threads: int | None = None,
) -> Field:
    """The density contrast of a catalogue, with its weights, on a mesh."""

def derivatives(
    model: Model,
    *,
    steps: Any = None,
    realisations: int | None = None,
    fixed: Any = None,
    outer_loop: Literal["seed", "parameters"] = "seed",
    seed: int | None = None,
    threads: int | None = None,
) -> Opaque:
    """A statistic's central differences in every parameter with a prior, at matched seeds, so that one set
    of simulations can serve several forecasts.
    """

def elg_occupation(
    *,
    logM_cut: float,
    logM1: float,
    sigma: float = 0.58,
    alpha: float = 1,
    kappa: float = 1,
    ic: float = 1,
    Acent: float = 0,
    Asat: float = 0,
    Bcent: float = 0,
    Bsat: float = 0,
    logM_cut_pr: float = 0,
    logM1_pr: float = 0,
    z_pivot: float | None = None,
    alpha_c: float = 0,
    alpha_s: float = 1,
    s: float = 0,
    s_v: float = 0,
    s_p: float = 0,
    s_r: float = 0,
    nfw_rescale: float = 1,
    exp_frac: float = 0,
    exp_scale: float = 1,
    p_max: float = 0.33,
    Q: float = 100,
    gamma: float = 4.12,
    A_s: float = 1,
    logM1_EE: float | None = None,
    alpha_EE: float | None = None,
    logM1_EL: float | None = None,
    alpha_EL: float | None = None,
    Ccent: float = 0,
    Csat: float = 0,
    threads: int | None = None,
) -> Opaque:
    """Emission-line galaxies: a skewed peak in centrals, and a power law in satellites that may depend on
    the halo's central.
    """

def emulate(emulator: Opaque, *, parameters: Any = None, threads: int | None = None) -> Summary:
    """An emulator's prediction. Its error goes with it into the likelihood, and so does a caveat outside
    its training.
    """

def expected_correlation(
    table: Opaque,
    tracers: Sequence[Opaque],
    *,
    select: ArrayLike | None = None,
    with_: ArrayLike | None = None,
    sample_variance: bool = True,
    threads: int | None = None,
) -> Summary:
    """The mean of a table's statistic over all draws of populate, with its one-halo and two-halo terms and
    the galaxies' number_density, satellite_fraction, log_mean_halo_mass and linear_bias.
    """

def factorial_moments(
    cdf: Summary, *, order: ArrayLike = [1, 2, 3, 4], threads: int | None = None
) -> Summary:
    """The means of N (N - 1) ... (N - order + 1) for the count N in a cell, from kNN-CDFs."""

def field_knn(
    field: Field | Data,
    *,
    density: float,
    k: ArrayLike,
    r: ArrayLike | Mapping[str, Any],
    uniform_cells: bool = True,
    box: ArrayLike | None = None,
    redshift: float | None = None,
    cosmology: Mapping[str, float] | None = None,
    threads: int | None = None,
) -> Summary:
    """Predicts what knn would measure on a Poisson sample of a field, without drawing one."""

def figure_of_merit(posterior: Samples, *, threads: int | None = None) -> Scalar:
    """V^(-1/n) for n parameters, where V is the volume of the least ellipsoid around the samples within 3
    sigma.
    """

def fisher(
    covariance: Covariance,
    *,
    model: Model | None = None,
    derivatives: Opaque | None = None,
    data: Summary | None = None,
    steps: Any = None,
    realisations: int | None = None,
    fixed: Any = None,
    outer_loop: Literal["seed", "parameters"] = "seed",
    bins: Any = None,
    volume: float | None = None,
    seed: int | None = None,
    threads: int | None = None,
) -> Forecast:
    """Forecasts the errors of every parameter with a prior, from derivatives at matched seeds, corrected
    for their noise. The priors add no information.
    """

def fkp_weights(
    catalog: Catalog | Data,
    survey: Opaque,
    *,
    P0: float = 10000,
    box: ArrayLike | None = None,
    redshift: float | None = None,
    cosmology: Mapping[str, float] | None = None,
    threads: int | None = None,
) -> Catalog:
    """Multiplies each object's weight by 1 / (1 + n(z) P0), which it keeps as weight_fkp."""

def fof_halos(
    members: Catalog | Data,
    *,
    box: ArrayLike | None = None,
    redshift: float | None = None,
    cosmology: Mapping[str, float] | None = None,
    threads: int | None = None,
) -> Catalog:
    """One halo for each group of particles: its centre, velocity, dispersion and mass."""

def fof_members(
    particles: Catalog | Data,
    *,
    linking_length: float = 0.2,
    min_members: int = 20,
    box: ArrayLike | None = None,
    redshift: float | None = None,
    cosmology: Mapping[str, float] | None = None,
    threads: int | None = None,
) -> Catalog:
    """The particles that lie in friends-of-friends groups, each with its halo_id and mass."""

def footprint(
    *,
    ra: ArrayLike = [0, 360],
    dec: ArrayLike = [-90, 90],
    completeness: float = 1,
    within: Opaque | None = None,
    threads: int | None = None,
) -> Opaque:
    """The part of the sky within a range of right ascension and of declination."""

def gaussian_field(
    spectrum: LinearSpectrum,
    *,
    box: ArrayLike,
    mesh: int,
    redshift: float | None = None,
    bias: float = 1,
    fixed_amplitude: bool = False,
    invert_phases: bool = False,
    seed: int | None = None,
    threads: int | None = None,
) -> Field:
    """Draws a Gaussian density contrast, whose phases are the same at any resolution and for any spectrum."""

def gaussian_knn(
    *,
    like: Summary | None = None,
    k: ArrayLike | None = None,
    r: ArrayLike | Mapping[str, Any] | None = None,
    density: float | None = None,
    spectrum: LinearSpectrum | None = None,
    variance: ArrayLike | None = None,
    bias: float = 1,
    reject: bool = False,
    threads: int | None = None,
) -> Summary:
    """The kNN-CDFs of Poisson tracers of a Gaussian density field, in spheres."""

def gaussian_likelihood(
    model: Summary,
    data: Summary,
    covariance: Covariance,
    *,
    density_error: float | None = None,
    correction: Literal["hartlap", "percival", "none"] = "hartlap",
    threads: int | None = None,
) -> Scalar:
    """ln L = -chi2 / 2 of a model against data. The model's sampling noise and its stated error are added
    to the covariance, and the run lists each such term.
    """

def halo_ranks(
    halos: Catalog | Data,
    *,
    environment_radius: float = 10,
    box: ArrayLike | None = None,
    redshift: float | None = None,
    cosmology: Mapping[str, float] | None = None,
    threads: int | None = None,
) -> Catalog:
    """Adds environment_mass, environment_rank and, if there is a concentration, concentration_rank, so
    that assembly bias uses the ranks of the whole box after the halos are cut or thinned.
    """

def healpix_footprint(
    path: str | PathLike[str],
    *,
    column: str | None = None,
    min_completeness: float = 0,
    threads: int | None = None,
) -> Opaque:
    """A footprint whose completeness, from 0 to 1, is a HEALPix map."""

def hod(
    halos: Catalog | Data,
    *,
    particles: Catalog | Data | None = None,
    sampling: Literal["poisson", "binomial", "stored"] = "poisson",
    environment_radius: float = 10,
    host_columns: Any = None,
    logM_cut: float,
    logM1: float,
    sigma: float = 0.3,
    alpha: float = 1,
    kappa: float = 0.3,
    ic: float = 1,
    Acent: float = 0,
    Asat: float = 0,
    Bcent: float = 0,
    Bsat: float = 0,
    logM_cut_pr: float = 0,
    logM1_pr: float = 0,
    z_pivot: float | None = None,
    alpha_c: float = 0,
    alpha_s: float = 1,
    s: float = 0,
    s_v: float = 0,
    s_p: float = 0,
    s_r: float = 0,
    nfw_rescale: float = 1,
    exp_frac: float = 0,
    exp_scale: float = 1,
    seed: int | None = None,
    box: ArrayLike | None = None,
    redshift: float | None = None,
    cosmology: Mapping[str, float] | None = None,
    threads: int | None = None,
) -> Catalog:
    """Populates halos with luminous red galaxies, central and satellite: short for populate with one
    lrg_occupation.
    """

def jackknife_covariance(model: Model, *, threads: int | None = None) -> Covariance:
    """The covariance of a statistic of one sample, from leaving out each of its regions in turn."""

def jackknife_sample(
    catalog: Catalog | Data,
    pattern: Catalog | Data,
    *,
    regions: int = 100,
    box: ArrayLike | None = None,
    redshift: float | None = None,
    cosmology: Mapping[str, float] | None = None,
    threads: int | None = None,
) -> Catalog:
    """Under jackknife_covariance, a catalogue less each of its regions in turn; elsewhere all of it. Put
    the randoms or queries through one too. The result has open geometry, since a box with a hole is not
    periodic.
    """

def joint_bias_knn(
    components: Opaque,
    biases: Opaque,
    with_: Opaque,
    *,
    density: float,
    r: ArrayLike | Mapping[str, Any],
    independent: bool | None = None,
    with_density: float,
    k: ArrayLike,
    threads: int | None = None,
) -> Summary:
    """Predicts what joint_knn would measure for two biased tracers, or a tracer and the matter."""

def joint_field_knn(
    with_field: Field | Data,
    *,
    catalog: Catalog | Data | None = None,
    field: Field | Data | None = None,
    density: float | None = None,
    with_density: float,
    k: ArrayLike,
    r: ArrayLike | Mapping[str, Any],
    uniform_cells: bool = True,
    box: ArrayLike | None = None,
    redshift: float | None = None,
    cosmology: Mapping[str, float] | None = None,
    threads: int | None = None,
) -> Summary:
    """Predicts what joint_knn would measure on Poisson samples of two fields, or on a catalogue and a
    Poisson sample of a field.
    """

def joint_knn(
    catalog: Catalog | Data,
    with_: Catalog | Data,
    *,
    k: ArrayLike,
    r: ArrayLike | Mapping[str, Any],
    queries: Any = {"random": 1000000},
    precision: Literal["auto", "double"] = "auto",
    seed: int | None = None,
    box: ArrayLike | None = None,
    redshift: float | None = None,
    cosmology: Mapping[str, float] | None = None,
    threads: int | None = None,
) -> Summary:
    """The share of queries with at least k1 objects of one tracer and k2 of another within a distance r."""

def joint_knn_excess(
    catalog: Catalog | Data,
    with_: Catalog | Data,
    *,
    k: ArrayLike,
    r: ArrayLike | Mapping[str, Any],
    queries: Any = {"random": 1000000},
    precision: Literal["auto", "double"] = "auto",
    form: Literal["ratio", "difference"] = "ratio",
    seed: int | None = None,
    box: ArrayLike | None = None,
    redshift: float | None = None,
    cosmology: Mapping[str, float] | None = None,
    threads: int | None = None,
) -> Summary:
    """The joint CDF of two tracers, compared with the product of their own CDFs."""

def knn(
    catalog: Catalog | Data,
    *,
    k: ArrayLike,
    r: ArrayLike | Mapping[str, Any] | None = None,
    quantiles: ArrayLike | Mapping[str, Any] | None = None,
    queries: Any = {"random": 1000000},
    density: float | None = None,
    subsamples: int = 1,
    precision: Literal["auto", "double"] = "auto",
    seed: int | None = None,
    box: ArrayLike | None = None,
    redshift: float | None = None,
    cosmology: Mapping[str, float] | None = None,
    threads: int | None = None,
) -> Summary:
    """The share of queries whose k-th nearest object is within a distance r."""

def knn_2d(
    catalog: Catalog | Data,
    *,
    k: ArrayLike,
    rp: ArrayLike | Mapping[str, Any],
    pi: ArrayLike | Mapping[str, Any],
    los: Literal["x", "y", "z", "midpoint"] | None = None,
    shape: Literal["split", "cylinder"] = "split",
    precision: Literal["auto", "double"] = "auto",
    queries: Any = {"random": 1000000},
    seed: int | None = None,
    box: ArrayLike | None = None,
    redshift: float | None = None,
    cosmology: Mapping[str, float] | None = None,
    threads: int | None = None,
) -> Summary:
    """The share of queries whose k-th nearest object is within rp across the line of sight and pi along
    it.
    """

def knn_correlation(cdf: Summary, *, threads: int | None = None) -> Summary:
    """The correlation function in a periodic box, in the bins between the scales of a DD-kNN, from its sum
    over k.
    """

def knn_density_variance(cdf: Summary, *, threads: int | None = None) -> Summary:
    """The number density, and the variance of the density contrast, of the Gaussian field that has the
    first two kNN-CDFs.
    """

def knn_derivatives(
    catalog: Catalog | Data,
    *,
    k: ArrayLike,
    r: ArrayLike | Mapping[str, Any] | None = None,
    quantiles: ArrayLike | Mapping[str, Any] | None = None,
    queries: Any = {"random": 1000000},
    density: float | None = None,
    subsamples: int = 1,
    precision: Literal["auto", "double"] = "auto",
    epsilon: float,
    order: ArrayLike = [1, 2, 3],
    seed: int | None = None,
    box: ArrayLike | None = None,
    redshift: float | None = None,
    cosmology: Mapping[str, float] | None = None,
    threads: int | None = None,
) -> Summary:
    """Derivatives in r of the kNN-CDFs, measured at r, r ± ε, ..., r ± 4ε."""

def knn_distances(
    catalog: Catalog | Data,
    *,
    k: ArrayLike,
    queries: Any = {"random": 1000000},
    seed: int | None = None,
    box: ArrayLike | None = None,
    redshift: float | None = None,
    cosmology: Mapping[str, float] | None = None,
    threads: int | None = None,
) -> Catalog:
    """The queries as a catalogue, with the distance to the k-th nearest object in the column distance_k."""

def knn_gaussianity(cdf: Summary, *, threads: int | None = None) -> Summary:
    """Each kNN-CDF beyond the second, minus what the first two predict for it; zero for a Gaussian field."""

def lagrangian_bias(
    linear: Field | Data,
    particles: Catalog | Data,
    *,
    smoothing: float,
    mesh: int | None = None,
    first_id: int = 0,
    id_order: Literal["z_fastest", "x_fastest"] = "z_fastest",
    seed: int | None = None,
    box: ArrayLike | None = None,
    redshift: float | None = None,
    cosmology: Mapping[str, float] | None = None,
    threads: int | None = None,
) -> Opaque:
    """Gives particles the bias operators of their starting points, and deposits each as a component field."""

def light_cone(
    catalog: Catalog | Data,
    survey: Opaque,
    *,
    observer: ArrayLike | Catalog | Data = [0, 0, 0],
    margin: float = 50,
    box: ArrayLike | None = None,
    redshift: float | None = None,
    cosmology: Mapping[str, float] | None = None,
    threads: int | None = None,
) -> Catalog:
    """Cuts the space that a survey covers out of a periodic box, repeated as needed, and puts the observer
    at the origin.
    """

def linear_correlation(
    spectrum: LinearSpectrum,
    *,
    r: ArrayLike | Mapping[str, Any],
    redshift: float | None = None,
    bias: float = 1,
    threads: int | None = None,
) -> Summary:
    """The correlation function xi(r) that belongs to a power spectrum."""

def linear_spectrum(
    cosmology: Mapping[str, float] | Opaque,
    *,
    redshift: float = 0,
    formula: Literal["eisenstein_hu", "no_wiggles", "bbks"] = "eisenstein_hu",
    threads: int | None = None,
) -> LinearSpectrum:
    """The linear matter power spectrum from a fitting formula."""

def lognormal_field(
    spectrum: LinearSpectrum,
    *,
    box: ArrayLike,
    mesh: int,
    redshift: float | None = None,
    bias: float = 1,
    seed: int | None = None,
    threads: int | None = None,
) -> Field:
    """Draws a lognormal density contrast with a given power spectrum."""

def lpt(
    linear: Field | Data,
    *,
    redshift: float,
    order: int = 2,
    box: ArrayLike | None = None,
    cosmology: Mapping[str, float] | None = None,
    threads: int | None = None,
) -> Catalog:
    """Moves a particle from each point of a linear field by Lagrangian perturbation theory."""

def lrg_occupation(
    *,
    logM_cut: float,
    logM1: float,
    sigma: float = 0.3,
    alpha: float = 1,
    kappa: float = 0.3,
    ic: float = 1,
    Acent: float = 0,
    Asat: float = 0,
    Bcent: float = 0,
    Bsat: float = 0,
    logM_cut_pr: float = 0,
    logM1_pr: float = 0,
    z_pivot: float | None = None,
    alpha_c: float = 0,
    alpha_s: float = 1,
    s: float = 0,
    s_v: float = 0,
    s_p: float = 0,
    s_r: float = 0,
    nfw_rescale: float = 1,
    exp_frac: float = 0,
    exp_scale: float = 1,
    threads: int | None = None,
) -> Opaque:
    """Luminous red galaxies: a smooth step in centrals, and that step times a power law in satellites."""

def mcmc(
    likelihood: Model,
    *,
    within: Opaque | None = None,
    chains: int = 8,
    start: Literal["prior", "value"] = "prior",
    r_hat: float = 1.01,
    effective_samples: float = 2000,
    max_steps: int = 100000,
    seed: int | None = None,
    threads: int | None = None,
) -> Samples:
    """Samples the posterior of every parameter with a prior by Metropolis chains, until they have
    converged.
    """

def mean_occupation(
    tracers: Sequence[Opaque],
    *,
    halos: Catalog | Data | None = None,
    mass: ArrayLike | Mapping[str, Any] | None = None,
    environment_radius: float = 10,
    box: ArrayLike | None = None,
    redshift: float | None = None,
    cosmology: Mapping[str, float] | None = None,
    threads: int | None = None,
) -> Summary:
    """<N|M> of centrals and satellites. With halos it also gives the mean number_density,
    satellite_fraction, log_mean_halo_mass and linear_bias of the galaxies that populate would draw.
    """

def merge(
    catalogs: Sequence[Catalog | Data],
    *,
    box: ArrayLike | None = None,
    redshift: float | None = None,
    cosmology: Mapping[str, float] | None = None,
    threads: int | None = None,
) -> Catalog:
    """Joins catalogues of one geometry, with new distinct ids and a column "source" that counts them from
    0.
    """

def minkowski(
    catalog: Catalog | Data,
    *,
    r: ArrayLike | Mapping[str, Any],
    per_volume: bool = False,
    box: ArrayLike | None = None,
    redshift: float | None = None,
    cosmology: Mapping[str, float] | None = None,
    threads: int | None = None,
) -> Summary:
    """The Minkowski functionals of the union of balls around the objects: W0 is its volume, 3 W1 its area,
    3 W2 its integral mean curvature and 3 W3 / 4π its Euler characteristic.
    """

def mock_covariance(
    model: Model,
    *,
    mocks: int | None = None,
    cosmic_variance: Literal["none", "box", "survey"] = "none",
    regions: int = 120,
    data: Summary | None = None,
    seed: int | None = None,
    threads: int | None = None,
) -> Covariance:
    """The covariance of a statistic over realisations of a model, with the cosmic variance of its
    simulation if asked.
    """

def mock_data(
    model: Model, *, independent: bool = False, seed: int | None = None, threads: int | None = None
) -> Summary:
    """One realisation of a model at the parameters' values, from random numbers that no fit of it will
    share.
    """

def mock_halos(
    *,
    box: ArrayLike,
    redshift: float,
    cosmology: Mapping[str, float] | Opaque,
    min_mass: float = 1000000000000,
    mass_definition: Literal["200m", "200c", "500c", "vir", "fof"] = "200m",
    mesh: int | None = None,
    spectrum: LinearSpectrum | None = None,
    seed: int | None = None,
    threads: int | None = None,
) -> Catalog:
    """Draws an approximate box of halos, with a realistic mass function, clustering, exclusion and infall."""

def moped(
    covariance: Covariance,
    *,
    model: Model | None = None,
    derivatives: Opaque | None = None,
    data: Summary | None = None,
    steps: Any = None,
    realisations: int | None = None,
    fixed: Any = None,
    outer_loop: Literal["seed", "parameters"] = "seed",
    seed: int | None = None,
    threads: int | None = None,
) -> Opaque:
    """The compression of a statistic to one number for each parameter that keeps its Fisher matrix;
    compress applies it.
    """

def nested(
    likelihood: Model,
    *,
    within: Opaque | None = None,
    live_points: int = 500,
    tolerance: float = 0.1,
    method: Literal["auto", "walk"] = "auto",
    seed: int | None = None,
    threads: int | None = None,
) -> Samples:
    """Samples the posterior by nested sampling, which copes with several modes and gives the evidence."""

def neural_emulator(
    model: Model,
    data: Summary,
    covariance: Covariance,
    *,
    points: int | None = None,
    max_points: int | None = None,
    density_error: float | None = None,
    widen: float = 1,
    layers: ArrayLike = [48, 48],
    epochs: int = 500,
    seed: int | None = None,
    threads: int | None = None,
) -> Opaque:
    """Fits a neural network to the mean of a slow, noisy model where that fits the data, and measures its
    error; emulate uses it.
    """

def observe(
    catalog: Catalog | Data,
    survey: Opaque,
    *,
    selection: Literal["relative", "absolute", "cut"] = "relative",
    seed: int | None = None,
    box: ArrayLike | None = None,
    redshift: float | None = None,
    cosmology: Mapping[str, float] | None = None,
    threads: int | None = None,
) -> Catalog:
    """Keeps the objects that a survey would catch, and places them by their ra, dec and redshift in its
    cosmology.
    """

def pair_counts(
    catalog: Catalog | Data,
    *,
    with_: Catalog | Data | None = None,
    weighted: bool = True,
    los: Literal["x", "y", "z", "midpoint"] | None = None,
    precision: Literal["auto", "double"] = "auto",
    r: ArrayLike | Mapping[str, Any] | None = None,
    rp: ArrayLike | Mapping[str, Any] | None = None,
    pi: ArrayLike | Mapping[str, Any] | None = None,
    s: ArrayLike | Mapping[str, Any] | None = None,
    mu: ArrayLike | Mapping[str, Any] | None = None,
    theta: ArrayLike | Mapping[str, Any] | None = None,
    box: ArrayLike | None = None,
    redshift: float | None = None,
    cosmology: Mapping[str, float] | None = None,
    threads: int | None = None,
) -> Summary:
    """Weighted counts of pairs in bins of separation. Within one catalogue each pair counts twice, and no
    object pairs with itself.
    """

def particle_mesh(
    linear: Field | Data,
    *,
    start: Catalog | Data | None = None,
    redshift: float,
    initial_redshift: float = 9,
    steps: int = 10,
    mesh: int | None = None,
    box: ArrayLike | None = None,
    cosmology: Mapping[str, float] | None = None,
    threads: int | None = None,
) -> Catalog:
    """Evolves a particle from each point of a linear field under gravity, in a few FastPM steps."""

def pca(
    covariance: Covariance, *, data: Summary | None = None, components: int, threads: int | None = None
) -> Opaque:
    """The compression of a statistic to the leading eigenvectors of its correlation matrix; compress
    applies it.
    """

def peaked_cdf(cdf: Summary, *, threads: int | None = None) -> Summary:
    """The smaller of a kNN-CDF and 1 minus it, which shows both tails on a log scale."""

def poisson_knn(
    *,
    like: Summary | None = None,
    k: ArrayLike | None = None,
    r: ArrayLike | Mapping[str, Any] | None = None,
    density: float | None = None,
    threads: int | None = None,
) -> Summary:
    """The kNN-CDFs of unclustered points, in spheres or cylinders: Erlang distributions."""

def poisson_sample(
    *,
    field: Field | Data | None = None,
    catalog: Catalog | Data | None = None,
    density: float,
    seed: int | None = None,
    box: ArrayLike | None = None,
    redshift: float | None = None,
    cosmology: Mapping[str, float] | None = None,
    threads: int | None = None,
) -> Catalog:
    """Draws a Poisson sample of a density field, or of weighted particles."""

def polynomial_emulator(
    model: Model,
    data: Summary,
    covariance: Covariance,
    *,
    points: int | None = None,
    max_points: int | None = None,
    density_error: float | None = None,
    widen: float = 1,
    degree: int | None = None,
    seed: int | None = None,
    threads: int | None = None,
) -> Opaque:
    """Fits a polynomial to the mean of a slow, noisy model where that fits the data, and measures its
    error; emulate uses it.
    """

def populate(
    halos: Catalog | Data,
    tracers: Sequence[Opaque],
    *,
    particles: Catalog | Data | None = None,
    sampling: Literal["poisson", "binomial", "stored"] = "poisson",
    environment_radius: float = 10,
    host_columns: Any = None,
    seed: int | None = None,
    box: ArrayLike | None = None,
    redshift: float | None = None,
    cosmology: Mapping[str, float] | None = None,
    threads: int | None = None,
) -> Catalog:
    """Populates halos with one or more kinds of galaxy, which never share a halo's centre or a particle."""

def posterior_band(
    samples: Samples, model: Model, *, draws: int = 400, threads: int | None = None
) -> Summary:
    """Evaluates a statistic across a posterior, and gives each bin's percentiles 2.5, 16, 50, 84 and 97.5."""

def power_spectrum(
    *,
    catalog: Catalog | Data | None = None,
    field: Field | Data | None = None,
    with_: Catalog | Data | None = None,
    with_field: Field | Data | None = None,
    k: ArrayLike | Mapping[str, Any],
    ell: ArrayLike = [0],
    los: Literal["x", "y", "z"] = "z",
    mesh: int | None = None,
    assignment: Literal["ngp", "cic", "tsc"] = "tsc",
    interlace: bool = True,
    correct_window: bool = True,
    subtract_shot_noise: bool = True,
    box: ArrayLike | None = None,
    redshift: float | None = None,
    cosmology: Mapping[str, float] | None = None,
    threads: int | None = None,
) -> Summary:
    """The multipoles of the auto or cross power spectrum of catalogues or fields."""

def projected_correlation(
    catalog: Catalog | Data,
    *,
    with_: Catalog | Data | None = None,
    weighted: bool = True,
    los: Literal["x", "y", "z", "midpoint"] | None = None,
    precision: Literal["auto", "double"] = "auto",
    rp: ArrayLike | Mapping[str, Any],
    pi_max: float,
    pi_step: float = 1,
    randoms: Catalog | Data | None = None,
    with_randoms: Catalog | Data | None = None,
    estimator: Literal["landy_szalay", "natural", "davis_peebles", "hewett"] = "landy_szalay",
    box: ArrayLike | None = None,
    redshift: float | None = None,
    cosmology: Mapping[str, float] | None = None,
    threads: int | None = None,
) -> Summary:
    """wp(rp) in Mpc/h: the correlation function, integrated along the line of sight from -pi_max to
    pi_max.
    """

def qso_occupation(
    *,
    logM_cut: float,
    logM1: float,
    sigma: float = 0.56,
    alpha: float = 0.4,
    kappa: float = 1,
    ic: float = 1,
    Acent: float = 0,
    Asat: float = 0,
    Bcent: float = 0,
    Bsat: float = 0,
    logM_cut_pr: float = 0,
    logM1_pr: float = 0,
    z_pivot: float | None = None,
    alpha_c: float = 0,
    alpha_s: float = 1,
    s: float = 0,
    s_v: float = 0,
    s_p: float = 0,
    s_r: float = 0,
    nfw_rescale: float = 1,
    exp_frac: float = 0,
    exp_scale: float = 1,
    threads: int | None = None,
) -> Opaque:
    """Quasars: a smooth step in centrals, and a plain power law in satellites."""

def read_catalog(
    path: Any,
    *,
    box: ArrayLike | None = None,
    redshift: float | None = None,
    cosmology: Mapping[str, float] | None = None,
    observer: ArrayLike | None = None,
    columns: Any = None,
    units: Any = None,
    other_columns: bool | None = None,
    objects: str | None = None,
    cleaned: bool | None = None,
    single_part: bool = False,
    name: str | None = None,
    min_mass: float | None = None,
    fraction: float = 1,
    mass_definition: Literal["200m", "200c", "500c", "vir", "fof"] | None = None,
    seed: int | None = None,
    threads: int | None = None,
) -> Catalog:
    """Reads a catalogue from a table, a halo finder's output or a snapshot; the format is detected."""

def read_covariance(
    path: str | PathLike[str] | None = None,
    *,
    source: str | None = None,
    like: Summary | None = None,
    mocks: int | None = None,
    name: str | None = None,
    rows: Any = None,
    errors: str | PathLike[str] | None = None,
    column: Any = None,
    threads: int | None = None,
) -> Covariance:
    """Reads a covariance: a matrix or a block of one, a correlation matrix with errors, errors alone, or a
    run's output.
    """

def read_derivatives(*, parameters: Any, name: str | None = None, threads: int | None = None) -> Opaque:
    """A statistic's derivatives, from its values in a suite of simulations with a step in each parameter."""

def read_emulator(
    path: str | PathLike[str], *, name: str | None = None, threads: int | None = None
) -> Opaque:
    """Reads an emulator from write_emulator's file, or from the results of a run that had it as an output."""

def read_field(
    path: Any,
    *,
    box: ArrayLike | None = None,
    redshift: float | None = None,
    cosmology: Mapping[str, float] | None = None,
    name: str | None = None,
    threads: int | None = None,
) -> Field:
    """Reads a field from a NumPy .npy file or an HDF5 file, indexed [x][y][z]."""

def read_pair_table(
    path: str | PathLike[str], *, name: str | None = None, threads: int | None = None
) -> Opaque:
    """Reads a table of pairs from write_pair_table's file, or from the results of a run that had it as an
    output.
    """

def read_spectrum(
    path: str | PathLike[str],
    *,
    redshift: float | None = None,
    cosmology: Mapping[str, float] | Opaque | None = None,
    column: int | None = None,
    rescale: bool = False,
    threads: int | None = None,
) -> LinearSpectrum:
    """Reads a linear matter power spectrum from a table, such as CAMB's or CLASS's."""

def read_summary(
    path: Any,
    *,
    source: str | None = None,
    like: Model | None = None,
    name: str | None = None,
    column: Any = None,
    statistic: str | None = None,
    number_density: float | None = None,
    second_density: float | None = None,
    volume: float | None = None,
    queries: int | None = None,
    error_column: Any = None,
    scale_column: Any = None,
    anywhere_in_bin: bool = False,
    threads: int | None = None,
) -> Summary:
    """Reads a statistic, such as observed data, from a table, from write_summary's file or from a run's
    results.
    """

def redshift_space(
    catalog: Catalog | Data,
    *,
    los: Literal["x", "y", "z", "radial"] | None = None,
    redshift: float | None = None,
    box: ArrayLike | None = None,
    cosmology: Mapping[str, float] | None = None,
    threads: int | None = None,
) -> Catalog:
    """Moves each object along the line of sight by its peculiar velocity."""

def scale_covariance(
    covariance: Covariance, *, volume_ratio: float, threads: int | None = None
) -> Covariance:
    """The covariance of a sample with a larger or smaller volume. A likelihood does this by itself where
    the volumes are known.
    """

def scale_cut(
    summary: Summary,
    *,
    axis: str,
    min: ArrayLike | None = None,
    max: ArrayLike | None = None,
    threads: int | None = None,
) -> Summary:
    """Masks the bins outside a range of one axis. Apply it to the data: a likelihood uses their mask for
    the model and the covariance too.
    """

def select_bins(
    summary: Summary,
    *,
    keep: Any = None,
    drop: Any = None,
    like: Summary | None = None,
    threads: int | None = None,
) -> Summary:
    """Masks bins by their labels, which also works on a concatenation. Apply it to the data: a likelihood
    uses their mask for the model and the covariance too.
    """

def select_range(
    catalog: Catalog | Data,
    *,
    column: str,
    min: float | None = None,
    max: float | None = None,
    box: ArrayLike | None = None,
    redshift: float | None = None,
    cosmology: Mapping[str, float] | None = None,
    threads: int | None = None,
) -> Catalog:
    """Keeps the objects whose value in one column lies in [min, max)."""

def select_rank(
    catalog: Catalog | Data,
    *,
    column: str,
    count: int | None = None,
    density: float | None = None,
    ranks: ArrayLike | None = None,
    order: Literal["descending", "ascending"] = "descending",
    seed: int | None = None,
    box: ArrayLike | None = None,
    redshift: float | None = None,
    cosmology: Mapping[str, float] | None = None,
    threads: int | None = None,
) -> Catalog:
    """Keeps the top objects by one column, or a run of ranks; ties are broken at random."""

def shrink_covariance(
    covariance: Covariance,
    *,
    data: Summary | None = None,
    intensity: float | None = None,
    threads: int | None = None,
) -> Covariance:
    """Shrinks the correlations toward 0, which makes a covariance from few mocks usable. No correction for
    the number of mocks applies afterwards.
    """

def sigma_mass(
    spectrum: LinearSpectrum,
    *,
    mass: ArrayLike | Mapping[str, Any],
    redshift: float | None = None,
    threads: int | None = None,
) -> Summary:
    """The rms of the linear density contrast in spheres that hold a given mass."""

def simulation_table(
    model: Model,
    *,
    points: int = 1024,
    design: Literal["sobol", "latin"] = "sobol",
    seed: int | None = None,
    threads: int | None = None,
) -> Opaque:
    """A table of parameters drawn from the priors and of the model's summary there, each with its own
    seed, for simulation-based inference. An impossible point has NaN.
    """

def stack_realisations(
    model: Model, *, realisations: int | None = None, seed: int | None = None, threads: int | None = None
) -> Summary:
    """Every realisation of a model at the fiducial parameters, along a new first axis: for medians,
    histograms and outliers.
    """

def subsample(
    catalog: Catalog | Data,
    *,
    count: int | None = None,
    fraction: float | None = None,
    density: float | None = None,
    seed: int | None = None,
    box: ArrayLike | None = None,
    redshift: float | None = None,
    cosmology: Mapping[str, float] | None = None,
    threads: int | None = None,
) -> Catalog:
    """Keeps an exact number of objects, chosen at random by their ids; a smaller sample lies inside a
    larger.
    """

def suite_data(emulator: Opaque, *, threads: int | None = None) -> Summary:
    """The mean of what suite_emulator measured in its simulations, with the scatter between them beside
    it.
    """

def suite_emulator(
    model: Model,
    *,
    data: Model | None = None,
    realisations: int | None = None,
    degree: int = 3,
    points: int | None = None,
    seed: int | None = None,
    threads: int | None = None,
) -> Opaque:
    """Fits a polynomial, over the whole priors, to a model's mean in a suite of simulations, each of which
    is made once for all points; emulate uses it.
    """

def sum_likelihoods(likelihoods: Sequence[Scalar], *, threads: int | None = None) -> Scalar:
    """The joint ln L of independent data sets."""

def survey(
    *,
    footprint: Opaque | None = None,
    cosmology: Mapping[str, float] | Opaque,
    redshift: ArrayLike | Mapping[str, Any] | None = None,
    density: ArrayLike | None = None,
    path: str | PathLike[str] | None = None,
    catalog: Catalog | Data | None = None,
    box: ArrayLike | None = None,
    threads: int | None = None,
) -> Opaque:
    """What a survey sees: a footprint, shells of redshift, and the density n(z) in each."""

def survey_density(
    statistic: Summary,
    catalog: Catalog | Data,
    survey: Opaque,
    *,
    box: ArrayLike | None = None,
    redshift: float | None = None,
    cosmology: Mapping[str, float] | None = None,
    threads: int | None = None,
) -> Summary:
    """Gives a statistic of a survey the volume and the mean number density that one of a box has by
    itself, for a likelihood to use.
    """

def survey_randoms(
    survey: Opaque, *, count: int, seed: int | None = None, threads: int | None = None
) -> Catalog:
    """Unclustered points that follow a survey's completeness and n(z), as randoms or as queries. They are
    the same in every realisation of a model.
    """

def t_likelihood(
    model: Summary,
    data: Summary,
    covariance: Covariance,
    *,
    density_error: float | None = None,
    correction: Literal["sellentin_heavens", "percival"] = "sellentin_heavens",
    threads: int | None = None,
) -> Scalar:
    """ln L = -(m / 2) ln(1 + chi2 / (N - 1)): the Gaussian likelihood marginalised over the true
    covariance, given one from N mocks.
    """

def tabulate_pairs(
    halos: Catalog | Data,
    *,
    particles: Catalog | Data | None = None,
    r: ArrayLike | Mapping[str, Any] | None = None,
    rp: ArrayLike | Mapping[str, Any] | None = None,
    pi_max: float | None = None,
    pi: ArrayLike | Mapping[str, Any] | None = None,
    s: ArrayLike | Mapping[str, Any] | None = None,
    mu: ArrayLike | Mapping[str, Any] | None = None,
    ell: ArrayLike | None = None,
    mu_bins: int | None = None,
    redshift_space: bool = True,
    los: Literal["x", "y", "z"] = "z",
    properties: Any = None,
    environment_radius: float = 10,
    alpha_c: ArrayLike = [0],
    alpha_s: ArrayLike = [1],
    nfw_rescale: ArrayLike = [1],
    exp_frac: ArrayLike = [0],
    exp_scale: ArrayLike = [1],
    s_distance: ArrayLike = [0],
    s_v: ArrayLike = [0],
    s_p: ArrayLike = [0],
    s_r: ArrayLike = [0],
    mass_bins: int | None = None,
    property_bins: int | None = None,
    regions_per_side: int = 9,
    oversampling: float = 1,
    seed: int | None = None,
    box: ArrayLike | None = None,
    redshift: float | None = None,
    cosmology: Mapping[str, float] | None = None,
    threads: int | None = None,
) -> Opaque:
    """Counts the pairs of a box of halos once, by classes of possible galaxies, so that
    expected_correlation can predict a two-point statistic for any occupation.
    """

def to_cartesian(
    catalog: Catalog | Data,
    *,
    cosmology: Mapping[str, float] | Opaque | None = None,
    box: ArrayLike | None = None,
    redshift: float | None = None,
    threads: int | None = None,
) -> Catalog:
    """Sets x y z from ra, dec and redshift, with the observer at the origin."""

def to_sky(
    catalog: Catalog | Data,
    *,
    cosmology: Mapping[str, float] | Opaque | None = None,
    box: ArrayLike | None = None,
    redshift: float | None = None,
    threads: int | None = None,
) -> Catalog:
    """Sets ra, dec and redshift from x y z, for an observer at the origin."""

def uniform_points(
    *,
    box: ArrayLike,
    count: int | None = None,
    density: float | None = None,
    seed: int | None = None,
    threads: int | None = None,
) -> Catalog:
    """An exact number of independent, uniform random points in a periodic box."""

def veto(
    footprint: Opaque,
    *,
    circles: Catalog | Data | None = None,
    radius: float | None = None,
    region: Opaque | None = None,
    box: ArrayLike | None = None,
    redshift: float | None = None,
    cosmology: Mapping[str, float] | None = None,
    threads: int | None = None,
) -> Opaque:
    """Takes circles, such as those around bright stars, or a region out of a footprint."""

def void_probability(
    cdf: Summary,
    *,
    fraction: ArrayLike | None = None,
    density: ArrayLike | None = None,
    threads: int | None = None,
) -> Summary:
    """The probability that a cell is empty, for the sample or for random subsamples of it, from kNN-CDFs."""

def write_catalog(
    catalog: Catalog | Data,
    *,
    path: str | PathLike[str],
    box: ArrayLike | None = None,
    redshift: float | None = None,
    cosmology: Mapping[str, float] | None = None,
    threads: int | None = None,
) -> Catalog:
    """Writes a catalogue to a file with no loss of digits, and passes it on."""

def write_emulator(emulator: Opaque, *, path: str | PathLike[str], threads: int | None = None) -> Opaque:
    """Writes an emulator, with its region and its error, to an HDF5 file, and passes it on."""

def write_field(
    field: Field | Data,
    *,
    path: str | PathLike[str],
    box: ArrayLike | None = None,
    redshift: float | None = None,
    cosmology: Mapping[str, float] | None = None,
    threads: int | None = None,
) -> Field:
    """Writes a field to a file, indexed [x][y][z], and passes it on."""

def write_pair_table(table: Opaque, *, path: str | PathLike[str], threads: int | None = None) -> Opaque:
    """Writes a table of pairs to an HDF5 file, and passes it on."""

def write_summary(summary: Summary, *, path: str | PathLike[str], threads: int | None = None) -> Summary:
    """Writes a statistic to a file with no loss of digits, and passes it on."""

def zheng07_occupation(
    *,
    logMmin: float,
    sigma_logM: float,
    logM0: float,
    logM1: float,
    alpha: float,
    modulate_with_cenocc: bool = False,
    alpha_c: float = 0,
    alpha_s: float = 1,
    s: float = 0,
    s_v: float = 0,
    s_p: float = 0,
    s_r: float = 0,
    nfw_rescale: float = 1,
    exp_frac: float = 0,
    exp_scale: float = 1,
    Acent: float = 0,
    Asat: float = 0,
    Bcent: float = 0,
    Bsat: float = 0,
    threads: int | None = None,
) -> Opaque:
    """The occupation of Zheng, Coil & Zehavi 2007, with the parameters of halotools."""
