"""A plant file as it is written: any part of a plant, with `include`, `templates` and `use`."""

from typing import Any, Literal

from pydantic import BaseModel, ConfigDict, Field

from schemas.plant import Area, Plant
from schemas.plant_tables import Lopas, Registers, TagClass
from schemas.section import Names, Section
from schemas.values import Name


class PlantPart(Plant):
    """Sections of a plant. Other files and templates may supply the rest."""

    format: Literal[1] = 1
    installation: Name = "unnamed"
    areas: dict[Name, Area] = {}


class Template(BaseModel):
    """Any sections of a plant file, and `use`, with `<parameter>` wherever a use's value goes."""

    model_config = ConfigDict(extra="allow", defer_build=True)

    parameters: dict[Name, Any] = Field({}, description="Each with its default; one left empty must be given")


class Use(BaseModel):
    """A template, and a value for each of its parameters."""

    model_config = ConfigDict(extra="allow", defer_build=True)

    template: Name


class TablesPart(Section):
    """The sections that are gone once they are written out."""

    classes: dict[Name, TagClass] = {}
    registers: Registers = Field([], description="Tag registers")
    lopa: Lopas = Field([], description="LOPA worksheets")


class PlantSource(PlantPart, TablesPart):
    """A plant file, or a file that one includes."""

    include: Names = Field([], description="Further files, relative to this one")
    templates: dict[Name, Template] = {}
    use: list[Use] = []
