"""The methods that are a separable filter: the plain resizes and the exact FIF attractors."""
