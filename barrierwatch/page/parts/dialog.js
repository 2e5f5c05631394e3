// The one modal form through which a person does anything: it asks who, sends, and shows a refusal.

import { h, patch } from "../dom.js";
import { pathOf, request } from "../live/api.js";
import { me } from "../live/me.js";
import { redraw } from "../redraw.js";
import { field, problem, quiet } from "./blocks.js";

const SEND_SECONDS = 20;
const dialog = document.getElementById("alert-form");
/** Kept in memory only, so that a shared screen forgets it on reload. A name is never kept. */
let token = "";
let task = null;
let opened = 0;

/**
 * `form` has `title`, `verb`, `about(picture)` and `fields(picture)` to draw, and `send(values, post)`.
 * It may have `waiting()`, true while it must not be sent, and `onchange(values)`.
 */
export function openDialog({ status }, form) {
  task = { key: ++opened, installation: status.installation, ...form };
  redraw();
}

export function drawDialog({ installation, picture, trust, route }, sent) {
  if (task?.installation !== installation || route.at) task = null;
  patch(dialog, [task && picture && form(task, picture, trust, sent)]);
  if (task && !dialog.open) dialog.showModal();
  if (!task && dialog.open) dialog.close();
}

function close() {
  task = null;
  redraw();
}

dialog.addEventListener("cancel", close);

function valuesOf(form) {
  return Object.fromEntries(new FormData(form));
}

function form(shown, picture, trust, sent) {
  const { key, title, verb, needsToken, sending, error } = shown;
  const held = Boolean(sending || shown.waiting?.());
  const onsubmit = (event) => {
    event.preventDefault();
    if (!held) send(shown, valuesOf(event.target), sent);
  };
  const oninput = (event) => shown.onchange?.(valuesOf(event.currentTarget));
  return h(
    "form",
    { key, onsubmit, oninput },
    h("h2", { id: "alert-form-title" }, title),
    shown.about(picture, sending),
    me.value?.name
      ? quiet("As ", h("b", null, me.value.name), ", who is signed in.")
      : field("Who", h("input", { name: "by", required: true, autocomplete: "off", autofocus: true })),
    shown.fields(picture),
    needsToken &&
      field(
        "Write token",
        h("input", { name: "token", type: "password", required: true, pattern: "[ -~]+", autocomplete: "off" }),
      ),
    problem(trust.level === "blind" && `Not current: ${trust.title}.`),
    problem(error),
    h(
      "div.actions",
      null,
      h("button", { type: "button", onclick: close }, "Cancel"),
      h("button.primary", { type: "submit", "aria-disabled": String(held) }, sending ? "Sending…" : verb),
    ),
  );
}

async function send(shown, { token: typed = token, by, ...values }, sent) {
  Object.assign(shown, { sending: true, error: null });
  redraw();
  const post = (route, fields) =>
    request(pathOf(shown.installation, route), {
      seconds: SEND_SECONDS,
      body: JSON.stringify({ by, ...fields }),
      token: typed,
    });
  try {
    await shown.send(values, post);
    token = typed;
    if (task === shown) task = null;
  } catch (error) {
    if (error.status === 401 && me.value?.sign_in) {
      shown.error = "You are not signed in. Cancel, and sign in.";
    } else if (error.status === 401) {
      shown.needsToken = true;
      shown.error = typed ? "That token was refused." : "The service needs its write token for this.";
    } else {
      shown.error = `${error.status ? "Refused" : "Not confirmed"}: ${error.message}.`;
    }
  }
  shown.sending = false;
  sent();
  redraw();
}

export function textField(label, name, required) {
  return field(label, h("input", { name, required, autocomplete: "off", maxlength: 2000 }));
}
