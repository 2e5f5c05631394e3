// The top of a detail: the way back, its name, and its state.

import { h } from "../dom.js";
import { quiet } from "../parts/blocks.js";
import { to } from "../route.js";

/** `trail` holds the links between the overview and this. */
export function heading(trail, title, ...aside) {
  return h(
    "div.heading",
    null,
    h(
      "nav",
      { "aria-label": "Breadcrumb" },
      h("a.button", { href: to("room") }, "‹ Overview"),
      trail.map((link) => link && [link, " › "]),
    ),
    h("h2.subject", { tabindex: "-1" }, title),
    aside,
  );
}

export function absent(name, why) {
  return [heading([], name ?? "Not found"), h("section.panel.wide", null, quiet(why))];
}
