"""From a plan to trips on the roads, with their times and costs."""
