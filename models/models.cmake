# The built-in models; hamsim_model is in tools/cmake/Kernels.cmake.
hamsim_model(kepler FLOWS)
hamsim_model(pendulum)
hamsim_model(oscillator)
hamsim_model(henon_heiles)
hamsim_model(double_pendulum)
hamsim_model(fput)
hamsim_model(nbody FLOWS)
