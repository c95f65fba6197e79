"""Pickup and delivery with time windows on road networks, with true lower bounds."""
