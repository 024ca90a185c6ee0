"""Planning in a stocked block: a genome of orders and preferred stacks is unfolded into legs, rehandles included."""
