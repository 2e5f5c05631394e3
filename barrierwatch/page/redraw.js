// Whatever changes something that is shown asks for a redraw, and one redraw serves all who asked.

let draw = null;
let asked = false;

export function drawWith(callback) {
  draw = callback;
}

export function redraw() {
  if (asked) return;
  asked = true;
  queueMicrotask(() => {
    asked = false;
    draw();
  });
}
