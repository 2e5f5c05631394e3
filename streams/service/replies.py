"""JSON replies, and errors in one shape whichever route or layer raised them."""

import logging
from collections.abc import Mapping
from typing import Any

from aiohttp import web
from aiohttp.typedefs import Handler
from pydantic_core import to_json

from schemas.errors import BarrierwatchError
from streams.service.backend import Unavailable

log = logging.getLogger(__name__)


class Refusal(BarrierwatchError):
    """Ends a request with this status and `{"error": message, **fields}`."""

    def __init__(self, status: int, message: str, /, headers: Mapping[str, str] | None = None, **fields: Any) -> None:
        super().__init__(message)
        self.status, self.headers, self.fields = status, headers, fields


def reply(value: Any, status: int = 200, headers: Mapping[str, str] | None = None) -> web.Response:
    """`value` may hold pydantic models, dataclasses and times."""
    return web.Response(body=to_json(value), status=status, headers=headers, content_type="application/json")


def csv_reply(text: str, name: str) -> web.Response:
    """With a byte-order mark, without which Excel would not read it as UTF-8."""
    headers = {"Content-Disposition": f'attachment; filename="{name}.csv"'}
    return web.Response(
        body=text.encode("utf-8-sig", "replace"), headers=headers, content_type="text/csv", charset="utf-8"
    )


@web.middleware
async def errors_as_json(request: web.Request, handler: Handler) -> web.StreamResponse:
    try:
        return await handler(request)
    except Refusal as error:
        return reply({"error": str(error), **error.fields}, error.status, error.headers)
    except Unavailable as error:
        return reply({"error": f"{error}. Send it again; a duplicate does no harm"}, 503, {"Retry-After": "5"})
    except BarrierwatchError as error:
        return reply({"error": str(error)}, 400)
    except web.HTTPError as error:
        allow = {"Allow": error.headers["Allow"]} if "Allow" in error.headers else None
        return reply({"error": f"{error.reason.lower()}: {request.method} {request.path:.200}"}, error.status, allow)
    except ConnectionError:
        return reply({"error": "the connection was lost"}, 400)
    except Exception:
        log.exception("%s %r failed", request.method, request.path)
        return reply({"error": "an internal error, which the service's log describes"}, 500)
