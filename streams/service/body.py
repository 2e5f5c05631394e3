"""Reads a request's body within stated limits, and splits it into numbered messages."""

import asyncio
import codecs
import gzip
import io
import json
import re
import zlib

from aiohttp import web
from aiohttp.http_exceptions import HttpProcessingError

from streams.service.replies import Refusal

MAX_REQUEST_BYTES = 16 * 2**20
"""After decompression."""
MAX_REQUEST_LINES = 100_000
MAX_DOCUMENT_BYTES = 2**20
"""For a JSON array or an object over several lines, which cannot be taken a line at a time."""
BODY_SECONDS = 60.0

_BETWEEN_ITEMS = re.compile(r"[\s,]*")


async def read_body(request: web.Request, limit: int = MAX_REQUEST_BYTES) -> bytes:
    encoding = request.headers.get("Content-Encoding", "identity").lower()
    if encoding not in ("identity", "gzip"):
        raise Refusal(415, f"the Content-Encoding {encoding!a:.40} is not understood; use gzip or none")
    _check_size(request.content_length or 0, limit)
    body = bytearray()
    try:
        async with asyncio.timeout(BODY_SECONDS):
            async for chunk in request.content.iter_chunked(2**16):
                body += chunk
                _check_size(len(body), limit)
    except TimeoutError:
        raise Refusal(408, f"the request did not arrive within {BODY_SECONDS:g} s") from None
    except (web.RequestPayloadError, HttpProcessingError, ConnectionError):
        raise Refusal(400, "the request is cut short") from None
    return await asyncio.to_thread(_unzipped, body, limit) if encoding == "gzip" else bytes(body)


def _unzipped(body: bytearray, limit: int) -> bytes:
    try:
        with gzip.open(io.BytesIO(body)) as file:
            plain = file.read(limit + 1)
    except (OSError, EOFError, zlib.error):
        raise Refusal(400, "the request is not the gzip that its Content-Encoding says") from None
    _check_size(len(plain), limit)
    return plain


def _check_size(size: int, limit: int) -> None:
    if size > limit:
        raise Refusal(413, f"the request is larger than the limit of {limit} bytes; send it in parts")


def messages_in(body: bytes) -> list[tuple[int, bytes]]:
    """Each message with the line that it starts on: from JSON Lines, or else one JSON array or object."""
    body = _as_utf8(body)
    if body.count(b"\n", 0, -1) + body.count(b"\r", 0, -1) - body.count(b"\r\n") >= MAX_REQUEST_LINES:
        raise Refusal(413, f"the request has more than the limit of {MAX_REQUEST_LINES} lines; send it in parts")
    if len(body) <= MAX_DOCUMENT_BYTES and (items := _document_items(body)) is not None:
        return items
    return [(number, line) for number, line in enumerate(body.splitlines(), 1) if line.strip()]


def _as_utf8(body: bytes) -> bytes:
    if not body.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return body.removeprefix(codecs.BOM_UTF8)
    try:
        return body.decode("utf-16").encode()
    except UnicodeError:
        raise Refusal(400, "the request starts as UTF-16 but is not; send UTF-8") from None


def _document_items(body: bytes) -> list[tuple[int, bytes]] | None:
    try:
        text = body.decode()
        document = json.loads(text)
    except (ValueError, RecursionError):
        return None
    if not isinstance(document, list):
        return [(1 + text[: -len(text.lstrip())].count("\n"), body.strip())]
    if len(document) > MAX_REQUEST_LINES:
        raise Refusal(413, f"the request has more than the limit of {MAX_REQUEST_LINES} events; send it in parts")
    items, decoder = [], json.JSONDecoder()
    line, counted, end = 1, 0, text.index("[") + 1
    for _ in document:
        gap = _BETWEEN_ITEMS.match(text, end)
        start = gap.end() if gap else end
        end = decoder.raw_decode(text, start)[1]
        line, counted = line + text.count("\n", counted, start), start
        items.append((line, text[start:end].encode()))
    return items
