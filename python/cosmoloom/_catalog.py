"""Catalogues of objects."""

from __future__ import annotations

import json
from collections.abc import Mapping
from dataclasses import dataclass
from types import MappingProxyType
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._errors import BadInput
from ._native import core, pool, registry, relay, to_handle, to_value
from ._options import to_json
from ._tables import table_of
from ._value import Reals, Record, Value, present, read_only, settle


@dataclass(frozen=True, eq=False, init=False, repr=False)
class Catalog(Value, type_name="catalog"):
    """Objects as named columns, with their box, redshift and cosmology. `catalog["x"]` is a column.

    It is a copy of `data` that cannot be changed, made by the rules by which `read_catalog` reads a file.

    Args:
        data: Positions of shape (N, 3); or a dict of arrays, a structured array, an Astropy table or a data
            frame; or another catalogue, whose box, redshift, cosmology and mass definition are kept unless
            given.
        box: One side or three of the periodic box, in Mpc/h, into which positions are wrapped. Without one
            the geometry is open.
        cosmology: Such as `{"Omega_m": 0.31, "h": 0.68}`.
        mass_definition: Of halos: "200m", "200c", "500c", "vir" or "fof". A name such as "Mvir" implies it.
        columns: Which columns hold what, where their names do not tell: `{"mass": "M200c", "id": False}`.
        units: Such as `{"position": "kpc/h"}`. Otherwise those of the columns are converted, and a column
            with none is in comoving Mpc/h, km/s, Msun/h or degrees.
    """

    columns: Mapping[str, NDArray[Any]]
    box: Reals | None
    redshift: float | None
    cosmology: Mapping[str, float] | None
    mass_definition: str | None

    def __init__(
        self,
        data: Any,
        *,
        box: ArrayLike | None = None,
        redshift: float | None = None,
        cosmology: Mapping[str, float] | None = None,
        mass_definition: str | None = None,
        columns: Mapping[str, str | int | bool] | None = None,
        units: Mapping[str, str | float] | None = None,
    ) -> None:
        options = present(box=box, redshift=redshift, cosmology=cosmology, columns=columns, units=units)
        options |= present(mass_definition=mass_definition)
        like = None
        if isinstance(data, Catalog):
            options = {**present(box=data.box, redshift=data.redshift, cosmology=data.cosmology), **options}
            # Its definition describes the column "mass", as a file's header would, and asks for nothing.
            like = read_table(np.empty((0, 3)), present(mass_definition=data.mass_definition))
            data = data.columns
        handle = read_table(data, options, like=like)
        self._fill(handle.record())
        settle(self, _native=handle)

    @property
    def positions(self) -> Reals:
        """A copy of x, y and z as an array of shape (N, 3)."""
        return np.column_stack([self[name] for name in "xyz"])

    def with_columns(self, **columns: ArrayLike) -> Catalog:
        """A copy with these columns added or replaced."""
        return self._like({**self.columns, **columns})

    def take(self, rows: ArrayLike | slice) -> Catalog:
        """The rows that indices, a slice or an array of booleans pick. Each keeps its id."""
        picked = rows if isinstance(rows, slice) else np.asarray(rows)
        return self._like({name: column[picked] for name, column in self.columns.items()})

    def __len__(self) -> int:
        return len(next(iter(self.columns.values()), ()))

    def __getitem__(self, name: str) -> NDArray[Any]:
        if name not in self.columns:
            raise KeyError(f"the catalogue has no column {name!r}; it has {', '.join(self.columns)}")
        return self.columns[name]

    def __contains__(self, name: object) -> bool:
        return name in self.columns

    def __repr__(self) -> str:
        return f"<Catalog of {len(self)} objects: {' '.join(self.columns)}>"

    def _like(self, columns: Mapping[str, ArrayLike]) -> Catalog:
        catalog = to_value(read_table(columns, {}, like=to_handle(self)))
        assert isinstance(catalog, Catalog)
        return catalog

    def _fill(self, record: Record) -> None:
        for column in record["columns"].values():
            column.flags.writeable = False
        settle(
            self,
            columns=MappingProxyType(record["columns"]),
            box=record.get("box"),
            redshift=record.get("redshift"),
            cosmology=read_only(record.get("cosmology")),
            mass_definition=record.get("mass_definition"),
        )

    @classmethod
    def _from_record(cls, record: Record) -> Catalog:
        catalog = object.__new__(cls)
        catalog._fill(record)
        return catalog

    def _to_record(self) -> Record:
        cosmology = self.cosmology and dict(self.cosmology)
        header = present(box=self.box, redshift=self.redshift, cosmology=cosmology)
        return {"columns": dict(self.columns), **header, **present(mass_definition=self.mass_definition)}


def read_table(data: Any, options: Mapping[str, Any], threads: int | None = None, like: Any = None) -> Any:
    """The runtime's catalogue of `data`, given these options of `read_catalog`."""
    table = table_of(data)
    if (positions := table.plain_positions()) and not {"columns", "units"} & options.keys():
        header = _read(table.reader(rows=0, like=like), options, threads)
        if (catalog := core().plain_positions(*positions, header, pool(threads))) is not None:
            return catalog
    try:
        return _read(table.reader(like=like), options, threads)
    except BadInput as error:
        if table.masked and " is nan" in str(error):
            raise BadInput(f"{error}; the masked values in {', '.join(table.masked)} count as nan") from None
        raise


def setting_of(box: Any, redshift: float | None, cosmology: Any) -> Record:
    """The entries of a record for those of the three that are given, checked as a catalogue's are."""
    record: Record = read_table(
        np.empty((0, 3)), present(box=box, redshift=redshift, cosmology=cosmology)
    ).record()
    del record["columns"]
    return record


def _read(reader: Any, options: Mapping[str, Any], threads: int | None) -> Any:
    written = {name: to_json(item, name, "Mpc/h" if name == "box" else "") for name, item in options.items()}
    nodes = {"table": {"type": "value"}, "catalog": {"type": "read_catalog", "path": "@table", **written}}
    source = core().NodeType.of_value("value", reader)
    request = core().Request(
        registry(), json.dumps({"nodes": nodes, "outputs": "catalog"}), [], [source], "", True
    )
    node = 'node "catalog" (read_catalog): '
    try:
        outputs, header = core().run(request, False, False, pool(threads))
    except BadInput as error:
        raise BadInput(str(error).removeprefix("nodes.catalog.").removeprefix(node)) from None
    relay(message.replace('node "catalog": ', "", 1) for message in header["messages"])
    return outputs[0][1]
