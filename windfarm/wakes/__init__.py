"""Wake models, their compiled kernels, and the solver that runs them over a farm."""
