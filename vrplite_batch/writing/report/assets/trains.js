// The train graph follows the choice, and a click on a line makes one.

import { chooseAndShow, onChoice } from "./choice.js";
import { vehicles } from "./plan.js";

export function followOnTrainGraph() {
  for (const line of document.querySelectorAll(".train")) {
    const own = vehicles.find(({ number }) => number === Number(line.dataset.vehicle));
    line.onclick = () => chooseAndShow(own);
    onChoice(({ vehicle }) => {
      line.classList.toggle("marked", vehicle === own);
      line.classList.toggle("dimmed", Boolean(vehicle) && vehicle !== own);
    });
  }
}
