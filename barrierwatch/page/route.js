// All that says what is on screen is in the address, so a link or a reload comes back to the same place.

export function route() {
  return Object.fromEntries(new URLSearchParams(location.hash.slice(1)));
}

/** Another view of the same installation, at the same time. */
export function to(view, names = {}) {
  return address({ installation: route().installation, at: route().at, view, ...names });
}

/** The same view with other choices. */
export function adjusted(choices) {
  return address({ ...route(), ...choices });
}

function address(fields) {
  return `#${new URLSearchParams(Object.entries(fields).filter(([, value]) => value != null))}`;
}
