/* Noticing an ensemble.perturb.scale that swamps the state. */
#ifndef HS_ENGINE_DRIVER_PERTURBATION_H
#define HS_ENGINE_DRIVER_PERTURBATION_H

#include "engine/plan/plan.h"

/* Sets `warning` to a message, for free(), or to NULL if there is nothing to warn of. */
bool hs_perturbation_check(const hs_plan *plan, char **warning, hamsim_error *err);

#endif
