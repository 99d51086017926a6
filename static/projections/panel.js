// The admin panel works without this script, which only spares reloads and waits.

const POLL_MS = 400;
const RETRY_MS = 3000;

async function follow(box) {
  for (;;) {
    let pause = POLL_MS;
    try {
      const reply = await fetch(box.dataset.progress);
      // A redirect is the login page, and the reload leads there.
      const job = reply.redirected || reply.status === 404 ? { finished: true } : await reply.json();
      if (job.finished) return location.reload();
      box.querySelector("progress").value = job.percent;
      const step = box.querySelector("[role=status]");
      if (step.textContent !== job.step) step.textContent = job.step;
    } catch {
      pause = RETRY_MS; // the server may be restarting, and the job goes on
    }
    await new Promise((resume) => setTimeout(resume, pause));
  }
}

function checkSize({ target: { form } }) {
  const inputs = [...form.querySelectorAll("input[data-limit]")];
  const size = inputs.flatMap((input) => [...input.files]).reduce((sum, file) => sum + file.size, 0);
  for (const input of inputs) {
    input.setCustomValidity(size > Number(input.dataset.limit) ? input.dataset.tooLarge : "");
  }
}

// A second click would send the form again. Buttons stay enabled, so that their names are sent.
function sendOnce(form) {
  const button = form.querySelector("button");
  const label = button?.textContent;
  form.addEventListener("submit", (event) => {
    if (form.ariaBusy) event.preventDefault();
    form.ariaBusy = "true";
    if (form.dataset.busy) button.textContent = form.dataset.busy;
  });
  addEventListener("pageshow", () => {
    form.ariaBusy = null;
    if (form.dataset.busy) button.textContent = label;
  });
}

document.querySelectorAll("[data-progress]").forEach(follow);
document.querySelectorAll("form[method=post]").forEach(sendOnce);
document.querySelectorAll("input[data-limit]").forEach((input) => {
  input.addEventListener("change", checkSize);
});
