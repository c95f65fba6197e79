"""A day that has begun: replanning it once, and dispatching it live."""
