/* The variational equations of any model, through the linkage. The engine takes the functions that
 * suit the model's form. */
#include "models/formula/calls.h"

#define TANGENTS HS_LINKAGE_OF(x)->tangents
#define model (*TANGENTS.base->specs[HS_WIDTH])
#define HS_CALL(...) HS_ENTER(TANGENTS.base->entries, __VA_ARGS__)
#define HS_TANGENTS TANGENTS.count
#define HS_BASE_DOF TANGENTS.dof
#define HS_BASE_CONSTANTS model.constants
#define HS_BASE_QUADRATIC (model.inverse_mass != NULL)
#define HS_HAS_SECOND_DERIVATIVES (TANGENTS.second_derivatives != NULL)
#define hs_second_derivatives(x, dq, dp, out_q, out_p)                                             \
    hs_interpret(TANGENTS.second_derivatives, HS_FN_SECOND_DERIVATIVES, x, dq, dp, out_q, out_p)
#define hs_prepare_second_derivatives(x, c)                                                        \
    hs_interpret(TANGENTS.second_derivatives, HS_FN_PREPARE, x, NULL, NULL, c, NULL)

#include "models/tangent/functions.h"

#undef model
static const hamsim_model_spec model = {
    .prepare = hs_tangent_prepare,
    .energy = hs_tangent_energy,
    .dH_dq = hs_tangent_dH_dq,
    .dH_dp = hs_tangent_dH_dp,
    .dH_dt = hs_tangent_dH_dt,
    .inverse_mass = hs_tangent_inverse_mass,
    .gradient = hs_tangent_gradient,
};
