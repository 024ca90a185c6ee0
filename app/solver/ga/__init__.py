"""The default algorithm: a genetic algorithm whose offspring are improved by annealing."""
