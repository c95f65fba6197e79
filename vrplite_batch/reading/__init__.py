"""Files in, a checked Case out."""
