"""What a route may do and what it costs, a module for each rule."""
