# The built-in models; hamsim_model is in tools/cmake/Kernels.cmake.
