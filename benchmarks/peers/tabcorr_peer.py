"""TabCorr's table, with either of its pair counters, and its predictions."""

from functools import partial
from typing import Any

import numpy as np
from halotools import mock_observables
from job import Job
from tabcorr import corrfunc
from tabulation import tabulate, zheng07

job = Job()
columns = ("x", "y", "z", "vx", "vy", "vz", "mass", "concentration")
halos = {name: job.column("halos", name) for name in columns}
model = zheng07(job.options["hod"])
table_by = partial(tabulate, halos, job.box or 0.0, 0.3, job.options["table"], threads=job.threads)


def logarithms(prediction: Any) -> list[float]:
    density, wp = prediction
    return [np.log(density), *np.log1p(wp)]


def predict(table: Any, nodes: int) -> Any:
    for _ in range(job.options["predictions"]):
        prediction = table.predict(model, n_gauss_prim=nodes, check_consistency=False)
    return prediction


if job.type == "tabulate_pairs":
    ways = (table_by(back_end=wp) for wp in (corrfunc.wp, mock_observables.wp))
    job.serve(*ways, judge=lambda table: logarithms(table.predict(model)))
else:
    table = table_by(back_end=corrfunc.wp)()
    job.serve(partial(predict, table, 10), partial(predict, table, 3), judge=logarithms)
