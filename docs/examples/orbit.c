/* cc orbit.c $(pkg-config --cflags --libs hamsim) */
#include <hamsim/hamsim.h>

#include <stdio.h>

int main(void)
{
    const double period = 6.283185307179586;
    double q[] = {0.4, 0}, p[] = {0, 2};
    hamsim_error err = {0};

    hamsim_model *kepler = hamsim_model_new("kepler", &err);
    hamsim_method *gauss = kepler ? hamsim_method_new("gauss(8)", &err) : NULL;
    hamsim_integrator *orbit =
        gauss ? hamsim_integrator_new(kepler, gauss, period / 64, 0, 2, q, p, &err) : NULL;

    for (int turns = 1; orbit && turns <= 1000; turns *= 10) {
        if (hamsim_integrate(orbit, turns * period, &err) != HAMSIM_OK)
            break;
        hamsim_integrator_state(orbit, q, p);
        printf("%4d orbits: q = (%.9f, %.9f), H - H0 = %.1e\n", turns, q[0], q[1],
               hamsim_integrator_energy_error(orbit));
    }
    if (err.status != HAMSIM_OK)
        fprintf(stderr, "%s\n", err.message);

    hamsim_integrator_free(orbit);
    hamsim_method_free(gauss);
    hamsim_model_free(kepler);
    return err.status;
}
