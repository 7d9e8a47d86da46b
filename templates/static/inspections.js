// Keeps what is typed into a section in this browser until it is saved, since a roof may have no signal.
"use strict";

window.addEventListener("DOMContentLoaded", () => {
  const form = document.querySelector("form[data-draft]");
  if (!form) return;
  const key = `emfdesk.draft.${form.dataset.draft}.${location.pathname}${location.search}`;
  const version = form.elements.version.value;
  const restored = document.querySelector("[data-draft-restored]");
  const isChoice = (control) => control.matches("[type=checkbox], [type=radio]");
  const controls = () => [...form.querySelectorAll("[name]:not([type=hidden], [type=file])")];
  const typed = () => controls().filter((c) => (isChoice(c) ? c.checked : c.value !== "")).map((c) => [c.name, c.value]);

  function restore(values) {
    for (const [name] of values) {
      const add = form.querySelector(`[data-add-row="grid-${CSS.escape(name.split(/\.\d+\./)[0])}"]`);
      for (let added = 0; add && !form.elements[name] && added < 500; added++) add.click();
    }
    for (const control of controls()) {
      const kept = values.filter(([name]) => name === control.name).map(([, value]) => value);
      if (isChoice(control)) control.checked = kept.includes(control.value);
      else control.value = kept[0] ?? "";
    }
    form.querySelector("[data-site] input")?.dispatchEvent(new Event("input", { bubbles: true }));
    restored.hidden = false;
  }

  try {
    const draft = JSON.parse(localStorage.getItem(key));
    // A newer version means that it was saved; a page with errors already shows what was sent.
    if (draft?.version !== version || document.querySelector("main > [role=status]")) localStorage.removeItem(key);
    else if (!document.querySelector(".error-summary") && JSON.stringify(draft.values) !== JSON.stringify(typed())) restore(draft.values);
    const keep = () => localStorage.setItem(key, JSON.stringify({ version, values: typed() }));
    for (const event of ["input", "submit"]) form.addEventListener(event, keep);
    form.querySelector("[data-site]")?.addEventListener("pointerup", () => setTimeout(keep));
    restored.querySelector("button").addEventListener("click", () => {
      localStorage.removeItem(key);
      location.assign(location.href);
    });
  } catch {
    // Storage is blocked: the form works without it.
  }
});
