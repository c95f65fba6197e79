"""From a Case to a Problem, through a method, and back to a Solution."""
