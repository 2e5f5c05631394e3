"""Large modules on disk, keyed by their logic alone, so that new names or probabilities still find them.

A file is a line naming the format, a checksum, and 32-bit integers. Nothing in it is ever run. A file that is damaged
or of another format is a miss, and a folder that cannot be written is no cache.
"""

import hashlib
import os
import tempfile
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from risk_models.trees.graph import Graph
from risk_models.trees.module import Module

MAX_CACHE_BYTES = 512 << 20

_FORMAT = b"barrierwatch diagram, format: 1\n"
_SUFFIX = ".diagram"
_INTEGER = np.dtype("<i4")


@dataclass(frozen=True)
class Cache:
    folder: Path | None
    """None keeps nothing."""

    @classmethod
    def from_environment(cls) -> "Cache":
        if os.environ.get("BARRIERWATCH_NO_CACHE", "").lower() in ("1", "true", "yes", "on"):
            return cls(None)
        if folder := os.environ.get("BARRIERWATCH_CACHE_DIR"):
            return cls(Path(folder))
        base = Path(os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache"))
        return cls(base / "barrierwatch" if base.is_absolute() else None)

    def load(self, graph: Graph) -> Module | None:
        if self.folder is None:
            return None
        key = _key(graph)
        path = self.folder / (key + _SUFFIX)
        with suppress(OSError, ValueError):
            if path.stat().st_size > MAX_CACHE_BYTES:
                return None
            with path.open("rb") as file:
                header, checksum, body = file.read(len(_FORMAT)), file.read(32), file.read()
            if header == _FORMAT and checksum == _checksum(key, body):
                module = _decode(body, graph)
                with suppress(OSError):
                    os.utime(path)
                return module
        return None

    def store(self, graph: Graph, module: Module) -> None:
        if self.folder is None:
            return
        key = _key(graph)
        numbers = [len(module.variables), *module.variables, *module.trends, *module.starts, *module.roots]
        body = np.array(numbers, _INTEGER).tobytes() + module.children.astype(_INTEGER).tobytes()
        with suppress(OSError):
            self.folder.mkdir(mode=0o700, parents=True, exist_ok=True)
            descriptor, draft = tempfile.mkstemp(_SUFFIX, "draft-", self.folder)
            try:
                with open(descriptor, "wb") as file:
                    file.writelines([_FORMAT, _checksum(key, body), body])
                os.replace(draft, self.folder / (key + _SUFFIX))
            finally:
                Path(draft).unlink(missing_ok=True)
            _drop_least_used(self.folder)


def _key(graph: Graph) -> str:
    numbers = [graph.events, len(graph.outputs), *graph.outputs]
    for gate in graph.gates:
        numbers += (gate.k, len(gate.inputs), *gate.inputs)
    return hashlib.sha256(_FORMAT + np.array(numbers, _INTEGER).tobytes()).hexdigest()


def _checksum(key: str, body: bytes) -> bytes:
    digest = hashlib.sha256(key.encode())
    digest.update(body)
    return digest.digest()


def _decode(body: bytes, graph: Graph) -> Module:
    numbers = np.frombuffer(body, _INTEGER)
    [layers] = numbers[:1].tolist()
    *lists, children = np.split(numbers[1:], np.cumsum([layers, layers, layers + 1, len(graph.outputs)]))
    variables, trends, starts, roots = (tuple(each.tolist()) for each in lists)
    if numbers.min() < 0 or len(roots) != len(graph.outputs) or starts[:1] != (2,) or len(children) != 2 * starts[-1]:
        raise ValueError("not the arrays of a diagram")
    module = Module(variables, trends, starts, children.astype(np.intp).reshape(2, -1), roots)
    layered = all(
        variable < graph.events and module.children[:, nodes].max() < nodes.start for variable, nodes in module.layers()
    )
    if not layered or max(roots) >= module.size:
        raise ValueError("not a diagram of this graph")
    return module


def _drop_least_used(folder: Path) -> None:
    files = sorted(((path.stat(), path) for path in folder.glob("*" + _SUFFIX)), key=lambda each: -each[0].st_mtime)
    total = 0
    for status, path in files:
        if (total := total + status.st_size) > MAX_CACHE_BYTES:
            path.unlink(missing_ok=True)
