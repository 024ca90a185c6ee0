"""The one model of the stacks, and the decoder that turns a list of legs into a timed plan on them."""
