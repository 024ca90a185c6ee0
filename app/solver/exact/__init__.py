"""The `exact` algorithm: the contract's rules as a CP-SAT model."""
