"""A depot a, and b and c beyond it. Each link takes 10 minutes and is 5 km long."""

from support.cases import table, write_case
from vrplite_batch import read_case

FILES = {
    "node.csv": "node_id,x_coord,y_coord\na,0,0\nb,5000,0\nc,10000,0\n",
    "link.csv": "from_node_id,to_node_id,directed,travel_time,length\na,b,0,10,5\nb,c,0,10,5\n",
    "settings.yml": "length_unit: km\ntime_step_seconds: 60\ndummy_link_minutes: 0\n",
}
QUICK = {"method": "search", "search_iterations": 200, "threads": 1}
ELECTRIC = {"battery_kwh": 12, "kwh_per_distance": 1}


def van(name="van", **columns):
    ends = {"from_node_id": "a", "to_node_id": "a", "departure_time_start": "8:00"}
    shift = {"departure_time_window": 0, "arrival_time_end": "12:00", "capacity": 2}
    return {"agent_id": name, "agent_type": "vehicle"} | ends | shift | columns


def order(name, node="b", **columns):
    return {"agent_id": name, "agent_type": "line_haul", "to_node_id": node} | columns


def rider(name, here, there, leaves=None, **columns):
    row = {"agent_id": name, "agent_type": "passenger", "from_node_id": here, "to_node_id": there}
    window = {"departure_time_start": leaves, "departure_time_window": 0} if leaves else {}
    return row | window | columns


def depot_case(folder, rows, chargers="", **settings):
    """`chargers` has a letter for each node with one. It adds 1 kWh a minute."""
    listed = [{"charger_id": f"at_{node}", "node_id": node, "power_kw": 60} for node in chargers]
    files = {"chargers": table(listed)} if listed else {}
    return read_case(write_case(folder, FILES, agent=table(rows), **files), QUICK | settings)
