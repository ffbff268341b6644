"""Pipelines that are loaded, changed and run from Python."""

from __future__ import annotations

import copy
import json
import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from ._declarations import declarations
from ._errors import BadInput
from ._model import Likelihood, Model
from ._native import core, pool, registry, relay, to_handle, to_value
from ._options import to_json
from ._python_nodes import CACHE_KEY, Failures, content_of, function_type
from ._results import Results, read_header, results_of
from ._value import Value

Folder = str | os.PathLike[str]


class Pipeline:
    """A graph of nodes, as in a pipeline file. The attributes are plain data, to be changed in place.

    Beyond what a file can say, a value such as a `Catalog` may stand for a node or for "@node", and a node's
    "type" may be a Python function. Nothing is checked until the pipeline is used.

    Attributes:
        nodes: By name, each a dict of its "type", ports and options.
        parameters: By name, each a number or a dict with "value", "prior" and so on.
        derived: By name, each an expression such as "$a + $b" or "@node.number", or a dict with "value" and
            "latex". They become columns of a fit's samples.
        outputs: The names of the nodes that `run` evaluates.
    """

    def __init__(
        self,
        nodes: Mapping[str, Any] | None = None,
        *,
        parameters: Mapping[str, Any] | None = None,
        derived: Mapping[str, Any] | None = None,
        outputs: str | Sequence[str] = (),
        seed: int = 0,
    ) -> None:
        self.nodes: dict[str, Any] = _copied(dict(nodes or {}))
        self.parameters: dict[str, Any] = _copied(dict(parameters or {}))
        self.derived: dict[str, Any] = _copied(dict(derived or {}))
        self.outputs: list[str] = [outputs] if isinstance(outputs, str) else list(outputs)
        self.seed = seed
        self._loaded: dict[str, Any] = {}  # As the file had it
        self._origins: list[tuple[str, str, str]] = []  # The file and the folder of each part of that

    @classmethod
    def load(cls, path: Folder) -> Pipeline:
        """Reads a pipeline file and those that it includes. Their paths stay relative to them."""
        text, origins = core().read_pipeline(os.path.abspath(path))
        root = {key: item for key, item in json.loads(text).items() if item is not None}
        for key, kinds in (("nodes", dict), ("parameters", dict), ("derived", dict), ("outputs", list | str)):
            if key in root and not isinstance(root[key], kinds):
                shape = "an object in braces" if kinds is dict else "a list"
                raise BadInput(f"{os.fspath(path)}: {key}: {json.dumps(root[key])} is not {shape}")
        pipeline = cls(
            **{key: root[key] for key in ("nodes", "parameters", "derived", "outputs", "seed") if key in root}
        )
        pipeline._loaded, pipeline._origins = root, origins
        return pipeline

    @classmethod
    def shipped(cls, name: str) -> Pipeline:
        """One of the pipelines that come with Cosmoloom, such as "hod_recovery"."""
        folder = Path(core().runtime_path).parents[1] / "share/cosmoloom/configs"
        files = {
            str(file.relative_to(folder).with_suffix("")): file for file in sorted(folder.rglob("*.json"))
        }
        if (file := files.get(name.removesuffix(".json"))) is None:
            raise BadInput(f'no shipped pipeline is named "{name}"; there are {", ".join(files)}')
        return cls.load(file)

    def check(self) -> None:
        """Makes every check that needs no work, and raises `BadInput` at the first fault."""
        core().Session(self._request(None, True, Failures()), pool(None))

    def run(
        self,
        output: Folder | None = None,
        *,
        force: bool = False,
        threads: int | None = None,
        quiet: bool = False,
    ) -> Results:
        """Evaluates the outputs.

        Args:
            output: A folder for results.h5, the chains and the cache, by which a run resumes.
            force: Replaces another pipeline's results in that folder.
            threads: By default, the CPUs at hand, or OMP_NUM_THREADS if that is fewer.
            quiet: Shows no progress on standard error; warnings become Python's, and notes are logged.
        """
        return self._run(output, save=output is not None, force=force, threads=threads, quiet=quiet)

    def model(
        self, node: str, *, cache: Folder | None = None, threads: int | None = None, quiet: bool = False
    ) -> Model:
        """A node's result as a function of the free parameters and the seed.

        Later changes to the pipeline do not reach it. `cache` is an output folder, whose slow results, such
        as a covariance or an emulator, are used and added to.
        """
        return Model(self, node, cache, threads, quiet)

    def likelihood(
        self,
        node: str = "likelihood",
        *,
        cache: Folder | None = None,
        threads: int | None = None,
        quiet: bool = False,
    ) -> Likelihood:
        """Like `model`, for a node that gives ln L: a function with its priors, for any sampler."""
        return Likelihood(self, node, cache, threads, quiet)

    def __repr__(self) -> str:
        return f"<Pipeline of {', '.join(self.nodes)}>"

    def _copy(self) -> Pipeline:
        twin = copy.copy(self)
        twin.nodes, twin.parameters, twin.outputs = map(_copied, (self.nodes, self.parameters, self.outputs))
        twin.derived = _copied(self.derived)
        return twin

    def _is_like(self, other: Pipeline) -> bool:
        return _same([self.nodes, self.parameters, self.seed], [other.nodes, other.parameters, other.seed])

    def _run(
        self, folder: Folder | None, save: bool, force: bool, threads: int | None, quiet: bool
    ) -> Results:
        failures = Failures()
        with failures.restored():
            outputs, header = core().run(self._request(folder, quiet, failures), save, force, pool(threads))
        if quiet:
            relay(header["messages"])
        if save and folder is not None:
            header = read_header(Path(folder) / "results.h5")
        return results_of(header, {name: to_value(handle) for name, handle in outputs})

    def _request(self, folder: Folder | None, quiet: bool, failures: Failures) -> Any:
        if folder is not None and not os.fspath(folder):
            raise BadInput("the folder's name is empty")
        writer = _NodeWriter(self.nodes, folder is not None, failures)
        root = {
            **self._loaded,
            "seed": to_json(self.seed, "seed"),
            "parameters": to_json(self.parameters, "parameters"),
            "derived": to_json(self.derived, "derived"),
            "nodes": writer.written,
            "outputs": to_json(self.outputs, "outputs"),
        }
        # What was changed here is not blamed on the file, and its paths start from the working directory.
        origins = self._origins + [(path, "", "") for path in _changes(self._loaded, root, "", depth=3)]
        where = "" if folder is None else os.path.abspath(folder)
        return core().Request(
            registry(), json.dumps(root), origins, list(writer.types.values()), where, quiet
        )


class _NodeWriter:
    """Turns nodes into JSON, with a node type for each of Python's functions and values among them."""

    def __init__(self, nodes: Mapping[str, Any], on_disk: bool, failures: Failures) -> None:
        self._names, self._on_disk, self._failures = set(nodes), on_disk, failures
        self._references: dict[int, str] = {}
        self.types: dict[str, Any] = {}
        self.written: dict[str, Any] = {}
        for name, node in nodes.items():
            if isinstance(node, Value):
                self._add_value(name, node)
            elif isinstance(node, Mapping):
                self.written[name] = self._node(name, dict(node))
            elif node is not None:
                raise BadInput(
                    f'nodes.{name}: a {type(node).__name__} is not a node; give a dict with a "type", '
                    "or a value such as a cosmoloom.Catalog"
                )

    def _node(self, name: str, node: dict[str, Any]) -> dict[str, Any]:
        kind = node.get("type")
        kind = node["type"] = getattr(kind, "_node_type", kind)
        if callable(kind):
            label = "python:" + getattr(kind, "__name__", type(kind).__name__)
            label = node["type"] = f"{label}:{name}" if label in self.types else label
            try:
                self.types[label] = function_type(label, kind, node.pop(CACHE_KEY, None), self._failures)
            except BadInput as error:
                raise BadInput(f"nodes.{name}.type: {error}") from None
        declared = declarations().get(kind) if isinstance(kind, str) else None
        written = {}
        for key, item in node.items():
            slot = declared.slots.get(key) if declared else None
            if isinstance(item, Value) and (slot is None or slot.port_type):
                item = self._reference(f"{name}_{key}", item)
            elif isinstance(item, list | tuple):
                item = [self._reference(f"{name}_{key}", v) if isinstance(v, Value) else v for v in item]
            elif slot and slot.kind != "option" and not isinstance(item, str | None):
                raise BadInput(
                    f'nodes.{name}.{key}: needs "@node" or a {slot.port_type} of cosmoloom\'s own class, '
                    f"not a {type(item).__name__}"
                )
            written[key] = to_json(item, f"nodes.{name}.{key}", slot.unit if slot else "")
        return written

    def _reference(self, name: str, value: Value) -> str:
        if id(value) not in self._references:
            while name in self._names:
                name += "_2"
            self._names.add(name)
            self._add_value(name, value)
        return self._references[id(value)]

    def _add_value(self, name: str, value: Value) -> None:
        try:
            handle = to_handle(value)
        except BadInput as error:
            raise BadInput(f"nodes.{name}: {error}") from None
        label = "value:" + name
        self.types[label] = core().NodeType.of_value(label, handle)
        self.written[name] = {"type": label, "content": content_of(handle) if self._on_disk else None}
        self._references[id(value)] = "@" + name


def _copied(item: Any) -> Any:
    """A copy of the containers in `item`, which shares the values and functions."""
    if isinstance(item, dict):
        return {key: _copied(part) for key, part in item.items()}
    if isinstance(item, list):
        return [_copied(part) for part in item]
    return item.copy() if isinstance(item, np.ndarray) else item


def _same(a: Any, b: Any) -> bool:
    if isinstance(a, dict) and isinstance(b, dict):
        return a.keys() == b.keys() and all(_same(a[key], b[key]) for key in a)
    if isinstance(a, list) and isinstance(b, list):
        return len(a) == len(b) and all(map(_same, a, b))
    return a is b or (not isinstance(a, Value) and np.array_equal(a, b))


def _changes(old: Any, new: Any, path: str, depth: int) -> list[str]:
    """The paths at which `new` differs, down to a node's options."""
    if depth == 0 or not (isinstance(old, dict) and isinstance(new, dict)):
        return [] if old == new else [path]
    inner = {key: f"{path}.{key}" if path else key for key in new}
    return [found for key in new for found in _changes(old.get(key), new[key], inner[key], depth - 1)]
