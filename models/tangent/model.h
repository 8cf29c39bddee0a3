/* Turns the `model` just defined into one that also has its variational equations, in a unit that
 * is compiled at run time. engine/model/tangent.c defines the macros before this file. */
#ifndef HS_MODELS_TANGENT_MODEL_H
#define HS_MODELS_TANGENT_MODEL_H

#ifdef HS_SECOND_CONSTANTS
#define HS_HAS_SECOND_DERIVATIVES 1
#else
#define HS_HAS_SECOND_DERIVATIVES 0
#define HS_SECOND_CONSTANTS 0
#define hs_second_derivatives(...) (void)0
#define hs_prepare_second_derivatives(...) (void)0
#endif

#include "models/tangent/functions.h"

static const hamsim_model_spec hs_tangent_model = {
    .name = "tangent",
    .min_dof = (1 + HS_TANGENTS) * HS_BASE_DOF,
    .max_dof = (1 + HS_TANGENTS) * HS_BASE_DOF,
    .dof_multiple = HS_BASE_BODY_DOF,
#if HS_BASE_PARAMETERS
    .parameters = {{"all"}},
    .own.parameter_ends = {HS_BASE_PARAMETERS},
#endif
    .constants = HS_BASE_CONSTANTS + HS_SECOND_CONSTANTS,
    .prepare = hs_tangent_prepare,
    .energy = hs_tangent_energy,
#if HS_BASE_DRIVEN
    .dH_dt = hs_tangent_dH_dt,
#endif
#if HS_BASE_QUADRATIC
    .dH_dq = hs_tangent_dH_dq,
    .inverse_mass = hs_tangent_inverse_mass,
#elif HS_BASE_SEPARABLE
    .dH_dq = hs_tangent_dH_dq,
    .dH_dp = hs_tangent_dH_dp,
    .separable = true,
#else
    .gradient = hs_tangent_gradient,
#endif
};

#define model hs_tangent_model

#endif
