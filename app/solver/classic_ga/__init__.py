"""The genetic algorithm of Liang, Chen and Cui: two permutations, crossed by PMX."""
