"""Turns errors into a message and an exit status."""

import sys
from collections.abc import Callable

from barrierwatch.cli.output import plain
from schemas.errors import BarrierwatchError

COULD_NOT_RUN = 2


def exit_status(command: Callable[[], int]) -> int:
    try:
        status = command()
        sys.stdout.flush()
        return status
    except BarrierwatchError as error:
        print(*map(plain, str(error).split("\n")), sep="\n", file=sys.stderr)
    except OSError as error:
        print(f"{error.filename}: {error.strerror}" if error.filename else error, file=sys.stderr)
    except KeyboardInterrupt:
        return 130
    return COULD_NOT_RUN
