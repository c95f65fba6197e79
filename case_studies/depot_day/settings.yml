network: straight_lines
detour_factor: 1.3
default_speed: 40
length_unit: km
speed_unit: kph

unused_vehicles: stay
time_limit_seconds: 15

defaults:
  requests:
    agent_type: line_haul
    capacity: 0 # only the weight counts
    delivery_service_time: 8
  vehicles:
    from_lon: -98.58
    from_lat: 39.83
    to_lon: -98.58
    to_lat: 39.83
    capacity_kg: 800
    departure_time_start: "7:00"
    departure_time_end: "11:30"
    arrival_time_end: "18:30"
    reload_minutes: 20
    break_minutes: 15;30
    break_time_start: "9:30;12:30"
    break_time_end: "12:00;14:00"
    overtime_after: 540
    overtime_cost: 0.5
