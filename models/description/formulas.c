#include "models/description/formulas.h"

#include "models/spec.h"

#include <stdio.h>
#include <string.h>

/* q and p have n values, and there are N bodies. */
static const struct {
    const char *model, *hamiltonian;
    hs_formula_definition definitions[2];
} formulas[] = {
    {"kepler", "sum(p[i]^2, i = 0..n-1)/(2*mass) - mu*mass/sqrt(sum(q[i]^2, i = 0..n-1))", {{0}}},
    {"pendulum", "p^2/(2*mass*length^2) - mass*gravity*length*cos(q)", {{0}}},
    {"oscillator", "sum(p[i]^2/(2*mass) + stiffness*q[i]^2/2, i = 0..n-1)", {{0}}},
    {"henon_heiles",
     "(p[0]^2 + p[1]^2 + q[0]^2 + q[1]^2)/2 + lambda*(q[0]^2*q[1] - q[1]^3/3)",
     {{0}}},
    {"double_pendulum",
     "(u^2 + (mass1 + mass2)/mass2*v^2 - 2*u*v*cos(q[1]))/(2*(mass1 + mass2*sin(q[1])^2))"
     " - gravity*((mass1 + mass2)*length1*cos(q[0]) + mass2*length2*cos(q[0] + q[1]))",
     {{"u", "(p[0] - p[1])/length1"}, {"v", "p[1]/length2"}}},
    {"fput",
     "sum(p[i]^2, i = 0..n-1)/(2*mass) + sum(stiffness*d^2/2 + alpha*d^3/3 + beta*d^4/4, i = 0..n)",
     {{"d", "if(i < n, q[i], 0) - if(i > 0, q[i - 1], 0)"}}},
    {"nbody",
     "sum(sum(p[3*i + a]^2, a = 0..2)/(2*abs(masses[i]))"
     " - sum(G*abs(masses[i]*masses[j])/r, j = i+1..N-1), i = 0..N-1)",
     {{"r", "sqrt(softening^2 + sum((q[3*i + a] - q[3*j + a])^2, a = 0..2))"}}},
};

/* The components of the invariants, one after another. */
static size_t find_invariants(const char *model, int n, const hs_formula_definition **list)
{
    static const hs_formula_definition of_one[] = {{"Lx", "q[1]*p[2] - q[2]*p[1]"},
                                                   {"Ly", "q[2]*p[0] - q[0]*p[2]"},
                                                   {"Lz", "q[0]*p[1] - q[1]*p[0]"}};
    static const hs_formula_definition of_many[] = {
        {"Px", "sum(p[3*i], i = 0..N-1)"},
        {"Py", "sum(p[3*i + 1], i = 0..N-1)"},
        {"Pz", "sum(p[3*i + 2], i = 0..N-1)"},
        {"Lx", "sum(q[3*i + 1]*p[3*i + 2] - q[3*i + 2]*p[3*i + 1], i = 0..N-1)"},
        {"Ly", "sum(q[3*i + 2]*p[3*i] - q[3*i]*p[3*i + 2], i = 0..N-1)"},
        {"Lz", "sum(q[3*i]*p[3*i + 1] - q[3*i + 1]*p[3*i], i = 0..N-1)"}};
    const bool many = !strcmp(model, "nbody");
    *list = many ? of_many : of_one + (n == 2 ? 2 : 0);
    return many                           ? HS_COUNT(of_many)
           : strcmp(model, "kepler") != 0 ? 0
           : n == 2                       ? 1
                                          : HS_COUNT(of_one);
}

hs_formula *hs_builtin_formula(const hamsim_model_spec *spec, int n, hamsim_error *err)
{
    size_t row = 0;
    while (row < HS_COUNT(formulas) && strcmp(formulas[row].model, spec->name) != 0)
        row++;
    if (row == HS_COUNT(formulas)) {
        hs_refuse(err, "the model %s has no formula", spec->name);
        return NULL;
    }
    char dof[16], bodies[16];
    snprintf(dof, sizeof dof, "%d", n);
    snprintf(bodies, sizeof bodies, "%d", hs_spec_bodies(spec, n));
    const char *parameters[HAMSIM_MAX_PARAMETERS];
    int lengths[HAMSIM_MAX_PARAMETERS];
    for (int i = 0; i < hs_spec_parameters(spec); i++) {
        parameters[i] = spec->parameters[i].name;
        lengths[i] = hs_spec_parameter_is_list(spec, i) ? hs_spec_parameter_length(spec, i, n) : 0;
    }
    const hs_formula_definition *definitions = formulas[row].definitions;
    hs_formula formula = {.hamiltonian = formulas[row].hamiltonian,
                          .coordinate_count = 1,
                          .coordinates = (const char *[]){"q[n]"},
                          .momenta = (const char *[]){"p[n]"},
                          .parameter_count = hs_spec_parameters(spec),
                          .parameters = parameters,
                          .parameter_lengths = lengths,
                          .definition_count =
                              (definitions[0].name != NULL) + (definitions[1].name != NULL),
                          .definitions = definitions,
                          .size_count = 2,
                          .sizes = (hs_formula_definition[]){{"n", dof}, {"N", bodies}}};
    formula.invariant_count = find_invariants(spec->name, n, &formula.invariants);
    return hs_formula_copy(&formula, err);
}
