"""Compiling kernels with numba: the options, the disk cache and explicit SIMD vectors."""
