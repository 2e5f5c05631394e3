"""The equipment that permits name, and which of an area's tags are another's own."""

from collections.abc import Collection

from risk_models.area.logic import PlantLogic
from schemas.plant import Plant
from schemas.values import LIST_MARK, bare


class EquipmentModel:
    def __init__(self, plant: Plant, logic: PlantLogic) -> None:
        self._specs = plant.equipment
        self._spelt = {bare(name): name for name in plant.equipment}
        self._tags: dict[tuple[str, str], dict[str, frozenset[str]]] = {}
        self.in_area: dict[str, list[str]] = {}
        for name, spec in plant.equipment.items():
            self.in_area.setdefault(spec.area, []).append(name)
            for function, gate in spec.functions.items():
                self._tags.setdefault((spec.area, function), {})[name] = logic.tags_under(logic.node(gate))

    def named_in(self, text: str) -> list[str]:
        """Those that the plant has come in its spelling."""
        if not text:
            return []
        parts = [text] if text.strip() in self._specs else LIST_MARK.split(text)
        return [self._spelt.get(bare(part), part.strip()) for part in parts if bare(part)]

    def strays(self, names: Collection[str], areas: Collection[str | None]) -> list[str]:
        return [name for name in names if name not in self._specs or self._specs[name].area not in areas]

    def protected_by(self, area: str, function: str) -> Collection[str]:
        return self._tags.get((area, function), {})

    def is_anothers(self, tag: str, area: str, function: str, names: Collection[str]) -> bool:
        """Equipment with no such function of its own may lean on any other's."""
        own = self._tags.get((area, function), {})
        if not names or any(name not in own or tag in own[name] for name in names):
            return False
        return any(tag in tags for tags in own.values())
