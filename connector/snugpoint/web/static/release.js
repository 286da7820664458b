// The form comes and goes with the lock, so the document listens for it.
"use strict";

document.addEventListener("submit", async (event) => {
  const form = event.target;
  if (form.id !== "release") return;
  event.preventDefault();
  if (form.sending) return;
  const { by, reason, token } = form.elements;
  const output = form.querySelector("output");
  form.sending = true;
  output.textContent = "";
  const problem = await post("/api/release", keptToken() || token.value.trim(), {
    controller: form.dataset.controller,
    record: Number(form.dataset.record), // so that a newer reject, which nobody has seen, is not released
    by: by.value,
    reason: reason.value,
  });
  form.sending = false;
  token.value = "";
  output.textContent = problem ? `Not released: ${problem}.` : "Release recorded.";
});
