"""An ant colony system after Dorigo and Gambardella, without local search."""
