"""What a route may do and what it costs. evaluator.py applies every rule; each has a module.

In a kernel a route is an array of visits, from the vehicle's origin to its destination.
"""
