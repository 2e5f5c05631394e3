"""What pgmpy's readers and writers are handed."""

import re
from collections.abc import Mapping
from typing import Any

from risk_models.formats.network_file.names import PROPERTY, WrittenNode
from risk_models.networks.discrete import DiscreteNetwork


def words_of(pattern: str) -> object:
    """A grammar for pgmpy's readers that yields the aliases and numbers in the pattern's group.

    Their own take a second to build and go number by number, which text that is already checked does not need.
    """
    from pyparsing import Regex

    return Regex(pattern, as_group_list=True).add_parse_action(lambda found: re.findall(r"[\w.+-]+", found[0][0]))


def pgmpy_model(network: DiscreteNetwork, nodes: Mapping[str, WrittenNode]) -> Any:
    """A DiscreteBayesianNetwork under the written identifiers, with quoted labels and names as node properties."""
    from pgmpy.factors.discrete import TabularCPD
    from pgmpy.models import DiscreteBayesianNetwork

    model = DiscreteBayesianNetwork()
    for name, node in nodes.items():
        parents = [nodes[parent] for parent in network.parents[name]]
        model.add_node(node.name)
        model.add_edges_from([(parent.name, node.name) for parent in parents])
        if node.label != node.name:
            # Not every reader knows an escape for these.
            model.nodes[node.name]["label"] = '"{}"'.format(node.label.translate(str.maketrans('"\\;', "'/,")))
        if node.names_property:
            model.nodes[node.name][PROPERTY] = f'"{node.names_property}"'
        table = TabularCPD(
            node.name,
            len(node.states),
            network.tables[name].reshape(-1, len(node.states)).T,
            evidence=[parent.name for parent in parents],
            evidence_card=[len(parent.states) for parent in parents],
            state_names={member.name: member.states for member in (node, *parents)},
        )
        model.add_cpds(table)
    return model
