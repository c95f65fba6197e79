length_unit: km
speed_unit: kph
shared_stops: true
unused_vehicles: stay
fixed_cost: 30
