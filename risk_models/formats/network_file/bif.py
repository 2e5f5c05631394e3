"""The Bayesian Interchange Format, as JavaBayes, bnlearn, pgmpy and pyAgrum write it."""

from collections.abc import Mapping, Sequence

from numpy.typing import ArrayLike

from risk_models.formats.network_file.names import IDENTIFIER, PROPERTY, written_nodes
from risk_models.formats.network_file.outline import AliasedNode, Outline, Row, Table, Variable
from risk_models.formats.network_file.pgmpy_side import pgmpy_model, words_of
from risk_models.formats.network_file.tokens import Tokens
from risk_models.networks.discrete import DiscreteNetwork


def scan(text: str, outline: Outline) -> None:
    tokens = Tokens(text, outline, comment="//")
    while tokens.next:
        line = tokens.line
        if tokens.accept("network"):
            tokens.words()
            tokens.expect("{")
            while not tokens.accept("}"):
                tokens.skip_statement()
        elif tokens.accept("variable"):
            outline.declare(" ".join(tokens.words()), _variable(tokens, outline, line))
        elif tokens.accept("probability"):
            name, parents = _family(tokens, outline, line)
            outline.tabulate(name, _table(tokens, Table(line, parents)))
        else:
            raise tokens.unexpected("'network', 'variable' or 'probability'")


def _variable(tokens: Tokens, outline: Outline, line: int) -> Variable:
    variable = Variable(line)
    tokens.expect("{")
    while not tokens.accept("}"):
        if tokens.accept("property"):
            key, _, value = " ".join(tokens.words()).partition("=")
            tokens.skip_statement()
            if key.strip() == "label":
                variable.label = value.strip()
            elif key.strip() == PROPERTY:
                variable.names_property = value.strip()
            continue
        for token in ("type", "discrete", "["):
            tokens.expect(token)
        count = tokens.take()
        tokens.expect("]")
        tokens.expect("{")
        variable.states = tokens.names()
        tokens.expect("}")
        if count != str(len(variable.states)):
            raise outline.error(tokens.line, f"{count[:20]} states are announced and {len(variable.states)} listed")
        tokens.expect(";")
    return variable


def _family(tokens: Tokens, outline: Outline, line: int) -> tuple[str, list[str]]:
    tokens.expect("(")
    words = tokens.names()
    if tokens.accept("|"):
        name, parents = " ".join(words), tokens.names()
    elif len(words) > 1:
        name, *parents = outline.nodes_named(words, line)
    else:
        name, parents = "".join(words), []
    tokens.expect(")")
    return name, parents


def _table(tokens: Tokens, table: Table) -> Table:
    tokens.expect("{")
    while not tokens.accept("}"):
        line = tokens.line
        if tokens.accept("property"):
            tokens.skip_statement()
        elif not table.numbers and tokens.accept("table"):
            table.numbers = tokens.numbers()
        elif tokens.accept("default"):
            table.rows.append(Row(line, None, tokens.numbers()))
        elif tokens.accept("("):
            labels = tokens.names()
            tokens.expect(")")
            table.rows.append(Row(line, labels, tokens.numbers()))
        else:
            raise tokens.unexpected("a row of probabilities")
        if table.rows and not table.rows[-1].numbers:
            raise tokens.unexpected("probabilities in the row before")
    return table


def read_tables(nodes: Sequence[AliasedNode]) -> Mapping[str, ArrayLike]:
    from pgmpy.readwrite import BIFReader

    class Reader(BIFReader):  # type: ignore[misc]
        def get_variable_grammar(self) -> tuple[object, ...]:
            return words_of(r"variable (\w+)"), None, None

        def get_probability_grammar(self) -> tuple[object, ...]:
            return None, words_of(r"(?:table|(?=\(s))([^;]+)")

    lines = []
    for node in nodes:
        lines.append(f"variable {node.name} {{ type discrete [ {len(node.states)} ] {{ {', '.join(node.states)} }}; }}")
        lines.append(f"probability ( {' '.join([node.name, *node.parents])} ) {{")
        rows = node.rows or {(): node.numbers}
        for labels, numbers in rows.items():
            lines.append(f"({', '.join(labels)}) {' '.join(numbers)};" if labels else f"table {' '.join(numbers)};")
        lines.append("}\n")
    tables: Mapping[str, ArrayLike] = Reader(string="\n".join(lines)).variable_cpds
    return tables


def render(network: DiscreteNetwork) -> str:
    from pgmpy.readwrite import BIFWriter

    return str(BIFWriter(pgmpy_model(network, written_nodes(network, f"{IDENTIFIER}|[0-9]+"))))
