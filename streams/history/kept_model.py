"""A model is kept as the files that it was read from, since those are what every later release can open."""

import base64
import json
import os
import tempfile
import zlib
from pathlib import Path, PurePath

from risk_models.area.model import PlantModel
from risk_models.plant_file.reader import read_plant
from schemas.errors import BarrierwatchError

FORMAT = 1


def pack_model(path: Path, model: PlantModel) -> bytes:
    """Raises OSError."""
    paths = [Path(os.path.abspath(each)) for each in (path, *model.definition.files)]
    root = os.path.commonpath([each.parent for each in paths])
    files = {each.relative_to(root).as_posix(): base64.b64encode(each.read_bytes()).decode() for each in paths}
    return zlib.compress(json.dumps({"format": FORMAT, "plant": next(iter(files)), "files": files}).encode())


def unpack_model(data: bytes, digest: str) -> PlantModel | None:
    """None unless it is that very model. A file that was named by its full path is not moved, and may have changed."""
    try:
        packed = json.loads(zlib.decompress(data))
        if packed["format"] != FORMAT or any(
            PurePath(name).anchor or ".." in PurePath(name).parts for name in packed["files"]
        ):
            return None
        with tempfile.TemporaryDirectory(prefix="barrierwatch-") as folder:
            for name, content in packed["files"].items():
                (file := Path(folder, name)).parent.mkdir(parents=True, exist_ok=True)
                file.write_bytes(base64.b64decode(content))
            definition = read_plant(Path(folder, packed["plant"]))
    except (BarrierwatchError, OSError, ValueError, KeyError, TypeError, zlib.error):
        return None
    return PlantModel(definition) if definition.digest == digest else None
