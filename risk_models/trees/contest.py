"""Finds a variable order under which a large part fits its budget, by letting the candidates compete."""

import threading
from collections.abc import Callable, Iterable
from concurrent.futures import Future
from contextlib import suppress

from risk_models.trees.budget import Budget, TooLargeError, affordable_nodes
from risk_models.trees.construction import Construction, Outgrown
from risk_models.trees.graph import Graph
from risk_models.trees.large_builder import LargeBuilder
from risk_models.trees.module import Module
from risk_models.trees.ordering import candidate_orders

_TRIAL_NODES = (100_000, 600_000)
_TRIAL_TURNOVER = 2
_FULL_TURNOVER = 4

# OxiDD recurses once for each variable, on the thread that calls it.
_STACK_MEGABYTES = 8
_VARIABLES_PER_MEGABYTE = 1000


def build_large_module(graph: Graph, budget: Budget) -> Module:
    """Builds on a thread, since a native operation can be left behind at the deadline but not interrupted."""
    outcome: Future[Module] = Future()
    abandoned = threading.Event()

    def build() -> None:
        try:
            outcome.set_result(_contest(graph, budget.nodes, abandoned))
        except MemoryError:
            outcome.set_exception(TooLargeError("the decision diagram does not fit in memory"))
        except BaseException as error:
            outcome.set_exception(error)

    try:
        _start_thread(build, _STACK_MEGABYTES + graph.events // _VARIABLES_PER_MEGABYTE)
        return outcome.result(budget.seconds)
    except TimeoutError:
        raise budget.out_of_time() from None
    finally:
        abandoned.set()


def _start_thread(work: Callable[[], None], stack_megabytes: int) -> None:
    usual = threading.stack_size(stack_megabytes << 20)
    try:
        threading.Thread(target=work, name="decision diagram", daemon=True).start()
    except RuntimeError:
        raise TooLargeError("the system has no room for a thread to build the decision diagram on") from None
    finally:
        threading.stack_size(usual)


def _contest(graph: Graph, max_nodes: int, abandoned: threading.Event) -> Module:
    """Every order gets a little room, then more. If none finishes, the most promising gets the whole budget."""
    affordable = affordable_nodes()
    if affordable < min(max_nodes, _TRIAL_NODES[0]):
        raise TooLargeError("the memory limit leaves no room for a decision diagram")
    most = min(max_nodes, affordable)
    entrants: Iterable[Construction] = (Construction(graph, order) for order in candidate_orders(graph))
    for nodes in sorted({min(nodes, most) for nodes in _TRIAL_NODES}):
        failed = []
        for entrant in entrants:
            with suppress(Outgrown):
                return entrant.run(LargeBuilder(graph.events, nodes, _TRIAL_TURNOVER, abandoned))
            failed.append(entrant)
        entrants = failed
    # The lower gates say little about the upper ones, so only a clear lead displaces the first order.
    best = min(failed, key=lambda each: (len(graph.gates) - each.gates_done) * (1 if each is failed[0] else 2))
    with suppress(Outgrown):
        return best.run(LargeBuilder(graph.events, most, _FULL_TURNOVER, abandoned))
    limit = "that the memory limit leaves room for" if most < max_nodes else "of the budget"
    raise TooLargeError(
        f"{len(graph.gates):,} interdependent gates over {graph.events:,} inputs need a decision diagram "
        f"larger than the {most:,} nodes {limit}"
    )
