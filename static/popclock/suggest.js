// A list of matching places under a field: the ARIA combobox pattern.

const PAUSE = 120; // ms after the last key
const KINDS = JSON.parse(document.querySelector(".search").dataset.kinds);
const ENGLISH = document.documentElement.lang === "en";
const folded = (name) => name.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();
let lists = 0;

/** With `data-suggest="go"` a choice opens its page; with "fill" it becomes the field's value. */
export function suggest(input) {
  const list = document.createElement("ul");
  Object.assign(list, { id: `suggestions-${++lists}`, className: "suggestions", hidden: true });
  list.setAttribute("role", "listbox");
  list.setAttribute("aria-label", input.getAttribute("aria-label") || input.labels[0].textContent);
  // Inside a label, the options would become part of the field's name.
  (input.closest("label") || input).after(list);
  input.setAttribute("role", "combobox");
  input.setAttribute("aria-autocomplete", "list");
  input.setAttribute("aria-controls", list.id);
  let places = [];
  let active = -1;
  let timer;

  const label = ({ name, name_en: english, kind, parent }) =>
    kind === "municipality" ? `${name} (${parent})` : ENGLISH ? english : name;

  function show(found) {
    places = found;
    const options = found.map((place, index) => {
      const option = document.createElement("li");
      Object.assign(option, { id: `${list.id}-${index}`, textContent: label(place) });
      if (place.kind !== "municipality") {
        option.append(" ", document.createElement("small"));
        option.lastChild.textContent = KINDS[place.kind];
      }
      option.setAttribute("role", "option");
      option.addEventListener("click", () => choose(place));
      return option;
    });
    list.replaceChildren(...options);
    list.hidden = !found.length;
    const [field, form] = [input, input.form].map((each) => each.getBoundingClientRect());
    list.style.top = `${field.bottom - form.top}px`;
    input.setAttribute("aria-expanded", !list.hidden);
    highlight(-1);
  }

  function highlight(index) {
    active = index;
    for (const [each, option] of [...list.children].entries()) {
      option.setAttribute("aria-selected", each === index);
    }
    if (index < 0) input.removeAttribute("aria-activedescendant");
    else input.setAttribute("aria-activedescendant", list.children[index].id);
  }

  function choose(place) {
    input.value = label(place);
    if (input.dataset.suggest === "fill") {
      // A country's name may be a town's too, so the field says which with the code.
      const { name } = place;
      const shared = places.some((each) => each !== place && folded(each.name) === folded(name));
      if (shared && place.kind === "country") input.value = place.code;
      input.dispatchEvent(new Event("change", { bubbles: true }));
    } else {
      const chosen = input.form.elements.lang?.value;
      location.assign(`/${encodeURIComponent(place.code)}${chosen ? `?lang=${chosen}` : ""}`);
    }
    show([]);
  }

  async function ask() {
    const q = input.value;
    let found = [];
    try {
      const query = new URLSearchParams({ q, limit: 7 });
      const reply = q.trim() && (await fetch(`/api/v1/places?${query}`));
      if (reply.ok) found = await reply.json();
    } catch {
      // The form still works without suggestions.
    }
    if (q === input.value && input === document.activeElement) show(found);
  }

  input.addEventListener("input", () => {
    clearTimeout(timer);
    highlight(-1);
    timer = setTimeout(ask, PAUSE);
  });
  input.addEventListener("keydown", (event) => {
    if (list.hidden) return;
    if (event.key === "ArrowDown") highlight((active + 1) % places.length);
    else if (event.key === "ArrowUp") highlight((active < 1 ? places.length : active) - 1);
    else if (event.key === "Enter" && active >= 0) choose(places[active]);
    else if (event.key === "Escape") show([]);
    else return;
    event.preventDefault();
  });
  input.addEventListener("blur", () => show([]));
  list.addEventListener("mousedown", (event) => event.preventDefault()); // keeps the focus
  show([]);
  if (input.value !== input.defaultValue) ask();
}
