/* The Gauss, Radau and Lobatto methods, from their definitions (Hairer and Wanner, Solving
 * Ordinary Differential Equations II, section IV.5). s is at most HS_MAX_COLLOCATION_STAGES, and
 * at least 2 for Lobatto. Radau IA and Lobatto IIIB are symplectic adjoints: see the catalogue. */
#ifndef HS_INTEGRATORS_METHODS_COLLOCATION_H
#define HS_INTEGRATORS_METHODS_COLLOCATION_H

#include "integrators/methods/method.h"

void hs_tableau_gauss(int s, hs_tableau *t);
void hs_tableau_radau_iia(int s, hs_tableau *t);
void hs_tableau_lobatto_iiia(int s, hs_tableau *t);
void hs_tableau_lobatto_iiic(int s, hs_tableau *t);

#endif
