"""Why an event was refused, in its sender's terms."""

from collections.abc import Collection

from pydantic_core import ErrorDetails

from schemas.errors import did_you_mean

_EXPECTED = {
    "state": "should be ok, degraded, failed, unknown or a grade A to F",
    "score": "should be a grade A to F, or a number between 0 and 1",
    "value": "should be a finite number, true, false or a short text",
}


def causes(errors: list[ErrorDetails], kinds: Collection[str]) -> str:
    return "; ".join(list(dict.fromkeys(_cause(error, kinds) for error in errors))[:5])[:1000]


def _cause(error: ErrorDetails, kinds: Collection[str]) -> str:
    given, where = error["input"], [str(part) for part in error["loc"][1:]]
    match error["type"]:
        case "json_invalid":
            return f"not valid JSON: {error['ctx']['error']}".replace("line 1 column", "column")
        case "union_tag_not_found":
            return f"`kind` is missing; it is one of {', '.join(kinds)}"
        case "union_tag_invalid":
            kind = str(error["ctx"]["tag"])[:60]
            return f"unknown kind {kind!r}{did_you_mean(kind, kinds)}"
        case "extra_forbidden":
            return f"a snapshot has no field `{where[0][:60]}`"
        case "missing":
            return f"`{where[0]}` is missing"
        case "dict_type" | "model_attributes_type" if not where:
            return "an event is a JSON object"
    message = error["msg"].removeprefix("Value error, ").removeprefix("Input ")
    if not where:
        return message
    field = where[0]
    if field == "scores" and len(where) > 1:
        field, message = f"scores.{where[1]}", _EXPECTED["score"]
    return f"`{field}` {_EXPECTED.get(field, message)}, not {given!r:.60}"
