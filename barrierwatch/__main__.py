"""The `barrierwatch` command, and `python -m barrierwatch`."""

import gc
import os
import sys

from barrierwatch.shadowing import shadowing


def main() -> int:
    # Looking for pydantic's plugins reads the metadata of every installed package, and none is wanted.
    os.environ.setdefault("PYDANTIC_DISABLE_PLUGINS", "__all__")
    gc.disable()
    try:
        from barrierwatch.cli.main import main as run

        return run(loaded=_collect_only_what_is_new)
    except Exception:  # A user's module in the place of ours may raise anything.
        if not (cause := shadowing()):
            raise
        print(cause, file=sys.stderr)
        return 2
    finally:
        gc.freeze()  # The memory goes with the process, so Python need not search it for garbage on the way out.


def _collect_only_what_is_new() -> None:
    """What imports have made stays for good, and is many objects to look through."""
    gc.freeze()
    gc.enable()


if __name__ == "__main__":
    raise SystemExit(main())
