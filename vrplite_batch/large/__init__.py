"""Cases too large for one travel table: the plan is cut into parts with small tables."""
