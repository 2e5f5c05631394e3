"""HTML in which everything is escaped unless it is already `Markup`."""

from collections.abc import Iterable, Sequence
from html import escape


class Markup(str):
    """Text that is safe to put in a page as it is."""


def joined(parts: Iterable[object]) -> Markup:
    return Markup("".join(part if isinstance(part, Markup) else escape(str(part)) for part in parts))


def element(name: str, *children: object, **attributes: object) -> Markup:
    """In attribute names, `_` stands for `-`, and a last one is dropped (`class_`)."""
    written = "".join(
        f' {key.rstrip("_").replace("_", "-")}="{escape(str(value))}"' for key, value in attributes.items()
    )
    return Markup(f"<{name}{written}>{joined(children)}</{name}>")


def quiet(text: str) -> Markup:
    return element("p", text, class_="quiet")


def table(header: Sequence[str], rows: Iterable[Sequence[object]], empty: str = "None.") -> Markup:
    """A heading that begins with # marks a column of numbers, and one with @ a column that is not to wrap."""
    styles = [{"#": "number", "@": "whole"}.get(name[:1], "text") for name in header]
    body = [
        element("tr", *(element("td", cell, class_=style) for cell, style in zip(row, styles, strict=True)))
        for row in rows
    ]
    if not body:
        return quiet(empty)
    names = (
        element("th", name.lstrip("#@"), class_=style, scope="col") for name, style in zip(header, styles, strict=True)
    )
    whole = element("table", element("thead", element("tr", *names)), element("tbody", *body))
    return element("div", whole, class_="scroll")
