# The built-in models; hamsim_model is in tools/cmake/Kernels.cmake.
hamsim_model(kepler DOF 2 3 FLOWS)
hamsim_model(pendulum DOF 1)
hamsim_model(oscillator DOF 1 0)
hamsim_model(henon_heiles DOF 2)
hamsim_model(double_pendulum DOF 2)
hamsim_model(fput DOF 0 SPANS)
hamsim_model(nbody DOF 0 SPANS FLOWS)

# The adapters for model.library call scalar code, which wider vectors would not speed up.
hamsim_model(library_separable DOF 0 ISAS baseline)
hamsim_model(library_general DOF 0 ISAS baseline)
