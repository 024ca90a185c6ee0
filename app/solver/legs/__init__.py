"""A plan as one list of legs, carried out on a model of the stacks: how it is decoded and searched."""
