"""TabCorr's table, counted by Corrfunc, which takes 0.4 of the time of halotools, and its predictions."""

from functools import partial
from typing import Any

import numpy as np
from job import Job
from tabulation import tabulate, zheng07

job = Job()
columns = ("x", "y", "z", "vx", "vy", "vz", "mass", "concentration")
halos = {name: job.column("halos", name) for name in columns}
model = zheng07(job.options["hod"])
# A fifth of its default number of satellites, which keeps wp within 1 to 3%.
make_table = tabulate(
    halos, job.box or 0.0, 0.3, job.options["table"], job.threads, satellites_per_mass=6e-13
)


def logarithms(prediction: Any) -> list[float]:
    density, wp = prediction
    return [np.log(density), *np.log1p(wp)]


def predict(table: Any, nodes: int) -> Any:
    for _ in range(job.options["predictions"]):
        prediction = table.predict(model, n_gauss_prim=nodes, check_consistency=False)
    return prediction


if job.type == "tabulate_pairs":
    job.serve(make_table, judge=lambda table: logarithms(table.predict(model)))
else:
    table = make_table()
    job.serve(partial(predict, table, 10), partial(predict, table, 3), judge=logarithms)
