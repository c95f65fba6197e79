"""What every Numba kernel shares: its decorator, its array types, a heap, a random stream."""
