// The sections under a clock: unfolding them on a phone, and the bar that marks the one being read
// and shows the count once the clock has scrolled away.

const list = document.querySelector(".contents div");
const top = document.querySelector(".contents .top");
const links = new Map([...list.children].map((a) => [document.getElementById(a.hash.slice(1)), a]));

function unfold(section, open = true) {
  const button = section?.querySelector(":scope > .fold");
  if (button) button.ariaExpanded = open;
}

const unfoldAt = (hash) => unfold(document.getElementById(hash.slice(1))?.closest(".section"));

document.addEventListener("click", ({ target }) => {
  if (target.matches(".fold")) unfold(target.parentElement, target.ariaExpanded !== "true");
  else unfoldAt(target.closest("a[href^='#']")?.hash ?? "");
});
addEventListener("hashchange", () => unfoldAt(location.hash));
unfoldAt(location.hash);

function centre(link) {
  list.scrollLeft = link.offsetLeft - (list.clientWidth - link.offsetWidth) / 2;
}

function mark(entries) {
  for (const { target, isIntersecting } of entries) {
    const link = links.get(target);
    link.ariaCurrent = isIntersecting ? "true" : null;
    if (isIntersecting) centre(link);
  }
}

list.addEventListener("keyup", ({ key, target }) => key === "Tab" && centre(target));

// The section being read is the one that crosses a line near the top of the screen.
const reading = new IntersectionObserver(mark, { rootMargin: "-15% 0px -85%" });
for (const section of links.keys()) reading.observe(section);

new IntersectionObserver((entries) => (top.hidden = entries.at(-1).isIntersecting)).observe(
  document.getElementById("clock"),
);
