"""The barrier-condition network: exact grade distributions from RIF scores, on graphs with loops."""

from collections import Counter, defaultdict
from collections.abc import Callable, Mapping
from functools import partial

import numpy as np

from risk_models.area.definition import Evidence
from risk_models.networks.elimination import NetworkTooLargeError, Scope, Step, ancestors, plan_elimination
from risk_models.networks.scores import score_distribution
from risk_models.networks.tables import MAX_PARENTS, weighted_table
from risk_models.networks.terms import Array, Lookup, Products, Term, refuse_too_many
from schemas.plant import Node

_UNSCORED = (None, 1.0)


class ConditionNetwork:
    """A name that is not a node is a RIF. Each question is compiled when first asked; answers are read-only."""

    def __init__(self, nodes: Mapping[str, Node], shared_node: str | None) -> None:
        self._nodes, self._shared = nodes, shared_node
        self._sizes: Mapping[str, int] = defaultdict(lambda: 6)
        self._products = Products(self._sizes)
        self._tables: dict[Scope, Term] = {}
        self._marginals: dict[str, Term] = {}
        self._conditionals: dict[str, Term] = {}

    def rifs_of(self, name: str) -> tuple[str, ...]:
        """The RIFs above a node. A RIF gives itself."""
        return tuple(above for above in ancestors([name], self._parents) if above not in self._nodes)

    def check_size(self, name: str) -> None:
        """Raise NetworkTooLargeError if a question about `name` would pass a limit. Builds no table."""
        self._plan((name,))
        if self._shared is not None and self._bears_on(self._shared, name):
            self._plan((self._shared, name))

    def distribution(self, name: str, evidence: Evidence) -> Array:
        """P(name = k) for the grades A to F."""
        return (self._marginals.get(name) or self._marginal(name)).value(evidence.get)

    def given_shared(self, name: str, evidence: Evidence) -> Array:
        """[s, k] = P(name = k | shared node = s). Without a shared node, every row is the distribution."""
        return (self._conditionals.get(name) or self._conditional(name)).value(evidence.get)

    def _marginal(self, name: str) -> Term:
        joint = self._compile((name,))
        answer = _answer((name,), joint.rifs, lambda scored: joint.value(scored).reshape(6))
        return self._marginals.setdefault(name, answer)

    def _conditional(self, name: str) -> Term:
        shared = self._shared
        if shared == name:
            answer = _answer((name, name), (), lambda _: np.eye(6))
        elif shared is None or not self._bears_on(shared, name):
            alone = self._marginal(name)
            answer = _answer((name,), alone.rifs, lambda scored: alone.value(scored)[None].repeat(6, axis=0))
        else:
            joint = self._compile((shared, name))
            answer = _answer((shared, name), joint.rifs, partial(_rows, joint, shared))
        return self._conditionals.setdefault(name, answer)

    def _parents(self, name: str) -> Scope:
        return tuple(self._nodes[name].parents) if name in self._nodes else ()

    def _bears_on(self, shared: str, name: str) -> bool:
        above_shared = set(ancestors([shared], self._parents))
        return shared != name and not above_shared.isdisjoint(ancestors([name], self._parents))

    def _relevant(self, keep: Scope) -> list[str]:
        """The nodes and RIFs whose tables decide the last of `keep`, given the first if there are two."""
        *given, name = keep
        below = ancestors([name], lambda node: () if node in given else self._parents(node))
        above = ancestors([parent for node in given for parent in self._parents(node)], self._parents)
        if set(above).isdisjoint(below):
            # The given node screens off all above it, so its own probabilities, which may be 0, are not needed.
            return [node for node in below if node not in given]
        return ancestors(keep, self._parents)

    def _plan(self, keep: Scope) -> tuple[list[Scope], list[Step]]:
        """The tables and steps of a question. A node's table ends in the node; any other is of independent RIFs."""
        relevant = self._relevant(keep)
        refuse_too_many(len(relevant))
        uses = Counter([*keep, *(parent for name in relevant for parent in self._parents(name))])
        private = {name for name in relevant if name not in self._nodes and uses[name] == 1 and name not in keep}
        scopes: list[Scope] = []
        for name in relevant:
            parents = self._parents(name)
            if len(parents) > MAX_PARENTS:
                raise NetworkTooLargeError(f"node '{name}' has {len(parents)} parents; the limit is {MAX_PARENTS}")
            # RIFs that feed this node alone go in as two joint tables: two products, however many they are.
            own = tuple(parent for parent in parents if parent in private)
            half = (len(own) + 1) // 2
            scopes += filter(None, (own[:half], own[half:]))
            if name not in private:
                scopes.append((*own, *(parent for parent in parents if parent not in private), name))
        return scopes, plan_elimination(scopes, self._sizes, keep)

    def _compile(self, keep: Scope) -> Term:
        scopes, steps = self._plan(keep)
        for scope in scopes:
            if scope not in self._tables:
                self._tables[scope] = self._table(scope)
        return self._products.of([self._tables[scope] for scope in scopes], steps)

    def _table(self, scope: Scope) -> Term:
        node = self._nodes.get(scope[-1])
        if node is None:
            return Term(scope, scope, partial(_independent_rifs, scope[0], scope[1:]))
        weights = {parent: node.parents[parent] for parent in scope[:-1]}
        return Term(scope, (), lambda _: weighted_table(weights, node.r, node.interactions))


def _independent_rifs(first: str, others: Scope, scored: Lookup) -> Array:
    joint = score_distribution(*scored(first) or _UNSCORED)
    for rif in others:
        joint = joint.reshape(-1, 1).dot(score_distribution(*scored(rif) or _UNSCORED)[None])
    return joint


def _rows(joint: Term, given: str, scored: Lookup) -> Array:
    table = joint.value(scored).reshape(6, 6)
    if joint.scope[0] != given:
        table = table.T
    # No row is empty: a RIF that is given has no table here, and no cell of a node's table is 0.
    rows: Array = table / np.add.reduce(table, axis=1, keepdims=True)
    return rows


def _answer(scope: Scope, rifs: tuple[str, ...], compute: Callable[[Lookup], Array]) -> Term:
    def read_only(scored: Lookup) -> Array:
        table = compute(scored)
        table.setflags(write=False)
        return table

    return Term(scope, rifs, read_only)
