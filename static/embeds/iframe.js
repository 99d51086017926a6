// Follows the widget's link from a sandbox. One that forbids new windows gets the address as text.

addEventListener("click", (event) => {
  const link = event.composedPath().find((element) => element.href);
  if (window.origin !== "null" || !link) return;
  event.preventDefault();
  try {
    if (open(link.href)) return;
  } catch {
    // Firefox throws where other browsers return null.
  }
  link.textContent = link.host + link.pathname;
  link.removeAttribute("href");
});
