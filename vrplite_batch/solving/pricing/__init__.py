"""Finds the routes that pay at given prices, and proves that none pays more."""
