"""Sizes beyond real use, refused before they cost time or memory. docs/inputs.md lists them."""

from vrplite_batch.model.errands import MOST_BREAKS

TABLE_BYTES = 2_000_000_000
WORKBOOK_BYTES = 100_000_000  # unpacked
WORKBOOK_CELLS = 5_000_000  # from A1 to the last row and column that hold a value
LINKED_PLACES = 2_200  # a link between every two of them stays within NETWORK_ROWS
NETWORK_ROWS = 5_000_000
PASSENGERS = 200_000
VEHICLES = 20_000
TABLED_PASSENGERS = 20_000  # this and the next are for what needs the whole travel table
TABLED_VEHICLES = 10_000
VEHICLE_CLASSES = 64  # each has a travel table
SEATS = 1_000_000_000
LOAD_KINDS = 8
BREAKS = MOST_BREAKS  # of one vehicle
RELOAD_PLACES = 50  # of one vehicle
CHARGERS = 1_000
COST = 1e12
KWH = 1e9
SETTINGS_BYTES = 1_000_000
SETTINGS_VALUES = 100_000  # with aliases expanded
SETTINGS_DEPTH = 50
