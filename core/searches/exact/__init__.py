"""The dynamic programme behind the exact searches, and the kernels that compute it."""
