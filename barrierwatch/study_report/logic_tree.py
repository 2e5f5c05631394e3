"""Gates and weighted hierarchies as the nodes of a drawn tree."""

from collections.abc import Mapping

from barrierwatch.study_report.blocks import TreeNode, shown
from schemas.study_results import GateShape


def gate_nodes(logic: Mapping[str, GateShape], probabilities: Mapping[str, float]) -> dict[str, TreeNode]:
    nodes = {name: TreeNode(shown(probability), {}) for name, probability in probabilities.items()}
    for name, gate in logic.items():
        symbol = f"{gate.k}/{len(gate.inputs)}" if gate.kind == "atleast" else gate.kind.upper()
        nodes[name] = TreeNode(nodes[name].detail, dict.fromkeys(gate.inputs, ""), symbol)
    return nodes


def weighted_nodes(hierarchy: Mapping[str, Mapping[str, float]], values: Mapping[str, float]) -> dict[str, TreeNode]:
    return {
        name: TreeNode(shown(value, 4), {child: shown(weight, 2) for child, weight in hierarchy.get(name, {}).items()})
        for name, value in values.items()
    }
