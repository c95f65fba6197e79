"""Reasons, advice, and the verdict on a user's plan."""
