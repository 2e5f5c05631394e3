// A sound for a stop that nobody has acknowledged, at any installation, and for a picture that has been lost.

import { h } from "../dom.js";
import { redraw } from "../redraw.js";
import { stopwatch } from "./poller.js";

const REPEAT_SECONDS = 20;
const MUTE_MINUTES = 30;
/** Pitches in hertz. A stop rises and a loss falls. */
const TUNES = { stop: [660, 880, 660, 880], lost: [440, 330, 220] };
const NOTE_SECONDS = 0.22;

let audio = null;
let muted = null;
let played = () => Infinity;
let known = new Set();

/** A browser lets a page make a sound only once someone has touched it. */
function isReady() {
  if (navigator.userActivation.hasBeenActive) audio ??= new AudioContext();
  return audio !== null;
}

function isMuted() {
  return muted !== null && muted() < 60 * MUTE_MINUTES;
}

function play(tune) {
  audio.resume();
  const [voice, volume] = [new OscillatorNode(audio, { type: "square" }), new GainNode(audio, { gain: 0.15 })];
  tune.forEach((pitch, place) => voice.frequency.setValueAtTime(pitch, audio.currentTime + place * NOTE_SECONDS));
  voice.connect(volume).connect(audio.destination);
  voice.start();
  voice.stop(audio.currentTime + tune.length * NOTE_SECONDS);
}

/**
 * `stops` name the episodes that are unacknowledged, and `gone` those that cleared so, perhaps between two polls.
 * Anything new sounds at once, and what still stands now and then.
 */
export function sound(stops, lost, gone) {
  const standing = [...stops, ...(lost ? ["lost"] : [])];
  const causes = [...standing, ...gone];
  const due = causes.some((cause) => !known.has(cause)) || (standing.length > 0 && played() > REPEAT_SECONDS);
  known = new Set(causes);
  if (!due || isMuted() || !isReady()) return;
  played = stopwatch();
  play(lost ? TUNES.lost : TUNES.stop);
}

export function soundControls() {
  const test = () => isReady() && (play(TUNES.stop), redraw());
  const toggle = () => {
    muted = isMuted() ? null : stopwatch();
    redraw();
  };
  if (!isReady()) return h("button.off", { type: "button", onclick: test }, "Sound is off: turn on");
  return [
    h("button", { type: "button", onclick: test }, "Test sound"),
    h(
      "button",
      { type: "button", onclick: toggle, class: isMuted() && "off", "aria-pressed": String(isMuted()) },
      isMuted() ? `Muted for ${Math.ceil(MUTE_MINUTES - muted() / 60)} min` : "Mute",
    ),
  ];
}
