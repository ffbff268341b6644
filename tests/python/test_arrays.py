import logging
import pickle

import numpy as np
import pytest
from astropy import units
from astropy.cosmology.units import littleh
from astropy.table import MaskedColumn, QTable, Table
from astropy.utils.masked import Masked

import cosmoloom
from cosmoloom import BadInput, Catalog

EDGES = [1.01, 5.01, 12.01, 30.01]
COSMOLOGY = {"Omega_m": 0.3, "h": 0.5}


def by_name(points):
    return dict(zip("xyz", points.T, strict=True))


def structured(points):
    rows = np.zeros(len(points), [("flag", "u1"), ("x", ">f8"), ("y", "<f4"), ("name", "U2"), ("z", "<f8")])
    for name, column in by_name(points).items():
        rows[name] = column
    return rows


def unaligned(points):
    return np.frombuffer(b"\0" + points.tobytes(), offset=1).reshape(-1, 3)


FORMS = {
    **{kind: lambda p, kind=kind: p.astype(kind) for kind in ("<f8", ">f8", "<f4", ">f4", "f2", "g")},
    "Fortran order": np.asfortranarray,
    "reversed": lambda p: p[::-1, ::-1],
    "strided": lambda p: np.repeat(np.repeat(p, 2, axis=0), 2, axis=1)[::2, ::2],
    "unaligned": unaligned,
    "centred on the origin": lambda p: p - 50,
    "nested lists": np.ndarray.tolist,
    "masked, with nothing hidden": np.ma.array,
    "dict": by_name,
    "structured": structured,
    "table": lambda p: Table(by_name(p)),
    "table with a vector": lambda p: Table({"Position": p}),
    "quantity": lambda p: p * 1000 * units.kpc / littleh,
    "table of quantities": lambda p: QTable({k: v * units.Mpc / littleh for k, v in by_name(p).items()}),
    "h that Astropy took for an hour": lambda p: Table(by_name(p), units=["Mpc/h"] * 3),
    "catalogue": lambda p: Catalog(p, box=100),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_of_the_same_points_gives_the_brute_force_counts(form, positions, separations):
    expected = np.histogram(np.linalg.norm(separations(positions, 100), axis=1), EDGES)[0]
    counts = cosmoloom.pair_counts(FORMS[form](positions), box=100, r=EDGES, precision="double")
    np.testing.assert_array_equal(counts.values, expected)


def test_an_array_of_many_blocks_becomes_the_catalogue_that_a_table_does():
    points = np.random.default_rng(2).uniform(-5, 105, (600_000, 3))
    points[0] = 100, -1e-17, 103
    quick, general = Catalog(points, box=100), Catalog(by_name(points), box=100)
    assert quick.positions[0].tolist() == [0, 0, 3]
    assert list(quick.columns) == list(general.columns) == ["x", "y", "z", "id"]
    for name in quick.columns:
        np.testing.assert_array_equal(quick[name], general[name])


def test_whole_numbers_are_positions_too():
    assert Catalog([[1, 2, 13]], box=10).positions.tolist() == [[1, 2, 3]]


def test_no_points_make_no_pairs():
    assert cosmoloom.pair_counts(np.empty((0, 3)), box=10, r=[0, 1]).values.tolist() == [0]


def test_a_catalogue_is_a_copy_that_cannot_be_changed(positions):
    catalog = Catalog(positions, box=100)
    first, x = positions[0, 0], catalog["x"]
    positions[0, 0] = np.nan
    del catalog
    assert x[0] == first
    with pytest.raises(ValueError, match="read-only"):
        x[0] = 1


def test_picked_rows_keep_their_ids_and_their_box(positions):
    catalog = Catalog(positions, box=100, redshift=1).with_columns(weight=np.arange(500))
    picked = pickle.loads(pickle.dumps(catalog.take(catalog["weight"] >= 498)))
    assert (picked["id"].tolist(), picked.box.tolist(), picked.redshift) == ([498, 499], [100] * 3, 1)
    assert cosmoloom.select_range(picked, column="weight", min=499)["id"].tolist() == [499]


@pytest.mark.filterwarnings("error")
def test_a_slab_of_a_catalogue_raises_no_doubt_about_its_box(positions):
    catalog = Catalog(positions, box=100)
    assert len(catalog.take(catalog["x"] < 50)) == np.sum(positions[:, 0] < 50)


def test_units_are_converted_with_the_given_h():
    table = QTable({"pos": [[2.0, 4, 6]] * units.Mpc, "vel": [[1e3, 0, 0]] * units.m / units.s})
    table["mass"] = [13] * units.dex(units.Msun)
    catalog = Catalog(table, cosmology=COSMOLOGY)
    assert catalog.positions.tolist() == [[1, 2, 3]]
    assert (catalog["vx"][0], catalog["mass"][0]) == pytest.approx((1, 5e12))


@pytest.mark.parametrize(
    ("unit", "problem"),
    [(units.Mpc, "takes h"), (units.km / units.s, "not a known unit"), (units.lyr, "lyr")],
)
def test_a_unit_is_never_guessed(unit, problem, positions):
    with pytest.raises(BadInput, match=problem):
        cosmoloom.pair_counts(positions * unit, box=100, r=EDGES)


def test_an_option_with_a_unit_is_converted_or_refused(positions):
    counts = cosmoloom.pair_counts(
        positions, box=0.1 * units.Gpc / littleh, r=[1e3, 5e3] * units.kpc / littleh
    )
    assert counts.axes["r"].edges == pytest.approx([1, 5])
    assert len(cosmoloom.uniform_points(box=10, density=2 * littleh**3 / units.Mpc**3)) == 2000
    with pytest.raises(BadInput, match='pair_counts.r: is in "Mpc", but must be in "Mpc/h"'):
        cosmoloom.pair_counts(positions, box=100, r=[1, 5] * units.Mpc)


@pytest.mark.parametrize(
    "hide",
    [
        np.ma.array,
        Masked,
        lambda data, mask: Table(
            {"x": data[:, 0], "y": MaskedColumn(data[:, 1], mask=mask[:, 1]), "z": data[:, 2]}
        ),
        lambda data, mask: np.ma.array(structured(data), mask=[(0, *row[:2], 0, 0) for row in mask]),
    ],
)
def test_a_masked_position_is_refused_with_its_row(hide, positions):
    mask = np.zeros(positions.shape, bool)
    mask[7, 1] = True
    with pytest.raises(BadInput, match=r'row 7 .*column "y".*masked'):
        Catalog(hide(positions, mask=mask), box=100)


def test_a_masked_value_in_another_column_becomes_nan():
    table = Table({"x": [1, 2], "y": [1, 2], "z": [1, 2], "flux": MaskedColumn([3, 4], mask=[False, True])})
    np.testing.assert_array_equal(Catalog(table)["flux"], [3, np.nan])


def with_item(points, item):
    points[3, 2] = item
    return points


@pytest.mark.parametrize(
    ("spoil", "problem"),
    [
        (lambda p: with_item(p, np.nan), r'row 3 .*column "z" is nan'),
        (lambda p: with_item(p, np.inf), r'row 3 .*column "z" is inf'),
        (lambda p: p * 1000, "kpc/h"),
        (lambda p: p.T, r"shape \(3, 500\)"),
        (lambda p: p + 0j, "complex"),
        (lambda p: "halos.csv", "read_catalog"),
        (lambda p: {**by_name(p), "weight": [1, 2]}, "has 2 rows"),
        (lambda p: {**by_name(p), "weight": 2}, "one for each object"),
        (lambda p: {**by_name(p), "id": np.ones(500, int)}, "id 1 is also on"),
        (lambda p: {"x": p[:, 0], "y": p[:, 1]}, 'no column "z"'),
    ],
)
def test_bad_data_is_refused_with_its_cause(spoil, problem, positions):
    with pytest.raises(BadInput, match="pair_counts.catalog: .*" + problem):
        cosmoloom.pair_counts(spoil(positions), box=100, r=EDGES)


def test_a_box_that_the_points_do_not_fill_is_doubted(positions):
    with pytest.warns(cosmoloom.NodeWarning, match='check "box"') as caught:
        Catalog(positions, box=143)
    assert caught[0].filename == __file__


def test_weights_that_are_not_numbers_are_not_dropped_in_silence(positions):
    with pytest.warns(cosmoloom.NodeWarning, match='"weight" is left out'):
        Catalog({**by_name(positions), "weight": np.full(500, "2.5")}, box=100)


def test_a_column_that_is_taken_by_another_name_is_noted(positions, caplog):
    with caplog.at_level(logging.INFO, "cosmoloom"):
        Catalog({**by_name(positions), "w": np.ones(500)}, box=100)
    assert '"w" as weight' in caplog.text


def test_a_box_that_contradicts_a_catalogue_is_refused(positions):
    with pytest.raises(BadInput, match="box is 90"):
        cosmoloom.pair_counts(Catalog(positions, box=100), box=90, r=EDGES)


@pytest.mark.parametrize("form", [np.asarray, np.asfortranarray, lambda values: values.astype(">f4")])
def test_a_plane_wave_in_an_array_has_its_power_along_its_own_axis(form):
    wave = np.broadcast_to(np.cos(2 * np.pi * 2 * np.arange(16) / 16), (16, 16, 16))
    k = 2 * np.pi / 100 * np.array([1.9, 2.1])
    monopole, quadrupole = cosmoloom.power_spectrum(field=form(wave), box=100, k=k, ell=[0, 2]).values.ravel()
    # Two of the six modes hold V / 4 each, at mu = 1.
    assert (monopole, quadrupole) == pytest.approx((1e6 / 12, 5e6 / 12), rel=1e-5)


def test_a_field_with_nan_or_a_misspelt_cosmology_is_refused():
    values = np.zeros((4, 4, 4))
    with pytest.raises(BadInput, match="sigma_8"):
        cosmoloom.power_spectrum(field=values, box=10, cosmology={"Omega_m": 0.3, "sigma_8": 1}, k=[0.1, 1])
    values[1, 2, 3] = np.nan
    with pytest.raises(BadInput, match=r"\[1, 2, 3\] is not finite"):
        cosmoloom.power_spectrum(field=values, box=10, k=[0.1, 1])


def test_a_mass_definition_stays_with_the_catalogue():
    table = {"x": [1.0], "y": [2.0], "z": [3.0], "Mvir": [1.2e14], "M200c": [1e14]}
    halos = Catalog(table)
    for copy in (halos, Catalog(halos), halos.take([0]), pickle.loads(pickle.dumps(halos))):
        assert (copy.mass_definition, copy["mass"][0]) == ("vir", 1.2e14)
    for other in (Catalog(table, mass_definition="200c"), Catalog(halos, columns={"mass": "M200c"})):
        assert (other.mass_definition, other["mass"][0]) == ("200c", 1e14)
    assert Catalog(np.ones((1, 3))).mass_definition is None
