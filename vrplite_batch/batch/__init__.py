"""Many runs at once: several cases, sweeps over settings, and clusters."""
