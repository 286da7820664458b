// The server speaks UTC. People read and type the time on their own wall.
"use strict";

function wallClock(moment) {
  return new Date(moment - moment.getTimezoneOffset() * 60000).toISOString().slice(0, 19);
}

function localiseTimes(root) {
  for (const time of root.querySelectorAll("time")) {
    time.textContent = wallClock(new Date(time.dateTime)).replace("T", " ");
    time.title = time.dateTime;
  }
}

localiseTimes(document);

for (const field of document.querySelectorAll("input[type=datetime-local]")) {
  const sent = field.nextElementSibling;
  // What the field cannot show, such as "8h" in a link, must not filter the next search unseen.
  if (/T.*(Z|[+-]\d\d:\d\d)$/.test(sent.value) && !isNaN(new Date(sent.value))) {
    field.value = wallClock(new Date(sent.value)).slice(0, 16);
  }
  field.form.addEventListener("submit", () => {
    sent.value = field.value && new Date(field.value).toISOString();
  });
}
