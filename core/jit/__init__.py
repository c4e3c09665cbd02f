"""Compiles and caches kernels. Nothing outside this folder touches the internals of numba."""
