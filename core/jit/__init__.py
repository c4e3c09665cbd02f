"""Compiles kernels with numba, and caches their machine code."""
