"""What a problem can be relaxed to where its DP is too large: each is a network for the flow."""
