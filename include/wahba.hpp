// wahba for C++17, header only. wahba.h states the problem, the conventions and the bounds.
// SPDX-License-Identifier: MIT OR Apache-2.0
//
//   auto fit = wahba::align_vectors(a, b);  // a ≈ C b
//   use(fit.quat.x, fit.rssd);
//
// Errors throw wahba::Error. Where exceptions are turned off, the same calls return instead: a Fit
// full of NaN with a negative status, or the status itself.
#ifndef WAHBA_HPP
#define WAHBA_HPP

// <windows.h> may have defined these.
#pragma push_macro("min")
#pragma push_macro("max")
#undef min
#undef max

#include "wahba/align.hpp"
#include "wahba/gradient.hpp"
#include "wahba/pairwise.hpp"

#pragma pop_macro("min")
#pragma pop_macro("max")
#undef WAHBA_HPP_MODE
#undef WAHBA_HPP_THROWS
#undef WAHBA_HPP_RAISE

#endif
