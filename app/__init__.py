"""twincrane: schedules for the two stacking cranes of a container-yard block."""
