// What has been typed into a form marked `data-draft` outlasts a visit to another view.

const drafts = new Map();
const restored = new WeakSet();

function keyOf({ form, name }) {
  return `${form.dataset.draft} ${name}`;
}

addEventListener("input", ({ target }) => {
  if (target.form?.dataset.draft) drafts.set(keyOf(target), target.type === "file" ? [...target.files] : target.value);
});

export function restoreDrafts() {
  for (const control of document.querySelectorAll("form[data-draft] [name]")) {
    const draft = drafts.get(keyOf(control));
    if (draft !== undefined && !restored.has(control)) {
      if (control.type === "file") {
        const chosen = new DataTransfer();
        draft.forEach((file) => chosen.items.add(file));
        control.files = chosen.files;
      } else {
        control.value = draft;
      }
    }
    restored.add(control);
  }
}
