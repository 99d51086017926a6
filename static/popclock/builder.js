// Redraws the preview and the code as the form changes. The server writes both.

const form = document.getElementById("choices");
const result = document.getElementById("result");
const unreachable = document.getElementById("unreachable");
const choices = () => new URLSearchParams(new FormData(form));
const address = () => `${form.action}?${choices()}`;
let shown = address();
let released; // a press on a button must end as a click before that button is replaced

/** Shows the code for the form as it now stands. Returns whether it could. */
async function update() {
  while (shown !== address()) {
    const wanted = address();
    try {
      const text = await (await fetch(wanted)).text();
      const fresh = new DOMParser().parseFromString(text, "text/html").getElementById("result");
      await released;
      if (wanted !== address() || wanted === shown) continue;
      result.replaceChildren(...fresh.childNodes);
    } catch {
      unreachable.hidden = false;
      return false;
    }
    history.replaceState(null, "", (shown = wanted));
  }
  return (unreachable.hidden = true);
}

function keepChoicesInOtherLanguage() {
  const link = document.querySelector("a.language");
  const query = choices();
  query.set("lang", new URL(link.href).searchParams.get("lang"));
  link.search = query;
}

form.addEventListener("input", keepChoicesInOtherLanguage);
form.addEventListener("change", () => {
  keepChoicesInOtherLanguage();
  update();
});
form.addEventListener("submit", (event) => {
  event.preventDefault();
  update();
});

result.addEventListener("pointerdown", () => {
  released = new Promise((resolve) => {
    for (const end of ["pointerup", "pointercancel"]) {
      addEventListener(end, () => setTimeout(resolve), { once: true });
    }
  });
});

// Copy waits for the code of the present choices, and copies nothing if they have none.
result.addEventListener("click", async (event) => {
  const code = event.target.closest("[data-copy]")?.dataset.copy;
  if (!code || shown === address()) return;
  event.stopPropagation();
  if (await update()) result.querySelector(`[data-copy="${code}"]`)?.click();
});
