"""What `method` names, and how `auto` shares out the time."""
