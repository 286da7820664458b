"use strict";

for (const place of document.querySelectorAll(".plot")) {
  const figure = JSON.parse(place.firstElementChild.textContent);
  place.replaceChildren();
  Plotly.newPlot(place, figure).then(() =>
    place.on("plotly_click", ({ points }) => {
      if (points[0].customdata) location.assign(points[0].customdata);
    }),
  );
}
