conflicts: true
time_step_seconds: 2   # one move
length_unit: meter
speed_unit: kph
crs: local             # a floor plan, so no GeoJSON
