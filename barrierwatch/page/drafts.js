// What has been typed into a form marked `data-draft` outlasts a visit to another view.

const drafts = new Map();

function controls() {
  return [...document.querySelectorAll("form[data-draft] [name]:not([data-drawn])")];
}

function keyOf({ form, name }) {
  return `${form.dataset.draft} ${name}`;
}

export function keepingDrafts(draw) {
  const before = controls();
  for (const control of before) drafts.set(keyOf(control), control.files ? [...control.files] : control.value);
  draw();
  for (const control of controls().filter((each) => !before.includes(each) && drafts.has(keyOf(each)))) {
    if (control.files) {
      const chosen = new DataTransfer();
      drafts.get(keyOf(control)).forEach((file) => chosen.items.add(file));
      control.files = chosen.files;
    } else {
      control.value = drafts.get(keyOf(control));
    }
  }
}
