"""What a problem can be relaxed to where its DP is too large, and the choice among those."""
