"""Figures as inline SVG. The page's style sheet colours them."""

from collections.abc import Iterable
from html import escape

from barrierwatch.study_report.blocks import Bars, BlockDiagram, Figure, Membership, Tree, shown

MAX_BARS = 15
MAX_DRAWN_NODES = 300
MAX_DRAWN_DEPTH = 12

_CHARACTER = 7.3
"""Pixels, in the figures' monospaced type."""
_LABEL = 28
_ROW = 30


def draw(figure: Figure) -> str:
    match figure:
        case Bars():
            return _bars(figure)
        case Tree():
            return _TreeDrawing(figure).svg()
        case BlockDiagram():
            return _block_diagram(figure)
        case Membership():
            return _membership(figure)


def _svg(title: str, width: float, height: float, parts: Iterable[str]) -> str:
    size = f'width="{width:.0f}" height="{height:.0f}" viewBox="0 0 {width:.0f} {height:.0f}"'
    # A wide figure shrinks to the page while its text stays legible, and scrolls after that.
    least = f'style="min-width:{width * 0.8:.0f}px"'
    return f'<svg role="img" aria-label="{escape(title)}" {size} {least}>{"".join(parts)}</svg>'


def _text(x: float, y: float, text: str, style: str = "") -> str:
    """A long name is cut short, and shown whole under the pointer."""
    content = escape(text) if len(text) <= _LABEL else f"<title>{escape(text)}</title>{escape(text[: _LABEL - 1])}…"
    return f'<text x="{x:.1f}" y="{y:.1f}" class="{style}">{content}</text>'


def _width(texts: Iterable[str]) -> float:
    return min(_LABEL, max(map(len, texts), default=0)) * _CHARACTER


def _box(x: float, middle: float, width: float, height: float, style: str) -> str:
    top = middle - height / 2
    return f'<rect x="{x:.1f}" y="{top:.1f}" width="{width:.1f}" height="{height}" rx="3" class="{style}"/>'


def _path(steps: str, style: str = "line") -> str:
    return f'<path d="{steps}" class="{style}"/>'


def _bars(bars: Bars) -> str:
    values = dict(list(bars.values.items())[:MAX_BARS])
    left, length, largest = _width(values) + 12, 420, max(values.values(), default=0.0) or 1.0
    parts = []
    for row, (name, value) in enumerate(values.items()):
        y, width = 12 + row * 24, value / largest * length
        parts += [
            _text(left - 8, y, name, "end"),
            _box(left, y, max(width, 1), 16, "bar" if bars.highlight in (None, name) else "bar faint"),
            _text(left + width + 6, y, shown(value, 3)),
        ]
    if more := len(bars.values) - len(values):
        parts.append(_text(left, 12 + len(values) * 24, f"and {more} more", "quiet"))
    return _svg(bars.title, left + length + 80, 24 * (len(values) + bool(more)), parts)


class _TreeDrawing:
    """The root on the left, and one row for each leaf. A branch that comes twice is drawn once."""

    def __init__(self, tree: Tree) -> None:
        self.tree = tree
        self.parts: list[str] = []
        self.opened: set[str] = set()
        self.rows = self.count = 0
        self.right = 0.0

    def svg(self) -> str:
        self._node(self.tree.root, 1, self._box_width([self.tree.root]), 0)
        return _svg(self.tree.title, self.right + 2, self.rows * _ROW + 20, self.parts)

    def _box_width(self, names: list[str]) -> float:
        inner = [self.tree.nodes[name] for name in names]
        return max(_width(names), _width(node.detail for node in inner)) + 16

    def _node(self, name: str, x: float, width: float, depth: int) -> float:
        """Draws the node and all under it, and returns its height on the page."""
        node, right = self.tree.nodes[name], x + width
        self.count += 1
        repeated = name in self.opened
        if node.children and not repeated and depth < MAX_DRAWN_DEPTH and self.count < MAX_DRAWN_NODES:
            self.opened.add(name)
            y = self._children(name, right, depth)
            self.parts += [
                _box(x, y, width, 38, "gate"),
                _text(x + 8, y - 8, name),
                _text(x + 8, y + 9, node.detail, "quiet"),
            ]
            return y
        y = 10 + (self.rows + 0.5) * _ROW
        self.rows += 1
        detail = node.detail + ((" (see above)" if repeated else " (not drawn)") if node.children else "")
        self.parts += [_box(x, y, width, 24, "event"), _text(x + 8, y, name), _text(right + 6, y, detail, "quiet")]
        self.right = max(self.right, right + 6 + _width([detail]))
        return y

    def _children(self, name: str, x: float, depth: int) -> float:
        node = self.tree.nodes[name]
        trunk, start = (x + 52, x + 66) if node.gate else (x + 14, x + 62)
        width = self._box_width(list(node.children))
        heights = [self._node(child, start, width, depth + 1) for child in node.children]
        self.rows += len(heights) == 1
        y = (heights[0] + heights[-1]) / 2
        self.parts.append(_path(f"M{x:.1f} {y:.1f}H{trunk:.1f}M{trunk:.1f} {heights[0]:.1f}V{heights[-1]:.1f}"))
        for height, label in zip(heights, node.children.values(), strict=True):
            self.parts.append(_path(f"M{trunk:.1f} {height:.1f}H{start:.1f}"))
            if label:
                self.parts.append(_text(start - 4, height - 8, label, "end quiet"))
        if node.gate:
            self.parts += [_box(x + 8, y, 36, 20, "bar"), _text(x + 26, y, node.gate, "middle symbol")]
        return y


def _block_diagram(diagram: BlockDiagram) -> str:
    width = _width(text for step in diagram.steps for text in step if text) + 20
    parts = []
    for position, (name, figure, stopped) in enumerate(diagram.steps):
        x = 1 + position * (width + 40)
        middle, last = x + width / 2, position == len(diagram.steps) - 1
        style = "leak" if last else "gate" if stopped else "event"
        parts += [
            _box(x, 70, width, 46, style),
            _text(middle, 61, name, "middle"),
            _text(middle, 80, figure, "middle quiet"),
        ]
        if stopped:
            parts += [_path(f"M{middle:.1f} 47V22m-4 6l4 -6l4 6"), _text(middle, 11, stopped, "middle")]
        if not last:
            parts.append(_path(f"M{x + width:.1f} 70h40m-6 -4l6 4l-6 4"))
    return _svg(diagram.title, len(diagram.steps) * (width + 40) - 38, 96, parts)


def _membership(plot: Membership) -> str:
    left, width, top, height = 44, 520, 24, 180
    largest = max(plot.crisp, *(high for _, _, high in plot.cuts)) or 1.0
    bottom, crisp = top + height, left + plot.crisp / largest * width
    outline = [(low, alpha) for alpha, low, _ in reversed(plot.cuts)] + [(high, alpha) for alpha, _, high in plot.cuts]
    points = "L".join(f"{left + value / largest * width:.1f} {bottom - alpha * height:.1f}" for value, alpha in outline)
    parts = [
        _path(f"M{points}Z", "area"),
        _path(f"M{left} {top}V{bottom}h{width}"),
        _path(f"M{crisp:.1f} {top - 6}V{bottom}", "line dashed"),
        _text(crisp, top - 15, f"crisp {shown(plot.crisp, 3)}", "middle"),
        *(_text(left - 8, bottom - level * height, shown(level), "end quiet") for level in (0, 0.5, 1)),
        *(_text(left + k * width / 4, bottom + 14, shown(largest * k / 4, 2), "middle quiet") for k in range(5)),
    ]
    return _svg(plot.title, left + width + 60, bottom + 26, parts)
