// Many lines on one canvas. Leaflet's polylines would be projected anew at each zoom, and
// its tiles would slow the player.

const MARGIN = 0.1; // of the view, drawn on each side for a drag to uncover
const REACH = 6; // pixels from a line, within which the pointer is on it

const projected = new WeakMap();

// A row of x and y at zoom 0, and its box.
function project(crs, line) {
  if (!projected.has(line)) {
    const points = line.map((point) => crs.latLngToPoint(point, 0));
    const { min, max } = L.bounds(points);
    const row = points.flatMap(({ x, y }) => [x, y]);
    projected.set(line, { row, left: min.x, top: min.y, right: max.x, bottom: max.y });
  }
  return projected.get(line);
}

function within(lines, left, top, right, bottom) {
  return lines.filter(
    (l) => l.left <= right && l.right >= left && l.top <= bottom && l.bottom >= top,
  );
}

function passesNear({ row }, point, reach) {
  const at = (index) => L.point(row[index], row[index + 1]);
  for (let next = 2; next < row.length; next += 2) {
    if (L.LineUtil.pointToSegmentDistance(point, at(next - 2), at(next)) <= reach) return true;
  }
  return false;
}

// `corner` is the canvas's top left in pixels, of which `scale` make one at zoom 0.
function drawStrands(canvas, corner, size, scale, strands) {
  [canvas.width, canvas.height] = [size.x * devicePixelRatio, size.y * devicePixelRatio];
  const pen = canvas.getContext("2d");
  pen.scale(devicePixelRatio, devicePixelRatio);
  const [low, high] = [corner, corner.add(size)].map((point) => point.divideBy(scale));
  for (const { lines, color, weight, dashes = [] } of strands) {
    let last;
    pen.setLineDash(dashes);
    pen.beginPath();
    for (const { row } of within(lines, low.x, low.y, high.x, high.y)) {
      // Lines that meet are joined, which is quicker to draw and leaves no notch.
      if (last?.at(-2) !== row[0] || last?.at(-1) !== row[1]) {
        pen.moveTo(row[0] * scale - corner.x, row[1] * scale - corner.y);
      }
      for (let next = 2; next < row.length; next += 2) {
        pen.lineTo(row[next] * scale - corner.x, row[next + 1] * scale - corner.y);
      }
      last = row;
    }
    Object.assign(pen, { strokeStyle: color, lineWidth: weight, lineJoin: "bevel" }).stroke();
  }
}

// Each strand has its lines, their color, their weight and perhaps dashes.
export function meshLayer(map, pane, strands) {
  const { crs } = map.options;
  const flat = strands.map((strand) => {
    const lines = strand.lines.filter((line) => line.length).map((line) => project(crs, line));
    return { ...strand, lines };
  });
  const canvas = document.createElement("canvas");
  const layer = L.svgOverlay(canvas, map.getBounds(), { pane }); // which takes any element
  const draw = () => {
    const margin = map.getSize().multiplyBy(MARGIN).round();
    const corner = map.getPixelBounds().min.round().subtract(margin);
    const size = map.getSize().add(margin.multiplyBy(2));
    layer.setBounds(L.latLngBounds([corner, corner.add(size)].map((p) => map.unproject(p))));
    drawStrands(canvas, corner, size, 2 ** map.getZoom(), flat);
  };
  layer.on("add", () => {
    layer.bringToBack();
    map.on("moveend", draw);
    draw();
  });
  layer.on("remove", () => map.off("moveend", draw));
  layer.strandAt = (latLng) => {
    const [point, reach] = [crs.latLngToPoint(latLng, 0), REACH / 2 ** map.getZoom()];
    const box = [point.x - reach, point.y - reach, point.x + reach, point.y + reach];
    const isNear = (line) => passesNear(line, point, reach);
    return flat.findLast(({ lines }) => within(lines, ...box).some(isNear));
  };
  return layer;
}
