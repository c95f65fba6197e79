"""Methods that turn a Problem of arrays into routes and a lower bound."""
