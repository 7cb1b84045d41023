"""The paper's tabu search, the hybrid search, and their kernels."""
