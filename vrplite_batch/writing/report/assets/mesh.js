// Many lines as canvas tiles. Leaflet's polylines would be projected anew at each zoom.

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

function drawTile(canvas, { x, y, z }, size, strands) {
  const [pen, scale] = [canvas.getContext("2d"), 2 ** z];
  pen.scale(canvas.width / size, canvas.width / size);
  for (const { lines, color, weight } of strands) {
    const [left, top] = [x, y].map((index) => (index * size - weight) / scale);
    const [right, bottom] = [x, y].map((index) => ((index + 1) * size + weight) / scale);
    let last;
    pen.beginPath();
    for (const { row } of within(lines, left, top, right, bottom)) {
      // Lines that meet are joined, which is quicker to draw and leaves no notch.
      if (last?.at(-2) !== row[0] || last?.at(-1) !== row[1]) {
        pen.moveTo(row[0] * scale - x * size, row[1] * scale - y * size);
      }
      last = row;
      for (let next = 2; next < row.length; next += 2) {
        pen.lineTo(row[next] * scale - x * size, row[next + 1] * scale - y * size);
      }
    }
    Object.assign(pen, { strokeStyle: color, lineWidth: weight, lineJoin: "bevel" }).stroke();
  }
}

// Each strand has its lines, their color and their weight.
export function meshLayer(map, pane, strands) {
  const { crs } = map.options;
  const flat = strands.map((strand) => {
    const lines = strand.lines.filter((line) => line.length).map((line) => project(crs, line));
    return { ...strand, lines };
  });
  const zooms = { minZoom: map.getMinZoom(), maxZoom: map.getMaxZoom() };
  const layer = L.gridLayer({ pane, noWrap: true, ...zooms });
  layer.createTile = (coords) => {
    const [canvas, size] = [document.createElement("canvas"), layer.getTileSize().x];
    canvas.width = canvas.height = Math.round(size * devicePixelRatio);
    drawTile(canvas, coords, size, flat);
    return canvas;
  };
  layer.strandAt = (latLng) => {
    const [point, reach] = [crs.latLngToPoint(latLng, 0), REACH / 2 ** map.getZoom()];
    const box = [point.x - reach, point.y - reach, point.x + reach, point.y + reach];
    const isNear = (line) => passesNear(line, point, reach);
    return flat.findLast(({ lines }) => within(lines, ...box).some(isNear));
  };
  return layer;
}
