"""Forward modelling of galaxy clustering.

Each node type is a function of this package, such as `cosmoloom.dd_knn`; `node_types()` lists them.
`Pipeline` joins nodes into a graph, and `open_results` reads what a run has stored.
"""

import importlib as _importlib
import typing as _typing

from ._catalog import Catalog as Catalog
from ._errors import BadInput as BadInput
from ._errors import ImpossiblePoint as ImpossiblePoint
from ._errors import NodeWarning as NodeWarning
from ._field import Field as Field
from ._field import LinearSpectrum as LinearSpectrum
from ._functions import function_named as _function_named
from ._functions import load_plugin as load_plugin
from ._functions import node_types as node_types
from ._model import Likelihood as Likelihood
from ._model import Model as Model
from ._pipeline import Pipeline as Pipeline
from ._results import Results as Results
from ._results import open_results as open_results
from ._samples import Chain as Chain
from ._samples import Coverage as Coverage
from ._samples import Forecast as Forecast
from ._samples import SampleColumn as SampleColumn
from ._samples import Samples as Samples
from ._summary import Axis as Axis
from ._summary import Covariance as Covariance
from ._summary import Scalar as Scalar
from ._summary import Summary as Summary
from ._summary import SummaryPart as SummaryPart
from ._value import Opaque as Opaque
from ._value import Value as Value

if _typing.TYPE_CHECKING:
    from ._built_in import *  # noqa: F403


def __getattr__(name: str) -> _typing.Any:
    if name in ("plots", "report"):
        return _importlib.import_module(f".{name}", __name__)
    if name == "__version__":
        return _importlib.import_module("._native", __name__).core().version
    return _function_named(name)


def __dir__() -> list[str]:
    try:
        return sorted({*globals(), *node_types()})
    except ImportError:
        return sorted(globals())
