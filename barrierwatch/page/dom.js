// Views describe elements with `h`, and `patch` changes only what differs, so focus, scroll and typing survive.
// Strings become text nodes and nothing here parses markup, so users' text stays text.

const SVG = "http://www.w3.org/2000/svg";
const drawn = new WeakMap();

/** `selector` is `tag.class.class`. Among the attributes, `key` gives an item of a list its identity. */
export function h(selector, attributes, ...children) {
  const [tag, ...classes] = selector.split(".");
  const { key, class: more, ...rest } = attributes ?? {};
  return {
    tag,
    key,
    attributes: { ...rest, class: [...classes, more].flat().filter(Boolean).join(" ") || null },
    children,
  };
}

export function patch(parent, children) {
  const focused = document.activeElement;
  patchChildren(parent, children);
  // Moving an element within its list takes the focus from it.
  if (focused?.isConnected && document.activeElement === document.body) focused.focus({ preventScroll: true });
}

function patchChildren(parent, children) {
  const wanted = new Map(identified(children, ""));
  const kept = new Map();
  for (const node of [...parent.childNodes]) {
    const id = drawn.get(node)?.id;
    if (wanted.has(id)) kept.set(id, node);
    else node.remove();
  }
  let next = parent.firstChild;
  for (const [id, child] of wanted) {
    const node = kept.get(id) ?? create(parent, child);
    if (child.tag) {
      setAttributes(node, child.attributes, drawn.get(node)?.attributes ?? {});
      patchChildren(node, child.children);
    } else if (node.textContent !== String(child)) {
      node.textContent = child;
    }
    drawn.set(node, { id, attributes: child.attributes });
    if (node === next) next = node.nextSibling;
    else parent.insertBefore(node, next);
  }
}

/** An absent child keeps its place in the numbering, so its siblings stay the same elements when it appears. */
function* identified(children, path) {
  const taken = new Set();
  for (const [index, child] of children.entries()) {
    if (Array.isArray(child)) {
      yield* identified(child, `${path}${index}.`);
    } else if (child || child === 0) {
      const place = child.key == null || taken.has(child.key) ? index : `=${child.key}`;
      taken.add(child.key);
      yield [`${path}${place} ${child.tag}`, child];
    }
  }
}

function create(parent, { tag }) {
  if (!tag) return document.createTextNode("");
  return tag === "svg" || parent.namespaceURI === SVG
    ? document.createElementNS(SVG, tag)
    : document.createElement(tag);
}

function setAttributes(element, now, before) {
  for (const name of Object.keys({ ...before, ...now })) {
    const value = now[name];
    if (value === before[name]) continue;
    if (name.startsWith("on")) element[name] = value ?? null;
    else if (name === "style") setStyle(element.style, value ?? {}, before.style ?? {});
    else if (value == null || value === false) element.removeAttribute(name);
    else element.setAttribute(name, value === true ? "" : value);
  }
}

function setStyle(style, now, before) {
  for (const name of Object.keys({ ...before, ...now })) {
    if (now[name] !== before[name]) style.setProperty(name, now[name] ?? "");
  }
}
