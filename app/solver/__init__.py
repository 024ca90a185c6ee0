"""From work to schedule: arrays, the timing pass, the algorithms and the bound. No HTTP and no database."""
