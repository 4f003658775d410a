//! Exact fractional-delay kernels, their changes of bases and their responses.
