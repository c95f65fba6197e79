// Starts each part of the report. bundle.py joins the modules into one script.

import { byId } from "./dom.js";
import { drawErrands } from "./errands.js";
import { followOnMap } from "./highlight.js";
import { drawMap } from "./map.js";
import { followInPanel } from "./panel.js";
import { plan } from "./plan.js";
import { startPlayer } from "./player.js";
import { drawRoutes } from "./routes.js";
import { offerSearch } from "./search.js";
import { offerSheets } from "./sheets.js";
import { drawTables } from "./tables.js";
import { drawTimeline } from "./timeline.js";
import { followOnTrainGraph } from "./trains.js";
import { drawZones } from "./zones.js";

const mainMap = plan.map && drawMap();
if (mainMap) {
  drawRoutes(mainMap);
  drawErrands(mainMap);
  drawZones(mainMap);
  followOnMap(mainMap);
} else {
  byId("map").append("There is no map, since the nodes have no coordinates.");
  byId("map").className = "absent";
}
startPlayer(mainMap, drawTimeline());
followInPanel();
followOnTrainGraph();
drawTables();
offerSearch();
offerSheets();
