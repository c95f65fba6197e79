"""Routes in bulk, a plan, the fleet, and the pool of routes seen."""
