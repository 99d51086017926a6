// Tables that sort by a column, and that unfold where a phone shows only some of their rows.

import { enhance, locale } from "./format.js";

function sortBy(header) {
  const table = header.closest("table");
  const value = (row) => {
    const cell = row.cells[header.cellIndex];
    return cell.dataset.value ?? cell.textContent.trim();
  };
  const rows = [...table.tBodies[0].rows];
  const numeric = rows.every((row) => !Number.isNaN(Number(value(row))));
  const order = header.getAttribute("aria-sort");
  const ascending = order ? order === "descending" : !numeric;
  const compare = numeric ? (a, b) => a - b : new Intl.Collator(locale).compare;
  rows.sort((a, b) => compare(value(a), value(b)) * (ascending ? 1 : -1));
  table.tBodies[0].append(...rows);
  table.querySelector("[aria-sort]")?.removeAttribute("aria-sort");
  header.setAttribute("aria-sort", ascending ? "ascending" : "descending");
  table.closest(".abridged")?.classList.remove("abridged");
}

enhance("[data-sortable] [data-sort]", (header) => {
  const button = Object.assign(document.createElement("button"), { type: "button" });
  button.append(...header.childNodes);
  button.addEventListener("click", () => sortBy(header));
  header.append(button);
});

enhance(".abridged .unfold", (button) => {
  button.addEventListener("click", () => {
    const box = button.closest(".abridged");
    box.classList.remove("abridged");
    box.querySelector("tbody a").focus(); // the button that had the focus is gone
  });
});
