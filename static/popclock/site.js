// What every page has: a menu, suggestions for a place's name, sharing and copying.

if (document.querySelector(".chart")) import("./readout.js");
if (document.querySelector("[data-sortable]")) import("./tables.js");

for (const input of document.querySelectorAll("[data-suggest]")) {
  const load = async () => (await import("./suggest.js")).suggest(input);
  if (input === document.activeElement) load();
  else input.addEventListener("focus", load, { once: true });
}

// The header's menu closes as menus do.
const menu = document.querySelector(".more");
document.addEventListener("click", ({ target }) => menu?.contains(target) || menu?.removeAttribute("open"));
menu?.addEventListener("focusout", ({ relatedTarget }) => {
  if (relatedTarget && !menu.contains(relatedTarget)) menu.open = false;
});
menu?.addEventListener("keydown", ({ key }) => {
  if (key !== "Escape") return;
  menu.open = false;
  menu.firstElementChild.focus();
});

async function copy(text, control) {
  await navigator.clipboard.writeText(text);
  control.dataset.label ??= control.textContent;
  control.setAttribute("aria-live", "polite");
  control.textContent = control.dataset.done;
  setTimeout(() => (control.textContent = control.dataset.label), 2500);
}

document.addEventListener("click", (event) => {
  const control = event.target.closest("[data-share], [data-copy]");
  if (!control) return;
  event.preventDefault();
  if (control.dataset.copy) {
    const code = document.getElementById(control.dataset.copy);
    // Without HTTPS there is no clipboard, and the code is left selected instead.
    copy(code.textContent, control).catch(() => getSelection().selectAllChildren(code));
  } else if (navigator.share) {
    navigator.share({ title: document.title, url: control.href }).catch(() => {});
  } else {
    copy(control.href, control).catch(() => prompt(control.textContent, control.href));
  }
});
