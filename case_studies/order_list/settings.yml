# With node.csv and link.csv in the folder, leave out these four.
network: straight_lines
default_speed: 35
detour_factor: 1.3
length_unit: km

columns:
  agent_id: Order
  to_address: Street
  to_lon: Lon
  to_lat: Lat
  capacity_kg: Weight kg
keep_columns: [Customer, Phone, Service, Remark]
bad_rows: skip

values:
  Slot:
    AM: {arrival_time_start: 8:00, arrival_time_end: 12:00}
    PM: {arrival_time_start: 13:00, arrival_time_end: 17:00}
  Service:
    kerb: {}
    room: {delivery_service_time: 15}
defaults:
  requests: {agent_type: line_haul, capacity: 0, delivery_service_time: 5}
  vehicles:
    capacity: 0
    from_address: Warehouse
    from_lon: 9.6
    from_lat: 52.05
    to_address: Warehouse
    to_lon: 9.6
    to_lat: 52.05

fixed_cost: 60
shared_stops: true
unused_vehicles: stay
