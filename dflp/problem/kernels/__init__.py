"""What the kernels of the searches and of the bounds share: compilation, caching and vector types."""
