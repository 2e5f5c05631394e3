"""JSON Schema for every format. `python -m schemas.json_schema` writes them to docs/schema."""

import json
from pathlib import Path
from typing import Annotated, Any

from pydantic import Field, TypeAdapter
from pydantic.json_schema import GenerateJsonSchema, JsonSchemaValue
from pydantic_core import core_schema

from schemas.connectors import ConnectorFile
from schemas.dead_letter import DeadLetter
from schemas.events import EVENT_TYPES, PLURALS, TaggedEvent
from schemas.health import BarrierHealth
from schemas.journal import Record
from schemas.mapping import MappingFile
from schemas.planning import Explanation, Forecast, Schedule, WhatIf, Worklist
from schemas.plant_source import PlantSource
from schemas.results import Result
from schemas.status import History, Status
from schemas.study import Study
from schemas.study_results import StudyResult
from schemas.trail import Handover, Trail

_WRITTEN_BY_USERS: dict[str, Any] = {
    "plant": PlantSource,
    "event": TaggedEvent,
    "worklist": Worklist,
    "study": Study,
    "mapping": MappingFile,
    "connectors": ConnectorFile,
    "journal": Annotated[Record, Field(discriminator="record")],
}
_WRITTEN_BY_US: dict[str, Any] = {
    "result": Annotated[Result, Field(discriminator="type")],
    "status": Status,
    "history": History,
    "trail": Trail,
    "handover": Handover,
    "health": BarrierHealth,
    "dead-letter": DeadLetter,
    "explanation": Explanation,
    "whatif": WhatIf,
    "forecast": Forecast,
    "schedule": Schedule,
    "study-result": StudyResult,
}


class _Untitled(GenerateJsonSchema):
    def field_title_should_be_set(self, schema: Any) -> bool:
        return False


class _AsWritten(_Untitled):
    """With the short forms that the readers accept, which pydantic cannot see in a validator."""

    def str_schema(self, schema: core_schema.StringSchema) -> JsonSchemaValue:
        numbers = {"type": ["string", "number"]} if schema.get("coerce_numbers_to_str") else {}
        return super().str_schema(schema) | numbers

    def function_before_schema(self, schema: core_schema.BeforeValidatorFunctionSchema) -> JsonSchemaValue:
        full = super().function_before_schema(schema)
        if full.get("type") == "array":
            return {"anyOf": [full["items"], full]}
        if "format" in full or "installation" in full.get("properties", ()):
            return full
        return {"anyOf": [{"type": ["string", "number", "boolean"]}, full]}

    def model_schema(self, schema: core_schema.ModelSchema) -> JsonSchemaValue:
        model = super().model_schema(schema)
        if "anyOf" in model and "additionalProperties" in model:
            model["anyOf"][-1]["additionalProperties"] = model.pop("additionalProperties")
        return model


def json_schemas() -> dict[str, str]:
    """Each schema's text, by file name."""
    schemas = {
        name: TypeAdapter(model).json_schema(schema_generator=_AsWritten) for name, model in _WRITTEN_BY_USERS.items()
    } | {
        name: TypeAdapter(model).json_schema(schema_generator=_Untitled, mode="serialization")
        for name, model in _WRITTEN_BY_US.items()
    }
    for event in EVENT_TYPES.values():
        schema = schemas["event"]["$defs"][event.__name__]
        schema["required"].insert(0, "kind")
        for field in getattr(event, "listable", ()):
            schema["properties"][PLURALS[field]] = {"description": f"A list, beside or instead of `{field}`"}
    head = {"$schema": GenerateJsonSchema.schema_dialect}
    return {
        f"{name}.schema.json": json.dumps(head | schema | {"title": f"Barrierwatch {name}"}, indent=1) + "\n"
        for name, schema in schemas.items()
    }


def write_schemas(directory: Path) -> None:
    directory.mkdir(parents=True, exist_ok=True)
    for name, text in json_schemas().items():
        (directory / name).write_text(text, encoding="utf-8", newline="\n")


if __name__ == "__main__":
    write_schemas(Path("docs", "schema"))
