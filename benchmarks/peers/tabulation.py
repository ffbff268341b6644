"""TabCorr's table of wp for halos at z = 0 with virial masses, and the model that it predicts from."""

from collections.abc import Callable
from typing import Any

import numpy as np
from astropy.cosmology import FlatLambdaCDM
from halotools.empirical_models import NFWPhaseSpace, PrebuiltHodModelFactory, halo_mass_to_halo_radius
from halotools.sim_manager import UserSuppliedHaloCatalog
from numpy.typing import NDArray
from tabcorr import TabCorr, corrfunc


def tabulate(
    halos: dict[str, NDArray[Any]],
    box: float,
    omega_m: float,
    options: dict[str, Any],
    threads: int,
    satellites_per_mass: float = 3e-12,
) -> Callable[[], Any]:
    """Lays the halos out, and returns the call that makes the table from the options of tabulate_pairs."""
    cosmology = FlatLambdaCDM(H0=70, Om0=omega_m)
    count = len(halos["mass"])
    catalog = UserSuppliedHaloCatalog(
        Lbox=box,
        redshift=0,
        particle_mass=1,
        simname="halos",
        halo_id=np.arange(count),
        halo_hostid=np.arange(count),
        halo_upid=np.full(count, -1),
        halo_mvir=halos["mass"],
        halo_rvir=halo_mass_to_halo_radius(halos["mass"], cosmology, 0, "vir"),
        halo_nfw_conc=halos["concentration"],
        **{f"halo_{name}": halos[name] for name in ("x", "y", "z", "vx", "vy", "vz")},
    )
    catalog.cosmology = cosmology
    profile = NFWPhaseSpace(redshift=0, cosmology=cosmology, concentration_bins=np.arange(1, 50, 0.25))
    return lambda: TabCorr.tabulate(
        catalog,
        corrfunc.wp,
        np.array(options["rp"]),
        pi_max=options["pi_max"],
        prim_haloprop_bins=options["mass_bins"],
        sats_prof_model=profile,
        sats_per_prim_haloprop=satellites_per_mass,
        num_threads=threads,
    )


def zheng07(parameters: dict[str, float]) -> Any:
    model = PrebuiltHodModelFactory("zheng07", redshift=0, modulate_with_cenocc=True)
    model.param_dict.update({name: value for name, value in parameters.items() if name in model.param_dict})
    return model
