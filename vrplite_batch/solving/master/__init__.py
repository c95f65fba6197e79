"""The set-partitioning master: column generation, cuts and branching."""
