# With node.csv and link.csv in the folder, leave out these four.
network: straight_lines
default_speed: 25
detour_factor: 1.3
length_unit: mile

columns:
  agent_id: Trip
  departure_time_start: Ready
  arrival_time_end: Appointment
  from_address: From
  from_lon: From Lon
  from_lat: From Lat
  to_address: To
  to_lon: To Lon
  to_lat: To Lat
date_column: Date
date_order: mdy
keep_columns: [Rider, Phone, Mobility, Attendant, Guests, Will Call, Notes, Driver]

values:
  Mobility:
    AMB: {capacity: 1, pickup_service_time: 2, delivery_service_time: 1}
    WALKER: {capacity: 1, pickup_service_time: 4, delivery_service_time: 3}
    WC: {capacity: 2, capacity_wheelchair: 1, pickup_service_time: 6, delivery_service_time: 4}
  Attendant: {Y: {capacity: 1}, N: {}}
  Guests: {0: {}, 1: {capacity: 1}, 2: {capacity: 2}}
  Will Call: {Y: {departure_time_start: 14:30}}
defaults:
  vehicles:
    from_address: Garage
    from_lon: -98.583
    from_lat: 39.809
    to_address: Garage
    to_lon: -98.583
    to_lat: 39.809

pickup_window_minutes: 30
arrival_window_minutes: 30
max_ride_factor: 1.5
max_ride_extra: 15
delay_cost: 0.1
shared_stops: true
unused_vehicles: stay
