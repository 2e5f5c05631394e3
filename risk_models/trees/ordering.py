"""Variable orders. The size of a decision diagram depends on little else."""

from risk_models.trees.partition import Part


def depth_first(part: Part) -> list[int]:
    """The leaves as a walk from the roots meets them, topmost first."""
    order = []
    seen = {0}
    stack = list(reversed(part.roots))
    while stack:
        node = stack.pop() >> 1
        if node not in seen:
            seen.add(node)
            if node in part.leaves:
                order.append(node)
            else:
                stack += reversed(part.gates[node].inputs)
    return order
