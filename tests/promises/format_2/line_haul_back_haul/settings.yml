length_unit: km
speed_unit: kph
dummy_link_minutes: 0
passenger_wait_cost: 0
fixed_cost: 60
